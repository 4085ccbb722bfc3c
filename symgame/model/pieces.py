"""Cut a formula at its kinks and jumps into pieces that are smooth."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import sympy

from symgame.errors import InputError
from symgame.evaluation.likely_limits import value_at
from symgame.model.claims import Claims
from symgame.model.quantities import Quantities
from symgame.model.signs import ask_sympy
from symgame.model.spans import Stretch
from symgame.notation.input_limits import MAX_PIECES

STEPS = (sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling)
KINKS = (sympy.Piecewise, sympy.Abs, sympy.Min, sympy.Max, *STEPS)


class Piece(NamedTuple):
    where: Stretch
    formula: sympy.Expr
    # The formula with the values put in.
    expr: sympy.Expr
    # False if it still holds a kink that could not be located.
    smooth: bool = True


def split(
    formula: sympy.Expr, whole: Stretch, quantities: Quantities, claims: Claims
) -> list[Piece]:
    """The pieces of ``formula`` on ``whole``, from left to right."""
    pieces: list[Piece] = []
    pending = [(whole, formula)]
    while pending:
        where, formula = pending.pop()
        node = _first_kink(formula, where.x)
        parts = [] if node is None else _parts(formula, node, where, quantities, claims)
        if parts:
            pending += reversed(parts)
        elif pieces and pieces[-1].formula == formula:
            joined = pieces[-1].where._replace(high=where.high)
            pieces[-1] = pieces[-1]._replace(where=joined)
        else:
            pieces.append(Piece(where, formula, quantities.substitute(formula), node is None))
        if len(pieces) + len(pending) > MAX_PIECES:
            raise InputError(f"a formula has at most {MAX_PIECES} pieces")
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


def _first_kink(expr: sympy.Basic, x: sympy.Symbol) -> sympy.Basic | None:
    """The node to settle first. A condition comes before the cases that it guards."""
    if not expr.has(*KINKS) or not expr.has(x):
        return None
    if isinstance(expr, sympy.Piecewise):
        relation = min(expr.args[0].cond.atoms(sympy.Rel), key=sympy.default_sort_key)
        return next(
            (k for side in relation.args if (k := _first_kink(side, x)) is not None), relation
        )
    inner = (_first_kink(arg, x) for arg in expr.args)
    own = expr if isinstance(expr, KINKS) else None
    return next((kink for kink in inner if kink is not None), own)


def _parts(
    formula: sympy.Expr, node: sympy.Basic, where: Stretch, quantities: Quantities, claims: Claims
) -> list[tuple[Stretch, sympy.Expr]]:
    """``formula`` on each side of the places where ``node`` switches; empty if they elude us."""
    if isinstance(node, sympy.floor | sympy.ceiling):
        levels = _levels(quantities.substitute(node.args[0]), where)
        shift = int(isinstance(node, sympy.ceiling))
        return [(part, formula.xreplace({node: level + shift})) for part, level in levels]
    switch, branch = _switch(node)
    signs = _signs(quantities.substitute(switch), where, claims)
    return [(part, formula.xreplace({node: branch(found)})) for part, found in signs]


def _switch(node: sympy.Basic) -> tuple[sympy.Expr, Callable[[int], sympy.Basic]]:
    """The expression whose sign settles ``node``, and what ``node`` is for each sign."""
    first, *others = node.args
    if isinstance(node, sympy.Rel):
        return first - others[0], lambda s: node.func(s, 0)
    if isinstance(node, sympy.Min | sympy.Max):
        wins = 1 if isinstance(node, sympy.Max) else -1
        return first - others[0], lambda s: node.func(
            first if s == wins else others[0], *others[1:]
        )
    if isinstance(node, sympy.Abs):
        return first, lambda s: s * first
    return first, lambda s: node.func(s, *others)


def between_zeros(expr: sympy.Expr, where: Stretch, claims: Claims) -> list[Stretch]:
    """``where``, cut at the zeros of ``expr`` that are found; empty if one cannot be placed."""
    inside = []
    for root in _roots(expr, where.x):
        sides = {claims.sign(root - where.low), claims.sign(where.high - root)}
        if sides == {1}:
            inside.append(root)
        elif not sides & {0, -1}:
            return []
    cuts = [where.low, *claims.in_order(inside), where.high]
    return [Stretch(where.x, low, high) for low, high in pairwise(cuts)]


def _signs(switch: sympy.Expr, where: Stretch, claims: Claims) -> list[tuple[Stretch, int]]:
    """The stretches between the zeros of ``switch``, each with its sign there."""
    linear = not switch.diff(where.x).has(where.x)
    result = []
    for part in between_zeros(switch, where, claims):
        if linear:
            found = claims.sign(switch.xreplace({where.x: part.samples()[0]}))
        else:
            # The solver may have missed a zero, so the sign must be proved.
            found = next((s for _, s in part.sample_signs(switch)), None)
            found = found if found and claims.holds(found * switch, part, strict=False) else None
        if found is None:
            return []
        result.append((part, found))
    return result


def _roots(expr: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    slope = expr.diff(x)
    if not slope.has(x):
        return [] if slope == 0 else [-expr.xreplace({x: sympy.S.Zero}) / slope]
    roots = ask_sympy(_solved, expr, x) or ()
    return [root for root in roots if root.is_real and not root.has(sympy.CRootOf, sympy.I)]


def _solved(expr: sympy.Expr, x: sympy.Symbol) -> sympy.Tuple:
    return sympy.Tuple(*sympy.solve(expr, x, cubics=False))


def _levels(arg: sympy.Expr, where: Stretch) -> list[tuple[Stretch, sympy.Expr]]:
    """The stretches on which a linear ``arg`` has one whole part, each with that part."""
    slope = arg.diff(where.x)
    if slope.has(where.x):
        raise InputError(f"floor and ceil take only a*{where.x} + b. Write the steps as Piecewise.")
    start = arg.xreplace({where.x: sympy.S.Zero})
    if slope.free_symbols | start.free_symbols | where.symbols:
        return []
    least, most = sorted(start + slope * end for end in (where.low, where.high))
    if most - least > MAX_PIECES:
        raise InputError(f"a formula has at most {MAX_PIECES} pieces")
    steps = range(sympy.floor(least) + 1, sympy.ceiling(most))
    cuts = [where.low, *sorted((level - start) / slope for level in steps), where.high]
    return [
        (Stretch(where.x, low, high), sympy.floor(start + slope * (low + high) / 2))
        for low, high in pairwise(cuts)
    ]
