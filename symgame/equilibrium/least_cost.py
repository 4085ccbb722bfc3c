"""The least mean cost that a planner could reach, who chooses who is served and in what order.

Nobody then waits, and those with a greater rank weight are served first.
"""

from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.averages import Cost, parts, require_finite, summed
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.hunt import find_equilibrium
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.means import rank_sum
from symgame.equilibrium.panels import integrate
from symgame.equilibrium.scanning import crossings, grid
from symgame.equilibrium.solution import Solution, settled
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits


def least_cost(solution: Solution, digits: int) -> Digits:
    """For the game of a solution. NoAnswerError if its rank weight rises and falls."""
    game = solution.game
    if not game.substitute(game.rank_weight).has(game.v):
        return settled(solution, lambda lineup: [_in_any_order(lineup.curves)], digits)[0]
    planned = find_equilibrium(_planner(game), (), digits)[0]
    require_finite(planned.fine, _borne(planned.fine))
    return settled(planned, lambda lineup: [summed(lineup, _borne(lineup)).sum()])[0]


def _planner(game: Game) -> Game:
    """The game whose equilibrium serves the customers whom the planner would, in that order.

    If all mind waiting alike, each waits for just the cost that it puts on those behind it. So the
    equilibrium meets the first-order conditions of the planner's problem, which is convex.
    """
    try:
        return game.replace(time_weight=1, money_weight=None, free_queue=True, prices=None)
    except InputError as error:
        raise NoAnswerError("the rank weight neither rises nor falls throughout") from error


def _borne(lineup: Lineup) -> Cost:
    return parts(lineup, "rank", "leaving")


def _in_any_order(curves: Curves) -> Any:
    """With one rank weight, those leave who lose less than the last rank costs."""
    zero, one = curves.numbers([[0], [1]])
    (unit,), served = curves.unit(np.array([curves.start + curves.width / 2])), one
    if not curves.can_leave:
        return unit * curves.costs.evaluate(rank_sum(curves.game), (), (zero, one))[0]

    def spare(_: Any, share: Array) -> Array:
        """By how much those who would rather be served than be last exceed that share."""
        return np.asarray(1 - curves.mass(*_leavers(curves, curves.rank(share)[0])).sum() - share)

    if spare(None, one)[0] < 0:
        some = spare(None, zero)[0] > 0
        served = crossings(curves, spare, zero, one, curves.eps * 2**10) if some else zero
    (level,) = curves.rank(served)
    low, high = _leavers(curves, level)
    size = curves.mass(low, high) * (curves.scale + abs(level))
    lost = integrate(curves, lambda _, x: curves.leaving(x) * curves.density(x), low, high, size)
    # Types that lose exactly the level fill the gap between the two shares.
    tied = spare(None, served)[0] * level
    ranks = curves.costs.evaluate(rank_sum(curves.game), (), (zero, served))[0]
    return unit * (ranks + lost.sum() + tied)


def _leavers(curves: Curves, level: Any) -> tuple[Array, Array]:
    """The starts and the ends of the ranges in which leaving costs less than a level."""
    _, at = grid(curves, np.array([curves.start]), np.array([curves.end]), curves.probes)
    below = np.asarray(curves.leaving(at) < level)
    turns = np.flatnonzero(below[1:] != below[:-1])

    def before(index: Array, x: Array) -> Array:
        return np.asarray((curves.leaving(x) - level) * np.where(below[turns[index]], -1, 1))

    inner = crossings(curves, before, at[turns], at[turns + 1], curves.eps * 2**10)
    edges = np.array([curves.start] * int(below[0]) + [*inner] + [curves.end] * int(below[-1]))
    return curves.numbers(edges[::2]), curves.numbers(edges[1::2])
