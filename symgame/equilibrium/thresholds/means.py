"""Mean costs, and the types that gain, when the queues are intervals."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.game_terms import valued
from symgame.equilibrium.thresholds.precision import Attempt, Candidate, digit_limit, settled
from symgame.equilibrium.thresholds.probes import probes
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import raw_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions

# Digits that a small share may take from the guard digits, and the most that are added for it.
_SPARE, _PATIENCE = 5, 400
# Share, waiting, rank, money, total and saving.
Row: TypeAlias = tuple[Digits, ...]
# Ranges of types, and the share of customers in them.
Stretches: TypeAlias = tuple[tuple[tuple[Digits, Digits], ...], Digits]


def resolved(candidate: Candidate) -> Candidate:
    """The candidate with digits enough to show what its smallest queue does to the others."""
    shares = candidate.fine.shares
    smallest = min(shares[shares > 0])
    lost = int(-candidate.fine.costs.context.log10(smallest))
    if lost > digit_limit(candidate.game, candidate.prices, candidate.digits, _PATIENCE):
        raise NoAnswerError(
            f"a queue holds only {Digits(smallest, 3)} of the customers, so savings would have to "
            f"be computed with over {lost} digits. solve gives the shares at these prices"
        )
    return candidate.refined(candidate.digits + lost) if lost > _SPARE else candidate


def interval_means(candidate: Candidate, digits: int) -> list[Row | None]:
    """A row for each queue (None if it is empty), for all queues, and for the single queue."""
    used = np.flatnonzero(candidate.fine.shares > 0)
    numbers = settled(
        candidate, lambda x: _table(x, used, candidate.digits).ravel().tolist(), digits
    )
    rows = [tuple(numbers[start : start + 6]) for start in range(0, len(numbers), 6)]
    by_queue = dict(zip(used.tolist(), rows, strict=False))
    return [*map(by_queue.get, range(len(candidate.prices) + 1)), *rows[-2:]]


def _table(attempt: Attempt, used: Array, digits: int) -> Array:
    costs, context = attempt.costs, attempt.costs.context
    if valued(costs.game, "queue_waiting_cost").expr.has(sympy.Integral):
        # One integral inside another is too slow for all the digits that thresholds carry.
        context = context.clone()
        context.dps = (digits + costs.digits) // 2 - 2
    waiting, rank, money, alone = (
        raw_mpmath([expr], args, context) for expr, args in _integrals(costs.game)
    )
    ahead = np.append(np.cumsum(attempt.shares[::-1])[::-1], costs.numbers([0]))
    ahead[: used[0] + 1] = costs.context.one
    sums = []
    for queue in used:
        limits, price = attempt.bounds[queue : queue + 2] * costs.sign, attempt.prices[queue]
        bulk = (*_bulk(attempt, queue) * costs.sign, *limits)
        weight = money(*limits, *limits) if price else [0]
        parts = costs.numbers([*waiting(*bulk), *rank(ahead[queue + 1], ahead[queue]), *weight])
        parts[2] *= price
        if _saves_nothing(attempt, queue):
            saving = costs.context.zero
        else:
            saving = -parts[2] if _as_if_alone(attempt, queue) else -(sum(parts) - alone(*bulk)[0])
        sums.append([attempt.shares[queue], *parts, sum(parts), saving])
    table = np.array(sums, object)
    _, waited, ranked, paid, total, saved = table.sum(axis=0)
    # Every rank is taken by somebody, so the mean rank cost is the same in any order.
    single = [1, waited + paid + saved, ranked, 0, total + saved, 0]
    means = np.hstack([table[:, :1], table[:, 1:] / table[:, :1]])
    return np.vstack([means, [1, waited, ranked, paid, total, saved], single])


def _bulk(attempt: Attempt, queue: int) -> Array:
    """A queue's ends, less any tail whose mass is below rounding.

    Waiting costs no more than rank does, so such a tail adds nothing; but it is slow to integrate.
    """
    costs, (low, high) = attempt.costs, attempt.bounds[queue : queue + 2]
    inner = probes(costs.game)
    places = [low, *costs.numbers(inner[(inner > float(low)) & (inner < float(high))]), high]
    least = attempt.shares[queue] * costs.eps / 1000
    first = bisect_left(places, True, 1, key=lambda x: bool(costs.share(low, x) > least))
    last = bisect_left(places, True, first, key=lambda x: bool(costs.share(x, high) <= least))
    return np.array([places[min(first, last) - 1], places[min(last, len(places) - 1)]])


def _as_if_alone(attempt: Attempt, queue: int) -> bool:
    """Whether these customers have the very rank and wait that they would in one queue."""
    used = np.flatnonzero(attempt.occupied)
    return bool(queue == used[0] and (len(used) == 1 or not attempt.costs.aligned))


def _saves_nothing(attempt: Attempt, queue: int) -> bool:
    """Whether each type in this queue bears exactly what it would in one queue.

    If m is proportional to n, all keep their ranks and a price replaces the waiting that it saves.
    """
    game = attempt.costs.game
    money, time = (valued(game, name).expr for name in ("money_weight", "time_weight"))
    if attempt.occupied[0] and not sympy.factor_terms(money / time).has(game.v):
        return True
    return queue == 0 and _as_if_alone(attempt, queue)


@remembered(64)
def _integrals(game: Game) -> list[tuple[sympy.Expr, tuple[sympy.Symbol, ...]]]:
    """Over one queue: its waiting cost, rank cost, money weight, and cost in a single queue.

    All but the rank cost take the span to integrate over, and then the queue's own ends.
    """
    term = valued(game, "queue_waiting_cost")
    waiting, (v, low, high) = term.expr, term.args
    term = valued(game, "density")
    density, (other,) = term.expr, term.args
    term = valued(game, "cost")
    alone, _ = term.expr, term.args
    weight, money = (valued(game, name).expr for name in ("time_weight", "money_weight"))
    span = sympy.Dummy("start", real=True), sympy.Dummy("stop", real=True)
    limits = directions(game).queues.ordered(span)

    def over_queue(expr: sympy.Expr) -> tuple[sympy.Expr, tuple[sympy.Symbol, ...]]:
        integrand = (expr * density).xreplace({game.v: v, other: v})
        return sympy.Integral(integrand, (v, *limits)), (*span, low, high)

    rank = sympy.Integral(valued(game, "rank").expr, (game.F, low, high)), (low, high)
    return [over_queue(weight * waiting), rank, over_queue(money), over_queue(alone)]


def interval_stretches(candidate: Candidate, digits: int) -> list[Stretches]:
    """The types that gain against a single queue, then those that lose."""
    pieces = [
        piece
        for queue in np.flatnonzero(candidate.fine.occupied).tolist()
        for ends in pairwise(_joints(candidate.fine, queue))
        for piece in _pieces(candidate, queue, *ends)
    ]
    runs = [list(run) for _, run in groupby(pieces, key=lambda piece: piece[0])]

    def side(sign: int) -> Stretches:
        edges = [edge for run in runs if run[0][0] == sign for edge in (run[0][1], run[-1][2])]

        def compute(attempt: Attempt) -> list[Any]:
            costs = attempt.costs
            at = costs.numbers([edge(attempt) for edge in edges])
            share = costs.share(at[::2], at[1::2]).sum() if edges else 0
            return [share, *sorted(at * costs.sign)]

        share, *types = settled(candidate, compute, digits)
        return tuple(zip(types[::2], types[1::2], strict=True)), share

    return [side(1), side(-1)]


Edge: TypeAlias = Callable[[Attempt], Any]


def _joints(fine: Attempt, queue: int) -> list[Edge]:
    """A queue's ends and the kinks between: only there can a stretch of zero saving end."""

    def at(kink: sympy.Expr) -> Edge:
        return lambda attempt: attempt.costs.numbers([kink])[0] * attempt.costs.sign

    low, high = fine.bounds[queue : queue + 2]
    game = fine.costs.game
    kinks = [at(game.substitute(kink)) for kink in game.breakpoints[:: fine.costs.sign]]
    inner = [kink for kink in kinks if low < kink(fine) < high]
    return [lambda x: x.bounds[queue], *inner, lambda x: x.bounds[queue + 1]]


