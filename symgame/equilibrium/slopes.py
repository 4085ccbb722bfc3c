"""The derivatives of the stretches' ends, the shares and the revenue, to the digits asked."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.equations import implicitly, residuals, responses
from symgame.equilibrium.jumps import jumps
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import rearranged
from symgame.equilibrium.solution import Solution, settled
from symgame.errors import InputError, NoAnswerError
from symgame.notation.digits import Digits

Row: TypeAlias = tuple[Digits, ...]
Table: TypeAlias = tuple[Row, ...]


class Slopes(NamedTuple):
    """The last axis has each price, or else one constant of the model."""

    ends: Table
    shares: Table
    balking: Row
    revenue_per_customer: Row
    revenue: Row


@np.errstate(all="ignore")
def slopes(solution: Solution, symbol: sympy.Symbol | None) -> Slopes:
    """By the prices, or by ``symbol``. The ends are the thresholds, or else the inner bounds."""
    fine = solution.fine
    curves, order = fine.curves, fine.curves.directions.arrival.ordered
    # A bound stays on a jump of the service value.
    kinks = curves.kinks[~jumps(curves).near(curves.kinks).any(axis=1)]
    if (abs(fine.bounds.T - kinks) < solution.coarse.curves.eps * curves.width).any():
        raise NoAnswerError("a threshold lies on a kink of the model, so it has no derivative")
    bounds = fine.threshold_bounds
    if bounds is None:
        bounds = np.array(order(range(1, len(fine.layout))), int)
    if solution.tie and solution.candidate is None:
        # With a constant money weight the shares do not depend on the order in which queues join.
        if curves.directions.money_varies or curves.can_leave:
            raise NoAnswerError(
                "a stretch is on the point of opening here, so the derivatives differ on the two "
                "sides; solve at slightly different prices"
            )
        bounds = bounds[:0]

    def outputs(lineup: Lineup) -> Array:
        game, ends = lineup.curves.game, lineup.curves.types(lineup.bounds[:, bounds])
        revenues = lineup.revenue[:, None] * lineup.curves.numbers([1, game.values[game.N]])
        # An empty queue at an unbounded end stays there.
        return np.hstack([np.where(ends == np.inf, 0, ends), lineup.takers, revenues])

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
    return Slopes(rows[: len(bounds)], rows[len(bounds) : -3], *rows[-3:])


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
