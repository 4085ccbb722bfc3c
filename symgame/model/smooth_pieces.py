"""The smooth pieces of a model's formula, for all values of its valueless symbols."""

from itertools import groupby, pairwise
from typing import NamedTuple

import sympy

from symgame.errors import InputError
from symgame.evaluation.kinks import STEPS, has_kink, line_of
from symgame.evaluation.likely_limits import value_at
from symgame.evaluation.pieces import Part, Splitter
from symgame.model.claims import Claims
from symgame.model.identities import ask_sympy
from symgame.model.quantities import Quantities
from symgame.model.spans import Span
from symgame.notation.input_limits import MAX_PIECES


class Piece(NamedTuple):
    where: Span
    formula: sympy.Expr
    # The formula with the values put in.
    expr: sympy.Expr
    # False if it still holds a kink that could not be located.
    smooth: bool = True


class _Proving(Splitter):
    """Splits at the model's values, and wherever the prover confirms what SymPy solves."""

    def __init__(self, x: sympy.Symbol, quantities: Quantities, claims: Claims) -> None:
        super().__init__(x, claims.sign)
        self._valued, self._claims = quantities.substitute, claims
        self._cuts = 0

    def signs(self, switch: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> list[Part]:
        switch = self._valued(switch)
        if self.x not in switch.free_symbols or line_of(switch, self.x):
            return self._counted(super().signs(switch, low, high))
        if has_kink(switch, self.x):
            return []
        parts = []
        for where in between_zeros(switch, Span(self.x, low, high), self._claims):
            # The solver may have missed a zero, so the sign must be proved.
            found = next((s for _, s in where.sample_signs(switch)), None)
            if not (found and self._claims.holds(found * switch, where, strict=False)):
                return []
            parts.append(Part(where.low, where.high, found))
        return self._counted(parts)

    def levels(self, expr: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> list[Part]:
        x, expr = self.x, self._valued(expr)
        if not expr.has(x):
            return []
        if not (line := line_of(expr, x)):
            raise InputError(f"floor and ceil take only a*{x} + b. Write the steps as Piecewise.")
        if sympy.Tuple(*line, low, high).free_symbols:
            return []
        least, most = sorted(line.slope * (end - line.root) for end in (low, high))
        _check_count(most - least)
        steps = range(sympy.floor(least) + 1, sympy.ceiling(most))
        cuts = [low, *sorted(line.root + level / line.slope for level in steps), high]
        return self._counted(
            [Part(a, b, sympy.floor(expr.xreplace({x: (a + b) / 2}))) for a, b in pairwise(cuts)]
        )

    def _counted(self, parts: list[Part]) -> list[Part]:
        """Stop early at kinks within kinks. Some cuts prove idle, so this allows more."""
        self._cuts += len(parts[1:])
        _check_count(self._cuts // 4)
        return parts


def _check_count(pieces: sympy.Expr | int) -> None:
    if pieces > MAX_PIECES:
        raise InputError(f"a formula has at most {MAX_PIECES} pieces")


def split(formula: sympy.Expr, whole: Span, quantities: Quantities, claims: Claims) -> list[Piece]:
    """The pieces of ``formula`` on ``whole``, from left to right."""
    x, pieces = whole.x, []
    parts = _Proving(x, quantities, claims).split(formula, whole.low, whole.high)
    for own, group in groupby(parts, key=lambda part: part.value):
        alike = list(group)
        where = Span(x, alike[0].low, alike[-1].high)
        pieces.append(Piece(where, own, quantities.substitute(own), not has_kink(own, x)))
    _check_count(len(pieces))
    return pieces


def tidied(formula: sympy.Expr, pieces: list[Piece], quantities: Quantities) -> sympy.Expr:
    """``formula`` with a value at each kink, and at each end the value that it has just inside."""
    first, last = pieces[0], pieces[-1]
    if first is last:
        return first.formula
    formula = formula.replace(lambda node: isinstance(node, sympy.Piecewise), _closed)
    x, expr = first.where.x, quantities.substitute(formula)
    ends = [(first.expr, first.where.low), (last.expr, last.where.high)]
    strays = [
        value_at(expr, x, end) != value_at(near, x, end) for near, end in ends if end.is_finite
    ]
    if any(strays) or formula.has(*STEPS):
        cases = [(piece.formula, piece.where.x < piece.where.high) for piece in pieces[:-1]]
        return sympy.Piecewise(*cases, (pieces[-1].formula, True))
    return formula


def _closed(cases: sympy.Piecewise) -> sympy.Expr:
    """Give the cases ``v < 1`` and ``v > 1`` a value at 1."""
    if cases.args[-1].cond == sympy.true:
        return cases
    pairs = [(x, c.replace(sympy.Lt, sympy.Le).replace(sympy.Gt, sympy.Ge)) for x, c in cases.args]
    return sympy.Piecewise(*pairs)


def between_zeros(expr: sympy.Expr, where: Span, claims: Claims) -> list[Span]:
    """``where``, cut at the zeros of ``expr`` that are found; empty if one cannot be placed."""
    inside = []
    for root in _roots(expr, where.x):
        sides = {claims.sign(root - where.low), claims.sign(where.high - root)}
        if sides == {1}:
            inside.append(root)
        elif not sides & {0, -1}:
            return []
    cuts = [where.low, *claims.in_order(inside), where.high]
    return [Span(where.x, low, high) for low, high in pairwise(cuts)]


def _roots(expr: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    if line := line_of(expr, x):
        return [line.root]
    roots = ask_sympy(_solved, expr, x) or ()
    return [root for root in roots if root.is_real and not root.has(sympy.CRootOf, sympy.I)]


def _solved(expr: sympy.Expr, x: sympy.Symbol) -> sympy.Tuple:
    return sympy.Tuple(*sympy.solve(expr, x, cubics=False))
