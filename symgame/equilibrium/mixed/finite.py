"""The equilibrium of a game with finitely many types, by an interior-point method.

Types are sorted by their time weight n, which is the order in which they reach any queue.
With F[k] the fraction ahead of the last customer of type k in a queue, the cost of rank and
waiting there is a running average from the last type backwards:

    Z[k] = (1 - r[k]) h(F[k]) + r[k] Z[k + 1],    r[k] = n[k] / n[k + 1].

F and Z each link neighbouring types only, so a Newton step is one banded solve, bordered by
the L - 1 masses that board ahead of the lower queues.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, solve_banded

Array: TypeAlias = NDArray[np.float64]

_FINAL_BARRIER = 1e-12
_RESTART_BARRIER = 1e-5
_BOLD_STEPS = 60
_MAX_STEPS = 200


@dataclass(frozen=True)
class FiniteGame:
    """Costs are in units of the whole rank cost. Arrays run over types, then queues."""

    mass: Array
    time_weight: Array
    money_cost: Array
    rank: Callable[[Array], Array]
    rank_slope: Callable[[Array], Array]

    @property
    def ratio(self) -> Array:
        return np.append(self.time_weight[:-1] / self.time_weight[1:], 0.0)

    def costs(self, choice: Array) -> Array:
        """What each type pays in each queue, arriving at its best time."""
        ratio = self.ratio
        source = (1 - ratio[:, None]) * self.rank(fractions_ahead(self.mass, choice)[1:])
        bands = np.vstack([-np.roll(ratio, 1), np.ones_like(ratio)])
        return np.asarray(self.money_cost + solve_banded((0, 1), bands, source, check_finite=False))


@dataclass(frozen=True)
class FiniteEquilibrium:
    choice: Array
    # A smoother point on the way here, from which a finer grid finds the same equilibrium.
    restart: Array
    converged: bool


def fractions_ahead(mass: Array, choice: Array) -> Array:
    """The fraction of all customers ahead in each queue, before each type and after the last."""
    joined = np.vstack([np.zeros(choice.shape[1]), np.cumsum(mass[:, None] * choice, axis=0)])
    higher = np.append(np.cumsum(joined[-1, :0:-1])[::-1], 0.0)
    return np.asarray(np.clip(higher + joined, 0.0, 1.0))


def equilibrium(game: FiniteGame, restart: Array | None = None) -> FiniteEquilibrium | None:
    """Follow choice * slack = barrier towards zero. None if the path is lost early.

    If it is lost late, the closest point stands in: the caller measures its regret.
    """
    if restart is None:
        choice = 1 / (1 + game.money_cost)
        choice /= choice.sum(axis=1, keepdims=True)
        barrier = 1.0
    else:
        choice, barrier = restart, _RESTART_BARRIER
    costs = game.costs(choice)
    slack = costs - costs.min(axis=1, keepdims=True) + barrier / choice.max(axis=1, keepdims=True)
    slack = np.maximum(slack, barrier / choice)
    kept, closest, closeness, step = None, None, _RESTART_BARRIER, 0.0
    for count in range(_MAX_STEPS):
        bold = count < _BOLD_STEPS
        barrier = float(np.mean(choice * slack))
        misfit = _centred(costs - slack, choice / slack) / (1 + slack)
        error = float(np.abs(misfit).max())
        if not np.isfinite(error):
            return None
        if kept is None and max(barrier, error) < 2 * _RESTART_BARRIER:
            kept = choice
        if kept is not None and barrier < 2 * _FINAL_BARRIER and error < 1e-9:
            return FiniteEquilibrium(_settled(game, choice, slack), kept, converged=True)
        if kept is not None and max(barrier, error) < closeness:
            closeness = max(barrier, error)
            closest = FiniteEquilibrium(_settled(game, choice, slack), kept, converged=False)
        # Short steps, or costs that the slacks do not yet match, call for centring first.
        shrink = 0.1 if step > 0.7 else 0.4 if step > 0.3 else 0.9
        target = max(min(max(shrink * barrier, 0.01 * error), barrier), _FINAL_BARRIER)
        try:
            change = _newton_step(game, choice, choice / slack, costs - target / choice)
        except LinAlgError:
            return None
        slack_change = (target - slack * change) / choice - slack
        steepest = max(float(np.max(-change / choice)), float(np.max(-slack_change / slack)))
        step = min(1.0, 0.95 / max(steepest, 1e-300))
        # Near the path, a few tiny cells need not hold the rest back: stop those short instead.
        if bold and error < 1e-3:
            step = min(1.0, 10 * step)
        choice = np.maximum(choice + step * change, 0.05 * choice)
        choice /= choice.sum(axis=1, keepdims=True)
        slack = np.maximum(slack + step * slack_change, 0.05 * slack)
        costs = game.costs(choice)
    return closest


def _settled(game: FiniteGame, choice: Array, slack: Array) -> Array:
    """Drop the probabilities that only the barrier holds above zero."""
    pure = np.where((choice < slack) & (choice < 1e-5), 0.0, choice)
    if np.diff(game.rank(np.array([0.0, 1e-30])))[0] > 1:
        # Being first of all is worth any price, so a trace of every type is in the top queue.
        pure[:, -1] = choice[:, -1]
    return np.asarray(pure / pure.sum(axis=1, keepdims=True))


def _centred(values: Array, weights: Array) -> Array:
    """Each row less its weighted mean, without cancellation when one weight dwarfs the rest."""
    values = values - np.take_along_axis(values, weights.argmax(axis=1)[:, None], axis=1)
    mean = (weights * values).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.asarray(values - mean)


def _newton_step(game: FiniteGame, choice: Array, response: Array, residual: Array) -> Array:
    """The change of choice that solves change = -response * centred(residual + cost change)."""
    types, queues = choice.shape
    residual = _centred(residual, response)
    block, ratio, mass = 2 * queues, game.ratio[:, None], game.mass[:, None]
    # bands[block + row - column, k, column % block], with unknowns (F[k], Z[k]) type by type.
    bands = np.zeros((2 * block + 1, types, block))
    bands[block] = 1.0
    bands[2 * block, :, :queues] = -1.0
    bands[0, 1:, queues:] = -ratio[:-1]
    slope = game.rank_slope(fractions_ahead(game.mass, choice)[1:])
    bands[block + queues, :, :queues] = -(1 - ratio) * slope
    for queue, unit in enumerate(np.eye(queues)):
        column = mass * response * _centred(np.broadcast_to(unit, choice.shape), response)
        bands[queues - queue : block - queue, :, queues + queue] = column.T

    # The first right side is the residual; the others raise the mass ahead of one queue.
    sides = np.zeros((types, block, queues))
    sides[:, :queues, 0] = -mass * response * residual
    sides[0, : queues - 1, 1:] = np.eye(queues - 1)
    solved = solve_banded(
        (block, block),
        bands.reshape(2 * block + 1, -1),
        sides.reshape(-1, queues),
        overwrite_ab=True,
        overwrite_b=True,
        check_finite=False,
    ).reshape(types, block, queues)
    feedback = np.eye(queues - 1) - solved[-1, 1:queues, 1:]
    # Past a fold of the path, Newton's step turns back; a shift keeps it heading on.
    lowest = float(np.linalg.eigvals(feedback).real.min())
    if lowest <= 0:
        feedback += (0.01 - 2 * lowest) * np.eye(queues - 1)
    ahead = np.linalg.solve(feedback, solved[-1, 1:queues, 0])
    cost_change = solved[:, queues:, 0] + solved[:, queues:, 1:] @ ahead
    return -response * _centred(residual + cost_change, response)
