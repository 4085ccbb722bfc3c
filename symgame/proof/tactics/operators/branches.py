"""What a body comes to in a region, and the places where it may stop being smooth."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from symgame.notation.calculus_terms import DerivativeAt
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.conditions import (
    FALSE,
    INFINITIES,
    NONNEGATIVE,
    NONPOSITIVE,
    ZERO,
    assume_at,
    substituted,
)
from symgame.proof.kernel.domains import RESTRICTED, domain, evaluated, holds, is_opaque
from symgame.proof.kernel.forming import rebuilt
from symgame.proof.kernel.operators import ends_of, is_operator, new_variable, opened
from symgame.proof.kernel.sequents import Refused
from symgame.proof.tactics.operators.valuing import Undecided, Valuing
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.simplify import solved_variable


def branch(search: Valuing, region: Region, expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """``expr`` with values for its terms, and one branch for each kink that moves with ``t``."""

    def walk(node: sp.Expr) -> sp.Expr:
        if is_operator(node):
            return _value_of(search, region, node, t)
        if not node.args or is_opaque(node):
            return node
        if isinstance(node, sp.Piecewise):
            return walk(_case(search, region, node))
        parts = [walk(part) for part in node.args]
        if isinstance(node, sp.Abs) and (node.has(t) or len(region.signs(parts[0])) == 1):
            return _weak_sign(search, region, parts[0]) * parts[0]
        if isinstance(node, sp.floor | sp.ceiling) and node.has(t):
            return _one_step(search, region, node.func(parts[0]))
        if isinstance(node, sp.Min | sp.Max) and node.has(t):
            best, ahead = parts[0], 1 if isinstance(node, sp.Max) else -1
            for other in parts[1:]:
                best = other if _weak_sign(search, region, other - best) == ahead else best
            return best
        result = evaluated(rebuilt(node.func, *parts))
        # The root of a square has a kink that its parts had not.
        return walk(result) if node.is_Pow and result.has(sp.Abs) and result != node else result

    return solved(region, walk(evaluated(expr)))


def solved(region: Region, expr: sp.Expr) -> sp.Expr:
    """``expr`` without the variables that equations among the hypotheses give."""
    while (known := solved_variable(region)) is not None:
        if (simpler := substituted(expr, {known.x: known.value})) is None:
            break
        expr, region = simpler, region_of([assume_at(region.condition, {known.x: known.value})])
    return expr


def guards(expr: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """Functions of ``t``, the innermost first. While none changes sign, ``expr`` is smooth."""
    found = (evaluated(u) for u in _guards(expr) if u.has(t) and domain(u) != FALSE)
    return [u for u in dict.fromkeys(found) if u.has(t)]


def _guards(node: sp.Basic) -> Iterator[sp.Expr]:
    if is_operator(node):
        yield from _guards_inside(node)
        return
    for part in () if is_opaque(node) else node.args:
        yield from _guards(part)
    if node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
        yield node.base
    elif isinstance(node, sp.Abs | sp.sign | sp.Heaviside | sp.gamma):
        yield node.args[0]
    elif isinstance(node, sp.floor | sp.ceiling):
        yield sp.sin(sp.pi * node.args[0])
    elif node.is_Relational or isinstance(node, sp.Min | sp.Max):
        yield from (a - b for a, b in combinations(node.args, 2))
    elif node.func in RESTRICTED:
        yield RESTRICTED[node.func][0](node.args[0])


def _guards_inside(term: sp.Expr) -> Iterator[sp.Expr]:
    x, ends = new_variable("x", term), [end for end in ends_of(term) if end not in INFINITIES]
    for end in ends:
        yield from _guards(end)
    if len(ends) == 2:
        yield ends[1] - ends[0]
    for u in _guards(opened(term, x)):
        if not u.has(x):
            yield u
        elif isinstance(term, DerivativeAt | sp.Integral):
            yield from (exactly(u, {x: end}) for end in ends)


def _value_of(search: Valuing, region: Region, term: sp.Expr, t: sp.Symbol) -> sp.Expr:
    try:
        found = search.value(region, term)
    except Undecided as open_sign:
        if not open_sign.expr.has(t):
            raise
        return term
    return term if found is None or found.value in INFINITIES else found.value


def _weak_sign(search: Valuing, region: Region, expr: sp.Expr) -> int:
    signs = search.signs(region, expr)
    if not (signs <= NONNEGATIVE or signs <= NONPOSITIVE):
        raise Undecided(expr)
    return 1 if signs <= NONNEGATIVE else -1


def _one_step(search: Valuing, region: Region, stairs: sp.Expr) -> sp.Expr:
    for point in search.samples(region, stairs.free_symbols)[:1]:
        height = substituted(stairs, point)
        if height is not None and search.signs(region, stairs - height) == ZERO:
            return height
    return stairs


def _case(search: Valuing, region: Region, cases: sp.Piecewise) -> sp.Expr:
    for value, condition in cases.args:
        if search.side_condition(region, holds(condition)) is not None:
            return value
        if search.side_condition(region, holds(condition, False)) is None:
            for test in sorted(condition.atoms(sp.Rel), key=sp.default_sort_key):
                search.sign(region, evaluated(test.lhs) - evaluated(test.rhs))
            break
    raise Refused("no one case applies")
