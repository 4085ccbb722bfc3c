"""Expressions with kinks and jumps, and the smooth branch that holds between two of them."""

from collections.abc import Mapping

import sympy

from symgame.notation.substitution import put

_CONDITIONAL = (sympy.Piecewise, sympy.Heaviside, sympy.sign, sympy.floor, sympy.ceiling)
_KINKED = (sympy.Min, sympy.Max, sympy.Abs, sympy.sign, sympy.Heaviside)


def as_piecewise(node: sympy.Basic) -> sympy.Basic | None:
    """Abs, sign, Heaviside, Min or Max as a Piecewise; None for any other node."""
    if isinstance(node, sympy.Min | sympy.Max):
        first, rest = node.args[0], node.func(*node.args[1:], evaluate=False)
        wins = sympy.Le if isinstance(node, sympy.Min) else sympy.Ge
        cases = [(first, wins(first, rest, evaluate=False)), (rest, True)]
    elif isinstance(node, sympy.Abs | sympy.sign | sympy.Heaviside):
        x = node.args[0]
        if isinstance(node, sympy.Heaviside):
            below, at, above = 0, node.args[1], 1
        else:
            below, at, above = (-x, 0, x) if isinstance(node, sympy.Abs) else (-1, 0, 1)
        negative, positive = sympy.Lt(x, 0, evaluate=False), sympy.Gt(x, 0, evaluate=False)
        cases = [(below, negative), (above, positive), (at, True)]
    else:
        return None
    return sympy.Piecewise(*cases, evaluate=False)


def without_kinked_functions(expr: sympy.Expr) -> sympy.Expr:
    """``expr`` with Piecewise as its only kind of switch."""
    return expr.replace(lambda node: isinstance(node, _KINKED), as_piecewise)


def jumps_with(expr: sympy.Expr, symbols: set[sympy.Symbol]) -> bool:
    """Whether ``expr`` may have a jump whose place depends on ``symbols``."""
    for node in expr.atoms(*_CONDITIONAL):
        piecewise = isinstance(node, sympy.Piecewise)
        tests = [pair.cond for pair in node.args] if piecewise else [node]
        if any(test.free_symbols & symbols for test in tests):
            return True
    return False


class Branches:
    """The switches of ``expr`` that are linear in ``x``, each with the place where it turns."""

    def __init__(self, expr: sympy.Expr, x: sympy.Symbol) -> None:
        self._expr = without_kinked_functions(expr)
        bound = {symbol for node in expr.atoms(sympy.Integral) for symbol in node.variables}
        self._switches: dict[sympy.Rel, tuple[sympy.Expr, bool]] = {}
        for relation in self._expr.atoms(sympy.Rel):
            difference = relation.lhs - relation.rhs
            slope = difference.diff(x)
            if slope.is_number and slope.is_nonzero and not difference.free_symbols & bound:
                place = -put(difference, {x: 0}) / slope
                self._switches[relation] = place, bool(slope.is_positive)
        self.places = sorted({place for place, _ in self._switches.values()}, key=str)

    def branch(self, beyond: Mapping[sympy.Expr, bool]) -> sympy.Expr:
        """The expression where ``x`` is above (True) or below (False) each given place."""
        decided = {
            relation: relation.func(1 if beyond[place] == rising else -1, 0)
            for relation, (place, rising) in self._switches.items()
            if place in beyond
        }
        return self._expr.xreplace(decided)
