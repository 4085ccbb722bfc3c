"""Exact points of a region, to guide the search and suggest counterexamples."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from math import inf

import sympy as sp

from symgame.evaluation.constants import simplest_between
from symgame.evaluation.ranges import REALS, Range, range_of
from symgame.proof.kernel.conditions import substituted
from symgame.proof.kernel.domains import is_whole
from symgame.proof.kernel.points import Point, holds_at
from symgame.proof.tactics.region import Region
from symgame.runtime.effort import step

_SIMPLE = [Fraction(x) for x in ("0", "1", "-1", "2", "1/2", "-2", "3", "-1/2", "4", "1/3", "10")]
_TRIES_WITH_SIMPLE_NUMBERS = 10


def sample(
    region: Region, symbols: Sequence[sp.Symbol], tries: int, *, checked: bool = True
) -> Iterator[Point]:
    """Distinct points where the hypotheses hold, the simplest first. The order is repeatable."""
    chance = random.Random(0)
    order = sorted({*symbols, *region.variables}, key=str)
    seen = set()
    for attempt in range(tries):
        step(1 + 2 * len(order))
        point = _draw(region, order, chance, attempt)
        key = frozenset(point.items())
        if key not in seen and (not checked or holds_at(region.condition, point)):
            yield point
        seen.add(key)
        chance.shuffle(order)
        if not order:
            return


def _draw(region: Region, order: list[sp.Symbol], chance: random.Random, attempt: int) -> Point:
    box = dict(region.box)
    point: dict[sp.Symbol, sp.Expr] = {}
    for x in order:
        allowed = box.get(x, REALS)
        ends = []
        for side in (-1, 1):
            for value, strict in region.bounds(x, side):
                low, high, *_ = range_of(value, box)
                limit = Range(low, inf, strict) if side < 0 else Range(-inf, high, True, strict)
                allowed = allowed.meet(limit)
                if not strict and value.free_symbols <= point.keys():
                    ends.append(value)
        is_fixed = len(set(ends)) < len(ends)
        end = None
        if ends and (is_fixed or (attempt and chance.random() < 0.15)):
            end = substituted(max(ends, key=ends.count) if is_fixed else chance.choice(ends), point)
        if end is None:
            number = _choose(allowed, chance, attempt)
            end = sp.Rational(round(number) if is_whole(x) in region.hypotheses else number)
        point[x] = end
        box[x] = range_of(end, {})
    return point


def _choose(allowed: Range, chance: random.Random, attempt: int) -> Fraction:
    low, high = allowed.low, allowed.high
    simple = [x for x in _SIMPLE if allowed.holds(x)]
    if simple and (attempt < _TRIES_WITH_SIMPLE_NUMBERS or chance.random() < 0.2):
        return simple[0] if attempt == 0 else chance.choice(simple[: 2 + attempt])
    spread = next(k for k in count(1) if chance.random() < 0.45) if attempt > 3 else 1
    gap = Fraction(chance.randint(1, 19), 2) * Fraction(10) ** chance.randint(-spread, spread - 1)
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        near = (high - low) * min(gap, 1 / gap, Fraction(1, 2))
        value = low + near if chance.random() < 0.5 else high - near
        return simplest_between(value - near / 4, value + near / 4)
    if isinstance(low, Fraction):
        return simplest_between(low + gap, low + gap * 5 / 4)
    if isinstance(high, Fraction):
        return simplest_between(high - gap * 5 / 4, high - gap)
    return chance.choice((-1, 1)) * gap
