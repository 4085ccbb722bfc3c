"""Conditions and points in the sentences of a verdict."""

import sympy as sp

from symgame.proof.kernel.conditions import (
    NEGATIVE,
    OPERATORS,
    TRUE,
    Condition,
    Every,
    Sign,
    Some,
    Valued,
    times,
)
from symgame.proof.kernel.operators import AsTyped, Equals
from symgame.proof.kernel.points import Point
from symgame.proof.wording import show_number, shown


def describe(condition: Condition) -> str:
    """A condition as plain text."""
    if isinstance(condition, Valued):
        term = condition.expr.args[0] if isinstance(condition.expr, AsTyped) else condition.expr
        if isinstance(term, Equals):
            return f" {'==' if condition.wanted else '!='} ".join(map(shown, term.args))
        return f"{shown(term)} has {'a' if condition.wanted else 'no'} real value"
    if isinstance(condition, Sign):
        left, operator, right = sides(condition)
        return f"{shown(left)} {operator} {shown(right)}"
    if not condition.parts:
        return str(condition == TRUE).lower()
    texts = [f"({describe(p)})" if isinstance(p, Some) else describe(p) for p in condition.parts]
    return (" and " if isinstance(condition, Every) else " or ").join(texts)


def sides(atom: Sign) -> tuple[sp.Expr, str, sp.Expr]:
    """An atom as a comparison, with subtracted terms moved to the other side."""
    terms = sp.Add.make_args(atom.expr)
    left = sp.Add(*[term for term in terms if not term.could_extract_minus_sign()])
    right, allowed = left - atom.expr, atom.allowed
    if left.is_number and not right.is_number:
        left, right, allowed = right, left, times(allowed, NEGATIVE)
    return left, OPERATORS[allowed], right


def show_point(point: Point) -> str:
    return ", ".join(f"{x} = {show_number(point[x])}" for x in sorted(point, key=str))
