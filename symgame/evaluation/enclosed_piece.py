"""One smooth stretch of a function, enclosed cell by cell up to its possibly singular ends."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import sympy
from flint import arb, arb_series, ctx

from symgame.evaluation.asymptotics.expansion import Approach
from symgame.evaluation.asymptotics.tails import Tail, signed_tail, tail
from symgame.evaluation.balls.basics import NAN, ONE, ZERO, hull, meet, precision
from symgame.evaluation.balls.exact_constants import sign
from symgame.evaluation.balls.real import Real, add, constant, multiply, rational_power
from symgame.evaluation.balls.taylor import Series
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import has_kink, without_kinked_functions
from symgame.evaluation.nodes import parts, symbols_in, without_empty_integrals
from symgame.evaluation.pieces import Branches, Splitter
from symgame.notation.decimals import reveal
from symgame.notation.many_cases import integral
from symgame.notation.substitution import put
from symgame.runtime import effort

# A formula, and the two ends between which it is smooth.
Piece: TypeAlias = tuple[sympy.Expr, sympy.Expr, sympy.Expr]

HALF = ONE / 2
_TERMS = 5
_SERIES_COST = 4  # Operations on balls, for each term of an operation on series.


class Shape(NamedTuple):
    """What a function does on a cell. Derivatives are along the distance from the half's end."""

    value: arb
    slope: arb = NAN
    curvature: arb = NAN


class Half:
    """A function at v = end + step x for x in (0, 1/2]: x keeps its digits beside the end."""

    def __init__(
        self, expr: sympy.Expr, v: sympy.Symbol, end: sympy.Expr, step: sympy.Expr
    ) -> None:
        self.expr, self.v, self.end, self.step = expr, v, end, step
        self._end, self._step = constant(end), constant(step)
        self._real, self._series = Real(expr, (v,)), Series(expr, (v,))

    def place(self, x: arb) -> arb:
        return add(self._end(), multiply(self._step(), x))

    def _path(self, x: arb) -> arb_series:
        return arb_series([self.place(x), self._step()])

    @property
    def _approach(self) -> Approach:
        return Approach(self.v, self.end, self.step)

    @property
    def _heading(self) -> sympy.Expr:
        """It has the sign of dv/dx."""
        return self.step

    def taylor(self, x: arb, terms: int) -> arb_series:
        effort.step(_SERIES_COST * terms * self._series.cost)
        with precision(ctx.prec, terms):
            return self._series(self._path(x))

    def at(self, x: arb) -> arb:
        return self._real(self.place(x))

    @effort.remembered_property
    def _regular(self) -> bool:
        """Whether plain series reach the end, and show which way the function leaves it."""
        slope = self.taylor(ZERO, 2)[1]
        return bool(slope.is_finite() and not slope.contains(0))

    @effort.remembered_property
    def _tail(self) -> Tail | None:
        return tail(self.expr, self._approach)

    @effort.remembered_property
    def _slope_tail(self) -> Tail | None:
        return signed_tail(derivative(self.expr, self.v) * self._heading, self._approach)

    @effort.remembered_property
    def limit(self) -> sympy.Expr | None:
        """The exact limit at the end, or None."""
        if self.at(ZERO).is_finite() and self._regular:
            return reveal(without_empty_integrals(put(self.expr, {self.v: self.end})))
        return self._tail.limit if self._tail else None

    def shape(self, low: arb, high: arb) -> Shape:
        """Enclosures on the cell [low, high], leaving out x = 0."""
        if low == 0 and not self._regular:
            near = self._tail.up_to(high) if self._tail else NAN
            slope = self._slope_tail.up_to(high, relative=True) if self._slope_tail else NAN
            if slope.is_zero() or slope > 0 or slope < 0:
                # Only the sign is known, and only the sign is used at an end.
                return Shape(near, slope)
            return Shape(meet(near, self.at(hull(low, high))))
        cell, middle = hull(low, high), ((low + high) / 2).mid()
        wide = self.taylor(cell, _TERMS)
        if not wide[0].is_finite():
            return Shape(self.at(cell))
        if not wide[1].contains(0):
            return Shape(wide[0], wide[1], 2 * wide[2])
        centre = self.taylor(middle, _TERMS - 1)
        coefficients = [*(centre[k] for k in range(_TERMS - 1)), wide[_TERMS - 1]]
        offset = cell - middle
        enclosures = []
        for order in range(3):
            parts = (multiply(c, rational_power(offset, k)) for k, c in enumerate(coefficients))
            enclosures.append(meet(add(*parts), wide[order] * arb.fac_ui(order)))
            coefficients = [k * c for k, c in enumerate(coefficients)][1:]
        return Shape(*enclosures)


