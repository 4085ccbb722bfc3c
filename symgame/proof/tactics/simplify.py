"""Steps that only make a goal smaller: using an equation, and cancelling factors."""

from typing import NamedTuple

import sympy as sp

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import NONZERO, ZERO, Condition, Sign, variables
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.points import seems_at
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.rule_moves import move, tidied
from symgame.proof.tactics.search import Search


class Solved(NamedTuple):
    equation: Sign
    x: sp.Symbol
    value: sp.Expr


def by_equation(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Use an equation among the hypotheses to remove a variable."""
    solved = solved_variable(region)
    if solved is None:
        return None
    put = move(region, goal, rules.equation, solved.equation, solved.x)
    moves = [put, tidied(put.result)]
    search.hand_on(region, goal, depth)
    return search.through(moves, depth)


def solved_variable(region: Region) -> Solved | None:
    """A variable that the hypotheses give in terms of the others."""
    for atom in region.hypotheses:
        if isinstance(atom, Sign) and atom.allowed == ZERO:
            for form in (atom, region.stripped(atom)):
                for x in reversed(variables(form)):
                    line = linear_in(form.expr, x) if isinstance(form, Sign) else None
                    if line and 0 not in region.signs(line[0]):
                        return Solved(atom, x, rules.solution(region, atom, x))
    return None


def by_cancelling(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Factor the goal, and drop the factors whose sign is known."""
    if not isinstance(goal, Sign):
        return None
    factored = move(region, goal, rules.factor, False)
    simpler = factored.result.goal
    if isinstance(simpler, Sign) and _is_multiple(simpler.expr, goal.expr):
        return None
    return search.finish(factored, depth)


def by_identity(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Show that the two sides are equal, by writing them in a common form."""
    if isinstance(goal, Sign) and 0 in goal.allowed:
        is_zero = not search.sampled_signs(region, goal.expr) & NONZERO
        if is_zero and region.product(goal.expr, thorough=True).expr == 0:
            return search.finish(move(region, goal, rules.factor, True), depth)
    return None


def by_addition_formulas(
    search: Search, region: Region, goal: Condition, depth: int
) -> Step | None:
    """Write sines and cosines of sums in those of single angles, for algebra to finish."""
    if not isinstance(goal, Sign) or not goal.expr.has(sp.sin, sp.cos, sp.tan):
        return None
    if len(variables(goal)) < 2 or region.stripped(goal, thorough=True) == region.stripped(goal):
        return None
    return search.finish(move(region, goal, rules.factor, True), 0)


def by_samples(search: Search, region: Region, goal: Condition, depth: int) -> None:
    """Stop work on a goal that fails at a sample point."""
    for point in search.samples(region, variables(goal)):
        if seems_at(goal, point) is False:
            search.suspects.append(point)
            search.give_up(region, goal)
            return


def _is_multiple(first: sp.Expr, second: sp.Expr) -> bool:
    first, second = first.primitive()[1], second.primitive()[1]
    return first in (second, -second)
