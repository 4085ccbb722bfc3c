"""The result of `solve` and `optimize` for a game with classes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from symgame.analysis.class_arrivals import Arrival, arrival_distribution, arrivals
from symgame.analysis.class_slopes import class_sensitivity
from symgame.analysis.equilibrium import Equilibrium, Option
from symgame.analysis.sensitivity import Sensitivity
from symgame.closed_forms.formula import Formula
from symgame.equilibrium.classes.class_solution import ClassSolution
from symgame.errors import InputError
from symgame.notation.digits import Digits, Exact, Number
from symgame.notation.display import Block, Bullets, Heading, Paragraph, Table, blocks_of
from symgame.notation.latex import prose
from symgame.notation.names import quoted, suggestion

_LONGEST_FRACTION = 24
_SHOWN_DIGITS, _SHOWN_CLASSES = 6, 12


class ClassStretch(NamedTuple):
    """One class, by its name, and the options that it takes."""

    low: str
    high: str
    options: tuple[Option, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"from": self.low, "to": self.high, "options": list(self.options)}


@dataclass(frozen=True, repr=False)
class ClassEquilibrium(Equilibrium):
    """An `Equilibrium` whose methods take the name of a class in place of a type.

    With rational input and a linear rank cost its numbers are exact: each is a
    ``fractions.Fraction``. It has one stretch a class, and no thresholds.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.solve(sg.example("business-leisure"), [100])
    >>> result.shares, result.probabilities("business")
    ((5/6, 1/6), (1/3, 2/3))
    >>> result.arrival_time("leisure")
    (555/4, 15/4)
    """

    solution: ClassSolution = field(compare=False)  # type: ignore[assignment]

    def queue(self, v: Any) -> Any:
        """The queue that most of class ``v`` joins, or "leave"."""
        most = int(np.argmax(np.array(self.probabilities(v), object)))
        return "leave" if most == len(self.shares) else most

    def probabilities(self, v: Any) -> Any:
        """The fraction of class ``v`` in each queue, and then that which leaves, if any can."""
        k, options = self._index(v), len(self.shares) + self.game.can_leave
        return tuple(self.solution.settled(lambda x: x.masses[k, :options] / x.crowd.share[k]))

    def arrival_time(self, v: Any, queue: Option | None = None) -> Any:
        """How long before boarding the first and the last of class ``v`` arrive.

        That is at its main queue, or else at ``queue``. None if it leaves.
        """
        option = self._option(self.queue(v) if queue is None else queue)
        return None if option < 0 else arrivals(self.solution, [(self._index(v), option)])[0][1:]

    def arrival_distribution(self, v: Any, queue: int | None = None) -> Formula:
        """The fraction of class ``v`` that comes at most t before boarding, as a formula in t.

        It counts those who join any queue, or else only those in ``queue``.
        """
        k = self._index(v)
        used = np.flatnonzero(self.solution.choices[0][k, :-1]).tolist()
        queues = used if queue is None else [x for x in used if x == self._option(queue)]
        if not queues:
            where = "any queue" if queue is None else f"queue {queue}"
            raise InputError(f"nobody of {quoted(self.game.classes[k].name)} joins {where}")
        return arrival_distribution(self.solution, k, queues)

    def cost(self, v: Any, queue: Option | None = None) -> Any:
        """The total cost to class ``v`` of its own choice, or its least cost in ``queue``."""
        k = self._index(v)
        if queue is None:
            return self.solution.settled(lambda x: x.class_costs[k : k + 1])[0]
        if not self.solution.fine.open[k, option := self._option(queue)]:
            raise InputError(f"{quoted(v)} has no service_value, so it cannot leave")
        return self.solution.settled(lambda x: [x.costs[k, option] * x.crowd.time[k]])[0]

    def sensitivity(self, over: str | None = None) -> Sensitivity:
        """How the shares and the revenue move with each price, or with the parameter ``over``."""
        return class_sensitivity(self.solution, over)

    def _index(self, v: Any) -> int:
        names = [group.name for group in self.game.classes]
        if not isinstance(v, str) or v not in names:
            hint = suggestion(str(v), names) or f" Give a name such as {quoted(names[0])}."
            raise InputError(f"this game has no class {quoted(v)}.{hint}")
        return names.index(v)

    def _arrivals(self, count: int) -> list[list[Arrival]]:
        """Those of the first classes, in each queue that they use."""
        used = np.argwhere(self.solution.choices[0][:count, :-1]).tolist()
        found: list[list[Arrival]] = [[] for _ in self.game.classes[:count]]
        for (k, _), arrival in zip(used, arrivals(self.solution, used), strict=True):
            found[k].append(arrival)
        return found

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as text: fractions where they are exact."""
        names = [group.name for group in self.game.classes]
        classes = [
            {
                "name": name,
                "probabilities": list(map(str, self.probabilities(name))),
                "arrivals": [arrival.to_dict() for arrival in own],
            }
            for name, own in zip(names, self._arrivals(len(names)), strict=True)
        ]
        return super().to_dict() | {"exact": self.solution.exact, "classes": classes}

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Equilibrium")
        if self.prices or self.balking:
            rows = [[str(l), x] for l, x in enumerate(["0", *map(self._shown, self.prices)])]
            rows = [[*row, self._shown(x)] for row, x in zip(rows, self.shares, strict=True)]
            rows += [["leave", "", self._shown(self.balking)]] * self.game.can_leave
            yield Table(("queue", prose("price `P_l`"), "share"), rows[not self.game.free_queue :])
        header = ("class", "cost", "queue", "fraction", "first comes", "last comes")
        yield Table(header, list(self._class_rows()))
        words = "Times are before boarding."
        if (count := len(self.game.classes)) > _SHOWN_CLASSES:
            words += f" This shows {_SHOWN_CLASSES} of {count} classes; the JSON form has all."
        yield Paragraph(words)
        revenue = {"Revenue": self.revenue, "Revenue per customer": self.revenue_per_customer}
        lines = [f"{name}: {self._shown(x)}" for name, x in revenue.items() if self.prices]
        yield Bullets([*lines, f"Uniqueness: {self._uniqueness()}", f"Method: {self.method}"])
        yield from map(Paragraph, self.notes)
        if self.certificate is not None:
            yield from blocks_of(self.certificate)

    def _class_rows(self) -> Iterator[list[str]]:
        def short(number: Number) -> str:
            return self._shown(number, _SHOWN_DIGITS)

        for group, own in zip(self.game.classes, self._arrivals(_SHOWN_CLASSES), strict=False):
            chances = self.probabilities(group.name)
            rows = [[str(x.queue), *map(short, (chances[x.queue], *x[1:]))] for x in own]
            if self.game.can_leave and chances[-1]:
                rows.append(["leave", short(chances[-1]), "", ""])
            yield [group.name, short(self.cost(group.name)), *rows[0]]
            yield from (["", "", *row] for row in rows[1:])

    def _shown(self, number: Number, digits: int | None = None) -> str:
        """A fraction if it is short enough to read, or else a decimal."""
        longest = _LONGEST_FRACTION if digits is None else 2 * digits
        if isinstance(number, Exact) and len(str(number)) <= longest:
            return str(number)
        return str(Digits(number, min(digits or self.digits, self.digits)))
