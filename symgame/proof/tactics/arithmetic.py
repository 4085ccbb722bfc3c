"""Real polynomial arithmetic, by Z3."""

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import Condition, atoms
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region, is_algebraic
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search

_STEPS = (1_500, 1_500, 4_000, 4_000, 10_000)


def by_arithmetic(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    is_exact = region.is_algebraic and all(map(is_algebraic, atoms(goal)))
    steps = _STEPS[min(depth, len(_STEPS) - 1) if is_exact else 0]
    if not search.is_new(by_arithmetic, region, goal, steps):
        return None
    answer = rules.ask_z3(region.condition, goal, steps)
    if answer.status == "sat":
        search.suspects.append({x: value for x, value in answer.model.items() if x.is_Symbol})
        if not answer.opaque:
            search.give_up(region, goal)
    return move(region, goal, rules.arithmetic, steps).step if answer.status == "unsat" else None
