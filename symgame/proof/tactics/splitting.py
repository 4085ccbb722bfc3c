"""Proof by cases: over alternatives, over kinks, and over the signs of factors."""

import sympy as sp

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import ANY, FALSE, NONZERO, ZERO, Condition, Sign, Some, atoms
from symgame.proof.kernel.domains import KINKED, is_opaque
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search
from symgame.proof.wording import shown


def by_alternative(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Show one alternative where the others fail. With none, deny one of the hypotheses."""
    if not isinstance(goal, Some):
        return None
    rule, parts = (
        (rules.deny, region.hypotheses) if goal == FALSE else (rules.alternative, goal.parts)
    )
    for part in reversed(parts):
        proof = search.finish(move(region, goal, rule, part), depth - (goal == FALSE))
        if proof is not None:
            return proof
    return None


def by_branches(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Show abs(e) <= b as e <= b and -e <= b, and likewise a bound on a maximum or a minimum."""
    if not isinstance(goal, Sign) or len(goal.allowed & NONZERO) != 1:
        return None
    for kink in _kinks(goal):
        side = max(goal.allowed & NONZERO) * (-1 if isinstance(kink, sp.Min) else 1)
        if (line := linear_in(goal.expr, kink)) and side not in region.signs(line[0]):
            split = move(region, goal, rules.kink, kink)
            return search.finish(split, depth, region.hypotheses.__contains__)
    return None


def by_cases(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Split at a kink, or along the alternatives in a hypothesis."""
    if isinstance(goal, Sign) and (kinks := _kinks(goal)):

        def is_rewritten(hypothesis: Condition) -> bool:
            return not any(atom.expr.has(kinks[0]) for atom in atoms(hypothesis))

        return search.finish(move(region, goal, rules.kink, kinks[0]), depth, is_rewritten)
    for hypothesis in region.hypotheses:
        if isinstance(hypothesis, Some):
            return search.finish(move(region, goal, rules.either, hypothesis), depth)
    return None


def by_boundary(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Treat apart each sign of a variable or of a base, where that is not known."""
    if not isinstance(goal, Sign) or len(goal.expr.free_symbols) < 2 or goal.expr.find(is_opaque):
        return None
    roots = [power.base for power in goal.expr.atoms(sp.Pow) if not power.exp.is_Integer]
    excluded = [h.expr for h in region.hypotheses if isinstance(h, Sign) and h.allowed == NONZERO]
    inside = [x for term in goal.expr.atoms(sp.log, sp.Pow) for x in term.args[0].free_symbols]
    for expr in dict.fromkeys([*excluded, *sorted(roots, key=shown), *sorted(inside, key=str)]):
        signs = region.signs(expr)
        if len(signs) > 1 and (expr not in inside or expr in roots or signs != ANY):
            return search.finish(move(region, goal, rules.cases, expr), depth - (len(signs) > 2))
    return None


def by_factors(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Settle the sign of the simplest factor of a product, or go through its signs."""
    if not isinstance(goal, Sign) or not (goal.expr.is_Mul or goal.expr.is_Pow):
        return None
    part = min(sp.Mul.make_args(goal.expr), key=lambda f: (f.is_number, sp.count_ops(f)))
    base, power = rules.whole_power(part)
    if base == goal.expr:
        return None
    seen = search.sampled_signs(region, base) - ZERO
    if len(seen) == 1:
        possible = seen | ZERO if 0 in goal.allowed or power < 0 else seen
        signed = move(region, goal, rules.product, part, tuple(sorted(possible)))
        if (proof := search.finish(signed, depth, region.hypotheses.__contains__)) is not None:
            return proof
    split = move(region, goal, rules.product, part, tuple(sorted(region.signs(base))))
    return search.finish(split, depth - 1)


def _kinks(goal: Sign) -> list[sp.Expr]:
    """Each Abs, Min or Max in the goal, the innermost first."""
    found = () if goal.expr.find(is_opaque) else goal.expr.atoms(*KINKED)
    return sorted(found, key=lambda kink: (sp.count_ops(kink), shown(kink)))
