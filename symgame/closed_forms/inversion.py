"""The inverse of an increasing function on [0, oo), in closed form where one passes its check."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from symgame.closed_forms.checks import Checked, Lemma, is_finite, requirements
from symgame.closed_forms.sample_values import NotReal, Point, Setting, context, function, holds
from symgame.notation.decimals import formed, hide, reveal
from symgame.notation.inverse import Inverse
from symgame.notation.parser.callable_functions import as_typed
from symgame.notation.sizes import size
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, remembered
from symgame.runtime.worker import attempt

_CALLS = 1_200_000
_UNKNOWN, _LEVEL = sp.Symbol("#t", real=True), sp.Symbol("#y", positive=True)
_LONGEST = 60
_TIMES = (1e-6, 0.0113, 0.37, 0.91, 1.7, 4.3, 11.9)
_UNDO = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    sp.sinh: sp.asinh,
    sp.asinh: sp.sinh,
    sp.tanh: lambda y: sp.log((1 + y) / (1 - y)) / 2,
    sp.cosh: lambda y: sp.log(y + sp.sqrt(y**2 - 1)),
}


def invert(rule: sp.Expr, t: sp.Symbol, y: sp.Symbol, setting: Setting) -> Checked:
    """The t >= 0 at which ``rule`` equals y: a closed form, or an `Inverse` with a note.

    >>> t, y = sp.symbols("t y", positive=True)
    >>> invert(sp.exp(t) - 1, t, y, Setting({}, ({},))).expr
    log(y + 1)
    """
    reason = "no closed form was found"
    try:
        for form in _candidates(rule, t, y):
            conditions = tuple(dict.fromkeys(requirements(form)))
            constant = [case for case in conditions if not case.has(y)]
            first, *others = setting.distinct(rule)
            points = [first, *(p for p in others if all(holds(case, p) for case in constant))]
            if (
                size(form) <= _LONGEST
                and is_finite(form, setting.values)
                and all(_undoes(form, y, rule, t, point) for point in points)
            ):
                lemmas = () if form == y else (Lemma(put(form, {y: rule}, as_typed), t),)
                return Checked(form, conditions, lemmas=lemmas)
            reason = "no closed form that was found is short, real and on the right branch"
    except GaveUp:
        reason = "the search for a closed form was cut short"
    note = f"An inverse is left implicit, and is evaluated numerically: {reason}."
    return Checked(Inverse(sp.Lambda(t, rule), y, 0, sp.oo), notes=(note,))


def _candidates(rule: sp.Expr, t: sp.Symbol, y: sp.Expr) -> Iterator[sp.Expr]:
    # Undo the outer operations one by one, for as long as t is in a single operand.
    while rule != t:
        moving = [arg for arg in rule.args if arg.has(t)]
        if len(moving) > 1:
            break
        if rule.is_Add or rule.is_Mul:
            rest = rule.func(*(arg for arg in rule.args if not arg.has(t)))
            y = y - rest if rule.is_Add else y / rest
        elif rule.is_Pow:
            root = rule.base.has(t)
            y = formed(sp.Pow, y, 1 / reveal(rule.exp)) if root else sp.log(y) / sp.log(rule.base)
        elif rule.func in _UNDO:
            y = formed(_UNDO[rule.func], y)
        else:
            return
        rule = moving[0]
    if rule == t:
        yield reveal(y)
    elif not rule.has(sp.Piecewise, sp.Abs, sp.Min, sp.Max):
        yield from (put(root, {_LEVEL: y}) for root in _solutions(put(rule, {t: _UNKNOWN})))


@remembered(128)
def _solutions(rule: sp.Expr) -> list[sp.Expr]:
    # Radicals of degree three and up are long and complex, and t**1.11 is of degree 111.
    powers = [node.exp for node in rule.atoms(sp.Pow) if node.base.has(_UNKNOWN)]
    if any(power not in (-1, sp.S.Half, 2) for power in powers):
        return []
    solve = partial(sp.solve, check=False, simplify=False)
    roots = attempt(solve, hide(rule) - _LEVEL, _UNKNOWN, calls=_CALLS)
    return [reveal(root) for root in roots or ()]


def _undoes(form: sp.Expr, y: sp.Symbol, rule: sp.Expr, t: sp.Symbol, point: Point) -> bool:
    try:
        forth, back = function(rule, t, point), function(form, y, point)
        times = map(context().mpf, _TIMES)
        return all(abs(back(forth(time)) - time) <= time * 1e-20 for time in times)
    except NotReal:
        return False
