"""The integral of a function that is constant on each of many bins."""

from itertools import accumulate, pairwise

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.sample_values import Point
from symgame.notation.substitution import put


def mass_of_bins(
    steps: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, values: Point
) -> Checked | None:
    """From one end to the other, if one has a value in the outermost bin; else None.

    >>> x, a = sp.symbols("x a")
    >>> steps = sp.Piecewise((3, x < 2), (1, True))
    >>> mass_of_bins(steps, x, a, x, {a: sp.S.One}).expr
    Piecewise((-3*a + 3*x, x < 2), (-3*a + x + 4, True))
    """
    if not isinstance(steps, sp.Piecewise):
        return None
    heights, cases = zip(*steps.args, strict=True)
    edges = [case.rhs for case in cases if isinstance(case, sp.Lt) and case.lhs == x]
    if len(edges) != len(cases) - 1 or not all(y.is_Rational for y in (*heights, *edges)):
        return None
    inside = sp.Lt(low, edges[0]) if low in values else sp.Gt(high, edges[-1])
    if edges != sorted(edges) or put(inside, values) is not sp.true:
        return None
    jumps = (edge * (a - b) for edge, (a, b) in zip(edges, pairwise(heights), strict=True))
    lines = list(zip(heights, accumulate(jumps, initial=sp.S.Zero), strict=True))
    fixed, moving, sign = (low, high, 1) if low in values else (high, low, -1)
    slope, shift = lines[0 if sign > 0 else -1]
    masses = (sign * (a * moving + b - slope * fixed - shift) for a, b in lines)
    tests = [*(sp.Lt(moving, edge, evaluate=False) for edge in edges), sp.true]
    return Checked(sp.Piecewise(*zip(masses, tests, strict=True), evaluate=False), (inside,))
