"""Figures of an equilibrium, type by type."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from symgame.analysis.class_equilibrium import ClassEquilibrium
from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import solve
from symgame.assumptions.check import check
from symgame.equilibrium.adapter import Array
from symgame.equilibrium.baseline import with_one_queue
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.reporting import canvas, class_figures, type_ranges
from symgame.reporting.canvas import Names
from symgame.theory.forms import derive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TYPE = "type $v$"


def arrival_times(
    equilibrium: Equilibrium | Game, ax: "Axes | None" = None, *, names: Names = None
) -> "Axes":
    """T_l(v) for each queue, heavy where type v joins it, against the single queue's T(v).

    A game stands for its equilibrium at its own prices, here and in the other figures. With
    classes, this is the distribution of each one's arrival times.
    """
    result = _solved(equilibrium)
    say = canvas.labels(result.game, names)
    if isinstance(result, ClassEquilibrium):
        return class_figures.arrivals(result, ax, say)
    ax, window = canvas.axes(ax, say(_TYPE), "time before boarding"), _window(result)
    v = _types(result, window)
    own, alone = result.arrival_time(v), np.full(v.shape, np.nan)
    if result.prices:
        joins = result.probabilities(v) > 0
        for queue in range(not result.game.free_queue, len(result.shares)):
            times, look = result.arrival_time(v, queue), canvas.style(queue)
            name, used = say(f"$T_{{{queue}}}(v)$"), joins[:, queue]
            thin: dict[str, Any] = look | {
                "linewidth": 0.6,
                "label": None if used.any() else f"{name}, empty",
            }
            ax.plot(v, np.where(used, np.nan, times), **thin)
            ax.plot(v, np.where(used, times, np.nan), label=name, **look)
        # A bounded waiting cost may allow several short queues and not one long one.
        with suppress(NoAnswerError):
            alone = solve(with_one_queue(result.game), [], digits=15).arrival_time(v)
        ax.plot(v, alone, color="0.8", linewidth=3.5, zorder=1, label=say("$T(v)$, one queue"))
    else:
        ax.plot(v, own, label=say("$T(v)$"), **canvas.style(0))
    highest = np.fmax(alone, own)
    top = canvas.ceiling(np.interp(np.linspace(*window, 200), v, highest))
    paid = own[(result.queue(v) != 0) & ~np.isnan(own)]
    if paid.size and 0 < 8 * paid.max() < top < np.nanmax(highest):
        # The curve is cut off anyway, so leave the paid queues room to be seen.
        top = max(8 * paid.max(), top / 3)
    ax.set(xlim=window, ylim=(0, 1.05 * top))
    for stretch in (x for x in result.stretches if x.options == ("leave",)):
        label = None if "they leave" in ax.get_legend_handles_labels()[1] else "they leave"
        ends = np.clip([float(stretch.low), float(stretch.high)], v[0], v[-1])
        ax.axvspan(*ends, facecolor="none", edgecolor="0.8", hatch="///", linewidth=0, label=label)
    _mark_thresholds(ax, result, say)
    canvas.legend(ax)
    return ax


def joining_costs(
    equilibrium: Equilibrium | Game, ax: "Axes | None" = None, *, names: Names = None
) -> "Axes":
    """c_l(v) for each queue, and the cost of leaving, around where the cheapest one changes."""
    result = _solved(equilibrium)
    say = canvas.labels(result.game, names)
    if isinstance(result, ClassEquilibrium):
        return class_figures.costs(result, ax)
    ax, window = canvas.axes(ax, say(_TYPE), "least cost of joining"), _window(result)
    cuts = [x for x in _cuts(result) if window[0] < x < window[1]]
    if cuts:
        # The curves part slowly, so the crossings show only from close by.
        nearest = min(min(cuts) - window[0], window[1] - max(cuts))
        margin = max(0.7 * (max(cuts) - min(cuts)), nearest, 0.03 * (window[1] - window[0]))
        window = max(window[0], min(cuts) - margin), min(window[1], max(cuts) + margin)
    v, options = _types(result, window), canvas.options(result)
    costs = np.array([result.cost(v, option) for option in options])
    for option, curve in zip(options, costs, strict=True):
        if option == "leave":
            ax.plot(v, curve, label=say("$V(v)$, leaving"), color="0.8", linewidth=3.5, zorder=1)
        else:
            ax.plot(v, curve, label=say(f"$c_{{{option}}}(v)$"), **canvas.style(option))
    even = np.array([np.interp(np.linspace(*window, 200), v, curve) for curve in costs])
    least = even.min(axis=0)
    low, high = np.nanquantile(least, [0.0, 1.0])
    high = low + canvas.ceiling(least - low)
    reach = (high - low) or abs(high) or 1.0
    ax.set(
        xlim=window, ylim=(low - 0.08 * reach, min(np.nanmax(even), high + reach) + 0.08 * reach)
    )
    _mark_thresholds(ax, result, say)
    canvas.legend(ax)
    return ax


def queue_choice(
    equilibrium: Equilibrium | Game, ax: "Axes | None" = None, *, names: Names = None
) -> "Axes":
    """Each type's probabilities q_l(v) over its options, stacked."""
    result = _solved(equilibrium)
    say = canvas.labels(result.game, names)
    if isinstance(result, ClassEquilibrium):
        return class_figures.choices(result, ax)
    ax, window = canvas.axes(ax, say(_TYPE), say("probability $q_l(v)$, stacked")), _window(result)
    v = _types(result, window)
    chances = result.probabilities(v)
    for column, look in canvas.fills(result):
        below = chances[:, :column].sum(axis=1)
        ax.fill_between(v, below, below + chances[:, column], **look)
    ax.set(xlim=window, ylim=(0, 1))
    _mark_thresholds(ax, result, say)
    canvas.legend_beside(ax)
    return ax


