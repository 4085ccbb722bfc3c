"""The same customers with one free queue, against which paid queues are judged."""

from functools import cached_property

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.hunt import find_equilibrium
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.solution import Solution
from symgame.model.game import Game


def with_one_queue(game: Game) -> Game:
    return game if game.free_queue else game.replace(free_queue=True, prices=None)


class SingleQueue:
    """Those who may leave the paid queues may leave this one too."""

    def __init__(self, game: Game) -> None:
        self.game = with_one_queue(game)
        self._known: dict[Lineup, Lineup] = {}

    @cached_property
    def _solution(self) -> Solution:
        return find_equilibrium(self.game, (), 15)[0]

    def like(self, lineup: Lineup) -> Lineup:
        """Its equilibrium, in the arithmetic of another lineup."""
        if lineup not in self._known:
            solution = self._solution.refined(lineup.curves.digits or 16)
            self._known[lineup] = solution.fine.converted(lineup.curves)
        return self._known[lineup]

    def changes(self, lineup: Lineup) -> Array:
        """The positions at which its options change."""
        return self.like(lineup).bounds[0, 1:-1] if self.game.can_leave else lineup.curves.zeros(0)

    def saving(self, lineup: Lineup, stretch: Array, at: Array) -> Array:
        """What types would bear in the one queue less what they do, divided by the rank weight.

        Whole stretches can bear exactly the same, so what is no more than rounding is zero.
        """
        paid, alone = _cost(lineup, stretch, at), self._cost(lineup, at)
        noise = (abs(paid) + lineup.curves.scale) * lineup.curves.eps * 2**20
        return np.where(abs(alone - paid) < noise, 0 * noise, alone - paid)

    def _cost(self, lineup: Lineup, at: Array) -> Array:
        curves = lineup.curves
        if not (self.game.can_leave or curves.by_nodes or curves.bins):
            return curves.costs.evaluate("cost", (at,))
        single = self.like(lineup)
        return _cost(single, np.searchsorted(single.bounds[0, 1:-1], at), at)


def _cost(lineup: Lineup, stretch: Array, at: Array) -> Array:
    return lineup.cost(0 * stretch, stretch, lineup.layout.option[lineup.layout.first[stretch]], at)
