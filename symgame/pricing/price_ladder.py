"""Starts that the dynamic program does not see: where customers leave, and among many kinks."""

from collections.abc import Iterable, Iterator

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.lineup import Lineup
from symgame.pricing.ascent import filled
from symgame.pricing.goal import Goal
from symgame.pricing.interval_queue import from_gaps

_MOST_RUNGS, _SPACING = 60, 1.15
# Prices that cannot earn this part of the bound on revenue are beyond the ladder.
_WORTHWHILE = 0.01
_NEARBY = np.geomspace(1.12, 1 / 1.12, 25)


def single_prices(curves: Curves, grid: Array, goal: Goal) -> list[Lineup]:
    """The peaks along all prices of one paid queue."""
    return _peaks(curves, (np.array([0, price]) for price in rungs(curves, grid)), goal, None)


def nearby_prices(lineup: Lineup, goal: Goal) -> Iterator[Lineup]:
    """The highest peaks as each price gap varies a little. Any bin of a histogram may hold one."""
    for index in range(lineup.prices.shape[1] - 1):
        gaps = np.repeat(np.diff(lineup.prices), len(_NEARBY), axis=0)
        gaps[:, index] *= _NEARBY
        yield from _peaks(lineup.curves, from_gaps(gaps), goal, lineup)[:3]


def _peaks(
    curves: Curves, ladder: Iterable[Array], goal: Goal, near: Lineup | None
) -> list[Lineup]:
    """The equilibria that beat their neighbours on a ladder of price lists, best first."""
    found: list[Lineup] = []
    for prices in ladder:
        if lineup := filled(curves, prices, found[-1] if found else near):
            found.append(lineup)
    values = np.array([-np.inf, *(goal.value(lineup)[0] for lineup in found), -np.inf])
    # Along a plateau, rounding would make a peak of every other rung.
    level = 1e-9 * abs(values[1:-1])
    peaks = (values[1:-1] > values[:-2] + level) & (values[1:-1] >= values[2:] - level)
    return [found[index] for index in sorted(np.flatnonzero(peaks), key=lambda k: -values[k + 1])]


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
