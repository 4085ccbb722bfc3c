"""Signs of exact constants, and how a constant is written in a message."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy

from symgame.evaluation.to_ball import ball, precision, to_ball
from symgame.notation.decimals import hide, reveal
from symgame.notation.names import quoted
from symgame.notation.text import text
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


def decimal(value: sympy.Expr) -> str | None:
    """``value`` as a decimal of up to 40 places, if it is exactly one."""
    if not value.is_Rational or 10**40 % value.q:
        return None
    places = next(count for count in range(41) if 10**count % value.q == 0)
    return f"{Decimal(f'{value.p * 10**places // value.q}e-{places}'):g}"


def written(expr: sympy.Expr) -> str:
    """A formula for a message, cut short if it is long."""
    return quoted(text(expr))[1:-1]


def shown(value: sympy.Expr) -> str:
    """A short decimal if it is exact, else a short formula, else six digits.

    >>> shown(sympy.Rational(35, 4)), shown(sympy.Rational(1, 150))
    ('8.75', '1/150')
    """
    short = decimal(value) or written(value)
    return short if value.free_symbols or len(short) <= 34 else f"about {value.evalf(6)}"
