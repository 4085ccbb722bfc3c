"""Revenue and the constraints on prices, as functions of the thresholds.

One statement serves both the float search and the exact refinement. ``positions`` has a row for
each of v_0..v_L and a column for each point at which to evaluate; its entries are floats, or
numbers that carry their gradient.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from symgame.pricing.floats import Array

Evaluate: TypeAlias = Callable[..., Array]
# In a very narrow queue, rounding errors of this size in a cost must not pass for a gain.
NOISE = 1e-13


@dataclass(frozen=True)
class Limits:
    """What A2 and A3 ask of prices that fill every queue.

    Under A2 the wish to move up a queue grows with the type, so the last type has it too. That
    is A3's bound on the gaps, which therefore needs no condition of its own.
    """

    smallest_gap: Any


@dataclass(frozen=True)
class Condition:
    """One inequality.

    ``A2`` bounds the price gap below ``queue``. ``existence`` asks that a bounded g reach the
    waiting cost of its first customer. ``slope`` asks that the types beside its threshold stay on
    their sides. ``deviation`` asks that one type of ``queue`` not prefer ``other``: the type at
    the kink of that index, or else a fraction ``place`` along.
    """

    kind: Literal["A2", "existence", "slope", "deviation"]
    queue: int
    other: int = 0
    place: float = 0.0
    kink: int | None = None

    @property
    def is_tangent(self) -> bool:
        """Whether the type is wherever the gain peaks, and so moves with the thresholds."""
        return self.kind == "deviation" and self.kink is None and 0 < self.place < 1


class Tariff:
    """The prices that put the thresholds at ``positions``, and what they earn."""

    def __init__(self, evaluate: Evaluate, positions: Array, kinks: Array) -> None:
        self.evaluate, self.positions, self.kinks = evaluate, positions, kinks
        self.gaps = evaluate("price_gap", positions[:-2], positions[1:-1], positions[2:])

    @property
    def prices(self) -> Array:
        """P_0..P_{L-1}."""
        return np.cumsum(np.concatenate([self.gaps[:1] * 0, self.gaps]), axis=0)

    @property
    def revenue(self) -> Array:
        """Per customer: everyone beyond a threshold pays its gap."""
        paid = self.gaps * self.evaluate("tail", self.positions[1:-1])
        total: Array = paid.sum(axis=0)
        return total

    def slacks(
        self, conditions: Sequence[Condition], limits: Limits | None, places: Any = None
    ) -> Array:
        """A row for each condition: of order one, and not negative where it holds.

        ``places`` overrides the conditions' own.
        """
        if places is None:
            places = np.array([condition.place for condition in conditions])[:, None]
        slacks = np.empty((len(conditions), self.gaps.shape[1]), dtype=self.gaps.dtype)
        for kind in {condition.kind for condition in conditions}:
            rows = [row for row, condition in enumerate(conditions) if condition.kind == kind]
            chosen = [conditions[row] for row in rows]
            queue = np.array([condition.queue for condition in chosen])
            if kind == "slope":
                slacks[rows] = self._slope(queue)
            elif kind == "existence":
                strain = self.evaluate("strain", self.positions[queue], self.positions[queue + 1])
                slacks[rows] = -strain + 1
            elif kind == "deviation":
                other = np.array([condition.other for condition in chosen])
                types, sides = self.witnesses(chosen, places[rows])
                slacks[rows] = self.deviation(queue, other, types, sides)
            else:
                assert limits is not None
                slacks[rows] = self.gaps[queue - 1] / limits.smallest_gap - 1
        return slacks

    def witnesses(self, conditions: Sequence[Condition], places: Array) -> tuple[Array, Array]:
        """The type that each condition speaks of, and which piece of its own cost serves it."""
        queue = np.array([condition.queue for condition in conditions])
        low, high = self.positions[queue], self.positions[queue + 1]
        types = low + (high - low) * places
        sides = np.full(len(conditions), "inside")
        for row, condition in enumerate(conditions):
            if condition.kink is not None:
                types[row] = self.kinks[condition.kink]
            elif condition.place == 0:
                types[row], sides[row] = low[row], "before"
            elif condition.place == 1:
                types[row], sides[row] = high[row], "after"
        return types, sides

    def deviation(self, queue: Array, other: Array, types: Array, sides: Array) -> Array:
        """What each type would lose by moving from its ``queue`` to the ``other``, scaled."""
        prices = self.prices
        upward = other > queue
        own = self._by_side("joining_cost", sides, types, queue, prices)
        moved = self._by_side(
            "joining_cost", np.where(upward, "before", "after"), types, other, prices
        )
        if own.dtype != object:
            moved = moved + NOISE * abs(own)
        # The loss vanishes at the threshold, and so does this part of it.
        nearest = self.positions[queue + upward]
        weights = self.evaluate("money_weight", types) - self.evaluate("money_weight", nearest)
        return balance(moved - own, weights * (prices[other] - prices[queue]))

    def _slope(self, queue: Array) -> Array:
        at, below, above = (self.positions[queue + step] for step in (0, -1, 1))
        gap = self.gaps[queue - 1]
        free = self.evaluate("slope before", at, at, above, gap * 0)
        paid = self.evaluate("slope before", at, at, above, gap)
        return balance(self.evaluate("slope after", at, below, at, gap * 0) - paid, free - paid)

    def _by_side(self, name: str, sides: Array, types: Array, queue: Array, prices: Array) -> Array:
        values = np.empty(types.shape, dtype=self.gaps.dtype)
        for side in set(sides.tolist()):
            rows = sides == side
            index = queue[rows]
            ends = self.positions[index], self.positions[index + 1]
            values[rows] = self.evaluate(f"{name} {side}", types[rows], *ends, prices[index])
        return values


def balance(total: Array, part: Array) -> Array:
    """A sum of two parts as a fraction of their sizes: between -1 and 1, with the sum's sign."""
    with np.errstate(all="ignore"):
        ratio: Array = total / (abs(part) + abs(total - part))
    if ratio.dtype == object:
        return ratio
    return np.where(np.isnan(ratio), np.where(total >= 0, 1.0, -1.0), ratio)
