"""Walking downhill in floating point, toward places where an inequality may fail."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp
from flint import arb

from symgame.evaluation.constants import ball_signs
from symgame.evaluation.to_ball import precision
from symgame.evaluation.workload import weight
from symgame.proof.kernel.conditions import NONZERO, Condition, Sign, judged, truth
from symgame.proof.kernel.points import Point, compiled
from symgame.runtime.effort import step

_STARTS = 4
_ROUNDS = 60


def descend(hypotheses: Condition, goal: Sign, starts: Sequence[Point]) -> Iterator[Point]:
    """Points with a negative margin, found by compass search from the most promising starts."""
    if len(goal.allowed & NONZERO) != 1:
        return
    direction = max(goal.allowed & NONZERO)

    def margin(point: dict[sp.Symbol, float]) -> float:
        def value(expr: sp.Expr) -> arb:
            function, symbols = compiled(expr)
            return function(*(arb(point.get(x, math.nan)) for x in symbols))

        with precision(128):
            if not truth(hypotheses, lambda atom: judged(atom, ball_signs(value(atom.expr)))):
                return math.inf
            size = direction * value(goal.expr)
            return float(size.upper()) if size.is_finite() else math.inf

    points = [{x: float(value) for x, value in start.items()} for start in starts]
    for point in sorted(points, key=margin)[:_STARTS]:
        best, moves = margin(point), {x: (abs(value) or 1) / 4 for x, value in point.items()}
        for _ in range(_ROUNDS):
            for x in point:
                step(1 + weight(goal.expr) // 32)
                for move in (moves[x], -moves[x]):
                    if (lower := margin(moved := {**point, x: point[x] + move})) < best:
                        point, best, moves[x] = moved, lower, 2 * move
                        break
                else:
                    moves[x] /= 3
            if best < 0:
                yield {x: sp.Rational(Fraction(value)) for x, value in point.items()}
                break