def y_bound(game: Game | Equilibrium, ax: "Axes | None" = None, *, names: Names = None) -> "Axes":
    """y(v) of assumptions A1 and A2, and its supremum where that is proved finite."""
    game = game.game if isinstance(game, Equilibrium) else game
    require_game(game, "this figure")
    say = canvas.labels(game, names)
    v = type_ranges.types_to_draw(game, type_ranges.crowded_range(game))
    y = derive(game).y.numpy()(v)
    ax = canvas.axes(ax, say(_TYPE), say("$y(v)$"))
    ax.plot(v, y, label=say("$y(v)$"), **canvas.style(0))
    verdict = check(game)["A1.bounded"]
    top = canvas.ceiling(np.interp(np.linspace(v[0], v[-1], 200), v, y))
    if verdict:
        top = float(verdict.evidence["sup_y"])
        ax.axhline(top, label=say(rf"$\sup\, y$ = {top:.4g}"), **canvas.style(1))
    ax.set(xlim=type_ranges.drawn_support(game), ylim=(0, 1.12 * top))
    canvas.legend(ax)
    return ax


def _solved(source: Equilibrium | Game) -> Equilibrium:
    if isinstance(source, Game):
        return solve(source, digits=15)
    if not isinstance(source, Equilibrium):
        raise InputError(
            f"This figure takes the result of solve or optimize, not {type(source).__name__}."
        )
    return source


def _cuts(result: Equilibrium) -> list[float]:
    """Where one stretch gives way to the next."""
    return [float(stretch.low) for stretch in result.stretches[1:]]


def _window(result: Equilibrium) -> tuple[float, float]:
    ends = [*type_ranges.crowded_range(result.game), *_cuts(result)]
    low, high = min(ends), max(ends)
    # With no upper end, leave room for the last stretch.
    further = max([high, *(x + 0.15 * (x - low) for x in _cuts(result))])
    return low, further if float(result.game.support[1]) == np.inf else high


def _types(result: Equilibrium, window: tuple[float, float]) -> Array:
    v = type_ranges.types_to_draw(result.game, window)
    # A point on each side of a cut lets both queues' curves reach it.
    nudge = 1e-9 * (v[-1] - v[0])
    cuts = np.array(_cuts(result))
    # Types may mix on a narrow stretch only.
    mixed = [
        np.linspace(float(x.low), min(float(x.high), v[-1]), 40)
        for x in result.stretches
        if x.options[1:]
    ]
    return np.unique(np.clip(np.concatenate([v, cuts - nudge, cuts + nudge, *mixed]), v[0], v[-1]))


def _mark_thresholds(ax: "Axes", result: Equilibrium, say: Callable[[str], str]) -> None:
    left, right = ax.get_xlim()
    labelled: list[float] = []
    for cut in _cuts(result):
        ax.axvline(cut, color=canvas.GREY, linewidth=0.6, linestyle=":", zorder=1)
    for index, cut in enumerate(map(float, result.thresholds or ()), 1):
        if cut in _cuts(result) and all(
            abs(cut - other) > 0.05 * (right - left) for other in labelled
        ):
            labelled.append(cut)
            ax.annotate(
                say(f"$v_{{{index}}}$"),
                (cut, 1),
                xycoords=ax.get_xaxis_transform(),
                ha="center",
                va="bottom",
            )
