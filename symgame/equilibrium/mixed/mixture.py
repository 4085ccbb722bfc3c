"""What follows for the continuum of types when each cell of a grid mixes in fixed proportions.

Nothing here assumes an equilibrium: ranks, waits and costs are integrated from the choices,
so the regret that they show is a measurement.
"""

from dataclasses import dataclass

import numpy as np

from symgame.equilibrium.mixed.finite import Array, fractions_ahead
from symgame.equilibrium.mixed.market import Market
from symgame.equilibrium.mixed.mesh import finest, middles
from symgame.runtime.effort import remembered_property

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Each type's probabilities over the queues.

    ``coarser`` is the same equilibrium on a grid of half as many cells; its distance from
    this one estimates the error of any quantity.
    """

    market: Market
    prices: Array
    grid: Array
    choice: Array
    coarser: "Mixture | None" = None

    @property
    def edges(self) -> Array:
        return np.sort(self.market.direction * self.grid)

    @remembered_property
    def shares(self) -> Array:
        return np.asarray(self._mass @ self.choice)

    @property
    def revenue_per_customer(self) -> float:
        return float(self.shares @ self.prices)

    @remembered_property
    def regret(self) -> float:
        """The most that a type gains by deviating, over the ends and middle of every cell."""
        worst = np.max([gains(self.choice, costs) for costs in self._cell_costs], axis=0)
        # Types that leave their cell's choice move the others' costs by about their mass.
        moved = np.minimum(worst, self.market.scale * self._mass)
        return float(np.where(self._slivers, moved, worst).max())

    @property
    def error(self) -> float:
        """An estimate, on the safe side, of the absolute error of any share."""
        if self.coarser is None:
            return 1.0
        moved = float(np.abs(self.shares - self.coarser.shares).max())
        return 3 * moved + 3 * self.regret / self.market.scale + 1e-9

    @property
    def thresholds(self) -> Array | None:
        """Where the queues meet, if all but a sliver of the types sort into intervals."""
        ends = self.market.money_weight(middles(self.grid)[[0, -1]])
        below = np.cumsum(self.shares)[:-1]
        cuts = np.interp(below if ends[0] > ends[1] else 1 - below, self._cdf, self.grid)
        side = 1 if ends[0] > ends[1] else -1
        queue = np.searchsorted(side * cuts, side * middles(self.grid))
        sorted_mass = self._mass @ self.choice[np.arange(queue.size), queue]
        return self.market.direction * cuts if sorted_mass > 1 - 1e-4 else None

    def probabilities(self, v: Array) -> Array:
        x = self._position(v).reshape(-1)
        choice = self.choice[self._cell(x)]
        loose = np.flatnonzero(self._slivers[self._cell(x)])
        costs = self._costs(self._inside(x[loose]))
        moves = gains(choice[loose], costs) > self.regret
        choice[loose[moves]] = np.eye(self.prices.size)[costs[moves].argmin(axis=1)]
        return np.asarray(choice.reshape(*np.shape(v), self.prices.size))

    def rank(self, v: Array, queue: int | Array) -> Array:
        """The fraction of all customers ahead of type ``v`` in ``queue``."""
        x = self._position(v)
        return _pick(self._fractions(x, self._cell(x)), queue)

    def waiting_cost(self, v: Array, queue: int | Array) -> Array:
        """g(T) at the best time for type ``v`` to join ``queue``."""
        x = self._position(v)
        waits = self._waits(self._inside(x))
        first = x <= self.grid[0]
        if first.any() and np.isinf(self.market.single_wait(self.grid[:1])[0]):
            endless = self.choice[0] > 0
            if self.market.time_weight(self.grid[:1])[0] > 0:
                # Then the rank cost is what diverges, and only at the front of all queues.
                endless &= self._ahead[0] == 0
            waits = np.where(first[..., None] & endless, np.inf, waits)
        return _pick(np.where((x >= self.grid[-1])[..., None], 0.0, waits), queue)

    def cost(self, v: Array, queue: int | Array) -> Array:
        return _pick(self._costs(self._position(v)), queue)

    def regret_made_in_cells(self, intended: Array) -> Array:
        """The regret that each cell's width causes, given the costs intended at its middle."""
        left, middle, right = self._cell_costs
        # A cost that the finite game capped is no misjudgement.
        shift = np.where(np.abs(intended - middle) < self.market.scale, intended - middle, 0.0)
        made = np.maximum(*(gains(self.choice, end + shift) for end in (left, right)))
        return np.where(np.diff(self.grid) < 3 * finest(self.grid), 0.0, np.nan_to_num(made))

    @property
    def middle_costs(self) -> Array:
        return self._cell_costs[1]

    @remembered_property
    def _cell_costs(self) -> tuple[Array, Array, Array]:
        """The costs at the start, middle and end of each cell."""
        at_edges = self._costs(self._inside(self.grid))
        return at_edges[:-1], self._costs(middles(self.grid)), at_edges[1:]

    @remembered_property
    def _slivers(self) -> np.typing.NDArray[np.bool_]:
        """The cells too near an end to be split, where each type picks its own best queue.

        An infinite weight at an end can put a threshold nearer to it than floats resolve.
        """
        reach = np.minimum(self.grid[1:] - self.grid[0], self.grid[-1] - self.grid[:-1])
        return np.asarray(reach < 1e3 * finest(self.grid))

    @remembered_property
    def _cdf(self) -> Array:
        return np.maximum.accumulate(self.market.cdf(self.grid))

    @remembered_property
    def _mass(self) -> Array:
        return np.diff(self._cdf)

    @remembered_property
    def _ahead(self) -> Array:
        return fractions_ahead(self._mass, self.choice)

    @remembered_property
    def _waits_at_cell_ends(self) -> Array:
        cells = np.arange(1, self._mass.size)
        pieces = self._wait_between(self.grid[1:-1], self._inside(self.grid[2:]), cells)
        return np.vstack([np.cumsum(pieces[::-1], axis=0)[::-1], np.zeros_like(self.prices)])

    def _position(self, v: Array) -> Array:
        return np.asarray(self.market.direction * np.asarray(v, dtype=float))

    def _inside(self, x: Array) -> Array:
        """Step off the ends, where a weight may be zero or infinite."""
        low, high = self.grid[[0, -1]]
        margin = 1e-60 * (high - low)
        least = max(low + margin, np.nextafter(low, high))
        return np.asarray(np.clip(x, least, min(high - margin, np.nextafter(high, low))))

    def _cell(self, x: Array) -> np.typing.NDArray[np.intp]:
        return np.asarray(np.searchsorted(self.grid[1:-1], x, side="left"))

    def _fractions(self, x: Array, cell: np.typing.NDArray[np.intp]) -> Array:
        passed = self.market.cdf(x) - self._cdf[cell]
        return np.asarray(self._ahead[cell] + passed[..., None] * self.choice[cell])

    def _wait_between(self, start: Array, end: Array, cell: np.typing.NDArray[np.intp]) -> Array:
        """The integral of dh(F)/n within a cell; by parts, since a density may be infinite."""
        market = self.market
        half = (end - start)[..., None] / 2
        nodes = start[..., None] + half * (1 + _NODES)
        base = market.rank(self._fractions(start, cell))
        rise = market.rank(self._fractions(nodes, cell[..., None])) - base[..., None, :]
        weight = market.time_weight(nodes)
        kernel = half * _WEIGHTS * market.time_slope(nodes) / weight / weight
        whole = market.rank(self._fractions(end, cell)) - base
        inner = (kernel[..., None] * rise).sum(axis=-2)
        return np.asarray(whole / market.time_weight(end)[..., None] + inner)

    def _waits(self, x: Array) -> Array:
        flat = x.reshape(-1)
        cell = self._cell(flat)
        end = self._inside(self.grid[cell + 1])
        pieces = self._wait_between(flat, end, cell)
        # The first cell may start at a singularity: cross it in steps that grow geometrically.
        for index in np.flatnonzero(flat - self.grid[0] < (end - self.grid[0]) / 2):
            reach = np.array([flat[index], end[index]]) - self.grid[0]
            count = 2 + int(2 * np.log2(reach[1] / reach[0]))
            steps = self._inside(self.grid[0] + np.geomspace(reach[0], reach[1], count))
            same = np.full(count - 1, cell[index])
            pieces[index] = self._wait_between(steps[:-1], steps[1:], same).sum(axis=0)
        waits = np.maximum(pieces + self._waits_at_cell_ends[cell], 0.0)
        return np.asarray(waits.reshape(*x.shape, self.prices.size))

    def _costs(self, x: Array) -> Array:
        market, inside = self.market, self._inside(x)
        costs = market.rank(self._fractions(inside, self._cell(inside)))
        costs += market.time_weight(inside)[..., None] * self._waits(inside)
        costs[..., 1:] += market.money_weight(x)[..., None] * self.prices[1:]
        return costs


def gains(choice: Array, costs: Array) -> Array:
    """What each row saves by moving to its cheapest queue."""
    excess = np.where(choice > 0, costs - costs.min(axis=1, keepdims=True), 0.0)
    return np.asarray((choice * excess).sum(axis=1))


def _pick(by_queue: Array, queue: int | Array) -> Array:
    index = np.broadcast_to(queue, by_queue.shape[:-1]).astype(np.intp)
    return np.take_along_axis(by_queue, index[..., None], axis=-1)[..., 0]
