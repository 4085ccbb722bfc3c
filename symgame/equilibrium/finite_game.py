"""The equilibrium of a game with finitely many types, by an interior-point method.

Types are sorted by their time weight n, which is the order in which they reach any queue.
With F[k] the fraction ahead of the last customer of type k in a queue, the cost of rank and
waiting there is a running average from the last type backwards:

    Z[k] = (1 - r[k]) h(F[k]) + r[k] Z[k + 1],    r[k] = n[k] / n[k + 1].

F and Z each link neighbouring types only. A Newton step eliminates them queue by queue, in time
linear in the number of queues, and leaves one equation a type. The cost of leaving depends on
nobody else, so it only adds to the diagonal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, solve_banded

Array: TypeAlias = NDArray[np.float64]

_FINAL_BARRIER = 1e-12
_ROUGH = 1e-5
_SLACK_UNIT = 1e3
_BOLD_STEPS = 60
_MOST_STEPS = 200


@dataclass(frozen=True)
class FiniteGame:
    """Costs are in units of the whole rank cost. Arrays run over types, then options.

    ``money_cost`` has the queues on offer, the cheapest first. If there is a cost of ``leaving``,
    a choice has one more column, for that.
    """

    mass: Array
    time_weight: Array
    money_cost: Array
    rank: Callable[[Array], Array]
    rank_slope: Callable[[Array], Array]
    leaving: Array | None = None

    @property
    def ratio(self) -> Array:
        return np.append(self.time_weight[:-1] / self.time_weight[1:], 0.0)

    @property
    def queues(self) -> int:
        return int(self.money_cost.shape[1])

    @property
    def fixed_costs(self) -> Array:
        """The part of each option's cost that does not depend on the others."""
        if self.leaving is None:
            return self.money_cost
        return np.column_stack([self.money_cost, self.leaving])

    def ahead(self, choice: Array) -> Array:
        """The fraction of all customers ahead in each queue: of each type, then after the last."""
        joining = self.mass[:, None] * choice[:, : self.queues]
        joined = np.vstack([np.zeros(self.queues), np.cumsum(joining, axis=0)])
        higher = np.append(np.cumsum(joined[-1, :0:-1])[::-1], 0.0)
        return np.asarray(np.clip(higher + joined, 0.0, 1.0))

    def costs(self, choice: Array) -> Array:
        """What each type pays for each option, arriving at its best time."""
        ratio, costs = self.ratio, self.fixed_costs.astype(float)
        source = (1 - ratio[:, None]) * self.rank(self.ahead(choice)[1:])
        bands = np.vstack([-np.roll(ratio, 1), np.ones_like(ratio)])
        costs[:, : self.queues] += solve_banded((0, 1), bands, source, check_finite=False)
        return costs


def equilibrium(game: FiniteGame, start: Array | None = None) -> Array | None:
    """Each type's probabilities, by following choice * slack = barrier towards zero.

    None if the path is lost early; if it is lost late, the closest point stands in.
    """
    fixed = game.fixed_costs
    choice = 1 / (1 + (fixed - fixed.min(axis=1, keepdims=True))) if start is None else start
    choice = choice / choice.sum(axis=1, keepdims=True)
    costs = game.costs(choice)
    slack = costs - costs.min(axis=1, keepdims=True) + 1 / choice.max(axis=1, keepdims=True)
    slack = np.maximum(slack, 1 / choice)
    closest, closeness, step = None, _ROUGH, 0.0
    for count in range(_MOST_STEPS):
        barrier = float(np.mean(choice * slack))
        error = float(np.abs(_centred(costs - slack, choice / slack) / (1 + slack)).max())
        if max(barrier, error) < closeness:
            closeness = max(barrier, error)
            # What only the barrier holds above zero is dropped.
            closest = np.where((choice < slack * _SLACK_UNIT) & (choice < 0.01), 0.0, choice)
        if not np.isfinite(error) or (barrier < 2 * _FINAL_BARRIER and error < 1e-8):
            break
        # Short steps, or costs that the slacks do not yet match, call for centring first.
        shrink = 0.1 if step > 0.7 else 0.4 if step > 0.3 else 0.9
        target = max(min(max(shrink * barrier, 0.01 * error), barrier), _FINAL_BARRIER)
        try:
            change = _newton_step(game, choice, choice / slack, costs - target / choice)
        except LinAlgError:
            break
        slack_change = (target - slack * change) / choice - slack
        steepest = max(float(np.max(-change / choice)), float(np.max(-slack_change / slack)))
        step = min(1.0, 0.95 / max(steepest, 1e-300))
        # Near the path, a few tiny cells need not hold the rest back: stop those short instead.
        if count < _BOLD_STEPS and error < 1e-3:
            step = min(1.0, 10 * step)
        choice = np.maximum(choice + step * change, 0.05 * choice)
        choice /= choice.sum(axis=1, keepdims=True)
        slack = np.maximum(slack + step * slack_change, 0.05 * slack)
        costs = game.costs(choice)
    return None if closest is None else closest / closest.sum(axis=1, keepdims=True)


