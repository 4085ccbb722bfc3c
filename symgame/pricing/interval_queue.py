"""A queue that is an interval of types, and the prices that make given intervals indifferent."""

from dataclasses import replace
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.spells import Layout
from symgame.theory.directions import directions


class IntervalQueue:
    """The queue between two thresholds, with a row for each pair of them.

    ``cheap`` is the position of the threshold with the queue below, and ``dear`` the other.
    Those are all that matters: whoever is beyond ``dear`` boards first, in whatever queues.
    """

    def __init__(self, curves: Curves, cheap: Array, dear: Array) -> None:
        self.curves, self.cheap, self.dear = curves, cheap, dear
        self.lineup = _intervals(curves, np.column_stack([cheap, dear]))

    def rank_cost(self, at: Array) -> Array:
        """The rank cost of its customers at these positions, of which each row has its own."""
        return self.curves.rank(self.lineup.rank(*self._keys(at)).reshape(at.shape))

    def wait(self, at: Array) -> Array:
        return self.lineup.wait(*self._keys(at)).reshape(at.shape)

    def gap_above(self) -> Array:
        """This queue's part in the price gap at ``dear``. The queue above adds its `gap_below`."""
        return self._in_money(self.dear, self.lineup.ahead[:, 1])

    def gap_below(self) -> Array:
        return -self._in_money(self.cheap, self.lineup.ahead[:, 0])

    def _in_money(self, at: Array, beyond: Array) -> Array:
        # Both queues' parts are counted from the rank between them, so that little cancels.
        rank = self.rank_cost(at) - self.curves.rank(beyond)
        return self.lineup.total(at, 0 * at, rank, self.wait(at)) / self.curves.money(at)

    def _keys(self, at: Array) -> tuple[Array, Array, Array, Array]:
        row = np.indices(at.shape)[0].ravel()
        return row, np.ones_like(row), np.ones_like(row), at.ravel()


def outermost(curves: Curves) -> tuple[Any, ...]:
    """The positions of v_0 and v_L."""
    return directions(curves.game).by_arrival((curves.start, curves.end))


def priced(curves: Curves, thresholds: Array) -> Lineup:
    """For each row of positions v_1..v_{L-1}, the intervals at the prices that put them there."""
    first, last = outermost(curves)
    inner, ones = thresholds.ravel(), np.ones((len(thresholds), 1), int)
    edges = np.hstack([first * ones, thresholds, last * ones])
    gaps = IntervalQueue(curves, edges[:, :-2].ravel(), inner).gap_above()
    gaps += IntervalQueue(curves, inner, edges[:, 2:].ravel()).gap_below()
    return replace(_intervals(curves, thresholds), prices=from_gaps(gaps.reshape(thresholds.shape)))


def from_gaps(gaps: Array) -> Array:
    """Rows of prices P_0..P_{L-1}."""
    return np.cumsum(np.hstack([0 * gaps[:, :1], gaps]), axis=1)


def _intervals(curves: Curves, thresholds: Array) -> Lineup:
    rows, queues = len(thresholds), thresholds.shape[1] + 1
    by_arrival = directions(curves.game).by_arrival
    bounds = curves.zeros(rows, queues + 1)
    bounds[:, 0], bounds[:, -1] = curves.start, curves.end
    bounds[:, 1:-1] = thresholds[:, by_arrival(range(queues - 1))]
    layout = Layout(by_arrival((queue,) for queue in range(queues)))
    return Lineup(curves, layout, curves.zeros(rows, queues), bounds)
