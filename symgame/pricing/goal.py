"""What is to be maximised, and among which prices."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.averages import BURDEN, mean_burden, mean_waiting, parts, require_finite
from symgame.equilibrium.equations import residuals
from symgame.equilibrium.lineup import Lineup
from symgame.model.game import Game
from symgame.pricing.walls import Wall, deviations, kinks, slacks, widths

Within: TypeAlias = Literal["all", "a2", "equilibria"]
Objective: TypeAlias = Literal["revenue", "welfare"]


def rank_cost_varies(game: Game) -> bool:
    """Whether the mean rank cost depends on the prices."""
    return game.can_leave or game.rank_weight.has(game.v)


@dataclass(frozen=True)
class Goal:
    """One search serves every ``within``. They differ in their walls, and in which may be passed.

    ``ceiling`` is the supremum of a bounded g, and ``smallest_gap`` the right side of A2.
    """

    within: Within
    objective: Objective
    ceiling: Any = None
    smallest_gap: Any = None

    @property
    def mixes(self) -> bool:
        return self.within == "all"

    def value(self, lineup: Lineup) -> Array:
        if self.objective == "revenue":
            return lineup.revenue
        # Payments are transfers.
        return -(mean_burden if rank_cost_varies(lineup.curves.game) else mean_waiting)(lineup)

    def require_a_value(self, lineup: Lineup) -> None:
        """Refuse a mean cost that a heavy tail makes infinite, or too slow to sum."""
        if self.objective == "welfare" and rank_cost_varies(lineup.curves.game):
            require_finite(lineup, parts(lineup, *BURDEN))

    def walls(self, lineup: Lineup) -> list[Wall]:
        """The walls that could be met near a lineup of one row."""
        # Under A2 no type deviates.
        tempted = [] if self.within == "a2" else deviations(lineup, self.mixes)
        return widths(lineup) + kinks(lineup) + self.limits(lineup) + tempted

    def limits(self, lineup: Lineup) -> list[Wall]:
        """The walls of a bounded g and of A2.

        Under A2 the wish to move up a queue grows with the type, so the last type has it too.
        That is A3's bound on the gaps, which therefore needs no wall.
        """
        queues = range(0 if lineup.curves.game.free_queue else 1, lineup.prices.shape[1])
        waits = [Wall("existence", option=queue, limit=self.ceiling) for queue in queues]
        gaps = [Wall("A2", option=queue, limit=self.smallest_gap) for queue in queues[1:]]
        return [wall for wall in waits + gaps if wall.limit is not None]

    def may_pass(self, wall: Wall) -> bool:
        return wall.kind == "kink" or (self.mixes and wall.kind not in ("existence", "share"))

    def outputs(self, lineup: Lineup, walls: list[Wall]) -> Array:
        """For each row: the value, the residuals of the equilibrium, and the walls' slacks."""
        return np.column_stack([self.value(lineup), residuals(lineup), slacks(lineup, walls)])
