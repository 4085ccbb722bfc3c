"""The supremum of a function of one variable on an open interval, by branch and bound."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import NAN, ZERO, attempts, hull, meet, precision
from symgame.evaluation.balls.exact_constants import ball, sign
from symgame.evaluation.balls.real import Real
from symgame.evaluation.enclosed_piece import HALF, Half, Piece, Shape, halves, smooth_parts
from symgame.runtime.effort import counted

_BITS = 96
_SETTLED_BITS = 48
_NARROWEST = 2.0**-44
_MOST_CELLS = 1500
_FEW_PARTS, _SCREENINGS, _ROUGH_BITS = 4, 6, 48


class _Cell(NamedTuple):
    half: Half
    low: arb
    high: arb
    shape: Shape

    @property
    def top(self) -> arb:
        value = self.shape.value
        return value.upper() if value.is_finite() else arb.pos_inf()


@dataclass(frozen=True)
class Supremum:
    """``low <= sup <= high``; either may be infinite.

    ``exact`` is its formula, ``place`` the end or kink where it is approached, and ``inside``
    a ball around the interior point that attains it, each only where that is certain.
    ``is_flat`` says that the function is constant at its supremum beside ``place``.
    """

    low: arb
    high: arb
    exact: sympy.Expr | None = None
    place: sympy.Expr | None = None
    inside: arb | None = None
    is_flat: bool = False
    _limits: tuple[sympy.Expr, ...] = field(default=(), repr=False)
    _cells: tuple[_Cell, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, exact: sympy.Expr, place: sympy.Expr | None = None) -> "Supremum":
        with precision(_BITS):
            value = arb.pos_inf() if exact == sympy.oo else ball(exact)
            return cls(value.lower(), value.upper(), exact, place)

    @cached_property
    def _exactly(self) -> Callable[[], arb]:
        return Real(self.exact, ())

    def enclosure(self, bits: int) -> arb:
        """A ball around the supremum, with ``bits`` right bits unless the peak is degenerate."""
        with precision(bits + 32):
            if self.exact is not None:
                return self._exactly()
            values = [ball(limit) for limit in self._limits]
            values += [_summit(cell)[1] for cell in self._cells]
            known = hull(self.low, self.high)
            if not values or not all(value.is_finite() for value in values):
                return known
            return meet(known, hull(max(x.lower() for x in values), max(x.upper() for x in values)))

    def reaches(self, level: sympy.Expr) -> bool | None:
        """Whether sup >= ``level``, or None if that cannot be told."""
        with precision(_BITS):
            rough = ball(level)
        if rough > self.high or rough <= self.low:
            return bool(rough <= self.low)
        if self.exact is not None:
            side = sign(self.exact - level)
            return None if side is None else side >= 0
        if any(sign(limit - level) in (0, 1) for limit in self._limits):
            return True
        for value, bits in attempts(lambda: (self.enclosure(ctx.prec), ctx.prec), 256, 4096):
            with precision(bits):
                if value >= ball(level) or value < ball(level):
                    return bool(value >= ball(level))
            if value.rel_accuracy_bits() < bits // 2:
                break
        return None


def supremum(
    expr: sympy.Expr, v: sympy.Symbol, stops: Sequence[sympy.Expr], *, steps: int = 50_000
) -> Supremum:
    """Enclose the supremum between the first and last of ``stops``, leaving the stops out.

    The last may be infinite. After ``steps`` the enclosure is left as wide as it is.

    >>> v = sympy.Symbol("v", positive=True)
    >>> found = supremum(sympy.log(20 / v) / (20 / v - 1), v, [sympy.S(0), sympy.S(20)])
    >>> found.exact, found.place
    (1, 20)
    """
    with precision(_BITS):
        parts = smooth_parts(expr, v, list(stops))
        if len(parts) > _FEW_PARTS:
            parts = _contenders(parts, v)
        outer = stops[0], stops[-1]
        every = [half for part, a, b in parts for half in halves(part, v, (a, b), outer)]
        for half in every:
            if half.limit == sympy.oo:
                return Supremum.of(sympy.oo, half.end)
        return _Search(every).run(steps)


def _contenders(parts: list[Piece], v: sympy.Symbol) -> list[Piece]:
    """The parts that plain enclosures do not show to stay below a value taken elsewhere.

    The search takes each end of a part for a possible peak, so it needs no neighbour.
    """
    programs = {expr: Real(expr, (v,)) for expr in {expr for expr, _, _ in parts}}
    cells = [(k, ball(low), ball(high)) for k, (_, low, high) in enumerate(parts)]
    best = arb.neg_inf()
    for _ in range(_SCREENINGS):
        tops, halved = [], []
        with precision(_ROUGH_BITS):
            for k, low, high in cells:
                program, middle = programs[parts[k][0]], ((low + high) / 2).mid()
                if (value := program(middle)).is_finite() and low < middle < high:
                    best = max(best, value.lower())
                tops.append((program(hull(low, high)), middle))
        for (k, low, high), (top, middle) in zip(cells, tops, strict=True):
            halved += [] if top < best else [(k, low, middle), (k, middle, high)]
        cells = halved
        if len({k for k, _, _ in cells}) <= 2 or len(cells) > 4 * len(parts):
            break
    return [parts[k] for k in sorted({k for k, _, _ in cells})]


class _Search:
    """Every local maximum is an end's limit or lies in a cell that is kept."""

    def __init__(self, halves: list[Half]) -> None:
        self._ends = [h for h in halves if h.limit is not None and ball(h.limit).is_finite()]
        self._best = max((ball(h.limit).lower() for h in self._ends), default=arb.neg_inf())
        self._heap: list[tuple[arb, int, _Cell]] = []
        self._tickets = count()
        self._kept: list[_Cell] = []
        for half in halves:
            if half.v in half.expr.free_symbols or half not in self._ends:
                self._add(half, ZERO, HALF)

    def _add(self, half: Half, low: arb, high: arb) -> None:
        shape = half.shape(low, high)
        # A monotone or convex cell peaks at its edge, which a neighbour or a limit covers. The
        # two halves of a piece are neighbours, and the function is smooth where they meet.
        covered = low > 0 or half in self._ends or half.limit == -sympy.oo
        if covered and (shape.slope > 0 or shape.slope < 0 or shape.curvature > 0):
            return
        cell = _Cell(half, low, high, shape)
        heapq.heappush(self._heap, (-cell.top, next(self._tickets), cell))

    def run(self, steps: float) -> Supremum:
        for _ in range(_MOST_CELLS):
            if not self._heap or steps < 0:
                break
            cell = heapq.heappop(self._heap)[2]
            if cell.top >= self._best:
                steps -= counted(partial(self._examine, cell))[1]
        return self._result()

    def _examine(self, cell: _Cell) -> None:
        half, low, high, shape = cell
        if shape.curvature < 0:
            place, value = _summit(cell)
            if place.is_zero() and half in self._ends:
                return
            if place.is_finite() and value.rel_accuracy_bits() > _SETTLED_BITS:
                self._best = max(self._best, value.lower())
                self._kept.append(
                    _Cell(half, place.lower(), place.upper(), shape._replace(value=value))
                )
                return
        if low == 0:
            middle = high * min(high, HALF / 2)
        else:
            middle = ((low * high).sqrt() if 4 * low < high else (low + high) / 2).mid()
        value = half.at(middle)
        if value.is_finite():
            self._best = max(self._best, value.lower())
        settled = cell.top - self._best <= abs(self._best) * 2.0**-_SETTLED_BITS
        if (settled and self._best.is_finite()) or high - low < high * _NARROWEST or high < 1e-300:
            self._kept.append(cell)
        else:
            self._add(half, low, middle)
            self._add(half, middle, high)

    def _result(self) -> Supremum:
        cells = self._kept + [entry[2] for entry in self._heap]
        cells = [cell for cell in cells if cell.top >= self._best]
        ends = [half for half in self._ends if ball(half.limit).upper() >= self._best]
        tops = [cell.top for cell in cells] + [ball(half.limit).upper() for half in ends]
        if ends and not cells:
            values: list[sympy.Expr] = [half.limit for half in ends]
            for half, value in zip(ends, values, strict=True):
                if all(sign(value - other) in (0, 1) for other in values):
                    return replace(Supremum.of(half.limit, half.end), is_flat=half.expr.is_number)
        inside = None
        if cells and not ends:
            places = hull(*(cell.half.place(hull(cell.low, cell.high)) for cell in cells))
            interior = all(cell.low > 0 and cell.shape.curvature < 0 for cell in cells)
            inside = places if interior else None
        limits = tuple(half.limit for half in ends)
        high = max(tops, default=arb.pos_inf())
        return Supremum(self._best, high, None, None, inside, False, limits, tuple(cells))


def _summit(cell: _Cell) -> tuple[arb, arb]:
    """Where a concave cell peaks and how high, by interval Newton on the slope."""
    half, low, high, shape = cell
    if not shape.curvature < 0:
        return NAN, hull(half.at(((low + high) / 2).mid()), shape.value)
    curvature = shape.curvature
    for _ in range(ctx.prec.bit_length() + 12):
        middle, width = ((low + high) / 2).mid(), high - low
        centre = half.taylor(middle, 2)
        if not centre[1].is_finite():
            return NAN, NAN
        root = middle - centre[1] / curvature
        # With no root in the cell, this closes in on the edge where the cell peaks.
        low, high = (min(max(x, low), high) for x in (root.lower(), root.upper()))
        if not 0 < high - low < width * 0.9:
            break
        curvature = meet(curvature, 2 * half.taylor(hull(low, high), 3)[2])
    place = hull(low, high)
    offset = place - place.mid()
    centre = half.taylor(place.mid(), 2)
    return place, centre[0] + centre[1] * offset + curvature * offset * offset / 2
