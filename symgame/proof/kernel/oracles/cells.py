"""What Arb's enclosures and Taylor forms show on a closed interval of one variable."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, arb_series

from symgame.evaluation.constants import ball_signs
from symgame.evaluation.ranges import as_ball, closed, range_of
from symgame.evaluation.to_ball import precision, to_series
from symgame.evaluation.workload import weight
from symgame.proof.kernel.conditions import ANY, Atom, Condition, Sign, judged, truth
from symgame.proof.kernel.points import compiled
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

_ORDER = 12


@recalled
def on_cell(condition: Condition, x: sp.Symbol, low: Fraction, high: Fraction) -> bool | None:
    """Whether the condition is true, or false, for all ``low <= x <= high``."""
    # Cancellation beside a zero of high order costs several times the bits of the width.
    scale = max(_bits(high - low), _bits(low), _bits(high))
    with precision(96 + min(4 * scale, scale + 2000), _ORDER + 1):
        return truth(condition, lambda atom: _judge(atom, x, low, high))


def _judge(atom: Atom, x: sp.Symbol, low: Fraction, high: Fraction) -> bool | None:
    step(2 + weight(atom.expr) // 16)
    cell = closed(low, high).ball()
    function, symbols = compiled(atom.expr)
    answer = judged(atom, ball_signs(function(*[cell] * len(symbols))))
    if answer is not None or not isinstance(atom, Sign):
        return answer
    signs = ball_signs(_taylor_form(atom.expr, x, low, high, cell))
    if signs is None or (
        judged(atom, signs) is None and 4 * min(abs(low), abs(high)) < 3 * (high - low)
    ):
        signs = (signs or ANY) & range_of(atom.expr, {x: closed(low, high)}).signs
    return judged(atom, signs)


def _taylor_form(expr: sp.Expr, x: sp.Symbol, low: Fraction, high: Fraction, cell: arb) -> arb:
    step(2 + weight(expr) // 4)
    series = _series(expr, x)
    total = series(arb_series([cell, 1], prec=_ORDER + 1))[_ORDER]
    if not total.is_finite():
        return total
    terms = series(arb_series([as_ball((low + high) / 2), 1], prec=_ORDER))
    offset = arb(0, as_ball((high - low) / 2).upper())
    for order in reversed(range(_ORDER)):
        total = total * offset + terms[order]
    return total


@lru_cache(maxsize=256)
def _series(expr: sp.Expr, x: sp.Symbol) -> Any:
    return to_series(expr, [x])


def _bits(number: Fraction) -> int:
    return abs(abs(number.numerator).bit_length() - number.denominator.bit_length())
