"""Balls around exact constants, and their signs."""

from typing import Any

import sympy
from flint import arb

from symgame.algebra.budget import OutOfTime, within
from symgame.algebra.decimals import reveal
from symgame.algebra.enclose.basics import precision
from symgame.algebra.enclose.real import Real

_SIMPLIFY_SECONDS = 1.0


def ball(number: Any) -> arb:
    """A ball around an exact real constant, an mpf or a float, at the current precision."""
    if isinstance(number, arb):
        return number
    if hasattr(number, "_mpf_") and not isinstance(number, sympy.Basic):
        negative, mantissa, exponent, _ = number._mpf_
        if exponent and not mantissa:
            return arb.nan()
        return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))
    return Real(number, ())()


def sign(constant: Any) -> int | None:
    """The sign of a real constant, or None if neither Arb nor algebra can tell.

    >>> sign(sympy.pi - sympy.Rational(355, 113)), sign(sympy.log(6) - sympy.log(2) - sympy.log(3))
    (-1, 0)
    """
    constant = reveal(sympy.sympify(constant, strict=True))
    if constant.is_Rational or constant in (sympy.oo, -sympy.oo):
        return int(sympy.sign(constant))
    if constant.free_symbols:
        return None
    value = Real(constant, ())
    for bits in (64, 256) if constant.has(sympy.Integral) else (64, 256, 4096, 16384):
        with precision(bits):
            x = value()
        if x.is_finite() and (x.is_zero() or not x.contains(0)):
            return int(x > 0) - int(x < 0)
        if bits == 256 and x.is_finite() and _vanishes(constant):
            return 0
    return None


def _vanishes(constant: sympy.Expr) -> bool:
    def simplest() -> sympy.Expr:
        expanded = sympy.expand(sympy.expand_log(constant, factor=True))
        return expanded if expanded == 0 else sympy.simplify(expanded, doit=False)

    try:
        return bool(within(_SIMPLIFY_SECONDS, simplest) == 0)
    except OutOfTime:
        return False
