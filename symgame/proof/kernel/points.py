"""The truth of a condition at one exact point."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TypeAlias

import sympy as sp
from flint import arb

from symgame.evaluation.constants import ball_signs, constant_sign
from symgame.evaluation.to_ball import ball, hull, precision, to_ball
from symgame.evaluation.workload import weight
from symgame.notation.sizes import bits
from symgame.proof.kernel.conditions import (
    TRUE,
    Atom,
    Condition,
    Sign,
    Signs,
    Valued,
    goal_at,
    judged,
    rewrite,
    substituted,
    truth,
)
from symgame.proof.kernel.domains import domain, implies
from symgame.proof.kernel.operators import is_operator, new_variable, opened
from symgame.runtime.effort import step

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]


@lru_cache(maxsize=2048)
def compiled(expr: sp.Expr) -> tuple[Callable[..., arb], tuple[sp.Symbol, ...]]:
    symbols = tuple(sorted(expr.free_symbols, key=str))
    return to_ball(expr, symbols), symbols


def value_at(expr: sp.Expr, point: Point, extra_bits: int = 96) -> arb:
    function, symbols = compiled(expr)
    if any(x not in point for x in symbols):
        return arb.nan()
    length = extra_bits + 2 * max((bits(point[x]) for x in symbols), default=0)
    step(weight(expr) * (1 + length // 512) // 32)
    with precision(length):
        return function(*(_ball(point[x]) for x in symbols))


def seems_at(condition: Condition, point: Point) -> bool | None:
    """As `holds_at`, but quick: it gives up on any value that is very near zero."""
    return truth(condition, lambda atom: judged(atom, ball_signs(value_at(atom.expr, point))))


def holds_at(condition: Condition, point: Point, *, valueless: bool | None = None) -> bool | None:
    """Whether a condition holds at a point, rigorously, or None if that is not known.

    An atom that certainly has no value there counts as ``valueless``.
    """

    def judge(atom: Atom) -> bool | None:
        if isinstance(atom, Valued) and not _keeps_its_domain(atom.expr, point):
            return None
        signs = _signs_at(atom.expr, point)
        if signs is None and valueless is not None and isinstance(atom, Sign):
            return valueless if holds_at(domain(atom.expr), point) is False else None
        return judged(atom, signs)

    return truth(condition, judge)


def _keeps_its_domain(term: sp.Expr, point: Point) -> bool:
    """Arb may put the values into an integrand, and a*sqrt(x) then has values at a = 0."""
    if not (is_operator(term) and term.free_symbols):
        return True
    body = opened(term, new_variable("t", term, *point))
    values = {x: point[x] for x in term.free_symbols & point.keys()}
    simpler = substituted(body, values)
    needs = goal_at(domain(body), values)
    return simpler is not None and implies(domain(simpler), rewrite(needs, _unless_true))


def _unless_true(atom: Atom) -> Condition:
    return TRUE if not atom.expr.free_symbols and holds_at(atom, {}) else atom


def is_real_number(value: sp.Expr) -> bool:
    with precision(96 + 2 * bits(value)):
        return not value.free_symbols and not value.has(sp.Float) and _ball(value).is_finite()


def _ball(value: sp.Expr) -> arb:
    if not isinstance(value, sp.CRootOf):
        return ball(value)
    # SymPy isolates the root exactly, and refines it to within this distance.
    error = sp.Rational(1, 2**200)
    middle = value.eval_rational(dx=error)
    return hull(ball(middle - error), ball(middle + error))


def _signs_at(expr: sp.Expr, point: Point) -> Signs | None:
    signs = None
    for extra_bits in (96, 512):
        signs = ball_signs(value_at(expr, point, extra_bits))
        if signs is not None and len(signs) == 1:
            return signs
    if expr.free_symbols <= point.keys():
        constant = substituted(expr, point)
        # Algebra would search long, and could not show that an integral is 0.
        is_hopeless = constant is None or (signs and constant.has(sp.Integral))
        sign = None if is_hopeless else constant_sign(constant)
        if sign is not None:
            return frozenset({sign})
    return signs
