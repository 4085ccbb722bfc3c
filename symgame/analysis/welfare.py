"""Who gains from paid queues: mean costs, against those of one free queue."""

from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass, fields, replace
from typing import Any, TypeAlias

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import solve
from symgame.equilibrium.gainers import gainers_and_losers
from symgame.equilibrium.means import mean_costs, resolved
from symgame.errors import NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, Table
from symgame.notation.views.csv import to_csv
from symgame.runtime.progress import progress


@dataclass(frozen=True)
class MeanCosts:
    """The mean costs of a group of customers, which is the fraction ``share`` of them all.

    ``saving`` is what the same customers would bear in one free queue, less ``total``; None if
    one free queue has no equilibrium.
    """

    share: Digits
    waiting: Digits
    rank: Digits
    money: Digits
    total: Digits
    saving: Digits | None


Ranges: TypeAlias = tuple[tuple[Digits, Digits], ...]
_COLUMNS = [field.name for field in fields(MeanCosts)]


@dataclass(frozen=True, repr=False)
class Welfare(Displayed):
    """Mean waiting cost n(v) g(t), rank cost h(F) and money cost m(v) P, and who gains.

    Attributes
    ----------
    equilibrium
        The equilibrium that is compared with one free queue.
    queues
        The mean costs in each queue; None for an empty one.
    overall, single_queue
        The mean costs of all customers, with the paid queues and without them.
    gainers, losers
        The ranges (low, high) of types that are better off, and worse off, than in one queue.
    share_gaining, share_losing
        The fractions of customers in those ranges.
    notes
        Anything else that a reader of these numbers should know.

    If one free queue has no equilibrium there is nothing to compare with: ``single_queue``, the
    savings, the ranges and their shares are None, and a note says why.
    """

    equilibrium: Equilibrium
    queues: tuple[MeanCosts | None, ...]
    overall: MeanCosts
    single_queue: MeanCosts | None = None
    gainers: Ranges | None = None
    losers: Ranges | None = None
    share_gaining: Digits | None = None
    share_losing: Digits | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""

        def text(costs: MeanCosts | None) -> dict[str, str | None] | None:
            return None if costs is None else {k: _text(x) for k, x in asdict(costs).items()}

        def listed(ranges: Ranges | None) -> list[list[str]] | None:
            return None if ranges is None else [list(map(str, ends)) for ends in ranges]

        return {
            "prices": list(map(str, self.equilibrium.prices)),
            "interval": self.equilibrium.interval,
            "queues": list(map(text, self.queues)),
            "overall": text(self.overall),
            "single_queue": text(self.single_queue),
            "gainers": listed(self.gainers),
            "losers": listed(self.losers),
            "share_gaining": _text(self.share_gaining),
            "share_losing": _text(self.share_losing),
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """One line a queue, one for all customers, and one for the single queue."""
        return to_csv(["group", *_COLUMNS], self._rows())

    def _rows(self) -> list[list[str]]:
        groups = {f"queue {l}": costs for l, costs in enumerate(self.queues)}
        groups["all queues"] = self.overall
        if self.single_queue:
            groups["single queue"] = self.single_queue
        empty = ["0.0"] + [""] * (len(_COLUMNS) - 1)
        return [
            [name, *(empty if costs is None else [_text(x) or "" for x in astuple(costs)])]
            for name, costs in groups.items()
        ]

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Mean cost to a customer")
        rows = [["", *_COLUMNS], *self._rows()]
        longest = max(len(cell) for row in rows for cell in row[1:])
        # Long numbers do not all fit side by side.
        width = 6 if longest <= 11 else 3 if longest <= 25 else 1
        for start in range(1, 7, width):
            header, *part = ([row[0], *row[start : start + width]] for row in rows)
            yield Table(header, part)
        if self.single_queue:
            yield Paragraph(
                "The saving is what the same customers bear in one free queue, less this."
            )
            yield Bullets(
                [
                    _who("better", self.gainers, self.share_gaining),
                    _who("worse", self.losers, self.share_losing),
                ]
            )
        yield from map(Paragraph, self.notes)


def _text(number: Digits | None) -> str | None:
    return None if number is None else str(number)


def _who(side: str, ranges: Ranges | None, share: Digits | None) -> str:
    if not ranges:
        return f"No type was found to be {side} off than in one queue."
    types = " and ".join(f"from {low} to {high}" for low, high in ranges)
    return f"Types {types} are {side} off than in one queue: a share {share} of customers."


def welfare(game: Game, prices: Any = None, *, digits: int = 10) -> Welfare:
    """Compare what customers bear at these prices with what they bear in one free queue.

    Parameters
    ----------
    game, prices
        As for `solve`.
    digits
        Significant digits.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.welfare(sg.example("three-queues"), digits=6)
    >>> result.single_queue.waiting, result.overall.waiting
    (2.5, 1.56201)
    """
    require_game(game, "welfare")
    equilibrium = solve(game, prices, digits=digits)
    with progress("Averaging costs"):
        solution = resolved(equilibrium.solution)
        means = mean_costs(solution, equilibrium.digits)
        stretches = gainers_and_losers(solution, equilibrium.digits)
    *queues, overall, single = (None if row is None else MeanCosts(*row) for row in means)
    (gainers, gaining), (losers, losing) = stretches
    assert overall is not None
    try:
        solve(game, [], digits=digits)
    except NoAnswerError as error:
        why = f"Nothing is compared with one free queue, because for that queue {error}."
        own = tuple(costs and replace(costs, saving=None) for costs in queues)
        return Welfare(
            equilibrium, own, replace(overall, saving=None), notes=(why, *equilibrium.notes)
        )
    compared = single, gainers, losers, gaining, losing
    return Welfare(equilibrium, tuple(queues), overall, *compared, equilibrium.notes)
