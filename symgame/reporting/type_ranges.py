"""The types that are worth showing."""

from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import float_curves
from symgame.model.game import Game


@np.errstate(all="ignore")
def quantiles(game: Game, levels: Any) -> Array:
    """The types below which these fractions of customers lie, to the accuracy of a drawing."""
    curves, levels = float_curves(game), np.asarray(levels, dtype=float)
    levels = levels if curves.direction > 0 else 1 - levels
    low, high = (np.full(levels.shape, end) for end in (curves.start, curves.end))
    for _ in range(40):
        middle = (low + high) / 2
        before = curves.mass(curves.start, middle) < levels
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return np.asarray(curves.types((low + high) / 2))


def drawn_support(game: Game) -> tuple[float, float]:
    """The support. One with no upper end is cut where few are left, and sooner in a heavy tail."""
    low, high = map(float, game.support)
    if high == np.inf:
        most, nearly_all = quantiles(game, [0.9, 0.995])
        high = min(nearly_all, low + 2.5 * (most - low))
    return low, high


def crowded_range(game: Game) -> tuple[float, float]:
    """That support, or the small part of it that holds nearly everyone."""
    low, high = drawn_support(game)
    left, right = quantiles(game, [1e-4, 1 - 1e-4])
    if min(right, high) - left > 0.4 * (high - low):
        return low, high
    margin = 0.15 * (min(right, high) - left)
    return max(low, left - margin), min(high, right + margin)


def types_to_draw(game: Game, window: tuple[float, float]) -> Array:
    """Types across the support and denser in the window, short of the two ends."""
    low, high = drawn_support(game)
    high = max(high, window[1])
    spans = [np.linspace(*span, 401) for span in ((low, high), window)]
    kinks = [float(kink) for kink in game.breakpoints]
    inset = 1e-5 * (high - low)
    return np.unique(np.clip(np.concatenate([*spans, kinks]), low + inset, high - inset))
