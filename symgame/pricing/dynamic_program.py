"""The paper's dynamic program, on a grid of thresholds and with constraints.

Revenue is a sum of u(v_l, v_{l+1}), and the cost of waiting is such a sum too. But a price gap
depends on three neighbouring thresholds. So the state is a pair of thresholds, and a step that
breaks a constraint pays a penalty.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.pricing.goal import Goal, Objective, rank_cost_varies
from symgame.pricing.interval_queue import IntervalQueue
from symgame.theory.directions import directions

# Where along a queue, from a threshold, its types are tried against the queue across it.
_PLACES = np.array([0.02, 0.15, 0.35, 0.6, 0.85, 1.0])
# Local maxima nearer than this many grid points are one.
_WINDOW = 4
_KEPT = 6


@dataclass(frozen=True)
class Candidate:
    """Grid indices of v_0..v_L, and their value less penalties."""

    path: tuple[int, ...]
    value: float


class Program:
    """What each queue on a grid adds to the objective, and how far each step breaks constraints.

    ``grid`` has the positions in the order of the queues.
    """

    def __init__(self, curves: Curves, grid: Array, objective: Objective) -> None:
        self.curves, self.grid = curves, np.array(directions(curves.game).by_arrival(grid))
        self.size = len(grid)
        self.middle = range(1, self.size - 1)
        self.pairs = np.triu_indices(self.size, 1)
        self.queue = queue = IntervalQueue(curves, *(self.grid[index] for index in self.pairs))
        # A gap is one part from the queue below the threshold and one from the queue above.
        below = np.where(self.pairs[1] < self.size - 1, queue.gap_above(), 0)
        above = np.where(self.pairs[0] > 0, queue.gap_below(), 0)
        self.below, self.above = self._table(below), self._table(above)
        if objective == "revenue":
            # Everyone beyond a threshold pays its gap.
            beyond = queue.lineup.ahead
            self.stage = self._table(above * beyond[:, 0] + below * beyond[:, 1])
        else:
            self.stage = self._table(-self._borne(grid))
        self.stage[~np.isfinite(self.stage)] = -np.inf
        self.scale = abs(float((self.stage[0] + self.stage[:, -1]).max()))

    def _table(self, values: Array) -> Array:
        table = np.full((self.size, self.size, *values.shape[1:]), np.nan)
        table[self.pairs] = values
        return table

    def _borne(self, grid: Array) -> Array:
        """Roughly what each queue's customers bear, from a few of their quantiles."""
        curves, queue = self.curves, self.queue
        nodes, weights = np.polynomial.legendre.leggauss(3)
        mass = curves.mass(grid[0], grid)
        low, high = (np.interp(x, grid, mass)[:, None] for x in (queue.cheap, queue.dear))
        at = np.interp(low + (high - low) * (1 + nodes) / 2, mass, grid)
        at = np.clip(at, *np.hsplit(queue.lineup.bounds[:, 1:3], 2))
        ranks = queue.rank_cost(at) if rank_cost_varies(curves.game) else 0 * at
        paid = queue.lineup.total(at, 0 * at, ranks, queue.wait(at)) * curves.unit(at)
        return np.asarray(paid @ weights / 2 * queue.lineup.shares[:, 1])

    def _gaps(self, at: int) -> Array:
        gaps: Array = self.below[:at, at, None] + self.above[at, at + 1 :]
        return gaps

    def breaches(self, goal: Goal) -> dict[int, Array]:
        """For each threshold, how far its constraints fail: by the thresholds below and above."""
        if goal.within == "a2":
            found = {at: 1 - self._gaps(at) / float(goal.smallest_gap) for at in self.middle}
        else:
            found = self._deviations()
        if goal.ceiling is not None:
            longest = self.queue.wait(self.queue.lineup.bounds[:, 1])
            excess = self._table(longest / float(goal.ceiling) - 1)
            for at in self.middle:
                found[at] = np.maximum(found[at], excess[:at, at, None])
                found[at] = np.maximum(found[at], excess[at, at + 1 :])
        return {at: np.fmin(np.maximum(breach, 0), 1) for at, breach in found.items()}

    def _deviations(self) -> dict[int, Array]:
        """What types would gain by taking the place of the threshold's type, across it."""
        queue, breaches = self.queue, {}
        lower, upper = self._sides(queue.dear, queue.cheap), self._sides(queue.cheap, queue.dear)
        for at in self.middle:
            gaps = self._gaps(at)[..., None]
            below = [table[:at, at, None] for table in lower]
            above = [table[None, at, at + 1 :] for table in upper]
            worst = np.zeros(gaps.shape[:2])
            for own, other, price in ((below, above, gaps), (above, below, -gaps)):
                # The loss is nil at the threshold, so it is the change in each part from there.
                paid, rest = price * own[0], own[1] * other[3] - own[2]
                loss = (paid + rest) / (abs(paid) + abs(rest))
                worst = np.fmax(worst, -np.fmin.reduce(loss, axis=2))
            breaches[at] = worst
        return breaches

    def _sides(self, near: Array, far: Array) -> list[Array]:
        """How the weights and a queue's own cost change away from one threshold; the wait there."""
        curves, queue = self.curves, self.queue
        at = near[:, None] + (far - near)[:, None] * np.append(0, _PLACES)
        at[:, -1] = far
        waits = queue.wait(at)
        cost = queue.lineup.total(at, 0 * at, queue.rank_cost(at), waits)
        changes: list[Any] = [
            x[:, 1:] - x[:, :1] for x in (curves.money(at), curves.time(at), cost)
        ]
        return [self._table(column) for column in (*changes, waits[:, :1])]

    def candidates(self, queues: int, breaches: dict[int, Array], rate: float) -> list[Candidate]:
        """The best paths through distinct local maxima, best first.

        A full breach costs ``rate`` times the best value of two queues.
        """
        penalties = {at: breach * (rate * self.scale) for at, breach in breaches.items()}
        ahead, behind = self._values(queues, penalties)
        peaks = []
        for stage in range(1, queues):
            total = ahead[stage] + behind[stage]
            profile = total.max(axis=0)
            padded = np.pad(profile, _WINDOW, constant_values=-np.inf)
            nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * _WINDOW + 1).max(axis=1)
            for at in np.flatnonzero(np.isfinite(profile) & (profile == nearby)).tolist():
                peaks.append((float(profile[at]), stage, int(total[:, at].argmax()), at))
        kept: list[Candidate] = []
        for value, stage, before, at in sorted(peaks, reverse=True):
            path = [before, at]
            for step in range(stage, queues - 1):
                a, b = path[-2:]
                worth = (self.stage[b] + ahead[step + 1][b])[b + 1 :] - penalties[b][a]
                path.append(b + 1 + int(worth.argmax()))
            for step in range(stage - 1, 0, -1):
                b, c = path[:2]
                path.insert(0, int((behind[step][:b, b] - penalties[b][:, c - b - 1]).argmax()))
            candidate = Candidate((*path, self.size - 1), value)
            if is_new(candidate, kept):
                kept.append(candidate)
            if len(kept) == _KEPT:
                break
        return kept

    def _values(
        self, queues: int, penalties: dict[int, Array]
    ) -> tuple[dict[int, Array], dict[int, Array]]:
        """The most to be earned from each stage l on, and before it, given (v_{l-1}, v_l)."""
        ahead, behind = (
            {stage: np.full((self.size, self.size), -np.inf) for stage in range(1, queues)}
            for _ in range(2)
        )
        for at in self.middle:
            ahead[queues - 1][:at, at] = self.stage[at, -1] - penalties[at][:, -1]
        for stage in range(queues - 2, 0, -1):
            later = self.stage + ahead[stage + 1]
            for at in self.middle:
                ahead[stage][:at, at] = (later[at, at + 1 :] - penalties[at]).max(axis=1)
        behind[1][0, 1:-1] = self.stage[0, 1:-1]
        for stage in range(1, queues - 1):
            for at in self.middle:
                earlier = (behind[stage][:at, at, None] - penalties[at]).max(axis=0)
                behind[stage + 1][at, at + 1 :] = earlier
            behind[stage + 1] += self.stage
        return ahead, behind


def is_new(candidate: Candidate, known: list[Candidate]) -> bool:
    return all(abs(np.subtract(candidate.path, other.path)).max() > _WINDOW for other in known)
