"""The mean cost of waiting, rank and leaving in each row of a sweep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, PlainCosts
from symgame.equilibrium.averages import BURDEN, InfiniteMean, mean_burden, parts, require_finite
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.game_terms import Term, named
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.stretch_terms import stretch_term
from symgame.equilibrium.varying import VaryingCosts
from symgame.errors import NoAnswerError
from symgame.model.game import Game

# Plain floats serve for all rows if they come this close on a few.
_AGREEMENT = 1e-11


@dataclass(frozen=True)
class Burden:
    """What the costs are worked out from, which takes far longer than the thresholds did.

    ``bounds`` holds each row's positions of v_0..v_L, or NaN. Rows that were solved one by one
    have their stretches in ``lineups``. ``moving`` has the constants that differ by row.
    With classes, the means are ``known`` from the start.
    """

    game: Game
    bounds: Array
    lineups: dict[int, Lineup] = field(default_factory=dict)
    moving: Mapping[sympy.Symbol, Array] = field(default_factory=dict)
    known: Array | float = np.nan

    @np.errstate(all="ignore")
    def mean_costs(self) -> Array:
        rows = np.flatnonzero(~np.isnan(self.bounds[:, 0]))
        found = np.full(len(self.bounds), self.known)
        if rows.size:
            found[rows] = self._waiting(rows, careful=False)
            sample = np.unique(rows[[0, len(rows) // 2, -1]])
            true = self._waiting(sample, careful=True)
            if np.isnan(found[rows]).any() or not np.allclose(found[sample], true, _AGREEMENT, 0):
                found[rows] = self._waiting(rows, careful=True)
        if rows.size and self.game.rank_weight == 1:
            # Somebody takes every rank, whatever the prices are.
            rank, front = named(self.game, "rank").expr, sympy.Dummy(real=True)
            ranks = Term(sympy.Integral(rank, (self.game.F, front, 1)), (front,))
            found += self._costs(careful=True).evaluate(ranks, (), [0])
        for row, lineup in self.lineups.items():
            found[row] = _mean(lineup)
        return found

    def _costs(self, careful: bool) -> PlainCosts:
        if self.moving:
            return VaryingCosts(self.game, self.moving, careful=careful)
        return PlainCosts(self.game, careful=careful)

    def _waiting(self, rows: Array, careful: bool) -> Array:
        costs, paid = self._costs(careful).rows(rows), named(self.game, "waiting_paid")
        (_, *ends), borne = paid.args, paid.expr
        if self.game.rank_weight != 1:
            borne = self.game.rank_weight * (borne + stretch_term(self.game, "rank_paid").expr)
        in_queue = Term(costs.sign * sympy.Integral(borne, paid.args), tuple(ends))
        total = np.zeros(len(rows))
        for low, high in pairwise(self.bounds[rows].T):
            if (used := np.flatnonzero(low < high)).size:
                total[used] += costs.rows(used).evaluate(in_queue, (low[used], high[used]))
        return total


def _mean(lineup: Lineup) -> float:
    try:
        power = require_finite(lineup, parts(lineup, *BURDEN))
    except NoAnswerError as error:
        return error.sign * np.inf if isinstance(error, InfiniteMean) else np.nan
    if power < 0.8:
        # Much of a heavy tail lies nearer to the end than floats can tell.
        lineup = lineup.converted(Curves(lineup.curves.game, int(14 / power)))
    return float(mean_burden(lineup)[0])
