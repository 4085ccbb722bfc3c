"""An integral inside an integrand, continued off the real line."""

from collections.abc import Sequence

import sympy
from flint import acb, arb

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.basics import NAN, hull, precision
from symgame.evaluation.balls.real import Real
from symgame.evaluation.integrals.definite import RealIntegral
from symgame.evaluation.nodes import parts
from symgame.notation.substitution import put

_ROUGH_CELLS = 8
_ROUGH_BITS = 48


class AnalyticIntegral:
    """A rough bound, finite only where the integral is analytic."""

    def __init__(
        self, node: sympy.Integral, symbols: Sequence[sympy.Symbol], outer: Analytic
    ) -> None:
        body, t, *limits = parts(node)
        x = sympy.Dummy("x", real=True)
        integrand = put(body, {t: x})
        self._used = [symbol in integrand.free_symbols for symbol in symbols]
        self._limits = [outer.like(limit, symbols) for limit in limits]
        self._integrand = outer.like(integrand, (x, *symbols))
        self._real = RealIntegral(node, symbols, Real(sympy.S.Zero, (), outer.shared))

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
            with precision(_ROUGH_BITS):
                return total + self._real.between(a, b, [z.real for z in values])
        step: arb = (b - a) / _ROUGH_CELLS
        for k in range(_ROUGH_CELLS):
            cell = hull(a + k * step, a + (k + 1) * step)
            total += step * self._integrand(acb(cell), *values)
        return total
