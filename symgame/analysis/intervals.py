"""Equilibria in which each queue is an interval of types (Theorem 3 of the paper)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy

from symgame.analysis.equilibrium import Equilibrium
from symgame.assumptions.check import uniqueness
from symgame.equilibrium.deviation import NotIntervals, find_deviation
from symgame.equilibrium.thresholds.precision import Candidate, find
from symgame.equilibrium.thresholds.profile import IntervalProfile
from symgame.equilibrium.waiting_range import ceiling, refuse_endless_waits, waiting_notes
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.exact import exact

_TIE_DIGITS = 30


def interval_thresholds(
    game: Game, prices: Sequence[sympy.Expr], digits: int, guess: Sequence[Any] | None = None
) -> tuple[Digits, ...]:
    """The v_1..v_{L-1} that solve the threshold relation, whether or not a type would deviate."""
    refuse_endless_waits(game)
    return find(game, prices, digits, guess).thresholds


def equilibrium_at(
    game: Game, prices: Sequence[Any], thresholds: Sequence[Any] | None, digits: int
) -> Equilibrium:
    """The interval equilibrium at these prices; ``thresholds``, if given, are a first guess.

    Raises
    ------
    NotIntervals
        If some type would leave the queue that the thresholds give it.
    """
    refuse_endless_waits(game)
    candidate = find(game, [exact(price, "a price") for price in prices], digits, thresholds)
    deviation = find_deviation(candidate)
    if deviation is not None:
        raise NotIntervals(deviation)
    fine, profile = candidate.fine, IntervalProfile(candidate)
    unique = uniqueness(game, candidate.prices, candidate.thresholds)
    waits = waiting_notes(
        game,
        np.flatnonzero(fine.occupied).tolist(),
        partial(_longest_wait, profile),
        unique=bool(unique) or not prices,
    )
    (customers,) = fine.costs.numbers([game.values[game.N]])
    per_customer = (fine.prices * fine.shares).sum()
    return Equilibrium(
        game=game,
        prices=tuple(Digits(price, digits) for price in fine.prices[1:]),
        thresholds=candidate.thresholds,
        shares=tuple(Digits(share, digits) for share in fine.shares),
        revenue=Digits(per_customer * customers, digits),
        revenue_per_customer=Digits(per_customer, digits),
        interval=True,
        regret=Digits(0, digits),
        digits=digits,
        uniqueness=unique,
        method=_method(candidate),
        notes=(*_empty_queues(candidate), *waits, *game.caveats),
        _profile=profile,
    )


def _longest_wait(profile: IntervalProfile, queue: int) -> Digits:
    """g(T) for a queue's first customer, with more digits where it is close to sup g."""
    needed, most = profile.first_arrival("waiting_cost", queue), ceiling(profile.candidate.game)
    if most not in (None, sympy.oo) and str(needed) == str(to_mpmath(most, (), needed.digits)()):
        finer = IntervalProfile(profile.candidate.refined(needed.digits + _TIE_DIGITS))
        return finer.first_arrival("waiting_cost", queue)
    return needed


def _method(candidate: Candidate) -> str:
    if not candidate.prices:
        return "the arrival time derived for one queue"
    return (
        f"Newton's method on the threshold relation, at {candidate.coarse.costs.digits} and "
        f"{candidate.fine.costs.digits} working digits that agree to {candidate.digits}"
    )


def _empty_queues(candidate: Candidate) -> Iterator[str]:
    occupied = np.concatenate([[True], candidate.fine.occupied, [True]])
    changes = np.flatnonzero(occupied[1:] != occupied[:-1])
    for first, after in changes.reshape(-1, 2):
        which = f"Queue {first} is" if after == first + 1 else f"Queues {first} to {after - 1} are"
        why = (
            "no type finds a better rank worth the price"
            if after == len(candidate.prices) + 1
            else "the types that might join prefer to pay more for a better rank"
        )
        yield f"{which} empty: {why}."
    if candidate.tie:
        yield (
            f"An empty queue is on the point of being used: the type beside it is indifferent "
            f"to {candidate.tie} digits, which is taken for a tie."
        )
