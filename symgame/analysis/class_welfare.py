"""The numbers behind `welfare`, for a game with classes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_means import alone, borne, mean_burden, planner
from symgame.equilibrium.classes.class_solution import ClassSolution
from symgame.equilibrium.classes.crowd import ZERO, Array
from symgame.model.game import Game
from symgame.notation.digits import Digits


def class_mean_costs(solution: ClassSolution, single: Game | None) -> list[Any]:
    """A row for each option, for all customers and for the ``single`` queue; None if empty.

    A row has the share, then waiting, rank, money, total, saving and leaving.
    """
    used = np.flatnonzero(solution.choices[0].any(axis=0)).tolist()

    def rows(x: Allocation) -> Iterator[Any]:
        lone = x if single is None else alone(single, x.crowd.digits)
        for at, options in [*((x, [k]) for k in used), (x, used), (lone, slice(None))]:
            masses = at.masses[:, options].sum(axis=1)
            waiting, rank, money, lost = borne(at)[:, :, options].sum(axis=(1, 2)) / masses.sum()
            total, before = waiting + rank + money + lost, masses @ lone.class_costs / masses.sum()
            yield from (masses.sum(), waiting, rank, money, total, before - total, lost)

    *own, overall, in_one = map(tuple, np.reshape(_decimals(solution, rows), (-1, 7)))
    by_option = dict(zip(used, own, strict=True))
    return [*map(by_option.get, range(len(solution.fine.shares))), overall, in_one]


def class_gainers(solution: ClassSolution, single: Game) -> list[tuple[Any, Digits]]:
    """The classes that are better off than in the single queue, and their share; then the worse."""
    savings = solution.settled(lambda x: alone(single, x.crowd.digits).class_costs - x.class_costs)
    names, found = np.array([group.name for group in solution.game.classes]), []
    for side in np.array([(x > 0, x < 0) for x in savings]).T:
        (share,) = _decimals(solution, lambda x, side=side: [sum(x.crowd.share[side], ZERO)])
        found.append((tuple((name, name) for name in names[side].tolist()), share))
    return found


def class_least_cost(solution: ClassSolution) -> list[Digits]:
    """The least mean cost that a planner could reach, and the price of anarchy if that is not 0."""
    planned = planner(solution.game)

    def numbers(x: Allocation) -> list[Any]:
        least = borne(alone(planned, x.crowd.digits))[[1, 3]].sum()
        return [least, mean_burden(x) / least if least else ZERO]

    return list(_decimals(solution, numbers))


def _decimals(solution: ClassSolution, compute: Any) -> Array:
    found = np.empty(len(numbers := solution.settled(compute)), object)
    found[:] = [Digits(x, solution.digits) for x in numbers]
    return found
