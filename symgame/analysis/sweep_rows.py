"""The rows of a sweep that share one game: solved together where possible, else one by one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy

from symgame.analysis import sweep_marks
from symgame.analysis.solve import solve
from symgame.equilibrium.adapter import Array, FloatCosts
from symgame.equilibrium.game_terms import ends, valued
from symgame.equilibrium.thresholds.batch import ACCURACY, Batch, solve_rows
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import NoAnswerError
from symgame.evaluation.to_numpy import to_numpy
from symgame.model.game import Game
from symgame.notation.digits import Digits

KINDS = np.array(["intervals", "mixed", "mixed, not solved", "no answer"])
INTERVALS, MIXED, UNSOLVED, NO_ANSWER = range(4)
# A wait this near to the supremum of g is left to `solve`.
_NEAR = 1e-6


@dataclass
class Rows:
    """``places`` are their indices in the sweep, and ``prices`` starts with P_0 = 0."""

    game: Game
    places: Array
    prices: Array
    exact: Callable[[int], Sequence[sympy.Expr]]
    reasons: dict[int, str] = field(default_factory=dict)

    def solve_intervals(self) -> None:
        self.costs = costs = FloatCosts(self.game)
        self.codes, safe = sweep_marks.before_solving(self.game, self.prices, self.exact)
        batch = solve_rows(costs, self.prices, safe, self.exact)
        most = ceiling(self.game)
        strain = np.zeros(len(safe)) if most == sympy.oo else _strain(costs, batch, most)
        good = batch.interval & (strain < 1 - _NEAR)
        self.thresholds = np.where(good[:, None], batch.bounds[:, 1:-1] * costs.sign, np.nan)
        self.shares = np.where(good[:, None], batch.shares, np.nan)
        self.occupied = batch.occupied
        self.errors = np.where(good, ACCURACY, np.nan)
        self.kinds = np.where(good, INTERVALS, np.where(batch.deviates, UNSOLVED, NO_ANSWER))
        for row in np.flatnonzero(batch.interval & ~good).tolist():
            if most is not None and strain[row] > 1 + _NEAR:
                self.reasons[row] = (
                    f"no equilibrium was found: g(t) stays below {Digits(float(most), 6)}, and the"
                    " first customer of some queue would have to wait beyond that"
                )
            else:
                self.solve_slowly(row)

    def left(self) -> list[int]:
        """The rows that have neither numbers nor a reason."""
        unsolved = np.flatnonzero(self.kinds >= UNSOLVED).tolist()
        return [row for row in unsolved if row not in self.reasons]

    def solve_slowly(self, row: int) -> None:
        """Do all that `solve` does."""
        try:
            result = solve(self.game, self.exact(row), digits=15)
        except NoAnswerError as error:
            self.kinds[row], self.reasons[row] = NO_ANSWER, str(error)
            return
        self.shares[row], self.kinds[row] = result.shares, INTERVALS if result.interval else MIXED
        self.occupied[row] = [share > 0 for share in result.shares]
        self.errors[row] = ACCURACY
        self.thresholds[row] = result.thresholds or np.nan

    def assumptions(self) -> dict[str, Array]:
        solved = self.shares, self.occupied, self.errors, self.kinds == INTERVALS
        return self.codes | sweep_marks.after_solving(self.costs, self.prices, *solved)


def _strain(costs: FloatCosts, batch: Batch, most: sympy.Expr | None) -> Array:
    """Each interval row's largest waiting cost, as a fraction of ``most``; NaN if unknown."""
    unknown = np.full(len(batch.bounds), np.nan)
    if most is None:
        return unknown
    low, high = batch.bounds[:, :-1], batch.bounds[:, 1:]
    seen = batch.interval[:, None] & (high > low)
    places = (low if costs.aligned else high, low, high)
    term = valued(costs.game, "queue_waiting_cost")
    expr, args = term.expr, term.args
    wait = to_numpy(expr, args, domain=dict.fromkeys(args, ends(costs.game)[:: costs.sign]))
    waits = np.where(batch.occupied, np.nan, 0)
    try:
        waits[seen] = wait(*(x[seen] * costs.sign for x in places))
    except NoAnswerError:
        return unknown
    return np.asarray(waits.max(axis=1) / float(most))
