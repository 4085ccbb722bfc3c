"""The paper's four figures and two tables, recomputed, as files."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.analysis.solve import solve
from symgame.analysis.sweeps import sweep
from symgame.notation.display import Table
from symgame.notation.views.tex import to_tex
from symgame.paper.catalog import example
from symgame.reporting import canvas, figures


def reproduction_files(price_table: Table, revenue_table: Table) -> dict[str, bytes]:
    three = solve(example("three-queues"), digits=15)
    prices = np.linspace(1, 150, 150)
    sweeps = {
        rf"$\delta = {delta}$": sweep(example("two-queues").replace(delta=delta), "P1", prices)
        for delta in ("0", "0.01")
    }

    def arrival_times(ax: Any) -> None:
        # The paper starts at type 10, since earlier types dwarf the rest.
        top = 1.05 * float(solve(three.game, [], digits=15).arrival_time(10))
        figures.arrival_times(three, ax).set(xlim=(10, 20), ylim=(0, top))

    def for_each_delta(figure: Callable[..., object]) -> Callable[[Any], object]:
        return lambda ax: [figure(swept, ax, label=label) for label, swept in sweeps.items()]

    drawings = {
        "figure-1-arrival-times.pdf": arrival_times,
        "figure-2-joining-costs.pdf": lambda ax: figures.joining_costs(three, ax),
        "figure-3-threshold.pdf": for_each_delta(figures.threshold_against_price),
        "figure-4-revenue.pdf": for_each_delta(figures.revenue_against_price),
    }
    tables = {"table-1-prices.tex": price_table, "table-2-revenue.tex": revenue_table}
    return {name: canvas.as_pdf(draw) for name, draw in drawings.items()} | {
        name: f"{to_tex([table])}\n".encode() for name, table in tables.items()
    }
