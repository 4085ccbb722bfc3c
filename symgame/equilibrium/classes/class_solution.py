"""The equilibrium of classes: exact, or at two precisions that agree to the digits asked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_starts import starts
from symgame.equilibrium.classes.crowd import ZERO, Array, Crowd, crowd
from symgame.equilibrium.classes.linearising import under_rank_cost
from symgame.equilibrium.classes.pivoting import Lost, pivoted
from symgame.equilibrium.solution import GUARD, NotSettled
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits, Exact, Number
from symgame.theory.reach import ENDLESS

# What is still mere rounding with so many more digits is taken for zero.
_PATIENCE = 100


def allocate(people: Crowd, prices: Array, near: Allocation | None = None) -> Allocation:
    """The equilibrium of this crowd at P_0..P_{L-1}; ``near`` is one that is likely to be close."""
    for seed, start in enumerate(starts(people, prices, near)):
        with suppress(Lost):
            return under_rank_cost(start, partial(pivoted, seed=seed))
    endless = " Since h(1) is infinite, there may be none." if people.rank_ends[1] is None else ""
    raise NoAnswerError(f"no equilibrium was found: Newton's method does not converge.{endless}")


@dataclass(frozen=True, eq=False)
class ClassSolution:
    """``find(working, near)`` gives the equilibrium at a working precision.

    ``kept`` is the part of the working digits that what is computed from it keeps, at the least.
    """

    game: Game
    digits: int
    find: Callable[[int, Allocation | None], Allocation]
    exact_prices: bool = True
    kept: float = 0.75

    @cached_property
    def _found(self) -> list[Allocation]:
        return [self.find(self.digits + GUARD, None)]

    @property
    def fine(self) -> Allocation:
        return self._found[-1]

    @property
    def exact(self) -> bool:
        return self.exact_prices and self.fine.crowd.exact

    def _pairs(self) -> Iterator[tuple[Allocation, Allocation]]:
        """Each solution beside one with more digits, from the best pair known so far."""
        found = self._found
        if len(found) > 1:
            yield found[-2], found[-1]
        while (working := found[-1].crowd.digits) < 4 * (self.digits + _PATIENCE):
            more = working - self.digits if len(found) < 2 else max(working, _PATIENCE)
            found.append(self.find(working + more, found[-1]))
            yield found[-2], found[-1]

    def settled(self, compute: Callable[[Allocation], Iterable[Any]]) -> list[Number]:
        """Numbers that depend on the equilibrium, which is refined until they settle."""
        if self.exact:
            return [Exact(fmpq(x)) for x in compute(self.fine)]
        for coarse, fine in self._pairs():
            rough, values = (np.array(list(compute(x)), object) for x in (coarse, fine))
            good = abs(values - rough) <= abs(values) * fmpq(10) ** -(self.digits + 3)
            if coarse.crowd.digits > self.digits + _PATIENCE:
                noise = abs(values) < fmpq(10) ** -int(coarse.crowd.digits * self.kept)
                values, good = np.where(noise & ~good, ZERO, values), good | noise
            if good.all():
                return [Digits(fmpq(x), self.digits) for x in values]
        raise NotSettled(
            f"the result does not settle to {self.digits} digits, even when computed with "
            f"{self.fine.crowd.digits}"
        )

    @cached_property
    def choices(self) -> tuple[Array, Array]:
        """The options that each class takes, and those that cost it no more."""
        # A slack of mere rounding keeps the digits rising, so that a thin share is not missed.
        values = self.settled(lambda x: [*x.masses.flat, *x.slacks.flat])
        masses, slacks = np.array([x != 0 for x in values]).reshape(2, *self.fine.masses.shape)
        if min(values) < 0 or (masses & slacks).any():
            raise NotSettled("no equilibrium was found: some class would gain by deviating")
        return masses, self.fine.open & ~slacks


def solve_classes(game: Game, prices: Sequence[sympy.Expr], digits: int) -> ClassSolution:
    if not game.can_leave and crowd(game, digits + GUARD).rank_ends[1] is None:
        raise NoAnswerError(ENDLESS)
    find = partial(_at_prices, game, tuple(prices))
    return ClassSolution(game, digits, find, all(price.is_Rational for price in prices))


def _at_prices(
    game: Game, prices: Sequence[sympy.Expr], working: int, near: Allocation | None
) -> Allocation:
    people = crowd(game, working)
    return allocate(people, people.numbers([0, *prices]), near)


def class_shares(game: Game, prices: Sequence[float]) -> Array:
    """The share in each queue and then of those who leave, in floats, at P_0..P_{L-1}."""
    people = crowd(game, 2 * GUARD)
    return np.asarray(allocate(people, people.numbers(prices)).shares, float)
