"""What a smooth piece does at its two ends: its limit, and whether its integral converges."""

from contextlib import suppress
from typing import NamedTuple

import sympy

from symgame.errors import InputError, SymgameError
from symgame.model.signs import ask_sympy, sign
from symgame.notation.bounded import substitute
from symgame.notation.parser.refusals import refusing
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, in_steps, remembered

_SERIES_STEPS = 20_000
_NO_VALUE = (sympy.nan, sympy.zoo, sympy.AccumBounds, sympy.Limit, sympy.I)
_GAP = sympy.Dummy("gap", positive=True)


class _Term(NamedTuple):
    """``factor * gap**power * log(1/gap)**logs``."""

    factor: sympy.Expr
    power: sympy.Expr
    logs: sympy.Expr


def limit(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr, side: int) -> sympy.Expr | None:
    """The limit from the right (``side`` 1) or the left (-1), or None if it is not found."""
    value = value_at(expr, x, point)
    return _limit_at_zero(_leading(expr, x, point, side)) if value is None else value


def value_at(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr) -> sympy.Expr | None:
    """The finite value at a point, or None if putting the point in gives none."""
    try:
        with refusing("the value"):
            value = substitute(expr, {x: point})
    except InputError:
        return None
    vague = any(power.base == 0 for power in value.atoms(sympy.Pow))
    return None if vague or value.has(*_NO_VALUE, sympy.oo, -sympy.oo) else value


def integrable(expr: sympy.Expr, x: sympy.Symbol, point: sympy.Expr, side: int) -> bool | None:
    """Whether the integral of a positive ``expr`` converges beside ``point``; None if unknown."""
    if value_at(expr, x, point) is not None:
        return True
    near = _leading(expr, x, point, side)
    if term := _as_term(near):
        power = sign(term.power + 1)
        found = sign(-1 - term.logs) if power == 0 else power
        return None if found is None else found > 0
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
    from symgame.evaluation.asymptotics.expansion import Approach, behaviour

    near = put(expr, {x: point + side * _GAP})
    found = None
    if near.free_symbols == {_GAP}:
        with suppress(GaveUp, SymgameError):
            found = in_steps(
                _SERIES_STEPS, lambda: behaviour(near, Approach(_GAP, sympy.S.Zero, 1))
            )
    return near if found is None or found.leading is None else sympy.expand_log(found.leading)


def _as_term(expr: sympy.Expr) -> _Term | None:
    factor, power, logs = sympy.S.One, sympy.S.Zero, sympy.S.Zero
    for part in sympy.Mul.make_args(expr):
        base, exponent = part.as_base_exp()
        if not part.has(_GAP):
            factor *= part
        elif exponent.has(_GAP):
            return None
        elif base == _GAP:
            power += exponent
        elif base == -sympy.log(_GAP):
            logs += exponent
        elif base == sympy.log(_GAP) and exponent.is_Integer:
            factor, logs = factor * (-1) ** exponent, logs + exponent
        else:
            return None
    return _Term(factor, power, logs)


@remembered(256)
def _limit_at_zero(expr: sympy.Expr) -> sympy.Expr | None:
    if (term := _as_term(expr)) and (side := sign(term.factor)):
        growth = sign(term.logs) if sign(term.power) == 0 else sign(-term.power)
        return {1: side * sympy.oo, 0: term.factor, -1: sympy.S.Zero, None: None}[growth]
    value = ask_sympy(sympy.limit, expr, _GAP, sympy.S.Zero)
    if value is None:
        return None
    undecided = value.has(sympy.oo, -sympy.oo) and value not in (sympy.oo, -sympy.oo)
    return None if undecided or value.has(*_NO_VALUE, _GAP) else value
