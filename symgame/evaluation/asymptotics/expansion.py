"""The sign and the limit of a function of one variable, beside a point or toward infinity.

The variable is written as ``origin + direction/X``, or as ``direction*X`` toward infinity.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import inf
from typing import TypeVar

import sympy as sp
from flint import arb

from symgame.evaluation.asymptotics.calculus_of_series import Calculus, Z
from symgame.evaluation.asymptotics.scales import (
    ONE,
    Scale,
    TooFar,
    TooShort,
    Unsupported,
    X,
    is_zero,
)
from symgame.evaluation.asymptotics.series import Series
from symgame.evaluation.balls.arb_functions import rewritten
from symgame.evaluation.constants import constant_sign
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import as_piecewise
from symgame.evaluation.ranges import Range, range_of
from symgame.evaluation.to_ball import ball, hull, precision
from symgame.evaluation.workload import TooLarge, built
from symgame.notation.decimals import reveal
from symgame.notation.substitution import put
from symgame.runtime.memory import recalled

T = TypeVar("T")

_LENGTHS = (3, 6, 10, 16, 26)
# Longer series than this are for proofs: they take seconds to fail.
_SHORT = 10
_FARTHEST = 5120
_LONGEST_TAIL = 200
_BITS = 192
_QUADRATURE_BITS = 64


@dataclass(frozen=True)
class Approach:
    """``x`` moves away from a finite ``origin`` in ``direction``, or goes off to infinity.

    The size of ``direction`` is the unit of length.
    """

    x: sp.Symbol
    origin: sp.Expr | None
    direction: sp.Expr | int

    @property
    def stride(self) -> Scale:
        """The scale of dx/dL."""
        return X if self.origin is None else X**-1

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
    def read(expander: Expander, series: Series) -> Behaviour:
        leading = None
        if series.is_led_by_a_term:
            distance = (approach.x - (approach.origin or 0)) / approach.direction
            large = distance if approach.origin is None else 1 / distance
            leading = series.terms[0][1] * series.scale.at(large)
        return Behaviour(expander.sign(series), expander.reach, leading)

    return _expand(expr, approach, read, _LENGTHS[-1])


@recalled
def limit(expr: sp.Expr, approach: Approach) -> sp.Expr | None:
    """The limit, if it is finite and can be established."""

    found = _expand(expr, approach, Expander.limit, _LENGTHS[-1])
    return None if found in (sp.oo, -sp.oo) else found


def established(
    expr: sp.Expr, approach: Approach, read: Callable[["Expander", Series], T]
) -> T | None:
    """What ``read`` makes of a short series of a function that certainly has values."""

    def if_defined(expander: Expander, series: Series) -> T | None:
        return None if expander.may_lack_values else read(expander, series)

    return _expand(expr, approach, if_defined, _SHORT)


@recalled
def _expand(
    expr: sp.Expr,
    approach: Approach,
    read: Callable[["Expander", Series], T],
    longest: int,
) -> T | None:
    """Lengthen the series and shrink the neighbourhood until ``read`` succeeds."""
    reach, lengths = 3, [length for length in _LENGTHS if length <= longest]
    bits = _QUADRATURE_BITS if expr.has(sp.Integral) else _BITS
    while lengths and reach <= _FARTHEST:
        try:
            with precision(bits, lengths[0] + 2):
                expander = Expander(approach, reach, lengths[0])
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


class Expander(Calculus):
    """The series of expressions in one variable."""

    def __init__(self, approach: Approach, reach: int, length: int) -> None:
        super().__init__(reach, length)
        self.reach = reach
        self.is_coarse = False
        # A series then holds only at those points where the expression has a value.
        self.may_lack_values = False
        self._approach = approach
        step = self.constant(approach.direction, approach.stride)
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
            self.ball(expr)  # Refuses a constant with no value, which a factor 0 would hide.
            return self.constant(reveal(expr))
        if expr.is_Add:
            return self.add(*map(self.series, expr.args))
        if expr.is_Mul:
            return reduce(self.multiply, map(self.series, expr.args))
        if expr.is_Pow:
            if expr.exp.free_symbols:
                logarithm = self.log(self.series(expr.base))
                return self.exp(self.multiply(self.series(expr.exp), logarithm))
            return self.power(self.series(expr.base), reveal(expr.exp))
        if isinstance(expr, sp.Min | sp.Max):
            best, *others = expr.args
            for other in others:
                if self.sign(self.series(other - best)) == (1 if expr.func is sp.Max else -1):
                    best = other
            return self.series(best)
        if isinstance(expr, sp.Piecewise):
            return self._case(expr)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        for other in (rewritten(expr), None if expr.func is sp.Abs else as_piecewise(expr)):
            if other is not None:
                return self.series(other)
        moving = [arg for arg in expr.args if arg.free_symbols]
        if not (isinstance(expr, sp.Function) and len(moving) == 1 and _is_number(moving[0])):
            raise Unsupported
        return self._function(expr, moving[0])

    def _case(self, cases: sp.Piecewise) -> Series:
        for value, condition in cases.args:
            tests = sorted(condition.atoms(sp.Rel), key=sp.default_sort_key)
            signs = {r: r.func(self.sign(self.series(r.lhs - r.rhs)), 0) for r in tests}
            if condition.xreplace(signs):
                return self.series(value)
        raise Unsupported

    def _function(self, node: sp.Function, u: sp.Expr) -> Series:
        function, a = node.func, self.series(u)
        if function is sp.exp:
            return self.exp(a)
        if function is sp.log:
            return self.log(a)
        if function is sp.Abs:
            return self.times(a, self.sign(a))
        if function in _DEFINITIONS:
            return self.series(_DEFINITIONS[function](u))
        if a.scale > ONE:
            if function in (sp.sin, sp.cos):
                raise Unsupported
            if function in _GAMMA_TAILS and u == node.args[-1]:
                return self._gamma_tail(node, self.sign(a))
            return self._far_out(function, u, self.sign(a))
        _, centre, small = self.split(a)
        if function is sp.asin and is_zero(centre**2 - 1):
            half_angle = sp.asin(sp.sqrt((1 - centre * u) / 2), evaluate=False)
            return self.series(centre * (sp.pi / 2 - 2 * half_angle))
        if function is sp.Ei and a.scale < ONE:
            return self._small_ei(a)
        if function is sp.gamma and centre == 0:
            return self.series(sp.gamma(u + 1) / u)
        return self.taylor(function(*(Z if arg == u else arg for arg in node.args)), centre, small)

    def _small_ei(self, a: Series) -> Series:
        """Within 1 of 0, the terms left out come to within half of the first of them."""
        if not abs(self.over(a, ONE)) < 1:
            raise TooFar
        *terms, last = (1 / (k * sp.factorial(k)) for k in range(1, self.length + 2))
        rest = self.polynomial([sp.EulerGamma, *terms], ball(last) * arb(1, 0.5), a)
        return self.add(self.log(self.times(a, self.sign(a))), rest)

    def _far_out(self, function: type, u: sp.Expr, sign: int) -> Series:
        """A function of an argument that grows without bound and has this sign."""
        if function in (sp.sinh, sp.cosh, sp.tanh, sp.asinh):
            size = sign * u
            form = function(Z).rewrite(sp.log if function is sp.asinh else sp.exp)
            return self.times(
                self.series(put(form, {Z: size}, built)), 1 if function is sp.cosh else sign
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
            return self.exp(total) if function is sp.gamma else total
        raise Unsupported

    def _gamma_tail(self, node: sp.Function, sign: int) -> Series:
        """An incomplete gamma function, or one of its kin, of an argument that grows."""
        if sign != (-1 if node.func is sp.Ei else 1):
            raise Unsupported
        u = sign * node.args[-1]
        a, whole, factor = _GAMMA_TAILS[node.func](*map(reveal, node.args[:-1]), u)
        # From the term of order a - 1 on, it errs like that of erfc (DLMF 8.11.2).
        count = next((n for n in range(self.length, _LONGEST_TAIL) if self.ball(a) < n + 1), None)
        if count is None:
            raise Unsupported
        terms = [sp.Mul(*(a - j for j in range(1, k + 1))) for k in range(count + 1)]
        tail = self.polynomial(terms[:-1], hull(arb(0), ball(terms[-1])), self.series(1 / u))
        lead = self.series(factor * built(sp.Pow, u, a - 1) * built(sp.exp, -u))
        return self.add(self.series(whole), self.multiply(tail, lead))

    def _integral(self, node: sp.Integral) -> Series:
        """An integral whose limits move: that of its derivative, plus a constant."""
        x, approach = self._approach.x, self._approach
        *inner, (t, *ends) = node.limits
        body = sp.Integral(node.function, *inner) if inner else node.function
        if len(ends) != 2 or body.free_symbols - {t}:
            raise Unsupported
        # Leibniz's rule, in L. Beside a point, x falls as L grows.
        speed = approach.direction if approach.origin is None else -approach.direction
        slopes = [
            self.times(self.series(put(body, {t: end}, built) * rate), speed, approach.stride)
            for end, side in zip(ends, (-1, 1), strict=True)
            if (rate := side * derivative(end, x)) != 0
        ]
        if self.may_lack_values:
            raise Unsupported
        parts = [self.integral(slope) for slope in slopes]
        moving = self.add(*parts)
        if all(part.is_zero or part.scale < ONE for part in parts):
            low, high = (e if e.is_number else self.limit(self.series(e)) for e in ends)
            if low == high or constant_sign(high - low) == 0:
                return moving
            return self.add(moving, self.series(sp.Integral(body, (t, low, high))))
        # The constant is known only from a value at the edge of the neighbourhood.
        start = self.ball(put(node, {x: approach.at(sp.Integer(2) ** self.reach)}, built))
        return self.add(moving, Series((), (ONE, start - self.at_edge(moving))))

    def _bounded(self, expr: sp.Expr) -> Series:
        """A term with no expansion, such as sin(X), may still be bounded."""
        approach, self.is_coarse = self._approach, True
        is_total = expr.func in (sp.sin, sp.cos, sp.exp) and expr.args[0] in self._known
        self.may_lack_values |= not is_total
        span = range_of(approach.at(Z), {Z: Range(Fraction(2**self.reach), inf, False)})
        values = range_of(expr, {approach.x: span})
        if not values.is_bounded:
            raise Unsupported
        size = values.ball()
        if size.contains(0):
            return Series((), (ONE, size))
        middle = sp.Rational((values.low + values.high) / 2)
        return Series(((ONE, middle),), (ONE, size - ball(middle)))


def _is_number(argument: sp.Basic) -> bool:
    return isinstance(argument, sp.Expr) and not isinstance(argument, sp.Lambda)


# Each is whole + factor*uppergamma(a, u), as (a, whole, factor).
_GAMMA_TAILS: dict[type, Callable[..., tuple[sp.Expr, sp.Expr, sp.Expr]]] = {
    sp.uppergamma: lambda a, u: (a, sp.S.Zero, sp.S.One),
    sp.lowergamma: lambda a, u: (a, sp.gamma(a), sp.S.NegativeOne),
    sp.expint: lambda k, u: (1 - k, sp.S.Zero, built(sp.Pow, u, k - 1)),
    sp.Ei: lambda u: (sp.S.Zero, sp.S.Zero, sp.S.NegativeOne),
}

_DEFINITIONS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.acos: lambda u: sp.pi / 2 - sp.asin(u),
    sp.atanh: lambda u: (sp.log(1 + u) - sp.log(1 - u)) / 2,
    sp.acosh: lambda u: sp.log(u + sp.sqrt(u**2 - 1)),
}
