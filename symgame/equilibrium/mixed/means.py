"""Mean costs, and the types that gain, when types mix: sums over the cells of two grids."""

from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array, FloatCosts
from symgame.equilibrium.mixed.profile import from_two_grids
from symgame.equilibrium.thresholds.means import Row, Stretches
from symgame.notation.digits import Digits


class _Cells:
    """A mixture at the middle of each cell of its grid."""

    def __init__(self, costs: FloatCosts, mixture: Any) -> None:
        self.costs, self.mixture = costs, mixture
        self.edges = mixture.edges
        v = self.types = (self.edges[:-1] + self.edges[1:]) / 2
        self.below = costs.evaluate("cdf", (self.edges * costs.sign,))
        self.choice = mixture.probabilities(v)
        self.alone = costs.evaluate("cost", (v * costs.sign,))
        self.totals = np.column_stack([mixture.cost(v, l) for l in range(self.choice.shape[1])])

    def table(self) -> Array:
        costs, v = self.costs, self.types
        names = ("time_weight", "money_weight")
        time, money = (costs.evaluate(name, (v * costs.sign,)) for name in names)
        sums = []
        for queue, price in enumerate(self.mixture.prices):
            mass = np.diff(self.below) * self.choice[:, queue]
            waiting, total = time * self.mixture.waiting_cost(v, queue), self.totals[:, queue]
            paid = money * price
            parts = np.array([waiting, total - waiting - paid, paid, total, self.alone - total])
            sums.append([mass.sum(), *parts[:, mass > 0] @ mass[mass > 0]])
        table = np.array(sums)
        _, waited, ranked, paid, total, saved = table.sum(axis=0)
        single = [1, waited + paid + saved, ranked, 0, total + saved, 0]
        table[:, 1:] /= np.where(table[:, :1] > 0, table[:, :1], 1)
        return np.vstack([table, [1, waited, ranked, paid, total, saved], single])

    def stretches(self, sign: int) -> tuple[Array, float]:
        """The ends of the ranges in which the saving has this sign, and their share."""
        saving = sign * (self.alone - self.totals.min(axis=1))
        # A saving within the regret of zero cannot be told from indifference.
        saving -= 3 * self.mixture.regret + 1e-12 * self.costs.scale
        inside = np.concatenate([[False], saving > 0, [False]])
        ends = []
        for index in np.flatnonzero(inside[1:] != inside[:-1]):
            if index in (0, len(saving)):
                ends.append(self.edges[index])
            else:
                (left, right), (before, after) = (
                    x[index - 1 : index + 1] for x in (self.types, saving)
                )
                ends.append(left + (right - left) * before / (before - after))
        below = np.interp(ends, self.edges, self.below)
        return np.array(ends), float((below[1::2] - below[::2]).sum())


def _both_grids(profile: Any) -> tuple[_Cells, _Cells]:
    costs = FloatCosts(profile.game)
    return _Cells(costs, profile.mixture), _Cells(costs, profile.mixture.coarser)


def mixed_means(profile: Any) -> list[Row | None]:
    """A row for each queue (None if it is empty), for all queues, and for the single queue."""
    error, rows = profile.mixture.error, list[Row | None]()
    for fine, coarse in zip(*(cells.table() for cells in _both_grids(profile)), strict=True):
        # A mean is a sum divided by the share, so it is no surer than the share is.
        floors = [error, *abs(fine[1:]) * error / max(fine[0], error)]
        numbers = zip(fine, coarse, floors, strict=True)
        row = tuple(from_two_grids(*number, profile.digits) for number in numbers)
        rows.append(row if row[0] > 0 else None)
    return rows


def mixed_stretches(profile: Any) -> list[Stretches]:
    """The types that gain against a single queue, then those that lose."""
    fine, coarse = _both_grids(profile)
    error, width = profile.mixture.error, fine.edges[-1] - fine.edges[0]

    def side(sign: int) -> Stretches:
        (ends, share), (others, other_share) = fine.stretches(sign), coarse.stretches(sign)
        others = np.append(others, fine.edges[[0, -1]])

        def edge(v: float) -> Digits:
            if v in fine.edges[[0, -1]]:
                return Digits(float(v), profile.digits)
            return from_two_grids(
                v, others[abs(others - v).argmin()], error * width, profile.digits
            )

        ranges = tuple((edge(low), edge(high)) for low, high in ends.reshape(-1, 2))
        return ranges, from_two_grids(share, other_share, error, profile.digits)

    return [side(1), side(-1)]
