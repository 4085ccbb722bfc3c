"""Figures of how the equilibrium answers to prices and to the number of queues."""

from typing import TYPE_CHECKING

import numpy as np
import sympy

from symgame.analysis.solve import solve
from symgame.analysis.sweep_table import Sweep
from symgame.analysis.sweeps import sweep
from symgame.equilibrium.classes.class_solution import class_shares
from symgame.equilibrium.hunt import estimate
from symgame.errors import InputError
from symgame.model.game import Game, require_game
from symgame.notation.latex import latex
from symgame.pricing.queue_counts import Comparison, compare
from symgame.reporting import canvas
from symgame.reporting.canvas import Names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REVENUE = "revenue per customer $R/N$"
_HARDLY_ANYONE, _SLIVER = 0.01, 0.015


def threshold_against_price(
    source: Sweep | Game, ax: "Axes | None" = None, *, label: str | None = None, names: Names = None
) -> "Axes":
    """The thresholds along a `sweep`, with a gap wherever queues are not intervals.

    If they never are, it draws the shares. A game stands for a sweep of the price of one paid
    queue. Further calls on the same ``ax`` add curves in other styles, and ``label`` names them.
    """
    swept = _swept(source)
    say, divided = canvas.labels(swept, names), swept.interval.any()
    ax = canvas.axes(ax, say(_varied(swept)), "threshold" if divided else "share")
    if divided:
        curves = {say(f"$v_{{{l}}}$"): x for l, x in enumerate(swept.thresholds.T, 1)}
    else:
        curves = {canvas.called(l): x for l, x in enumerate(swept.shares.T)}
        curves = {name: x for name, x in (curves | {"leave": swept.balking}).items() if any(x > 0)}
    for name, curve in curves.items():
        name += f", {label}" if label else ""
        ax.plot(swept.values, curve, label=name, **canvas.style(len(ax.lines)))
    return _finished(ax, swept)


def revenue_against_price(
    source: Sweep | Game, ax: "Axes | None" = None, *, label: str | None = None, names: Names = None
) -> "Axes":
    """Revenue per customer along a `sweep`. Arguments as for `threshold_against_price`."""
    swept = _swept(source)
    say = canvas.labels(swept, names)
    ax = canvas.axes(ax, say(_varied(swept)), say(_REVENUE))
    ax.plot(swept.values, swept.revenue_per_customer, label=label, **canvas.style(len(ax.lines)))
    ax.update_datalim([(swept.values[0], 0)])
    return _finished(ax, swept)


def revenue_against_queues(
    source: Comparison | Game, ax: "Axes | None" = None, *, names: Names = None
) -> "Axes":
    """The best revenue from each number of queues; a game stands for `compare` up to 5."""
    if not isinstance(source, Comparison | Game):
        raise InputError(f"This figure takes the result of compare, not {type(source).__name__}.")
    table = compare(source, 5, digits=8) if isinstance(source, Game) else source
    say, free = canvas.labels(table, names), int(table.game.free_queue)
    ax = canvas.axes(ax, say("number of queues $L$"), say(f"best {_REVENUE}"))
    # One free queue earns nothing.
    counts = [1] * free + [row.queues for row in table.rows]
    best = [np.nan if row.equilibrium is None else row.revenue_per_customer for row in table.rows]
    curve = np.array([0] * free + best, float)
    ax.plot(counts, curve, marker="o", label=say("$L$ queues"), **canvas.style(0))
    if table.grades is not None and np.isfinite(float(table.grades)):
        ax.axhline(float(table.grades), label="continuum of grades", **canvas.style(1))
    for row in table.rows:
        if row.equilibrium is None:
            ax.annotate("no\nanswer", (row.queues, 0), ha="center", va="bottom", size="small")
    ax.set_xticks(counts[:: 1 + len(counts) // 15])
    ax.set_xlim(0.7, counts[-1] + 0.4)
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    canvas.legend(ax)
    return ax


def price_sweep(game: Game, count: int = 120) -> Sweep:
    """One paid queue, at prices up to a little past the one at which hardly anyone pays."""
    require_game(game, "this figure", classes=True)
    if not game.can_pay:
        raise InputError("This figure is about prices, so the model needs a money_weight.")
    # The share that pays falls with the price. Find where it is small, over many powers of ten.
    low, high, price = 1e-30, 1e30, 1.0
    while high > 1.02 * low:
        low, high = (price, high) if _paying(game, price) > _HARDLY_ANYONE else (low, price)
        price = np.clip(np.sqrt(low * high), price / 10, price * 10)
    top = 1.25 * high
    return sweep(game, "P1", np.linspace(top / count, top, count), prices=[top])


def _paying(game: Game, price: float) -> float:
    if game.classes:
        return float(class_shares(game, [0, price])[1])
    found = estimate(game, np.array([0, price]))
    if found is None:
        # Prices do not depend on g, and a bounded g would refuse the shares out of its reach.
        return float(solve(game.replace(waiting="t"), [price], digits=3).shares[1])
    return float(found.shares[0, 1])


def _swept(source: Sweep | Game) -> Sweep:
    if isinstance(source, Game):
        return price_sweep(source)
    if not isinstance(source, Sweep):
        raise InputError(f"This figure takes the result of sweep, not {type(source).__name__}.")
    return source


def _varied(swept: Sweep) -> str:
    if swept.swept_price is None:
        return f"${latex(sympy.Symbol(swept.over))}$"
    return f"price $P_{{{swept.swept_price}}}$"


def _finished(ax: "Axes", swept: Sweep) -> "Axes":
    """Shade where the queues are not intervals, and add the legend."""
    # A sliver would be hidden by an axis, and leave its legend entry without a mark.
    if _SLIVER < np.mean(~swept.interval) < 1:
        name = "some mix or leave" if any(swept.balking > 0) else "queues are not intervals"
        # Each value stands for the stretch halfway to its neighbours.
        padded = np.pad(swept.values, 1, mode="edge")
        ax.fill_between(
            np.repeat((padded[:-1] + padded[1:]) / 2, 2)[1:-1],
            0,
            1,
            where=list(np.repeat(~swept.interval, 2)),
            transform=ax.get_xaxis_transform(),
            color="0.88",
            label=None if name in ax.get_legend_handles_labels()[1] else name,
        )
    ax.margins(x=0)
    canvas.legend(ax)
    return ax
