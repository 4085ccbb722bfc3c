"""The smooth pieces of a formula with symbols, and the conditions that keep them in order."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.sample_values import Setting, holds
from symgame.evaluation.kinks import has_kink, line_of
from symgame.evaluation.pieces import Part, Splitter
from symgame.notation.substitution import put

# With more, a closed form is too long to read, and slower to find than the integral is to compute.
_MOST_PIECES = 10


@dataclass(frozen=True)
class Pieces:
    """``formulas[i]`` holds from ``edges[i]`` to ``edges[i + 1]``, given the conditions."""

    formulas: list[sp.Expr]
    edges: list[sp.Expr]
    conditions: list[sp.Basic]


class _Noting(Splitter):
    """Splits as the setting's first point does, and notes what that assumes."""

    def __init__(self, x: sp.Symbol, setting: Setting) -> None:
        super().__init__(x, setting.sign)
        self._point = setting.points[0]
        self.conditions: list[sp.Basic] = []
        self.roots: dict[sp.Expr, None] = {}

    def signs(self, switch: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Part]:
        if not (line := line_of(switch, self.x)):
            return []
        self.roots[line.root] = None
        return super().signs(switch, low, high)

    def branches(self, node: sp.Basic, low: sp.Expr, high: sp.Expr) -> list[Part]:
        if self.x in node.free_symbols or not isinstance(node, sp.Rel):
            return super().branches(node, low, high)
        taken = holds(node, self._point)
        self.conditions.append(node if taken else ~node)
        return [Part(low, high, sp.S(taken))]


def split(
    expr: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, setting: Setting
) -> Pieces | None:
    """The pieces between low and high, or None unless they are few and linear in x."""
    splitter = _Noting(x, setting)
    parts = splitter.split(expr, low, high)
    if len(parts) > _MOST_PIECES or any(has_kink(part.value, x) for part in parts):
        return None
    edges, conditions = [low, *(part.high for part in parts)], splitter.conditions
    for root in splitter.roots:
        if root not in edges:
            conditions += _placed(root, edges, setting)
    if len(parts) > 1:
        conditions += [sp.Lt(a, b) for a, b in pairwise(edges)]
    stated = [case for case in dict.fromkeys(conditions) if case is not sp.true]
    return Pieces([part.value for part in parts], edges, stated)


def _placed(root: sp.Expr, edges: list[sp.Expr], setting: Setting) -> list[sp.Basic]:
    """What keeps a root that is no edge where it is: outside, on an edge or between two."""
    before = [edge for edge in edges if setting.sign(root - edge) >= 0]
    after = [edge for edge in edges if setting.sign(edge - root) >= 0]
    if len(after) == len(edges):
        return [sp.Le(root, edges[0])]
    if len(before) == len(edges):
        return [sp.Ge(root, edges[-1])]
    return [sp.Ge(root, before[-1]), sp.Le(root, after[0])]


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
