"""Whether the arrival time of a one-expression cost can be continued up to the first type.

It may become infinite so near that type that no grid of types would show it.
"""

import math

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.sample_values import NotReal, value
from symgame.equilibrium.one_expression.ode import Arrivals
from symgame.equilibrium.one_expression.type_line import type_line
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.substitution import put
from symgame.theory.model_conditions import ceiling_in, fixed
from symgame.theory.one_expression import Order
from symgame.theory.one_expression_forms import from_last, separated
from symgame.theory.reach import Reach, limit_for_ever

_DIGITS = 30
_LONG_WAIT = sp.Integer(10**100)


def require_solution(order: Order, solver: Arrivals) -> tuple[sp.Basic, ...]:
    """The conditions under which it can. NoAnswerError if it cannot at the trial values."""
    p = order.problem
    line = type_line(order)
    own = put(p.cost, {**p.trial, p.v: line.sample(sp.S.Zero)})
    if own.diff(p.t).is_positive and put(own, {p.F: sp.S.One}).has(sp.zoo, sp.oo):
        raise NoAnswerError(
            "there is no equilibrium: the cost is infinite at F = 1, so whoever is last would "
            "always rather arrive earlier"
        )
    if parts := separated(p):
        a, g = parts
        reach = Reach(put(g.expr, p.trial), p.t)
        if reach.ceiling is not None:
            return _within_reach(order, a, g, reach)
    early = {**p.trial, p.F: sp.S.Zero, p.v: line.sample(sp.Rational(1008, 1009))}
    if not _may_level_off(put(p.cost, early), p.t):
        return ()
    try:
        finite = math.isfinite(solver(line.first))
    except NoAnswerError:
        finite = False
    if not finite:
        raise NoAnswerError(
            "no equilibrium was found: the arrival time could not be followed to a finite wait "
            "for the first type, and arriving earlier may always pay unless the cost grows "
            "without bound in t"
        )
    return tuple(fixed(p.trial, p.trial))


def _may_level_off(cost: sp.Expr, t: sp.Symbol) -> bool:
    """If not, no type would wait for ever, since it could come last instead."""
    try:
        value(cost, {t: _LONG_WAIT})
    except NotReal:
        return False
    return limit_for_ever(cost, t) not in (sp.oo, -sp.oo)


def _within_reach(order: Order, a: sp.Expr, g: Checked, reach: Reach) -> tuple[sp.Basic, ...]:
    p = order.problem
    top = ceiling_in(g.expr, p.t, p.trial)
    if top.expr == sp.oo:
        return top.conditions
    level = from_last(order, a, order.arrival.start)
    reach.require(to_mpmath(put(level.expr, p.trial), (), _DIGITS)(), "the first customer")
    return (*top.conditions, *level.conditions, sp.Le(level.expr, top.expr, evaluate=False))
