"""Limits from one side: by expansion where that settles them, else by SymPy in the worker."""

from contextlib import suppress

import sympy as sp

from symgame.notation.decimals import hide, reveal
from symgame.notation.sizes import stays_small
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, OutOfSteps, in_steps, remembered
from symgame.runtime.worker import attempt

_GAP = sp.Dummy("gap", positive=True)
_STEPS = 30_000
_CALLS = 4_000_000
_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


@remembered(256)
def one_sided_limit(expr: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr | None:
    """The likely limit as x comes to ``end`` from above (1) or below (-1). Callers check it.

    >>> x, B = sp.symbols("x B", positive=True)
    >>> one_sided_limit(B + x * sp.log(B / x), x, sp.S.Zero, 1)
    B
    """
    near = put(expr, {x: end + side * _GAP})
    if (found := _term_by_term(near)) is not None:
        return found
    with suppress(GaveUp):
        if (found := attempt(sp.limit, hide(near), _GAP, 0, calls=_CALLS)) is not None:
            return reveal(found)
    return None


def expanded_limit(expr: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr | None:
    """The certain limit of an expression in x alone, or None."""
    from symgame.evaluation.balls.germ_expansion import limit

    with suppress(OutOfSteps):
        return in_steps(_STEPS, lambda: limit(expr, x, end, sp.Integer(side)))
    return None


def _term_by_term(near: sp.Expr) -> sp.Expr | None:
    """Other symbols must be factors of the terms that have no value at the end."""
    if near.free_symbols == {_GAP}:
        return expanded_limit(near, _GAP, sp.S.Zero, 1)
    if not stays_small(near):
        return None
    total, by_factor = sp.S.Zero, dict[sp.Expr, sp.Expr]()
    apart = sp.expand_log(near.replace(sp.log, _with_symbols_apart))
    for term in sp.Add.make_args(sp.expand_mul(apart)):
        if not (plain := put(term, {_GAP: 0})).has(*_NOT_FINITE):
            total += plain
            continue
        factor, moving = term.as_independent(_GAP, as_Add=False)
        if moving.free_symbols != {_GAP}:
            return None
        number, symbols = factor.as_coeff_Mul()
        by_factor[symbols] = by_factor.get(symbols, 0) + number * moving
    for symbols, moving in by_factor.items():
        if (limit := expanded_limit(moving, _GAP, sp.S.Zero, 1)) is None:
            return None
        total += symbols * limit
    return None if total.has(sp.nan) else total


def _with_symbols_apart(inside: sp.Expr) -> sp.Expr:
    return sp.log(sp.factor_terms(inside))
