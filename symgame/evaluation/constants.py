"""Exact real constants: their enclosures, their signs, and simple numbers near them."""

from fractions import Fraction
from math import ceil, floor

import sympy as sp
from flint import arb

from symgame.evaluation import to_ball as balls
from symgame.evaluation.workload import weight
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled


def enclose(constant: sp.Expr, bits: int = 128) -> arb:
    with balls.precision(bits):
        return balls.ball(constant)


def fraction(exact: arb) -> Fraction:
    mantissa, exponent = exact.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def ball_signs(value: arb) -> frozenset[int] | None:
    """The signs in a ball, or None when it is not finite."""
    if not value.is_finite():
        return None
    possible = {-1: not value >= 0, 0: value.contains(0), 1: not value <= 0}
    return frozenset(sign for sign, occurs in possible.items() if occurs)


@recalled
def constant_sign(constant: sp.Expr) -> int | None:
    """The sign of a constant, or None if it has no real value or is too near 0 to tell."""
    step(2 + weight(constant))
    return balls.sign(constant)


def is_less(first: sp.Expr, second: sp.Expr) -> bool:
    return constant_sign(second - first) == 1


def rational_bounds(constant: sp.Expr, bits: int = 80) -> tuple[sp.Rational, sp.Rational] | None:
    """Rational numbers on either side of a constant of moderate size."""
    with balls.precision(bits):
        value = balls.ball(constant)
        if not (value.is_finite() and abs(value) < arb(2) ** (8 * bits)):
            return None
        value += arb(0, arb(2) ** (-8 * bits))
        return sp.Rational(fraction(value.lower())), sp.Rational(fraction(value.upper()))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction in [low, high] with the least denominator, and then the least size."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest_between(-high, -low)
    wholes: list[sp.Expr] = []
    while ceil(low) > high:
        step(len(wholes) % 64 == 63)
        wholes.append(floor(low))
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    value = Fraction(ceil(low))
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value
