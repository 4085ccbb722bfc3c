"""What stretches are made of, as functions of the position, in floats or at a precision.

The time weight rises with a type's *position*, so positions are in the order in which types reach
any queue. Every function takes arrays, which broadcast. Costs are divided by the rank weight.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Costs, FloatCosts, Numbers, PreciseCosts
from symgame.equilibrium.bins import Bins
from symgame.equilibrium.game_terms import Term, slope
from symgame.equilibrium.probes import probes
from symgame.equilibrium.stretch_terms import has_closed_waits, is_binned, stretch_term
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.directions import directions

# The option of leaving. As an index it is a last column, after those of the queues.
LEAVE = -1


class Curves:
    """One arithmetic: ``digits`` is the working precision, or None for floats.

    ``careful`` functions are slower, keep the digits of tiny values, and take limits at the ends.
    """

    def __init__(self, game: Game, digits: int | None = None, careful: bool = False) -> None:
        self.game, self.digits, self.careful = game, digits, careful
        self.directions = directions(game)
        self.direction = sign = self.directions.arrival.sign
        self.costs: Costs = (
            FloatCosts(game, sign=sign, careful=careful)
            if digits is None
            else PreciseCosts(game, digits, sign=sign, careful=careful)
        )
        self.dtype, self.eps, self.nan = self.costs.dtype, self.costs.eps, self.costs.nan
        self.start, self.end, self.inside = self.costs.start, self.costs.end, self.costs.inside
        self.width = self.end - self.start
        self.types, self.positions = self.costs.types, self.costs.positions
        self.can_leave = game.can_leave
        self._terms: dict[str, Term] = {}

    def numbers(self, values: Numbers) -> Array:
        """Exact, float or mpmath numbers, as an array in this arithmetic."""
        return self.costs.numbers(np.ravel(np.asarray(values, object))).reshape(np.shape(values))

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.eps * 0, self.dtype)

    @remembered_property
    def plain(self) -> "Curves":
        return Curves(self.game, self.digits) if self.careful else self

    @property
    def scale(self) -> Any:
        return self.costs.scale

    @remembered_property
    def kinks(self) -> Array:
        return np.sort(self.positions(self.numbers(self.game.breakpoints)))

    @property
    def probes(self) -> Array:
        return probes(self.game)

    @remembered_property
    def linear(self) -> bool:
        """Whether the rank cost has one slope throughout."""
        return not slope(self.costs.term("rank"), 0).expr.has(*self.costs.term("rank").args)

    @remembered_property
    def by_nodes(self) -> bool:
        """Whether even one queue's wait is best found as a mixture's is.

        Its formula would be an integral with the cases of G inside the cases of G.
        """
        cased = self.game.density.has(sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs)
        return cased and not self.linear and not self.steep_front

    @remembered_property
    def bins(self) -> Bins | None:
        if not is_binned(self.game):
            return None
        rims = np.concatenate([[self.start], self.kinks, [self.end]])
        return Bins(rims, self.plain._evaluate("height", [(rims[1:] + rims[:-1]) / 2]))

    @property
    def level_end(self) -> bool:
        """Whether price buys no wait at the last type. Only then can a mixture reach it."""
        return _limit(self.game, "wait_per_price", 1) == 0

    @property
    def steep_front(self) -> bool:
        """Whether being first of all is worth any price."""
        return not self.linear and _limit(self.game, "rank", 0) == -np.inf

    @property
    def level_start(self) -> bool:
        """Whether price buys an infinite rank cost at the first type, so that it can mix."""
        return self.steep_front and _limit(self.game, "rank_per_price", 0) == np.inf

    @property
    def first_leaves(self) -> bool:
        """Whether the first types leave at any prices, though the very first may gain nothing.

        It is so if leaving costs it what the best rank does, and the wait for that is endless.
        """
        return self.can_leave and _first_leaves(self.game)

    def options(self, queues: int) -> Array:
        """What a customer may choose, when the price list is so long."""
        offered = np.arange(0 if self.game.free_queue else 1, queues)
        return np.append(LEAVE, offered) if self.can_leave else offered

    def keepers(self, queues: int) -> tuple[set[int], set[int]]:
        """Options that the first types prefer to all others at any prices; and the last types."""
        offered, top = set(self.options(queues).tolist()), {queues - 1}

        def preferred(side: int) -> set[int]:
            money = _limit(self.game, "money", side)
            lost = _limit(self.game, "leaving", side) if self.can_leave else np.inf
            kept = offered - {LEAVE} if lost == np.inf else offered
            if money == np.inf:
                return kept & {LEAVE, 0}
            if side and money == 0 and (lost == np.inf or lost > _limit(self.game, "rank", 0)):
                return kept & top
            return set() if kept == offered else kept

        first = set() if self.level_start else top if self.steep_front else preferred(0)
        return {LEAVE} if self.first_leaves else first, preferred(1)

    def money(self, at: Any) -> Array:
        return self._evaluate("money", [at])

    def time(self, at: Any) -> Array:
        return self._evaluate("time", [at])

    def unit(self, at: Any) -> Array:
        """The rank weight, by which a cost is multiplied to be in the user's units."""
        return self._evaluate("unit", [at])

    def time_slope(self, at: Any) -> Array:
        """By position."""
        return np.asarray(self._evaluate("time_slope", [at]) * self.costs.stride(at))

    def density(self, at: Any) -> Array:
        """By position."""
        if self.bins:
            return self.bins.density(at)
        return np.asarray(self._evaluate("density", [at]) * self.costs.stride(at))

    def is_empty(self, at: Array) -> Array:
        """Whether each position lies in a gap between the types that customers have."""
        empty = np.zeros(len(at), bool)
        for low, high in self._gaps:
            empty |= (low <= at) & (at <= high)
        return empty

    @remembered_property
    def _gaps(self) -> Array:
        if not self.kinks.size:
            return self.zeros(0, 2)
        rims = np.concatenate([[self.start], self.kinks, [self.end]])
        low, high = rims[:-1], rims[1:]
        empty = [self.plain.density(low + (high - low) * part) == 0 for part in (0.01, 0.43, 0.99)]
        return np.asarray(np.column_stack([low, high])[np.all(empty, axis=0)])

    def leaving(self, at: Any) -> Array:
        return self._evaluate("leaving", [at])

    def leaving_rank(self, at: Any) -> Array:
        """The rank cost of a free queue that costs the same as leaving all along a stretch."""
        return self._evaluate("leaving_rank", [at])

    def leaving_wait(self, at: Any, price: Any = None) -> Array:
        """The waiting cost in such a queue, or in one that has a price."""
        waits = self._evaluate("leaving_wait", [at])
        return np.asarray(waits + (0 if price is None else product(self.wait_per_price(at), price)))

    def rank(self, ahead: Any) -> Array:
        # Rounding may put the last customer just beyond 1.
        return self._evaluate("rank", [], [np.minimum(ahead, 1) if self.careful else ahead])

    def rank_slope(self, ahead: Any) -> Array:
        return self._evaluate("rank_slope", [], [ahead])

    def arrival_time(self, wait: Any) -> Array:
        return self._evaluate("arrival_time", [], [wait])

    def wait_per_price(self, at: Any) -> Array:
        values = self._evaluate("wait_per_price", [at])
        last = np.asarray(at == self.end)
        return np.where(last, self.eps * 0, values) if last.any() and self.level_end else values

    def rank_per_price(self, at: Any) -> Array:
        return self._evaluate("rank_per_price", [at])

    def probability(self, at: Any, price: Any, mean: Any, count: Any, rank: Any) -> Array:
        return self._evaluate(
            "mixing_probability", [at], [price, mean, count, rank, self._height(at)]
        )

    def joining_probability(self, at: Any, price: Any, rank: Any) -> Array:
        """That of a queue, in a stretch that it shares with leaving."""
        return self._evaluate("joining_probability", [at], [price, rank, self._height(at)])

    def _height(self, at: Any) -> Any:
        """The density, for the formulas that leave a histogram's to the table."""
        return self.bins.density(at) if self.bins else 1

    def mass(self, low: Any, high: Any) -> Array:
        """The share of customers between two positions; negative if these are out of order."""
        low, high = self._arrays(low, high)
        first, last = self._arrays(np.minimum(low, high), np.maximum(low, high))
        sign = _order(low, high)
        if self.bins:
            return np.asarray(
                self.bins.mass(first.ravel(), last.ravel()).reshape(sign.shape) * sign
            )
        masses = self._where(sign != 0, "mass", [first, last])
        # Far out in a tail, the difference of two values of G is all rounding.
        lost = (sign != 0) & ~(masses > self.eps * 2**20)
        if lost.any() and not self.careful:
            masses[lost] = self._evaluate("summed_mass", [first[lost], last[lost]])
        return np.asarray(masses * sign)

    def wait(self, at: Any, first: Any, last: Any, ahead: Any) -> Array:
        """How much longer ``at`` waits than ``last``, in a queue that all from ``first`` on join.

        ``ahead`` is the rank of ``first``.
        """
        at, first, last, ahead = self._arrays(at, first, last, 0 if self.linear else ahead)
        sign = _order(at, last)
        places = [np.minimum(at, last), np.minimum(first, last), np.maximum(at, last)]
        if self.bins and self.linear:
            return np.asarray(self.bins.integral(self._even_wait, places[0], places[2]) * sign)
        endless = self.steep_front & (sign > 0) & (at == first) & (ahead == 0)
        name = "wait" if self.careful or has_closed_waits(self.game) else "wait_by_parts"
        if name == "wait_by_parts":
            ahead = ahead + self.mass(places.pop(1), places[0])
        waits = self._where((sign != 0) & ~endless, name, places, [ahead]) * sign
        return np.where(endless, self.eps * np.inf, waits)

    def _even_wait(self, low: Array, high: Array) -> Array:
        return self._evaluate("even_wait", [low, high])

    def _arrays(self, *values: Any) -> Sequence[Array]:
        return np.broadcast_arrays(*(np.asarray(x, self.dtype) for x in values))

    def _where(
        self, wanted: Array, name: str, places: Sequence[Array], rest: Sequence[Array] = ()
    ) -> Array:
        values = self.zeros(*wanted.shape)
        if wanted.any():
            given = ([np.asarray(x, self.dtype)[wanted] for x in xs] for xs in (places, rest))
            values[wanted] = self._evaluate(name, *given)
        return values

    def _evaluate(self, name: str, places: Sequence[Any], rest: Sequence[Any] = ()) -> Array:
        if name not in self._terms:
            self._terms[name] = stretch_term(self.game, name)
        return self.costs.evaluate(self._terms[name], places, rest)


