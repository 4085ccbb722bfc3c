"""Integrals and sums with no closed form: that they converge, and how they compare."""

from collections.abc import Iterator

import sympy as sp

from symgame.notation.substitution import applied, put
from symgame.proof.kernel.calculus import integral_rules as rules
from symgame.proof.kernel.calculus_rules import derivative
from symgame.proof.kernel.conditions import (
    INFINITIES,
    NONZERO,
    Condition,
    Sign,
    Valued,
    is_real_form,
    substituted,
)
from symgame.proof.kernel.domains import evaluated
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import (
    AsTyped,
    closed,
    ends_of,
    has_operator,
    opened,
    operators_in,
)
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.operators.branches import branch
from symgame.proof.tactics.operators.valuing import (
    Valuing,
    plain,
    primitive_from,
    variable_for,
    within,
)
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.rule_moves import move

_AT_AN_END = (sp.S.Zero, sp.Rational(3, 4), sp.Rational(99, 100))
_AT_INFINITY = (sp.Rational(5, 4), sp.Rational(101, 100))


def by_convergence(search: Valuing, region: Region, goal: Condition, depth: int) -> Step | None:
    if not isinstance(goal, Valued):
        return None
    term = goal.expr.args[0] if isinstance(goal.expr, AsTyped) else goal.expr
    if not isinstance(term, sp.Integral | sp.Sum) or goal in region.hypotheses:
        return None
    region = plain(region)
    direction = 1 if isinstance(term, sp.Sum) else search.order(region, *ends_of(term))
    t = variable_for("t", region, term)
    inside = within(region, rules.span(term, t, direction or 1)[1])
    g = evaluated(opened(term, t))
    g = branch(search, inside, g, t) if g.has(sp.Piecewise) or has_operator(g) else g

    def power_at(end: sp.Expr, inward: int) -> sp.Expr | None:
        if isinstance(term, sp.Sum) and end not in INFINITIES:
            return sp.S.Zero
        for power in _AT_INFINITY if end in INFINITIES else _AT_AN_END:
            found = search.value(region, rules.weighted(term, t, g, end, inward, power))
            if found is not None and found.value not in INFINITIES:
                return power
        return None

    powers = tuple(map(power_at, ends_of(term), (direction, -direction)))
    if None in powers:
        return None
    return search.apply(region, goal, rules.converges, t, g, direction, powers)


def by_comparing(search: Valuing, region: Region, goal: Condition, depth: int) -> Step | None:
    if not isinstance(goal, Sign) or goal.allowed == NONZERO or search.comparisons > 1:
        return None
    ranged = [u for u in operators_in(goal.expr) if isinstance(u, sp.Integral | sp.Sum)]
    groups: dict[object, dict[sp.Expr, None]] = {}
    for term in ranged:
        groups.setdefault((term.func, ends_of(term)), {})[term] = None
    search.comparisons += 1
    try:
        for group in groups.values():
            with attempt():
                if (proof := _compared(search, region, goal, tuple(group), depth)) is not None:
                    return proof
    finally:
        search.comparisons -= 1
    return None


def _compared(
    search: Valuing, region: Region, goal: Sign, terms: tuple[sp.Expr, ...], depth: int
) -> Step | None:
    t, first = variable_for("t", region, goal.expr), terms[0]
    f, rest = rules.joint_body(goal.expr, t, terms)
    direction = 1 if isinstance(first, sp.Sum) else search.order(plain(region), *ends_of(first))
    for g in dict.fromkeys(_bounds(search, goal, terms, f, rest, t)):
        if g is None or g == f or not is_real_form(g):
            continue
        for strict in (True, False) if 0 not in goal.allowed else (False,):
            begun = move(region, goal, rules.compare, t, terms, g, direction, strict)
            (_, ordered), (_, pointwise), (_, left) = begun.subgoals
            between = within(plain(region), rules.span(first, t, direction)[1])
            if not search.is_plausible(between, pointwise):
                continue
            if (order := search.side_condition(region, ordered)) is None:
                continue
            if (last := search.show(region, left, depth)) is None:
                continue
            if (middle := search.side_condition(between, pointwise)) is not None:
                return begun.closed_by(order, middle, last)
    return None


def _bounds(
    search: Valuing,
    goal: Sign,
    terms: tuple[sp.Expr, ...],
    f: sp.Expr,
    rest: sp.Expr,
    t: sp.Symbol,
) -> Iterator[sp.Expr | None]:
    """Bodies that may bound ``f``, and whose integral or sum is likely to have a closed form."""
    first, (low, high) = terms[0], ends_of(terms[0])
    is_sum = isinstance(first, sp.Sum)
    yield sp.S.Zero
    line = None if terms[1:] or has_operator(rest) else linear_in(goal.expr, first)
    # What the term is compared with, as it moves with an end.
    if line and (function := primitive_from(goal.expr, first)) is not None:
        u = applied(function, t)
        slope = put(u, {t: t + 1}) - u if is_sum else derivative(u, t)
        whole = sp.Lambda(t, line[0] * u)
        search.primitives[evaluated(closed(first, line[0] * slope, t))] = whole
        yield line[0] * slope
    if low not in INFINITIES and high not in INFINITIES and not has_operator(rest):
        yield -rest / (high - low + int(is_sum))
    moving = [u for u in sp.Mul.make_args(f) if u.has(t)]
    for end in (end for end in (low, high) if end not in INFINITIES):
        for factor in [f, *moving] if len(moving) > 1 else [f]:
            there = substituted(factor, {t: end})
            yield None if there is None else f / factor * there
