"""An equilibrium together with what a few types do in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from symgame.analysis.equilibrium import Equilibrium, Option
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Math, Table, blocks_of
from symgame.notation.views.csv import to_csv
from symgame.reporting.type_ranges import drawn_support

_KEYS = ("type", "queue", "arrival_time", "cost")


@dataclass(frozen=True, repr=False)
class WithTypes(Displayed):
    equilibrium: Equilibrium
    types: Sequence[str]
    digits: int

    @property
    def game(self) -> Game:
        return self.equilibrium.game

    def to_dict(self) -> dict[str, Any]:
        rows = [dict(zip(_KEYS, row, strict=True)) for row in self._rows()]
        return self.equilibrium.to_dict() | {"types": rows}

    def to_csv(self) -> str:
        return to_csv(_KEYS, [(v, str(queue), *rest) for v, queue, *rest in self._rows()])

    def _blocks(self) -> Iterator[Block]:
        yield from blocks_of(self.equilibrium)
        queue = (
            "queue"
            if all(len(x.options) == 1 for x in self.equilibrium.stretches)
            else "likeliest queue"
        )
        rows = [
            [v, str(option), time or ("" if option == "leave" else "unknown"), cost or "unknown"]
            for v, option, time, cost in self._rows()
        ]
        yield Table((("type ", Math("v", "v")), queue, "time before boarding", "cost"), rows)

    def _rows(self) -> Iterator[tuple[str, Option, str | None, str | None]]:
        result = self.equilibrium
        for v in self.types:
            yield v, result.queue(v), self._text(result.arrival_time, v), self._text(result.cost, v)

    def _text(self, quantity: Callable[[str], Digits | None], v: str) -> str | None:
        try:
            value = quantity(v)
        except NoAnswerError:
            return None
        return None if value is None else str(Digits(value, min(value.digits, self.digits)))


def with_some_types(result: Equilibrium) -> Displayed:
    """Five types across the support, rounded so that each row is about the type printed."""
    if result.game.classes:
        return result
    low, high = result.game.support
    if high == sympy.oo:
        high = sympy.Rational(f"{drawn_support(result.game)[1] - float(low):.1g}") + low
    digits = 6 + max(0, int(sympy.log(max(abs(low), abs(high)) / (high - low), 10).evalf()))
    types = [(low + (high - low) * tenths / 10).evalf(digits + 5) for tenths in (1, 3, 5, 7, 9)]
    return WithTypes(result, [str(Digits(v, digits)) for v in types], 12)
