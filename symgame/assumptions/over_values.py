"""A1 and the bound of A2 for many values of one parameter, from one analysis with it left open."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symgame.assumptions.open_bounds import open_bounds
from symgame.equilibrium.adapter import Array
from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.to_numpy import to_numpy
from symgame.model.game import Game
from symgame.runtime.effort import remembered
from symgame.theory.clause_statements import least_gap
from symgame.theory.directions import directions

# Ten times the error that `to_numpy` allows itself.
_SLACK = 1e-11


@dataclass(frozen=True)
class OverValues:
    """``bounded`` and ``integrable`` are 1, -1 or 0: the clause holds, fails or is undecided.

    ``lows`` and ``highs`` enclose the terms of A2, with a row for each value: sup h' sup y, and
    then the money term. They are infinite where no prices meet A2, and nan where undecided.
    """

    bounded: Array
    integrable: Array
    lows: Array
    highs: Array


def over_values(game: Game, parameter: str, values: Array) -> OverValues | None:
    """None if one analysis does not serve. Symbols are positive, so other values are undecided.

    Each value must give a valid game, whose weights run the same ways as this one's.
    """
    opened = opened_game(game, parameter)
    if opened is None:
        return None
    known, (symbol,) = open_bounds(opened, keep_customers=False), opened.unvalued
    top, steepest, weight = known.sup_y, known.rank_slope, known.first_weight
    if top is None or steepest is None or weight is None or known.convergence is None:
        return None
    covered = values > 0

    def at_values(expr: Any) -> Array:
        found, expr = np.full(len(values), np.nan), sympy.sympify(expr)
        found[covered] = expr if expr.is_number else to_numpy(expr, (symbol,))(values[covered])
        return found

    try:
        lows, highs = (
            np.column_stack([at_values(x) for x in least_gap(slope, y, weight)])
            for slope, y in ((steepest.low, top.low), (steepest.high, top.high))
        )
        if isinstance(condition := known.convergence, sympy.Rel):
            less, more = at_values(condition.lts), at_values(condition.gts)
            integrable = np.where(abs(more - less) > _SLACK * abs(more), np.sign(more - less), 0)
        else:
            integrable = covered * (1 if condition else -1)
    except NoAnswerError:
        return None
    bounded = covered * (-1 if top.high == sympy.oo else 1)
    return OverValues(bounded, integrable.astype(int), lows * (1 - _SLACK), highs * (1 + _SLACK))


@remembered(16)
def opened_game(game: Game, parameter: str) -> Game | None:
    """The game with no value for the parameter, if it keeps the directions of its weights."""
    try:
        opened = game.replace(**{parameter: None})
    except InputError:
        return None
    ways = {(x.arrival.sign, x.aligned, x.money_varies) for x in map(directions, (game, opened))}
    return opened if len(ways) == 1 else None
