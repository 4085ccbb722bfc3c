"""Limits with parameters, and those that only SymPy finds. SymPy is sometimes wrong."""

from contextlib import suppress
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.evaluation.kinks import JUMPS
from symgame.evaluation.limits import converges, limit
from symgame.evaluation.to_ball import sign
from symgame.notation.decimals import formed, hide, reveal
from symgame.notation.parser.refusals import refusing
from symgame.notation.sizes import stays_small
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, remembered
from symgame.runtime.worker import attempt

_GAP = sp.Dummy("gap", positive=True)
_CALLS = 4_000_000
_INFINITIES = (sp.oo, -sp.oo)
_NO_VALUE = (sp.nan, sp.zoo, sp.AccumBounds, sp.Limit, sp.I)


@remembered(1024)
def likely_limit(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int) -> sp.Expr | None:
    """As `limit`, for typical values of the other symbols.

    >>> x, B = sp.symbols("x B", positive=True)
    >>> likely_limit(B + x * sp.log(B / x), x, sp.S.Zero, 1)
    B
    """
    alone = (expr.free_symbols | point.free_symbols) <= {x}
    if alone and (found := limit(expr, x, point, side)) is not None:
        return found
    near = put(expr, {x: _beside(point, side)})
    found = _plain_value(near) if alone else _term_by_term(near)
    if found is None:
        with suppress(GaveUp):
            found = attempt(sp.limit, hide(near), _GAP, 0, calls=_CALLS)
    if found is None or found.has(*_NO_VALUE, _GAP):
        return None
    if found.has(*_INFINITIES):
        return next((end for end in _INFINITIES if end in sp.Add.make_args(found)), None)
    return reveal(found)


def likely_converges(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int) -> bool | None:
    """As `converges`, for a positive function beside a finite point."""
    alone = (expr.free_symbols | point.free_symbols) <= {x}
    if alone and (found := converges(expr, x, point, side)) is not None:
        return found
    near = put(expr, {x: _beside(point, side)})
    if _plain_value(near) is not None:
        return True
    # Bertrand's test: compare with powers of the gap, and at the borderline, of its logarithm.
    for scale, borderline in ((1 / _GAP, 1), (sp.log(1 / _GAP), -1)):
        near /= scale**borderline
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(near) if factor.has(_GAP))
        order = _sign_of_limit(sp.Add(*(e * sp.log(b) for b, e in powers)) / sp.log(scale))
        if order != 0:
            return None if order is None else order < 0
    return False if _sign_of_limit(near) == 1 else None


def _sign_of_limit(near: sp.Expr) -> int | None:
    found = likely_limit(near, _GAP, sp.S.Zero, 1)
    return None if found is None else sign(found)


def _beside(point: sp.Expr, side: int) -> sp.Expr:
    return sp.sign(point) / _GAP if point in _INFINITIES else point + side * _GAP


def _plain_value(near: sp.Expr) -> sp.Expr | None:
    may_jump = near.free_symbols == {_GAP} and near.has(*JUMPS, sp.acot)
    return None if may_jump else value_at(near, _GAP, sp.S.Zero)


def value_at(expr: sp.Expr, x: sp.Symbol, point: sp.Expr) -> sp.Expr | None:
    """What putting the point in gives, if that is real and finite."""

    def make(operation: Any, *args: sp.Expr) -> Any:
        # SymPy says that 0**0 and oo**0 are 1.
        is_open = operation is sp.Pow and args[1] == 0 and (args[0] == 0 or args[0].is_infinite)
        return sp.nan if is_open else formed(operation, *args)

    try:
        with refusing("the value"):
            value = put(expr, {x: point}, make)
    except InputError:
        return None
    vague = any(power.base == 0 for power in value.atoms(sp.Pow))
    return None if vague or value.has(*_NO_VALUE, *_INFINITIES) else value


def _term_by_term(near: sp.Expr) -> sp.Expr | None:
    """Other symbols must be factors or exponents of the terms that have no value at the end."""
    if near.free_symbols == {_GAP} and (found := limit(near, _GAP, sp.S.Zero, 1)) is not None:
        return found
    if not stays_small(near):
        return _plain_value(near)
    total, by_factor = sp.S.Zero, dict[sp.Expr, sp.Expr]()
    apart = sp.expand_log(near.replace(sp.log, _with_symbols_apart))
    for term in sp.Add.make_args(sp.expand_mul(apart)):
        if (plain := _plain_value(term)) is not None:
            total += plain
            continue
        factor, moving = term.as_independent(_GAP, as_Add=False)
        number, symbols = factor.as_coeff_Mul()
        by_factor[symbols] = by_factor.get(symbols, 0) + number * moving
    for symbols, moving in by_factor.items():
        if (found := _limit_of_part(moving)) is None:
            return None
        total += symbols * found
    return None if total.has(sp.nan) else total


def _limit_of_part(moving: sp.Expr) -> sp.Expr | None:
    if moving.free_symbols <= {_GAP}:
        return likely_limit(moving, _GAP, sp.S.Zero, 1)
    factor, power = sp.powsimp(moving).as_coeff_Mul()
    base, exponent = power.as_base_exp()
    if base != _GAP or exponent.has(_GAP):
        return None
    return sp.S.Zero if exponent.is_positive else factor * sp.oo if exponent.is_negative else None


def _with_symbols_apart(inside: sp.Expr) -> sp.Expr:
    return sp.log(sp.factor_terms(inside))
