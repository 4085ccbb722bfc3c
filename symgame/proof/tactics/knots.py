"""Where to cut an interval: simple fractions near given places."""

from fractions import Fraction
from math import floor

import sympy as sp

from symgame.evaluation.constants import enclose, fraction, simplest_between
from symgame.runtime.effort import step


def approximation(constant: sp.Expr, bits: int) -> Fraction:
    """A fraction within 2**-bits of a constant."""
    if constant.is_Rational:
        return Fraction(constant.p, constant.q)
    extra = 32
    while not (value := enclose(constant, bits + extra)).rad() * 2**bits < 1:
        step(extra // 32)
        extra *= 2
    return fraction(value)


def middle_of(low: sp.Expr | None, high: sp.Expr | None) -> Fraction:
    """A simple fraction well inside an interval that does not hold 0. None is an infinite end."""
    if low is None or high is None:
        end, direction = (high, -1) if low is None else (low, 1)
        return Fraction(direction * (floor(abs(approximation(end, 8)) + Fraction(1, 2)) + 1))
    bits = 16
    while approximation(high, bits) - approximation(low, bits) < Fraction(16, 2**bits):
        step(bits // 16)
        bits *= 2
    start, stop = approximation(low, bits), approximation(high, bits)
    return simplest_between((2 * start + stop) / 3, (start + 2 * stop) / 3)


def halfway(start: Fraction, end: Fraction, origin: Fraction) -> tuple[Fraction, bool]:
    """Where to cut a cell, and whether that is its plain midpoint."""
    near, far = sorted((abs(start - origin), abs(end - origin)))
    if far <= 8 * near:
        return (start + end) / 2, True
    offset = near * 2 ** (floor(far / near).bit_length() // 2)
    return origin + (offset if start > origin else -offset), False
