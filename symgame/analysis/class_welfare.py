"""The numbers behind `welfare`, for a game with classes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from symgame.analysis.equilibrium import Equilibrium
from symgame.equilibrium.baseline import with_one_queue
from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_means import alone, borne, planner
from symgame.equilibrium.classes.class_solution import ClassSolution
from symgame.equilibrium.classes.crowd import ZERO, Array
from symgame.equilibrium.means import Row
from symgame.notation.digits import Digits

_COLUMNS = 7


class ClassAccounts:
    def __init__(self, solution: ClassSolution) -> None:
        self.solution, self.single = solution, with_one_queue(solution.game)

    def require_finite(self, single: Equilibrium) -> None:
        borne(alone(single.game, self.solution.fine.crowd.digits))

    def means(self, compared: bool) -> list[Row | None]:
        """A row for each option (None if it is empty), for everyone, and for the single queue."""
        used = np.flatnonzero(self.solution.choices[0].any(axis=0)).tolist()

        def rows(x: Allocation) -> Iterator[Any]:
            lone = alone(self.single, x.crowd.digits) if compared else x
            own = borne(x)
            groups = [(x, own, [k]) for k in used] + [(x, own, used)]
            for at, parts, options in [*groups, (lone, borne(lone), [*range(len(lone.shares))])]:
                masses = at.masses[:, options].sum(axis=1)
                waiting, rank, money, lost = parts[:, :, options].sum(axis=(1, 2)) / masses.sum()
                total = waiting + rank + money + lost
                saving = masses @ lone.class_costs / masses.sum() - total
                yield from (masses.sum(), waiting, rank, money, total, saving, lost)

        found = self._decimals(rows)
        table = [tuple(found[k : k + _COLUMNS]) for k in range(0, len(found), _COLUMNS)]
        by_option = dict(zip(used, table, strict=False))
        return [*map(by_option.get, range(len(self.solution.fine.shares))), *table[-2:]]

    def gainers_and_losers(self) -> Iterator[tuple[Any, Digits]]:
        """The classes that are better off than in one queue, and their share; then the worse."""
        savings = self.solution.settled(
            lambda x: alone(self.single, x.crowd.digits).class_costs - x.class_costs
        )
        names = np.array([group.name for group in self.solution.game.classes])
        for side in np.array([(x > 0, x < 0) for x in savings]).T:
            (share,) = self._decimals(partial(_share, side))
            yield tuple((name, name) for name in names[side].tolist()), share

    def least_cost(self) -> Digits:
        planned = planner(self.solution.game)
        return self._decimals(lambda x: [borne(alone(planned, x.crowd.digits))[[1, 3]].sum()])[0]

    def _decimals(self, compute: Callable[[Allocation], Iterable[Any]]) -> list[Digits]:
        return [Digits(x, self.solution.digits) for x in self.solution.settled(compute)]


def _share(members: Array, at: Allocation) -> list[Any]:
    return [sum(at.crowd.share[members], ZERO)]
