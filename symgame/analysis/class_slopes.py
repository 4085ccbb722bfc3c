"""How the equilibrium of classes moves with the prices, or with a parameter."""

from typing import Any

import numpy as np
import sympy
from flint import fmpq

from symgame.analysis.sensitivity import Sensitivity, moving_symbol
from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_solution import ClassSolution, allocate
from symgame.equilibrium.classes.crowd import Array, with_values
from symgame.errors import InputError
from symgame.notation.digits import Digits


def class_sensitivity(solution: ClassSolution, over: str | None) -> Sensitivity:
    """Difference quotients on each side, over steps that shrink as the precision rises."""
    game, count = solution.game, len(solution.fine.prices) - 1
    symbol = moving_symbol(game, count, over)
    if symbol is not None and sympy.Add(*(x.share for x in game.classes)).diff(symbol) != 0:
        raise InputError(f"the shares would not sum to 1 if {symbol} moved")
    movers = list(range(1, count + 1)) if symbol is None else [symbol]

    def quotients(x: Allocation) -> Any:
        rising, falling = (np.array([_slopes(x, by, side) for by in movers]) for side in (1, -1))
        return [*rising.T.flat, *(rising - falling).flat]

    # A quotient has two thirds of the working digits, and is not exact even if the solution is.
    finer = ClassSolution(game, solution.digits, solution.find, exact_prices=False, kept=1 / 2)
    found = finer.settled(quotients)
    half = len(found) // 2
    rows = np.array([Digits(x, solution.digits) for x in found[:half]], object)
    *shares, balking, per_customer, revenue = map(tuple, rows.reshape(-1, len(movers)))
    kinked = "A class is on the point of changing its options, so these hold for a rise only."
    return Sensitivity(
        over=tuple(f"P{j}" for j in movers) if symbol is None else (symbol.name,),
        derivatives=(),
        shares=tuple(shares),
        balking=balking,
        revenue=revenue,
        revenue_per_customer=per_customer,
        partials=(),
        notes=(kinked,) if any(found[half:]) else (),
        _game=game,
        _occupied=(),
    )


def _slopes(here: Allocation, by: Any, side: int) -> Array:
    """The one-sided quotient of second order, by a price's number or a parameter's symbol."""
    game, digits = here.crowd.game, here.crowd.digits
    size = abs(here.prices[by] if isinstance(by, int) else here.crowd.number(game.values[by]))
    step = side * (size or 1) * fmpq(10) ** -(digits // 3)

    def outputs(shift: fmpq) -> Array:
        values, prices, people = game.values, here.prices.copy(), here.crowd
        if isinstance(by, int):
            prices[by] += shift
        else:
            values[by] += sympy.Rational(int(shift.p), int(shift.q))
            people = with_values(game, values, digits)
        there = allocate(people, prices, here)
        revenue = there.revenue * people.number(values[game.N])
        return np.array([*there.shares, there.revenue, revenue])

    return np.asarray((4 * outputs(step) - 3 * outputs(0 * step) - outputs(2 * step)) / (2 * step))
