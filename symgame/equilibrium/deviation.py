"""Does any type gain by leaving the queue that the thresholds give it?

For a pair of queues the gain is a function of the type that is zero at a threshold they share.
It is largest at an end of the type's own queue or where its slope turns negative, so the search
follows the sign of the slope. A gain of 1e-40 beside a threshold is lost in rounding, but the
slope that causes it is not. What floats leave in doubt is decided at high precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array, Costs, FloatCosts
from symgame.equilibrium.thresholds.moves import Moves, possible_moves
from symgame.equilibrium.thresholds.precision import Attempt, Candidate, digit_limit
from symgame.equilibrium.thresholds.probes import probes
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits

# Below this, relative to the costs involved, floats cannot be trusted with a sign.
_FLOAT_DOUBT = 1e-9
_NEAR_ENDS = np.array([1e-6, 1e-4, 1e-3, 1e-2, 0.04])
_GRID = np.concatenate([[0], _NEAR_ENDS, np.linspace(0.1, 0.9, 11), 1 - _NEAR_ENDS[::-1], [1]])


@dataclass(frozen=True)
class Deviation:
    """The type ``type`` gains ``gain`` by moving from ``queue`` to the queue ``better``."""

    type: Digits
    queue: int
    better: int
    gain: Digits

    def __str__(self) -> str:
        return (
            f"type {self.type} would gain {self.gain} by moving from queue {self.queue} "
            f"to queue {self.better}"
        )


class NotIntervals(NoAnswerError):
    """The solution of the threshold relation is not an equilibrium."""

    def __init__(self, deviation: Deviation) -> None:
        super().__init__(deviation)
        self.deviation = deviation

    def __str__(self) -> str:
        return f"the queues are not intervals at these prices: if they were, {self.deviation}"


@dataclass(frozen=True)
class Scan:
    """For each move, the largest gain away from a shared threshold and where it is.

    ``tilt`` is the slope of the gain on leaving a shared threshold, relative to the size of
    its terms. It is negative at an equilibrium, and -1 if there is no such threshold.
    """

    gain: Array
    at: Array
    tilt: Array


def float_gains(game: Game, prices: Any, thresholds: Any) -> Array:
    """The largest gain found for each row of P_1..P_{L-1} and v_1..v_{L-1}; 0 if none."""
    costs = FloatCosts(game)
    prices, thresholds = (np.atleast_2d(np.asarray(x, float)) for x in (prices, thresholds))
    bounds = np.pad(thresholds * costs.sign, ((0, 0), (1, 1)))
    bounds[:, 0], bounds[:, -1] = costs.start, costs.end
    return float_check(costs, np.pad(prices, ((0, 0), (1, 0))), bounds)[0]


def float_check(costs: FloatCosts, prices: Array, bounds: Array) -> tuple[Array, Array]:
    """For each row, the largest gain found (0 if none) and whether floats leave it in doubt."""
    gains, doubts = np.zeros(len(bounds)), np.zeros(len(bounds), bool)
    with np.errstate(all="ignore"):
        for moves in possible_moves(costs, prices, bounds, bounds[:, 1:] > bounds[:, :-1]):
            scan = _scan(costs, moves, probes(costs.game))
            np.fmax.at(gains, moves.row, scan.gain)
            doubts[moves.row[_suspect(costs, moves, scan)]] = True
    return gains, doubts & ~(gains > costs.scale * _FLOAT_DOUBT)


def find_deviation(candidate: Candidate, *, last_try: bool = False) -> Deviation | None:
    """A type that gains by changing queue, or None if the candidate is an equilibrium."""
    if not candidate.prices:
        return None
    tied = False
    with np.errstate(all="ignore"):
        for queue, better, hint in _suspects(candidate):
            verdict = _decide(candidate, queue, better, hint)
            if isinstance(verdict, Deviation):
                return verdict
            tied |= verdict == "tie"
    if tied and not last_try:
        limit = digit_limit(candidate.game, candidate.prices, 2 * candidate.digits, patience=100)
        return find_deviation(candidate.refined(limit), last_try=True)
    return None


def _suspects(candidate: Candidate) -> Iterator[tuple[int, int, float]]:
    """The moves that floats cannot rule out, the most gainful first, and where to look."""
    costs, fine = FloatCosts(candidate.game), candidate.fine
    prices, bounds = fine.prices.astype(float)[None], fine.bounds.astype(float)[None]
    for moves in possible_moves(costs, prices, bounds, fine.occupied[None]):
        scan = _scan(costs, moves, probes(costs.game))
        suspect = _suspect(costs, moves, scan)
        suspect |= fine.occupied[moves.other] & _narrow(moves.other_low, moves.other_high)
        # Infinite gains go last: they are slow to confirm, and a finite one says more.
        for index in np.argsort(np.where(np.isfinite(scan.gain), -scan.gain, np.inf)):
            if suspect[index]:
                yield int(moves.queue[index]), int(moves.other[index]), float(scan.at[index])


def _suspect(costs: FloatCosts, moves: Moves, scan: Scan) -> Array:
    paid = costs.evaluate("money_weight", (scan.at,)) * np.minimum(moves.price, moves.other_price)
    noise = (costs.scale + np.nan_to_num(paid, posinf=0)) * _FLOAT_DOUBT
    narrow = _narrow(moves.low, moves.high)
    return np.asarray(narrow | ~(scan.gain < -noise) | ~(scan.tilt < -1e3 * _FLOAT_DOUBT))


def _narrow(low: Array, high: Array) -> Array:
    return np.asarray(~(high - low > np.maximum(abs(low), abs(high)) * _FLOAT_DOUBT))


def _decide(candidate: Candidate, queue: int, better: int, hint: float) -> Deviation | str:
    """Settle one move. A gain is real when two precisions agree on it."""
    fine, coarse = candidate.fine, candidate.coarse
    costs, moves = fine.costs, _move(fine, queue, better)

    def agreed(at: Array) -> Any:
        """The gain at a position; None if rounding hides its sign."""
        rough = _move(coarse, queue, better)
        near = np.minimum(np.maximum(coarse.costs.numbers(at), rough.low), rough.high)
        gain, check = moves.gain(costs, at)[0], rough.gain(coarse.costs, near)[0]
        return gain if gain == check != 0 or abs(gain - check) * 1000 < abs(gain) else None

    def deviation(at: Array, gain: Any) -> Deviation:
        return Deviation(Digits(at[0] * costs.sign, 6), queue, better, Digits(gain, 2))

    at = np.minimum(np.maximum(costs.numbers([np.nan_to_num(hint)]), moves.low), moves.high)
    gain = agreed(at)
    if gain is not None and gain > 0:
        return deviation(at, gain)
    # The maximum that floats saw lies between these, however narrow it is.
    spread = np.outer([-1, 1], [1e-11, 1e-8, 1e-5, 1e-3]).ravel()
    scan = _scan(costs, moves, np.sort((moves.high - moves.low) * spread + at))
    gain = agreed(scan.at)
    if gain is not None and gain > 0:
        return deviation(scan.at, gain)
    # The finer thresholds are right to at least 18 digits more than were asked for.
    level = not scan.tilt[0] * 10 ** (candidate.digits + 12) < -1
    return "tie" if gain is None or level else "no gain"


def _move(attempt: Attempt, queue: int, other: int) -> Moves:
    index = (np.array([x]) for x in (0, queue, other))
    return Moves.between(attempt.prices[None], attempt.bounds[None], *index)


def _scan(costs: Costs, moves: Moves, extra: Array) -> Scan:
    """Search each move's own queue on a grid, to which the sorted positions ``extra`` add."""
    owner, at = _grid(costs, moves, extra)
    slope, size = moves.take(owner).slope(costs, at)
    last = np.flatnonzero(np.append(owner[1:] != owner[:-1], True))
    first = np.append(0, last[:-1] + 1)
    shares_low = (moves.other < moves.queue) & (moves.other_high == moves.low)
    shares_high = (moves.other > moves.queue) & (moves.other_low == moves.high)
    # Beside an empty queue the gain is not zero, and the search for thresholds has checked it.
    used = moves.other_high > moves.other_low
    edge = np.where(shares_low, first, last)
    tilt = slope[edge] * np.where(shares_low, 1, -1) / np.where(size[edge] == 0, 1, size[edge])
    tilt = np.where((shares_low | shares_high) & used, tilt, -1)

    turns = np.flatnonzero((slope[:-1] > 0) & ~(slope[1:] > 0) & (owner[:-1] == owner[1:]))
    peaks = _peaks(costs, moves.take(owner[turns]), at[turns], at[turns + 1])
    every = np.arange(len(first))
    who = np.concatenate([every[~shares_low], every[~shares_high], owner[turns]])
    places = np.concatenate([at[first][~shares_low], at[last][~shares_high], peaks])
    gains = moves.take(who).gain(costs, places)
    # Sorting puts each move's largest gain last, and a gain that has no value after that.
    order = np.argsort(np.where(gains != gains, np.inf, gains), kind="stable")
    order = order[np.argsort(who[order], kind="stable")]
    best = order[np.searchsorted(who[order], every, side="right") - 1]
    return Scan(gains[best], places[best], tilt)


