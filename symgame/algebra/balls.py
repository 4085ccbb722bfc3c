"""Rigorous evaluation of SymPy expressions on Arb balls.

A result holds the true value for every point of the input balls. Where the expression is not
real and finite at all of them, or cannot be bounded, the result is not finite.
"""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from flint import arb, arb_series, ctx

from symgame.algebra.budget import OutOfTime, within
from symgame.algebra.enclose.basics import hull, precision, rational
from symgame.algebra.enclose.real import Real
from symgame.algebra.enclose.series import Series

__all__ = ["ball", "hull", "precision", "rational", "sign", "to_ball", "to_series"]

_SIMPLIFY_SECONDS = 1.0


def to_ball(expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> Callable[..., arb]:
    """Compile ``expr`` to a function of balls, which works at the precision of each call.

    >>> x = sympy.Symbol("x")
    >>> with precision(64):
    ...     to_ball(sympy.Integral(sympy.sqrt(x), (x, 1, x)), [x])(arb(4)).str(12, radius=False)
    '4.66666666667'
    """
    return Real(expr, args)


def to_series(expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> Callable[..., arb_series]:
    """Compile ``expr`` to a function of power series, as long as the shortest of them.

    Every coefficient is nan unless ``expr`` is smooth at each point of the constant terms.

    >>> x = sympy.Symbol("x")
    >>> float(to_series(sympy.log(x), [x])(arb_series([2, 1], prec=3))[2])
    -0.125
    """
    program = Series(expr, args)

    def evaluate(*inputs: arb_series) -> arb_series:
        terms = min((s.prec for s in inputs), default=ctx.cap)
        with precision(ctx.prec, terms):
            return program(*(arb_series(s.coeffs()[:terms]) for s in inputs))

    return evaluate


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
    constant = sympy.sympify(constant, strict=True)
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
