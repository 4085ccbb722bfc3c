"""Finding a derivative: by the chain rule, by Leibniz's rule, or at a kink by its definition."""

import sympy as sp

from symgame.proof.kernel.calculus import derivative_rules as rules
from symgame.proof.kernel.calculus_rules import smooth
from symgame.proof.kernel.conditions import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Sign,
    substituted,
)
from symgame.proof.kernel.domains import evaluated
from symgame.proof.kernel.operators import ends_of, has_operator, opened
from symgame.proof.tactics.operators.branches import branch, guards
from symgame.proof.tactics.operators.surroundings import variable_for, within
from symgame.proof.tactics.operators.valuing import Found, Undecided, Valuing
from symgame.proof.tactics.region import Region


def derivative_value(search: Valuing, region: Region, term: sp.Expr) -> Found | None:
    t = variable_for("t", region, term)
    f, point = opened(term, t), evaluated(term.args[2])
    if isinstance(f, sp.Integral) and (found := _by_leibniz(search, region, term, t)) is not None:
        return found
    around, doubtful = _strict_hypotheses(region, point, t), []
    for u in guards(f, t):
        there = substituted(u, {t: point})
        if there is None or smooth(u, t) == FALSE:
            continue
        signs = search.signs(region, there)
        if signs in (POSITIVE, NEGATIVE):
            around.append(min(signs) * u)
        else:
            doubtful.append((there, signs))
    try:
        if (found := _by_chain_rule(search, region, term, t, around)) is not None:
            return found
    except Undecided as open_sign:
        if not open_sign.expr.has(t):
            raise
    for there, signs in doubtful:
        if signs != ZERO:
            raise Undecided(there)
    h = variable_for("h", region, term)
    slope = search.value(region, rules.secant_limit(term, h)) if doubtful else None
    return slope and search.conclude(region, term, slope.value, rules.difference_quotient, h)


def _strict_hypotheses(region: Region, point: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """What holds strictly at the point holds around it."""
    found = []
    for atom in region.hypotheses if point.is_Symbol else ():
        is_strict = isinstance(atom, Sign) and atom.allowed in (POSITIVE, NEGATIVE)
        if is_strict and isinstance(atom, Sign) and atom.expr.has(point):
            u = substituted(min(atom.allowed) * atom.expr, {point: t})
            found += [u] if u is not None and u.is_polynomial(t) else []
    return found


def _by_chain_rule(
    search: Valuing, region: Region, term: sp.Expr, t: sp.Symbol, around: list[sp.Expr]
) -> Found | None:
    around = list(dict.fromkeys(around))
    nearby = within(region, *(Sign(u, POSITIVE) for u in around))
    fixed, moving = evaluated(opened(term, t)).as_independent(t, as_Add=True)
    g, point = fixed + branch(search, nearby, moving, t), evaluated(term.args[2])
    for u in guards(g, t):
        if not has_operator(u) and smooth(u, t) != FALSE:
            there = substituted(u, {t: point})
            signs = ZERO if there is None else search.signs(region, there)
            is_new = signs in (POSITIVE, NEGATIVE) and min(signs) * u not in around
            around += [min(signs) * u] if is_new else []
    needs, slope = rules.slope_at(g, t, point)
    if needs == FALSE:
        return None
    return search.conclude(region, term, slope, rules.differentiate, t, g, tuple(around))


def _by_leibniz(search: Valuing, region: Region, term: sp.Expr, t: sp.Symbol) -> Found | None:
    s, integral = variable_for("s", region, term, t), opened(term, t)
    direction = 1
    if opened(integral, s).has(t):
        if any(end.is_infinite for end in ends_of(integral)):
            return None
        direction = search.order(region, *ends_of(opened(term, term.args[2]))) or 1
    if any(smooth(evaluated(opened(integral, s)), x) == FALSE for x in (s, t)):
        return None
    value = rules.leibniz_value(term, t, s)
    return search.conclude(region, term, value, rules.leibniz, t, s, direction)
