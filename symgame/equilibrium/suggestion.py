"""Rough stretches for Newton's method to start from: the paper's thresholds, or a grid of types."""

from collections.abc import Iterator

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves, product
from symgame.equilibrium.equations import unknowns, with_unknowns
from symgame.equilibrium.finite_game import FiniteGame, equilibrium
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.pauses import Spell
from symgame.equilibrium.spells import Layout, arrange

_MOST_GRIDS, _MOST_CELLS = 7, 1000
# A smaller probability on a grid is its own error.
_USED = 1e-4
# Probabilities are a second difference of the costs, so cells must change size slowly.
_GROWTH = 0.15
# Nobody bears so many times the whole rank cost, and larger numbers would only cost precision.
_HUGE = 1e6


def from_thresholds(curves: Curves, prices: Array, types: Array, occupied: Array) -> Lineup:
    """The lineup whose queues are intervals. Each row of ``types`` is v_0..v_L."""
    order = 1 if curves.directions.aligned else -1
    layout = Layout(tuple((queue,) for queue in np.flatnonzero(occupied).tolist()[::order]))
    bounds = curves.positions(types[:, np.append(occupied, True)][:, ::order])
    bounds[:, 0], bounds[:, -1] = curves.start, curves.end
    return Lineup(curves, layout, prices, bounds)


def from_grids(curves: Curves, prices: Array) -> Iterator[Lineup]:
    """What finer and finer grids of types suggest, in floats, for one list of prices."""
    bins = len(curves.kinks) if curves.bins else 0
    edges = first_edges(curves, 100 + 2 * len(prices) + 2 * bins)
    options = np.roll(curves.options(len(prices)), -curves.can_leave)
    for _ in range(_MOST_GRIDS):
        edges = _aligned(edges, curves.kinks) if bins else edges
        game = finite_game(curves, prices, edges)
        choice = equilibrium(game)
        if choice is None:
            edges = _respaced(edges, np.diff(edges) * 0.7)
            continue
        used = choice > _USED
        layout, bounds = arrange(curves, prices, _spells(options, edges, choice, used))
        ahead = np.zeros((1, len(prices)))
        ahead[0, options[: game.queues]] = game.ahead(choice)[0]
        lineup = Lineup(curves, layout, prices[None], bounds[None], ahead)
        yield with_unknowns(lineup, unknowns(lineup))
        # The next grid is finer where options change, the more so the more of them do.
        changes = (used[1:] != used[:-1]).sum(axis=1)
        busy = np.append(changes, used[-1].sum() - 1) + np.append(used[0].sum() - 1, changes)
        edges = _respaced(edges, np.diff(edges) / (1 + np.minimum(1.5 * busy, 10)))
        if len(edges) > _MOST_CELLS + 8 * len(prices) + 4 * bins:
            return


def finite_game(curves: Curves, prices: Array, edges: Array) -> FiniteGame:
    """The game in which each cell between two edges is one type."""
    types, scale = (edges[1:] + edges[:-1]) / 2, curves.scale
    options = curves.options(len(prices))
    paid = product(curves.money(types)[:, None], prices[options[options != LEAVE]]) / scale
    leaving = curves.leaving(types) / scale if curves.can_leave else None
    # Only differences count, so the cheapest option may as well be free.
    least = paid[:, 0] if leaving is None else np.minimum(paid[:, 0], leaving)
    paid = np.minimum(paid - least[:, None], _HUGE * np.arange(1, paid.shape[1] + 1))

    def inner(ranks: Array) -> Array:
        return np.asarray(np.clip(ranks, 1e-200, 1 - 2e-16))

    return FiniteGame(
        mass=np.maximum(curves.mass(edges[:-1], edges[1:]), 0),
        time_weight=np.maximum.accumulate(np.clip(curves.time(types), 1e-300, 1e300)),
        money_cost=paid,
        rank=lambda ranks: curves.rank(inner(ranks)) / scale,
        rank_slope=lambda ranks: curves.rank_slope(inner(ranks)) / scale,
        leaving=None if leaving is None else np.minimum(leaving - least, _HUGE),
    )


def first_edges(curves: Curves, cells: int) -> Array:
    """About so many cells, which follow the mass and the time weight."""
    at = np.concatenate([[curves.start], curves.probes, [curves.end]])
    spread = np.log(curves.time(curves.inside(at)))
    spread = np.clip(spread, *(np.median(spread) + np.array([-5, 5])))
    gauge = (at - curves.start) / curves.width + curves.mass(curves.start, at) + spread / 10
    gauge = np.maximum.accumulate(gauge)
    edges = np.unique(np.interp(np.linspace(gauge[0], gauge[-1], cells + 1), gauge, at))
    return _respaced(edges, np.diff(edges))


def _respaced(edges: Array, wanted: Array) -> Array:
    """New edges, whose cells are about as small as ``wanted`` is on each old cell."""
    size = np.minimum(np.append(wanted, np.inf), np.append(np.inf, wanted))
    ramp = _GROWTH * (edges - edges[0])
    size = np.minimum.accumulate(size - ramp) + ramp
    size = np.minimum.accumulate((size + ramp)[::-1])[::-1] - ramp
    count = np.append(0, np.cumsum(2 * np.diff(edges) / (size[1:] + size[:-1])))
    edges = np.interp(np.linspace(0, count[-1], int(count[-1]) + 2), count, edges)
    for _ in range(12):
        edges[1:-1] += np.diff(edges, 2) / 4
    return np.unique(edges)


def _aligned(edges: Array, rims: Array) -> Array:
    """About these edges, with each bin between two rims cut into equal cells."""
    rims = np.concatenate([edges[:1], rims, edges[-1:]])
    counts = np.diff(np.interp(rims, edges, np.arange(len(edges))))
    bins = zip(rims, rims[1:], np.maximum(counts.round(), 1).astype(int), strict=False)
    return np.append(np.concatenate([np.linspace(*x, endpoint=False) for x in bins]), rims[-1])


def _spells(options: Array, edges: Array, choice: Array, used: Array) -> list[Spell]:
    """Where each option is used. A cell at the rim of a spell counts for the part that it fills."""
    spells = []
    for option, chance, taken in zip(options.tolist(), choice.T, used.T, strict=True):
        rims = np.flatnonzero(np.diff(taken, prepend=False, append=False))
        for first, after in rims.reshape(-1, 2).tolist():
            run, widths = chance[first:after], np.diff(edges[first : after + 1])
            if len(run) <= 2:
                centre = np.average(edges[first:after] + widths / 2, weights=run)
                start, stop = centre - run @ widths / 2, centre + run @ widths / 2
            else:
                start = edges[first] + widths[0] * max(0, 1 - run[0] / run[1]) * 1.001
                stop = edges[after] - widths[-1] * max(0, 1 - run[-1] / run[-2]) * 1.001
            ends = edges[0] if first == 0 else start, edges[-1] if after == len(chance) else stop
            spells.append(Spell(option, *ends))
    return spells
