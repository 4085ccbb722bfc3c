"""Build SymPy expressions without ever starting a computation that would not end.

SymPy works out ``9**9**9`` the moment it is written, in one C call that nothing can stop.
So each operation is sized up before it is made, and its result after.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation import input_limits as limits
from symgame.notation.decimals import formed
from symgame.notation.rationals import MAX_BITS, TOO_MANY_DIGITS
from symgame.notation.sizes import bits, depth, operations
from symgame.notation.substitution import put

_MAX_GROWTH = 10 * limits.MAX_EXPONENT
_MAX_FACTORIAL = 1_000
_LARGEST = sympy.Float(10) ** limits.MAX_NUMBER_DIGITS
_LARGEST_ARGUMENT = sympy.Float(10) ** (3 * limits.MAX_MAGNITUDE)
_BIG_EXPONENT = f"an exponent here is larger than {limits.MAX_EXPONENT:,}, the limit"
# Functions that SymPy does not expand, term by term, at a large whole number.
_CHEAP = ("sympy.functions.elementary", "sympy.core", "sympy.logic", "symgame")
_CHEAP_SPECIAL = (sympy.erf, sympy.erfc, sympy.erfi, sympy.Ei, sympy.Heaviside)


def build(operation: Any, *args: Any) -> Any:
    """Return ``operation(*args)``, or raise `InputError` if that is beyond the limits.

    >>> build(sympy.Pow, sympy.S(2), sympy.S(10))
    1024
    """
    if operation is sympy.Pow and args[0] is sympy.E:
        operation, args = sympy.exp, args[1:]
    if operation is sympy.Pow:
        _check_power(*args)
    else:
        _check_arguments(operation, args)
    result = formed(operation, *args)
    _growth(result)
    return result


def substitute(expr: Any, values: Mapping[Any, Any]) -> Any:
    """`put`, kept within the limits."""
    return put(expr, values, build)


def _check_power(base: sympy.Expr, exponent: sympy.Expr) -> None:
    if isinstance(base, sympy.exp):
        _check_arguments(sympy.exp, (base.exp * exponent,))
        return
    reach = _reach(exponent)
    if reach > limits.MAX_EXPONENT:
        raise InputError(_BIG_EXPONENT)
    if reach * _growth(base) > _MAX_GROWTH:
        raise InputError(TOO_MANY_DIGITS)


def _check_arguments(operation: Any, args: tuple[Any, ...]) -> None:
    if operation is sympy.Mul and sum(map(_growth, args)) > _MAX_GROWTH:
        raise InputError(TOO_MANY_DIGITS)
    if not isinstance(operation, sympy.FunctionClass):
        return
    cheap = (operation.__module__ or "symgame").startswith(_CHEAP) or operation in _CHEAP_SPECIAL
    for arg in args:
        if not cheap and _magnitude(arg) > _MAX_FACTORIAL:
            raise InputError(f"{operation} takes numbers up to {_MAX_FACTORIAL:,}, the limit")
        if operation is not sympy.log and _magnitude(arg) > _LARGEST_ARGUMENT:
            raise InputError(TOO_MANY_DIGITS)
    if operation is sympy.exp:
        # SymPy turns exp(k*log(x)) into x**k.
        for product in args[0].atoms(sympy.Mul):
            for factor in product.args:
                if isinstance(factor, sympy.log):
                    _check_power(factor.args[0], product / factor)


def _magnitude(expr: Any) -> sympy.Expr:
    """The rough absolute value of a finite constant; 0 for anything else."""
    if not isinstance(expr, sympy.Expr) or not expr.is_number or expr.has(sympy.Integral):
        return sympy.S.Zero
    value = abs(expr if expr.is_Rational else expr.evalf(5))
    return value if value.is_Number and value.is_finite else sympy.S.Zero


def _reach(exponent: sympy.Expr) -> float:
    """The largest number that expanding would split off an exponent."""
    if exponent.is_number:
        parts = [exponent, *sympy.Add.make_args(exponent)]
    else:
        symbols = exponent.free_symbols
        terms = sympy.Add.make_args(exponent)
        parts = [term.as_independent(*symbols, as_Add=False)[0] for term in terms]
    return max(float(_magnitude(part)) for part in parts)


@lru_cache(maxsize=4096)
def _growth(expr: Any) -> float:
    """The digits of the exact value when each symbol is a one-digit number.

    An expression that is beyond any of the limits is refused.
    """
    if getattr(expr, "is_Rational", False):
        if bits(expr) > MAX_BITS:
            raise InputError(TOO_MANY_DIGITS)
        return math.log10(max(abs(expr.p), expr.q))
    parts = [_growth(arg) for arg in getattr(expr, "args", ())]
    if not parts:
        return 1
    growth = sum(parts) if expr.is_Mul else max(parts)
    if expr.is_Pow:
        reach = _reach(expr.exp)
        growth = parts[0] * max(1, reach)
        if reach > limits.MAX_EXPONENT or growth > _MAX_GROWTH:
            raise InputError(_BIG_EXPONENT)
    if depth(expr) > limits.MAX_DEPTH:
        raise InputError(f"the formula is {limits.TOO_DEEP}")
    if operations(expr) > limits.MAX_OPERATIONS:
        most = f"{limits.MAX_OPERATIONS:,}"
        raise InputError(f"the formula is too large: the limit is {most} operations")
    if (expr.is_Pow or expr.is_Function) and _magnitude(expr) > _LARGEST:
        raise InputError(TOO_MANY_DIGITS)
    return growth
