"""Which figures a report has, and in which of its sections."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from symgame.analysis.equilibrium import Equilibrium
from symgame.notation.display import Inline
from symgame.notation.latex import prose
from symgame.pricing.queue_counts import compare
from symgame.reporting import figures
from symgame.reporting.canvas import Names
from symgame.reporting.price_figures import price_sweep
from symgame.reporting.report_result import Report
from symgame.theory.directions import directions


@dataclass(frozen=True)
class Figure:
    name: str
    section: str
    caption: Inline
    draw: Callable[[Any], object]


def figures_of(report: Report, names: Names) -> Iterator[Figure]:
    game = report.game
    if game.unvalued:
        return
    sorted_by_money = not game.classes and directions(game).money_varies
    if sorted_by_money:
        draw = partial(figures.y_bound, game, names=names)
        yield Figure("y-bound", "assumptions", prose("The function `y` of A1 and A2."), draw)
    priced = report.equilibrium is not None and report.equilibrium.prices
    result = report.equilibrium if priced else report.best or report.equilibrium
    if result is not None:
        yield from _of_equilibrium(result, result is report.best, names)
    if not game.can_pay:
        return
    swept = cache(partial(price_sweep, game))
    yield Figure(
        "revenue-price",
        "findings",
        "With one paid queue: revenue against its price.",
        lambda ax: figures.revenue_against_price(swept(), ax, names=names),
    )
    yield Figure(
        "threshold-price",
        "best",
        "With one paid queue: who pays at each price.",
        lambda ax: figures.threshold_against_price(swept(), ax, names=names),
    )
    if report.best is not None:
        # Where customers may leave, a fourth queue takes longer than all the rest of the report.
        most = max(3 if game.can_leave else 4, len(report.best.prices) + game.free_queue)
        yield Figure(
            "revenue-queues",
            "best",
            "The best revenue from each number of queues.",
            lambda ax: figures.revenue_against_queues(
                compare(game, most, digits=8), ax, names=names
            ),
        )


def _of_equilibrium(result: Equilibrium, is_best: bool, names: Names) -> Iterator[Figure]:
    at, section = (" at the best prices", "best") if is_best else ("", "equilibrium")
    several = result.prices and not result.game.classes
    heavy = " A curve is heavy over the types who join that queue." if several else ""
    draw = partial(figures.arrival_times, result, names=names)
    yield Figure("arrival-times", "findings", f"Arrival times{at}.{heavy}", draw)
    if result.prices or result.game.can_leave:
        draw = partial(figures.joining_costs, result, names=names)
        yield Figure("joining-costs", section, f"The least cost of each option{at}.", draw)
        if not result.interval:
            draw = partial(figures.queue_choice, result, names=names)
            yield Figure("queue-choice", section, f"Who takes which option{at}.", draw)
