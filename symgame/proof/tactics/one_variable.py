"""Goals in one variable: series at the ends and at sharp points, and Arb in between."""

import sympy as sp

from symgame.proof.kernel.conditions import (
    NONNEGATIVE,
    ZERO,
    Condition,
    Sign,
    atoms,
    describe,
    substituted,
    variables,
)
from symgame.proof.tactics.line import examine
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown

_MOST_CELLS = (400, 400, 6000)


def by_series(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    symbols = variables(goal) or region.variables
    is_identity = isinstance(goal, Sign) and goal.allowed == ZERO
    if len(symbols) != 1 or (is_identity and len(search.samples(region, symbols)) > 2):
        return None
    x = symbols[0]
    line = region if region.variables == [x] else region_of(region.about([x]))
    steps = [f"Consider {describe(goal)} as {x} varies."] if variables(goal) else []
    turns = _period(goal, x)
    is_bounded = x in line.box and line.box[x].is_bounded
    if turns and not is_bounded and search.is_plausible(_one_period(x, turns), goal):
        line = _one_period(x, turns)
        steps.append(f"It has period {shown(2 * turns * sp.pi)}, so one period is enough.")
    cells = _MOST_CELLS[min(depth, len(_MOST_CELLS) - 1)]
    if not search.is_new(by_series, line, goal, cells):
        return search.recall(line, goal)
    finding = examine(line, goal, x, cells)
    if finding.is_proof:
        search.remember(line, goal, steps + finding.steps)
        return steps + finding.steps
    if finding.failure is not None:
        search.suspects.append({x: finding.failure})
        if line == region:
            search.give_up(region, goal)
    else:
        search.obstacles[region, goal] = f"{describe(goal)} stays open {finding.open_at}"
    return None


def _period(goal: Condition, x: sp.Symbol) -> int | None:
    """How many turns of ``x`` leave every term of the goal as it was."""
    exprs = [atom.expr for atom in atoms(goal)]
    if any(expr.has(sp.sin, sp.cos, sp.tan) for expr in exprs):
        for turns in (1, 2, 3, 4, 6, 12):
            if all(substituted(expr, {x: x + 2 * turns * sp.pi}) == expr for expr in exprs):
                return turns
    return None


def _one_period(x: sp.Symbol, turns: int) -> Region:
    return region_of(Sign(turns * sp.pi + side * x, NONNEGATIVE) for side in (1, -1))
