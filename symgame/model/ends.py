"""What a smooth piece does at its two ends: its limit, and whether its integral converges."""

from contextlib import suppress
from functools import lru_cache

import sympy

from symgame.algebra.bounded import REJECTIONS, substitute
from symgame.algebra.budget import OutOfTime, within
from symgame.errors import SymgameError
from symgame.model.signs import sign

_LIMIT_SECONDS = 1.5
_NO_VALUE = (sympy.nan, sympy.zoo, sympy.AccumBounds, sympy.Limit, sympy.I)
_GAP = sympy.Dummy("gap", positive=True)


def limit(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr, side: int) -> sympy.Expr | None:
    """The limit from the right (``side`` 1) or the left (-1), or None if it is not found."""
    value = value_at(expr, x, point)
    return _limit_at_zero(_leading(expr, x, point, side)) if value is None else value


def value_at(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr) -> sympy.Expr | None:
    """The finite value at a point, or None if putting the point in gives none."""
    try:
        value = substitute(expr, {x: point})
    except REJECTIONS:
        return None
    vague = any(power.base == 0 for power in value.atoms(sympy.Pow))
    return None if vague or value.has(*_NO_VALUE, sympy.oo, -sympy.oo) else value


def integrable(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr, side: int) -> bool | None:
    """Whether the integral of a positive ``expr`` converges beside ``point``; None if unknown."""
    if value_at(expr, x, point) is not None:
        return True
    near = _leading(expr, x, point, side)
    # Bertrand's scale: compare with powers of the gap, and at the borderline, of its logarithm.
    for scale, borderline in ((1 / _GAP, 1 / _GAP), (-sympy.log(_GAP), -1 / sympy.log(_GAP))):
        near = near / borderline
        order = _limit_at_zero(sympy.log(near) / sympy.log(scale))
        found = None if order is None else sign(order)
        if found != 0:
            return None if found is None else found < 0
    last = _limit_at_zero(near)
    return False if last is not None and sign(last) == 1 else None


def _leading(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr, side: int) -> sympy.Expr:
    """``expr`` as a function of the gap to ``point``, cut to its leading term if that is proved."""
    from symgame.proof.asymptotics.expansion import Approach, behaviour

    near = expr.xreplace({x: point + side * _GAP})
    found = None
    if near.free_symbols == {_GAP}:
        with suppress(OutOfTime, SymgameError):
            found = within(_LIMIT_SECONDS, lambda: behaviour(near, Approach(_GAP, sympy.S.Zero, 1)))
    return near if found is None or found.leading is None else sympy.expand_log(found.leading)


@lru_cache(maxsize=256)
def _limit_at_zero(expr: sympy.Expr) -> sympy.Expr | None:
    try:
        value = within(_LIMIT_SECONDS, lambda: sympy.limit(expr, _GAP, 0, "+"))
    except (OutOfTime, RecursionError, *REJECTIONS):
        return None
    undecided = value.has(sympy.oo, -sympy.oo) and value not in (sympy.oo, -sympy.oo)
    return None if undecided or value.has(*_NO_VALUE, _GAP) else value
