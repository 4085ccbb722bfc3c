"""What every figure shares: matplotlib itself, styles, labels and legends."""

import io
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from symgame.analysis.equilibrium import Equilibrium, Option
from symgame.equilibrium.adapter import Array
from symgame.errors import InputError
from symgame.notation.display import page_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Names: TypeAlias = Mapping[str, str] | None

SIZE = (5.2, 3.3)
GREY = "0.55"
# Neighbours differ in dash and in lightness, so that colour is never needed.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#7B3294", "#B8860B")
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (4, 1, 1, 1, 1, 1)))
_HATCHES = ("", "///", "...", "\\\\\\", "xx", "--")
# More entries than this would hide the curves.
_LEGEND_ENTRIES = 9


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            "Figures need matplotlib. Install it with `pip install matplotlib`, or install "
            'symgame with its plot extra: `pip install ".[plot]"` in its checkout.'
        ) from None


def axes(ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.6,
    }


def labels(about: object, names: Names) -> Callable[[str], str]:
    """A function that puts a label into the author's letters."""
    return page_for(about, names).label


def options(result: Equilibrium) -> list[Option]:
    queues: list[Option] = [*range(not result.game.free_queue, len(result.shares))]
    return [*queues, "leave"] if result.game.can_leave else queues


def called(option: Option) -> str:
    return option if option == "leave" else f"queue {option}"


def fills(result: Equilibrium) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each option in use: its column of `probabilities`, and how to fill its area."""
    count = len(result.shares)
    for column, share in enumerate((*result.shares, result.balking)):
        look = {"edgecolor": "0.2", "linewidth": 0.3, "facecolor": "white", "label": "leave"}
        if column < count:
            shade = str(0.9 - 0.45 * column / max(1, count - 1))
            hatch = _HATCHES[column % len(_HATCHES)]
            look |= {"facecolor": shade, "hatch": hatch, "label": called(column)}
        if share:
            yield column, look


def legend(ax: "Axes", **place: Any) -> None:
    """Of what can be seen."""
    entries = zip(*ax.get_legend_handles_labels(), strict=True)
    seen = [(mark, label) for mark, label in entries if _is_in_view(mark, ax)]
    if len(seen) > _LEGEND_ENTRIES:
        seen = seen[:4] + seen[-2:]
    if seen:
        look = {"fontsize": "small", "edgecolor": "none", "handlelength": 2.5} | place
        ax.legend(*zip(*seen, strict=True), **look)


def legend_beside(ax: "Axes") -> None:
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.5)


def _is_in_view(mark: Any, ax: "Axes") -> bool:
    if mark not in ax.lines:
        return True
    with np.errstate(invalid="ignore"):
        ax.get_xlim()  # settles limits that follow the data
        points = (mark.get_transform() - ax.transAxes).transform(mark.get_xydata())
        return bool((abs(points - 0.5) <= 0.5 + 1e-9).all(axis=1).any())


def as_pdf(draw: Callable[["Axes"], object], size: tuple[float, float] = SIZE) -> bytes:
    """Draw off screen, leaving pyplot's state and the user's settings alone."""
    require_matplotlib()
    import matplotlib
    from matplotlib.figure import Figure

    out = io.BytesIO()
    settings: Any = {"font.family": "STIXGeneral", "mathtext.fontset": "stix", "pdf.fonttype": 42}
    with matplotlib.rc_context(settings | {"text.usetex": False, "font.size": 5 + size[0] * 1.2}):
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(out, format="pdf", metadata={"CreationDate": None})
    return out.getvalue()


def ceiling(curve: Array) -> float:
    """The highest value worth showing of a curve, evenly sampled, that may run off to infinity."""
    finite = curve[np.isfinite(curve)]
    if not finite.size or finite.max() <= 0:
        return 1.0
    return float(min(finite.max(), 1.6 * np.quantile(finite, 0.9)) or finite.max())
