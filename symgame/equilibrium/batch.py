"""Thresholds for many price lists at once: in floats, and precisely where floats will not do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Costs, FloatCosts, PreciseCosts
from symgame.equilibrium.curves import float_curves
from symgame.equilibrium.faults import find_faults, float_check
from symgame.equilibrium.solution import solve_thresholds
from symgame.equilibrium.suggestion import from_thresholds
from symgame.equilibrium.thresholds.threshold_search import (
    entry_margins,
    jacobian,
    locate,
    patterns,
)
from symgame.errors import NoAnswerError
from symgame.runtime.progress import progress

# The relative error allowed in a threshold or a share.
ACCURACY = 1e-10
# A width or share below this has lost too many of a float's digits to cancellation.
_SMALL = 2e-5
# This many rows are solved from nothing; the others start from their neighbours' solutions.
_SCOUTS = 48
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Batch:
    """The positions of v_0..v_L and the shares; ``interval`` marks rows that are equilibria.

    ``deviates`` marks rows whose thresholds were found, and shown not to be an equilibrium.
    ``occupied`` marks the queues in use, some of which may be too small for a float to show.
    """

    bounds: Array
    shares: Array
    occupied: Array
    interval: Array
    deviates: Array


def solve_rows(
    costs: FloatCosts, prices: Array, safe: Array, exact: Callable[[int], Sequence[sympy.Expr]]
) -> Batch:
    """Solve each row of P_0..P_{L-1}; ``exact(row)`` gives its P_1..P_{L-1} exactly.

    Rows marked ``safe`` meet A2, under which no type can gain by changing queues. Thresholds
    know nothing of leaving, so where types can leave every row is checked; and with no free
    queue they describe no row at all.
    """
    if not costs.game.free_queue:
        nowhere = np.full((len(prices), prices.shape[1] + 1), np.nan)
        shares, never = nowhere[:, 1:].copy(), np.zeros(len(prices), bool)
        return Batch(nowhere, shares, shares > 0, never, never.copy())
    safe = safe & (not costs.game.can_leave)
    with np.errstate(all="ignore"):
        bounds, errors = _locate_all(costs, prices, prices.sum(axis=1))
        shares = costs.share(bounds[:, :-1], bounds[:, 1:])
        least = max(_SMALL, 4 * costs.noise / ACCURACY)
        doubt = ~(errors <= ACCURACY) | _too_fine(costs, prices, bounds, shares, least)
    deviates = np.zeros(len(prices), bool)
    examined = np.flatnonzero(~safe & ~doubt)
    for group, used in patterns(bounds[examined, 1:] > bounds[examined, :-1]):
        rows, curves = examined[group], float_curves(costs.game)
        lineup = from_thresholds(curves, prices[rows], costs.types(bounds[rows]), used)
        gains, doubt[rows] = float_check(lineup)
        deviates[rows] = gains > 0
    batch = Batch(
        bounds, shares, bounds[:, 1:] > bounds[:, :-1], ~doubt & ~deviates, deviates & ~doubt
    )

    doubt[_unconfirmed(costs, prices, batch)] = True
    with progress("Solving precisely", int(doubt.sum())) as task:
        for row in np.flatnonzero(doubt).tolist():
            _solve_precisely(costs, batch, row, exact(row), safe[row])
            task.advance()
    alone = batch.occupied.sum(axis=1) == 1
    shares[alone] = batch.occupied[alone]
    return batch


@np.errstate(all="ignore")
def solve_varying(costs: Costs, careful: Costs, prices: Array, key: Array) -> Batch:
    """Rows whose costs vary with ``key``, and in which no type can gain by deviating.

    Any row may be the one whose closed forms cancel, so ``careful`` confirms them all.
    """
    bounds, errors = _locate_all(costs, prices, key)
    occupied, shares = bounds[:, 1:] > bounds[:, :-1], costs.share(bounds[:, :-1], bounds[:, 1:])
    good = (errors <= ACCURACY) & ~_too_fine(costs, prices, bounds, shares, _SMALL)
    good &= not costs.game.can_leave
    for group, used in patterns(occupied):
        rows = group[good[group]]
        if used.sum() > 1 and rows.size:
            at, paid = bounds[rows][:, np.append(used, True)], prices[rows][:, used]
            own, exact = costs.rows(rows), careful.rows(rows)
            triples = at[:, :-2], at[:, 1:-1], at[:, 2:]
            # Unlike the residual, a gap is far from zero, so its digits are cheap to keep.
            gaps = exact.evaluate("price_gap", triples)
            seen = own.residual(*triples, paid[:, :-1], paid[:, 1:])
            true = (np.diff(paid) - gaps) * own.evaluate("money_weight", triples[1:2])
            good[rows] = _is_placed(own, paid, at, seen, true)
            shares[np.ix_(rows, used)] = exact.share(at[:, :-1], at[:, 1:])
    alone = occupied.sum(axis=1) == 1
    shares[alone] = occupied[alone]
    return Batch(bounds, shares, occupied, good, np.zeros_like(good))


def _locate_all(costs: Costs, prices: Array, key: Array) -> tuple[Array, Array]:
    """Rows differ only as ``key`` does, so a few solved rows give all the others a close start."""
    if len(prices) <= _SCOUTS:
        return locate(costs, prices)
    order = np.argsort(key, kind="stable")
    scouts = order[np.linspace(0, len(key) - 1, max(_SCOUTS, len(key) // 16)).astype(int)]
    # Scouts are many only in a long sweep, and then have scouts of their own.
    known, _ = _locate_all(costs.rows(scouts), prices[scouts], key[scouts])
    guess = np.column_stack([np.interp(key, key[scouts], column) for column in known.T])
    step = max(1, _MOST_CELLS // prices.shape[1])
    blocks = np.array_split(np.arange(len(prices)), range(step, len(prices), step))
    parts = [locate(costs.rows(rows), prices[rows], guess[rows]) for rows in blocks]
    return np.concatenate([x for x, _ in parts]), np.concatenate([x for _, x in parts])


def _too_fine(costs: Costs, prices: Array, bounds: Array, shares: Array, least: float) -> Array:
    low, high = bounds[:, :-1], bounds[:, 1:]
    wide = (high - low > _SMALL * np.maximum(abs(low), abs(high))) & (shares > least)
    clear = entry_margins(costs, prices, bounds) > costs.scale * 1e-9
    return np.asarray(~np.where(high > low, wide, clear).all(axis=1))


def _unconfirmed(costs: FloatCosts, prices: Array, batch: Batch) -> Array:
    """The rows in which this game's formulas cannot be trusted in floats.

    A thin queue loses the most digits, so rows are checked from the thinnest on.
    """

    def holds(row: int) -> bool:
        return _confirmed(costs, prices[row], batch.bounds[row], batch.shares[row])

    rows = np.flatnonzero(batch.interval)
    thinnest = np.where(batch.shares[rows] > 0, batch.shares[rows], 1).min(axis=1)
    if not rows.size or holds(rows[thinnest.argmin()]):
        return rows[:0]
    # Once floats have failed, one row that passes may be luck.
    shared, limit = rows[thinnest < 1][np.argsort(thinnest[thinnest < 1])], 4
    while limit + 3 <= len(shared):
        if all(map(holds, shared[limit - 2 : limit + 3])):
            return np.asarray(shared[:limit])
        limit *= 2
    return np.arange(len(prices))


@np.errstate(all="ignore")
def _confirmed(costs: FloatCosts, prices: Array, bounds: Array, shares: Array) -> bool:
    """Whether a row's residuals and shares stand when they are computed with more digits."""
    used = bounds[1:] > bounds[:-1]
    if used.sum() < 2:
        return True
    prices, bounds, precise = (
        prices[used],
        bounds[np.append(used, True)],
        PreciseCosts(costs.game, 30),
    )
    at, paid = precise.numbers(bounds), precise.numbers(prices)
    at[0], at[-1] = precise.start, precise.end
    true = precise.residual(at[:-2], at[1:-1], at[2:], paid[:-1], paid[1:]).astype(float)
    seen = costs.residual(bounds[:-2], bounds[1:-1], bounds[2:], prices[:-1], prices[1:])
    placed = _is_placed(costs, prices[None], bounds[None], seen[None], true)
    true_shares = precise.share(at[:-1], at[1:]).astype(float)
    return bool(placed.all() and np.allclose(shares[used], true_shares, rtol=ACCURACY, atol=0))


def _is_placed(costs: Costs, prices: Array, bounds: Array, seen: Array, true: Array) -> Array:
    """The rows whose true residuals, unlike those ``seen`` in floats, would move no threshold."""
    slopes, widths = jacobian(costs, prices, bounds, seen)[1], np.diff(bounds)
    room = np.minimum(widths[:, 1:], widths[:, :-1])
    return np.asarray((abs(true / slopes) <= ACCURACY * room).all(axis=1))


def _solve_precisely(
    costs: FloatCosts, batch: Batch, row: int, prices: Sequence[sympy.Expr], safe: bool
) -> None:
    inner = batch.bounds[row, 1:-1]
    try:
        found = solve_thresholds(
            costs.game, prices, 14, costs.types(inner) if np.isfinite(inner).all() else None
        )
        batch.deviates[row] = not safe and find_faults(found) is not None
    except NoAnswerError:
        batch.interval[row] = batch.deviates[row] = False
        return
    batch.interval[row] = not batch.deviates[row]
    candidate = found.candidate
    assert candidate is not None
    batch.bounds[row], batch.shares[row] = candidate.fine.bounds, candidate.fine.shares
    batch.occupied[row] = candidate.fine.occupied
