"""The rows of a sweep over a parameter that one derivation serves, solved side by side."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.analysis import sweep_marks
from symgame.analysis.sweep_costs import Burden
from symgame.analysis.sweep_rows import INTERVALS, Rows
from symgame.assumptions.over_values import opened_game, over_values
from symgame.equilibrium.adapter import Array
from symgame.equilibrium.batch import ACCURACY, solve_varying
from symgame.equilibrium.varying import VaryingCosts
from symgame.errors import SymgameError
from symgame.evaluation.to_numpy import to_numpy
from symgame.model.game import Game
from symgame.model.prices import read_prices


def solve_together(
    game: Game, name: str, values: Array, prices: Any, alone: Callable[[int], Rows]
) -> Rows | None:
    """Those rows in which nothing is in doubt. ``alone`` makes and solves the game of one row.

    A formula's conditions are complete, so each row that meets them is a valid game.
    """
    try:
        middle = game.replace(**{name: values[np.argsort(values)[len(values) // 2]]})
        middle.require_numbers("sweep")
        rows = _clear_rows(middle, name, values, prices)
        if rows is None or not rows.places.size:
            return None
        # The outermost rows answer for the limits on input, and for the closed forms' reach.
        outermost = values[rows.places].argmin(), values[rows.places].argmax()
        singly = np.concatenate([alone(int(rows.places[k])).shares for k in outermost])
    except SymgameError:
        return None
    return rows if np.allclose(rows.shares[[*outermost]], singly, 4 * ACCURACY, 0) else None


def _clear_rows(game: Game, name: str, values: Array, prices: Any) -> Rows | None:
    opened = opened_game(game, name)
    if opened is None or game.caveats or game.can_leave:
        return None
    if not (fixed := read_prices(opened, prices)):
        return None
    # Other constants may be formulas in this one, which is positive where it has no value.
    places, (symbol,) = np.flatnonzero(values > 0), opened.unvalued
    formulas = {symbol: symbol} | {
        x: value for x, value in opened.values.items() if value.has(symbol)
    }
    moving = {
        game.symbol(x.name): to_numpy(y, [symbol])(values[places]) for x, y in formulas.items()
    }
    if not places.size:
        return None
    costs = VaryingCosts(game, moving)
    valid = np.flatnonzero(costs.is_valid())
    known = over_values(game, name, values[places[valid]]) if valid.size else None
    if known is None:
        return None

    table = np.tile(costs.numbers([0, *fixed]), (len(valid), 1))
    meets, safe = sweep_marks.gaps_against(table, known.lows, known.highs)
    chosen = np.flatnonzero(safe & (meets != 0) & (known.bounded != 0) & (known.integrable != 0))
    if not chosen.size:
        return None
    careful = VaryingCosts(game, moving, careful=True).rows(valid[chosen])
    places, costs, table = places[valid[chosen]], costs.rows(valid[chosen]), table[chosen]
    batch = solve_varying(costs, careful, table, values[places])

    last = costs.evaluate("money_weight", (costs.end,))
    codes = {"A1.bounded": known.bounded, "A1.integrable": known.integrable, "A2": meets}
    codes = {clause: found[chosen] for clause, found in codes.items()}
    codes |= sweep_marks.after_solving(costs, table, last, batch.shares, batch.occupied)
    clear = batch.interval & (codes["A3.gap"] != 0)
    kept = {symbol: column[valid[chosen]][clear] for symbol, column in moving.items()}
    return Rows(
        places=places[clear],
        customers=kept.get(game.N, np.full(clear.sum(), float(game.values[game.N]))),
        prices=table[clear],
        thresholds=costs.types(batch.bounds[:, 1:-1])[clear],
        shares=batch.shares[clear],
        balking=np.zeros(clear.sum()),
        occupied=batch.occupied[clear],
        kinds=np.full(clear.sum(), INTERVALS),
        codes={clause: found[clear] for clause, found in codes.items()},
        burden=Burden(game, batch.bounds[clear], moving=kept),
    )
