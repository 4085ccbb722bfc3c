"""The classes of a game as rational numbers, and what each pays wherever the others are.

Classes reach any queue in the order of their *patience* u = w/n, and those with the same
patience form a *level*. With F[j] the share ahead of the last customer of level j, each class of
that level pays, in units of its time weight,

    (m/n) P + Y[j],    Y[j] = Y[j + 1] + (u[j] - u[j + 1]) h(F[j]).

Arrays run over classes or levels, and then over the options: the queues, and last leaving.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import pairwise
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from flint import fmpq
from numpy.typing import NDArray

from symgame.evaluation.derivative import derivative
from symgame.evaluation.to_ball import sign
from symgame.evaluation.to_mpmath import raw_mpmath, to_mpmath
from symgame.model.game import Game
from symgame.notation.bounded import substitute
from symgame.notation.rationals import rational
from symgame.runtime.effort import remembered
from symgame.theory.class_theorems import class_weights

Array: TypeAlias = NDArray[Any]
ZERO, ONE = fmpq(0), fmpq(1)


@dataclass(frozen=True, eq=False)
class Crowd:
    """Irrational numbers are rounded to ``digits``; ``exact`` says that there was none.

    ``fee`` is m/n, and ``leaving`` is V/n, for the classes that ``may_leave``. ``steps`` are the
    falls in patience from each level to the next, and the last is that to 0.
    """

    game: Game
    digits: int
    exact: bool
    level: Array
    share: Array
    time: Array
    fee: Array
    leaving: Array
    may_leave: Array
    steps: Array
    rank: sp.Expr

    @cached_property
    def patience(self) -> Array:
        return np.cumsum(self.steps[::-1])[::-1]

    @cached_property
    def linear(self) -> bool:
        return not derivative(self.rank, self.game.F).has(self.game.F)

    def open(self, queues: int) -> Array:
        """The options that each class has."""
        allowed = np.ones((len(self.share), queues + 1), bool)
        allowed[:, 0], allowed[:, -1] = self.game.free_queue, self.may_leave
        return allowed

    def ranks(self, masses: Array) -> Array:
        """The share of all customers ahead in each queue: before any level, and after each."""
        joined = np.full((len(self.steps) + 1, masses.shape[1] - 1), ZERO)
        k, queue = np.nonzero(masses[:, :-1] != 0)
        np.add.at(joined, (self.level[k] + 1, queue), masses[k, queue])
        joined[0, :-1] = np.cumsum(joined.sum(axis=0)[:0:-1])[::-1]
        return np.cumsum(joined, axis=0)

    def burdens(self, rank_costs: Array) -> Array:
        """Y for each level and queue, from h(F) after each level."""
        return np.cumsum((self.steps[:, None] * rank_costs)[::-1], axis=0)[::-1]

    def costs(self, prices: Array, burdens: Array) -> Array:
        """Each class's cost of each option, over its time weight."""
        joining = self.fee[:, None] * prices + burdens[self.level]
        return np.column_stack([joining, self.leaving])

    def number(self, value: Any) -> fmpq:
        """A SymPy constant or an mpmath number, as a rational."""
        return _number(value, self.digits)

    def numbers(self, values: Iterable[Any]) -> Array:
        return np.array([self.number(value) for value in values], object)

    @cached_property
    def context(self) -> Any:
        context = mpmath.MPContext()
        context.dps = self.digits
        return context

    def real(self, value: fmpq) -> Any:
        return self.context.mpf(int(value.p)) / int(value.q)

    def __getstate__(self) -> dict[str, Any]:
        # Compiled formulas cannot be pickled.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _rank_and_slope(self) -> Any:
        F = self.game.F
        return raw_mpmath([self.rank, derivative(self.rank, F)], [F], self.context)

    def rank_and_slope(self, ahead: fmpq) -> list[fmpq | None]:
        """h and h' there; None for one that is not finite."""
        values = self._rank_and_slope(self.real(ahead))
        return [self.number(x) if self.context.isfinite(x) else None for x in values]

    @cached_property
    def rank_ends(self) -> tuple[fmpq | None, fmpq | None]:
        """h(0) and h(1); None for one that is infinite."""
        if self.linear:
            start, slope = self.numbers(_line(self.rank, self.game.F))
            return start, start + slope
        return self.rank_and_slope(ZERO)[0], self.rank_and_slope(ONE)[0]


@remembered(64)
def crowd(game: Game, digits: int) -> Crowd:
    return with_values(game, game.values, digits)


def with_values(game: Game, values: Mapping[sp.Symbol, sp.Expr], digits: int) -> Crowd:
    """The crowd at these values of the game's parameters."""

    def put(exprs: Iterable[sp.Expr]) -> list[sp.Expr]:
        return [substitute(x, values) if x.free_symbols else x for x in exprs]

    terms = class_weights(game)
    shares, time = put(x.share for x in game.classes), put(x.time * x.unit for x in terms)
    patience, fees = put(1 / x.time for x in terms), put(x.money / x.time for x in terms)
    leaving = put((x.leaving or sp.S.Zero) / x.time for x in terms)
    (rank,) = put([terms[0].rank])

    def later(a: int, b: int) -> int:
        return _sign(patience[b] - patience[a])

    order = sorted(range(len(terms)), key=cmp_to_key(later))
    falls = [patience[a] - patience[b] for a, b in pairwise(order)] + [patience[order[-1]]]
    parted = np.array([_sign(fall) != 0 for fall in falls])
    level = np.empty(len(order), int)
    level[order] = np.cumsum(parted) - parted
    steps = [fall for fall, parts in zip(falls, parted, strict=True) if parts]

    columns = shares, time, fees, leaving, steps
    numbers = [*(x for column in columns for x in column), *_line(rank, game.F), values[game.N]]
    share, weight, fee, lost, fall = (np.array([_number(x, digits) for x in xs]) for xs in columns)
    may_leave = np.array([x.leaving is not None for x in terms])
    exact = all(x.is_Rational for x in numbers)
    return Crowd(
        game, digits, exact, level, share / share.sum(), weight, fee, lost, may_leave, fall, rank
    )


def _line(rank: sp.Expr, ahead: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """h(0) and h', which are numbers if h is linear."""
    slope = derivative(rank, ahead)
    return (rank if slope.has(ahead) else rank.xreplace({ahead: sp.S.Zero})), slope


def _sign(difference: sp.Expr) -> int:
    return int(sp.sign(difference)) if difference.is_Rational else sign(difference) or 0


def _number(value: Any, digits: int) -> fmpq:
    if isinstance(value, sp.Expr) and not value.is_Rational:
        value = to_mpmath(value, (), digits)()
    value = rational(value)
    return fmpq(value.p, value.q)
