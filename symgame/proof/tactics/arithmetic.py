"""Real polynomial arithmetic, by Z3."""

from symgame.proof.kernel.conditions import FALSE, Condition, atoms, describe, negate
from symgame.proof.tactics.region import Region, is_algebraic
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown

_STEPS = (1_500, 1_500, 4_000, 4_000, 10_000)


def by_arithmetic(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    from symgame.proof.kernel.oracles.smt import satisfy

    is_exact = region.is_algebraic and all(map(is_algebraic, atoms(goal)))
    steps = _STEPS[min(depth, len(_STEPS) - 1) if is_exact else 0]
    if not search.is_new(by_arithmetic, region, goal, steps):
        return None
    answer = satisfy([region.condition, negate(goal)], steps)
    if answer.status == "sat":
        search.suspects.append({x: value for x, value in answer.model.items() if x.is_Symbol})
        if not answer.opaque:
            search.give_up(region, goal)
    if answer.status != "unsat":
        return None
    fact = f"No point has {describe(region.condition)}" if goal == FALSE else describe(goal)
    terms = ", ".join(map(shown, answer.opaque[:6]))
    lemmas = f", with the basic bounds and laws for {terms}" if terms else ""
    return [f"{fact}, by real polynomial arithmetic (Z3){lemmas}."]
