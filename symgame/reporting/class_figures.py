"""What the figures of an equilibrium show for a game with classes."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from symgame.analysis.class_equilibrium import ClassEquilibrium
from symgame.reporting import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 8
_MARKERS = "os^Dv<>"


def arrivals(result: ClassEquilibrium, ax: "Axes | None", say: Callable[[str], str]) -> "Axes":
    """The distribution of arrival times of each class, or of a few spread over them all."""
    ax = canvas.axes(ax, say("time $t$ before boarding"), "fraction yet to come")
    joining = [x for x in result.stretches if x.options != ("leave",)]
    shown = [joining[k] for k in _few(len(joining))]
    spans = [result.arrival_time(x.low, l) for x in shown for l in x.options if l != "leave"]
    marks = np.array(spans, float).ravel()
    top = 1.05 * marks[np.isfinite(marks)].max(initial=0)
    curves = [result.arrival_distribution(x.low).numpy() for x in shown]
    if np.isinf(marks).any():
        # Some wait for ever, so show when nearly all have come.
        times = np.geomspace(1e-6, 1e9, 200)
        top = max(top, *(times[np.argmax(curve(times) > 0.97)] for curve in curves))
    t = np.union1d(np.linspace(0, top or 1, 300), marks[marks < top])
    for index, (group, curve) in enumerate(zip(shown, curves, strict=True)):
        ax.plot(t, curve(t), label=_name(group.low), **canvas.style(index))
    ax.set(xlim=(0, top or 1), ylim=(0, 1.04))
    canvas.legend(ax)
    return ax


def costs(result: ClassEquilibrium, ax: "Axes | None") -> "Axes":
    ax = _by_class(result, ax, "least cost")
    groups, options = result.game.classes, canvas.options(result)
    for index, option in enumerate(options):
        own = [
            np.nan if option == "leave" and x.service_value is None else result.cost(x.name, option)
            for x in groups
        ]
        # Side by side, so that equal costs do not hide each other.
        places = np.arange(len(groups)) + 0.4 * ((index + 0.5) / len(options) - 0.5)
        look = canvas.style(index)
        look.update(linestyle="none", marker=_MARKERS[index % len(_MARKERS)])
        size = 6 if len(groups) <= _MOST_NAMES else 2
        ax.plot(places, np.array(own, float), label=canvas.called(option), markersize=size, **look)
    canvas.legend_beside(ax)
    return ax


def choices(result: ClassEquilibrium, ax: "Axes | None") -> "Axes":
    ax = _by_class(result, ax, "fraction, stacked")
    chances = np.array([result.probabilities(x.name) for x in result.game.classes], float)
    width = 0.7 if len(chances) <= _MOST_NAMES else 1
    for column, look in canvas.fills(result):
        below = chances[:, :column].sum(axis=1)
        ax.bar(np.arange(len(chances)), chances[:, column], width, below, **look)
    ax.set_ylim(0, 1)
    canvas.legend_beside(ax)
    return ax


def _by_class(result: ClassEquilibrium, ax: "Axes | None", ylabel: str) -> "Axes":
    ax, groups = canvas.axes(ax, "class", ylabel), result.game.classes
    ticks = _few(len(groups))
    names = [_name(groups[k].name) for k in ticks]
    slanted = sum(map(len, names)) > 30
    ax.set_xticks(ticks, names, rotation=30 * slanted, ha="right" if slanted else "center")
    ax.set_xlim(-0.6, len(groups) - 0.4)
    return ax


def _few(count: int) -> list[int]:
    return sorted({round(x) for x in np.linspace(0, count - 1, min(count, _MOST_NAMES))})


def _name(name: str) -> str:
    """Text that matplotlib neither takes for mathematics nor leaves out of a legend."""
    short = name if len(name) <= 24 else f"{name[:23]}…"
    return short.replace("$", r"\$").lstrip("_")