def _centred(values: Array, weights: Array) -> Array:
    """Each row less its weighted mean, without cancellation when one weight dwarfs the rest."""
    values = values - np.take_along_axis(values, weights.argmax(axis=1)[:, None], axis=1)
    mean = (weights * values).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.asarray(values - mean)


def _newton_step(game: FiniteGame, choice: Array, response: Array, residual: Array) -> Array:
    """The change of choice, -response * (residual + change of cost), that keeps each sum at 1."""
    types, queues = len(choice), game.queues
    patience = 1 / game.time_weight[:, None]
    slopes = game.rank_slope(game.ahead(choice)[1:])
    rungs = np.maximum(game.mass, 1e-60)[:, None] * response / patience
    # Leaving is a rung that leads straight to the earth.
    rungs, earthed = np.hsplit(rungs, [queues])
    offsets, away = np.hsplit(_centred(residual, response) * patience, [queues])
    ladders = _Ladders(slopes * patience * (1 - game.ratio[:, None]), rungs)
    pushed = (rungs * ladders.drops(offsets)).sum(axis=1) + (earthed * away).sum(axis=1)
    # The first right side is the residual; the others raise the mass ahead of one queue.
    sides = np.column_stack([pushed, (rungs * ladders.fed)[:, :-1]])
    matrix = ladders.admittances() + np.diag(earthed.sum(axis=1))
    size = matrix.diagonal()[:, None]
    levels = np.linalg.solve(matrix / size, sides / size)

    # What flows from the end of a queue is the change in the mass ahead of the one below.
    outflow = ladders.drained[:, 1:].T @ levels
    outflow[:, 0] -= (ladders.drained * offsets).sum(axis=0)[1:]
    feedback = np.eye(queues - 1) - outflow[:, 1:] - np.diag(ladders.through[1:-1], 1)
    # Past a fold of the path, Newton's step turns back; a shift keeps it heading on.
    lowest = float(np.linalg.eigvals(feedback).real.min(initial=1))
    if lowest <= 0:
        feedback += (0.01 - 2 * lowest) * np.eye(queues - 1)
    ahead = np.linalg.solve(feedback, outflow[:, 0])
    level = (levels @ np.append(1, ahead)).reshape(types, 1)
    drops = ladders.drops(level - offsets) - ladders.fed * np.append(ahead, 0)
    return np.asarray(response / patience * np.hstack([drops, level - away]))


class _Ladders:
    """The linearised queues, each an electrical ladder that is earthed after the last type.

    The current along a ladder is the change of F, and its potential that of Z/n. ``along`` has
    the resistances from each type to the next, and ``rungs`` the conductances that join each
    type's own node to each ladder. All sums have positive terms, so nothing cancels.
    """

    def __init__(self, along: Array, rungs: Array) -> None:
        self.rungs = rungs
        left, right = np.zeros_like(rungs), np.empty_like(rungs)
        right[-1] = 1 / along[-1]
        for k in range(1, len(rungs)):
            left[k] = 1 / (along[k - 1] + 1 / (left[k - 1] + rungs[k - 1]))
            right[-k - 1] = 1 / (along[-k - 1] + 1 / (right[-k] + rungs[-k]))
        self.own = 1 / (left + right + rungs)
        self.kept = (left + right) * self.own
        # The part of a type's potential that the next one has, when the source is before them.
        self.decay = 1 / (1 + along[:-1] * (right[1:] + rungs[1:]))
        ones = np.ones_like(rungs[:1])
        self.fed = self.own[0] * np.cumprod(np.vstack([ones, self.decay]), axis=0)
        onward = np.cumprod(np.vstack([right[-1:], self.decay[::-1]]), axis=0)[::-1]
        self.drained, self.through = rungs * self.own * onward, self.own[0] * onward[0]

    def drops(self, levels: Array) -> Array:
        """The fall of potential across each rung, when the types' nodes have these levels."""
        sources = self.rungs * levels
        before, after = np.zeros_like(sources), np.zeros_like(sources)
        pushed = sources * self.own
        for k in range(1, len(sources)):
            before[k] = (before[k - 1] + pushed[k - 1]) * self.decay[k - 1]
            after[-k - 1] = (after[-k] + sources[-k]) * self.decay[-k]
        return np.asarray(self.kept * levels - before - self.own * after)

    def admittances(self) -> Array:
        """The current out of each type's node for a unit level at each, over all ladders."""
        reach = self.rungs * self.own
        lower = np.zeros((len(reach), len(reach)))
        for k in range(1, len(reach)):
            reach[:k] *= self.decay[k - 1]
            lower[k, :k] = reach[:k] @ self.rungs[k]
            if not k % 8:
                # Numbers that underflow are very slow.
                reach[:k][reach[:k] < 1e-100] = 0
        lower[lower < 1e-150] = 0
        return np.asarray(np.diag((self.rungs * self.kept).sum(axis=1)) - lower - lower.T)
