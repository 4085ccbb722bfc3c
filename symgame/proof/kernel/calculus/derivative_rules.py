"""The rules for derivatives. One exists only if its function has values on both sides."""

import sympy as sp

from symgame.notation.calculus_terms import DerivativeAt, TypedIntegral, kept
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.calculus.equalities import (
    at,
    claimed,
    related,
    require_new,
    same,
    shown,
)
from symgame.proof.kernel.calculus.limit_rules import limit_of, quotient
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import INFINITIES, POSITIVE, Condition, Sign, Valued, every
from symgame.proof.kernel.domains import domain, equals, evaluated, gains_no_values
from symgame.proof.kernel.facts import Facts, Side
from symgame.proof.kernel.operators import closed, ends_of, new_variable, opened, operators_in
from symgame.proof.kernel.sequents import Sequent, require


def differentiate(
    facts: Facts, goal: Valued, t: sp.Symbol, g: sp.Expr, around: tuple[sp.Expr, ...]
) -> list[Sequent]:
    """The function is ``g`` where all of ``around`` are positive, as they are near the point."""
    term, value = claimed(goal, DerivativeAt)
    require_new(t, facts, goal)
    point = term.args[2]
    is_inside = every(every([related(u, ">", 0), smooth(u, t)]) for u in around)
    nearby = every([facts.condition, *(Sign(u, POSITIVE) for u in around)])
    needs, slope = slope_at(g, t, evaluated(point))
    return [
        Sequent(facts.condition, every([domain(point), at(is_inside, {t: evaluated(point)})])),
        Sequent(nearby, related(opened(term, t), "==", g)),
        Sequent(facts.condition, every([needs, same(slope, value)])),
    ]


def slope_at(g: sp.Expr, t: sp.Symbol, point: sp.Expr) -> tuple[Condition, sp.Expr]:
    """What the chain rule needs at a point, and what it gives.

    An integral or the like inside ``g`` is a further variable, whose own derivative must exist.
    """
    moving = dict.fromkeys(inner for inner in operators_in(g) if inner.has(t))
    names = {inner: new_variable(f"y{k}", g, point, t) for k, inner in enumerate(moving)}
    here = {t: point} | {y: exactly(inner, {t: point}) for inner, y in names.items()}
    rates = {y: exactly(DerivativeAt(inner, t, point), {}) for inner, y in names.items()}
    rates[t], outer = sp.S.One, exactly(g, names)
    regular = every([domain(outer), *(smooth(outer, x) for x in here)])
    needs = [*map(domain, here.values()), at(regular, {x: evaluated(u) for x, u in here.items()})]
    terms = (kept(sp.Mul, exactly(derivative(outer, x), here), rates[x]) for x in here)
    return every(needs), kept(sp.Add, *terms)


def difference_quotient(facts: Facts, goal: Valued, h: sp.Symbol) -> list[Sequent]:
    """The definition of a derivative."""
    term, value = claimed(goal, DerivativeAt)
    require_new(h, facts, goal)
    return shown(facts, domain(term.args[2]), equals(secant_limit(term, h), value))


def secant_limit(term: sp.Expr, h: sp.Symbol) -> sp.Expr:
    point = evaluated(term.args[2])
    before = kept(sp.Mul, sp.S.NegativeOne, opened(term, point))
    return limit_of(quotient(kept(sp.Add, opened(term, point + h), before), h), h, side=0)


def leibniz(
    facts: Facts, goal: Valued, t: sp.Symbol, s: sp.Symbol, direction: Side
) -> list[Sequent]:
    """The derivative in ``t`` of an integral in ``s`` that has a value at the point.

    The integrand is smooth at each end that moves. If it holds ``t`` it is smooth in both
    variables from one end to the other, and those are finite and lie in this ``direction``.
    """
    term, value = claimed(goal, DerivativeAt)
    require_new(t, facts, goal, s)
    require_new(s, facts, goal)
    integral, here = opened(term, t), {t: evaluated(term.args[2])}
    require(isinstance(integral, TypedIntegral), "that is not the derivative of an integral")
    typed, ends = opened(integral, s), ends_of(integral)
    is_plain = all(gains_no_values(part) for part in (typed, *ends) if part not in INFINITIES)
    require(is_plain, "it may lack values beside the point")
    f, ends = evaluated(typed), tuple(map(evaluated, ends))
    regular = at(every([domain(f), smooth(f, s), smooth(f, t)]), here)
    needs = [domain(term.args[2]), domain(exactly(integral, here))]
    for end in (end for end in ends if end.has(t)):
        needs += [at(smooth(end, t), here), at(regular, {s: exactly(end, here)})]
    subgoals = shown(facts, every([*needs, same(leibniz_value(term, t, s), value)]))
    if not f.has(t):
        return subgoals
    require(not set(ends) & set(INFINITIES), "an end is infinite")
    low, high = (exactly(end, here) for end in ends[::direction])
    between = every([facts.condition, related(low, "<=", s), related(s, "<=", high)])
    return [*shown(facts, related(low, "<=", high)), Sequent(between, regular), *subgoals]


def leibniz_value(term: sp.Expr, t: sp.Symbol, s: sp.Symbol) -> sp.Expr:
    integral = evaluated(opened(term, t))
    f = opened(integral, s)
    total = closed(integral, derivative(f, t), s) if f.has(t) else sp.S.Zero
    for end, sign in zip(ends_of(integral), (-1, 1), strict=True):
        total += sign * exactly(f, {s: end}) * derivative(end, t) if end.has(t) else 0
    return exactly(total, {t: evaluated(term.args[2])})
