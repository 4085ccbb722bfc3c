"""Formulas with an argument fixed at an end of its range, where parts may have only a limit."""

from collections.abc import Mapping

import sympy as sp

from symgame.evaluation.estimates.limits import with_limits_of_parts
from symgame.evaluation.floats.python_code import OPAQUE
from symgame.notation.substitution import put


def at_ends(expr: sp.Expr, ends: Mapping[sp.Symbol, tuple[sp.Expr, int]]) -> sp.Expr | None:
    """``expr`` with each symbol at its end, from the given side; None if it has no such form.

    A part that holds only that symbol takes its limit, inside integrals too: it stands for a
    function's value at the end.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> at_ends(y + x * y * sp.log(x), {x: (sp.S.Zero, 1)})
    y
    >>> print(at_ends(x * sp.log(x) * sp.log(y / x), {x: (sp.S.Zero, 1)}))
    None
    """
    values = {symbol: end for symbol, (end, _) in ends.items()}

    def named(part: sp.Basic, symbol: sp.Symbol) -> sp.Basic:
        if symbol not in part.free_symbols:
            return part
        if _is_own(part, symbol):
            limit = with_limits_of_parts(part, symbol, *ends[symbol])
            if not limit.is_number:
                return part
            values[name := sp.Dummy(real=True)] = limit
            return name
        args = part.args
        if part.is_Add or part.is_Mul:
            own = [arg for arg in args if _is_own(arg, symbol)]
            args = (part.func(*own), *(arg for arg in args if arg not in own))
        new = tuple(named(arg, symbol) for arg in args)
        return part if new == args else part.func(*new)

    if not (plain := put(expr, values)).has(sp.nan, sp.zoo):
        return plain
    for symbol in ends:
        expr = named(expr, symbol)
    # All at once, so that 0 * inf is nan and not 0.
    result = put(expr, values)
    return None if result.has(sp.nan, sp.zoo) else result


def _is_own(part: sp.Basic, symbol: sp.Symbol) -> bool:
    alone = isinstance(part, sp.Expr) and part.free_symbols == {symbol}
    return alone and not part.has(*OPAQUE, sp.Piecewise)
