"""Functions and integrals of a series. Taylor's formula has its remainder enclosed by Arb."""

from functools import lru_cache, reduce

import sympy as sp
from flint import arb, arb_series

from symgame.evaluation.asymptotics.scales import (
    ONE,
    L,
    Scale,
    TooFar,
    TooShort,
    Unsupported,
    X,
    level_scale,
    scale_level,
)
from symgame.evaluation.asymptotics.series import Arithmetic, Series
from symgame.evaluation.balls import real
from symgame.evaluation.constants import constant_sign
from symgame.evaluation.derivative import derivative
from symgame.evaluation.to_ball import ball, hull, rational, to_ball, to_series
from symgame.evaluation.workload import TooLarge, built, power, weight
from symgame.notation.substitution import put
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

Z = sp.Dummy("z", real=True)

_LARGEST_DERIVATIVE = 3_000
# The integral in L of a smaller scale converges. That of this one is log(L), which is no scale.
_BORDERLINE = L**-1

_compiled = lru_cache(maxsize=256)(lambda function: to_series(function, [Z]))


class Calculus(Arithmetic):
    def exp(self, a: Series) -> Series:
        try:
            large, centre, small = self.split(a)
            growth = Scale({scale_level(scale): c for scale, c in large.terms})
        except (Unsupported, TooShort):
            # exp(-exp(X)) has no scale of its own, but lies below every power of X.
            order = self.length + 5
            if a.scale > L and self.sign(self.add(a, self.constant(order, L))) < 0:
                return Series((), (X**-order, hull(arb(0), arb(1))))
            raise
        return self.times(self.taylor(sp.exp(Z), sp.S.Zero, small), built(sp.exp, centre), growth)

    def log(self, a: Series) -> Series:
        lead, small = self._normalised(a)
        if constant_sign(lead) != 1:
            raise Unsupported
        terms = [(level_scale(level), c) for level, c in a.scale.parts]
        logarithm = self.collect([*terms, (ONE, sp.expand_log(sp.log(lead)))])
        return self.add(logarithm, self.taylor(sp.log(Z), sp.S.One, small))

    def power(self, a: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 8:
            return reduce(self.multiply, [a] * int(exponent))
        if a.is_zero and constant_sign(exponent) == 1:
            return a
        if a.remainder and not a.terms:
            size = real.power(a.remainder[1], ball(exponent))
            if size.is_finite():
                return Series((), (a.scale**exponent, size))
        lead, small = self._normalised(a)
        if constant_sign(lead) not in ((1, -1) if exponent.is_Integer else (1,)):
            raise Unsupported
        return self.times(
            self.taylor(Z**exponent, sp.S.One, small), power(lead, exponent), a.scale**exponent
        )

    def _normalised(self, a: Series) -> tuple[sp.Expr, Series]:
        """``c`` and ``s`` such that ``a`` is c*(1 + s) times its scale."""
        if a.is_zero:
            raise Unsupported
        if not a.is_led_by_a_term:
            self.sign(a)
        if not a.terms:
            size = self.over(a, a.scale)
            return rational(size), Series((), (ONE, size / size.mid() - 1))
        lead = a.terms[0][1]
        return lead, self.times(Series(a.terms[1:], a.remainder), 1 / lead, a.scale**-1)

    def taylor(self, function: sp.Expr, centre: sp.Expr, small: Series) -> Series:
        """A function of `Z` at ``centre + small``, for a bounded series ``small``."""
        if small.is_zero:
            return self.constant(_coefficient(function, centre, 0))
        between = hull(ball(centre), ball(centre) + self.over(small, ONE))
        if small.scale == ONE:
            return self.polynomial([], to_ball(function, [Z])(between), small)
        count = self.length
        last = _compiled(function)(arb_series([between, 1], prec=count + 1))[count]
        if not last.is_finite():
            slope = _compiled(function)(arb_series([ball(centre), 1], prec=2))[1]
            raise TooFar if slope.is_finite() else Unsupported
        return self.polynomial(
            [_coefficient(function, centre, k) for k in range(count)], last, small
        )

    def converges(self, a: Series) -> bool:
        """Whether the integral of ``a`` in L converges."""
        return a.is_zero or a.scale < _BORDERLINE or not self.final_sign(a)

    def integral(self, a: Series) -> Series:
        """An antiderivative in L: the one that tends to 0, if there is such a one."""
        terms: list[tuple[Scale, sp.Expr]] = []
        while a.is_led_by_a_term and a.scale != _BORDERLINE and len(terms) < self.length:
            # By parts: take out the leading term, and go on with the smaller ones that it leaves.
            scale, slope = self._primitive(a.scale)
            c = a.terms[0][1] / slope.terms[0][1]
            terms.append((scale, c))
            left = self.times(Series(slope.terms[1:], slope.remainder), -c)
            a = self.add(Series(a.terms[1:], a.remainder), left)
        if a.is_zero:
            return self.collect(terms)
        bound = L ** sp.Rational(-3, 4) if a.scale == _BORDERLINE else a.scale
        scale, slope = self._primitive(bound)
        size = self.over(a, bound) / self.over(slope, bound)
        if not size.is_finite():
            raise TooFar
        # What diverges is integrated from the edge of the neighbourhood, where it starts at 0.
        return self.collect(terms, [(scale, size if scale < ONE else hull(arb(0), size))])

    def _primitive(self, scale: Scale) -> tuple[Scale, Series]:
        """A scale whose derivative in L is led by ``scale``, and that derivative."""
        found = scale / (scale.rates()[0][0] if scale.parts else _BORDERLINE)
        return found, self.collect((found * rate, c) for rate, c in found.rates())


@lru_cache(maxsize=2048)
def _derivative(function: sp.Expr, order: int) -> sp.Expr:
    if order == 0:
        return function
    previous = _derivative(function, order - 1)
    if weight(previous) > _LARGEST_DERIVATIVE:
        raise TooLarge("a derivative has too many terms")
    return sp.expand_mul(derivative(previous, Z))


@recalled
def _coefficient(function: sp.Expr, centre: sp.Expr, order: int) -> sp.Expr:
    slope = _derivative(function, order)
    step(4 * weight(slope))
    value = put(slope, {Z: centre}, built) / sp.factorial(order)
    if value.has(sp.I, sp.zoo, sp.nan, sp.AccumBounds, sp.Subs):
        raise Unsupported
    return value
