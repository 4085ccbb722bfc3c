"""Stretches with their bounds: who stands where in each queue, how long they wait, what they pay.

Nothing here assumes an equilibrium. Ranks add up from the first type and waits from the last.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves, product, quotient
from symgame.equilibrium.filling import Filling
from symgame.equilibrium.spells import Layout
from symgame.model.game import Game
from symgame.notation.digits import Digits


@dataclass(frozen=True, eq=False)
class Lineup(Filling):
    """The ranks, waits and costs that follow from a `Filling`.

    Methods take flat arrays of equal length: a ``row``, a ``stretch``, an ``option``, and a
    position ``at`` in that stretch.
    """

    def converted(self, curves: Curves, prices: Array | None = None) -> "Lineup":
        """The same stretches in another arithmetic, and at other prices if those are given."""
        bounds = np.minimum(np.maximum(curves.numbers(self.bounds), curves.start), curves.end)
        bounds[self.bounds == self.curves.start] = curves.start
        bounds[self.bounds == self.curves.end] = curves.end
        prices = curves.numbers(self.prices if prices is None else prices)
        assumed = None if self.assumed is None else curves.numbers(self.assumed)
        return Lineup(curves, self.layout, prices, bounds, assumed)

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled formulas cannot be pickled, nor can the numbers of a private mpmath context.
        curves, arrays = self.curves, (self.prices, self.bounds, self.assumed)
        stored = [None if x is None else [list(map(Digits, row)) for row in x] for x in arrays]
        return _restored, (curves.game, curves.digits, curves.careful, self.layout, stored)

    def rows(self, index: Array) -> "Lineup":
        assumed = None if self.assumed is None else self.assumed[index]
        return replace(self, prices=self.prices[index], bounds=self.bounds[index], assumed=assumed)

    @property
    def revenue(self) -> Array:
        """What a customer pays on average."""
        return np.asarray((self.prices * self.shares).sum(axis=1))

    @cached_property
    def threshold_bounds(self) -> Array | None:
        """Which bound is each of v_1..v_{L-1}; None if some types mix or leave, or queues recur."""
        layout, order = self.layout, 1 if self.curves.directions.aligned else -1
        queues = layout.option[::order]
        if layout.mixed.size or layout.leaves.any() or (np.diff(queues) <= 0).any():
            return None
        below = np.searchsorted(queues, np.arange(1, self.prices.shape[1]))
        return below if order > 0 else len(layout) - below

    def rank(self, row: Array, stretch: Array, option: Array, at: Array) -> Array:
        """The share of all customers ahead of a type that joins this option at its best time.

        For leaving, it is the share that has left so far.
        """
        slot = self.layout.next_slot(option, stretch)
        ranks = np.where(slot < 0, self.rears[row, option], self.fronts[row, slot])
        moving = self._moving(row, stretch, slot, at, 0)
        ranks[moving] += self._joined(row[moving], slot[moving], at[moving])
        return np.maximum(ranks, 0) if self.curves.careful else ranks

    def wait(self, row: Array, stretch: Array, option: Array, at: Array) -> Array:
        """The waiting cost g(T) at that best time; 0 for leaving."""
        layout, waits = self.layout, self.curves.zeros(len(at))
        slot = layout.next_slot(option, stretch)
        begun = self._moving(row, stretch, slot, at, 0) | (stretch == 0) & layout.uses(
            option, stretch
        )
        if (moving := begun & self._moving(row, stretch, slot, at, 1)).any():
            waits[moving] = self._waited(row[moving], slot[moving], at[moving])
        # An endless wait needs nothing added, and what would be added can be slow to find.
        rest = (slot >= 0) & (waits != np.inf)
        longest, shortest = (table[row[rest], slot[rest]] for table in self.waits(option[rest]))
        waits[rest] += np.where(begun[rest], shortest, longest)
        return waits

    def cost(self, row: Array, stretch: Array, option: Array, at: Array) -> Array:
        def paid(at: Array) -> Array:
            rank, wait = (read(row, stretch, option, at) for read in (self.rank, self.wait))
            return self.total(at, self.charges[row, option], self.rank_cost(option, rank, at), wait)

        costs = paid(at)
        lost = np.asarray(costs != costs)
        # At the very front, an infinite rank cost can meet an infinite wait.
        return np.where(lost, paid(self.curves.inside(at)), costs) if lost.any() else costs

    def rank_cost(
        self, option: Array, rank: Array, at: Array, leaving: Callable[[Array], Array] | None = None
    ) -> Array:
        """The cost of a rank; for leaving, the cost of that, or whatever ``leaving`` gives."""
        away = np.broadcast_to(option == LEAVE, rank.shape)
        if not away.any():
            return self.curves.rank(rank)
        costs = np.empty_like(rank)
        costs[~away] = self.curves.rank(rank[~away])
        costs[away] = (leaving or self.curves.leaving)(at[away])
        return costs

    def total(self, at: Array, price: Array, rank_cost: Array, wait: Array) -> Array:
        """The cost from its parts, or a difference of costs from the differences of those."""
        curves = self.curves
        paid, waited = product(curves.money(at), price), product(curves.time(at), wait)
        return np.asarray(paid + rank_cost + waited)

    def probabilities(self, row: Array, stretch: int, at: Array) -> Array:
        """For each position, the probability of each option of one stretch."""
        curves, options = self.curves, list(self.layout.options[stretch])
        if len(options) == 1:
            return curves.zeros(len(at), 1) + 1
        if (empty := curves.is_empty(at)).any():
            # Nobody has these types, so any of the options that tie will do.
            chances = (curves.zeros(len(at), len(options)) + 1) / len(options)
            if not empty.all():
                chances[~empty] = self.probabilities(row[~empty], stretch, at[~empty])
            return np.asarray(chances)
        prices = self.charges[row][:, options]
        ranks = curves.zeros(1, 1) if curves.linear else self._mixtures[stretch].ranks(row, at)
        if options[0] == LEAVE:
            ranks = ranks if curves.linear else ranks[:, 1:]
            joining = curves.joining_probability(at[:, None], prices[:, 1:], ranks)
            return np.column_stack([1 - joining.sum(axis=1), joining])
        even = np.ones(prices.shape, int)
        weights = even if curves.linear else quotient(1, curves.rank_slope(ranks))
        weight = weights.sum(axis=1, keepdims=True)
        mean = (weights * prices).sum(axis=1, keepdims=True) / weight
        count = len(options) if curves.linear else quotient(weight, weights)
        return curves.probability(at[:, None], prices, mean, count, ranks)

    def waits(self, options: Array) -> tuple[Array, Array]:
        """The waiting cost at the start of each slot of these options, and at its end.

        That of the very first type is left out: it may be infinite, and nothing depends on it.
        """
        layout, (longest, shortest, known) = self.layout, self._waits
        wanted = np.zeros_like(known)
        wanted[options] = True
        slots = np.flatnonzero((wanted & ~known)[layout.option])
        slots = slots[slots >= layout.first[1]]
        if slots.size:
            row, slot = np.repeat(np.arange(len(longest)), len(slots)), np.tile(slots, len(longest))
            drops = self._waited(row, slot, self.bounds[row, layout.stretch[slot]])
            longest[:, slots] = drops.reshape(len(longest), -1)
            following = layout.next_slot(layout.option, layout.stretch + 1)
            linked = np.flatnonzero((wanted & ~known)[layout.option] & (following >= 0))
            for part in np.split(linked, np.flatnonzero(np.diff(layout.stretch[linked])) + 1)[::-1]:
                shortest[:, part] = longest[:, following[part]]
                longest[:, part] += shortest[:, part]
        known |= wanted
        return longest, shortest

    @cached_property
    def _waits(self) -> tuple[Array, Array, Array]:
        """The two tables of `waits`, and the options for which they are filled in."""
        tables = self.curves.zeros(2, len(self.bounds), len(self.layout.option))
        return tables[0], tables[1], np.zeros(self.charges.shape[1], bool)

    def _moving(self, row: Array, stretch: Array, slot: Array, at: Array, side: int) -> Array:
        """Whether the slot is in this stretch, and the position is not at that side of it."""
        here = (slot >= 0) & (self.layout.stretch[slot] == stretch)
        return np.asarray(here & (at != self.bounds[row, stretch + side]))


def _restored(
    game: Game, digits: int | None, careful: bool, layout: Layout, stored: list[Any]
) -> Lineup:
    curves = Curves(game, digits, careful)
    prices, bounds, assumed = (x and curves.numbers(x) for x in stored)
    return Lineup(curves, layout, prices, bounds, assumed)
