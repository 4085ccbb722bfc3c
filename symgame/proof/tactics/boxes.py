"""Subdividing the ranges of several variables, for goals that hold with room to spare."""

from collections import deque
from fractions import Fraction
from math import atan

import sympy as sp

from symgame.evaluation.constants import simplest_between
from symgame.evaluation.ranges import Range
from symgame.proof.kernel import box_rule
from symgame.proof.kernel.conditions import Condition, variables
from symgame.proof.kernel.points import seems_at
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.search import Search

_MOST_BOXES = {2: 150, 3: 600, 5: 6000}
_FAR = 1e300


def by_boxes(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    symbols = variables(goal)
    if not 2 <= len(symbols) <= 4 or depth not in _MOST_BOXES:
        return None
    if not all(seems_at(goal, point) for point in search.samples(region, symbols)):
        return None
    whole, first = box_rule.to_cover(region, goal)
    boxes, splits = deque([first]), []
    for number in range(_MOST_BOXES[depth]):
        box = boxes.popleft()
        if not box_rule.on_box(whole, box):
            centre = {x: sp.Rational(_middle(box[x])) for x in symbols}
            if seems_at(whole, centre) is False:
                search.suspects.append(centre)
                return None
            widths = {x: _width(box[x]) for x in symbols}
            x = max(symbols, key=widths.__getitem__)
            splits.append((number, x, centre[x]))
            boxes.extend(box_rule.halves(box, x, centre[x]))
        elif not boxes:
            return Step(box_rule.boxes.__name__, (tuple(splits),), region.record)
    return None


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
