"""Interval arithmetic on exact end points, which may be open or infinite.

Balls cannot say that 20/v > 1 on 0 < v < 20; ranges can. A range holds every value that an
expression takes where it has one.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from math import inf
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import arb, fmpq

from symgame.evaluation.constants import fraction
from symgame.evaluation.to_ball import hull, precision, to_ball
from symgame.evaluation.workload import MOST_EXACT_BITS
from symgame.notation.decimals import reveal
from symgame.notation.sizes import bits

# The only floats are the two infinities.
Number: TypeAlias = Fraction | float

_BITS = 96
_HUGE = Fraction(2) ** 8192
_LARGEST_EXACT_POWER = 32


class Range(NamedTuple):
    low: Number = -inf
    high: Number = inf
    low_open: bool = True
    high_open: bool = True

    @property
    def signs(self) -> frozenset[int]:
        possible = {-1: self.low < 0, 0: self.holds(0), 1: self.high > 0}
        return frozenset(sign for sign, occurs in possible.items() if occurs)

    @property
    def is_bounded(self) -> bool:
        return self.low != -inf and self.high != inf

    def holds(self, x: Number) -> bool:
        above = self.low < x or (self.low == x and not self.low_open)
        return above and (x < self.high or (x == self.high and not self.high_open))

    def ball(self) -> arb:
        return hull(as_ball(self.low), as_ball(self.high)) if self.is_bounded else arb.nan()

    def meet(self, other: "Range") -> "Range":
        """The intersection. If it is empty, no statement about it is false: any range serves."""
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        is_empty = low > high or (low == high and (low_open or not closed))
        return self if is_empty else Range(low, high, low_open, not closed)

    def negated(self) -> "Range":
        return Range(-self.high, -self.low, self.high_open, self.low_open)


Box: TypeAlias = Mapping[sp.Symbol, Range]

REALS = Range()
_POSITIVE = Range(Fraction(0))
_NONNEGATIVE = Range(Fraction(0), inf, False)
_CLOSED_UNIT = Range(Fraction(-1), Fraction(1), False, False)
_OPEN_UNIT = Range(Fraction(-1), Fraction(1))
_HALF_PI = Fraction(15707963267948966192313217, 10**25)  # rounded up

# Increasing functions, each with its domain and a range that holds its values.
_INCREASING = {
    sp.exp: (REALS, _POSITIVE),
    sp.log: (_POSITIVE, REALS),
    sp.sinh: (REALS, REALS),
    sp.asinh: (REALS, REALS),
    sp.tanh: (REALS, _OPEN_UNIT),
    sp.erf: (REALS, _OPEN_UNIT),
    sp.atan: (REALS, Range(-_HALF_PI, _HALF_PI)),
    sp.atanh: (_OPEN_UNIT, REALS),
    sp.LambertW: (REALS, Range(Fraction(-1), inf, False)),
    sp.asin: (_CLOSED_UNIT, REALS),
    sp.acosh: (Range(Fraction(1), inf, False), _NONNEGATIVE),
}
_ARGUMENT = sp.Dummy("u", real=True)


def as_ball(number: Number) -> arb:
    return arb(number) if isinstance(number, float) else arb(fmpq(*number.as_integer_ratio()))


def closed(low: Number, high: Number) -> Range:
    return Range(low, high, low == -inf, high == inf)


def range_of(expr: sp.Expr, box: Box) -> Range:
    """A range that holds the values of ``expr`` when each symbol is in its range."""
    if expr.is_Rational:
        return closed(Fraction(expr.p, expr.q), Fraction(expr.p, expr.q))
    if expr.is_Symbol:
        return box.get(expr, REALS)
    if expr.is_Add or expr.is_Mul:
        return reduce(_add if expr.is_Add else _multiply, (range_of(a, box) for a in expr.args))
    if expr.is_number:
        return _constant(expr)
    if expr.is_Pow:
        return _power(range_of(expr.base, box), reveal(expr.exp), box)
    if isinstance(expr, sp.Min | sp.Max):
        pick = min if isinstance(expr, sp.Min) else max
        parts = [range_of(part, box) for part in expr.args]
        low, low_open = pick((part.low, part.low_open) for part in parts)
        high, high_closed = pick((part.high, not part.high_open) for part in parts)
        return Range(low, high, low_open, not high_closed)
    if isinstance(expr, sp.Function) and len(expr.args) == 1:
        return _function(expr.func, range_of(expr.args[0], box))
    symbols = list(expr.free_symbols)
    if not all(box.get(x, REALS).is_bounded for x in symbols):
        return REALS
    with precision(_BITS // 2):
        return _from_ball(to_ball(expr, symbols)(*(box[x].ball() for x in symbols)))


@lru_cache(maxsize=1024)
def _constant(expr: sp.Expr) -> Range:
    with precision(_BITS):
        return _from_ball(to_ball(expr, ())())


def _function(function: type, u: Range) -> Range:
    if function in _INCREASING:
        where, values = _INCREASING[function]
        return _increasing(_compiled(function), u.meet(where)).meet(values)
    if function is sp.Abs:
        return _size(u)
    if function is sp.cosh:
        return _increasing(_compiled(function), _size(u)).meet(Range(Fraction(1), inf, False))
    if function is sp.erfc:
        values = Range(Fraction(0), Fraction(2))
        return _increasing(lambda z: (-z).erfc(), u.negated()).meet(values)
    if function is sp.acos:
        flipped = u.meet(_CLOSED_UNIT).negated()
        return _increasing(lambda z: (-z).acos(), flipped).meet(_NONNEGATIVE)
    result = REALS
    if u.is_bounded:
        with precision(_BITS):
            result = _from_ball(_compiled(function)(u.ball()))
    if function is sp.gamma and u.signs == {1}:
        return result.meet(_POSITIVE)
    return result.meet(_CLOSED_UNIT) if function in (sp.sin, sp.cos) else result


@lru_cache(maxsize=64)
def _compiled(function: type) -> Callable[..., arb]:
    return to_ball(function(_ARGUMENT), [_ARGUMENT])


def _increasing(function: Callable[[arb], arb], u: Range) -> Range:
    """The image of a range under a strictly increasing function."""
    with precision(_BITS):
        low, high = (
            REALS if isinstance(end, float) else _from_ball(function(as_ball(end)))
            for end in (u.low, u.high)
        )
    return Range(low.low, high.high, u.low_open or low.low_open, u.high_open or high.high_open)


def _from_ball(value: arb) -> Range:
    if not value.is_finite():
        return REALS
    low, high = _rounded_down(value.lower()), -_rounded_down(-value.upper())
    return Range(low, high, low == -inf, high == inf)


def _rounded_down(exact: arb) -> Number:
    """A fraction of bounded size that is at most ``exact``."""
    if abs(exact) > _HUGE_BALL:
        return _HUGE if exact > 0 else -inf
    if abs(exact) * _HUGE_BALL < 1:
        return Fraction(0) if exact >= 0 else -2 / _HUGE
    return fraction(exact)


_HUGE_BALL = arb((1, 8192))


def _add(a: Range, b: Range) -> Range:
    low = -inf if -inf in (a.low, b.low) else a.low + b.low
    high = inf if inf in (a.high, b.high) else a.high + b.high
    return Range(low, high, a.low_open or b.low_open, a.high_open or b.high_open)


def _multiply(a: Range, b: Range) -> Range:
    corners: list[tuple[Number, bool]] = []
    for x, x_open in ((a.low, a.low_open), (a.high, a.high_open)):
        for y, y_open in ((b.low, b.low_open), (b.high, b.high_open)):
            if x == 0 or y == 0:
                corners.append((Fraction(0), (x != 0 or x_open) and (y != 0 or y_open)))
            elif isinstance(x, float) or isinstance(y, float):
                corners.append((inf if (x > 0) == (y > 0) else -inf, True))
            else:
                corners.append((x * y, x_open or y_open))
    low, low_open = min(corners)
    high, high_closed = max((value, not is_open) for value, is_open in corners)
    return Range(low, high, low_open, not high_closed)


def _size(u: Range) -> Range:
    if u.low >= 0:
        return u
    if u.high <= 0:
        return u.negated()
    high, high_closed = max((u.high, not u.high_open), (-u.low, not u.low_open))
    return Range(Fraction(0), high, False, not high_closed)


def _reciprocal(u: Range) -> Range:
    if u.low < 0 < u.high or u.low == u.high == 0:
        return REALS
    if u.high <= 0:
        return _reciprocal(u.negated()).negated()
    low = Fraction(0) if u.high == inf else 1 / u.high
    return Range(low, inf if u.low == 0 else 1 / u.low, u.high_open, u.low_open or u.low == 0)


def _power(base: Range, exponent: sp.Expr, box: Box) -> Range:
    if exponent == 0:
        return closed(Fraction(1), Fraction(1))
    if exponent.is_Rational and exponent < 0:
        return _reciprocal(_power(base, -exponent, box))
    if exponent.is_Integer:
        u = base if exponent % 2 else _size(base)
        ends = [end for end in (u.low, u.high) if isinstance(end, Fraction)]
        length = max((bits(sp.Rational(end)) for end in ends), default=1)
        if exponent > _LARGEST_EXACT_POWER or length * exponent > MOST_EXACT_BITS // 10:
            return _increasing(lambda z: z ** int(exponent), u)
        low, high = u.low ** int(exponent), u.high ** int(exponent)
        return Range(low, high, u.low_open, u.high_open)
    if exponent.is_Rational:
        p, q = exponent.p, exponent.q

        def root(z: arb) -> arb:
            return z if z == 0 else z.sqrt() ** p if q == 2 else z ** (arb(p) / q)

        return _increasing(root, base.meet(_NONNEGATIVE)).meet(_NONNEGATIVE)
    if -1 in base.signs:
        return REALS
    if 0 in base.signs:
        return _NONNEGATIVE
    return _function(sp.exp, _multiply(range_of(exponent, box), _function(sp.log, base)))
