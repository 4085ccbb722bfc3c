"""Stretches with their bounds: who stands where in each queue, how long they wait, what they pay.

Nothing here assumes an equilibrium. Ranks add up from the first type and waits from the last;
within a shared stretch the queues fill at the rates that keep their costs parallel.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves, product, quotient
from symgame.equilibrium.mixture import Mixture
from symgame.equilibrium.spells import Layout
from symgame.model.game import Game
from symgame.notation.digits import Digits


@dataclass(frozen=True, eq=False)
class Lineup:
    """One layout, and a row for each problem that has it.

    Methods take flat arrays of equal length: a ``row``, a ``stretch``, an ``option``, and a
    position ``at`` in that stretch.

    Attributes
    ----------
    prices
        P_0..P_{L-1}.
    bounds
        The positions at which the stretches start, and the last position.
    assumed
        The share taken to board before each queue. Where a non-linear rank cost makes a mixture
        depend on it, it is an unknown of the equations; otherwise it is ignored.
    """

    curves: Curves
    layout: Layout
    prices: Array
    bounds: Array
    assumed: Array | None = None

    @property
    def is_implicit(self) -> bool:
        return bool(self.layout.mixed.size) and not self.curves.linear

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

    @cached_property
    def shares(self) -> Array:
        shares = self._filling[2]
        return shares if self.layout.option.size > 1 else self.curves.numbers(shares != 0)

    @cached_property
    def ahead(self) -> Array:
        """The share that boards before each queue."""
        ahead = self.curves.zeros(*self.shares.shape)
        ahead[:, :-1] = np.cumsum(self.shares[:, :0:-1], axis=1)[:, ::-1]
        return ahead

    @property
    def revenue(self) -> Array:
        """What a customer pays on average."""
        return np.asarray((self.prices * self.shares).sum(axis=1))

    def rank(self, row: Array, stretch: Array, option: Array, at: Array) -> Array:
        """The share of all customers ahead of a type that joins this option at its best time."""
        slot = self.layout.next_slot(option, stretch)
        ranks = np.where(slot < 0, self.rears[row, option], self.fronts[row, slot])
        moving = self._moving(row, stretch, slot, at, 0)
        ranks[moving] += self._joined(row[moving], slot[moving], at[moving])
        return np.maximum(ranks, 0) if self.curves.careful else ranks

    def wait(self, row: Array, stretch: Array, option: Array, at: Array) -> Array:
        """The waiting cost g(T) at that best time."""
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
            return self.total(at, self.prices[row, option], self.curves.rank(rank), wait)

        costs = paid(at)
        lost = np.asarray(costs != costs)
        # At the very front, an infinite rank cost can meet an infinite wait.
        return np.where(lost, paid(self.curves.inside(at)), costs) if lost.any() else costs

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
        prices = self.prices[row][:, options]
        if curves.linear:
            ranks, weights = curves.zeros(1, 1), np.ones(prices.shape, int)
        else:
            ranks = self._mixtures[stretch].ranks(row, at)
            weights = quotient(1, curves.rank_slope(ranks))
        weight = weights.sum(axis=1, keepdims=True)
        mean = (weights * prices).sum(axis=1, keepdims=True) / weight
        count = len(options) if curves.linear else quotient(weight, weights)
        return curves.probability(at[:, None], prices, mean, count, ranks)

    @property
    def cuts(self) -> list[Any]:
        """The positions at which a kink of the rank cost makes probabilities jump."""
        return [at for mixture in self._mixtures.values() for at in mixture.cuts]

    def ranks_around(self, slots: Array | slice) -> tuple[Array, Array]:
        """The rank at the start of each of these slots, and at its end."""
        masses, earlier = self._filling[:2]
        fronts = self._base[:, self.layout.option[slots]] + earlier[:, slots]
        return fronts, fronts + masses[:, slots]

    @cached_property
    def fronts(self) -> Array:
        return self.ranks_around(slice(None))[0]

    @cached_property
    def backs(self) -> Array:
        return self.ranks_around(slice(None))[1]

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
        return tables[0], tables[1], np.zeros(self.prices.shape[1], bool)

    @property
    def _base(self) -> Array:
        return self.assumed if self.is_implicit and self.assumed is not None else self.ahead

    @cached_property
    def rears(self) -> Array:
        """The rank of the last customer of each queue."""
        return np.asarray(np.minimum(self._base + self.shares, 1))

    @cached_property
    def _every_slot(self) -> tuple[Array, Array]:
        row, slot = np.indices((len(self.bounds), len(self.layout.option)))
        return row.ravel(), slot.ravel()

    def _moving(self, row: Array, stretch: Array, slot: Array, at: Array, side: int) -> Array:
        """Whether the slot is in this stretch, and the position is not at that side of it."""
        here = (slot >= 0) & (self.layout.stretch[slot] == stretch)
        return np.asarray(here & (at != self.bounds[row, stretch + side]))

    @cached_property
    def _mixtures(self) -> dict[int, Mixture]:
        return self._filling[3] if self.is_implicit else {}

    @cached_property
    def _filling(self) -> tuple[Array, Array, Array, dict[int, Mixture]]:
        """The mass in each slot and before it in its queue, the shares, and the mixtures."""
        layout, (row, slot) = self.layout, self._every_slot
        masses = self._joined_evenly(row, slot, self.bounds[row, layout.stretch[slot] + 1])
        masses = masses.reshape(len(self.bounds), -1)
        earlier, running = np.empty_like(masses), self.curves.zeros(*self.prices.shape)
        every, mixtures = np.arange(len(masses)), {}
        for stretch, slots in enumerate(map(layout.slots, range(len(layout)))):
            options = layout.option[slots]
            earlier[:, slots] = running[:, options]
            if len(options) > 1 and not self.curves.linear:
                assert self.assumed is not None
                ends = self.bounds[:, stretch], self.bounds[:, stretch + 1]
                front = self.assumed[:, options] + running[:, options]
                mixture = Mixture(self.curves.plain, self.prices[:, options], *ends, front)
                masses[:, slots] = mixture.ranks(every, ends[1]) - front
                mixtures[stretch] = mixture
            running[:, options] += masses[:, slots]
        return masses, earlier, running, mixtures

    @cached_property
    def _premiums(self) -> Array:
        """Each slot's price less its stretch's mean; or less the least, for a `Mixture`."""
        layout, prices = self.layout, self.prices[:, self.layout.option]
        if not self.curves.linear:
            return np.asarray(prices - prices[:, layout.first[layout.stretch]])
        means = np.add.reduceat(prices, layout.first[:-1], axis=1) / layout.sizes
        return np.asarray(prices - means[:, layout.stretch])

    def _joined_evenly(self, row: Array, slot: Array, at: Array) -> Array:
        """What a slot takes in up to a position, if the rank cost is linear or it is alone."""
        curves, stretch = self.curves, self.layout.stretch[slot]
        lead, spread = _runs(row, stretch, at)
        low, at, size = self.bounds[row, stretch][lead], at[lead], self.layout.sizes[stretch[lead]]
        joined = (curves.mass(low, at) / size)[spread]
        if curves.linear and (size > 1).any():
            bought = _change(curves.rank_per_price, low, at, size > 1) / curves.rank_slope(0)
            if bought.any():
                joined -= self._premiums[row, slot] * bought[spread]
        return np.asarray(joined)

    def _joined(self, row: Array, slot: Array, at: Array) -> Array:
        joined, layout = self._joined_evenly(row, slot, at), self.layout
        for stretch, mixture in self._mixtures.items():
            mine = np.flatnonzero(layout.stretch[slot] == stretch)
            if mine.size:
                ranks = mixture.ranks(row[mine], at[mine]) - mixture.front[row[mine]]
                joined[mine] = ranks[np.arange(mine.size), slot[mine] - layout.first[stretch]]
        return joined

    def _waited(self, row: Array, slot: Array, at: Array) -> Array:
        """How much longer a position waits than the last of its slot."""
        curves, layout, stretch = self.curves, self.layout, self.layout.stretch[slot]
        lead, spread = _runs(row, stretch, at)
        every = row, slot
        row, slot, stretch, at = row[lead], slot[lead], stretch[lead], at[lead]
        low, high = self.bounds[row, stretch], self.bounds[row, stretch + 1]
        size = layout.sizes[stretch]
        # Where a mixture gives the wait, an empty range spares the formula.
        start = at if curves.linear else np.where(size > 1, high, at)
        waits = curves.wait(start, low, high, 0 if curves.linear else self.fronts[row, slot]) / size
        for index, mixture in self._mixtures.items():
            if (mine := stretch == index).any():
                waits[mine] = mixture.waits(row[mine], at[mine])
        if (size == 1).all():
            return np.asarray(waits[spread])
        bought = _change(curves.wait_per_price, high, at, size > 1)
        return np.asarray(waits[spread] + product(self._premiums[every], bought[spread]))


def _restored(
    game: Game, digits: int | None, careful: bool, layout: Layout, stored: list[Any]
) -> Lineup:
    curves = Curves(game, digits, careful)
    prices, bounds, assumed = (x and curves.numbers(x) for x in stored)
    return Lineup(curves, layout, prices, bounds, assumed)


def _runs(*keys: Array) -> tuple[Array, Array]:
    """The first entry of each run of equal keys, and the run of each entry."""
    fresh = np.ones(len(keys[0]), bool)
    fresh[1:] = np.any([_differ(key) for key in keys], axis=0)
    return np.flatnonzero(fresh), np.cumsum(fresh) - 1


def _differ(key: Array) -> Array:
    # Comparing mpmath numbers is slow, and equal ones are mostly the very same object.
    key = np.fromiter(map(id, key), np.intp, len(key)) if key.dtype == object else key
    return np.asarray(key[1:] != key[:-1])


def _change(curve: Any, origin: Array, at: Array, wanted: Array) -> Array:
    change = np.zeros_like(at)
    change[wanted] = curve(at[wanted]) - curve(origin[wanted])
    return change
