"""Enclosures of definite integrals, with limits and parameters that may be balls."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import acb, arb, ctx

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.basics import NAN, ZERO, hull, precision, rational
from symgame.evaluation.balls.branches import Branches
from symgame.evaluation.balls.quadrature import Integrand
from symgame.evaluation.balls.real import Real, add, multiply
from symgame.evaluation.balls.singular_end import from_singular_end
from symgame.notation.substitution import put

_GUARD_BITS = 10
_ROUGH_CELLS = 8
_MOST_REMEMBERED = 500


class _Stop(NamedTuple):
    """A limit or a kink: its ball, and its formula if it has one."""

    ball: arb
    formula: sympy.Expr | None = None


def _parts(node: sympy.Integral) -> tuple[sympy.Expr, sympy.Symbol, sympy.Expr, sympy.Expr]:
    """The integrand, a fresh variable and the finite limits of the outermost integration."""
    *inner, outer = node.limits
    x = sympy.Dummy("x", real=True)
    if len(outer) != 3:
        return sympy.nan, x, sympy.nan, sympy.nan
    t, low, high = outer
    integrand = sympy.Integral(node.function, *inner) if inner else node.function
    ways = [(low, 1, high), (high, -1, low)]
    rays = [(start, side) for start, side, end in ways if end == side * sympy.oo]
    if not rays:
        return put(integrand, {t: x}), x, low, high
    starts = [(0 if len(rays) == 2 else start, side) for start, side in rays]
    folded = sum(put(integrand, {t: start + side * (1 / x - 1)}) for start, side in starts)
    return folded / x**2, x, sympy.S.Zero, sympy.S.One


class RealIntegral:
    """An Integral as a function of the balls of its free symbols."""

    def __init__(self, node: sympy.Integral, symbols: Sequence[sympy.Symbol]) -> None:
        integrand, self._x, *limits = _parts(node)
        self._symbols = tuple(symbols)
        self._limits = [(Real(limit, symbols), limit) for limit in limits]
        self._real = Real(integrand, (self._x, *symbols))
        self._branches = Branches(integrand, self._x)
        self._kinks = [(Real(place, symbols), place) for place in self._branches.places]
        self._compiled: dict[tuple[tuple[sympy.Expr, bool], ...], Integrand] = {}
        self._has_parameters = bool(integrand.free_symbols - {self._x})
        self._remembered: dict[int, list[tuple[arb, arb]]] = {}

    def __call__(self, *values: arb) -> arb:
        with precision(ctx.prec + _GUARD_BITS):
            low, high = (_Stop(limit(*values), formula) for limit, formula in self._limits)
            if not self._has_parameters:
                if high.formula.is_number:  # type: ignore[union-attr]
                    return self._towards(low, high, values)
                if low.formula.is_number:  # type: ignore[union-attr]
                    return -self._towards(high, low, values)
            return self._between(low, high, values)

    def between(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        return self._between(_Stop(low), _Stop(high), values)

    def _towards(self, moving: _Stop, fixed: _Stop, values: Sequence[arb]) -> arb:
        """The integral up to a fixed limit, continued from the nearest one already known."""
        start = moving.ball
        if start.overlaps(fixed.ball) or not self._real(start, *values).is_finite():
            return self._between(moving, fixed, values)
        point = start.upper() if start < fixed.ball else start.lower()
        known = self._remembered.setdefault(ctx.prec, [])
        # Only points on the way count: stepping back would cancel digits in a thin tail.
        ahead = [(p, y) for p, y in known if point <= p < fixed.ball or fixed.ball < p <= point]
        if ahead:
            nearest, value = min(ahead, key=lambda pair: abs(pair[0] - point).mid())
            value += ZERO if nearest == point else self.between(point, nearest, values)
        else:
            value = self._between(_Stop(point), fixed, values)
        if value.is_finite() and len(known) < _MOST_REMEMBERED:
            known.append((point, value))
        far = start.lower() if start < fixed.ball else start.upper()
        return add(value, multiply(hull(ZERO, point - far), self._real(start, *values)))

    def _between(self, low: _Stop, high: _Stop, values: Sequence[arb]) -> arb:
        if not (low.ball.is_finite() and high.ball.is_finite()):
            return NAN
        if low.ball == high.ball:
            return ZERO
        if low.ball.overlaps(high.ball):
            length = add(high.ball, -low.ball)
            return multiply(length, self._real(hull(low.ball, high.ball), *values))
        if low.ball > high.ball:
            return -self._between(high, low, values)
        kinks = [_Stop(place(*values), formula) for place, formula in self._kinks]
        stops = [low]
        for kink in sorted(kinks, key=lambda stop: stop.ball.mid()):
            if stops[-1].ball < kink.ball < high.ball:
                stops.append(kink)
        stops.append(high)
        return add(*(self._segment(a, b, kinks, values) for a, b in pairwise(stops)))

    def _segment(self, a: _Stop, b: _Stop, kinks: list[_Stop], values: Sequence[arb]) -> arb:
        low, high = a.ball.upper(), b.ball.lower()
        sides = tuple(
            (kink.formula, bool(kink.ball <= low))
            for kink in kinks
            if kink.ball <= low or kink.ball >= high
        )
        if sides not in self._compiled:
            branch = self._branches.branch(dict(sides))
            self._compiled[sides] = Integrand(branch, self._x, self._symbols)
        integrand = self._compiled[sides]
        middle = ((low + high) / 2).mid()
        total, ends = ZERO, []
        for stop, inner, outer in ((a, low, a.ball.lower()), (b, high, b.ball.upper())):
            part = NAN
            if not integrand.is_regular(stop.ball, values):
                part = self._singular(integrand, stop, middle, kinks, values)
            ends.append(middle if part.is_finite() else inner)
            if not part.is_finite():
                part = multiply(hull(ZERO, inner - outer), self._real(stop.ball, *values))
            total = add(total, part if stop is a else -part)
        if not total.is_finite() or ends[0] == ends[1]:
            return total
        return add(total, integrand.between(ends[0], ends[1], values))

    def _singular(
        self, integrand: Integrand, stop: _Stop, to: arb, kinks: list[_Stop], values: Sequence[arb]
    ) -> arb:
        """The integral from a singular stop, which must be known exactly, as must parameters."""
        pairs = zip(self._symbols, values, strict=True)
        exact = {symbol: rational(x) for symbol, x in pairs if x.is_exact() and x.is_finite()}
        place = rational(stop.ball) if stop.ball.is_exact() else stop.formula
        if place is None or integrand.expr.free_symbols - {self._x, *exact}:
            return NAN
        end, expr = put(place, exact), put(integrand.expr, exact)
        # Another kink inside the stop's ball would put a sliver on the wrong branch.
        crowded = any(
            kink.ball.overlaps(stop.ball) and put(kink.formula, exact) != end for kink in kinks
        )
        if crowded or end.free_symbols:
            return NAN
        return from_singular_end(expr, self._x, end, to)


class AnalyticIntegral:
    """An Integral inside an integrand: a rough bound, finite only where it is analytic."""

    def __init__(self, node: sympy.Integral, symbols: Sequence[sympy.Symbol]) -> None:
        integrand, x, *limits = _parts(node)
        self._used = [symbol in integrand.free_symbols for symbol in symbols]
        self._limits = [Analytic(limit, symbols) for limit in limits]
        self._integrand = Analytic(integrand, (x, *symbols))
        self._real = RealIntegral(node, symbols)

    def __call__(self, *values: acb) -> acb:
        low, high = (limit(*values) for limit in self._limits)
        if not (low.is_finite() and high.is_finite()):
            return acb(NAN)
        # Walk along the real line, and step off it to each limit that is complex.
        a, b = (z.real if z.imag.is_zero() else z.real.mid() for z in (low, high))
        total = acb(0)
        for z, foot, direction in ((low, a, -1), (high, b, 1)):
            if not z.imag.is_zero():
                total += direction * (z - foot) * self._integrand(z.union(acb(foot)), *values)
        if not total.is_finite():
            return total
        if all(z.imag.is_zero() for z, used in zip(values, self._used, strict=True) if used):
            with precision(40):
                return total + self._real.between(a, b, [z.real for z in values])
        step = (b - a) / _ROUGH_CELLS
        for k in range(_ROUGH_CELLS):
            cell = hull(a + k * step, a + (k + 1) * step)
            total += step * self._integrand(acb(cell), *values)
        return total
