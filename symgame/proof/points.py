"""The truth of a condition at one exact point."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TypeAlias

import sympy as sp
from flint import arb

from symgame.algebra.balls import ball, hull, precision, to_ball
from symgame.proof.conditions import (
    Atom,
    Condition,
    Signs,
    judged,
    substituted,
    truth,
)
from symgame.proof.constants import ball_signs, constant_sign
from symgame.proof.domains import domain

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]

_MOST_EXACT_BITS = 200_000


@lru_cache(maxsize=2048)
def compiled(expr: sp.Expr) -> tuple[Callable[..., arb], tuple[sp.Symbol, ...]]:
    symbols = tuple(sorted(expr.free_symbols, key=str))
    return to_ball(expr, symbols), symbols


def value_at(expr: sp.Expr, point: Point, extra_bits: int = 96) -> arb:
    function, symbols = compiled(expr)
    if any(x not in point for x in symbols):
        return arb.nan()
    with precision(extra_bits + 2 * max((_size(point[x]) for x in symbols), default=0)):
        return function(*(_ball(point[x]) for x in symbols))


def seems_at(condition: Condition, point: Point) -> bool | None:
    """As `holds_at`, but quick: it gives up on any value that is very near zero."""
    return truth(condition, lambda atom: judged(atom, ball_signs(value_at(atom.expr, point))))


def holds_at(condition: Condition, point: Point, *, valueless: bool | None = None) -> bool | None:
    """Whether a condition holds at a point, rigorously, or None if that is not known.

    An atom that certainly has no value there counts as ``valueless``.
    """

    def judge(atom: Atom) -> bool | None:
        signs = _signs_at(atom.expr, point)
        if signs is None and valueless is not None:
            return valueless if holds_at(domain(atom.expr), point) is False else None
        return judged(atom, signs)

    return truth(condition, judge)


def show_point(point: Point) -> str:
    return ", ".join(f"{x} = {show_number(point[x])}" for x in sorted(point, key=str))


def show_number(value: sp.Expr) -> str:
    """An exact number, with long runs of zeros written as powers of ten."""
    if value.is_Rational and _size(value) > 40:
        whole = sp.floor(value + sp.S.Half) if value.q > 1 else sp.S.Zero
        rest = value - whole
        tens = sp.multiplicity(10, abs(rest.p)) - sp.multiplicity(10, rest.q)
        if abs(tens) > 9:
            scale = abs(rest) / sp.Integer(10) ** tens
            power = f"10**{tens}" if scale == 1 else f"{scale}*10**{tens}"
            sign = "-" if rest < 0 else "+"
            return f"{whole} {sign} {power}" if whole else f"{sign.strip('+')}{power}"
    return str(value)


def _ball(value: sp.Expr) -> arb:
    if not isinstance(value, sp.CRootOf):
        return ball(value)
    # SymPy isolates the root exactly, and refines it to within this distance.
    error = sp.Rational(1, 2**200)
    middle = value.eval_rational(dx=error)
    return hull(ball(middle - error), ball(middle + error))


def _signs_at(expr: sp.Expr, point: Point) -> Signs | None:
    signs = None
    for bits in (96, 512):
        signs = ball_signs(value_at(expr, point, bits))
        if signs is not None and len(signs) == 1:
            return signs
    if expr.free_symbols <= point.keys() and _is_modest(expr, point):
        constant = substituted(expr, point)
        sign = None if constant is None else constant_sign(constant)
        if sign is not None:
            return frozenset({sign})
    return signs


def _is_modest(expr: sp.Expr, point: Point) -> bool:
    """Whether exact evaluation avoids huge powers, whose computation could not be stopped."""
    size = 1 + max(map(_size, point.values()), default=0)
    for node in expr.atoms(sp.Pow, sp.exp, sp.gamma, sp.loggamma):
        if not isinstance(node, sp.exp) or node.has(sp.log):
            growth = value_at(node.args[-1], point)
            if growth.is_finite() and abs(growth) * size > _MOST_EXACT_BITS:
                return False
    return True


def _size(value: sp.Expr) -> int:
    parts = [value] if value.is_Rational else value.atoms(sp.Rational)
    return max((int(max(abs(r.p), r.q)).bit_length() for r in parts), default=1)
