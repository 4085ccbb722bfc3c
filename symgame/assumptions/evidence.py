"""Balls and exact constants as evidence."""

import sympy
from flint import arb

from symgame.evaluation.to_ball import ball, precision
from symgame.notation.digits import Digits
from symgame.notation.text import text

SHOWN_DIGITS = 15
SHOWN_BITS = 80
_DIGITS_PER_BIT = 0.30102


def right_digits(x: arb, most: int) -> Digits:
    """The midpoint of a finite ball, with as many digits as its radius allows."""
    known = most if x.is_exact() else int((x.rel_accuracy_bits() - 3) * _DIGITS_PER_BIT)
    return Digits(x, max(1, min(most, known)))


def decimal(x: arb | sympy.Expr) -> str:
    """A number with only its right digits, ``inf``, or a range if not one digit is known."""
    if x is sympy.oo or x is sympy.S.NegativeInfinity:
        return "inf" if x > 0 else "-inf"
    with precision(2 * SHOWN_BITS):
        value = ball(x)
        if not value.is_finite():
            return "unknown"
        if value.is_exact() or value.rel_accuracy_bits() > 8:
            return str(right_digits(value, SHOWN_DIGITS))
        wider = value + arb(0, value.abs_upper() / 100)
        return f"between {Digits(wider.lower(), 3)} and {Digits(wider.upper(), 3)}"


def with_formula(key: str, value: arb | sympy.Expr, exact: sympy.Expr | None) -> dict[str, str]:
    """Evidence for a number, and for its closed form if there is a short one."""
    short = exact is not None and exact.is_finite and not exact.has(sympy.Integral)
    if short and len(formula := text(exact)) < 80:
        return {key: decimal(value), f"{key}_exact": formula}
    return {key: decimal(value)}
