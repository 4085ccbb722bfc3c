"""Who gains from paid queues: mean costs, against those of one free queue."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from symgame.analysis.class_equilibrium import ClassEquilibrium
from symgame.analysis.class_welfare import ClassAccounts
from symgame.analysis.equilibrium import Equilibrium, type_text
from symgame.analysis.solve import solve
from symgame.equilibrium.averages import BURDEN, parts, require_finite
from symgame.equilibrium.baseline import SingleQueue, with_one_queue
from symgame.equilibrium.gainers import gainers_and_losers
from symgame.equilibrium.least_cost import least_cost
from symgame.equilibrium.means import Row, mean_costs, resolved
from symgame.equilibrium.solution import Solution
from symgame.errors import NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, Table
from symgame.notation.rationals import rational
from symgame.notation.views.csv import to_csv
from symgame.runtime.progress import progress


@dataclass(frozen=True, repr=False)
class MeanCosts:
    """The mean costs of a group of customers, which is the fraction ``share`` of them all.

    ``saving`` is what the same customers would bear in one free queue, less ``total``; None if
    there is nothing to compare with. ``leaving`` is the service value that those who leave lose;
    None in a game where nobody can.
    """

    share: Digits
    waiting: Digits
    rank: Digits
    money: Digits
    total: Digits
    saving: Digits | None
    leaving: Digits | None = None

    def columns(self) -> dict[str, Digits | None]:
        """The fields that its game has, with the parts of the total before the total."""
        found = asdict(self)
        last = {name: found.pop(name) for name in ("total", "saving")}
        return {name: x for name, x in found.items() if x is not None} | last

    def __repr__(self) -> str:
        return f"MeanCosts({', '.join(f'{name}={x}' for name, x in self.columns().items())})"


_MOST_NAMES = 8
Ranges: TypeAlias = tuple[tuple[Digits, Digits], ...]


@dataclass(frozen=True, repr=False)
class Welfare(Displayed):
    """Mean waiting cost n(v) g(t), rank cost w(v) h(F) and money cost m(v) P, and who gains.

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
        For a class, both ends are its name.
    share_gaining, share_losing
        The fractions of customers in those ranges.
    leavers
        The mean costs of those who leave; None if nobody does.
    least_cost
        The least mean cost that a planner could reach, who lets nobody wait and chooses who is
        served and in what order.
    price_of_anarchy
        The mean cost of waiting, rank and leaving, divided by ``least_cost``; payments are
        transfers. None unless that is known and positive.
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
    leavers: MeanCosts | None = None
    least_cost: Digits | None = None
    price_of_anarchy: Digits | None = None

    @property
    def game(self) -> Game:
        return self.equilibrium.game

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""

        def text(costs: MeanCosts | None) -> dict[str, str | None] | None:
            return None if costs is None else {k: _text(x) for k, x in costs.columns().items()}

        def listed(ranges: Ranges | None) -> list[list[str]] | None:
            return None if ranges is None else [list(map(type_text, ends)) for ends in ranges]

        return {
            "prices": list(map(str, self.equilibrium.prices)),
            "interval": self.equilibrium.interval,
            "queues": list(map(text, self.queues)),
            "leavers": text(self.leavers),
            "overall": text(self.overall),
            "single_queue": text(self.single_queue),
            "gainers": listed(self.gainers),
            "losers": listed(self.losers),
            "share_gaining": _text(self.share_gaining),
            "share_losing": _text(self.share_losing),
            "least_cost": _text(self.least_cost),
            "price_of_anarchy": _text(self.price_of_anarchy),
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """One line an option, one for all customers, and one for the single queue."""
        return to_csv(["group", *self.overall.columns()], self._rows())

    def _rows(self) -> list[list[str]]:
        groups = {f"queue {l}": costs for l, costs in enumerate(self.queues)}
        game = self.game
        if not game.free_queue:
            del groups["queue 0"]
        groups |= {"leave": self.leavers} if game.can_leave else {}
        groups["everyone" if game.can_leave else "all queues"] = self.overall
        if self.single_queue:
            groups["single queue"] = self.single_queue
        empty = ["0.0"] + [""] * (len(self.overall.columns()) - 1)
        return [
            [
                name,
                *(empty if costs is None else [_text(x) or "" for x in costs.columns().values()]),
            ]
            for name, costs in groups.items()
        ]

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Mean cost to a customer")
        yield Table(["", *self.overall.columns()], self._rows())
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
        if self.price_of_anarchy is not None:
            yield Paragraph(
                f"Price of anarchy: {self.price_of_anarchy}. That is the mean cost without "
                f"payments, over the least that a planner could reach, {self.least_cost}."
            )
        yield from map(Paragraph, self.notes)


def _text(number: Digits | None) -> str | None:
    return None if number is None else str(number)


def _who(side: str, ranges: Ranges | None, share: Digits | None) -> str:
    if not ranges:
        return f"No type was found to be {side} off than in one queue."
    if isinstance(ranges[0][0], str):
        names = ", ".join(str(name) for name, _ in ranges[:_MOST_NAMES])
        who = f"The customers of {names}{' and more' * (len(ranges) > _MOST_NAMES)}"
    else:
        who = "Types " + " and ".join(f"from {low} to {type_text(high)}" for low, high in ranges)
    return f"{who} are {side} off than in one queue: a share {share} of customers."


def welfare(game: Game, prices: Any = None, *, digits: int = 10) -> Welfare:
    """Compare what customers bear at these prices with what they bear in one free queue.

    Those who may leave the paid queues may leave that one too.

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
    require_game(game, "welfare", classes=True)
    equilibrium = solve(game, prices, digits=digits)
    with progress("Averaging costs"), np.errstate(all="ignore"):
        if isinstance(equilibrium, ClassEquilibrium):
            return _of(equilibrium, ClassAccounts(equilibrium.solution))
        return _of(equilibrium, _Accounts(resolved(equilibrium.solution), equilibrium.digits))


class _Accounts:
    """The numbers behind `welfare`, for a continuum of types."""

    def __init__(self, solution: Solution, digits: int) -> None:
        self.solution, self.digits, self.single = solution, digits, SingleQueue(solution.game)
        require_finite(solution.fine, parts(solution.fine, *BURDEN, "money"))

    def require_finite(self, alone: Equilibrium) -> None:
        require_finite(alone.solution.fine, parts(alone.solution.fine, *BURDEN))

    def means(self, compared: bool) -> list[Row | None]:
        return mean_costs(self.solution, self.single if compared else None, self.digits)

    def gainers_and_losers(self) -> Any:
        return gainers_and_losers(self.solution, self.single, self.digits)

    def least_cost(self) -> Digits:
        return least_cost(self.solution, self.digits)


def _of(equilibrium: Equilibrium, accounts: _Accounts | ClassAccounts) -> Welfare:
    game, notes, compared = equilibrium.game, equilibrium.notes, True
    try:
        accounts.require_finite(solve(with_one_queue(game), [], digits=equilibrium.digits))
    except NoAnswerError as error:
        notes = f"Nothing is compared with one free queue, because for that queue {error}.", *notes
        compared = False

    def costs(row: Row | None) -> MeanCosts | None:
        if row is None:
            return None
        share, waiting, rank, money, total, saving, lost = row
        own = share, waiting, rank, money, total
        return MeanCosts(*own, saving if compared else None, lost if game.can_leave else None)

    *queues, leavers, overall, in_one = map(costs, accounts.means(compared))
    assert overall is not None
    result = Welfare(equilibrium, tuple(queues), overall, notes=notes, leavers=leavers)
    if compared:
        (gainers, gaining), (losers, losing) = accounts.gainers_and_losers()
        result = replace(result, single_queue=in_one, gainers=gainers, losers=losers)
        result = replace(result, share_gaining=gaining, share_losing=losing)
    try:
        return _judged(result, accounts.least_cost())
    except NoAnswerError as error:
        return replace(result, notes=(*result.notes, f"No price of anarchy is given: {error}."))


def _judged(result: Welfare, least: Digits) -> Welfare:
    """With the price of anarchy, or a note on why there is none."""
    if not least > 0:
        why = "There is no price of anarchy, since the least possible cost is not positive."
        return replace(result, least_cost=least, notes=(*result.notes, why))
    overall = result.overall
    borne = sum(map(rational, (overall.waiting, overall.rank, overall.leaving or 0)))
    ratio = Digits(borne / rational(least), result.equilibrium.digits)
    return replace(result, least_cost=least, price_of_anarchy=ratio)
