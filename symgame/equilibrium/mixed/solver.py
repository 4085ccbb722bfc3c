"""The equilibrium at any prices: solve on a grid of types, and refine where regret remains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symgame.equilibrium.mixed import finite, mesh
from symgame.equilibrium.mixed.finite import Array
from symgame.equilibrium.mixed.market import Market, market
from symgame.equilibrium.mixed.mixture import Mixture
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.runtime.progress import progress

# The banded solve costs the cube of the number of queues for each cell.
MOST_QUEUES = 24
# Regret, as a fraction of the rank cost: the aim, and the most that still counts as solved.
_AIM = 2e-7
_WORST = 1e-4
_MOST_CELLS = 16_000
_MOST_ROUNDS = 14


@dataclass(frozen=True)
class _Round:
    """The solution on one grid, and what the next grid needs from it."""

    game: finite.FiniteGame
    found: finite.FiniteEquilibrium
    mixture: Mixture

    @property
    def local_regret(self) -> Array:
        intended = self.mixture.market.scale * self.game.costs(self.found.choice)
        return self.mixture.regret_made_in_cells(intended)

    @property
    def is_last(self) -> bool:
        return not self.found.converged or self.mixture.grid.size > _MOST_CELLS / 2


def solve_mixed(game: Game, prices: Sequence[Any], *, aim: float = _AIM) -> Mixture:
    """An equilibrium at the prices P_1..P_{L-1}, whether or not its queues are intervals.

    ``aim`` is the regret sought, as a fraction of the rank cost; a larger one is faster.
    """
    if len(prices) >= MOST_QUEUES:
        raise NoAnswerError(
            f"At these prices the queues are not intervals of types, and such equilibria are "
            f"computed for up to {MOST_QUEUES} queues, not {len(prices) + 1}. "
            "Widen the price gaps until A2 holds, or use fewer queues."
        )
    model = market(game)
    menu = np.array([0.0, *map(float, prices)])
    allowed = aim * min(model.scale, float(game.substitute(game.N)))
    with progress("Solving on a grid of types"), np.errstate(all="ignore"):
        grid = mesh.first_mesh(model.low, model.high, lambda x: _gauge(model, x))
        latest = _solve_on(model, menu, grid, None)
        for _ in range(_MOST_ROUNDS):
            local, grid = latest.local_regret, latest.mixture.grid
            if local.max() < 2 * allowed or latest.is_last:
                break
            shrink = np.where(local > allowed, 0.6 * np.sqrt(allowed / local), 1.0)
            grid = mesh.respace(grid, np.diff(grid) * _bounded(shrink))
            latest = _solve_on(model, menu, grid, latest)
        # Halving every cell removes error that is made in one place and felt in another.
        mixture = _corrected(latest, allowed)
        while True:
            coarser, latest = mixture, _solve_on(model, menu, mesh.halved(mixture.grid), latest)
            mixture = replace(_corrected(latest, allowed), coarser=coarser)
            if latest.is_last or not 2 * allowed < mixture.regret < 0.8 * coarser.regret:
                break
    if not mixture.regret < max(_WORST, 10 * aim) * model.scale:
        raise NoAnswerError(
            f"No equilibrium was found: on a grid of {mixture.grid.size - 1} types, one still "
            f"gains {mixture.regret:.2g} by deviating."
        )
    return mixture


def _bounded(shrink: Array) -> Array:
    """Refine step by step, and less still where the whole would exceed the cells allowed."""
    shrink = np.maximum(shrink, 0.1)
    return np.minimum(1.0, shrink * max(1.0, float(np.sum(1 / shrink)) / (_MOST_CELLS / 2)))


def _gauge(model: Market, x: Array) -> Array:
    """Rises by 1 across a cell of the first grid, which follows the mass and the weights."""
    spread = (x - model.low) / (model.high - model.low)
    return np.asarray(60 * (spread + model.cdf(x)) + 6 * np.log(model.time_weight(x)))


def _solve_on(model: Market, prices: Array, grid: Array, earlier: _Round | None) -> _Round:
    grid = mesh.snapped(grid, model.kinks)
    types = mesh.middles(grid)
    # Beyond this weight nobody pays, and larger numbers would only cost precision.
    weight = np.minimum(model.money_weight(types) / model.scale, 1e6 / np.diff(prices).min())
    game = finite.FiniteGame(
        mass=np.diff(np.maximum.accumulate(model.cdf(grid))),
        time_weight=np.maximum.accumulate(np.clip(model.time_weight(types), 1e-300, 1e300)),
        money_cost=weight[:, None] * prices,
        rank=lambda F: model.rank(F) / model.scale,
        rank_slope=lambda F: model.rank_slope(F) / model.scale,
    )
    found = None
    if earlier is not None:
        old_types = mesh.middles(earlier.mixture.grid)
        start = np.column_stack(
            [np.interp(types, old_types, old) for old in earlier.found.restart.T]
        )
        found = finite.equilibrium(game, start)
    found = found or finite.equilibrium(game)
    if found is None:
        raise NoAnswerError(
            "No equilibrium was found: the search on a grid of types did not converge. "
            "Prices that meet A2 are solved by another method."
        )
    mixture = Mixture(model, prices, grid, found.choice)
    return _Round(game, found, mixture)


def _corrected(solved: _Round, allowed: float) -> Mixture:
    """Charge each type what the grid misjudged in its costs, and solve again."""
    game, found, mixture = solved.game, solved.found, solved.mixture
    if not found.converged or mixture.regret < 2 * allowed:
        return mixture
    missed = mixture.middle_costs / mixture.market.scale - game.costs(found.choice)
    money_cost = game.money_cost + np.where(np.abs(missed) < 1e-3, missed, 0.0)
    again = finite.equilibrium(replace(game, money_cost=money_cost), found.restart)
    if again is None:
        return mixture
    return min(mixture, replace(mixture, choice=again.choice), key=lambda each: each.regret)
