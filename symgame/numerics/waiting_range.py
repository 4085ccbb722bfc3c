"""Whether the waiting cost g can reach what an equilibrium asks of the first customers."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import sympy

from symgame.algebra.budget import OutOfTime, within
from symgame.algebra.digits import Digits
from symgame.algebra.to_mpmath import to_mpmath
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.numerics.thresholds.costs import Array, FloatCosts

_SECONDS = 3


def waiting_notes(
    game: Game, queues: Iterable[int], longest: Callable[[int], Digits], unique: bool
) -> list[str]:
    """Notes on customers who wait for ever; NoAnswerError if no wait is long enough.

    ``longest(queue)`` is g(T) for the first customer of one of the occupied ``queues``.
    """
    ceiling = _ceiling(game)
    if ceiling == sympy.oo and not _may_diverge(game):
        return []
    queues = list(queues)
    # With g unbounded, only the end types and the front of the top queue can wait for ever.
    if ceiling == sympy.oo:
        queues = sorted({queues[0], queues[-1]})
    notes = []
    for queue in queues:
        where = f"the first customer of queue {queue}"
        try:
            needed = longest(queue)
        except NoAnswerError:
            if ceiling != sympy.oo:
                raise
            notes.append(f"symgame could not tell whether {where} waits a finite time.")
            continue
        if ceiling is None:
            if not _is_reached(game, needed):
                raise NoAnswerError(
                    f"{where} needs the waiting cost g(t) to reach {Digits(needed, 6)}, and "
                    "symgame could not tell whether it ever does"
                )
            continue
        most = float("inf") if ceiling == sympy.oo else to_mpmath(ceiling, (), needed.digits)()
        if str(needed) == str(most):
            notes.append(
                f"The first customer of queue {queue} waits for ever: the arrival time grows "
                "without bound towards that type. Shares and revenue are finite all the same."
            )
        elif needed > most:
            verdict = "there is no equilibrium" if unique else "no equilibrium was found"
            raise NoAnswerError(
                f"{verdict}: {where} would have to wait until g(t) = {Digits(needed, 6)}, but "
                f"g(t) stays below {Digits(most, 6)}, so arriving earlier always pays. Use a "
                "waiting cost that grows further, or a smaller rank cost"
            )
    return notes


def refuse_endless_waits(game: Game) -> None:
    """NoAnswerError if being last is infinitely bad, so that no wait is long enough."""
    last = game.substitute(game.rank).xreplace({game.F: sympy.S.One})
    if not last.has(sympy.zoo, sympy.oo):
        return
    most = game.values[game.B if game.time_direction > 0 else game.A]
    if game.substitute(game.time_weight).xreplace({game.v: most}).is_positive:
        raise NoAnswerError(
            "there is no equilibrium: h(1) is infinite, so whoever is last would always rather "
            "arrive earlier. Use a rank cost that is finite at F = 1"
        )


def within_reach(costs: FloatCosts, bounds: Array) -> Array:
    """The rows of positions in which g clearly reaches every waiting cost that is needed."""
    ceiling = _ceiling(costs.game)
    if ceiling is None or ceiling == sympy.oo:
        return np.full(len(bounds), ceiling is not None)
    low, high = bounds[:, :-1], bounds[:, 1:]
    needed = costs.waiting(low if costs.aligned else high, low, high)
    return np.asarray(((needed < float(ceiling) * (1 - 1e-6)) | (low == high)).all(axis=1))


@lru_cache(maxsize=64)
def _ceiling(game: Game) -> sympy.Expr | None:
    """The supremum of g, or None if it is unknown."""
    waiting, t = game.substitute(game.waiting), game.t
    if waiting.is_polynomial(t):
        return sympy.oo
    while isinstance(waiting, sympy.Piecewise):
        waiting = next(expr for expr, holds in waiting.args if holds.subs(t, sympy.oo) == True)  # noqa: E712
    try:
        limit = within(_SECONDS, lambda: sympy.limit(waiting, t, sympy.oo))
    except (OutOfTime, NotImplementedError, ValueError, TypeError, sympy.PoleError):
        return None
    sound = limit == sympy.oo or (limit.is_positive and limit.is_comparable)
    return limit if sound else None


def _is_reached(game: Game, needed: Digits) -> bool:
    waiting = to_mpmath(game.substitute(game.waiting), (game.t,), 20)
    return any(waiting(10**power) > needed for power in (0, 1, 2, 4, 8, 16, 32, 64))


@lru_cache(maxsize=64)
def _may_diverge(game: Game) -> bool:
    """False if n is positive and h finite throughout, so that every waiting cost is finite."""
    least = game.values[game.A if game.time_direction > 0 else game.B]
    weight = game.substitute(game.time_weight).subs(game.v, least)
    rank = game.substitute(game.rank)
    return not (weight.is_positive and all(rank.subs(game.F, x).is_real for x in (0, 1)))
