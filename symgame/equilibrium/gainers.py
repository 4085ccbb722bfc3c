"""The types that are better off than in one free queue, and those that are worse off."""

from collections.abc import Callable
from itertools import groupby, pairwise
from typing import Any, TypeAlias

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.baseline import SingleQueue
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.means import saves_nothing
from symgame.equilibrium.scanning import crossings, within
from symgame.equilibrium.solution import Solution, settled
from symgame.notation.digits import Digits

# Ranges of types, and the share of customers in them.
Group: TypeAlias = tuple[tuple[tuple[Digits, Digits], ...], Digits]
# A position, as it is found at any precision.
Edge: TypeAlias = Callable[[Lineup], Any]


@np.errstate(all="ignore")
def gainers_and_losers(solution: Solution, single: SingleQueue, digits: int) -> list[Group]:
    pieces = [
        piece
        for stretch in range(len(solution.fine.layout))
        for ends in pairwise(_joints(solution, single, stretch))
        for piece in _pieces(solution, single, stretch, *ends)
    ]
    runs = [list(run) for _, run in groupby(pieces, key=lambda piece: piece[0])]

    def side(sign: int) -> Group:
        edges = [edge for run in runs if run[0][0] == sign for edge in (run[0][1], run[-1][2])]

        def compute(lineup: Lineup) -> list[Any]:
            curves = lineup.curves
            at = curves.numbers([edge(lineup) for edge in edges])
            return [curves.mass(at[::2], at[1::2]).sum(), *sorted(curves.types(at))]

        share, *types = settled(solution, compute, digits)
        return tuple(zip(types[::2], types[1::2], strict=True)), share

    return [side(1), side(-1)]


def _joints(solution: Solution, single: SingleQueue, stretch: int) -> list[Edge]:
    """A stretch's ends and the kinks of either cost: only there can a range of zero saving end."""

    def marks(lineup: Lineup) -> Array:
        return np.append(lineup.curves.kinks, single.changes(lineup))

    def kink(index: int) -> Edge:
        return lambda lineup: marks(lineup)[index]

    fine, blur = solution.fine, solution.coarse.curves.eps * solution.fine.curves.width
    (low, high), at = fine.bounds[0, stretch : stretch + 2], marks(fine)
    inner = [kink(k) for k in np.argsort(at).tolist() if low + blur < at[k] < high - blur]
    return [lambda x: x.bounds[0, stretch], *inner, lambda x: x.bounds[0, stretch + 1]]


def _pieces(
    solution: Solution, single: SingleQueue, stretch: int, first: Edge, last: Edge
) -> list[tuple[int, Edge, Edge]]:
    """The parts between two joints on which the saving has one sign, and how to find their ends."""
    fine, curves = solution.fine, solution.fine.curves
    low, high = first(fine), last(fine)
    inner = curves.probes[(curves.probes > float(low)) & (curves.probes < float(high))]
    grid = np.sort(np.append(np.linspace(0, 1, 9) * (high - low) + low, curves.numbers(inner)))
    grid[-1] = high
    if curves.costs.endless or curves.can_leave:
        grid = np.clip(grid, *within(curves, grid[:1], grid[-1:]))
    savings = grid * 0 if saves_nothing(fine, stretch) else _saving(fine, single, stretch, grid)
    clear = abs(savings) > curves.scale * solution.coarse.curves.eps * 1000
    marks = list(zip(grid[clear], np.where(savings[clear] > 0, 1, -1).tolist(), strict=True))
    edges, signs = [first], [marks[0][1] if marks else 0]
    for (left, before), (right, after) in pairwise(marks):
        if before != after:
            edges.append(_root(single, stretch, left, right, before))
            signs.append(after)
    edges.append(last)
    return [(sign, *ends) for sign, ends in zip(signs, pairwise(edges), strict=True)]


def _saving(lineup: Lineup, single: SingleQueue, stretch: int, at: Array) -> Array:
    # From the last type backwards, each wait adds a little to the one before.
    return single.saving(lineup, np.full(len(at), stretch), at[::-1])[::-1]


def _root(single: SingleQueue, stretch: int, left: Any, right: Any, sign: int) -> Edge:
    known: dict[Lineup, Any] = {}

    def locate(lineup: Lineup) -> Any:
        def saving(_: Array, at: Array) -> Array:
            return sign * _saving(lineup, single, stretch, at)

        if lineup not in known:
            curves = lineup.curves
            low, high = curves.numbers([[left], [right]])
            known[lineup] = crossings(curves, saving, low, high, curves.eps * 2**10)[0]
        return known[lineup]

    return locate
