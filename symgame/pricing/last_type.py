"""Whether revenue has a maximum within the grid, when the last type hardly minds paying.

Where m(v_L) = 0 no price empties the top queue. Revenue may then rise for ever as that queue
shrinks, or approach a limit, or still fall to nothing, so it has to be measured.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symgame.assumptions.bounds import bounds
from symgame.equilibrium.curves import Curves, float_curves
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import converge
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.pricing.interval_queue import from_gaps, outermost
from symgame.pricing.threshold_grid import EDGE
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.forms import derive

_DECADES = (8, 16, 32, 64)
# Distances from v_L, as fractions of the support, that the grid does not reach.
_BEYOND = (
    sp.Rational(1, 2 * 10**9),
    *(sp.Rational(1, 10**k) for k in (10, 12, 16, 24, 40, 64, 100)),
)
# A threshold within this fraction of the support from v_L may be running off to it.
_NEAR = 1e-5


class NoMaximum(NoAnswerError):
    """Revenue rises for as long as the top price does."""


@remembered(64)
def last_weight(game: Game) -> Digits:
    """m(v_L), the least weight that any type puts on money."""
    weight = bounds(game).weights[1]
    if weight is None:
        raise NoAnswerError(
            f"The limit of the money weight at {_end(game)} could not be found, and the best"
            " prices depend on it. Write money_weight so that it has a value there."
        )
    value: Digits = to_mpmath(weight, (), 15)()
    return value


def refuse_unbounded(game: Game) -> None:
    """Raise `NoMaximum` if even two queues can earn any amount."""
    earned = [_revenue(game, sp.Rational(1, 10**decade)) for decade in _DECADES]
    *_, before, last = (b - a for a, b in pairwise(earned))
    # Even growth as slow as log log keeps its pace when the number of decades doubles.
    if last > 1e-6 * earned[-1] and last > 0.9 * before:
        raise _no_maximum(
            game,
            f"With two queues, revenue per customer is {Digits(earned[0], 4)} when the threshold"
            f" is 1e-{_DECADES[0]} of the support from {_end(game)}, and"
            f" {Digits(earned[-1], 4)} at 1e-{_DECADES[-1]}.",
        )


def refuse_runaway(lineup: Lineup) -> None:
    """Raise `NoMaximum` if the best prices found earn more as their narrowest queues get dearer."""
    floats, layout, game = lineup.curves, lineup.layout, lineup.curves.game
    far = abs(lineup.bounds[0] - outermost(floats)[1]) > _NEAR * floats.width
    widest = layout.option[(far[:-1] | far[1:])[layout.stretch]].max()
    if widest == layout.option.max():
        return
    found: Lineup | None = lineup.converted(Curves(game, 80))
    earned = []
    for factor in (1, 10, 10, 10):
        assert found is not None
        gaps = np.diff(found.prices)
        gaps[:, widest:] *= factor
        if (found := converge(replace(found, prices=from_gaps(gaps)))) is None:
            return
        earned.append(found.revenue[0])
    if all(b > a - 1e-14 * a for a, b in pairwise(earned)):
        raise _no_maximum(
            game,
            f"The best revenue per customer found, about {Digits(earned[-1], 4)}, is only"
            f" approached as the top threshold tends to {_end(game)}.",
        )


def refuse_too_fine(game: Game, revenue: float) -> None:
    """Raise `NoAnswerError` if a top queue too narrow for the grid earns more than ``revenue``."""
    curves = float_curves(game)
    first, last = outermost(curves)
    # No price times m(v_L) exceeds the range of the rank cost.
    spread = np.diff(curves.rank(np.array([0.0, 1.0])))
    most = spread * abs(curves.mass(np.array([last + (first - last) * EDGE]), last))
    if most < revenue * float(last_weight(game)):
        return
    for part in _BEYOND:
        if (earned := _revenue(game, part)) > revenue:
            raise NoAnswerError(
                f"The best top queue is narrower than {EDGE:g} of the support, which is too fine"
                f" for the search: a threshold {float(part):g} of the support from {_end(game)}"
                f" earns {Digits(earned, 4)} per customer, more than any wider queue that was"
                " found. solve gives the equilibrium at any prices."
            )


def _revenue(game: Game, part: sp.Expr) -> Any:
    """What two queues earn when the paid one holds this part of the support."""
    first, last = (game.values[end] for end in directions(game).queues.ends)
    threshold, (gap, share) = last + (first - last) * part, _formulas(game)
    return gap(first, threshold, last) * share(threshold, last)


@remembered(16)
def _formulas(game: Game) -> tuple[Any, ...]:
    support, forms = (game.values[game.A], game.values[game.B]), derive(game)
    return tuple(
        to_mpmath(x.substitute().expr, x.args, 15, domain=dict.fromkeys(x.args, support))
        for x in (forms.price_gap, forms.share)
    )


def _end(game: Game) -> str:
    return str(directions(game).queues.end)


def _no_maximum(game: Game, evidence: str) -> NoMaximum:
    end = _end(game)
    return NoMaximum(
        f"Revenue has no maximum: m({end}) = 0, so some types pay any price, and revenue keeps"
        f" rising with the top price. {evidence} Add a positive constant to money_weight, so"
        f" that m({end}) > 0."
    )