class Ray(Half):
    """A function at v = step/x for x in (0, 1/2]: its end is at infinity."""

    def place(self, x: arb) -> arb:
        return multiply(self._step(), rational_power(x, -1))

    def _path(self, x: arb) -> arb_series:
        terms = (self._step() * (-1) ** k * rational_power(x, -1 - k) for k in range(1, ctx.cap))
        return arb_series([self.place(x), *terms])

    @property
    def _approach(self) -> Approach:
        return Approach(self.v, None, self.step)

    @property
    def _heading(self) -> sympy.Expr:
        return -self.step


def halves(
    expr: sympy.Expr,
    v: sympy.Symbol,
    ends: tuple[sympy.Expr, sympy.Expr],
    outer: Sequence[sympy.Expr],
) -> list[Half]:
    """The halves that cover a smooth stretch, whose upper end may be infinite.

    ``outer`` are the ends of the whole range, from which an integral may diverge.
    """
    low, high = ends
    first, last = (_beside(expr, v, ends, side, outer) for side in (0, 1))
    if high != sympy.oo:
        return [Half(first, v, low, high - low), Half(last, v, high, low - high)]
    step = abs(low) or sympy.S.One
    return [Half(first, v, low, 2 * (2 * step - low)), Ray(last, v, high, step)]


def _beside(
    expr: sympy.Expr,
    v: sympy.Symbol,
    ends: tuple[sympy.Expr, sympy.Expr],
    side: int,
    outer: Sequence[sympy.Expr],
) -> sympy.Expr:
    """``expr`` on a stretch, with each integral from v as a smooth one plus a constant."""
    local = {}
    for node in expr.atoms(sympy.Integral):
        body, x, *limits = parts(node)
        if limits.count(v) != 1 or symbols_in(body) != {x} or not has_kink(body, x):
            continue
        way = 1 if limits[0] == v else -1
        fixed, branches = limits[::way][1], Branches(body, x)
        branch = branches.branch([_side(ends, place) for place in branches.places])
        anchor = ends[side if ends[side] == fixed or ends[side] not in outer else 1 - side]
        if fixed.is_number and (anchor == fixed or anchor not in outer):
            near = 0 if branch == 0 else integral(branch, (x, *(v, anchor)[::way]))
            local[node] = near + (
                0 if anchor == fixed else integral(body, (x, *(anchor, fixed)[::way]))
            )
    return put(expr, local)


def _side(ends: tuple[sympy.Expr, sympy.Expr], place: sympy.Expr) -> int:
    """Whether a stretch lies above a place (1), below it (-1) or around it (0)."""
    return 1 if sign(ends[0] - place) in (0, 1) else -1 if sign(place - ends[1]) in (0, 1) else 0


def smooth_parts(expr: sympy.Expr, v: sympy.Symbol, stops: list[sympy.Expr]) -> list[Piece]:
    """(formula, low, high) between consecutive ``stops`` and the linear kinks of ``expr``."""
    pieces, inner = [], stops[1:-1]
    for low, high, formula in Splitter(v, sign).split(expr, stops[0], stops[-1]):
        edges = [low]
        while inner and sign(high - inner[0]) == 1:
            if sign((stop := inner.pop(0)) - low) == 1:
                edges.append(stop)
        smooth = without_kinked_functions(formula)
        pieces += [(smooth, *ends) for ends in pairwise([*edges, high])]
    return pieces
