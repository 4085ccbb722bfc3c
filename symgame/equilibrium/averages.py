"""Averages over the customers who take each option."""

from collections.abc import Callable, Sequence

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import float_curves, product
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.panels import integrate


def summed(
    lineup: Lineup,
    f: Callable[[Array, Array, Array, Array], Array],
    stretches: Sequence[int] | None = None,
) -> Array:
    """For each row and option, a cost ``f(row, stretch, option, at)`` summed over its takers.

    Divided by their share, that is their mean. Only ``stretches`` count, if they are given.
    """
    curves, layout = lineup.curves, lineup.layout
    row, slot = (x.ravel() for x in np.indices((len(lineup.bounds), len(layout.option))))
    if stretches is not None:
        row, slot = (x[np.isin(layout.stretch[slot], stretches)] for x in (row, slot))
    stretch, option = layout.stretch[slot], layout.option[slot]

    def weighted(index: Array, at: Array) -> Array:
        chances = curves.zeros(len(at)) + 1
        for mixed in layout.mixed.tolist():
            if (mine := np.flatnonzero(stretch[index] == mixed)).size:
                every = lineup.probabilities(row[index[mine]], mixed, at[mine])
                chances[mine] = every[np.arange(mine.size), slot[index[mine]] - layout.first[mixed]]
        values = f(row[index], stretch[index], option[index], at)
        return np.asarray(values * chances * curves.density(at))

    low, high = lineup.bounds[row, stretch], lineup.bounds[row, stretch + 1]
    size = abs(curves.mass(low, high)) * curves.scale
    sums = curves.zeros(*lineup.charges.shape)
    cuts = [*_peaks(lineup), *lineup.cuts]
    np.add.at(sums, (row, option), integrate(curves, weighted, low, high, size, cuts))
    return sums


def mean_waiting(lineup: Lineup) -> Array:
    """For each row, the mean cost of waiting. That of rank is the same in every lineup."""

    def waiting(row: Array, stretch: Array, option: Array, at: Array) -> Array:
        return product(lineup.curves.time(at), lineup.wait(row, stretch, option, at))

    return np.asarray(summed(lineup, waiting).sum(axis=1))


def mean_burden(lineup: Lineup) -> Array:
    """For each row, the mean cost of waiting, rank and leaving, in the user's units."""
    curves = lineup.curves

    def borne(row: Array, stretch: Array, option: Array, at: Array) -> Array:
        rank = lineup.rank_cost(option, lineup.rank(row, stretch, option, at), at)
        wait = lineup.wait(row, stretch, option, at)
        return np.asarray((rank + product(curves.time(at), wait)) * curves.unit(at))

    return np.asarray(summed(lineup, borne).sum(axis=1))


def _peaks(lineup: Lineup) -> Array:
    """Positions around each narrow peak of the density, which quadrature might step over."""
    curves = float_curves(lineup.curves.game)
    at = curves.probes
    dense = curves.mass(at[:-1], at[1:]) > np.maximum(4 * np.diff(at) / curves.width, 1e-3)
    rims = np.flatnonzero(np.diff(dense, prepend=False, append=False))
    return lineup.curves.numbers(at[rims])
