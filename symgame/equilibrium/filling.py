"""How each stretch fills its options, and what that adds to the waits before it.

Within a shared stretch the queues fill at the rates that keep their costs parallel to each other,
and to that of leaving if it is one of the options.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves, product
from symgame.equilibrium.mixture import Mixture
from symgame.equilibrium.spells import Layout


@dataclass(frozen=True, eq=False)
class Filling:
    """One layout, and a row for each problem that has it.

    Attributes
    ----------
    prices
        P_0..P_{L-1}. P_0 is 0, whether or not there is a free queue.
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

    @cached_property
    def charges(self) -> Array:
        """The price of each option: those of the queues, and 0 for leaving."""
        return self._padded(self.prices)

    @cached_property
    def takers(self) -> Array:
        """The share of customers that takes each option."""
        shares = self._filling[2]
        return shares if self.layout.option.size > 1 else self.curves.numbers(shares != 0)

    @property
    def shares(self) -> Array:
        return self.takers[:, :LEAVE]

    @property
    def balking(self) -> Array:
        return self.takers[:, LEAVE]

    @cached_property
    def ahead(self) -> Array:
        """The share that boards before each queue."""
        ahead = self.curves.zeros(*self.shares.shape)
        ahead[:, :-1] = np.cumsum(self.shares[:, :0:-1], axis=1)[:, ::-1]
        return ahead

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

    @cached_property
    def rears(self) -> Array:
        """The rank of the last customer of each option."""
        return np.asarray(np.minimum(self._base + self.takers, 1))

    @cached_property
    def _base(self) -> Array:
        implicit = self.is_implicit and self.assumed is not None
        return self._padded(self.assumed if implicit else self.ahead)

    def _padded(self, by_queue: Any) -> Array:
        return np.hstack([by_queue, self.curves.zeros(len(by_queue), 1)])

    @cached_property
    def _every_slot(self) -> tuple[Array, Array]:
        row, slot = np.indices((len(self.bounds), len(self.layout.option)))
        return row.ravel(), slot.ravel()

    @cached_property
    def _mixtures(self) -> dict[int, Mixture]:
        return self._filling[3] if self.is_implicit else {}

    def _mixture(self, stretch: int) -> Mixture:
        """That of a stretch, which may have just one queue."""
        if stretch in self._mixtures:
            return self._mixtures[stretch]
        slots, ends = self.layout.slots(stretch), self.bounds.T[stretch : stretch + 2]
        prices = self.prices[:, self.layout.option[slots]]
        return Mixture(self.curves.plain, prices, ends[0], ends[1], self.fronts[:, slots], False)

    @cached_property
    def _filling(self) -> tuple[Array, Array, Array, dict[int, Mixture]]:
        """The mass in each slot and before it in its queue, the shares, and the mixtures."""
        layout, (row, slot) = self.layout, self._every_slot
        masses = self._joined_evenly(row, slot, self.bounds[row, layout.stretch[slot] + 1])
        masses = masses.reshape(len(self.bounds), -1)
        earlier, running = np.empty_like(masses), self.curves.zeros(*self.charges.shape)
        every, mixtures = np.arange(len(masses)), {}
        for stretch, slots in enumerate(map(layout.slots, range(len(layout)))):
            options = layout.option[slots]
            earlier[:, slots] = running[:, options]
            if len(options) > 1 and not self.curves.linear:
                ends = self.bounds[:, stretch], self.bounds[:, stretch + 1]
                front = self._padded(self.assumed)[:, options] + running[:, options]
                prices, leaves = self.charges[:, options], options[0] == LEAVE
                mixture = Mixture(self.curves.plain, prices, *ends, front, leaves)
                masses[:, slots] = mixture.ranks(every, ends[1]) - front
                mixtures[stretch] = mixture
            running[:, options] += masses[:, slots]
        return masses, earlier, running, mixtures

    @cached_property
    def _premiums(self) -> Array:
        """Each slot's price less its stretch's mean; or less the least, for a `Mixture`.

        Beside leaving a queue's whole price counts, and leaving has minus their sum.
        """
        layout, prices = self.layout, self.charges[:, self.layout.option]
        if not self.curves.linear:
            return np.asarray(prices - prices[:, layout.first[layout.stretch]])
        sums = np.add.reduceat(prices, layout.first[:-1], axis=1)
        means = np.where(layout.leaves, 0, sums / layout.sizes)[:, layout.stretch]
        return np.where(layout.option == LEAVE, -sums[:, layout.stretch], prices - means)

    def _joined_evenly(self, row: Array, slot: Array, at: Array) -> Array:
        """What a slot takes in up to a position, if the rank cost is linear or it is alone."""
        curves, layout, stretch = self.curves, self.layout, self.layout.stretch[slot]
        lead, spread = _runs(row, stretch, at)
        low, at, size = self.bounds[row, stretch][lead], at[lead], layout.sizes[stretch[lead]]
        leaves = layout.leaves[stretch[lead]]
        joined = (curves.mass(low, at) / np.where(leaves, 1, size))[spread]
        if not (curves.linear and (size > 1).any()):
            return np.asarray(joined)
        if (shared := leaves & (size > 1)).any():
            # Each queue takes what the cost of leaving asks, and all the others leave.
            asked = (_change(curves.leaving_rank, low, at, shared) / curves.rank_slope(0))[spread]
            rest = joined - asked * (size[spread] - 1)
            joined = np.select(
                [layout.option[slot] == LEAVE, shared[spread]], [rest, asked], joined
            )
        bought = _change(curves.rank_per_price, low, at, size > 1) / curves.rank_slope(0)
        if bought.any():
            joined -= product(self._premiums[row, slot], bought[spread])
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
        size, leaves = layout.sizes[stretch], layout.leaves[stretch]
        # Where a mixture or the cost of leaving gives the wait, an empty range spares the formula.
        spared = leaves | curves.by_nodes | ((size > 1) & (not curves.linear))
        start = np.where(spared, high, at)
        waits = curves.wait(start, low, high, 0 if curves.linear else self.fronts[row, slot]) / size
        for index in np.unique(stretch[spared & ~leaves]).tolist():
            mine = stretch == index
            waits[mine] = self._mixture(index).waits(row[mine], at[mine])
        if (size == 1).all():
            return np.asarray(waits[spread])
        if (shared := leaves & (size > 1)).any():
            waits += _change(curves.leaving_wait, high, at, shared)
        bought = _change(curves.wait_per_price, high, at, size > 1)
        waits = waits[spread] + product(self._premiums[every], bought[spread])
        return np.where(layout.option[every[1]] == LEAVE, curves.eps * 0, waits)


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
