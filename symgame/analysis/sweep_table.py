"""The result of `sweep`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from symgame.analysis.equilibrium import type_text
from symgame.analysis.sweep_costs import Burden
from symgame.equilibrium.adapter import Array
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, Table
from symgame.notation.names import unused
from symgame.notation.views.csv import to_csv
from symgame.runtime.effort import remembered_property

_DIGITS = 9
_SHOWN_DIGITS, _SHOWN_ROWS, _SHOWN_QUEUES = 6, 21, 3


@dataclass(frozen=True)
class Mark:
    """A clause changes between the swept values ``after`` and ``by``.

    ``status`` is what it becomes: "holds" or "fails". ``proved`` is False where the verdicts on
    either side were computed in floats.
    """

    clause: str
    status: str
    after: float
    by: float
    proved: bool

    def __str__(self) -> str:
        change = "starts to hold" if self.status == "holds" else "stops holding"
        basis = "proved" if self.proved else "computed in floats"
        return f"{self.clause} {change} between {self.after:.12g} and {self.by:.12g} ({basis})."


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Displayed):
    """Equilibria as one price or parameter moves: read-only arrays, one row a value.

    Attributes
    ----------
    over, values
        What was varied, and its values.
    swept_price
        The number of the price that was varied; None for a parameter.
    prices, thresholds
        P_1..P_{L-1} and v_1..v_{L-1}. Thresholds are NaN unless the row is an interval one.
    shares, balking, revenue, revenue_per_customer
        As in `Equilibrium`; NaN where the row was not solved.
    interval
        Whether the row is an equilibrium whose queues are intervals.
    kind
        "intervals", "mixed", "balking" if some leave, else "classes" in a game with those; or
        "no answer".
    reasons
        Why each row has no numbers; empty text where it has them.
    error
        An estimate of the absolute error of the row's shares. Rows are right to about
        ten significant digits.
    assumptions
        For each clause of A1 to A3, each row's "holds", "fails" or "unknown". A1 and A2 are
        proved; A3 is computed in floats.
    marks
        Where each clause starts or stops holding, in the order of the rows.
    notes
        Why rows have no answer, and anything else that a reader should know.
    """

    over: str
    swept_price: int | None
    values: Array
    prices: Array
    thresholds: Array
    shares: Array
    balking: Array
    revenue: Array
    revenue_per_customer: Array
    interval: Array
    kind: Array
    reasons: tuple[str, ...]
    error: Array
    assumptions: Mapping[str, Array]
    marks: tuple[Mark, ...]
    notes: tuple[str, ...]
    _game: Game
    _burdens: tuple[tuple[Array, Burden], ...]

    def __post_init__(self) -> None:
        for array in (*vars(self).values(), *self.assumptions.values()):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    @remembered_property
    def mean_cost(self) -> Array:
        """The mean cost of waiting, rank and leaving, worked out when it is first read."""
        costs = np.full(len(self.values), np.nan)
        for places, burden in self._burdens:
            costs[places] = burden.mean_costs()
        costs.flags.writeable = False
        return costs

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings and null for no number."""
        marks = [asdict(x) | {"after": repr(x.after), "by": repr(x.by)} for x in self.marks]
        rows = [self._row(index, _DIGITS) for index in range(len(self.values))]
        for row, cost in zip(rows, self.mean_cost.tolist(), strict=True):
            row["mean_cost"] = None if np.isnan(cost) else type_text(Digits(cost, _DIGITS))
        return {"over": self.over, "rows": rows, "marks": marks, "notes": list(self.notes)}

    def to_csv(self) -> str:
        """One line a value, with only the digits that are right."""
        header = [self.over, "kind", *self._names(), "revenue", "revenue_per_customer"]
        lines = (
            [
                *(row["value"], row["kind"]),
                *self._cells(row),
                *(row["revenue"], row["revenue_per_customer"], *row["assumptions"].values()),
                *(row["mean_cost"], row["reason"]),
            ]
            for row in self.to_dict()["rows"]
        )
        return to_csv([*header, *self.assumptions, "mean_cost", "reason"], lines)

    @property
    def _ends(self) -> int:
        """How many thresholds are shown: classes have none."""
        return 0 if self._game.classes else int(self.prices.shape[1])

    def _names(self) -> list[str]:
        queues = range(self.shares.shape[1])
        names = [*(f"v_{l}" for l in queues[1 : self._ends + 1]), *(f"share_{l}" for l in queues)]
        return [unused(name, {self.over}) for name in names + ["balking"] * self._game.can_leave]

    def _cells(self, row: dict[str, Any]) -> list[str | None]:
        """What stands under the `_names`."""
        count, left = self.prices.shape[1], [row["balking"]] * self._game.can_leave
        return [
            *(row["thresholds"] or [None] * self._ends),
            *(row["shares"] or [None] * (count + 1)),
            *left,
        ]

    def _row(self, index: int, digits: int) -> dict[str, Any]:
        interval, shares = bool(self.interval[index]), self.shares[index]
        solved = not np.isnan(shares[0])

        def text(value: float) -> str | None:
            return type_text(Digits(float(value), digits)) if solved else None

        mean, total = self.revenue_per_customer[index], self.revenue[index]
        prices = self.prices[index]
        return {
            "value": repr(float(self.values[index])),
            "kind": str(self.kind[index]),
            "interval": interval,
            "prices": None if np.isnan(prices).any() else list(map(repr, prices.tolist())),
            "thresholds": list(map(text, self.thresholds[index])) if interval else None,
            "shares": list(map(text, shares)) if solved else None,
            "balking": text(self.balking[index]),
            "revenue": text(total),
            "revenue_per_customer": text(mean),
            "assumptions": {name: str(found[index]) for name, found in self.assumptions.items()},
            "reason": self.reasons[index],
        }

    def _blocks(self) -> Iterator[Block]:
        yield Heading(f"Equilibria as {self.over} moves")
        count, queues = len(self.values), self.shares.shape[1]
        shown = np.unique(np.linspace(0, count - 1, _SHOWN_ROWS).round().astype(int))
        narrow = queues <= _SHOWN_QUEUES
        lines = []
        for index in shown.tolist():
            row = self._row(index, _SHOWN_DIGITS)
            numbers = [cell or "" for cell in self._cells(row)]
            failed = {name[:2] for name, found in row["assumptions"].items() if found == "fails"}
            lines.append(
                [
                    *(f"{self.values[index]:.10g}", row["kind"], *(numbers if narrow else ())),
                    row["revenue_per_customer"] or "",
                    *([" ".join(sorted(failed))] if self.assumptions else ()),
                ]
            )
        names = self._names() if narrow else ()
        judged = ["fails"] if self.assumptions else []
        yield Table([self.over, "kind", *names, "revenue/N", *judged], lines)
        if len(shown) < count or not narrow:
            part = f"{len(shown)} of {count} rows" if len(shown) < count else "some columns"
            yield Paragraph(f"This shows {part}; the CSV and JSON forms have everything.")
        if self.marks:
            yield Bullets(list(map(str, self.marks)))
        yield from map(Paragraph, self.notes)
