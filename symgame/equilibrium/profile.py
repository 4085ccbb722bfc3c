"""Each type's probabilities over the options, its arrival time and its cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves, float_curves, product
from symgame.equilibrium.jumps import jumps
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.solution import GUARD, Solution, settled
from symgame.equilibrium.spells import Layout
from symgame.notation.digits import Digits
from symgame.notation.exact import exact

Quantity: TypeAlias = Literal["arrival_time", "waiting_cost", "rank", "cost"]
# Nearer than this to the end of a stretch, the rounding of that end spoils a float.
_NEAR = 1e-6


@dataclass(frozen=True)
class Profile:
    """A type is an exact number in the support, or an array of floats.

    Costs are in the user's units, but for ``waiting_cost``, which is g(T).
    """

    solution: Solution

    def queue(self, v: sympy.Expr) -> int:
        options = self._layout.options[self._place(v)[0]]
        if len(options) == 1:
            return options[0]
        chances = self.probability(v)
        return max(options, key=lambda option: float(chances[option]))

    def queues(self, v: Array) -> Array:
        stretch = self._stretches(v)
        queues = np.array(self._layout.option[self._layout.first[stretch]])
        mixing = self._layout.sizes[stretch] > 1
        queues[mixing] = self._columns[self.probabilities(v[mixing]).argmax(axis=-1)]
        return queues

    def probability(self, v: sympy.Expr) -> tuple[Digits, ...]:
        stretch, bound = self._place(v)
        options, digits = self._layout.options[stretch], self.solution.digits

        def compute(lineup: Lineup) -> Sequence[Any]:
            at = _position(lineup, v, bound)
            return list(_careful(lineup).probabilities(np.zeros(1, int), stretch, at)[0])

        chances = settled(self.solution, compute) if len(options) > 1 else [Digits(1, digits)]
        known = dict(zip(options, chances, strict=True))
        return tuple(known.get(l, Digits(0, digits)) for l in self._columns.tolist())

    @np.errstate(all="ignore")
    def probabilities(self, v: Array) -> Array:
        chances = np.zeros((v.size, len(self._columns)))
        at, stretches = self._floats.curves.positions(v.ravel()), self._stretches(v).ravel()
        for stretch in np.unique(stretches).tolist():
            mine = np.flatnonzero(stretches == stretch)
            found = self._floats.probabilities(mine * 0, stretch, at[mine])
            chances[np.ix_(mine, self._layout.options[stretch])] = np.clip(found, 0, 1)
        return chances.reshape(*v.shape, chances.shape[1])

    def value(self, quantity: Quantity, v: sympy.Expr, queue: int) -> Digits:
        stretch, bound = self._place(v)
        return self._value(quantity, queue, stretch, v, bound)

    def first_arrival(self, quantity: Quantity, queue: int) -> Digits:
        """The value for the type that reaches an occupied ``queue`` before all others."""
        stretch = int(self._layout.stretch[np.argmax(self._layout.option == queue)])
        return self._value(quantity, queue, stretch, None, stretch)

    @np.errstate(all="ignore")
    def values(self, quantity: Quantity, v: Array, queue: Array) -> Array:
        lineup, count = self._floats, len(self.solution.prices) + 2
        at, result = lineup.curves.positions(v), np.zeros(v.shape)
        groups = self._stretches(v) * count + queue - LEAVE
        near = self._near_bounds(at)
        for group in np.unique(groups[~near]).tolist():
            mine, (stretch, option) = (groups == group) & ~near, divmod(group, count)
            option += LEAVE
            if option in (LEAVE, *self._layout.options[stretch]):
                result[mine] = _read(quantity, lineup, stretch, option, at[mine])
            elif quantity == "cost":
                rank, wait = (self._resting(x, stretch, option) for x in ("rank", "waiting_cost"))
                rank_cost = lineup.curves.rank(np.array(rank))
                paid = lineup.total(at[mine], lineup.prices[0, option], rank_cost, wait)
                result[mine] = _in_own_units(lineup, paid, at[mine])
            else:
                result[mine] = self._resting(quantity, stretch, option)
        ends = {float(end): end for end in self.solution.game.support}
        pairs, index = np.unique(np.array([v[near], queue[near]]), axis=1, return_inverse=True)
        exactly = [self.value(quantity, ends.get(x, exact(x)), int(l)) for x, l in pairs.T]
        result[near] = np.array(exactly, float)[index.ravel()]
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (self.solution,)

    @property
    def _layout(self) -> Layout:
        return self.solution.fine.layout

    @cached_property
    def _columns(self) -> Array:
        """The option of each probability: every queue, and then leaving if that is allowed."""
        queues = np.arange(len(self.solution.prices) + 1)
        return np.append(queues, LEAVE) if self.solution.game.can_leave else queues

    @cached_property
    def _owners(self) -> Array:
        """The stretch of the type at each bound: the cheaper, unless a jump says which is best."""
        lineup, layout = self.solution.fine, self._layout
        cheapest = layout.option[layout.first[:-1]]
        later, found = cheapest[1:] < cheapest[:-1], jumps(lineup.curves)
        for bound, jump in np.argwhere(found.near(lineup.bounds[0, 1:-1])):
            before, on = lineup.curves.leaving(np.array([found.before[jump], found.at[jump]]))
            later[bound] = abs(on - before) * 2 > abs(found.rise[jump])
        return np.concatenate([[0], np.arange(len(later)) + later, [len(later)]])

    @cached_property
    def _floats(self) -> Lineup:
        return self.solution.fine.converted(float_curves(self.solution.game, careful=True))

    def _resting(self, quantity: Quantity, stretch: int, option: int) -> Any:
        """A rank or a wait over a stretch that does not use the option, where it is constant."""
        return np.float64(self._value(quantity, option, stretch, None, stretch + 1))

    def _value(
        self, quantity: Quantity, queue: int, stretch: int, v: sympy.Expr | None, bound: int | None
    ) -> Digits:
        def compute(lineup: Lineup) -> Sequence[Any]:
            at = _position(lineup, v, bound)
            return list(_read(quantity, _careful(lineup), stretch, queue, at))

        return settled(self.solution, compute)[0]

    def _near_bounds(self, at: Array) -> Array:
        inner = self._floats.bounds[0, 1:-1]
        lows, highs = inner - abs(inner) * _NEAR, inner + abs(inner) * _NEAR
        return np.asarray(np.searchsorted(lows, at, "right") > np.searchsorted(highs, at))

    def _stretches(self, v: Array) -> Array:
        curves, bounds = self._floats.curves, self._floats.bounds[0]
        at = curves.positions(v)
        before, after = (np.searchsorted(bounds[1:-1], at, side) for side in ("left", "right"))
        stretch = np.where(before < after, self._owners[after], before)
        # An end is in the outer stretch even if floats cannot tell that stretch's bounds apart.
        return np.select([at == curves.start, at == curves.end], [0, len(bounds) - 2], stretch)

    def _place(self, v: sympy.Expr) -> tuple[int, int | None]:
        """The stretch of a type, and the bound that it is, if any."""
        solution, options = self.solution, self._layout.options
        game, direction = solution.game, solution.fine.curves.direction
        first, last = game.support[::direction]
        if v in (first, last):
            return (0, 0) if v == first else (len(options) - 1, len(options))
        while True:
            fine, coarse = solution.fine.bounds[0], solution.coarse.bounds[0]
            (at,) = _position(solution.fine, v, None)
            blur = abs(fine - coarse) + abs(fine) * solution.coarse.curves.eps
            close = np.flatnonzero(abs(fine - at) <= blur)
            if not close.size:
                return int((fine < at).sum()) - 1, None
            bound = int(close[0])
            # A type with many digits is itself a reason to compute with more.
            written = len(str(v)) if v.is_Rational else 0
            returned = v == exact(self.solution.ends[bound])
            if returned or solution.digits > solution.limit(self.solution.digits + written, 100):
                return int(self._owners[bound]), bound
            solution = solution.refined(2 * solution.digits + GUARD)


@lru_cache(maxsize=8)
def _careful(lineup: Lineup) -> Lineup:
    return lineup.converted(Curves(lineup.curves.game, lineup.curves.digits, careful=True))


def _position(lineup: Lineup, v: sympy.Expr | None, bound: int | None) -> Array:
    if bound is not None:
        return lineup.bounds[0, bound : bound + 1]
    return lineup.curves.positions(lineup.curves.numbers([v]))


def _read(quantity: Quantity, lineup: Lineup, stretch: int, option: int, at: Array) -> Array:
    readers: dict[str, Callable[..., Array]] = {"rank": lineup.rank, "cost": lineup.cost}
    keys = [np.full(len(at), x) for x in (0, stretch, option)]
    values = readers.get(quantity, lineup.wait)(*keys, at)
    if quantity == "arrival_time":
        finite = (values > 0) & (values < np.inf)
        values[finite] = lineup.curves.arrival_time(values[finite])
    return _in_own_units(lineup, values, at) if quantity == "cost" else values


def _in_own_units(lineup: Lineup, costs: Array, at: Array) -> Array:
    return costs if lineup.curves.game.rank_weight == 1 else product(costs, lineup.curves.unit(at))
