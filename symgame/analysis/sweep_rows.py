"""The rows of a sweep that share one game: solved together where possible, else one by one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import sympy

from symgame.analysis import sweep_marks
from symgame.analysis.solve import equilibrium_at
from symgame.analysis.sweep_costs import Burden
from symgame.assumptions.bounds import bounds
from symgame.equilibrium.adapter import Array, FloatCosts, PlainCosts
from symgame.equilibrium.batch import ACCURACY, Batch, solve_rows
from symgame.equilibrium.curves import LEAVE, float_curves
from symgame.equilibrium.faults import float_check
from symgame.equilibrium.hunt import estimate
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.runtime.progress import progress

KINDS = np.array(["intervals", "mixed", "balking", "classes", "no answer"])
INTERVALS, MIXED, BALKING, CLASSES, NO_ANSWER = range(5)
ExactPrices: TypeAlias = Callable[[int], Sequence[sympy.Expr]]

# A wait this near to the supremum of g is left to `solve`.
_NEAR = 1e-6
# A share or a stretch below this has lost too many of a float's digits.
_THIN = 1e-4
# Floats serve for so many rows of one layout after one that more digits have confirmed.
_TRUSTED_ROWS = 24


@dataclass
class Rows:
    """``places`` are their indices in the sweep, and ``prices`` starts with P_0 = 0."""

    places: Array
    customers: Array
    prices: Array
    thresholds: Array
    shares: Array
    balking: Array
    occupied: Array
    kinds: Array
    codes: dict[str, Array]
    burden: Burden
    reasons: dict[int, str] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()


def solve_prices(game: Game, places: Array, prices: Array, exact: ExactPrices) -> Rows:
    """Solve each row of P_0..P_{L-1}; ``exact(row)`` gives its P_1..P_{L-1} exactly."""
    costs = FloatCosts(game)
    codes, safe = sweep_marks.before_solving(game, prices, exact)
    batch = solve_rows(costs, prices, safe, exact)
    most = ceiling(game)
    strain = np.zeros(len(safe)) if most == sympy.oo else _strain(costs, batch, most)
    good = batch.interval & (strain < 1 - _NEAR)
    rows = Rows(
        places=places,
        customers=np.full(len(places), float(game.values[game.N])),
        prices=prices,
        thresholds=np.where(good[:, None], costs.types(batch.bounds[:, 1:-1]), np.nan),
        shares=np.where(good[:, None], batch.shares, np.nan),
        balking=np.where(good, 0, np.nan),
        occupied=batch.occupied,
        kinds=np.where(good, INTERVALS, NO_ANSWER),
        codes=codes,
        burden=Burden(game, np.where(good[:, None], batch.bounds, np.nan)),
        caveats=game.caveats,
    )
    beyond = batch.interval & (strain > 1 + _NEAR)
    for row in np.flatnonzero(beyond).tolist():
        assert most is not None
        rows.reasons[row] = (
            f"no equilibrium was found: g(t) stays below {Digits(float(most), 6)}, and the"
            " first customer of some queue would have to wait beyond that"
        )
    _solve_in_turn(game, rows, np.flatnonzero(~good & ~beyond), exact)
    if not codes:
        # With one queue, none of the assumptions is about anything.
        return rows
    weight = bounds(game).weights[1]
    last = np.nan if weight is None else float(weight)
    # A3 speaks of queues that share all the customers between them.
    served = np.where(rows.balking[:, None] == 0, rows.shares, np.nan)
    rows.codes |= sweep_marks.after_solving(costs, prices, last, served, rows.occupied)
    return rows


@np.errstate(all="ignore")
def _solve_in_turn(game: Game, rows: Rows, left: Array, exact: ExactPrices) -> None:
    """Each row starts from the stretches of the one before, in the order of their prices."""
    near, confirmed, trusted = None, None, 0
    with progress("Rows where types mix or leave", len(left)) as task:
        for row in left[np.argsort(rows.prices[left].sum(axis=1))].tolist():
            near = estimate(game, rows.prices[row], near) if len(left) > 1 else None
            if near is not None and trusted and near.layout == confirmed and _is_clear(near):
                _record(rows, row, near, near.takers[0])
                trusted -= 1
            else:
                _solve_precisely(game, rows, row, exact(row), near)
                agrees = near is not None and np.allclose(
                    near.takers[0],
                    [*rows.shares[row], rows.balking[row]],
                    rtol=ACCURACY / 10,
                    atol=0,
                )
                # With a bounded g, only `solve` can say whether a row has an equilibrium.
                usable = agrees and ceiling(game) == sympy.oo
                confirmed, trusted = near and near.layout, _TRUSTED_ROWS * usable
            task.advance()


def _is_clear(lineup: Lineup) -> bool:
    widths = np.diff(lineup.bounds[0]) / lineup.curves.width
    if min(widths.min(), lineup.takers[0, lineup.layout.option].min()) <= _THIN:
        return False
    # An option that is not in use may be on the point of it.
    unused = len(lineup.curves.options(lineup.prices.shape[1])) > len(set(lineup.layout.option))
    return not (unused and float_check(lineup)[1][0])


def _record(rows: Rows, row: int, lineup: Lineup, takers: Array) -> None:
    """``takers`` has the share of each queue and then of leaving, in any arithmetic."""
    rows.shares[row], rows.balking[row] = takers[:LEAVE], takers[LEAVE]
    rows.occupied[row] = takers[:LEAVE] > 0
    rows.kinds[row] = BALKING if takers[LEAVE] > 0 else MIXED
    if (index := lineup.threshold_bounds) is not None:
        rows.kinds[row], rows.thresholds[row] = (
            INTERVALS,
            lineup.curves.types(lineup.bounds[0, index]),
        )
    rows.burden.lineups[row] = lineup.converted(float_curves(lineup.curves.game))


def _solve_precisely(
    game: Game, rows: Rows, row: int, prices: Sequence[sympy.Expr], start: Lineup | None
) -> None:
    try:
        result = equilibrium_at(game, prices, start, 13)
    except NoAnswerError as error:
        if start is None:
            rows.reasons[row] = str(error)
        else:
            _solve_precisely(game, rows, row, prices, None)
        return
    _record(rows, row, result.solution.fine, result.solution.takers)


def _strain(costs: FloatCosts, batch: Batch, most: sympy.Expr | None) -> Array:
    """Each interval row's largest waiting cost, as a fraction of ``most``; NaN if unknown."""
    unknown = np.full(len(batch.bounds), np.nan)
    if most is None:
        return unknown
    low, high = batch.bounds[:, :-1], batch.bounds[:, 1:]
    seen = batch.interval[:, None] & (high > low)
    places = [x[seen] for x in (low if costs.aligned else high, low, high)]
    waits = np.where(batch.occupied, np.nan, 0)
    try:
        waits[seen] = PlainCosts(costs.game, careful=True).evaluate("queue_waiting_cost", places)
    except NoAnswerError:
        return unknown
    return np.asarray(waits.max(axis=1) / float(most))
