"""The ranks and waits in a stretch that several queues share, when the rank cost is not linear.

Their rank costs differ by ``rank_per_price`` times their prices, and their ranks add up to a
known total. That fixes the ranks at each position, and the waits are then one integral. If some
leave, the cost of that fixes each rank cost by itself, and the leavers make up the total.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves, float_curves, is_finite, product, quotient
from symgame.equilibrium.game_terms import Term
from symgame.equilibrium.panels import integrate
from symgame.equilibrium.scanning import crossings
from symgame.equilibrium.stretch_terms import rank_switches

_MOST_STEPS = 200


@dataclass(frozen=True)
class Mixture:
    """Each array has a row for each problem. ``front`` is the queues' ranks at ``low``.

    If the stretch ``leaves``, the first column is for that: its rank is the share that has left.
    """

    curves: Curves
    prices: Array
    low: Array
    high: Array
    front: Array
    leaves: bool

    def ranks(self, row: Array, at: Array) -> Array:
        """The rank in each queue at these positions."""
        low, ranks = self.low[row], self.front[row]
        # A difference quotient may step just before the stretch: the ranks are mirrored there.
        mirrored = self.curves.inside(low + abs(at - low))
        moved = np.flatnonzero(mirrored != low)
        found = self._solved(row[moved], mirrored[moved])
        ranks[moved] = np.where((at < low)[moved, None], 2 * ranks[moved] - found, found)
        return ranks

    def _solved(self, row: Array, at: Array) -> Array:
        """Newton's method on all the ranks at once."""
        curves, front = self.curves, self.front[row]
        passed = curves.mass(self.low[row], at)[:, None]
        total = front.sum(axis=1, keepdims=True) + passed
        if front.shape[1] == 1:
            return np.asarray(total)
        bought = self._bought(row, at) - self._levels[row]
        ranks = np.minimum(front + passed / front.shape[1], 1)
        if curves.digits:
            rough = curves.numbers(self._in_floats.ranks(row, at.astype(float)))
            ranks = np.where((rough > 0).all(axis=1, keepdims=True), rough, ranks)
        live, least = np.flatnonzero(passed > 0), 0 if curves.digits else 1e-290
        every, ranks = ranks, ranks[:, self._queues]
        for _ in range(_MOST_STEPS):
            if not live.size:
                break
            old = ranks[live]
            level, give = curves.rank(old) + bought[live], quotient(1, curves.rank_slope(old))
            if not self.leaves:
                # Levels count from the queue that gives most, so that no large terms cancel.
                level -= np.take_along_axis(level, give.argmax(axis=1)[:, None], axis=1)
                missing = total[live] + (level * give - old).sum(axis=1, keepdims=True)
                level -= quotient(missing, give.sum(axis=1, keepdims=True))
            step = -level * give
            # A rank must stay positive, and this step is exact for a logarithm.
            shrunk = old * np.e ** np.clip(quotient(step, old).astype(float), -600, 0)
            ranks[live] = np.maximum(np.where(step < -old / 2, shrunk, old + step), least)
            change = abs(ranks[live] - old)
            noise = 0 if curves.steep_front else total[live] * curves.eps * 2**6
            live = live[(change > old * curves.eps**0.55 + noise).any(axis=1)]
        ranks[live] = curves.nan
        if self.leaves:
            every[:, 0] = total[:, 0] - ranks.sum(axis=1)
        return np.asarray(every)

    @property
    def _queues(self) -> slice:
        return slice(int(self.leaves), None)

    def _bought(self, row: Array, at: Array) -> Array:
        """For each queue, the rank cost that its price buys, against the first option."""
        curves, prices = self.curves, self.prices[row, self._queues] - self.prices[row, :1]
        bought = product(curves.rank_per_price(at)[:, None], prices)
        return bought - curves.leaving_rank(at)[:, None] if self.leaves else bought

    @cached_property
    def _levels(self) -> Array:
        """Each queue's rank cost plus what its price buys, at ``low``; equal at an equilibrium."""
        bought = self._bought(np.arange(len(self.low)), self.low)
        levels = self.curves.rank(self.front[:, self._queues]) + bought
        # From the very front, where both are infinite, they are equal by themselves.
        return np.where(is_finite(levels).all(axis=1, keepdims=True), levels, 0)

    @cached_property
    def _in_floats(self) -> "Mixture":
        arrays = {x: getattr(self, x).astype(float) for x in ("prices", "low", "high", "front")}
        return replace(self, curves=float_curves(self.curves.game), **arrays)

    @cached_property
    def cuts(self) -> list[Any]:
        """The positions, in any row, at which some queue's rank passes a kink of the rank cost."""
        return [at for switch in rank_switches(self.curves.game) for at in self._passing(switch)]

    def _passing(self, switch: Term) -> Array:
        def side(ranks: Array) -> Array:
            return self.curves.costs.evaluate(switch, (), (ranks,))

        before, after = side(self.front), side(self.ranks(np.arange(len(self.low)), self.high))
        row, queue = np.nonzero(before * after < 0)

        def ahead(index: Array, at: Array) -> Array:
            ranks = self.ranks(row[index], at)[np.arange(len(at)), queue[index]]
            return np.asarray(side(ranks) * before[row[index], queue[index]])

        return crossings(self.curves, ahead, self.low[row], self.high[row], self.curves.eps * 2**6)

    def waits(self, row: Array, at: Array) -> Array:
        """How much longer than ``high`` these positions wait, in the cheapest of the queues."""
        curves = self.curves
        # Each position is integrated up to the next in its row, and the pieces are summed.
        order = np.argsort(at, kind="stable")
        order = order[np.argsort(row[order], kind="stable")]
        row, low = row[order], curves.inside(at[order])
        last = np.append(row[1:] != row[:-1], True)
        high = curves.inside(np.where(last, self.high[row], np.roll(low, -1)))
        before, after = (curves.rank(self.ranks(row, x)[:, 0]) for x in (low, high))

        def by_parts(index: Array, x: Array) -> Array:
            rise = curves.rank(self.ranks(row[index], x)[:, 0]) - before[index]
            return np.asarray(rise * curves.time_slope(x) / curves.time(x) ** 2)

        inner = integrate(curves, by_parts, low, high, curves.scale / curves.time(low), self.cuts)
        pieces = (after - before) / curves.time(high) + inner
        sums = [np.cumsum(x[::-1])[::-1] for x in np.split(pieces, np.flatnonzero(last)[:-1] + 1)]
        return np.asarray(np.concatenate(sums)[np.argsort(order)])
