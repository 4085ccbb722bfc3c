"""Functions that are defined by cases, split into their smooth pieces."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.sample_values import Setting, holds, value
from symgame.notation.substitution import put


@dataclass(frozen=True)
class Pieces:
    """``formulas[i]`` holds from ``edges[i]`` to ``edges[i + 1]``, given the conditions."""

    formulas: list[sp.Expr]
    edges: list[sp.Expr]
    conditions: list[sp.Basic]


def as_cases(expr: sp.Expr) -> sp.Expr:
    """Abs, sign, Min and Max as Piecewise, whose derivative needs no step function."""

    def cases(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Min | sp.Max):
            return node.rewrite(sp.Piecewise)
        size = node.args[0] if isinstance(node, sp.Abs) else sp.S.One
        return sp.Piecewise((size, node.args[0] >= 0), (-size, True))

    return expr.replace(lambda node: isinstance(node, sp.Abs | sp.sign | sp.Min | sp.Max), cases)


def split(
    expr: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, setting: Setting
) -> Pieces | None:
    """The pieces between low and high, or None unless every case is linear in x."""
    expr = as_cases(expr)
    switches = [node for node in expr.atoms(sp.Piecewise) if node.has_free(x)]
    point = setting.points[0]
    conditions: list[sp.Basic] = []
    breaks = set()
    for test in {test for node in switches for test in node.atoms(sp.Rel) if test.has_free(x)}:
        line = test.lhs - test.rhs
        slope = line.diff(x)
        if slope.has_free(x) or line.has(sp.Piecewise) or not setting.sign(slope):
            return None
        root = -put(line, {x: 0}) / slope
        if setting.sign(root - low) <= 0:
            conditions.append(sp.Le(root, low))
        elif setting.sign(high - root) <= 0:
            conditions.append(sp.Ge(root, high))
        else:
            breaks.add(root)
    edges = [low, *sorted(breaks, key=lambda root: value(root, point)), high]
    if breaks:
        conditions += [sp.Lt(a, b) for a, b in pairwise(edges)]

    def chosen(node: sp.Piecewise, middle: sp.Expr) -> sp.Expr:
        for branch, case in node.args:
            taken = holds(case, {**point, x: put(middle, point)})
            if not case.has_free(x):
                conditions.append(case if taken else ~case)
            if taken:
                return branch
        return sp.nan

    formulas = [
        expr.replace(
            lambda node: isinstance(node, sp.Piecewise) and node.has_free(x),
            lambda node, middle=(a + b) / 2: chosen(node, middle),
        )
        for a, b in pairwise(edges)
    ]
    return Pieces(formulas, edges, [case for case in conditions if case is not sp.true])


def as_steps(expr: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, setting: Setting) -> Checked:
    """Cases as a sum of step functions, where that can be done."""
    pieces = split(expr, x, low, high, setting)
    if pieces is None:
        return Checked(expr)

    def extended(formula: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
        # Beyond its own stretch a formula may have no value, and 0 times that is not 0.
        held = x + (start - x) * sp.Heaviside(start - x) - (x - stop) * sp.Heaviside(x - stop)
        return formula if formula.is_polynomial(x) else put(formula, {x: held})

    first, *rest = formulas = [
        extended(formula, *ends)
        for formula, ends in zip(pieces.formulas, pairwise(pieces.edges), strict=True)
    ]
    steps = (
        (after - before) * sp.Heaviside(x - edge)
        for before, after, edge in zip(formulas, rest, pieces.edges[1:], strict=False)
    )
    return Checked(sp.Add(first, *steps), tuple(pieces.conditions))