def _grid(costs: Costs, moves: Moves, extra: Array) -> tuple[Array, Array]:
    """Positions in each move's own queue, in order, and the move that each belongs to."""
    low, high, count = moves.low, moves.high, len(moves.low)
    grid = low[:, None] + (high - low)[:, None] * _GRID
    # Just inside, slopes are one-sided at a kink and weights are finite at an end.
    for column, edge, inward in ((0, low, 1), (-1, high, -1)):
        step = np.maximum(abs(edge) * (costs.eps * 8), (high - low) * costs.eps**2)
        grid[:, column] = edge + np.minimum(step, (high - low) * _GRID[1] / 2) * inward
    begin = np.searchsorted(extra, grid[:, 0], side="right")
    lengths = np.maximum(np.searchsorted(extra, grid[:, -1]) - begin, 0)
    holder = np.repeat(np.arange(count), lengths)
    inner = extra[np.arange(len(holder)) + np.repeat(begin - np.cumsum(lengths) + lengths, lengths)]
    owner = np.append(np.repeat(np.arange(count), len(_GRID)), holder)
    at = np.append(grid, inner)
    order = np.argsort(at, kind="stable")
    order = order[np.argsort(owner[order], kind="stable")]
    return owner[order], at[order]


def _peaks(costs: Costs, moves: Moves, rising: Array, falling: Array) -> Array:
    """Bisect on the slope. At a smooth peak, half the bits give the gain in full."""
    for _ in range(
        0 if not len(rising) else 36 if costs.dtype is float else 20 - costs.eps.exp // 2
    ):
        middle = (rising + falling) / 2
        up = moves.slope(costs, middle)[0] > 0
        rising, falling = np.where(up, middle, rising), np.where(up, falling, middle)
    return np.asarray((rising + falling) / 2)
