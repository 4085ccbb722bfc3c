"""The equilibrium of a game at given prices."""

from dataclasses import replace
from typing import Any

import sympy

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.intervals import equilibrium_at
from symgame.equilibrium.deviation import NotIntervals
from symgame.equilibrium.thresholds.precision import NoCandidate, Unsettled
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.model.prices import read_prices
from symgame.notation.input_limits import check_digits
from symgame.runtime.progress import progress


def solve(
    game: Game, prices: Any = None, *, digits: int = 30, certify: bool = False
) -> Equilibrium:
    """Find the equilibrium of ``game``: who joins which queue, when they arrive, who pays what.

    It solves the threshold relation (Theorem 3 of Talak, Manjunath and Proutiere), raising the
    working precision until every digit asked for is right, and checks that no type gains by
    deviating. If one would, the queues are not intervals: the result then gives each type's
    probabilities over the queues, with fewer digits.

    Parameters
    ----------
    game
        A game with a value for every symbol.
    prices
        P_1..P_{L-1}, increasing. The default is the game's own; ``[]`` is one free queue.
    digits
        Significant digits.
    certify
        Also prove enclosures of the thresholds and the revenue, as ``certificate``.

    Raises
    ------
    NoAnswerError
        If there is no equilibrium, or none that can be trusted.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.solve(sg.example("three-queues"), digits=12)
    >>> result.thresholds
    (15.0245324967, 17.9253334787)
    >>> result.queue(16), result.arrival_time(16)
    (1, 0.056813134092)
    """
    require_game(game, "solve")
    digits, prices = check_digits(digits), read_prices(game, prices)
    with progress("Solving"):
        result = _equilibrium(game, prices, digits)
        if not certify:
            return result
        from symgame.assumptions.certify import certify as enclose

        return replace(result, certificate=enclose(game, prices, result.thresholds, digits))


def _equilibrium(game: Game, prices: tuple[sympy.Expr, ...], digits: int) -> Equilibrium:
    try:
        return equilibrium_at(game, prices, None, digits)
    except (NotIntervals, NoCandidate) as error:
        failure = error
    from symgame.equilibrium.mixed.profile import mixed_equilibrium
    from symgame.equilibrium.mixed.solver import solve_mixed

    try:
        mixture = solve_mixed(game, prices)
    except (NoAnswerError, InputError) as error:
        raise NoAnswerError(f"{failure}; and {error}") from None
    if mixture.thresholds is not None:
        if isinstance(failure, Unsettled):
            raise failure
        try:
            return equilibrium_at(game, prices, list(mixture.thresholds), digits)
        except NotIntervals as error:
            failure = error
        except NoCandidate:
            if isinstance(failure, NoCandidate):
                # Nothing shows that types mix, so calling the result mixed could be false.
                raise failure from None
    why = str(failure)
    return mixed_equilibrium(game, prices, mixture, digits, f"{why[0].upper()}{why[1:]}.")
