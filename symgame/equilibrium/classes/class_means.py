"""What the classes bear in an allocation, part by part."""

from dataclasses import replace

import numpy as np
import sympy as sp

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_solution import allocate
from symgame.equilibrium.classes.crowd import ZERO, Array, crowd
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import raw_mpmath
from symgame.model.game import Game


def borne(at: Allocation) -> Array:
    """What each class in each option adds to the mean cost of waiting, rank, money and leaving."""
    people = at.crowd
    weighed = at.masses * people.time[:, None]
    parts = np.full((4, *weighed.shape), ZERO)
    parts[1, :, :-1] = people.patience[people.level, None] * _mean_rank_costs(at)[people.level]
    parts[2, :, :-1] = people.fee[:, None] * at.prices
    parts[3, :, -1] = people.leaving
    parts[0] = at.costs - parts.sum(axis=0)
    return np.asarray(parts * weighed)


def mean_burden(at: Allocation) -> object:
    """The mean cost of waiting, rank and leaving. Payments are transfers."""
    spent = (at.crowd.time * at.crowd.fee) @ at.masses[:, :-1] @ at.prices
    return at.crowd.share @ at.class_costs - spent


def alone(game: Game, digits: int) -> Allocation:
    """The equilibrium of one queue, which is free."""
    people = crowd(game, digits)
    return allocate(people, people.numbers([0]))


def planner(game: Game) -> Game:
    """The game whose one queue serves those whom a planner would, in that order.

    If all mind waiting alike, each waits for just the cost that it puts on those behind it.
    """
    classes = [replace(group, time_weight=sp.S.One) for group in game.classes]
    return game.replace(classes=classes, free_queue=True, prices=None)


def _mean_rank_costs(at: Allocation) -> Array:
    """Over the ranks of each level in each queue."""
    people, first, last = at.crowd, at.ranks[:-1], at.ranks[1:]
    if people.linear:
        return np.asarray(at.intercepts + at.slopes * (first + last) / 2)
    ends = sp.symbols("a b", cls=sp.Dummy, real=True)
    area = raw_mpmath([sp.Integral(people.rank, (people.game.F, *ends))], ends, people.context)
    means = np.full(first.shape, ZERO)
    for cell in zip(*np.nonzero(first < last), strict=True):
        (value,) = area(people.real(first[cell]), people.real(last[cell]))
        if not people.context.isfinite(value):
            raise NoAnswerError("the mean rank cost is not finite, or could not be computed")
        means[cell] = people.number(value) / (last[cell] - first[cell])
    return means