def _pieces(
    candidate: Candidate, queue: int, first: Edge, last: Edge
) -> list[tuple[int, Edge, Edge]]:
    """The parts between two joints on which the saving has one sign, and how to find their ends."""
    fine = candidate.fine
    low, high = first(fine), last(fine)
    inner = probes(candidate.game)
    inner = inner[(inner > float(low)) & (inner < float(high))]
    grid = np.sort(np.append(np.linspace(0, 1, 9) * (high - low) + low, fine.costs.numbers(inner)))
    grid[-1] = high
    savings = grid * 0 if _saves_nothing(fine, queue) else _saving(fine, queue, grid)
    clear = abs(savings) > fine.costs.scale * candidate.coarse.costs.eps * 1000
    marks = list(zip(grid[clear], np.where(savings[clear] > 0, 1, -1).tolist(), strict=True))
    edges = [first]
    signs = [marks[0][1] if marks else 0]
    for (left, before), (right, after) in pairwise(marks):
        if before != after:
            edges.append(_root(queue, [left, right]))
            signs.append(after)
    edges.append(last)
    return [(sign, *ends) for sign, ends in zip(signs, pairwise(edges), strict=True)]


def _saving(attempt: Attempt, queue: int, at: Array) -> Array:
    costs, (low, high) = attempt.costs, attempt.bounds[queue : queue + 2]
    # From the back of the queue forwards, each wait adds a little to the one before.
    order = slice(None, None, -1 if costs.aligned else 1)
    alone = costs.evaluate("cost", (at[order],))
    return np.asarray(alone - costs.cost(at[order], low, high, attempt.prices[queue]))[order]


def _root(queue: int, bracket: Sequence[Any]) -> Edge:
    def locate(attempt: Attempt) -> Any:
        costs = attempt.costs
        left, right = costs.numbers(bracket)

        def saving(part: Any) -> Any:
            return _saving(attempt, queue, np.array([left + (right - left) * part]))[0] / size

        size = 1
        size = abs(saving(0)) + abs(saving(1))
        # Unverified here, since the caller compares two precisions.
        part = costs.context.findroot(
            saving, (0, 1), solver="anderson", verify=False, tol=costs.eps * 1024, maxsteps=200
        )
        return left + (right - left) * part

    return locate
