"""Functions beside a singular point: exact leading terms and a bounded remainder.

A germ describes f(x) for every x in (0, reach] as a sum of terms c x^p L^q, where L = -log x.
The coefficients are exact, so that terms cancel and limits come out exactly.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy
from flint import arb, ctx, fmpq

from symgame.evaluation.balls.basics import NAN, ONE, ZERO, hull, precision
from symgame.evaluation.balls.exact_constants import sign
from symgame.evaluation.balls.real import add, constant, multiply, rational_power
from symgame.runtime.effort import step


class Unexpandable(Exception):
    """The function has no expansion of this kind, or none within the present reach."""


class Order(NamedTuple):
    """x^power / L^decay, so that the lesser of two orders dominates as x goes to 0."""

    power: Fraction | int
    decay: Fraction | int = 0

    def times(self, other: "Order") -> "Order":
        return Order(self.power + other.power, self.decay + other.decay)

    def raised(self, exponent: Fraction | int) -> "Order":
        return Order(self.power * exponent, self.decay * exponent)

    def at(self, x: arb) -> arb:
        value = power(x, self.power)
        return multiply(value, power(-x.log(), -self.decay)) if self.decay else value

    def up_to(self, reach: arb) -> arb:
        """The range on (0, reach]."""
        if self <= CONSTANT:
            return ONE if self == CONSTANT else NAN
        if self.decay < 0:
            turn = (_ball(self.decay) / _ball(self.power)).exp()
            if not reach < turn:
                return hull(ZERO, self.at(turn))
        return hull(ZERO, self.at(reach))


CONSTANT = Order(0)
LOGARITHM = Order(0, -1)
Term: TypeAlias = tuple[Order, sympy.Expr]
Bound: TypeAlias = tuple[Order, arb]


@dataclass(frozen=True)
class Germ:
    """Exact ``terms``, dominant first, plus ``rest``: an order times a value within a ball."""

    terms: tuple[Term, ...]
    rest: Bound | None
    reach: arb
    length: int

    def like(self, terms: Iterable[Term] = (), bounds: Iterable[Bound] = ()) -> "Germ":
        """The sum of these terms and bounds, with the same reach and length."""
        collected: dict[Order, list[sympy.Expr]] = {}
        for order, coefficient in terms:
            collected.setdefault(order, []).append(coefficient)
        rests = list(bounds)
        step(1 + 3 * sum(map(len, collected.values())))
        cut = min((order for order, _ in rests), default=None)
        kept: list[Term] = []
        for order in sorted(collected):
            if len(kept) == self.length or (cut is not None and order >= cut):
                rests.append((order, add(*map(_enclosed, collected[order]))))
                continue
            coefficient = sympy.Add(*collected[order])
            direction = 1 if _enclosed(coefficient).rel_accuracy_bits() > 8 else sign(coefficient)
            if direction is None:
                cut = order
                rests.append((order, _enclosed(coefficient)))
            elif direction and coefficient != 0:
                kept.append((order, coefficient))
        rest = _merged(rests, self.reach) if rests else None
        if rest and not rest[1].is_finite():
            raise Unexpandable
        return Germ(tuple(kept), rest, self.reach, self.length)

    def constant(self, value: sympy.Expr | int) -> "Germ":
        return self.like([(CONSTANT, sympy.sympify(value, strict=True))])

    @property
    def bounds(self) -> list[Bound]:
        """Every part, with a ball for each coefficient."""
        known = [(order, _enclosed(coefficient)) for order, coefficient in self.terms]
        return [*known, self.rest] if self.rest else known

    def __add__(self, other: "Germ") -> "Germ":
        return self.like(self.terms + other.terms, filter(None, (self.rest, other.rest)))

    def __mul__(self, other: "Germ") -> "Germ":
        terms = [(a.times(b), c * d) for a, c in self.terms for b, d in other.terms]
        pairs = [(self.rest, bound) for bound in other.bounds if self.rest]
        pairs += [(other.rest, bound) for bound in self.bounds[: len(self.terms)] if other.rest]
        return self.like(terms, [(a.times(b), multiply(c, d)) for (a, c), (b, d) in pairs])

    def scaled(self, factor: sympy.Expr | int, order: Order = CONSTANT) -> "Germ":
        return self * self.like([(order, sympy.sympify(factor, strict=True))])

    def leading(self, reach: arb | None = None) -> Bound:
        """The whole germ as one order times a ball, on (0, reach]."""
        bounds = self.bounds
        return (
            _merged(bounds, self.reach if reach is None else reach) if bounds else (CONSTANT, ZERO)
        )

    def up_to(self, reach: arb) -> arb:
        """The range on (0, reach]."""
        return add(ZERO, *(multiply(c, order.up_to(reach)) for order, c in self.bounds))

    def at(self, x: arb) -> arb:
        """The range on a ball within (0, reach]."""
        return add(ZERO, *(multiply(c, order.at(x)) for order, c in self.bounds))

    def limit(self) -> sympy.Expr | None:
        """The limit at 0, which may be infinite; None if the germ does not settle it."""
        if not self.bounds or self.bounds[0][0] > CONSTANT:
            return sympy.S.Zero
        order, coefficient = self.bounds[0]
        if order == CONSTANT:
            return self.terms[0][1] if self.terms else None
        return sympy.oo if coefficient > 0 else -sympy.oo if coefficient < 0 else None

    def integrable(self) -> bool | None:
        """Whether the integral from 0 converges."""
        if not self.bounds or _converges(self.bounds[0][0]):
            return True
        return None if self.bounds[0][1].contains(0) else False

    def antiderivative(self) -> "Germ":
        """An antiderivative: the integral from 0 when that converges."""
        terms: list[Term] = []
        loose = [self.rest] if self.rest else []
        for (p, decay), c in self.terms:
            if p == -1 and decay != 1:
                terms.append((Order(0, decay - 1), c / sympy.Rational(decay - 1)))
            elif decay <= 0 and decay == int(decay):
                for q in range(int(-decay), -1, -1):  # by parts
                    c /= sympy.Rational(p + 1)
                    terms.append((Order(p + 1, -q), c))
                    c *= q
            else:
                loose.append((Order(p, decay), _enclosed(c)))
        return self.like(terms, [self._integrated(*bound) for bound in loose])

    def _integrated(self, order: Order, c: arb) -> Bound:
        """The integral of a bounded term from 0 if that converges, and otherwise from the reach."""
        p, decay = order
        if decay and (p != -1 or decay == 1):
            # Trade the logarithm for a little of the power.
            slack = min(Fraction(1, 4), abs(Fraction(p + 1)) / 2 or Fraction(1, 4))
            c = multiply(c, Order(slack, decay).up_to(self.reach))
            return self._integrated(Order(p - slack), c)
        result = Order(0, decay - 1) if p == -1 else Order(p + 1)
        c = multiply(c, 1 / _ball(decay - 1 if p == -1 else p + 1))
        return result, c if _converges(order) else hull(ZERO, c)


def power(x: arb, exponent: Fraction | int) -> arb:
    return rational_power(x, exponent.numerator, exponent.denominator)


def _ball(number: Fraction | int) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _converges(order: Order) -> bool:
    return order > Order(-1, 1)


def _merged(bounds: Sequence[Bound], reach: arb) -> Bound:
    first = min(order for order, _ in bounds)
    inverse = first.raised(-1)
    return first, add(*(multiply(c, order.times(inverse).up_to(reach)) for order, c in bounds))


def _enclosed(coefficient: sympy.Expr) -> arb:
    return _enclosed_at(coefficient, ctx.prec)


@lru_cache(maxsize=4096)
def _enclosed_at(coefficient: sympy.Expr, bits: int) -> arb:
    with precision(bits):
        value = constant(coefficient)()
    if not value.is_finite():
        raise Unexpandable
    return value
