"""Learn prices from counts alone, by trying those whose revenue could be highest.

This is GP-UCB, from Srinivas, Krause, Kakade and Seeger, *Gaussian Process Optimization in the
Bandit Setting* (ICML 2010). A point is the logarithms of the price gaps, so prices rise and have no
scale. All who join queue l or above pay gap l, and each of those counts has a regression.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.errors import InputError, NoAnswerError
from symgame.model.keys import listed
from symgame.model.quantities import check_number
from symgame.notation.exact import exact
from symgame.notation.names import about, quoted
from symgame.pricing.demand_curve import DemandCurve
from symgame.pricing.learning_run import LearningRun, Round
from symgame.pricing.market import check_whole, generator
from symgame.runtime.progress import progress

MOST_PRICES, MOST_ROUNDS = 10, 1_000_000
# The rounds are shared among at most this many trials of prices, which keeps the regressions small.
_TRIALS = 75
_TUNED_AFTER = (8, 16, 28, 44, 60, 75)
# Standard deviations above the expected revenue for the next trial, and below it for the estimate.
_HOPE, _CAUTION = 3.0, 0.75
_CANDIDATES = 400
_REACH = 1.0
# As a part of the most who ever paid.
_NOBODY = 0.01
# No gap is a smaller part of the top price than this.
_LEAST_GAP = 1e-3


def learn(
    market: Callable[[list[float]], Any], start: Any, *, rounds: int = 300, seed: int | None = None
) -> LearningRun:
    """Learn the prices that earn the most, from nothing but what ``market`` returns.

    Parameters
    ----------
    market
        Called once a round with the list of prices P_1, P_2, .... It returns the count in queue
        0 (0 if there is none), that in each paid queue, and optionally that of those who left.
        `simulate` makes one from a game.
    start
        The first prices to try, one for each paid queue, increasing.
    rounds
        How often to call ``market``.
    seed
        Fixes the choice of prices to try. The market has its own randomness.

    Raises
    ------
    NoAnswerError
        If nobody paid in any round.

    Examples
    --------
    >>> def market(prices):
    ...     paid = max(100 - 5 * prices[0], 0)
    ...     return [100 - paid, paid]
    >>> round(learn(market, start=[30], rounds=40, seed=1).prices[0])
    10
    """
    if not callable(market):
        raise InputError(
            f"learn takes a function from prices to counts, not {type(market).__name__}. "
            "symgame.simulate(game) makes one."
        )
    prices, rounds = _first_prices(start), check_whole(rounds, "rounds", 1, MOST_ROUNDS)
    learner, history = _Learner(prices, generator(seed)), list[Round]()
    with progress("Learning", rounds) as task:
        for numbers in np.array_split(np.arange(1, rounds + 1), min(rounds, _TRIALS)):
            seen = [_counts(market(prices.tolist()), prices, number) for number in numbers]
            estimate, following = learner.observe(
                prices, np.mean([x[1 : len(prices) + 1] for x in seen], axis=0)
            )
            for number, counts in zip(numbers.tolist(), seen, strict=True):
                history.append(
                    Round(number, tuple(prices.tolist()), counts, tuple(estimate.tolist()))
                )
            prices = following
            task.advance(len(numbers))
    if not any(played.revenue for played in history):
        raise NoAnswerError(
            f"Nobody paid in any round, at a first price from {history[0].prices[0]:.4g} down to "
            f"{history[-1].prices[0]:.4g}. Start lower, and check that the market's counts begin "
            "with queue 0."
        )
    return LearningRun(history[-1].estimate, tuple(history))


class _Learner:
    def __init__(self, start: Array, random: np.random.Generator) -> None:
        self.best, self.random = _point(start), random
        self.curves = [DemandCurve(len(start)) for _ in start]
        self.tried, self.payers = np.empty((2, 0, len(start)))

    def observe(self, prices: Array, paid: Array) -> tuple[Array, Array]:
        """From the mean count in each paid queue: the best prices so far, and those to try next."""
        self.tried = np.vstack([self.tried, _point(prices)])
        self.payers = np.vstack([self.payers, np.cumsum(paid[::-1])[::-1]])
        if self.payers.any():
            points = self._candidates()
            revenue, doubt, demand = self._predict(points)
            best = np.argmax(revenue - _CAUTION * doubt)
            self.best, following = points[best], points[np.argmax(revenue + _HOPE * doubt)]
            unused = (self.payers[-1] == 0) & (demand[best] < _NOBODY)
        else:
            unused = self.payers[-1] == 0
        # Where nobody pays a gap, revenue is flat in it, and only a lower one can teach anything.
        if unused.any():
            self.best = following = _apart(self.best - np.log(2) * unused)
        return _prices(self.best), _prices(following)

    def _predict(self, points: Array) -> tuple[Array, Array, Array]:
        """At each point: the revenue, its standard deviation, and how many pay each gap."""
        payers, found = self.payers / self.payers.max(), []
        for curve, counts in zip(self.curves, payers.T, strict=True):
            if len(counts) in _TUNED_AFTER:
                curve.tune(self.tried, counts)
            found.append(curve.predict(self.tried, counts, points))
        roots, doubts = np.transpose(found, (1, 2, 0))
        gaps, rises = np.exp(points), ((roots + _HOPE * doubts) ** 2 - roots**2) / _HOPE
        return (gaps * roots**2).sum(axis=1), np.linalg.norm(gaps * rises, axis=1), roots**2

    def _candidates(self) -> Array:
        """The best point so far, and others at several distances from it."""
        steps = self.random.uniform(-_REACH, _REACH, (_CANDIDATES, len(self.best)))
        steps *= self.random.choice([1, 0.3, 0.1], (_CANDIDATES, 1))
        steps[0] = 0
        return _apart(self.best + steps)


def _apart(points: Array) -> Array:
    gaps = np.exp(points)
    return np.asarray(np.log(np.maximum(gaps, _LEAST_GAP * gaps.sum(axis=-1, keepdims=True))))


def _point(prices: Array) -> Array:
    return np.asarray(np.log(np.diff(prices, prepend=0)))


def _prices(point: Array) -> Array:
    return np.cumsum(np.exp(point))


def _first_prices(start: Any) -> Array:
    with about("start"):
        values = [exact(price, "a price") for price in listed(start)]
        for value in values:
            check_number(value)
        prices = np.array(values, float)
        if not 1 <= len(prices) <= MOST_PRICES or (np.diff(prices, prepend=0) <= 0).any():
            raise InputError(
                f"expected 1 to {MOST_PRICES} increasing prices above 0, one for each paid queue, "
                f"not {quoted(start)}"
            )
    return prices


def _counts(returned: Any, prices: Array, number: int) -> tuple[float, ...]:
    queues = len(prices) + 1
    try:
        counts = np.asarray(returned)
    except ValueError:
        counts = np.empty(0)
    is_list = counts.dtype.kind in "iuf" and counts.shape in ((queues,), (queues + 1,))
    if not (is_list and np.isfinite(counts).all() and (counts >= 0).all()):
        raise InputError(
            f"in round {number} the market returned {quoted(returned)}. It must return a list of "
            f"{queues} counts, finite and not negative: that of queue 0 (0 if there is none), and "
            "that of each paid queue. The number who left may follow."
        )
    return tuple(counts.tolist())
