"""Goals in one variable: series at the ends and at sharp points, and Arb in between."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symgame.proof.condition_text import describe
from symgame.proof.kernel import covers, rules
from symgame.proof.kernel.conditions import (
    ZERO,
    Condition,
    Sign,
    atoms,
    variables,
)
from symgame.proof.kernel.points import value_at
from symgame.proof.kernel.sequents import Refused, Step
from symgame.proof.tactics.line import examine
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.rule_moves import Move, move
from symgame.proof.tactics.search import Search

_MOST_CELLS = (400, 400, 6000)


def by_series(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    symbols = variables(goal) or region.variables
    if len(symbols) != 1 or _seems_an_identity(search, region, goal, symbols):
        return None
    x = symbols[0]
    line, before = region, None
    if not set(region.variables) <= {x}:
        line = region_of(region.about(x))
        added = tuple(part for part in line.hypotheses if part not in region.hypotheses)
        before = move(region, goal, rules.consequences, added)
    if x not in line.box or not line.box[x].is_bounded:
        for periodic in _periods(region, goal, x):
            if search.is_plausible(one := region_of([periodic.result.given]), goal):
                line, before = one, periodic
            break
    cells = _MOST_CELLS[min(depth, len(_MOST_CELLS) - 1)]
    if search.is_new(by_series, line, goal, cells) and search.recall(line, goal) is None:
        finding = examine(line, goal, x, cells)
        if finding.is_proof:
            covered = move(line, goal, covers.cover, x, finding.cuts, finding.pieces)
            search.remember(line, goal, covered.step)
        elif finding.failure is not None:
            search.suspects.append({x: finding.failure})
            if line == region:
                search.give_up(region, goal)
        else:
            search.obstacles[region, goal] = f"{describe(goal)} stays open {finding.open_at}"
    proof = search.recall(line, goal)
    return proof if proof is None or before is None else before.closed_by(proof)


def _periods(region: Region, goal: Condition, x: sp.Symbol) -> Iterator[Move]:
    is_wave = any(atom.expr.has(sp.sin, sp.cos, sp.tan) for atom in atoms(goal))
    for turns in (1, 2, 3, 4, 6, 12) if is_wave else ():
        with suppress(Refused):
            yield move(region, goal, rules.period, x, turns)


def _seems_an_identity(
    search: Search, region: Region, goal: Condition, symbols: list[sp.Symbol]
) -> bool:
    """A series never ends on what is 0 throughout an interval, as one branch of a kink may be."""
    if not isinstance(goal, Sign) or not (goal.allowed == ZERO or goal.expr.has(sp.Min, sp.Max)):
        return False
    return sum(value_at(goal.expr, p).contains(0) for p in search.samples(region, symbols)) > 2
