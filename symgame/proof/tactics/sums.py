"""Sums in several variables, term by term: tangent lines and the inequality of means.

Such a sum is usually sharp where its variables are equal. So each term is replaced by something
simpler that touches it there, and the kernel is shown that the replacement is a bound.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

import sympy as sp

from symgame.evaluation.constants import constant_sign
from symgame.evaluation.workload import weight
from symgame.proof.kernel import calculus_rules, rules
from symgame.proof.kernel.conditions import (
    NONZERO,
    POSITIVE,
    ZERO,
    Condition,
    Sign,
    substituted,
    variables,
)
from symgame.proof.kernel.domains import KINKED
from symgame.proof.kernel.points import Point, holds_at
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region, is_algebraic, region_of
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search
from symgame.proof.tactics.special_points import zeros
from symgame.runtime.effort import step

Margins = tuple[sp.Expr, ...]
# Whether a margin seems to have the right sign.
Check = Callable[[sp.Expr], bool]

_LARGEST = 400
_DIAGONALS = [sp.Rational(k) for k in ("1", "1/3", "1/4", "1/2", "2", "3", "2/3", "4/3", "1/5")]


def by_terms(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    if depth == 0 or not isinstance(goal, Sign) or len(goal.allowed & NONZERO) != 1:
        return None
    symbols = variables(goal)
    if len(symbols) < 3 or not goal.expr.is_Add or weight(goal.expr) > _LARGEST:
        return None
    if not is_algebraic(goal) or goal.expr.has(*KINKED) or (level := _level(region)) is None:
        return None
    point = dict.fromkeys(symbols, level)

    def is_margin(margin: sp.Expr) -> bool:
        step(weight(margin))
        return search.is_plausible(region, Sign(margin, goal.allowed | ZERO))

    terms = [term for term in goal.expr.args if not term.is_polynomial()]
    for margins in _schemes(goal.expr, terms, point, is_margin):
        if margins and all(map(is_margin, margins)):
            proof = search.finish(move(region, goal, rules.estimate, margins), depth - 1)
            if proof is not None:
                return proof
    return None


def _level(region: Region) -> sp.Expr | None:
    """A positive number that all the variables can equal at once."""
    t = sp.Symbol("t", real=True)
    levels = list(_DIAGONALS)
    for atom in region.hypotheses:
        if isinstance(atom, Sign) and atom.allowed == ZERO:
            along = substituted(atom.expr, dict.fromkeys(region.variables, t))
            levels += [] if along is None else zeros(along, t, region_of([Sign(t, POSITIVE)]))
    for level in (level for level in levels if constant_sign(level) == 1):
        if holds_at(region.condition, dict.fromkeys(region.variables, level)):
            return level
    return None


def _schemes(
    expr: sp.Expr, terms: Sequence[sp.Expr], point: Point, is_margin: Check
) -> Iterator[Margins]:
    symbols, level = list(point), next(iter(point.values()))
    for groups in _groupings(terms, symbols):
        with suppress(_Singular):
            yield tuple(group - _plane(group, point) for group in groups)
            if degree := _degree(groups[0], point) - 1:
                # The plane that touches on the simplex, made homogeneous again.
                size = sp.Add(*symbols) / (len(symbols) * level)
                flat = [_plane(group / size**degree, point) * size**degree for group in groups]
                yield tuple(group - plane for group, plane in zip(groups, flat, strict=True))
    if _roots(expr):
        for guess in (_plane, _at, _along_sum):
            with suppress(_Singular):
                yield _without_roots(terms, point, guess, is_margin)
    for touch in (level, len(symbols) * level / 2):
        with suppress(_Singular):
            yield _with_straight_factors(terms, touch)


def _groupings(terms: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> Iterator[list[sp.Expr]]:
    """The terms one by one. Then, if they make two cyclic sums, each way to pair those off."""
    if len(terms) > 1:
        yield list(terms)
    turn = dict(zip(symbols, [*symbols[1:], symbols[0]], strict=True))

    def orbit(term: sp.Expr) -> list[sp.Expr]:
        return list(accumulate(symbols[1:], lambda last, _: last.xreplace(turn), initial=term))

    first = orbit(terms[0]) if terms else []
    others = [term for term in terms if term not in first]
    if len(others) == len(symbols) and set(orbit(others[0])) == set(others):
        yield from (orbit(terms[0] + other) for other in others)


def _without_roots(
    terms: Sequence[sp.Expr],
    point: Point,
    guess: Callable[[sp.Expr, Point], sp.Expr],
    is_margin: Check,
) -> Margins:
    """For each term with roots, what it loses to the first rational bound that seems to be one."""
    margins = []
    for term in (term for term in terms if _roots(term)):
        options = [_root_bounds(root, point, guess) for root in _roots(term)]
        bounds = (
            dict(zip(_roots(term), chosen, strict=True)) for chosen in zip(*options, strict=True)
        )
        margins.append(next(filter(is_margin, (term - term.xreplace(b) for b in bounds)), None))
    return () if None in margins else tuple(margins)


def _root_bounds(
    root: sp.Pow, point: Point, guess: Callable[[sp.Expr, Point], sp.Expr]
) -> list[sp.Expr]:
    """Rational functions that equal u**(p/q) where a guess w equals the q-th root of u."""
    u, k = root.args
    w = guess(u ** sp.Rational(1, k.q), point)

    def tangent(power: sp.Rational) -> sp.Expr:
        return w ** (power * k.q) * (1 - power) + power * u * w ** ((power - 1) * k.q)

    part, whole = k % 1, u ** sp.floor(k)
    return [
        w**k.p,
        whole * tangent(part),
        whole * u * tangent(part - 1),
        whole * u / tangent(1 - part),
    ]


def _with_straight_factors(terms: Sequence[sp.Expr], touch: sp.Expr) -> Margins:
    """For each term, what it loses when each divisor in one variable gives way to a tangent."""

    def straight(factor: sp.Expr) -> sp.Expr:
        is_curved = len(factor.free_symbols) == 1 and not factor.is_polynomial()
        return _plane(factor, dict.fromkeys(factor.free_symbols, touch)) if is_curved else factor

    margins = (term - sp.Mul(*map(straight, sp.Mul.make_args(term))) for term in terms)
    return tuple(margin for margin in margins if margin != 0)


def _roots(expr: sp.Expr) -> list[sp.Pow]:
    powers = sp.ordered(expr.atoms(sp.Pow))
    return [power for power in powers if power.free_symbols and not power.exp.is_Integer]


class _Singular(Exception):
    """An expression has no value at the point of contact."""


def _at(expr: sp.Expr, point: Point) -> sp.Expr:
    if (value := substituted(expr, point)) is None:
        raise _Singular
    return value


def _plane(expr: sp.Expr, point: Point) -> sp.Expr:
    slopes = {x: _at(calculus_rules.derivative(expr, x), point) for x in point}
    return _at(expr, point) + sp.Add(*(k * x - k * point[x] for x, k in slopes.items()))


def _along_sum(expr: sp.Expr, point: Point) -> sp.Expr:
    """A multiple of the sum of the variables."""
    return _at(expr, point) * sp.Add(*point) / sp.Add(*point.values())


def _degree(expr: sp.Expr, point: Point) -> sp.Expr:
    """The degree, if ``expr`` seems homogeneous of a whole one, and else 1."""
    value, doubled = _at(expr, point), _at(expr, {x: 2 * value for x, value in point.items()})
    return next((d for d in range(-3, 5) if value != 0 and doubled == sp.S(2) ** d * value), 1)
