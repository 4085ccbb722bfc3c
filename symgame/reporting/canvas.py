"""What every figure shares: matplotlib itself, line styles, and the types to draw."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.errors import InputError
from symgame.model.game import Game
from symgame.theory.forms import derive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (5.2, 3.3)
GREY = "0.55"
# Neighbours differ in dash and in lightness, so that colour is never needed.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#7B3294", "#B8860B")
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (4, 1, 1, 1, 1, 1)))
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


def legend(ax: "Axes") -> None:
    handles, labels = ax.get_legend_handles_labels()
    if len(handles) > _LEGEND_ENTRIES:
        handles, labels = handles[:4] + handles[-2:], labels[:4] + labels[-2:]
    if handles:
        ax.legend(handles, labels, fontsize="small", edgecolor="none", handlelength=3)


def as_pdf(draw: Callable[["Axes"], object]) -> bytes:
    """Draw off screen, leaving pyplot's state and the user's settings alone."""
    require_matplotlib()
    import matplotlib
    from matplotlib.figure import Figure

    out = io.BytesIO()
    settings: Any = {"font.family": "STIXGeneral", "mathtext.fontset": "stix", "pdf.fonttype": 42}
    with matplotlib.rc_context(settings | {"text.usetex": False, "font.size": 11}):
        figure = Figure(figsize=SIZE, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(out, format="pdf", metadata={"CreationDate": None})
    return out.getvalue()


def support(game: Game) -> tuple[float, float]:
    return float(game.values[game.A]), float(game.values[game.B])


def quantiles(game: Game, levels: Any) -> Array:
    """The types below which these fractions of customers lie, to the accuracy of a drawing."""
    cdf, levels = derive(game).cdf.numpy(), np.asarray(levels, dtype=float)
    low, high = (np.full(levels.shape, end) for end in support(game))
    for _ in range(30):
        middle = (low + high) / 2
        below = cdf(middle) < levels
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)


def crowded_range(game: Game) -> tuple[float, float]:
    """The support, or the small part of it that holds nearly everyone."""
    low, high = support(game)
    left, right = quantiles(game, [1e-4, 1 - 1e-4])
    if right - left > 0.4 * (high - low):
        return low, high
    margin = 0.15 * (right - left)
    return max(low, left - margin), min(high, right + margin)


def types_to_draw(game: Game, *windows: tuple[float, float]) -> Array:
    """Types across the support and denser in each window, short of the two ends."""
    low, high = support(game)
    spans = [np.linspace(*span, 401) for span in ((low, high), *windows)]
    kinks = [float(kink) for kink in game.breakpoints]
    inset = 1e-5 * (high - low)
    return np.unique(np.clip(np.concatenate([*spans, kinks]), low + inset, high - inset))


def ceiling(curve: Array) -> float:
    """The highest value worth showing of a curve, evenly sampled, that may run off to infinity."""
    finite = curve[np.isfinite(curve)]
    if not finite.size or finite.max() <= 0:
        return 1.0
    return float(min(finite.max(), 1.6 * np.quantile(finite, 0.9)) or finite.max())
