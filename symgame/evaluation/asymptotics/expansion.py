"""The sign and the limit of a function of one variable, beside a point or toward infinity.

The variable is written as ``origin + direction/X``, or as ``direction*X`` toward infinity.
Each function is replaced by Taylor's formula, with its remainder enclosed by Arb.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from math import inf
from typing import TypeVar

import sympy as sp
from flint import arb, arb_series

from symgame.evaluation.asymptotics.scales import (
    ONE,
    Scale,
    TooFar,
    TooShort,
    Unsupported,
    X,
    is_zero,
    level_scale,
    scale_level,
)
from symgame.evaluation.asymptotics.series import Arithmetic, Series
from symgame.evaluation.constants import constant_sign
from symgame.evaluation.ranges import Range, range_of
from symgame.evaluation.to_ball import ball, hull, precision, to_ball, to_series
from symgame.evaluation.workload import TooLarge, built, power, weight
from symgame.notation.decimals import reveal
from symgame.notation.substitution import put
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

T = TypeVar("T")

_LENGTHS = (3, 6, 10, 16, 26)
_FARTHEST = 5120
_BITS = 192
_LARGEST_DERIVATIVE = 3_000
_Z = sp.Dummy("z", real=True)
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.sech)
_ANALYTIC = (
    *_WAVES,
    sp.atan,
    sp.asinh,
    sp.erf,
    sp.erfc,
    sp.erfi,
    sp.gamma,
    sp.loggamma,
    sp.LambertW,
    sp.Si,
)


@dataclass(frozen=True)
class Approach:
    """``x`` moves away from a finite ``origin`` in ``direction``, or goes off to infinity."""

    x: sp.Symbol
    origin: sp.Expr | None
    direction: int

    def at(self, large: sp.Expr) -> sp.Expr:
        """The value of ``x`` when X is ``large``."""
        return (
            self.direction * large if self.origin is None else self.origin + self.direction / large
        )


@dataclass(frozen=True)
class Behaviour:
    """A function has this sign for all X >= 2**reach, and is led by this term."""

    sign: int
    reach: int
    leading: sp.Expr | None


@recalled
def behaviour(expr: sp.Expr, approach: Approach) -> Behaviour | None:
    def read(expander: _Expander, series: Series) -> Behaviour:
        leading = None
        if series.is_led_by_a_term:
            distance = approach.direction * (approach.x - (approach.origin or 0))
            large = distance if approach.origin is None else 1 / distance
            leading = series.terms[0][1] * series.scale.at(large)
        return Behaviour(expander.sign(series), expander.reach, leading)

    return _expand(expr, approach, read)


@recalled
def limit(expr: sp.Expr, approach: Approach) -> sp.Expr | None:
    """The limit, if it is finite and can be established."""

    def read(expander: _Expander, series: Series) -> sp.Expr:
        large, constant, small = expander.split(series)
        if large.terms or (small.remainder and small.remainder[0] == ONE):
            raise Unsupported if large.terms else TooShort
        return constant

    return _expand(expr, approach, read)


def _expand(
    expr: sp.Expr, approach: Approach, read: Callable[["_Expander", Series], T]
) -> T | None:
    """Lengthen the series and shrink the neighbourhood until ``read`` succeeds."""
    reach, lengths = 3, list(_LENGTHS)
    while lengths and reach <= _FARTHEST:
        try:
            with precision(_BITS, lengths[0] + 2):
                expander = _Expander(approach, reach, lengths[0])
                return read(expander, expander.series(expr))
        except TooFar:
            # A longer series is cheaper than subdividing a long way out.
            if reach > 3 and lengths[0] < _LENGTHS[2]:
                lengths.pop(0)
            reach = reach + 1 if reach < 5 else 2 * reach
        except TooShort:
            lengths.pop(0)
            # A bounded term such as sin(X) looks the same, and needs a smaller neighbourhood.
            reach *= 2 if expander.is_coarse else 1
        except (Unsupported, TooLarge):
            break
    return None


class _Expander(Arithmetic):
    def __init__(self, approach: Approach, reach: int, length: int) -> None:
        super().__init__(reach, length)
        self.reach = reach
        self.is_coarse = False
        self._approach = approach
        step = self.constant(approach.direction, X if approach.origin is None else X**-1)
        self._known = {approach.x: self.add(self.constant(approach.origin or 0), step)}

    def series(self, expr: sp.Expr) -> Series:
        if expr not in self._known:
            try:
                self._known[expr] = self._series(expr)
            except (Unsupported, TooLarge):
                self._known[expr] = self._bounded(expr)
        return self._known[expr]

    def _series(self, expr: sp.Expr) -> Series:
        if not expr.free_symbols:
            return self.constant(reveal(expr))
        if expr.is_Add:
            return self.add(*map(self.series, expr.args))
        if expr.is_Mul:
            return reduce(self.multiply, map(self.series, expr.args))
        if expr.is_Pow:
            if expr.exp.free_symbols:
                logarithm = self._log(self.series(expr.base))
                return self._exp(self.multiply(self.series(expr.exp), logarithm))
            return self._power(self.series(expr.base), reveal(expr.exp))
        if isinstance(expr, sp.Min | sp.Max):
            best, *others = expr.args
            for other in others:
                if self.sign(self.series(other - best)) == (1 if expr.func is sp.Max else -1):
                    best = other
            return self.series(best)
        if isinstance(expr, sp.Function) and len(expr.args) == 1:
            return self._function(expr.func, expr.args[0])
        raise Unsupported

    def _function(self, function: type, u: sp.Expr) -> Series:
        a = self.series(u)
        if function is sp.exp:
            return self._exp(a)
        if function is sp.log:
            return self._log(a)
        if function is sp.Abs:
            return self.times(a, self.sign(a))
        if function in _DEFINITIONS:
            return self.series(_DEFINITIONS[function](u))
        if a.terms and a.scale > ONE:
            return self._far_out(function, u, self.sign(a))
        _, centre, small = self.split(a)
        if function is sp.asin and is_zero(centre**2 - 1):
            half_angle = sp.asin(sp.sqrt((1 - centre * u) / 2), evaluate=False)
            return self.series(centre * (sp.pi / 2 - 2 * half_angle))
        if function is sp.gamma and centre == 0:
            return self.series(sp.gamma(u + 1) / u)
        if function in (*_ANALYTIC, sp.asin):
            return self._taylor(function(_Z), centre, small)
        raise Unsupported

    def _far_out(self, function: type, u: sp.Expr, sign: int) -> Series:
        """A function of an argument that grows without bound and has this sign."""
        if function in (sp.sinh, sp.cosh, sp.tanh, sp.asinh):
            size = sign * u
            form = function(_Z).rewrite(sp.log if function is sp.asinh else sp.exp)
            return self.times(
                self.series(put(form, {_Z: size}, built)), 1 if function is sp.cosh else sign
            )
        if function is sp.atan:
            return self.series(sign * sp.pi / 2 - sp.atan(1 / u))
        if function in (sp.erf, sp.erfc):
            # The series for erfc errs by less than its first omitted term, and with its sign.
            terms = [(-1) ** k * sp.factorial2(2 * k - 1) for k in range(self.length + 1)]
            tail = self.polynomial(
                terms[:-1], hull(arb(0), ball(terms[-1])), self.series(u**-2 / 2)
            )
            tail = self.multiply(tail, self.series(sp.exp(-(u**2)) / (u * sp.sqrt(sp.pi))))
            if function is sp.erf:
                return self.add(self.constant(sign), self.times(tail, -1))
            return self.add(self.constant(1 - sign), tail)
        if function in (sp.gamma, sp.loggamma) and sign > 0:
            # Stirling's series errs in the same way.
            orders = range(2, 2 * self.length + 3, 2)
            terms = [sp.bernoulli(k) / (k * (k - 1)) for k in orders]
            tail = self.polynomial(terms[:-1], hull(arb(0), ball(terms[-1])), self.series(u**-2))
            main = self.series((u - sp.S.Half) * sp.log(u) - u + sp.log(2 * sp.pi) / 2)
            total = self.add(main, self.multiply(tail, self.series(1 / u)))
            return self._exp(total) if function is sp.gamma else total
        raise Unsupported

    def _exp(self, a: Series) -> Series:
        large, centre, small = self.split(a)
        growth = Scale({scale_level(scale): c for scale, c in large.terms})
        return self.times(self._taylor(sp.exp(_Z), sp.S.Zero, small), built(sp.exp, centre), growth)

    def _log(self, a: Series) -> Series:
        lead, small = self._normalised(a)
        if constant_sign(lead) != 1:
            raise Unsupported
        terms = [(level_scale(level), c) for level, c in a.scale.parts]
        logarithm = self.collect([*terms, (ONE, sp.expand_log(sp.log(lead)))])
        return self.add(logarithm, self._taylor(sp.log(_Z), sp.S.One, small))

    def _power(self, a: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 8:
            return reduce(self.multiply, [a] * int(exponent))
        lead, small = self._normalised(a)
        if not exponent.is_Integer and constant_sign(lead) != 1:
            raise Unsupported
        return self.times(
            self._taylor(_Z**exponent, sp.S.One, small), power(lead, exponent), a.scale**exponent
        )

    def _normalised(self, a: Series) -> tuple[sp.Expr, Series]:
        """``c`` and ``s`` such that ``a`` is c*(1 + s) times its scale."""
        if not a.terms:
            raise Unsupported if a.is_zero else TooShort
        if not a.is_led_by_a_term:
            self.sign(a)
        lead = a.terms[0][1]
        return lead, self.times(Series(a.terms[1:], a.remainder), 1 / lead, a.scale**-1)

    def _taylor(self, function: sp.Expr, centre: sp.Expr, small: Series) -> Series:
        if small.is_zero:
            return self.constant(_coefficient(function, centre, 0))
        between = hull(ball(centre), ball(centre) + self.over(small, ONE))
        if small.scale == ONE:
            return self.polynomial([], to_ball(function, [_Z])(between), small)
        count = self.length
        last = _series_of(function)(arb_series([between, 1], prec=count + 1))[count]
        return self.polynomial(
            [_coefficient(function, centre, k) for k in range(count)], last, small
        )

    def _bounded(self, expr: sp.Expr) -> Series:
        """A term with no expansion, such as sin(X), may still be bounded."""
        approach, self.is_coarse = self._approach, True
        near = Fraction(1, 2**self.reach)
        if approach.origin is None:
            span = Range(1 / near, inf, False)
        else:
            origin = range_of(approach.direction * approach.origin, {})
            span = Range(origin.low, origin.high + near, True, False)
        values = range_of(expr, {approach.x: span if approach.direction > 0 else span.negated()})
        if not values.is_bounded:
            raise Unsupported
        size = values.ball()
        if size.contains(0):
            return Series((), (ONE, size))
        middle = sp.Rational((values.low + values.high) / 2)
        return Series(((ONE, middle),), (ONE, size - ball(middle)))


_DEFINITIONS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.acos: lambda u: sp.pi / 2 - sp.asin(u),
    sp.atanh: lambda u: (sp.log(1 + u) - sp.log(1 - u)) / 2,
    sp.acosh: lambda u: sp.log(u + sp.sqrt(u**2 - 1)),
}


@lru_cache(maxsize=256)
def _series_of(function: sp.Expr) -> Callable[..., arb_series]:
    return to_series(function, [_Z])


@lru_cache(maxsize=2048)
def _derivative(function: sp.Expr, order: int) -> sp.Expr:
    if order == 0:
        return function
    previous = _derivative(function, order - 1)
    if weight(previous) > _LARGEST_DERIVATIVE:
        raise TooLarge("a derivative has too many terms")
    return sp.expand_mul(previous.diff(_Z))


@recalled
def _coefficient(function: sp.Expr, centre: sp.Expr, order: int) -> sp.Expr:
    derivative = _derivative(function, order)
    step(4 * weight(derivative))
    value = put(derivative, {_Z: centre}, built) / sp.factorial(order)
    if value.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo, sp.AccumBounds):
        raise Unsupported
    return value
