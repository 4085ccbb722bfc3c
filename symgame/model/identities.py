"""What only algebra can show about a model's formulas."""

from collections.abc import Callable
from typing import Any

import sympy

from symgame.evaluation.to_ball import ball, precision, to_ball
from symgame.notation.decimals import hide, reveal
from symgame.runtime.effort import GaveUp
from symgame.runtime.worker import attempt

_TRIAL = sympy.Rational(37, 101)


def is_zero(expr: sympy.Expr) -> bool:
    """Whether ``expr`` can be shown to be 0 for every value of its symbols."""
    if expr.is_zero is not None:
        return bool(expr.is_zero)
    symbols = sorted(expr.free_symbols, key=str)
    with precision(128):
        trial = to_ball(expr, symbols)(*(ball(_TRIAL * (k + 1)) for k in range(len(symbols))))
        if trial > 0 or trial < 0:
            return False
    simplest = ask_sympy(sympy.simplify, expr)
    return simplest is not None and bool(simplest == 0)


def ask_sympy(function: Callable[..., sympy.Basic], *args: sympy.Basic) -> Any:
    """The result of an open-ended call, or None if SymPy finds none."""
    try:
        found = attempt(function, *map(hide, args))
    except GaveUp:
        return None
    return None if found is None else reveal(found)
