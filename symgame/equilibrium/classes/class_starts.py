"""Where pivoting starts. Any start gives the same equilibrium, and a good one spares pivots."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import fmpq

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.crowd import ONE, ZERO, Array, Crowd
from symgame.equilibrium.classes.linearising import rounded
from symgame.evaluation.derivative import derivative
from symgame.evaluation.to_numpy import raw_numpy

_PURE_STARTS = 3
# With fewer options than this in all, pivoting from anywhere is as quick as floats.
_FEW = 60


def starts(crowd: Crowd, prices: Array, near: Allocation | None) -> Iterator[Allocation]:
    if near is not None:
        scaled = near.masses * (crowd.share / near.crowd.share)[:, None]
        yield _start(crowd, prices, rounded(scaled, crowd), near.support)
    allowed = crowd.open(len(prices))
    if allowed.sum() > _FEW and (choice := _suggested(crowd, prices)) is not None:
        choice = np.where(allowed, choice, 0)
        support = _without_circles(crowd.level, choice)
        masses = np.frompyfunc(lambda x: fmpq(*x.as_integer_ratio()), 1, 1)(choice * support)
        masses *= (crowd.share / masses.sum(axis=1))[:, None]
        yield _start(crowd, prices, rounded(masses, crowd), support)
    # Each class takes its cheapest queue, or else some later option.
    for turn in range(_PURE_STARTS):
        order = np.roll(np.arange(allowed.shape[1]), -turn)
        support = np.arange(allowed.shape[1]) == order[allowed[:, order].argmax(axis=1), None]
        yield _start(crowd, prices, np.where(support, crowd.share[:, None], ZERO), support)


@np.errstate(all="ignore")
def _suggested(crowd: Crowd, prices: Array) -> Array | None:
    """Each class's probabilities in floats, by an interior-point method."""
    from symgame.equilibrium.finite_game import FiniteGame, equilibrium

    game, order = crowd.game, np.argsort(crowd.level)
    curves = raw_numpy([crowd.rank, derivative(crowd.rank, game.F)], [game.F])
    low, high = curves(np.array([0.01, 0.99]))[0]
    patience, first = crowd.patience[crowd.level].astype(float), int(not game.free_queue)

    def divided(costs: Array) -> Array:
        return np.asarray(np.minimum(costs.astype(float).T / (patience * (high - low)), 1e6).T)

    def curve(which: int, ranks: Array) -> Array:
        return np.asarray(curves(np.clip(ranks, 1e-200, 1 - 2e-16))[which] / (high - low))

    finite = FiniteGame(
        mass=crowd.share.astype(float)[order],
        time_weight=1 / patience[order],
        money_cost=divided(crowd.fee[:, None] * prices[first:])[order],
        rank=partial(curve, 0),
        rank_slope=partial(curve, 1),
        leaving=np.where(crowd.may_leave, divided(crowd.leaving), 1e6)[order]
        if game.can_leave
        else None,
    )
    if (found := equilibrium(finite)) is None:
        return None
    choice = np.zeros((len(order), len(prices) + 1))
    choice[order, first : first + found.shape[1]] = found
    return choice


def _without_circles(levels: Array, choice: Array) -> Array:
    """The likeliest options, short of any among which tied classes could trade places."""
    support, linked = np.zeros(choice.shape, bool), dict[int, Array]()
    for k, row in enumerate(choice):
        groups = linked.setdefault(levels[k], np.arange(len(row)))
        best, *others = np.argsort(-row)[: max(1, np.count_nonzero(row))]
        support[k, best] = True
        for other in others:
            support[k, other] = groups[other] != groups[best]
            groups[groups == groups[other]] = groups[best]
    return support


def _start(crowd: Crowd, prices: Array, masses: Array, support: Array) -> Allocation:
    return Allocation(crowd, prices, masses, support, ZERO, ONE)
