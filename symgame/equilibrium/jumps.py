"""Jumps of the service value. A bound may sit on one, with nobody indifferent there."""

from typing import Any, NamedTuple

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.runtime.effort import remembered


class Jumps(NamedTuple):
    """The positions, those just before and after, and the rise of the cost of leaving."""

    at: Array
    before: Array
    after: Array
    rise: Array

    def near(self, at: Any) -> Array:
        """For each position and jump, whether it is on it as far as rounding can tell."""
        at = np.asarray(at)[..., None]
        return np.asarray((self.before <= at) & (at <= self.after))


@remembered(64)
def jumps(curves: Curves) -> Jumps:
    at = curves.kinks if curves.can_leave else curves.kinks[:0]
    beside = np.maximum(abs(at), curves.width) * curves.eps * 8
    if not at.size:
        return Jumps(at, at, at, at)
    left, right = curves.leaving(at - beside), curves.leaving(at + beside)
    clear = abs(right - left) > (abs(left) + curves.scale) * curves.eps**0.7
    return Jumps(*(x[clear] for x in (at, at - beside, at + beside, right - left)))


def across_jumps(curves: Curves, at: Array, values: Array, sign: Array) -> Array:
    """The residuals of switches to or from leaving, made continuous where they jump upwards.

    ``sign`` is that of the cost of leaving in each. The result is the median of the residual on
    either side and the distance to the jump, so it vanishes also on a jump that spans zero.
    """
    found = jumps(curves)
    upward = found.rise * sign[:, None] > 0
    nearest = np.where(upward, abs(at[..., None] - found.at), np.inf).argmin(axis=-1)
    place, rise = found.at[nearest], np.maximum(found.rise[nearest] * sign, 0)
    # On the jump itself, the formula has the value of one side or the other.
    lost = curves.leaving(at) - curves.leaving(found.before[nearest])
    passed = np.where(found.near(at).any(axis=-1), lost * sign * 2 > rise, at > place)
    least = values - rise * passed
    return np.asarray(
        np.minimum(np.maximum((at - place) / curves.width * curves.scale, least), least + rise)
    )
