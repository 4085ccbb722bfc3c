"""Which clauses of A1 to A3 hold along a sweep, and where that changes."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import sympy

from symgame.analysis.sweep_table import Mark
from symgame.assumptions.bounds import bounds, narrowest
from symgame.assumptions.clauses import is_bounded, meets_a2
from symgame.equilibrium.adapter import Array, FloatCosts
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
    # The slack covers the rounding of the prices and of the enclosures' ends.
    gaps, slack = np.diff(prices, axis=1).min(axis=1), prices[:, -1] * 1e-14
    meets = np.where(gaps - slack > highs.max(), 1, np.where(gaps + slack < lows.max(), -1, 0))
    for row in np.flatnonzero(meets == 0).tolist():
        meets[row] = _code(meets_a2(known, narrowest(exact(row))[1]))
    return found | {"A2": meets}, (gaps - slack > highs[0]) | (meets > 0)


def after_solving(
    costs: FloatCosts, prices: Array, shares: Array, used: Array, errors: Array, interval: Array
) -> dict[str, Array]:
    """A3 for each row, from its shares and their absolute errors.

    ``used`` marks the queues of an interval row that hold customers, however few.
    """
    occupied = np.where(
        interval, np.where(used.all(axis=1), 1, -1), (shares > errors[:, None]).all(axis=1)
    )
    weight = bounds(costs.game).weights[1]
    if weight is None:
        return {"A3.occupied": occupied, "A3.gap": np.zeros_like(occupied)}
    with np.errstate(all="ignore"):
        ranks = costs.rank(np.minimum(np.cumsum(shares[:, ::-1], axis=1)[:, ::-1], 1))
        margins = ranks[:, :-1] - ranks[:, 1:] - float(weight) * np.diff(prices, axis=1)
        # A steep h tells a share that has underflowed from none at all.
        blur = np.diff(costs.rank(np.array([0, UNDERFLOW])))
    lost = (used & (shares < UNDERFLOW)).any(axis=1)
    least, noise = margins.min(axis=1), costs.scale * 10 * errors + np.where(lost, blur, 0)
    gap = np.where(least > noise, 1, np.where(least < -noise, -1, 0))
    if weight == 0:
        gap = np.where(interval, np.where(used[:, :-1].all(axis=1), 1, -1), gap)
    return {"A3.occupied": occupied, "A3.gap": gap}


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
