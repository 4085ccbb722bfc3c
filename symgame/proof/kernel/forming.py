"""SymPy's automatic simplification, kept from taking a value away.

A goal counts as true where it has no value, so a simpler form must have one wherever the first
had. SymPy's forms are equal as complex functions, which is not enough.
"""

from typing import Any

import sympy as sp

from symgame.evaluation.workload import built
from symgame.notation.decimals import formed, reveal

_COMPLEX = (sp.re, sp.im, sp.arg, sp.atan2, sp.conjugate)
_PARTIAL = (sp.Pow, sp.gamma, sp.log)


def rebuilt(operation: Any, *args: Any) -> Any:
    """``operation(*args)``, in a form that has a real value wherever that has one.

    >>> x, y = sp.symbols("x y", real=True)
    >>> sp.sqrt(x**2 * y), rebuilt(sp.Pow, x**2 * y, sp.S.Half)
    (sqrt(y)*Abs(x), Abs(x)*sqrt(Abs(y)))
    """
    if operation is sp.Pow and (doubtful := doubtful_factors(*args)):
        others = [factor for factor in args[0].args if factor not in doubtful]
        args = (sp.Mul(*others, rebuilt(sp.Abs, sp.Mul(*doubtful))), args[1])
    result = built(operation, *args)
    if not isinstance(operation, sp.FunctionClass) or result.args == args:
        return result
    # SymPy writes abs(exp(sqrt(x))) with atan2(0, x), and besselj(1/2, -x) with sqrt(x)/sqrt(-x).
    is_elementary = str(operation.__module__).startswith("sympy.functions.elementary")
    kinds = _COMPLEX if is_elementary else _COMPLEX + _PARTIAL
    new = result.atoms(*kinds) - sp.Tuple(*args).atoms(*kinds)
    is_narrower = any(term.free_symbols and not term.is_polynomial() for term in new)
    return formed(operation, *args, evaluate=False) if is_narrower else result


def doubtful_factors(base: sp.Expr, exponent: sp.Expr) -> list[sp.Expr]:
    """The factors under a root that may be negative, because another may be 0."""
    if not (base.is_Mul and (power := reveal(exponent)).is_Rational and power.q > 1 and power > 0):
        return []
    safe = [factor for factor in base.args if factor.is_extended_nonnegative]
    if all(factor.is_extended_positive for factor in safe):
        return []
    return [factor for factor in base.args if factor not in safe]
