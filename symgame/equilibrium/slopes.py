"""The derivatives of the ends of the stretches and of the shares, to the digits of a solution."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.equations import implicitly, residuals, responses
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import rearranged
from symgame.equilibrium.solution import Solution, settled
from symgame.errors import InputError, NoAnswerError
from symgame.notation.digits import Digits

Table: TypeAlias = tuple[tuple[Digits, ...], ...]


def end_and_share_slopes(solution: Solution, symbol: sympy.Symbol | None) -> tuple[Table, Table]:
    """A row for each threshold, or inner end, and for each share; a column for each price.

    With ``symbol``, the one column is for that constant of the model.
    """
    fine = solution.fine
    curves, order = fine.curves, fine.curves.directions.arrival.ordered
    if (abs(fine.bounds.T - curves.kinks) < solution.coarse.curves.eps * curves.width).any():
        raise NoAnswerError("a threshold lies on a kink of the model, so it has no derivative")
    bounds = solution.threshold_bounds
    if bounds is None:
        bounds = np.array(order(range(1, len(fine.layout))), int)
    if solution.tie and solution.candidate is None:
        # With a constant money weight the shares do not depend on the order in which queues join.
        if curves.directions.money_varies:
            raise NoAnswerError(
                "a stretch is on the point of opening here, so the derivatives differ on the two "
                "sides; solve at slightly different prices"
            )
        bounds = bounds[:0]

    def outputs(lineup: Lineup) -> Array:
        return np.hstack([lineup.bounds[:, bounds] * curves.direction, lineup.shares])

    def compute(lineup: Lineup) -> Sequence[Any]:
        whole = rearranged(lineup, lineup.layout.spells(lineup.bounds[0]), lineup)
        if symbol is None:
            return list(responses(whole, outputs).flat)
        other, step = _nudged(whole, symbol)
        before, after = (np.hstack([residuals(x), outputs(x)]) for x in (whole, other))
        return list(implicitly(whole, outputs, (after - before).T / step).flat)

    # Difference quotients have half the working digits.
    values = settled(solution.refined(2 * solution.digits), compute, solution.digits)
    width = len(solution.prices) if symbol is None else 1
    rows = tuple(tuple(values[k : k + width]) for k in range(0, len(values), width))
    return rows[: len(bounds)], rows[len(bounds) :]


def _nudged(lineup: Lineup, symbol: sympy.Symbol) -> tuple[Lineup, Any]:
    """The same stretches in the game whose constant is a little different, and by how much."""
    game, digits = lineup.curves.game, lineup.curves.digits or 0
    value = game.values[symbol]
    step = (abs(value) or 1) / sympy.Integer(10) ** (digits // 2)
    # The support shrinks, since the model may have no value outside it.
    step = -step if symbol == game.B else step
    try:
        other = game.replace(**{symbol.name: value + step})
    except InputError:
        step = -step
        other = game.replace(**{symbol.name: value + step})
    return lineup.converted(Curves(other, digits)), lineup.curves.numbers([step])[0]
