"""Formulas with an argument fixed at an end of its range, where parts may have only a limit."""

from collections.abc import Mapping

import sympy as sp

from symgame.evaluation.limits import limit
from symgame.evaluation.nodes import OPAQUE
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered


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
            value = with_limits_of_parts(part, symbol, *ends[symbol])
            if not value.is_number:
                return part
            values[name := sp.Dummy(real=True)] = value
            return name
        args = part.args
        if part.is_Add or part.is_Mul:
            own = [arg for arg in args if _is_own(arg, symbol)]
            args = (part.func(*own), *(arg for arg in args if arg not in own))
        new = tuple(named(arg, symbol) for arg in args)
        return part if new == args else part.func(*new)

    endless = any(end.is_infinite for end in values.values())
    if not _is_lost(plain := put(expr, values), endless):
        return plain
    for symbol in ends:
        expr = named(expr, symbol)
    # All at once, so that 0 * inf is nan and not 0.
    result = put(expr, values)
    return None if _is_lost(result, endless) else result


@remembered(256)
def with_limits_of_parts(expr: sp.Expr, symbol: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr:
    """``expr`` at an end, with parts such as x log(x) that hold no other symbol at their limits.

    The other symbols stay free, so one limit serves every value of theirs.
    """
    if symbol not in expr.free_symbols or isinstance(expr, (*OPAQUE, sp.Piecewise, sp.Tuple)):
        return expr
    if _is_own(expr, symbol):
        if not _is_lost(put(expr, {symbol: end}), end.is_infinite):
            return expr
        value = limit(expr, symbol, end, side)
        return value if value is not None and value.is_finite else expr
    args = expr.args
    if expr.is_Add or expr.is_Mul:
        own = [a for a in args if _is_own(a, symbol)]
        args = (expr.func(*own), *(a for a in args if a not in own))
    settled = tuple(with_limits_of_parts(arg, symbol, end, side) for arg in args)
    # Unevaluated, so that a limit of 0 does not absorb a factor that is infinite.
    return expr if settled == args else expr.func(*settled, evaluate=False)


def _is_lost(value: sp.Expr, endless: bool) -> bool:
    """Whether putting an end in has left no formula. An infinity may only be all, or a limit."""

    def holds_infinity(part: sp.Basic) -> bool:
        inner = part.args[:1] if isinstance(part, sp.Integral) else part.args
        return part in (sp.oo, -sp.oo) or any(map(holds_infinity, inner))

    if value.has(sp.nan, sp.zoo, sp.AccumBounds):
        return True
    return bool(endless and value.args and holds_infinity(value))


def _is_own(part: sp.Basic, symbol: sp.Symbol) -> bool:
    alone = isinstance(part, sp.Expr) and part.free_symbols == {symbol}
    return alone and not part.has(*OPAQUE, sp.Piecewise)
