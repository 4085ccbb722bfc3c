"""An equilibrium in which types mix, with only the digits that its grid supports."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from symgame.analysis.equilibrium import Equilibrium
from symgame.assumptions.check import uniqueness
from symgame.equilibrium.adapter import Array, PreciseCosts
from symgame.equilibrium.waiting_range import waiting_notes
from symgame.errors import NoAnswerError
from symgame.evaluation.to_numpy import to_numpy
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.inverse import Inverse

if TYPE_CHECKING:
    from symgame.equilibrium.mixed.mixture import Mixture

# A difference between two grids, times this, is taken for the error of the finer.
_SAFETY = 3
_MOST_DIGITS = 7


def supported(value: float, error: float, most: int = _MOST_DIGITS) -> Digits:
    """``value`` with the digits that an absolute ``error`` leaves; zero if it leaves none."""
    if value == 0 or not math.isfinite(value):
        return Digits(float(value), 1)
    if not math.isfinite(error):
        raise NoAnswerError("the grid of types does not give even one digit of this value")
    decimals = math.floor(-math.log10(2 * error)) if error else 400
    digits = decimals + math.floor(math.log10(abs(value))) + 1
    if digits < 1:
        return Digits(float(round(value, decimals)), 1)
    return Digits(float(value), min(digits, most))


def from_two_grids(
    fine: float, coarse: float, floor: float = 0, most: int = _MOST_DIGITS
) -> Digits:
    """A quantity computed on the finer of two grids, with the digits on which they agree."""
    return supported(fine, max(_SAFETY * abs(fine - coarse), floor), most)


@dataclass(frozen=True)
class MixedProfile:
    game: Game
    mixture: "Mixture"
    digits: int

    def queue(self, v: sympy.Expr) -> int:
        return int(self.queues(np.array([float(v)]))[0])

    def queues(self, v: Array) -> Array:
        return np.asarray(self.probabilities(v).argmax(axis=-1))

    def probability(self, v: sympy.Expr) -> tuple[Digits, ...]:
        at = np.array([float(v)])
        fine, coarse = (grid.probabilities(at)[0] for grid in self._grids())
        error = max(_SAFETY * abs(fine - coarse).max(), self.mixture.error)
        if error > 0.5:
            raise NoAnswerError(
                f"the probabilities jump near the type {float(v):.6g}, and the grid of types "
                "cannot tell on which side it lies; pass an array to get the estimates as floats"
            )
        return tuple(supported(x, error, self.digits) for x in fine)

    def probabilities(self, v: Array) -> Array:
        return np.asarray(self.mixture.probabilities(v))

    def value(self, quantity: str, v: sympy.Expr, queue: int) -> Digits:
        at, queues = np.array([float(v)]), np.array([queue])
        fine, coarse = (float(self._on(grid, quantity, at, queues)[0]) for grid in self._grids())
        return from_two_grids(fine, coarse, abs(fine) * self.mixture.error, self.digits)

    def values(self, quantity: str, v: Array, queue: Array) -> Array:
        return self._on(self.mixture, quantity, v, queue)

    def _grids(self) -> tuple[Any, Any]:
        return self.mixture, self.mixture.coarser

    def _on(self, grid: "Mixture", quantity: str, v: Array, queue: Array) -> Array:
        if quantity == "cost":
            return np.asarray(grid.cost(v, queue))
        waiting = np.asarray(grid.waiting_cost(v, queue))
        if quantity == "waiting_cost" or self.game.waiting == self.game.t:
            return waiting
        times, finite = waiting.copy(), np.isfinite(waiting) & (waiting > 0)
        times[finite] = _time_of_cost(self.game)(waiting[finite])
        return times


@lru_cache(maxsize=64)
def _time_of_cost(game: Game) -> Any:
    cost = sympy.Dummy("cost", positive=True)
    waiting = sympy.Lambda(game.t, game.substitute(game.waiting))
    return to_numpy(Inverse(waiting, cost, 0, sympy.oo), (cost,))


def mixed_notes(game: Game, mixture: "Mixture") -> list[str]:
    """Notes on customers who wait for ever; NoAnswerError if no wait is long enough."""
    profile = MixedProfile(game, mixture, _MOST_DIGITS)
    first = game.values[game.A if game.time_direction > 0 else game.B]
    return waiting_notes(
        game,
        np.flatnonzero(mixture.shares > mixture.error).tolist() or [0],
        lambda queue: profile.value("waiting_cost", first, queue),
        unique=False,
    )


def mixed_equilibrium(
    game: Game, prices: tuple[sympy.Expr, ...], mixture: "Mixture", digits: int, why: str
) -> Equilibrium:
    """The result for ``mixture``. ``why`` says what rules out intervals."""
    most = min(digits, _MOST_DIGITS)
    profile = MixedProfile(game, mixture, most)
    shares = tuple(supported(share, mixture.error, most) for share in mixture.shares)
    # Shares sum to one, so an error moves customers between queues and not out of them.
    error = mixture.error * float(prices[-1]) * max(1, len(shares) // 2)
    per_customer, customers = mixture.revenue_per_customer, float(game.values[game.N])
    accuracy = (
        f"Shares are within about {mixture.error:.0e} of their true values, and each number shows "
        "only the digits that this supports."
    )
    return Equilibrium(
        game=game,
        prices=tuple(Digits(x, digits) for x in PreciseCosts(game, digits + 20).numbers(prices)),
        thresholds=None,
        shares=shares,
        revenue=supported(per_customer * customers, error * customers, most),
        revenue_per_customer=supported(per_customer, error, most),
        interval=False,
        regret=Digits(float(mixture.regret), 2),
        digits=max(shares).digits,
        uniqueness=uniqueness(game, prices, None),
        method="each type's probabilities over the queues, solved on a refined grid of types",
        notes=(why, accuracy, *mixed_notes(game, mixture), *game.caveats),
        _profile=profile,
    )
