"""Replacing each logarithm and exponential by its bound from a tangent line."""

import sympy as sp

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import NONZERO, Condition, Sign
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search


def by_tangents(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Use 1 - 1/u <= log(u) <= u - 1 and exp(u) >= 1 + u, as in Gibbs' inequality."""
    if not isinstance(goal, Sign) or len(goal.allowed & NONZERO) != 1:
        return None
    if len(goal.expr.free_symbols) < 2:
        return None
    direction, margins = max(goal.allowed & NONZERO), []
    for term in sp.Add.make_args(goal.expr):
        curves = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.log | sp.exp)]
        if len(curves) != 1 or not curves[0].free_symbols:
            continue
        u, weight = curves[0].args[0], term / curves[0]
        signs = region.signs(direction * weight)
        if -1 not in signs:
            margins.append(term - weight * (1 + u if isinstance(curves[0], sp.exp) else 1 - 1 / u))
        elif 1 not in signs and isinstance(curves[0], sp.log):
            margins.append(term - weight * (u - 1))
        else:
            return None
    return search.finish(move(region, goal, rules.estimate, tuple(margins)), 0) if margins else None
