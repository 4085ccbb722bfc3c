"""Where pivoting starts. Any start gives the same equilibrium, and a good one spares pivots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.crowd import ONE, ZERO, Array, Crowd
from symgame.equilibrium.classes.tangents import rounded

_PURE_STARTS = 3


def starts(crowd: Crowd, prices: Array, near: Allocation | None) -> Iterator[Allocation]:
    if near is not None:
        scaled = near.masses * (crowd.share / near.crowd.share)[:, None]
        yield _start(crowd, prices, rounded(scaled, crowd), near.support)
    allowed = crowd.open(len(prices))
    # Each class takes what would be best if every rank cost the same, or else some later option.
    for turn in range(_PURE_STARTS):
        order = np.roll(np.arange(allowed.shape[1]), -turn)
        support = np.arange(allowed.shape[1]) == order[allowed[:, order].argmax(axis=1), None]
        yield _start(crowd, prices, np.where(support, crowd.share[:, None], ZERO), support)


def _start(crowd: Crowd, prices: Array, masses: Array, support: Array) -> Allocation:
    return Allocation(crowd, prices, masses, support, ZERO, ONE)
