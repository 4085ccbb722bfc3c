"""Subdividing the ranges of several variables, for goals that hold with room to spare."""

from collections import deque
from fractions import Fraction
from math import atan

import sympy as sp

from symgame.evaluation.constants import ball_signs, simplest_between
from symgame.evaluation.ranges import REALS, Box, Range, range_of
from symgame.evaluation.to_ball import precision
from symgame.evaluation.workload import weight
from symgame.proof.kernel.conditions import (
    ANY,
    Atom,
    Condition,
    Sign,
    describe,
    judged,
    negate,
    some,
    truth,
    variables,
)
from symgame.proof.kernel.points import compiled, seems_at
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.search import Search, Steps
from symgame.runtime.effort import step

_MOST_BOXES = {2: 150, 3: 600, 5: 6000}
_FAR = 1e300


def by_boxes(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    symbols = variables(goal)
    if not 2 <= len(symbols) <= 4 or depth not in _MOST_BOXES:
        return None
    if not all(seems_at(goal, point) for point in search.samples(region, symbols)):
        return None
    whole = some([*map(negate, region.about(symbols)), goal])
    boxes: deque[Box] = deque([{x: region.box.get(x, REALS) for x in symbols}])
    slopes: dict[sp.Expr, list[sp.Expr]] = {}
    settled = 0
    for _ in range(_MOST_BOXES[depth]):
        box = boxes.popleft()
        if truth(whole, lambda atom, box=box: _judge(atom, box, slopes)):  # type: ignore[misc]
            settled += 1
            if not boxes:
                return [f"{describe(goal)}, by interval arithmetic on {settled} boxes."]
            continue
        centre = {x: _middle(box[x]) for x in symbols}
        point = {x: sp.Rational(value) for x, value in centre.items()}
        if seems_at(whole, point) is False:
            search.suspects.append(point)
            return None
        x = max(symbols, key=lambda x, box=box: _width(box[x]))  # type: ignore[misc]
        boxes.append({**box, x: box[x]._replace(high=centre[x], high_open=False)})
        boxes.append({**box, x: box[x]._replace(low=centre[x], low_open=True)})
    return None


def _judge(atom: Atom, box: Box, slopes: dict[sp.Expr, list[sp.Expr]]) -> bool | None:
    if not isinstance(atom, Sign):
        return None
    step(1 + weight(atom.expr) // 3)
    signs = range_of(atom.expr, box).signs
    if judged(atom, signs) is not None or not all(part.is_bounded for part in box.values()):
        return judged(atom, signs)
    if atom.expr.has(sp.Abs, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.Integral, sp.Lambda):
        return None
    # The mean value form, whose error falls with the square of the width.
    function, symbols = compiled(atom.expr)
    if atom.expr not in slopes:
        slopes[atom.expr] = [atom.expr.diff(x) for x in symbols]
    with precision(96):
        balls = {x: part.ball() for x, part in box.items()}
        if not function(*(balls[x] for x in symbols)).is_finite():
            return None
        total = function(*(balls[x].mid() for x in symbols))
        for x, slope in zip(symbols, slopes[atom.expr], strict=True):
            derivative, arguments = compiled(slope)
            total += derivative(*(balls[y] for y in arguments)) * (balls[x] - balls[x].mid())
    return judged(atom, signs & (ball_signs(total) or ANY))


def _middle(part: Range) -> Fraction:
    low, high = part.low, part.high
    if isinstance(low, float):
        return Fraction(0) if high > 0 else 2 * Fraction(high) - 1
    if isinstance(high, float):
        return Fraction(0) if low < 0 else 2 * low + 1
    return simplest_between((3 * low + 2 * high) / 5, (2 * low + 3 * high) / 5)


def _width(part: Range) -> float:
    """The width after the line is squeezed into a bounded interval."""
    ends = [atan(max(-_FAR, min(end, _FAR))) for end in (part.low, part.high)]
    return ends[1] - ends[0]
