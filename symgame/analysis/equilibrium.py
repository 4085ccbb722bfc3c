"""The result of `solve` and `optimize`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symgame.analysis.sensitivity import Sensitivity, sensitivity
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


class Stretch(NamedTuple):
    """The types from ``low`` to ``high``, and the queues that they join."""

    low: Digits
    high: Digits
    options: tuple[int, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"from": str(self.low), "to": str(self.high), "options": list(self.options)}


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
        Ranges of types, from low to high, each with the queues that it joins. Where there are
        several, each type picks among them at random, with the `probabilities`.
    thresholds
        v_1..v_{L-1}, or None when the queues are not intervals. Queue l holds the types
        between v_l and v_{l+1}; they run downwards when the money weight increases.
    shares
        The fraction of customers in each of the queues 0..L-1.
    revenue, revenue_per_customer
        The sum of what customers pay, and that sum divided by N.
    interval
        Whether each queue is an interval of types.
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
    """

    game: Game
    prices: tuple[Digits, ...]
    stretches: tuple[Stretch, ...]
    thresholds: tuple[Digits, ...] | None
    shares: tuple[Digits, ...]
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

    def queue(self, v: Any) -> Any:
        """The queue that type ``v`` joins; if it mixes, the one it joins most often.

        A type exactly at a threshold is indifferent, and counts as joining the cheaper queue.
        """
        types = self._types(v)
        if isinstance(types, np.ndarray):
            return self._profile.queues(types)
        return self._profile.queue(types)

    def probabilities(self, v: Any) -> Any:
        """The probability that type ``v`` joins each queue, along a last axis for an array."""
        types = self._types(v)
        if isinstance(types, np.ndarray):
            return self._profile.probabilities(types)
        return self._profile.probability(types)

    def arrival_time(self, v: Any, queue: int | None = None) -> Any:
        """How long before boarding type ``v`` arrives, at its own queue or else at ``queue``."""
        return self._quantity("arrival_time", v, queue)

    def cost(self, v: Any, queue: int | None = None) -> Any:
        """The total cost to type ``v`` of its own queue, or its least cost in ``queue``."""
        return self._quantity("cost", v, queue)

    def sensitivity(self, over: str | None = None) -> Sensitivity:
        """How the thresholds and shares move with each price, or with the parameter ``over``."""
        return sensitivity(self.solution, over)

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self.solution)

    def _quantity(self, quantity: Quantity, v: Any, queue: int | None) -> Any:
        types, count = self._types(v), len(self.shares)
        whole = isinstance(queue, int | np.integer) and not isinstance(queue, bool)
        if queue is not None and not (whole and 0 <= queue < count):
            raise InputError(f"queue must be a whole number from 0 to {count - 1}, not {queue!r}")
        if isinstance(types, np.ndarray):
            queues = self._profile.queues(types) if queue is None else np.full(types.shape, queue)
            return self._profile.values(quantity, types, queues)
        chosen = self._profile.queue(types) if queue is None else int(queue)
        return self._profile.value(quantity, types, chosen)

    def _types(self, v: Any) -> Any:
        low, high = (self.game.values[end] for end in (self.game.A, self.game.B))
        if isinstance(v, np.ndarray | list | tuple | range):
            types = read_array(v, "the types")
            outside = types[~((types >= float(low)) & (types <= float(high)))]
            if not outside.size:
                return types
            stray = outside[0]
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
            "thresholds": None if self.thresholds is None else list(map(str, self.thresholds)),
            "stretches": [stretch.to_dict() for stretch in self.stretches],
            "prices": list(map(str, self.prices)),
            "shares": list(map(str, self.shares)),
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
        """One line a queue: its price, the threshold at which it starts, and its share."""
        return to_csv(("queue", "price", "threshold", "share"), self._rows())

    def _rows(self) -> list[tuple[str, str, str | None, str]]:
        starts = [None, *map(str, self.thresholds or ())] + [None] * len(self.prices)
        prices = ["0", *map(str, self.prices)]
        return [(str(l), prices[l], starts[l], str(x)) for l, x in enumerate(self.shares)]

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Equilibrium")
        price, threshold = ("price ", Math("P_l", "P_l")), ("threshold ", Math("v_l", "v_l"))
        rows = [[cell or "" for cell in row] for row in self._rows()]
        if not self.prices:
            yield Paragraph("Everyone joins the one free queue.")
        elif self.thresholds is None:
            yield Table(("queue", price, "share"), [[*row[:2], row[3]] for row in rows])
            ranges = [(str(x.low), _listed(x.options)) for x in self.stretches]
            yield Table(("types from", "join queue"), ranges)
        elif self.digits <= 30:
            yield Table(("queue", price, threshold, "share"), rows)
        else:
            # Long numbers do not fit side by side.
            yield Table(("queue", price), [row[:2] for row in rows[1:]])
            yield Table(("queue", threshold), [row[::2] for row in rows[1:]])
            yield Table(("queue", "share"), [row[::3] for row in rows])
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


def _listed(options: tuple[int, ...]) -> str:
    if len(options) > 3 and options[-1] - options[0] == len(options) - 1:
        return f"any of {options[0]} to {options[-1]}"
    return " or ".join(map(str, options))
