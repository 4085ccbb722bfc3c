"""Which clauses of A1 to A3 hold along a sweep, and where that changes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from symgame.analysis.sweep_table import Mark
from symgame.assumptions.bounds import bounds, narrowest
from symgame.assumptions.clauses import is_bounded, meets_a2
from symgame.equilibrium.adapter import Array, Costs
from symgame.equilibrium.batch import ACCURACY
from symgame.model.game import Game

_BITS = 64
# Below this, a float has lost digits.
UNDERFLOW = 1e-308
# Statuses are held as -1, 0 and 1 until the end, since arrays of text are slow.
_WORDS = np.array(["unknown", "holds", "fails"])


def _code(holds: bool | None) -> int:
    return 0 if holds is None else 1 if holds else -1


def before_solving(
    game: Game, prices: Array, exact: Callable[[int], Sequence[sympy.Expr]]
) -> tuple[dict[str, Array], Array]:
    """A1 and A2 for each row of P_0..P_{L-1}, and the rows in which no type can deviate."""
    if prices.shape[1] == 1:
        return {}, np.zeros(len(prices), bool)
    known, rows = bounds(game), len(prices)
    found = {
        "A1.bounded": np.full(rows, _code(is_bounded(known))),
        "A1.integrable": np.full(rows, _code(known.integrable)),
    }
    if known.is_impossible:
        return found | {"A2": np.full(rows, -1)}, np.zeros(rows, bool)
    terms = known.terms(_BITS)
    lows, highs = (
        np.array([float(getattr(x, end)()) for x in terms]) for end in ("lower", "upper")
    )
    meets, safe = gaps_against(prices, lows[None], highs[None])
    for row in np.flatnonzero(meets == 0).tolist():
        meets[row] = _code(meets_a2(known, narrowest(exact(row))[1]))
    return found | {"A2": meets}, safe | (meets > 0)


def gaps_against(prices: Array, lows: Array, highs: Array) -> tuple[Array, Array]:
    """A2 from enclosures of its two terms, and the rows whose gaps exceed the first term."""
    # The slack covers the rounding of the prices and of the enclosures' ends.
    gaps, slack = np.diff(prices, axis=1).min(axis=1), prices[:, -1] * 1e-14
    fails = np.where(gaps + slack < lows.max(axis=1), -1, 0)
    return np.where(gaps - slack > highs.max(axis=1), 1, fails), gaps - slack > highs[:, 0]


def after_solving(
    costs: Costs, prices: Array, last_weight: Any, shares: Array, used: Array
) -> dict[str, Array]:
    """A3 for each row, from its shares and m(v_L), either of which is NaN where unknown.

    ``used`` marks the queues that hold customers, however few.
    """
    solved = ~np.isnan(shares[:, 0])
    with np.errstate(all="ignore"):
        ranks = costs.rank(np.minimum(np.cumsum(shares[:, ::-1], axis=1)[:, ::-1], 1))
        margins = -np.diff(ranks, axis=1) - np.reshape(last_weight, (-1, 1)) * np.diff(prices)
        # A steep h tells a share that has underflowed from none at all.
        blur = np.diff(costs.rank(np.array([[0, UNDERFLOW]])))[:, 0]
    lost = (used & (shares < UNDERFLOW)).any(axis=1)
    least, noise = margins.min(axis=1), costs.scale * 10 * ACCURACY + np.where(lost, blur, 0)
    gap = np.where(least > noise, 1, np.where(least < -noise, -1, 0))
    gap = np.where(last_weight == 0, np.where(used[:, :-1].all(axis=1), 1, -1), gap)
    return {"A3.occupied": np.where(used.all(axis=1), 1, -1) * solved, "A3.gap": gap * solved}


def in_words(codes: Mapping[str, Array]) -> dict[str, Array]:
    return {clause: _WORDS[found] for clause, found in codes.items()}


def marks(values: Array, codes: Mapping[str, Array]) -> Iterator[Mark]:
    """Each change of a clause between two rows that decide it."""
    for clause, found in codes.items():
        rows = np.flatnonzero(found)
        for change in np.flatnonzero(np.diff(found[rows])):
            before, after = rows[change : change + 2]
            ends = float(values[before]), float(values[after])
            yield Mark(clause, str(_WORDS[found[after]]), *ends, not clause.startswith("A3"))
