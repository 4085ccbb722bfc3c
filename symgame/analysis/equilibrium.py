"""The result of `solve` and `optimize`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
import sympy

from symgame.analysis.sensitivity import Sensitivity, sensitivity
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.profile import Profile, Quantity
from symgame.equilibrium.solution import Solution
from symgame.errors import InputError
from symgame.evaluation.to_numpy import read_array
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import (
    Block,
    Bullets,
    Displayed,
    Heading,
    Math,
    Paragraph,
    Table,
    blocks_of,
)
from symgame.notation.exact import exact
from symgame.notation.views.csv import to_csv
from symgame.proof.verdict import Verdict

if TYPE_CHECKING:
    from symgame.assumptions.certify import Certificate


Option: TypeAlias = int | Literal["leave"]


def type_text(v: Digits) -> str:
    """A type as a model file has it."""
    return "oo" if v == np.inf else str(v)


def named(option: int) -> Option:
    return "leave" if option == LEAVE else int(option)


class Stretch(NamedTuple):
    """The types from ``low`` to ``high``, and their options: queues, and then "leave"."""

    low: Digits
    high: Digits
    options: tuple[Option, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"from": str(self.low), "to": type_text(self.high), "options": list(self.options)}


@dataclass(frozen=True, repr=False)
class Equilibrium(Displayed):
    """An equilibrium of a game at given prices. Queue 0 is free, and queue L-1 boards first.

    Numbers are ``mpmath.mpf`` values that print their correct digits. Each method takes one
    type and returns such a number, or takes an array of types and returns float64.

    Attributes
    ----------
    game
        The game that was solved.
    prices
        P_1..P_{L-1}.
    stretches
        Ranges of types, from low to high, each with its options: queues, or "leave". Where there
        are several, each type picks among them at random, with the `probabilities`.
    thresholds
        v_1..v_{L-1}, or None unless ``interval`` is true. Queue l holds the types
        between v_l and v_{l+1}; they run downwards when the money weight increases.
    shares
        The fraction of customers in each of the queues 0..L-1.
    balking
        The fraction that leaves.
    revenue, revenue_per_customer
        The sum of what customers pay, and that sum divided by N.
    interval
        Whether thresholds divide all the types among the queues, so that none mixes or leaves.
    regret
        The most that any type was found to gain by deviating.
    digits
        The significant digits that are right.
    uniqueness
        Whether this is the only equilibrium: always proved for a linear rank cost.
    method
        How it was computed.
    notes
        Anything else that a reader of these numbers should know.
    solution
        The stretches at their working precision, for symgame's own use.
    binding
        The constraints that hold with equality at prices chosen by `optimize`.
    certificate
        Proved enclosures, if ``certify=True`` asked for them; otherwise None.
    class_costs
        The cost to a customer of each class; None for a continuum of types.
    """

    game: Game
    prices: tuple[Digits, ...]
    stretches: tuple[Stretch, ...]
    thresholds: tuple[Digits, ...] | None
    shares: tuple[Digits, ...]
    balking: Digits
    revenue: Digits
    revenue_per_customer: Digits
    interval: bool
    regret: Digits
    digits: int
    uniqueness: Verdict
    method: str
    notes: tuple[str, ...]
    solution: Solution = field(compare=False)
    binding: tuple[str, ...] = ()
    certificate: "Certificate | None" = None
    class_costs: tuple[Digits, ...] | None = None

    def queue(self, v: Any) -> Any:
        """The queue that type ``v`` joins, or "leave"; if it mixes, what it does most often.

        A type exactly at a threshold is indifferent, and counts as taking the cheaper option.
        """
        types = self._types(v)
        if not isinstance(types, np.ndarray):
            return named(self._profile.queue(types))
        queues = self._profile.queues(types)
        if self.game.can_leave:
            return np.where(queues == LEAVE, np.array("leave", object), queues.astype(object))
        return queues

    def probabilities(self, v: Any) -> Any:
        """The probability that type ``v`` joins each queue, along a last axis for an array.

        In a game with a service value there is one more, that it leaves.
        """
        types = self._types(v)
        if isinstance(types, np.ndarray):
            return self._profile.probabilities(types)
        return self._profile.probability(types)

    def arrival_time(self, v: Any, queue: Option | None = None) -> Any:
        """How long before boarding type ``v`` arrives, at its own queue or else at ``queue``.

        One who leaves has no arrival time: None, or NaN in an array.
        """
        return self._quantity("arrival_time", v, queue)

    def cost(self, v: Any, queue: Option | None = None) -> Any:
        """The total cost to type ``v`` of its own choice, or its least cost in ``queue``."""
        return self._quantity("cost", v, queue)

    def sensitivity(self, over: str | None = None) -> Sensitivity:
        """How the thresholds and shares move with each price, or with the parameter ``over``."""
        return sensitivity(self.solution, over)

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self.solution)

    def _quantity(self, quantity: Quantity, v: Any, queue: Option | None) -> Any:
        types, option = self._types(v), None if queue is None else self._option(queue)
        timed = quantity == "arrival_time"
        if isinstance(types, np.ndarray):
            options = (
                self._profile.queues(types) if option is None else np.full(types.shape, option)
            )
            values = self._profile.values(quantity, types, options)
            return np.where(options == LEAVE, np.nan, values) if timed else values
        option = self._profile.queue(types) if option is None else option
        return None if timed and option == LEAVE else self._profile.value(quantity, types, option)

    def _option(self, queue: Any) -> int:
        first, last = 0 if self.game.free_queue else 1, len(self.prices)
        if isinstance(queue, str) and queue == "leave" and self.game.can_leave:
            return LEAVE
        whole = isinstance(queue, int | np.integer) and not isinstance(queue, bool)
        if whole and first <= queue <= last:
            return int(queue)
        other = ' or "leave"' if self.game.can_leave else ""
        raise InputError(
            f"queue must be a whole number from {first} to {last}{other}, not {queue!r}"
        )

    def _types(self, v: Any) -> Any:
        low, high = self.game.support
        if isinstance(v, np.ndarray | list | tuple | range):
            types = read_array(v, "the types")
            outside = types[~((types >= float(low)) & (types <= float(high)))]
            if not outside.size:
                return types
            stray = outside[0]
        elif high == sympy.oo and str(v) in ("oo", "inf", "+inf"):
            return high
        else:
            stray = exact(v, "the type")
            if low <= stray <= high:
                return stray
            # An end such as 1/3 cannot be given exactly as a float or an mpf.
            end = low if stray < low else high
            if (isinstance(v, float) or hasattr(v, "_mpf_")) and float(stray) == float(end):
                return end
            stray = v
        raise InputError(f"the type {stray} is outside the support [{low}, {high}]")

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""
        return {
            "thresholds": None
            if self.thresholds is None
            else list(map(type_text, self.thresholds)),
            "stretches": [stretch.to_dict() for stretch in self.stretches],
            "prices": list(map(str, self.prices)),
            "shares": list(map(str, self.shares)),
            "balking": str(self.balking),
            "class_costs": None if self.class_costs is None else list(map(str, self.class_costs)),
            "revenue": str(self.revenue),
            "revenue_per_customer": str(self.revenue_per_customer),
            "interval": self.interval,
            "regret": str(self.regret),
            "digits": self.digits,
            "uniqueness": self.uniqueness.to_dict(),
            "method": self.method,
            "notes": list(self.notes),
            "binding": list(self.binding),
            "certificate": None if self.certificate is None else self.certificate.to_dict(),
        }

    def to_csv(self) -> str:
        """One line a queue: its price, the threshold at which it starts, and its share.

        In a game with a service value, a last line has the share that leaves.
        """
        return to_csv(("queue", "price", "threshold", "share"), self._rows())

    def _rows(self) -> list[tuple[str, str | None, str | None, str]]:
        starts = [None, *map(type_text, self.thresholds or ())] + [None] * len(self.prices)
        prices = ["0" if self.game.free_queue else None, *map(str, self.prices)]
        rows = [(str(l), prices[l], starts[l], str(x)) for l, x in enumerate(self.shares)]
        return [*rows, ("leave", None, None, str(self.balking))] if self.game.can_leave else rows

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Equilibrium")
        price, threshold = ("price ", Math("P_l", "P_l")), ("threshold ", Math("v_l", "v_l"))
        rows = [[cell or "" for cell in row] for row in self._rows()]
        rows = rows if self.game.free_queue else rows[1:]
        if not self.prices and not self.balking:
            yield Paragraph("Everyone joins the one free queue.")
        elif self.thresholds is None:
            yield Table(("queue", price, "share"), [[*row[:2], row[3]] for row in rows])
            ranges = [(str(x.low), _listed(x.options)) for x in self.stretches]
            yield Table(("types from", "choose" if self.balking else "join queue"), ranges)
        else:
            yield Table(("queue", price, threshold, "share"), rows)
        revenue = [f"Revenue: {self.revenue}", f"Revenue per customer: {self.revenue_per_customer}"]
        binding = [f"Binding constraints: {', '.join(self.binding)}"]
        yield Bullets(
            [
                *(revenue if self.prices else ()),
                f"Regret (the most a type was found to gain by deviating): {self.regret}",
                f"Uniqueness: {self._uniqueness()}",
                f"Method: {self.method}",
                *(binding if self.binding else ()),
            ]
        )
        yield from map(Paragraph, self.notes)
        if self.certificate is not None:
            yield from blocks_of(self.certificate)

    def _uniqueness(self) -> str:
        words = {"proved": "proved", "refuted": "not guaranteed"}
        return f"{words.get(self.uniqueness.status, 'unknown')}. {self.uniqueness.reason}"


def _listed(options: tuple[Option, ...]) -> str:
    queues = [option for option in options if isinstance(option, int)]
    if len(queues) > 3 and queues[-1] - queues[0] == len(queues) - 1:
        return " or ".join(
            map(str, (f"any of {queues[0]} to {queues[-1]}", *options[len(queues) :]))
        )
    return " or ".join(map(str, options))
