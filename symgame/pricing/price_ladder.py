"""Where to start climbing when customers may leave, which the dynamic program does not see."""

from collections.abc import Iterator

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.lineup import Lineup
from symgame.pricing.ascent import filled
from symgame.pricing.goal import Goal

_MOST_RUNGS, _SPACING = 60, 1.15
# Prices that cannot earn this part of the bound on revenue are beyond the ladder.
_WORTHWHILE = 0.01


def single_prices(curves: Curves, grid: Array, goal: Goal) -> Iterator[Lineup]:
    """The equilibria with one paid queue that beat their neighbours on a ladder of prices."""
    found: list[Lineup] = []
    for price in rungs(curves, grid):
        if lineup := filled(curves, np.array([0, price]), found[-1] if found else None):
            found.append(lineup)
    values = np.array([-np.inf, *(goal.value(lineup)[0] for lineup in found), -np.inf])
    # Along a plateau, rounding would make a peak of every other rung.
    level = 1e-9 * abs(values[1:-1])
    peaks = (values[1:-1] > values[:-2] + level) & (values[1:-1] >= values[2:] - level)
    for index in sorted(np.flatnonzero(peaks), key=lambda k: -values[k + 1]):
        yield found[index]


def rungs(curves: Curves, grid: Array) -> Array:
    """Falling prices, from what the types would pay to be first and not to wait."""
    at, masses = (grid[1:] + grid[:-1]) / 2, curves.mass(grid[:-1], grid[1:])
    front, back = curves.rank(np.array([1e-9, 1 - 1e-9]))
    otherwise = np.minimum(curves.leaving(at), back if curves.game.free_queue else np.inf)
    worth = (otherwise - front) / curves.money(at)
    order = np.argsort(-np.nan_to_num(worth, nan=0, posinf=0))
    bound = np.nan_to_num(worth[order] * np.cumsum(masses[order]), nan=0, posinf=0)
    if not bound.max() > 0:
        return np.zeros(0)
    high, low = worth[order][bound > _WORTHWHILE * bound.max()][0], _WORTHWHILE * bound.max()
    return np.geomspace(high, low, min(int(np.log(high / low) / np.log(_SPACING)), _MOST_RUNGS))
