"""The figure of prices as they are learnt."""

from typing import TYPE_CHECKING, Any

import numpy as np

from symgame.errors import InputError
from symgame.model.game import Game
from symgame.model.keys import listed
from symgame.notation.exact import exact
from symgame.pricing.learning_run import LearningRun
from symgame.pricing.optimize import optimize
from symgame.reporting import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def learning_path(
    run: LearningRun, ax: "Axes | None" = None, *, best: Any = None, names: canvas.Names = None
) -> "Axes":
    """The prices that `learn` tried, as dots, and its estimate of the best ones, round by round.

    ``best`` adds level lines at the best prices. It is a game, whose best prices are then found,
    the result of `optimize`, or a list of prices.
    """
    if not isinstance(run, LearningRun):
        raise InputError(f"This figure takes the result of learn, not {type(run).__name__}.")
    say = canvas.labels(best, names)
    if isinstance(best, Game):
        best = optimize(best, len(run.prices) + best.free_queue, digits=6)
    levels = [float(exact(price, "best")) for price in listed(getattr(best, "prices", best))]
    ax = canvas.axes(ax, "round", "price")
    from matplotlib.ticker import LogLocator

    rounds = [played.round for played in run.history]
    tried, estimates = np.transpose([(x.prices, x.estimate) for x in run.history], (1, 2, 0))
    for index, (dots, path) in enumerate(zip(tried, estimates, strict=True)):
        style = canvas.style(index)
        ax.scatter(rounds, dots, s=3, color=style["color"], alpha=0.25, linewidths=0)
        ax.plot(rounds, path, label=say(f"$P_{{{index + 1}}}$"), **style)
    for index, level in enumerate(levels):
        ax.axhline(level, color=canvas.GREY, linewidth=1, label=None if index else "best prices")
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("" if np.ptp(np.log(tried)) > 1.5 else "{x:g}")
    ax.margins(x=0)
    canvas.legend(ax)
    return ax
