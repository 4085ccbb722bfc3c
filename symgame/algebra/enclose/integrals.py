"""Enclosures of definite integrals, with limits and parameters that may be balls."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import sympy
from flint import acb, arb, ctx

from symgame.algebra.enclose.analytic import Analytic
from symgame.algebra.enclose.basics import NAN, ZERO, hull, precision
from symgame.algebra.enclose.real import Real, multiply

_GUARD_BITS = 10
_ROUGH_CELLS = 8


def parts(node: sympy.Integral) -> tuple[sympy.Expr, sympy.Symbol, sympy.Expr, sympy.Expr]:
    """The integrand, a fresh variable and the limits of the outermost integration."""
    *inner, outer = node.limits
    x = sympy.Dummy("x", real=True)
    if len(outer) != 3:
        return sympy.nan, x, sympy.nan, sympy.nan
    integrand = sympy.Integral(node.function, *inner) if inner else node.function
    return integrand.subs(outer[0], x), x, outer[1], outer[2]


def kinks(expr: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    """The places where a switch in ``expr`` that is linear in ``x`` turns."""
    switches = [r.lhs - r.rhs for r in expr.atoms(sympy.Rel)]
    switches += [node.args[0] for node in expr.atoms(sympy.Abs, sympy.sign, sympy.Heaviside)]
    for node in expr.atoms(sympy.Min, sympy.Max):
        switches += [a - b for a, b in pairwise(node.args)]
    places = {
        -switch.subs(x, 0) / slope
        for switch in switches
        if (slope := switch.diff(x)).is_number and slope != 0
    }
    return sorted((p for p in places if p.free_symbols <= expr.free_symbols), key=str)


class RealIntegral:
    """An Integral as a function of the balls of its free symbols."""

    def __init__(self, node: sympy.Integral, symbols: Sequence[sympy.Symbol]) -> None:
        self._integrand, self._x, *limits = parts(node)
        self._symbols = tuple(symbols)
        self._limits = [Real(limit, symbols) for limit in limits]
        self._real = Real(self._integrand, (self._x, *symbols))
        self._kinks = [Real(place, symbols) for place in kinks(self._integrand, self._x)]

    @cached_property
    def _analytic(self) -> Analytic:
        return Analytic(self._integrand, (self._x, *self._symbols))

    def __call__(self, *values: arb) -> arb:
        with precision(ctx.prec + _GUARD_BITS):
            low, high = (limit(*values) for limit in self._limits)
            return self.between(low, high, values)

    def between(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        if not (low.is_finite() and high.is_finite()):
            return NAN
        if low.overlaps(high):
            return multiply(high - low, self._real(hull(low, high), *values))
        if low > high:
            return -self.between(high, low, values)
        places = [place(*values) for place in self._kinks]
        stops = [low]
        for place in sorted((p for p in places if low < p < high), key=arb.mid):
            if stops[-1] < place:
                stops.append(place)
        stops.append(high)
        total = sum((self._smooth(a.upper(), b.lower(), values) for a, b in pairwise(stops)), ZERO)
        for stop in stops:
            if not stop.is_exact():
                length = stop.upper() - stop.lower()
                share = hull(ZERO, length) if stop is low or stop is high else length
                total += multiply(share, self._real(stop, *values))
        return total

    def _smooth(self, low: arb, high: arb, values: Sequence[arb]) -> arb:
        """The integral between two exact points."""
        complex_values = [acb(x) for x in values]

        def integrand(z: acb, analytic: bool) -> acb:
            if analytic:
                return self._analytic(z, *complex_values)
            return acb(self._real(z.real, *values))

        # Samples only set the tolerance, so that a tiny integral keeps its relative accuracy.
        points = [(low + (high - low) * k / 6).mid() for k in range(7)]
        samples = [self._real(x, *values) for x in points]
        if not all(y.is_finite() for y in samples):
            return NAN
        size = max(y.abs_upper() for y in samples) * (high - low)
        tolerance = arb(2) ** (_GUARD_BITS // 2 - ctx.prec)
        return acb.integral(
            integrand,
            low,
            high,
            rel_tol=tolerance,
            abs_tol=(size * tolerance / 16).mid(),
            eval_limit=4000 + 100 * ctx.prec,
            use_heap=True,
        ).real


class AnalyticIntegral:
    """An Integral inside an integrand: a rough bound, finite only where it is analytic."""

    def __init__(self, node: sympy.Integral, symbols: Sequence[sympy.Symbol]) -> None:
        integrand, x, *limits = parts(node)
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
