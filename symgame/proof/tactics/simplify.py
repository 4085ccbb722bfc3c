"""Steps that only make a goal smaller: using an equation, and cancelling factors."""

import sympy as sp

from symgame.proof.kernel.conditions import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Condition,
    Sign,
    describe,
    goal_at,
    variables,
)
from symgame.proof.kernel.points import seems_at
from symgame.proof.tactics.region import Region, linear_in, region_at
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown


def by_equation(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Use an equation among the hypotheses to remove a variable."""
    solved = solved_variable(region)
    if solved is None:
        return None
    values = dict([solved])
    reduced = region_at(region, values)
    search.hand_on(region, goal, depth)
    steps = search.show(reduced, goal_at(goal, values), depth)
    return None if steps is None else [f"Put {solved[0]} = {shown(solved[1])}.", *steps]


def solved_variable(region: Region) -> tuple[sp.Symbol, sp.Expr] | None:
    """A variable that the hypotheses give in terms of the others."""
    for atom in region.hypotheses:
        if isinstance(atom, Sign) and atom.allowed == ZERO:
            for form in (atom, region.stripped(atom)):
                for x in reversed(variables(form)):
                    line = linear_in(form.expr, x) if isinstance(form, Sign) else None
                    if line and 0 not in region.signs(line[0]):
                        return x, -line[1] / line[0]
    return None


def by_cancelling(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Factor the goal, and drop the factors whose sign is known."""
    if not isinstance(goal, Sign):
        return None
    simpler = region.stripped(goal)
    if simpler == TRUE:
        return [_factoring(region, goal)]
    if simpler == FALSE:
        return search.show(region, FALSE, depth)
    if not isinstance(simpler, Sign) or _is_multiple(simpler.expr, goal.expr):
        return None
    steps = search.show(region, simpler, depth)
    if steps is None:
        return None
    reason = f"After factoring, {describe(goal)} comes down to {describe(simpler)}."
    return [reason, *steps]


def by_identity(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Show that the two sides are equal, by writing them in a common form."""
    if isinstance(goal, Sign) and 0 in goal.allowed:
        is_zero = not search.sampled_signs(region, goal.expr) & (POSITIVE | NEGATIVE)
        if is_zero and region.product(goal.expr, thorough=True).expr == 0:
            return [f"{shown(goal.expr)} is 0, by the addition formulas and the laws of exponents."]
    return None


def by_addition_formulas(
    search: Search, region: Region, goal: Condition, depth: int
) -> Steps | None:
    """Write sines and cosines of sums in those of single angles, for algebra to finish."""
    if not isinstance(goal, Sign) or not goal.expr.has(sp.sin, sp.cos, sp.tan):
        return None
    expanded = region.stripped(goal, thorough=True)
    if len(variables(goal)) < 2 or expanded == region.stripped(goal):
        return None
    steps = search.show(region, expanded, 0)
    if steps is None:
        return None
    return [f"By the addition formulas, {describe(goal)} becomes {describe(expanded)}.", *steps]


def by_samples(search: Search, region: Region, goal: Condition, depth: int) -> None:
    """Stop work on a goal that fails at a sample point."""
    for point in search.samples(region, variables(goal)):
        if seems_at(goal, point) is False:
            search.suspects.append(point)
            search.give_up(region, goal)
            return


def _factoring(region: Region, goal: Sign) -> str:
    product = region.product(goal.expr).expr
    if product == 0:
        return f"{shown(goal.expr)} is 0, by algebra and the laws of exponents and logarithms."
    return f"{shown(goal.expr)} = {shown(product)}, and the signs of the factors settle it."


def _is_multiple(first: sp.Expr, second: sp.Expr) -> bool:
    first, second = first.primitive()[1], second.primitive()[1]
    return first in (second, -second)
