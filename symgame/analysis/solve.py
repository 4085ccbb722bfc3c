"""The equilibrium of a game at given prices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from symgame.analysis.class_solve import certified, class_result
from symgame.analysis.equilibrium import Equilibrium, Option, Stretch, named
from symgame.assumptions.certify import certify as enclose
from symgame.assumptions.uniqueness import uniqueness
from symgame.equilibrium.classes.class_solution import solve_classes
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.faults import NotIntervals, find_faults
from symgame.equilibrium.hunt import find_equilibrium, polished
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.longest_waits import checked_waits
from symgame.equilibrium.solution import Solution, solve_thresholds
from symgame.errors import NoAnswerError
from symgame.model.game import Game, require_game
from symgame.model.prices import read_prices
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.input_limits import check_digits
from symgame.runtime.progress import progress
from symgame.theory.reach import refuse_endless_waits


def solve(
    game: Game, prices: Any = None, *, digits: int = 30, certify: bool = False
) -> Equilibrium:
    """Find the equilibrium of ``game``: who joins which queue, when they arrive, who pays what.

    It tries the threshold relation (Theorem 3 of Talak, Manjunath and Proutiere) and checks that
    no type gains by deviating. If one would, it finds the stretches of types that mix between
    queues or leave. The working precision rises until every digit asked for is right.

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
    require_game(game, "solve", classes=True)
    digits, prices = check_digits(digits), read_prices(game, prices)
    with progress("Solving"):
        if game.classes:
            found = class_result(solve_classes(game, prices, digits))
            return certified(found) if certify else found
        result = equilibrium_at(game, prices, None, digits)
        if not certify:
            return result
        return replace(result, certificate=enclose(result.solution, digits))


def equilibrium_at(
    game: Game, prices: Sequence[Any], start: Lineup | None, digits: int
) -> Equilibrium:
    """The equilibrium at these prices; ``start``, if given, is a lineup close to it."""
    refuse_endless_waits(game)
    prices = [exact(price, "a price") for price in prices]
    if start is not None:
        return _result(polished(start, prices, digits))
    return _result(*find_equilibrium(game, prices, digits))


def interval_equilibrium(
    game: Game, prices: Sequence[Any], thresholds: Sequence[Any] | None, digits: int
) -> Equilibrium:
    """The equilibrium whose queues are intervals; ``thresholds``, if given, are a first guess.

    Raises
    ------
    NotIntervals
        If some type would leave the queue that the thresholds give it.
    """
    refuse_endless_waits(game)
    solution = solve_thresholds(game, [exact(x, "a price") for x in prices], digits, thresholds)
    if faults := find_faults(solution):
        raise NotIntervals(faults.deviation)
    return _result(solution)


def _result(solution: Solution, why: NoAnswerError | None = None) -> Equilibrium:
    game, digits, fine = solution.game, solution.digits, solution.fine
    unique = uniqueness(solution)
    waits = checked_waits(solution, unique=bool(unique))
    interval = solution.thresholds is not None
    explained = isinstance(why, NotIntervals) and not interval and not solution.balking
    reason = [f"T{str(why)[1:]}."] if explained else []
    (customers,) = fine.curves.numbers([game.values[game.N]])
    per_customer = (fine.prices[0] * solution.shares).sum()
    in_order = fine.curves.directions.arrival.ordered
    ranges = zip(pairwise(in_order(solution.ends)), in_order(fine.layout.options), strict=True)
    return Equilibrium(
        game=game,
        prices=tuple(Digits(price, digits) for price in fine.prices[0, 1:]),
        stretches=tuple(Stretch(*ends, _named(options)) for ends, options in ranges),
        thresholds=solution.thresholds,
        shares=tuple(Digits(share, digits) for share in solution.shares),
        balking=Digits(solution.balking, digits),
        revenue=Digits(per_customer * customers, digits),
        revenue_per_customer=Digits(per_customer, digits),
        interval=interval,
        regret=Digits(0, digits),
        digits=digits,
        uniqueness=unique,
        method=_method(solution),
        notes=(*reason, *_empty_queues(solution), *waits, *game.caveats),
        solution=solution,
    )


def _named(options: tuple[int, ...]) -> tuple[Option, ...]:
    return tuple(map(named, sorted(options, key=lambda option: option == LEAVE)))


def _method(solution: Solution) -> str:
    if not solution.prices and not solution.balking:
        return "the arrival time derived for one queue"
    solved = "ends of the stretches" if solution.thresholds is None else "threshold relation"
    return (
        f"Newton's method on the {solved}, at {solution.coarse.curves.digits} and "
        f"{solution.fine.curves.digits} working digits that agree to {solution.digits}"
    )


def _empty_queues(solution: Solution) -> Iterator[str]:
    unused = solution.shares == 0
    unused[0] &= solution.game.free_queue
    empty = np.flatnonzero(np.diff(unused, prepend=False, append=False))
    for first, after in empty.reshape(-1, 2):
        which = f"Queue {first} is" if after == first + 1 else f"Queues {first} to {after - 1} are"
        why = (
            "every type would rather leave"
            if solution.balking == 1
            else "no type finds a better rank worth the price"
            if after == len(solution.prices) + 1
            else "the types that might join prefer to pay more for a better rank"
        )
        yield f"{which} empty: {why}."
    if solution.tie and solution.candidate is not None:
        yield (
            f"An empty queue is on the point of being used: the type beside it is indifferent "
            f"to {solution.tie} digits, which is taken for a tie."
        )
    elif solution.tie:
        yield (
            f"A further stretch is on the point of opening: its ends agree to {solution.tie} "
            "digits, which is taken for a tie."
        )
