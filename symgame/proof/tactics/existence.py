"""Showing that hypotheses can hold when no exact point can be named, as with cos(x) == x."""

from fractions import Fraction
from itertools import pairwise

import sympy as sp

from symgame.proof.kernel.conditions import POSITIVE, ZERO, Sign, Valued, every
from symgame.proof.kernel.oracles.cells import on_cell
from symgame.proof.kernel.points import holds_at
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.sampling import sample
from symgame.proof.wording import shown

_HALVINGS = 40


def crossing(region: Region) -> str:
    """Where the one equation in one variable has a root, by the intermediate value theorem."""
    equations = [h for h in region.hypotheses if isinstance(h, Sign) and h.allowed == ZERO]
    if len(equations) != 1 or len(region.variables) != 1:
        return ""
    (x,), expr = region.variables, equations[0].expr
    if expr.has(sp.floor, sp.ceiling, sp.Piecewise, sp.Mod, sp.frac, sp.atan2, sp.acot):
        return ""
    rest = Region(h for h in region.hypotheses if h != equations[0])
    # A finite enclosure on a cell shows that the expression is continuous there.
    elsewhere = every([rest.condition, Valued(expr)])

    def is_above(point: Fraction) -> bool | None:
        return holds_at(Sign(expr, POSITIVE), {x: sp.Rational(point)})

    values = [point[x] for point in sample(rest, [x], 60) if point[x].is_Rational]
    for low, high in pairwise(sorted(Fraction(value.p, value.q) for value in values)):
        for _ in range(_HALVINGS):
            if {is_above(low), is_above(high)} != {True, False}:
                break
            if on_cell(elsewhere, x, low, high):
                return (
                    f"for some {x} between {shown(sp.Rational(low))} and {shown(sp.Rational(high))}"
                )
            middle = (low + high) / 2
            low, high = (middle, high) if is_above(middle) == is_above(low) else (low, middle)
    return ""
