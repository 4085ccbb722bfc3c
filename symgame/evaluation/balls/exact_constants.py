"""Balls around exact constants, and their signs."""

from functools import partial
from typing import Any

import sympy
from flint import arb, ctx, fmpq_poly
from mpmath import libmp

from symgame.evaluation.balls.basics import ZERO, accurate, attempts, precision, side, to_mpf
from symgame.evaluation.balls.real import Real
from symgame.evaluation.nodes import OPAQUE
from symgame.notation.decimals import hide, reveal
from symgame.notation.sizes import stays_small
from symgame.runtime.effort import GaveUp, remembered, step
from symgame.runtime.worker import attempt, isolated

_LARGEST_PRIME = 2**15


def ball(number: Any) -> arb:
    """A ball around an exact real constant, an mpf or a float, at the current precision."""
    if isinstance(number, arb):
        return number
    if hasattr(number, "_mpf_") and not isinstance(number, sympy.Basic):
        negative, mantissa, exponent, _ = number._mpf_
        if exponent and not mantissa:
            return arb(libmp.to_float(number._mpf_))
        return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))
    return Real(number, ())()


def sign(constant: Any, kind: type[Real] = Real) -> int | None:
    """The sign of a real constant, or None if neither Arb nor algebra can tell.

    With symbols in it, the sign that their assumptions make evident for every value.

    >>> sign(sympy.pi - sympy.Rational(355, 113)), sign(sympy.log(6) - sympy.log(2) - sympy.log(3))
    (-1, 0)
    """
    constant = reveal(sympy.sympify(constant, strict=True))
    if constant.is_Rational or constant in (sympy.oo, -sympy.oo):
        return int(sympy.sign(constant))
    if constant.free_symbols:
        return 1 if constant.is_extended_positive else -1 if constant.is_extended_negative else None
    x = settled(constant, 1, kind, 256 if constant.has(sympy.Integral) else 16384)
    if x.is_finite():
        return 0 if x.is_zero() else side(x) or None
    return 0 if _is_zero_at_root(constant) else None


def settled(constant: sympy.Expr, bits: int, kind: type[Real], most: int) -> arb:
    """A constant to ``bits`` of its size, or exactly 0; failing that, the last ball found.

    The precision rises up to ``most`` bits, and algebra is asked once a zero is likely.
    """
    slow = constant.has(*OPAQUE)
    # Nearness to a zero can cost a few times the bits it takes to write the numbers down.
    size = max((x.q.bit_length() for x in constant.atoms(sympy.Rational)), default=0)
    patience = max(256 if slow else 2048, 2 * bits, 3 * size)
    program, asked = kind(constant, ()), False
    for x, used in attempts(lambda: (program(), ctx.prec), bits + 63, most):
        if accurate(x, bits):
            return x
        if used >= patience and x.contains(0) and x.is_finite() and not asked:
            asked = True
            if vanishes(constant):
                return ZERO
        if slow and used >= 4 * patience and not x.is_finite():
            break
    return ZERO if not asked and x.is_finite() and x.contains(0) and vanishes(constant) else x


def as_float(constant: sympy.Expr, bits: int) -> sympy.Float | None:
    """SymPy's number for a constant, from balls alone: algebra would ask for its value again."""
    for x in attempts(Real(constant, ()), bits + 32, 4096 + bits):
        if accurate(x, bits):
            return sympy.Float(to_mpf(x, bits), precision=bits)
    return None


@remembered(256)
def vanishes(constant: sympy.Expr) -> bool:
    """Whether algebra shows that a constant is 0."""
    constant = reveal(constant)
    if constant.has(sympy.atan) and stays_small(constant) and _is_zero_angle(constant):
        return True
    try:
        expanded = _expanded(constant) if stays_small(constant) else isolated(_expanded, constant)
        if (expanded := reveal(expanded)) == 0:
            return True
        simplest = attempt(partial(sympy.simplify, doit=False), hide(expanded))
    except GaveUp:
        return False
    return simplest is not None and bool(reveal(simplest) == 0)


def _is_zero_at_root(constant: sympy.Expr) -> bool:
    """Whether it is a polynomial in one root of another, which divides it."""
    if len(roots := constant.atoms(sympy.CRootOf)) != 1:
        return False
    (root,) = roots
    x = root.poly.gen
    form = constant.xreplace({root: x})
    return bool(form.is_polynomial(x) and stays_small(form) and sympy.rem(form, root.expr, x) == 0)


def _is_zero_angle(constant: sympy.Expr) -> bool:
    """Whether a sum of arctangents and pi is 0: a tiny angle is, if it points along the axis."""
    angles = constant.subs(sympy.pi, 4 * sympy.atan(1, evaluate=False))
    whole = sympy.expand_mul(angles).primitive()[1]
    direction, i_squared_plus_one = fmpq_poly([1]), fmpq_poly([1, 0, 1])
    for term in sympy.Add.make_args(whole):
        turns, angle = term.as_coeff_Mul()
        is_rational_angle = isinstance(angle, sympy.atan) and angle.args[0].is_Rational
        if not (is_rational_angle and turns.is_Integer and abs(turns) < 1000):
            return False
        slope = sympy.sign(turns) * angle.args[0]
        for _ in range(int(abs(turns))):
            step()
            direction = direction * fmpq_poly([slope.q, slope.p]) % i_squared_plus_one
    with precision(128):
        return bool(abs(ball(whole)) < 1 and direction[1] == 0)


def _expanded(constant: sympy.Expr) -> sympy.Expr:
    return sympy.expand(sympy.expand_log(constant).replace(sympy.log, _log_by_factors))


def _log_by_factors(x: sympy.Expr) -> sympy.Expr:
    if not (x.is_Rational and x > 0):
        return sympy.log(x)
    factors = x.factors(limit=_LARGEST_PRIME, use_rho=False, use_pm1=False)
    return sympy.Add(*(count * sympy.log(factor) for factor, count in factors.items()))
