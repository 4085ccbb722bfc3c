"""Proof by cases: over alternatives, over kinks, and over the signs of factors."""

from collections.abc import Iterator, Mapping

import sympy as sp

from symgame.proof.kernel.conditions import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    TRUE,
    ZERO,
    Atom,
    Condition,
    Sign,
    Some,
    assume_at,
    describe,
    goal_at,
    has_sign,
    negate,
    rewrite,
    times,
)
from symgame.proof.kernel.domains import KINKED
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown

# An extra hypothesis, and terms that it lets us replace.
Case = tuple[Condition, Mapping[sp.Expr, sp.Expr]]


def by_alternative(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Show one alternative where the others fail. With none, deny one of the hypotheses."""
    if not isinstance(goal, Some):
        return None
    parts = goal.parts
    facts = list(region.hypotheses)
    if goal == FALSE:
        parts, facts = tuple(map(negate, region.hypotheses)), []
    for part in reversed(parts):
        others = [negate(other) for other in parts if other != part]
        steps = search.show(region_of([*facts, *others]), part, depth - (goal == FALSE))
        if steps is not None:
            return [*(f"Suppose {describe(other)}." for other in others), *steps]
    return None


def by_cases(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Split at a kink, or along the alternatives in a hypothesis."""
    for cases in _kinks(region, goal):
        return _split(search, region, goal, cases, depth)

    def possible(atom: Atom) -> Condition:
        return FALSE if region.judge(atom) is False else atom

    for hypothesis in region.hypotheses:
        if isinstance(hypothesis, Some):
            rest = region_of(other for other in region.hypotheses if other != hypothesis)
            left = rewrite(hypothesis, possible)
            parts = left.parts if isinstance(left, Some) else (left,)
            return _split(search, rest, goal, [(part, {}) for part in parts], depth)
    return None


def by_boundary(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Treat apart each sign of a variable or of a base, where that is not known."""
    if not isinstance(goal, Sign) or len(goal.expr.free_symbols) < 2:
        return None
    roots = [power.base for power in goal.expr.atoms(sp.Pow) if not power.exp.is_Integer]
    excluded = [h.expr for h in region.hypotheses if isinstance(h, Sign) and h.allowed == NONZERO]
    inside = [x for term in goal.expr.atoms(sp.log, sp.Pow) for x in term.args[0].free_symbols]
    for expr in dict.fromkeys([*excluded, *sorted(roots, key=shown), *sorted(inside, key=str)]):
        signs = region.signs(expr)
        if len(signs) > 1 and (expr not in inside or expr in roots or signs != ANY):
            cases: list[Case] = [(Sign(expr, frozenset({sign})), {}) for sign in sorted(signs)]
            return _split(search, region, goal, cases, depth - (len(signs) > 2))
    return None


def by_factors(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Settle the sign of the simplest factor of a product, or go through its signs."""
    if not isinstance(goal, Sign) or not (goal.expr.is_Mul or goal.expr.is_Pow):
        return None
    parts = sorted(sp.Mul.make_args(goal.expr), key=lambda f: (f.is_number, sp.count_ops(f)))
    rest = sp.Mul(*parts[1:])
    factor, power = parts[0].as_base_exp()
    if not power.is_Integer or factor is sp.E:
        factor, power = parts[0], 1
    if factor == goal.expr:
        return None

    def remaining(sign: int) -> Condition:
        if sign == 0:
            return TRUE if 0 in goal.allowed or power < 0 else FALSE
        return has_sign(rest, times(goal.allowed, frozenset({sign ** int(power % 2)})))

    seen = search.sampled_signs(region, factor) - ZERO
    if len(seen) == 1:
        known = Sign(factor, seen | (ZERO if remaining(0) == TRUE else seen))
        steps = search.show_all([(region, known), (region, remaining(*seen))], depth)
        if steps is not None:
            return [f"Take the factors of {shown(goal.expr)} one at a time.", *steps]
    signs = sorted(region.signs(factor))
    regions = [region_of([*region.hypotheses, Sign(factor, frozenset({s}))]) for s in signs]
    steps = search.show_all(zip(regions, map(remaining, signs), strict=True), depth - 1, region)
    return None if steps is None else [f"Go through the signs of {shown(factor)}.", *steps]


def _kinks(region: Region, goal: Condition) -> Iterator[list[Case]]:
    """The cases for each Abs, Min or Max in the goal, the innermost first."""
    if not isinstance(goal, Sign):
        return
    for kink in sorted(goal.expr.atoms(*KINKED), key=lambda k: (sp.count_ops(k), shown(k))):
        if not kink.free_symbols <= goal.expr.free_symbols or goal.expr.has(sp.Integral, sp.Lambda):
            continue
        first, *others = kink.args
        second = kink.func(*others) if others else -first
        lead = second - first if isinstance(kink, sp.Min) else first - second
        yield [
            (has_sign(lead, NONNEGATIVE), {kink: first}),
            (has_sign(lead, NEGATIVE), {kink: second}),
        ]


def _split(
    search: Search, region: Region, goal: Condition, cases: list[Case], depth: int
) -> Steps | None:
    steps: Steps = []
    for case, values in cases:
        if isinstance(case, Sign) and region.judge(case) is False:
            continue
        narrower = region_of([assume_at(region.condition, values), case])
        found = search.show(narrower, goal_at(goal, values), depth)
        if found is None:
            return None
        steps += [f"Case {describe(case)}.", *found]
    return steps
