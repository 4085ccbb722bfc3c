"""The changes of queue that have to be examined, and what a type gains by each.

There are L(L-1) pairs of queues, but moves to a neighbour nearly always cover the rest. A type
outside a queue joins it at the back, or ahead of its first customer:

- At the back, costs differ between queues only through the money weight, which is monotone.
  If nobody gains by moving one queue that way, nobody gains by moving two.
- At the front, the farther of two queues also asks for more or less waiting. The same argument
  holds unless that extra waiting changes with the type faster than the price gap does, which
  one comparison for each queue rules out. Queues that fail it are examined for every type.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from symgame.equilibrium.adapter import Array, Costs, FloatCosts
from symgame.equilibrium.thresholds.probes import probes
from symgame.equilibrium.thresholds.threshold_search import patterns

_BATCH = 2048


@dataclass(frozen=True)
class Moves:
    """Types in ``queue``, between the positions ``low`` and ``high``, moving to ``other``."""

    row: Array
    queue: Array
    other: Array
    low: Array
    high: Array
    price: Array
    other_low: Array
    other_high: Array
    other_price: Array

    @classmethod
    def between(
        cls, prices: Array, bounds: Array, row: Array, queue: Array, other: Array
    ) -> "Moves":
        own, new = ((bounds[row, k], bounds[row, k + 1], prices[row, k]) for k in (queue, other))
        return cls(row, queue, other, *own, *new)

    def take(self, index: Array) -> "Moves":
        return Moves(*(getattr(self, field.name)[index] for field in fields(self)))

    def gain(self, costs: Costs, at: Array) -> Array:
        # The price that both queues share is left out: it would only cancel.
        common = np.minimum(self.price, self.other_price)
        own = costs.cost(at, self.low, self.high, self.price - common)
        new = costs.cost(at, self.other_low, self.other_high, self.other_price - common)
        return np.asarray(own - new)

    def slope(self, costs: Costs, at: Array) -> tuple[Array, Array]:
        """The derivative of the gain, and the size of the two terms that make it.

        Each arrival time is already the best, so only the weights' derivatives count.
        """
        money, time = costs.weight_slopes(at)
        extra = costs.waiting(at, self.low, self.high)
        extra = extra - costs.waiting(at, self.other_low, self.other_high)
        paying, waiting = money * (self.price - self.other_price), time * extra
        return paying + waiting, abs(paying) + abs(waiting)


def possible_moves(
    costs: FloatCosts, prices: Array, bounds: Array, occupied: Array
) -> Iterator[Moves]:
    """Batches of moves such that, if nobody gains by these, nobody gains by any."""
    for rows, pattern in patterns(occupied):
        for row, queue, other in _pairs(costs, prices[rows], bounds[rows], pattern):
            for start in range(0, len(row), _BATCH):
                part = slice(start, start + _BATCH)
                yield Moves.between(prices, bounds, rows[row[part]], queue[part], other[part])


def _pairs(
    costs: FloatCosts, prices: Array, bounds: Array, occupied: Array
) -> Iterator[tuple[Array, Array, Array]]:
    def for_rows(rows: Array, queue: Array, other: Array) -> tuple[Array, Array, Array]:
        return np.repeat(rows, len(queue)), np.tile(queue, len(rows)), np.tile(other, len(rows))

    every, used = np.arange(len(bounds)), np.flatnonzero(occupied)
    yield for_rows(every, np.append(used[:-1], used[1:]), np.append(used[1:], used[:-1]))
    for empty in np.flatnonzero(~occupied & np.append(True, occupied[:-1])):
        # An empty queue at the top asks for no waiting, so its neighbour covers the rest.
        movers = used[-1:] if empty > used[-1] else used
        yield for_rows(every, movers, np.full_like(movers, empty))
    if len(used) > 2:
        chain = used if costs.aligned else used[::-1]
        risky = _outruns_price(costs, prices, bounds, chain)
        for index in np.flatnonzero(risky.any(axis=0)):
            movers = chain[: index + 1]
            yield for_rows(every[risky[:, index]], movers, np.full_like(movers, chain[index + 2]))


def _outruns_price(costs: FloatCosts, prices: Array, bounds: Array, chain: Array) -> Array:
    """Whether each queue of ``chain[2:]`` may tempt a type that the queue before it does not."""
    low, high = bounds[:, chain[1:]], bounds[:, chain[1:] + 1]
    front = low if costs.aligned else high
    extra = np.diff(costs.waiting(front, low, high), axis=1)
    gaps = abs(np.diff(prices[:, chain[1:]], axis=1))
    points, edge = probes(costs.game), front[:, :-1]

    def rate(at: Array) -> Array:
        money, time = costs.weight_slopes(at)
        return np.asarray(abs(time / money))

    # The largest n'/m' among the types that lie beyond the nearer queue.
    if costs.aligned:
        worst = np.append(0, np.fmax.accumulate(rate(points)))
    else:
        worst = np.append(np.fmax.accumulate(rate(points)[::-1])[::-1], 0)
    steepest = np.fmax(worst[np.searchsorted(points, edge)], rate(edge))
    # The factor allows for a larger ratio between two probes.
    return np.asarray(~((extra <= 0) | (2 * extra * steepest < gaps)))
