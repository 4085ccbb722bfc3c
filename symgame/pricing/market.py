"""A simulated market: flights whose customers play the equilibrium at the prices posted."""

import operator
from typing import Any

import numpy as np
import sympy as sp

from symgame.analysis.solve import solve
from symgame.equilibrium.adapter import Array
from symgame.equilibrium.classes.class_solution import class_shares
from symgame.equilibrium.hunt import estimate
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import InputError
from symgame.model.game import Game, require_game
from symgame.model.messages import shown
from symgame.model.prices import read_prices
from symgame.notation.names import quoted

_MOST_CUSTOMERS = 10**15


class Market:
    """A function from prices to one flight's counts. `simulate` makes one."""

    def __init__(self, game: Game, customers: int, random: np.random.Generator) -> None:
        self.game, self._customers, self._random = game, customers, random
        self._last: tuple[tuple[sp.Expr, ...], Array] | None = None
        self._near: Lineup | None = None

    def __repr__(self) -> str:
        return f"A simulated market of {self._customers} customers a flight"

    def __call__(self, prices: Any = None) -> list[int]:
        """The count in each queue from queue 0 up, and then of those who left, if any can."""
        prices = read_prices(self.game, prices)
        if self._last is None or self._last[0] != prices:
            shares = np.maximum(self._shares(prices)[: len(prices) + 1 + self.game.can_leave], 0)
            self._last = prices, shares / shares.sum()
        return list(self._random.multinomial(self._customers, self._last[1]).tolist())

    def _shares(self, prices: tuple[sp.Expr, ...]) -> Array:
        """Of each queue and of leaving."""
        # Floats do not ask whether a bounded g can sustain the waits.
        unbounded = ceiling(self.game) == sp.oo
        if self.game.classes and unbounded:
            return class_shares(self.game, [0, *map(float, prices)])
        if prices and unbounded:
            same = self._last is not None and len(self._last[0]) == len(prices)
            self._near = estimate(
                self.game, np.array([0, *prices], float), self._near if same else None
            )
            if self._near is not None:
                return np.append(self._near.shares[0], self._near.balking)
        found = solve(self.game, prices, digits=8)
        return np.array([*found.shares, found.balking], float)


def simulate(game: Game, *, seed: int | None = None) -> Market:
    """A market of N customers a flight, as a function from prices to counts.

    Each customer has an independent random type, and chooses as that type does in the
    equilibrium at the prices given. The function returns the count in each queue from queue 0
    up, and then the number who left, if anyone can. The same ``seed`` gives the same flights.

    Raises
    ------
    InputError
        If N is no whole number.

    Examples
    --------
    >>> import symgame as sg
    >>> market = simulate(sg.example("three-queues").replace(customers=180), seed=1)
    >>> counts = market([8.75, 11.45])
    >>> len(counts), sum(counts)
    (3, 180)
    """
    require_game(game, "simulate", classes=True)
    customers = game.values[game.N]
    if not customers.is_Integer or customers > _MOST_CUSTOMERS:
        raise InputError(
            f"a flight has a whole number of customers, at most {_MOST_CUSTOMERS:.0e}, but this "
            f"model has {shown(customers)}. Use game.replace(customers=180), say."
        )
    # Its own stream, so that a learner with the same seed draws other numbers.
    return Market(game, int(customers), generator(seed).spawn(1)[0])


def generator(seed: Any) -> np.random.Generator:
    return np.random.default_rng(None if seed is None else check_whole(seed, "seed", 0))


def check_whole(given: Any, name: str, least: int, most: float = np.inf) -> int:
    if (
        isinstance(given, bool)
        or not isinstance(given, int | np.integer)
        or not least <= given <= most
    ):
        limits = f"from {least} " + ("up" if most == np.inf else f"to {most:,}")
        raise InputError(f"{name} must be a whole number {limits}, not {quoted(given)}")
    return operator.index(given)
