"""Figures whose horizontal axis is the type v."""

from typing import TYPE_CHECKING

import numpy as np

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import solve
from symgame.assumptions.check import check
from symgame.equilibrium.adapter import Array
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.reporting import canvas
from symgame.theory.forms import derive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TYPE = "type $v$"
_HATCHES = ("", "///", "...", "\\\\\\", "xx", "--")


def arrival_times(equilibrium: Equilibrium | Game, ax: "Axes | None" = None) -> "Axes":
    """T_l(v) for each queue, heavy where type v joins it, against the single queue's T(v).

    A game stands for its equilibrium at its own prices, here and in the other figures.
    """
    result = _solved(equilibrium)
    ax = canvas.axes(ax, _TYPE, "time before boarding")
    window = _window(result)
    v = _types(result, window)
    single = derive(result.game).arrival_time.numpy()
    try:
        alone = single(v)
    except NoAnswerError:
        # A bounded waiting cost may allow several short queues and not one long one.
        alone = np.full(v.shape, np.nan)
    if result.prices:
        joins = result.probabilities(v) > 0
        for queue in range(len(result.shares)):
            times, look = result.arrival_time(v, queue), canvas.style(queue)
            ax.plot(v, np.where(joins[:, queue], np.nan, times), **look)[0].set_linewidth(0.6)
            label = f"$T_{{{queue}}}(v)$" + ("" if result.shares[queue] else ", empty")
            ax.plot(v, np.where(joins[:, queue], times, np.nan), label=label, **look)
        ax.plot(v, alone, color="0.8", linewidth=3.5, zorder=1, label="$T(v)$, one queue")
    else:
        ax.plot(v, alone, label="$T(v)$", **canvas.style(0))
    highest = np.fmax(alone, result.arrival_time(v))
    top = canvas.ceiling(np.interp(np.linspace(*window, 200), v, highest))
    paid = result.arrival_time(v)[result.queue(v) > 0]
    if paid.size and 0 < 8 * paid.max() < top < np.nanmax(highest):
        # The curve is cut off anyway, so leave the paid queues room to be seen.
        top = max(8 * paid.max(), top / 3)
    ax.set(xlim=window, ylim=(0, 1.05 * top))
    _mark_thresholds(ax, result)
    canvas.legend(ax)
    return ax


def joining_costs(equilibrium: Equilibrium | Game, ax: "Axes | None" = None) -> "Axes":
    """c_l(v) for each queue, around the thresholds at which the cheapest one changes."""
    result = _solved(equilibrium)
    ax = canvas.axes(ax, _TYPE, "least cost of joining")
    window = _window(result)
    cuts = [x for x in _cuts(result) if window[0] < x < window[1]]
    if cuts:
        # The curves part slowly, so the crossings show only from close by.
        nearest = min(min(cuts) - window[0], window[1] - max(cuts))
        margin = max(0.7 * (max(cuts) - min(cuts)), nearest, 0.03 * (window[1] - window[0]))
        window = max(window[0], min(cuts) - margin), min(window[1], max(cuts) + margin)
    v = _types(result, window)
    costs = np.array([result.cost(v, queue) for queue in range(len(result.shares))])
    for queue, curve in enumerate(costs):
        ax.plot(v, curve, label=f"$c_{{{queue}}}(v)$", **canvas.style(queue))
    even = np.array([np.interp(np.linspace(*window, 200), v, curve) for curve in costs])
    least = even.min(axis=0)
    low, high = np.nanquantile(least, [0.0, 1.0])
    high = low + canvas.ceiling(least - low)
    reach = (high - low) or abs(high) or 1.0
    ax.set(
        xlim=window, ylim=(low - 0.08 * reach, min(np.nanmax(even), high + reach) + 0.08 * reach)
    )
    _mark_thresholds(ax, result)
    canvas.legend(ax)
    return ax


def queue_choice(equilibrium: Equilibrium | Game, ax: "Axes | None" = None) -> "Axes":
    """Each type's probabilities q_l(v) over the queues, stacked."""
    result = _solved(equilibrium)
    ax = canvas.axes(ax, _TYPE, "probability $q_l(v)$, stacked")
    window = _window(result)
    v = _types(result, window)
    count = len(result.shares)
    tops = np.cumsum(result.probabilities(v), axis=1)
    for queue in range(count):
        ax.fill_between(
            v,
            tops[:, queue - 1] if queue else 0,
            tops[:, queue],
            facecolor=str(0.97 - 0.5 * queue / max(1, count - 1)),
            hatch=_HATCHES[queue % len(_HATCHES)],
            edgecolor="0.2",
            linewidth=0.3,
            label=f"queue {queue}",
        )
    ax.set(xlim=window, ylim=(0, 1))
    _mark_thresholds(ax, result)
    if count <= 12:
        ax.legend(fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def y_bound(game: Game | Equilibrium, ax: "Axes | None" = None) -> "Axes":
    """y(v) of assumptions A1 and A2, and its supremum where that is proved finite."""
    game = game.game if isinstance(game, Equilibrium) else game
    require_game(game, "this figure")
    v = canvas.types_to_draw(game, canvas.crowded_range(game))
    y = derive(game).y.numpy()(v)
    ax = canvas.axes(ax, _TYPE, "$y(v)$")
    ax.plot(v, y, label="$y(v)$", **canvas.style(0))
    verdict = check(game, [])["A1.bounded"]
    top = canvas.ceiling(np.interp(np.linspace(v[0], v[-1], 200), v, y))
    if verdict:
        top = float(verdict.evidence["sup_y"])
        ax.axhline(top, label=rf"$\sup\, y = {top:.4g}$", **canvas.style(1))
    ax.set(xlim=canvas.support(game), ylim=(0, 1.12 * top))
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
    ends = [*canvas.crowded_range(result.game), *_cuts(result)]
    return min(ends), max(ends)


def _types(result: Equilibrium, window: tuple[float, float]) -> Array:
    v = canvas.types_to_draw(result.game, window)
    # A point on each side of a cut lets both queues' curves reach it.
    nudge = 1e-9 * (v[-1] - v[0])
    cuts = np.array(_cuts(result))
    # Types may mix on a narrow stretch only.
    mixed = [
        np.linspace(float(x.low), float(x.high), 40) for x in result.stretches if x.options[1:]
    ]
    return np.unique(np.clip(np.concatenate([v, cuts - nudge, cuts + nudge, *mixed]), v[0], v[-1]))


def _mark_thresholds(ax: "Axes", result: Equilibrium) -> None:
    left, right = ax.get_xlim()
    labelled: list[float] = []
    for cut in _cuts(result):
        ax.axvline(cut, color=canvas.GREY, linewidth=0.6, linestyle=":", zorder=1)
    for index, cut in enumerate(map(float, result.thresholds or ()), 1):
        if cut in _cuts(result) and all(
            abs(cut - other) > 0.035 * (right - left) for other in labelled
        ):
            labelled.append(cut)
            ax.annotate(
                f"$v_{{{index}}}$",
                (cut, 1),
                xycoords=ax.get_xaxis_transform(),
                ha="center",
                va="bottom",
            )
