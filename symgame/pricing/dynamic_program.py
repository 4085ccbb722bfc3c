"""The paper's dynamic program, on a grid of thresholds and with constraints.

Revenue is a sum of u(v_l, v_{l+1}), but a price gap depends on three neighbouring thresholds.
So the state is a pair of thresholds, and a step that breaks a constraint pays a penalty.
"""

from dataclasses import dataclass

import numpy as np

from symgame.pricing.constraints import Limits, balance
from symgame.pricing.floats import Array, Floats
from symgame.pricing.grid import two_queue_revenue

# Where along a queue its types are tried against the neighbouring queue.
_PLACES = np.array([0.02, 0.15, 0.35, 0.6, 0.85, 1.0])
# Local maxima nearer than this many grid points are one.
_WINDOW = 4
_KEPT = 6


@dataclass(frozen=True)
class Candidate:
    """Grid indices of v_0..v_L, and their revenue less penalties."""

    path: tuple[int, ...]
    value: float


class Program:
    """The stage revenues on a grid, and how far each step breaks the constraints."""

    def __init__(self, floats: Floats, grid: Array) -> None:
        self.floats, self.grid = floats, grid
        self.size = len(grid)
        self.middle = range(1, self.size - 1)
        self.pairs = np.triu_indices(self.size, 1)
        low, high = (grid[index] for index in self.pairs)
        self.low, self.high = low, high
        inner = (self.pairs[0] > 0) & (self.pairs[1] < self.size - 1)
        self.stage = self._table(floats("u", low[inner], high[inner]), inner)
        # At v_L, u's second term can be 0/0; the top stage is all that two queues earn.
        self.stage[1:-1, -1] = two_queue_revenue(floats, grid[1:-1])
        self.stage[~np.isfinite(self.stage)] = -np.inf
        self.scale = float(self.stage[:, -1].max())
        # A gap is one part from the queue below the threshold and one from the queue above.
        self._has_upper, self._has_lower = self.pairs[1] < self.size - 1, self.pairs[0] > 0
        below, above = self._has_upper, self._has_lower
        self.below = self._table(floats("price_gap", low[below], high[below], high[below]), below)
        self.above = self._table(floats("price_gap", low[above], low[above], high[above]), above)

    def _table(self, values: Array, chosen: Array | slice = slice(None)) -> Array:
        table = np.full((self.size, self.size, *values.shape[1:]), np.nan)
        table[self.pairs[0][chosen], self.pairs[1][chosen]] = values
        return table

    def _gaps(self, at: int) -> Array:
        gaps: Array = self.below[:at, at, None] + self.above[at, at + 1 :]
        return gaps

    def against_assumptions(self, limits: Limits) -> dict[int, Array]:
        """For each threshold, how far A2 fails: by the thresholds below and above it."""
        with np.errstate(all="ignore"):
            return {at: _bounded(1 - self._gaps(at) / limits.smallest_gap) for at in self.middle}

    def against_ceiling(self) -> dict[int, Array]:
        """The same for a bounded g that falls short in the queue on either side."""
        excess = _bounded(self._table(self.floats("strain", self.low, self.high)) - 1)
        return {at: np.maximum(excess[:at, at, None], excess[at, at + 1 :]) for at in self.middle}

    def against_deviations(self) -> dict[int, Array]:
        """The same for types that would rather join the queue across the threshold."""
        lower = self._queue_tables(self.high, self.low, "after", self._has_upper)
        upper = self._queue_tables(self.low, self.high, "before", self._has_lower)
        breaches = {}
        with np.errstate(all="ignore"):
            for at in self.middle:
                gaps = self._gaps(at)[..., None]
                below = [table[:at, at, None] for table in lower]
                above = [table[None, at, at + 1 :] for table in upper]
                worst = np.zeros(gaps.shape[:2])
                for own, other, paid in ((below, above, gaps), (above, below, -gaps)):
                    money, time, cost, _ = own
                    part = paid * money
                    loss = balance(part + time * other[3] - cost, part)
                    worst = np.maximum(worst, -loss.min(axis=2))
                breaches[at] = _bounded(worst)
        return breaches

    def _queue_tables(self, near: Array, far: Array, side: str, chosen: Array) -> list[Array]:
        """How m, n and a queue's cost change away from one threshold, and an outsider's wait."""
        floats = self.floats
        near, far, low, high = (x[chosen, None] for x in (near, far, self.low, self.high))
        types = np.clip(near + (far - near) * _PLACES, low, high)
        cost = floats("joining_cost inside", types, low, high, 0.0)
        with np.errstate(invalid="ignore"):
            columns = [
                floats("money_weight", types) - floats("money_weight", near),
                floats("time_weight", types) - floats("time_weight", near),
                cost - floats(f"joining_cost {side}", near, low, high, 0.0),
                floats(f"queue_waiting_cost {side}", near, low, high),
            ]
        return [self._table(column, chosen) for column in columns]

    def candidates(self, queues: int, breaches: dict[int, Array], rate: float) -> list[Candidate]:
        """The best paths through distinct local maxima, best first.

        A full breach costs ``rate`` times the best revenue of two queues.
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
        behind[1][0, 1:-1] = 0
        for stage in range(1, queues - 1):
            for at in self.middle:
                earlier = (behind[stage][:at, at, None] - penalties[at]).max(axis=0)
                behind[stage + 1][at, at + 1 :] = earlier
            behind[stage + 1] += self.stage
        return ahead, behind


def is_new(candidate: Candidate, known: list[Candidate]) -> bool:
    return all(abs(np.subtract(candidate.path, other.path)).max() > _WINDOW for other in known)


def _bounded(breach: Array) -> Array:
    bounded: Array = np.fmin(np.maximum(breach, 0), 1)
    return bounded
