"""How a constant or a formula is written in a message."""

from decimal import Decimal

import sympy

from symgame.notation.names import quoted
from symgame.notation.text import text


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
