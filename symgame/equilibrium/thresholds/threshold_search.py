"""Solve the threshold relation with no starting guess, for many price lists at once.

``bounds`` holds the positions of v_0..v_L and ``prices`` holds P_0..P_{L-1}, one row a problem.
A queue whose two bounds are equal is empty. A sweep of bracketed one-dimensional solves finds
which queues are occupied and roughly where; Newton's method finishes. Each threshold's equation
involves only its two neighbours, so every step takes time linear in the number of queues.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array, Costs

_FLOAT_ROUNDS, _PRECISE_ROUNDS = 16, 6
_NEWTON_STEPS = 40
# Newton's method gives up when this many of its steps would have closed a queue.
_MOST_CLOSINGS = 8
# Newton's method has found its root once steps are this small beside the queues' widths.
_SETTLED = 1e-3
# In floats, a step this small is the last: further ones would only stir the rounding.
_FLOAT_GOAL = 2e-11
# A difference of costs within this many roundings of zero is a tie.
_NOISE = 2**14


def locate(costs: Costs, prices: Array, guess: Array | None = None) -> tuple[Array, Array]:
    """The bounds for each row of prices, and their errors relative to the queues' widths.

    The error is infinite where no solution was found.
    """
    rows, queues = prices.shape
    bounds = np.full((rows, queues + 1), costs.start, costs.dtype)
    bounds[:, -1] = costs.end
    errors = np.full(rows, np.inf, costs.dtype)
    if guess is not None:
        bounds[:, 1:-1] = np.minimum(np.maximum(guess[:, 1:-1], costs.start), costs.end)
        bounds = np.maximum.accumulate(bounds, axis=1)
    pending, anchors = np.arange(rows), bounds.copy()
    with np.errstate(all="ignore"):
        for attempt in range(_FLOAT_ROUNDS if costs.dtype is float else _PRECISE_ROUNDS):
            own, asked, rough = costs.rows(pending), prices[pending], bounds[pending]
            if attempt or guess is None:
                rough = _sweep(own, asked, anchors[pending])
            found, error = _polish(own, asked, rough)
            settled = error < _SETTLED
            bounds[pending] = latest = np.where(settled[:, None], found, rough)
            # Sweeps can swing from side to side, so the later ones move their anchors half way.
            anchors[pending] = (anchors[pending] + latest) / 2 if attempt > 1 else latest
            margins = entry_margins(own, asked, found)
            done = settled & (margins >= -costs.scale * costs.eps * _NOISE).all(axis=1)
            errors[pending[done]] = error[done]
            pending = pending[~done]
            if not pending.size:
                break
    return bounds, errors


def entry_margins(costs: Costs, prices: Array, bounds: Array) -> Array:
    """What the type beside each empty queue would lose by joining it; inf for other queues.

    Of several empty queues in a row only the cheapest counts, since all offer the same rank.
    """
    margins: Array = np.full(prices.shape, np.inf, costs.dtype)
    for rows, occupied in patterns(bounds[:, 1:] > bounds[:, :-1]):
        own, at, price = costs.rows(rows), bounds[rows], prices[rows]
        for queue in np.flatnonzero(~occupied & np.append(True, occupied[:-1])):
            edge = at[:, queue]
            if queue:
                margin = own.residual(at[:, queue - 1], edge, edge, *price.T[queue - 1 : queue + 1])
            else:
                used = occupied.argmax()
                margin = -own.residual(edge, edge, at[:, used + 1], price[:, 0], price[:, used])
            margins[rows, queue] = margin
    return margins


def patterns(occupied: Array) -> Iterator[tuple[Array, Array]]:
    """Group the rows by which queues are occupied."""
    left = np.arange(len(occupied))
    while left.size:
        pattern = occupied[left[0]]
        same = (occupied[left] == pattern).all(axis=1)
        yield left[same], pattern
        left = left[~same]


def crossing(costs: Costs, f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Roughly where ``f`` turns from positive to negative between ``low`` and ``high``.

    The search runs over the logarithm of the distance to the nearer end, so it finds a root
    very close to an end as quickly as any other. Floats try many points in one call.
    """
    floats = costs.dtype is float
    points, rounds = (24, 3) if floats and len(low) < 64 else (3, 9) if floats else (1, 20)
    reach = np.arcsinh(1000.0 if floats else -3.0 * costs.eps.exp)
    low, high = low[:, None], high[:, None]

    def place(u: Array) -> Array:
        depth = np.abs(np.sinh(u))
        small = 0.5 ** (depth if floats else costs.numbers(depth.ravel()).reshape(u.shape))
        step = (high - low) * small / (small + 1)
        return np.asarray(np.where(u < 0, low + step, high - step))

    left, step = np.full(low.shape, -reach), 2 * reach
    for _ in range(rounds):
        step /= points + 1
        positive = f(place(left + step * np.arange(1, points + 1))) > 0
        left += step * np.cumprod(positive, axis=1).sum(axis=1, keepdims=True)
    return place(left + step / 2)[:, 0]


