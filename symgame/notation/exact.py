"""Exact real constants from numbers as users give them."""

from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation.names import about, quoted
from symgame.notation.parsing import parse


def exact(x: Any, what: str = "value") -> sympy.Expr:
    """Return ``x`` as an exact, finite, real SymPy constant.

    A float means the decimal it prints as, and an mpf keeps all its bits. Text is a formula
    without names. ``what`` begins the message of the `InputError` for anything else.

    >>> exact(0.05), exact("1/150"), exact("pi/2")
    (1/20, 1/150, pi/2)
    """
    with about(what):
        value = parse(x, strict=True)
        if not is_real_number(value):
            raise InputError(f"expected a finite real number, not {quoted(x)}")
    return value


def is_real_number(value: sympy.Expr) -> bool:
    """Whether ``value`` is a finite real constant."""
    if value.is_Rational:
        return True
    if not value.is_number or value.has(sympy.nan, sympy.zoo, sympy.AccumBounds):
        return False
    return bool(value.evalf(15).is_real)
