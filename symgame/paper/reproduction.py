"""The paper's tables and quoted numbers, beside recomputed ones."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from symgame.analysis.equilibrium import Equilibrium
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, Table, plain
from symgame.notation.views.csv import to_csv
from symgame.paper.printed_numbers import PRICED_POPULATION
from symgame.paper.recomputed.examples import example_items
from symgame.paper.recomputed.items import Item
from symgame.paper.recomputed.redrawn import reproduction_files
from symgame.paper.recomputed.scope import scope_items
from symgame.paper.recomputed.tables import find_optima, price_table, revenue_table, table_items
from symgame.reporting.canvas import require_matplotlib
from symgame.reporting.output_files import writable_folder, write_all
from symgame.runtime.progress import progress


@dataclass(frozen=True, repr=False)
class Reproduction(Displayed):
    """The paper's numbers, recomputed. Revenue is per customer, with epsilon = 1.

    Attributes
    ----------
    price_table, revenue_table
        Tables 1 and 2, printed beside recomputed, each with a ``header`` and ``rows``.
    optima
        The `Equilibrium` behind each entry, as ``optima["U[0,150]"][4]``.
    items
        Each statement checked: ``key``, ``where``, ``subject``, ``printed``, ``recomputed``,
        ``agrees`` and ``explanation``. Indexing the result by a key gives that item.
    files
        What was written.
    """

    price_table: Table
    revenue_table: Table
    optima: Mapping[str, Mapping[int, Equilibrium]]
    items: tuple[Item, ...]
    files: tuple[Path, ...]

    def __getitem__(self, key: str) -> Item:
        return {item.key: item for item in self.items}[key]

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""
        optima = [
            {"types": population, "queues": queues}
            | {key: best.to_dict()[key] for key in ("thresholds", "prices", "revenue_per_customer")}
            for population, row in self.optima.items()
            for queues, best in row.items()
        ]
        return {
            "price_table": _plain_table(self.price_table),
            "revenue_table": _plain_table(self.revenue_table),
            "optima": optima,
            "items": [asdict(item) for item in self.items],
            "files": list(map(str, self.files)),
        }

    def to_csv(self) -> str:
        """One line for each statement checked."""
        rows = [asdict(item) | {"agrees": str(item.agrees).lower()} for item in self.items]
        return to_csv(list(rows[0]), [list(row.values()) for row in rows])

    def _blocks(self) -> Iterator[Block]:
        agreed = sum(item.agrees for item in self.items)
        yield Heading("The paper's numbers, recomputed")
        yield Paragraph(
            f"{agreed} of {len(self.items)} statements agree to the printed digits. Revenue is per"
            " customer, with epsilon = 1. Best prices are those under A2 and A3; that they are"
            " global maxima rests on a grid search."
        )
        yield Heading(f"Table 1: best prices for {PRICED_POPULATION}, with delta = 1/(B - A)")
        yield self.price_table
        yield Heading("Table 2: best revenue")
        yield self.revenue_table
        yield Heading("Statement by statement")
        explained = [item for item in self.items if item.explanation]
        marks = {item.key: f" [{number}]" for number, item in enumerate(explained, 1)}
        rows = [
            [
                f"{item.where}: {item.subject}",
                item.printed,
                item.recomputed,
                ("agrees" if item.agrees else "differs") + marks.get(item.key, ""),
            ]
            for item in self.items
        ]
        yield Table(("statement", "printed", "recomputed", ""), rows)
        yield Heading("Explanations")
        yield Bullets([f"{marks[item.key].strip()} {item.explanation}" for item in explained])
        if self.files:
            yield Heading("Files written")
            yield Bullets(list(map(str, self.files)))


def reproduce(out: str | os.PathLike[str] | None = None) -> Reproduction:
    """Recompute both tables of the paper and every number that its text quotes.

    Nothing is stored but the printed values. Where one differs from the recomputed value, the
    explanation quotes further computations that account for the difference. The folder ``out``,
    if given, gets the paper's four figures as PDF and its two tables as LaTeX.
    """
    folder = None if out is None else writable_folder(out)
    if folder is not None:
        require_matplotlib()
    with progress("Recomputing the paper's numbers"):
        optima = find_optima()
        items = (*table_items(optima), *example_items(), *scope_items(optima))
        tables = price_table(optima), revenue_table(optima)
        files = () if folder is None else write_all(folder, reproduction_files(*tables))
    return Reproduction(*tables, optima.fitted, items, files)


def _plain_table(table: Table) -> dict[str, Any]:
    rows = [list(map(plain, row)) for row in table.rows]
    return {"header": list(map(plain, table.header)), "rows": rows}
