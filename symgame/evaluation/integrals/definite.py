"""Enclosures of definite integrals, with limits and parameters that may be balls."""

from collections import deque
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import NAN, ONE, ZERO, hull, infinite, precision
from symgame.evaluation.balls.places import Place, exact_value, key, refined
from symgame.evaluation.balls.real import Real, add, multiply
from symgame.evaluation.integrals.quadrature import Integrand
from symgame.evaluation.integrals.singular_end import from_singular_end
from symgame.evaluation.nodes import free, parts
from symgame.evaluation.pieces import Branches
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered_property
from symgame.runtime.memory import recalled

_GUARD_BITS = 12
# Of the working precision, what a result may have lost and still serve as a start for others.
LOST_BITS = 26
_MOST_REMEMBERED = 4096
_MOST_STARTS = 24
_LONGEST_STEP = 64

# For each kink, whether a segment lies above it (1), below it (-1) or around it (0).
Sides: TypeAlias = tuple[int, ...]


class Goal(NamedTuple):
    """The error aimed at: that of ``bits``, relative to the integral's size plus ``beside``."""

    bits: int
    beside: arb = ZERO


class _Start(NamedTuple):
    setting: Hashable
    roughly: tuple[float, float]
    low: arb
    high: arb
    value: arb


class _Layout(NamedTuple):
    """The kinks for some parameters, their order, and the integrals known from one to the next."""

    kinks: list[arb]
    order: list[int]
    whole: dict[tuple[int | None, int | None], arb]


