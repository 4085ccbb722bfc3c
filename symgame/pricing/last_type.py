"""Whether revenue has a maximum within the grid, when the last type hardly minds paying.

Where m(v_L) = 0 no price empties the top queue. Revenue may then rise for ever as that queue
shrinks, or approach a limit, or still fall to nothing, so it has to be measured. Without a free
queue the same goes for either end of the support at which V/m is infinite.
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
from symgame.equilibrium.positions import span
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.substitution import put
from symgame.pricing.interval_queue import from_gaps, outermost
from symgame.pricing.threshold_grid import EDGE
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.forms import derive
from symgame.theory.weights import weights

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
            f"The limit {_weight(game)} of the money weight could not be found, and the best"
            " prices depend on it. Write money_weight so that it has a value there."
        )
    value: Digits = to_mpmath(weight, (), 15)()
    return value


@remembered(64)
def pays_any_price(game: Game) -> bool:
    """Whether the types beside an end of the support would pay more than any given price."""
    if game.free_queue and last_weight(game) != 0:
        return False
    if not game.can_leave:
        return True
    nearer = [[_ThinQueue(game, end, _part(k)).worth for k in _DECADES[-2:]] for end in _ends(game)]
    return any(last > 1.001 * before > 0 for before, last in nearer)


def refuse_unbounded(game: Game) -> None:
    """Raise `NoMaximum` if even one paid queue can earn any amount."""
    for end in _ends(game):
        queues = [_ThinQueue(game, end, _part(decade)) for decade in _DECADES]
        earned = [queue.revenue for queue in queues]
        *_, before, last = (b - a for a, b in pairwise(earned))
        # Even growth as slow as log log keeps its pace when the number of decades doubles.
        if last > 1e-6 * earned[-1] > 0 and last > 0.9 * before:
            evidence = "It grows without bound."
            if not game.can_leave and earned[-1] < 1e300:
                evidence += (
                    f" With two queues, revenue per customer is {Digits(earned[0], 4)} when the"
                    f" threshold is {queues[0].place}, and {Digits(earned[-1], 4)} when it is"
                    f" {queues[-1].place}."
                )
            raise _no_maximum(game, evidence)


def refuse_runaway(lineup: Lineup) -> None:
    """Raise `NoMaximum` if the best prices found earn more as their narrowest queues get dearer."""
    floats, layout, game = lineup.curves, lineup.layout, lineup.curves.game
    low, high = lineup.bounds[0, :-1], lineup.bounds[0, 1:]
    far = np.minimum(high - floats.start, floats.end - low) > _NEAR * floats.width
    # A tail can hold next to nobody long before its end.
    far &= np.minimum(floats.mass(floats.start, high), floats.mass(low, floats.end)) > _NEAR
    widest = max(layout.option[far[layout.stretch]].max(), 0)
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
            f" approached as the top queue shrinks to nothing.",
        )


def refuse_too_fine(game: Game, revenue: float) -> None:
    """Raise `NoAnswerError` if a top queue too narrow for the grid earns more than ``revenue``."""
    curves = float_curves(game)
    first, last = outermost(curves)
    # With a free queue, no price times m(v_L) exceeds the range of the rank cost.
    spread = np.diff(curves.rank(np.array([0.0, 1.0])))
    most = spread * abs(curves.mass(np.array([last + (first - last) * EDGE]), last))
    if game.free_queue and most < revenue * float(last_weight(game)):
        return
    for queue in (_ThinQueue(game, end, part) for end in _ends(game) for part in _BEYOND):
        if queue.revenue > revenue:
            is_, earns = ("may be", "earns up to") if game.can_leave else ("is", "earns")
            raise NoAnswerError(
                f"The best top queue {is_} narrower than {EDGE:g} of the support, which is too"
                f" fine for the search: a threshold {queue.place} {earns}"
                f" {Digits(queue.revenue, 4)} per customer, more than any wider queue that was"
                " found. solve gives the equilibrium at any prices."
            )


class _ThinQueue:
    """One paid queue, which holds this part of the support beside v_0 (0) or v_L (1)."""

    def __init__(self, game: Game, end: int, part: sp.Expr) -> None:
        self.game, self.end = game, end
        self.first, self.last = directions(game).queues.ordered(game.support)
        low, high = game.support
        near = (self.first, self.last)[end]
        if near is sp.oo:
            self.threshold = low + span(game) / part
            self.place = f"at type {Digits(self.threshold, 2)}"
        else:
            width = span(game) if high is sp.oo else high - low
            self.threshold = near + width * part * (1 if near == low else -1)
            self.place = f"{float(part):g} of the support from {'A' if near == low else 'B'}"

    @property
    def share(self) -> Any:
        ends = (self.threshold, self.last) if self.end else (self.first, self.threshold)
        return _formula(self.game, "share")(*ends)

    @property
    def worth(self) -> Any:
        """The price at which the threshold's type would as soon leave as be first."""
        return _formula(self.game, "worth")(self.threshold)

    @property
    def revenue(self) -> Any:
        """Where customers may leave, this is right only up to a constant factor, from above."""
        prices = [self.worth] if self.game.can_leave else []
        if self.game.free_queue:
            prices.append(_formula(self.game, "price_gap")(self.first, self.threshold, self.last))
        return min(prices) * self.share


@remembered(48)
def _formula(game: Game, name: str) -> Any:
    if name == "worth":
        known, front = weights(game), bounds(game).ranks[0]
        # If being first is worth any price, a rank near the front stands for it.
        if front is None or front.is_infinite:
            front = put(known.rank, {game.F: _part(_DECADES[-1])})
        expr, args = (known.leaving - front) / known.money, (game.v,)
    else:
        formula = getattr(derive(game), name)
        expr, args = formula.expr, formula.args
    return to_mpmath(game.substitute(expr), args, 15, domain=dict.fromkeys(args, game.support))


def _part(decade: int) -> sp.Expr:
    return sp.Rational(1, 10**decade)


def _ends(game: Game) -> tuple[int, ...]:
    return (1,) if game.free_queue else (0, 1)


def _weight(game: Game) -> str:
    """The last type's money weight, as a reader knows it."""
    end = directions(game).queues.end
    return f"m({end})/w({end})" if game.rank_weight.has(game.v) else f"m({end})"


def _no_maximum(game: Game, evidence: str) -> NoMaximum:
    weight = _weight(game)
    cause, fix = f"{weight} = 0", f"Keep {weight} above 0, as by adding a constant to money_weight"
    if not game.free_queue:
        cause, fix = "V(v)/m(v) is unbounded", "Keep the service value within a multiple of m(v)"
    tail = ", or use a lighter tail of types" if game.B is sp.oo else ""
    return NoMaximum(
        f"Revenue has no maximum: {cause}, so some types pay any price, and revenue keeps rising"
        f" with the top price. {evidence} {fix}{tail}."
    )
