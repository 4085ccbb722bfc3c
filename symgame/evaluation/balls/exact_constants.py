"""Balls around exact constants, and their signs."""

from functools import partial
from typing import Any

import sympy
from flint import arb

from symgame.evaluation.balls.basics import precision
from symgame.evaluation.balls.real import Real
from symgame.notation.decimals import hide, reveal
from symgame.notation.sizes import stays_small
from symgame.runtime.effort import GaveUp, remembered
from symgame.runtime.worker import attempt, isolated

_LARGEST_PRIME = 2**15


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
    last = 256 if constant.has(sympy.Integral) else 2048
    for bits in (64, 256) if last == 256 else (64, 256, last, 16384):
        with precision(bits):
            x = value()
        if x.is_finite() and (x.is_zero() or not x.contains(0)):
            return int(x > 0) - int(x < 0)
        if bits == last and x.is_finite() and vanishes(constant):
            return 0
    return None


@remembered(256)
def vanishes(constant: sympy.Expr) -> bool:
    """Whether algebra shows that a constant is 0."""
    constant = reveal(constant)
    try:
        expanded = _expanded(constant) if stays_small(constant) else isolated(_expanded, constant)
        if (expanded := reveal(expanded)) == 0:
            return True
        simplest = attempt(partial(sympy.simplify, doit=False), hide(expanded))
    except GaveUp:
        return False
    return simplest is not None and bool(reveal(simplest) == 0)


def _expanded(constant: sympy.Expr) -> sympy.Expr:
    return sympy.expand(sympy.expand_log(constant).replace(sympy.log, _log_by_factors))


def _log_by_factors(x: sympy.Expr) -> sympy.Expr:
    if not (x.is_Rational and x > 0):
        return sympy.log(x)
    factors = x.factors(limit=_LARGEST_PRIME, use_rho=False, use_pm1=False)
    return sympy.Add(*(count * sympy.log(factor) for factor, count in factors.items()))
