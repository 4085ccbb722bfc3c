"""How much work an expression makes. Nothing can stop SymPy, so work is sized up before it starts.

A step of the prover is about a ten-thousandth of a second of processor time.
"""

from functools import lru_cache
from math import comb, prod
from typing import Any

import sympy as sp

from symgame.evaluation.to_ball import ball, precision
from symgame.notation.decimals import formed, hide
from symgame.notation.sizes import bits
from symgame.runtime.effort import step

MOST_EXACT_BITS = 200_000
# SymPy tries to factor a number before it takes a root.
_MOST_ROOT_BITS = 2_000
_MOST_ARGUMENT_BITS = 1_000
_MOST_TERMS = 2_000
_LARGEST_DEGREE = 64
_LARGEST_FACTORIAL = 1_000


class TooLarge(ArithmeticError):
    """The exact result would take too long to form."""


@lru_cache(maxsize=8192)
def weight(expr: sp.Basic) -> int:
    """The operations in an expression. A long number counts as several."""
    if expr.is_Rational:
        return 1 + bits(expr) // 256
    return 1 + sum(map(weight, expr.args))


def built(operation: Any, *args: Any) -> Any:
    """``operation(*args)``, unless SymPy would work out a huge number for it."""
    if operation is sp.Pow or (isinstance(operation, sp.FunctionClass) and operation is not sp.log):
        _check_argument(args[-1])
    if operation is sp.Pow:
        _check_power(args[0], hide(args[1]))
    elif operation is sp.exp:
        check_logarithms(hide(args[0]))
    elif _is_special(operation) and any(
        arg.is_Rational and abs(arg) > _LARGEST_FACTORIAL for arg in args
    ):
        raise TooLarge("a special function is taken at too large a number")
    return formed(operation, *args)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return built(sp.Pow, base, exponent)


def check_logarithms(expr: sp.Expr) -> None:
    """Refuse an expression in which turning k*log(u) into log(u**k) makes a huge number."""
    for product in expr.atoms(sp.Mul):
        for factor in product.args:
            if isinstance(factor, sp.log):
                _check_power(factor.args[0], product.as_coeff_Mul()[0])


def multiplied_out(expr: sp.Expr) -> sp.Expr:
    """``expr`` with its products of sums expanded."""
    terms = _terms(expr, powers=False)
    if terms > _MOST_TERMS:
        raise TooLarge("there are too many terms to expand")
    step(terms)
    return sp.expand_mul(expr)


def is_small_polynomial(expr: sp.Expr) -> bool:
    """Whether ``expr``, with its powers expanded too, has few terms and a low degree."""
    return _terms(expr, powers=True) <= _MOST_TERMS // 10 and bits(expr) <= _MOST_ROOT_BITS // 2


def _terms(expr: sp.Basic, powers: bool) -> int:
    """A bound on the terms that expanding makes, here or inside any function."""
    parts = [_terms(part, powers) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return sum(parts) if expr.is_Add else prod(parts)
    if powers and (expr.is_Pow or isinstance(expr, sp.exp)):
        degree = max((abs(r.p) for r in expr.exp.atoms(sp.Rational)), default=1)
        if degree > _LARGEST_DEGREE:
            return _MOST_TERMS + 1
        parts.append(comb(parts[0] + degree - 1, degree))
    most = max(parts, default=1)
    return most if powers or most > _MOST_TERMS else 1


def _check_argument(argument: sp.Basic) -> None:
    """SymPy finds every digit of u before the point, to learn the sign of sin(u) or exp(u) - 1."""
    is_constant = isinstance(argument, sp.Expr) and argument.args and argument.is_number
    if is_constant and not argument.has(sp.Integral, sp.Lambda):
        # With fewer bits, Arb gives no bound on exp(u) for a u that passed this check.
        with precision(_MOST_ARGUMENT_BITS // 2 + 64):
            size = abs(ball(argument))
            if size.is_finite() and size.upper() > 2**_MOST_ARGUMENT_BITS:
                raise TooLarge("a function is taken at too large a number")


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if not exponent.is_Rational:
        if base is sp.E or isinstance(base, sp.exp):
            check_logarithms(base.as_base_exp()[1] * exponent)
        return
    for factor in sp.Mul.make_args(base):
        if factor.is_Rational and abs(factor) not in (0, 1):
            # To tidy 24**(p/q), SymPy forms 3**p.
            size = bits(factor) * max(abs(exponent.p), exponent.q)
            if size > MOST_EXACT_BITS or (exponent.q > 1 and bits(factor) > _MOST_ROOT_BITS):
                raise TooLarge("an exact power would have too many digits")
        elif factor.is_Pow:
            _check_power(factor.base, factor.exp * exponent)


def _is_special(operation: Any) -> bool:
    """Whether SymPy expands the function, term by term, at a whole number."""
    families = ("gamma_functions", "factorials", "numbers", "zeta_functions", "polynomials")
    return isinstance(operation, sp.FunctionClass) and str(operation.__module__).endswith(families)