def _sweep(costs: Costs, prices: Array, bounds: Array) -> Array:
    """Solve for each threshold in turn, holding its neighbours still."""
    bounds = bounds.copy()
    for queue in range(1, prices.shape[1]):
        if (bounds[:, queue - 1] == costs.end).all():
            bounds[:, queue:] = costs.end
            break
        low, above = bounds[:, queue - 1], bounds[:, queue + 1]
        root = bounds[:, queue] = _threshold(costs, low, above, *prices.T[queue - 1 : queue + 1])
        rows = np.arange(len(bounds))
        # If that empties the queue below, this one competes with the next that is occupied.
        while (emptied := (root == low) & (low > costs.start) & (low < costs.end)).any():
            rows, done = rows[emptied], bounds[rows[emptied], : queue + 1]
            below = (done < low[emptied, None]).sum(axis=1) - 1
            low = bounds[rows, below]
            pair = prices[rows, below], prices[rows, queue]
            root = _threshold(costs.rows(rows), low, above[rows], *pair)
            bounds[rows, : queue + 1] = np.where(done > low[:, None], root[:, None], done)
    return bounds


def _threshold(costs: Costs, low: Array, above: Array, cheap: Array, dear: Array) -> Array:
    def residual(at: Array) -> Array:
        high = np.maximum(at, above[:, None])
        return costs.residual(low[:, None], at, high, cheap[:, None], dear[:, None])

    end = np.full_like(low, costs.end)
    first, last = residual(np.stack([low, end], axis=1)).T
    unused, skipped = last >= -costs.scale * costs.eps * _NOISE, first <= 0
    root = end if (unused | skipped).all() else crossing(costs, residual, low, end)
    return np.where(unused, end, np.where(skipped, low, root))


def _polish(costs: Costs, prices: Array, bounds: Array) -> tuple[Array, Array]:
    """Newton's method among the occupied queues."""
    found = bounds.copy()
    errors: Array = np.zeros(len(bounds), costs.dtype)
    for rows, occupied in patterns(bounds[:, 1:] > bounds[:, :-1]):
        if occupied.sum() > 1:
            kept = bounds[rows][:, np.append(occupied, True)]
            kept, errors[rows] = _newton(costs.rows(rows), prices[rows][:, occupied], kept)
            found[rows] = kept[:, np.append(0, np.cumsum(occupied))]
        elif not occupied.any():
            errors[rows] = np.inf
    return found, errors