class Integrator:
    """Integrates one function between any limits, starting from nearby ones that it has met.

    The result is infinite where the integral diverges, and nan where it is not known.
    """

    def __init__(self, body: sympy.Expr, t: sympy.Symbol, outer: Real) -> None:
        self.x, self.body, self._branches = _in_own_variable(body, t)
        self.parameters = tuple(s for s in free(body) if s != t)
        self._outer = outer
        self._kinks = [Place(p, outer.like(p, self.parameters)) for p in self._branches.places]
        self._integrands: dict[Sides, Integrand] = {}
        self._known: dict[Hashable, arb] = {}
        self._layouts: dict[Hashable, _Layout] = {}
        self._starts: deque[_Start] = deque(maxlen=_MOST_STARTS)

    @classmethod
    def of(cls, body: sympy.Expr, t: sympy.Symbol, outer: Real) -> "Integrator":
        """The one integrator of this function among all that share with ``outer``."""
        if (name := (cls, body, t)) not in outer.shared:
            outer.shared[name] = cls(body, t, outer)
        found: Integrator = outer.shared[name]
        return found

    @remembered_property
    def _function(self) -> Real:
        return self._outer.like(self.body, (self.x, *self.parameters))

    def __call__(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        if not all(x.is_finite() or infinite(x) for x in (low, high)):
            return NAN
        if infinite(low) or infinite(high):
            return self._improper(low, high, values)
        # Only a result between sharp limits is a start for others, so take the blur apart.
        blur, limits = [], [low, high]
        for i, (end, direction) in enumerate(((low, -1), (high, 1))):
            blurred = end.rel_accuracy_bits() < ctx.prec - LOST_BITS and not low.overlaps(high)
            if blurred and (height := self._function(_whole(end), *values)).is_finite():
                inner, outer = (end.upper(), end.lower())[:: 1 if end < limits[1 - i] else -1]
                blur.append(multiply(hull(ZERO, direction * (outer - inner)), height))
                limits[i] = inner
        return total([self._remembered(limits[0], limits[1], values), *blur])

    def _remembered(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        setting = (ctx.prec, *map(key, values))
        if (name := (setting, key(low), key(high))) not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            value = self._from_nearby(low, high, values, setting)
            if not _is_sharp(value):
                value = self._afresh(low, high, values, ZERO)
            if _is_sharp(value):
                self._starts.appendleft(
                    _Start(setting, (float(low), float(high)), low, high, value)
                )
            self._known[name] = value
        return self._known[name]

    def _from_nearby(self, low: arb, high: arb, values: Sequence[arb], setting: Hashable) -> arb:
        roughly = float(low), float(high)

        def distance(start: _Start) -> float:
            return abs(start.roughly[0] - roughly[0]) + abs(start.roughly[1] - roughly[1])

        old = min((s for s in self._starts if s.setting == setting), key=distance, default=None)
        if old is None:
            return NAN
        steps = ((low, old.low), (old.high, high))
        moves = [(a, b) for a, b in steps if key(a) != key(b)]
        length = abs(roughly[1] - roughly[0])
        if not distance(old) <= length / 3:
            # A long step is still cheaper than going back to a singular end.
            stays = (a for a, b in steps if key(a) == key(b))
            singular = any(not self._function(end, *values).is_finite() for end in stays)
            if not (singular and distance(old) <= _LONGEST_STEP * length):
                return NAN
        beside = old.value.abs_lower() / _LONGEST_STEP
        return total([old.value, *(self._afresh(a, b, values, beside) for a, b in moves)])

    def _afresh(self, a: arb, b: arb, values: Sequence[arb], beside: arb) -> arb:
        goal = Goal(ctx.prec, beside)
        # An outer integral may put a limit nearer to a singular point than this precision tells.
        depth = max(min(x.bits(), x.rel_accuracy_bits()) for x in (a, b))
        with precision(goal.bits if depth <= goal.bits else 1 << depth.bit_length()):
            a, b, values = refined(a), refined(b), [refined(x) for x in values]
            if a.overlaps(b):
                if a == b or ((same := exact_value(a)) is not None and same == exact_value(b)):
                    return ZERO
                return multiply(add(b, -a), self._function(hull(a, b), *values))
            if a > b:
                return -self._upward(b, a, values, goal)
            return self._upward(a, b, values, goal)

    def _upward(self, low: arb, high: arb, values: Sequence[arb], goal: Goal) -> arb:
        kinks, order, whole = self._layout(values)
        stops: list[tuple[arb, int | None]] = [(low, None)]
        for index in order:
            if stops[-1][0] < kinks[index] < high:
                stops.append((kinks[index], index))
        areas = []
        for (a, i), (b, j) in pairwise([*stops, (high, None)]):
            if (area := whole.get((i, j))) is None:
                start, stop = a.upper(), b.lower()
                sides = tuple(1 if x <= start else -1 if x >= stop else 0 for x in kinks)
                is_whole = None not in (i, j)
                area = self._segment(a, b, sides, values, Goal(goal.bits) if is_whole else goal)
                if is_whole and _is_sharp(area):
                    whole[i, j] = area
            areas.append(area)
        return total(areas)

    def _layout(self, values: Sequence[arb]) -> _Layout:
        if not self._kinks:
            return _Layout([], [], {})
        if (setting := (ctx.prec, *map(key, values))) not in self._layouts:
            if len(self._layouts) > _MOST_STARTS:
                self._layouts.clear()
            kinks = [place(*values) for place in self._kinks]
            order = sorted(range(len(kinks)), key=lambda index: kinks[index].mid())
            self._layouts[setting] = _Layout(kinks, order, {})
        return self._layouts[setting]

    def _integrand(self, sides: Sides) -> Integrand:
        if sides not in self._integrands:
            branch = self._branches.branch(sides)
            self._integrands[sides] = Integrand(branch, self.x, self.parameters, self._outer.shared)
        return self._integrands[sides]

    def _segment(self, a: arb, b: arb, sides: Sides, values: Sequence[arb], goal: Goal) -> arb:
        """The integral from one stop to the next."""
        integrand = self._integrand(sides)
        middle = ((a.upper() + b.lower()) / 2).mid()
        areas, ends = [], []
        for stop, inner, outer, direction in (
            (a, a.upper(), a.lower(), 1),
            (b, b.lower(), b.upper(), -1),
        ):
            area, regular = NAN, integrand.is_regular(stop, values)
            if not regular:
                with precision(goal.bits):
                    area = self._singular(integrand, stop, middle, values)
            ends.append(inner if area.is_nan() else middle)
            if area.is_nan() and inner == outer:
                area = ZERO if regular or integrand.at(inner, *values).is_finite() else NAN
            elif area.is_nan():
                height = self._function(_whole(stop), *values)
                area = multiply(hull(ZERO, inner - outer), height)
            areas.append(area if direction > 0 else -area)
        if ends[0] != ends[1] and not any(area.is_nan() for area in areas):
            areas.append(integrand.between(ends[0], ends[1], values, *goal))
        return total(areas)

    def _singular(self, integrand: Integrand, stop: arb, to: arb, values: Sequence[arb]) -> arb:
        """The integral from a singular stop, which must be known exactly, as must parameters."""
        pairs = zip(self.parameters, values, strict=True)
        exact = {s: exact_value(x) for s, x in pairs if s in integrand.expr.free_symbols}
        if (end := exact_value(stop)) is None or None in exact.values():
            return NAN
        # Another kink inside the stop's ball would put a sliver on the wrong branch.
        kinks = (place(*values) for place in self._kinks)
        if any(kink.overlaps(stop) and exact_value(kink) != end for kink in kinks):
            return NAN
        integrand.mind(end)
        return from_singular_end(put(integrand.expr, exact), self.x, end, to)

    def _improper(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        """Beyond the finite limit and every kink, x = 1/u brings infinity to 0."""
        if infinite(low) == infinite(high):
            return ZERO
        marks = [*(x for x in (low, high) if x.is_finite()), *(p(*values) for p in self._kinks)]
        if not (far := 2 * hull(ONE, *map(abs, marks)).upper().ceil().mid()).is_finite():
            return NAN
        limits, areas = [], []
        for end, direction in ((low, -1), (high, 1)):
            limits.append(infinite(end) * far if infinite(end) else end)
            if side := infinite(end):
                branch = self._branches.branch([side] * len(self._kinks))
                ray = self.of(put(branch, {self.x: side / self.x}) / self.x**2, self.x, self._outer)
                given = [values[self.parameters.index(s)] for s in ray.parameters]
                area = ray(ZERO, 1 / far, given)
                areas.append(area if side == direction else -area)
        return total([*areas, self(limits[0], limits[1], values)])


@lru_cache(maxsize=256)
def _in_own_variable(
    body: sympy.Expr, t: sympy.Symbol
) -> tuple[sympy.Symbol, sympy.Expr, Branches]:
    x = sympy.Dummy("x", real=True)
    return x, (body := put(body, {t: x})), Branches(body, x)


class RealIntegral:
    """An Integral as a function of the balls of its free symbols."""

    def __init__(
        self,
        node: sympy.Integral,
        symbols: Sequence[sympy.Symbol],
        outer: Real,
        method: type[Integrator] = Integrator,
    ) -> None:
        body, t, *limits = parts(node)
        self.integrator = method.of(body, t, outer)
        self._limits = [Place(limit, outer.like(limit, symbols)) for limit in limits]
        self._parameters = [outer.like(s, symbols) for s in self.integrator.parameters]

    def __call__(self, *values: arb) -> arb:
        with precision(ctx.prec + _GUARD_BITS):
            values = tuple(map(refined, values))
            low, high = (limit(*values) for limit in self._limits)
            return self.between(low, high, values)

    def between(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        return self.integrator(low, high, [parameter(*values) for parameter in self._parameters])


def real_integral(
    node: sympy.Integral, symbols: Sequence[sympy.Symbol], outer: Real
) -> RealIntegral:
    """As `RealIntegral`, but the formulas of one claim share what is known of a constant."""
    return RealIntegral(node, symbols, outer) if symbols else _constant(node)


@recalled
def _constant(node: sympy.Integral) -> RealIntegral:
    return RealIntegral(node, (), _among_constants(node.function))


@recalled
def _among_constants(body: sympy.Expr) -> Real:
    """Constant integrals of one function share what is known of it."""
    return Real(sympy.S.Zero, ())


def _whole(x: arb) -> arb:
    """A ball that holds the bounds of ``x``, which are rounded outwards."""
    return x if x.contains(x.lower()) and x.contains(x.upper()) else hull(x)


def _is_sharp(value: arb) -> bool:
    return bool(value.is_finite() and value.rel_accuracy_bits() >= ctx.prec - LOST_BITS)


def total(areas: Sequence[arb]) -> arb:
    """The sum of integrals, some of which may diverge."""
    signs = {infinite(area) for area in areas if not area.is_finite()}
    if not signs:
        return areas[0] if len(areas) == 1 else add(*areas)
    return arb.pos_inf() if signs == {1} else arb.neg_inf() if signs == {-1} else NAN
