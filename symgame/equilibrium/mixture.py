"""The ranks and waits in a stretch that several queues share, when the rank cost is not linear.

Their rank costs differ by ``rank_per_price`` times their prices, and their ranks add up to a
known total. That fixes the ranks at each position, and the waits are then one integral.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symgame.equilibrium.curves import Array, Curves, float_curves, quotient
from symgame.equilibrium.panels import integrate

_MOST_STEPS = 200


@dataclass(frozen=True)
class Mixture:
    """Each array has a row for each problem. ``front`` is the queues' ranks at ``low``."""

    curves: Curves
    prices: Array
    low: Array
    high: Array
    front: Array

    def ranks(self, row: Array, at: Array) -> Array:
        """The rank in each queue at these positions, by Newton's method on all of them."""
        curves, front = self.curves, self.front[row]
        at = curves.inside(at)
        passed = curves.mass(self.low[row], at)[:, None]
        total = front.sum(axis=1, keepdims=True) + passed
        prices = self.prices[row] - self.prices[row, :1]
        bought = curves.rank_per_price(at)[:, None] * prices
        ranks = np.minimum(np.maximum(front + passed / front.shape[1], total / 2**20), 1)
        if curves.digits:
            rough = curves.numbers(self._in_floats.ranks(row, at.astype(float)))
            ranks = np.where((rough > 0).all(axis=1, keepdims=True), rough, ranks)
        live = np.arange(len(at))
        for _ in range(_MOST_STEPS):
            old = ranks[live]
            level, give = curves.rank(old) + bought[live], quotient(1, curves.rank_slope(old))
            missing = total[live] + (level * give - old).sum(axis=1, keepdims=True)
            step = (quotient(missing, give.sum(axis=1, keepdims=True)) - level) * give
            # A rank must stay positive, and this step is exact for a logarithm.
            shrunk = old * np.e ** np.clip(quotient(step, old).astype(float), -30, 0)
            ranks[live] = np.where(step < -old / 2, shrunk, old + step)
            change = quotient(abs(ranks[live] - old), old if curves.steep_front else total[live])
            live = live[(change > curves.eps**0.55).any(axis=1)]
            if not live.size:
                break
        ranks[live] = curves.nan
        return ranks

    @cached_property
    def _in_floats(self) -> "Mixture":
        arrays = (x.astype(float) for x in (self.prices, self.low, self.high, self.front))
        return Mixture(float_curves(self.curves.game), *arrays)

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

        inner = integrate(curves, by_parts, low, high, curves.scale / curves.time(low))
        pieces = (after - before) / curves.time(high) + inner
        sums = [np.cumsum(x[::-1])[::-1] for x in np.split(pieces, np.flatnonzero(last)[:-1] + 1)]
        return np.asarray(np.concatenate(sums)[np.argsort(order)])