def _newton(costs: Costs, prices: Array, bounds: Array) -> tuple[Array, Array]:
    found = bounds.copy()
    errors: Array = np.full(len(bounds), np.inf, costs.dtype)
    live = np.arange(len(bounds))
    previous, closings = errors.copy(), np.zeros(len(bounds), int)
    slopes: list[Array] | None = None
    for _ in range(_NEWTON_STEPS):
        at, widths = bounds[:, 1:-1], bounds[:, 1:] - bounds[:, :-1]
        room = np.minimum(widths[:, 1:], widths[:, :-1])
        values = costs.residual(bounds[:, :-2], at, bounds[:, 2:], prices[:, :-1], prices[:, 1:])
        fresh = slopes is None
        slopes = slopes or jacobian(costs, prices, bounds, values)
        step = tridiagonal(costs, slopes, -values)
        sizes = _divide(costs, abs(step), room)
        broken = np.asarray(~(sizes < np.inf).all(axis=1))
        size = np.where(broken, np.inf, sizes.max(axis=1))
        rate = _divide(costs, size, previous)

        # No step may close a queue; one that is longer than the last is cut in half.
        moves = np.zeros_like(bounds)
        moves[:, 1:-1] = np.where(broken[:, None], 0, step)
        closing = _divide(costs, moves[:, :-1] - moves[:, 1:], widths).max(axis=1)
        brake = np.maximum(closing * 1.125, np.where(rate > 1, 2, 1))
        bounds = bounds + moves / np.where(broken, 1, brake)[:, None]

        exact = (abs(step) <= np.maximum(abs(at), room) * (costs.eps * 64)).all(axis=1)
        if costs.dtype is float:
            exact |= size < _FLOAT_GOAL
        noise = (size < _SETTLED) & (rate > (0.8 if fresh else np.inf))
        found[live], errors[live] = bounds, np.where(exact | noise, size, np.inf)
        closings[live] += closing >= 1
        going = ~(broken | exact | noise) & (closings[live] < _MOST_CLOSINGS)
        if not going.any():
            break
        # A Jacobian costs three evaluations: keep it while four more steps would finish.
        slow = (size * rate**4 > costs.eps) | (size > _SETTLED)
        slopes = None if slow[going].any() else [part[going] for part in slopes]
        live, bounds, prices, previous = live[going], bounds[going], prices[going], size[going]
        costs = costs.rows(going)
    return found, errors


def jacobian(costs: Costs, prices: Array, bounds: Array, values: Array) -> list[Array]:
    """The three diagonals, by differences: these exist even where h'' is not integrable."""
    low, at, high = bounds[:, :-2], bounds[:, 1:-1], bounds[:, 2:]
    cheap, dear = prices[:, :-1], prices[:, 1:]
    room = np.minimum(at - low, high - at)
    moved = at + np.minimum(room / 4, (room * np.maximum(abs(at), room) * costs.eps) ** 0.5)
    below, above = np.zeros_like(values), np.zeros_like(values)
    step = moved - at
    own = _divide(costs, costs.residual(low, moved, high, cheap, dear) - values, step)
    if at.shape[1] > 1:
        tail, head = np.s_[:, 1:], np.s_[:, :-1]
        change = costs.residual(moved[head], at[tail], high[tail], cheap[tail], dear[tail])
        below[tail] = _divide(costs, change - values[tail], step[head])
        change = costs.residual(low[head], at[head], moved[tail], cheap[head], dear[head])
        above[head] = _divide(costs, change - values[head], step[tail])
    return [below, own, above]


def tridiagonal(costs: Costs, diagonals: list[Array], right: Array) -> Array:
    """Thomas's algorithm.

    It needs no pivoting here: at an equilibrium the diagonal is negative and the entries on
    either side of it have opposite signs, so no pivot is a difference.
    """
    # One row is quicker as scalars than as arrays of length one.
    single = len(right) == 1
    below, pivots, above, solution = (list(x[0] if single else x.T) for x in (*diagonals, right))
    try:
        for i in range(1, len(pivots)):
            factor = below[i] / pivots[i - 1]
            pivots[i] = pivots[i] - factor * above[i - 1]
            solution[i] = solution[i] - factor * solution[i - 1]
        following: Any = 0
        for i in reversed(range(len(pivots))):
            following = solution[i] = (solution[i] - above[i] * following) / pivots[i]
    except ZeroDivisionError:
        return np.full_like(right, costs.nan)
    return np.array(solution, costs.dtype).T.reshape(right.shape)


def _divide(costs: Costs, top: Array, bottom: Array) -> Array:
    if costs.dtype is object:
        bottom = np.where(bottom == 0, costs.nan, bottom)
    return np.asarray(top / bottom)
