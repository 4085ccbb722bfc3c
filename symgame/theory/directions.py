"""Which way the weights run. Nothing else asks whether they rise or fall with the type.

The paper has a rising time weight and a falling money weight, so that both axes run from A to B.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import sympy as sp

from symgame.model.game import Game

Item = TypeVar("Item")


@dataclass(frozen=True)
class Axis:
    """The types from ``start`` to ``end``, along which the *position* ``sign * v`` rises."""

    sign: int
    start: sp.Expr
    end: sp.Expr

    @classmethod
    def over(cls, low: sp.Expr, high: sp.Expr, sign: int) -> "Axis":
        return cls(sign, *(low, high)[::sign])

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.start, self.end

    @property
    def leaders(self) -> str:
        """The types at the start, in a word."""
        return "low" if self.sign > 0 else "high"

    def ordered(self, items: Iterable[Item]) -> tuple[Item, ...]:
        """What is listed from low types to high, listed along this axis; and the other way."""
        return tuple(items)[:: self.sign]

    def precedes(self, one: sp.Expr, other: sp.Expr) -> sp.Basic:
        return one < other if self.sign > 0 else one > other


@dataclass(frozen=True)
class Directions:
    """The two orders of the types.

    Attributes
    ----------
    arrival
        From the first to arrive, who minds waiting least, to the last.
    queues
        From v_0, who minds money most and takes the free queue, to v_L. If money weighs the same
        for all, it is those who mind waiting most who pay.
    money_varies
        Whether there is a money weight that rises or falls.
    """

    arrival: Axis
    queues: Axis
    money_varies: bool

    @classmethod
    def of(cls, low: sp.Expr, high: sp.Expr, time: int, money: int) -> "Directions":
        """``time`` and ``money`` are 1 for a weight that rises, -1 if it falls, 0 if neither."""
        return cls(Axis.over(low, high, time), Axis.over(low, high, -money or time), bool(money))

    @property
    def aligned(self) -> bool:
        """Whether money matters least to those who mind waiting most."""
        return self.arrival == self.queues

    def by_arrival(self, items: Iterable[Item]) -> tuple[Item, ...]:
        """What is listed from v_0 to v_L, in the order of arrival; and the other way."""
        return self.arrival.ordered(self.queues.ordered(items))


def directions(game: Game) -> Directions:
    """The ends are the symbols A and B."""
    return Directions.of(game.A, game.B, game.time_direction, game.money_direction)
