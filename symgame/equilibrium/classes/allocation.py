"""How many of each class take each option, and all that follows from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symgame.equilibrium.classes.crowd import ZERO, Array, Crowd


@dataclass(frozen=True, eq=False)
class Allocation:
    """Nothing here assumes an equilibrium.

    Attributes
    ----------
    prices
        P_0..P_{L-1}.
    masses
        The share of all customers who are of a class and take an option.
    support
        The options between which each class is held indifferent. The others have no mass.
    intercepts, slopes
        The line that stands for h, after each level of each queue.
    """

    crowd: Crowd
    prices: Array
    masses: Array
    support: Array
    intercepts: Any
    slopes: Any

    @cached_property
    def ranks(self) -> Array:
        return self.crowd.ranks(self.masses)

    @cached_property
    def burdens(self) -> Array:
        return self.crowd.burdens(self.intercepts + self.slopes * self.ranks[1:])

    @cached_property
    def costs(self) -> Array:
        """Each class's least cost in each option, over its time weight."""
        return self.crowd.costs(self.prices, self.burdens)

    @cached_property
    def open(self) -> Array:
        return self.crowd.open(len(self.prices))

    @cached_property
    def slacks(self) -> Array:
        return self.excess(self.costs, self.support)

    def excess(self, costs: Array, support: Array) -> Array:
        """How much more each open option costs than the first of a class's own."""
        own = costs[np.arange(len(costs)), support.argmax(axis=1)]
        return np.asarray(np.where(self.open, costs - own[:, None], ZERO))

    @cached_property
    def shares(self) -> Array:
        """Of each option."""
        return np.asarray(self.masses.sum(axis=0))

    @property
    def revenue(self) -> Any:
        """What a customer pays on average."""
        return self.prices @ self.shares[:-1]

    @cached_property
    def class_costs(self) -> Array:
        own = self.costs[np.arange(len(self.costs)), self.support.argmax(axis=1)]
        return np.asarray(own * self.crowd.time)

    def wait(self, level: int, queue: int, side: int) -> Any:
        """g(T) for the first customer of a level (``side`` 0) or its last (1); None if infinite."""
        crowd, ahead = self.crowd, self.ranks[level + side, queue]
        if ahead == self.ranks[-1, queue]:
            return ZERO
        if crowd.linear:
            rank_cost = self.intercepts + self.slopes * ahead
        elif (rank_cost := crowd.rank_and_slope(ahead)[0]) is None:
            return None
        return self.burdens[level, queue] - crowd.patience[level] * rank_cost