@remembered(32)
def float_curves(game: Game, careful: bool = False) -> Curves:
    return Curves(game, None, careful)


@remembered(512)
def _limit(game: Game, name: str, side: int) -> float:
    """The value at the first position or the last, or at a rank; nan if it cannot be found."""
    curves = Curves(game, 15, careful=True)
    at = curves.numbers([side]) if name == "rank" else np.array([(curves.start, curves.end)[side]])
    try:
        return float(
            getattr(curves, name)(at)[0] if name == "rank" else curves._evaluate(name, [at])[0]
        )
    except NoAnswerError:
        return np.nan


@remembered(64)
def _first_leaves(game: Game) -> bool:
    if _limit(game, "time", 0) != 0 or _limit(game, "leaving", 0) != _limit(game, "rank", 0):
        return False
    curves = Curves(game, 15, careful=True)
    start, end = np.array([[curves.start], [curves.start + curves.width / 2]])
    endless = curves.wait(start, start, end, 0)[0] == np.inf
    return bool(endless and not curves.steep_front and _limit(game, "leaving_wait", 0) < np.inf)


def product(factor: Any, other: Any) -> Array:
    """A product in which an exact zero outweighs an infinity, as it does in every cost."""
    return np.where((factor == 0) | (other == 0), 0, factor * other)


def quotient(top: Any, bottom: Any) -> Array:
    """A quotient that is nan, and no error, where the bottom is zero."""
    return np.asarray(top / np.where(bottom == 0, np.nan, bottom))


def is_finite(values: Any) -> Array:
    return np.asarray(abs(values) < np.inf)


def _order(low: Array, high: Array) -> Array:
    return np.asarray(np.asarray(low < high, int) - np.asarray(low > high, int))
