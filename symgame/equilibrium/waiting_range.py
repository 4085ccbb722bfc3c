"""Whether given queues can be an equilibrium, as far as the length of their waits goes."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import sympy

from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.theory.directions import directions
from symgame.theory.reach import Reach
from symgame.theory.weights import weights


def waiting_notes(
    game: Game, queues: Iterable[int], longest: Callable[[int], Digits], unique: bool
) -> list[str]:
    """Notes on customers who wait for ever; NoAnswerError if no wait is long enough.

    ``longest(queue)`` is g(T) for the first customer of one of the occupied ``queues``.
    """
    unbounded = ceiling(game) == sympy.oo
    if unbounded and not _may_diverge(game):
        return []
    queues = list(queues)
    # With g unbounded, only the end types and the front of the top queue can wait for ever.
    if unbounded and queues:
        queues = sorted({queues[0], queues[-1]})
    notes = []
    for queue in queues:
        who = f"the first customer of queue {queue}"
        try:
            needed = longest(queue)
        except NoAnswerError:
            if not unbounded:
                raise
            notes.append(f"symgame could not tell whether {who} waits a finite time.")
            continue
        if _reach(game).require(needed, who, only=unique):
            notes.append(
                f"The first customer of queue {queue} waits for ever: the arrival time grows "
                "without bound towards that type. Shares and revenue are finite all the same."
            )
    return notes


def ceiling(game: Game) -> sympy.Expr | None:
    """The supremum of g, or None if it is unknown."""
    return _reach(game).ceiling


@lru_cache(maxsize=64)
def _reach(game: Game) -> Reach:
    return Reach(game.substitute(game.waiting), game.t)


@lru_cache(maxsize=64)
def _may_diverge(game: Game) -> bool:
    """False if n is positive and h finite throughout, so that every waiting cost is finite."""
    least = directions(game).arrival.ordered(game.support)[0]
    weight = game.substitute(weights(game).time).subs(game.v, least)
    rank = game.substitute(weights(game).rank)
    return not (weight.is_positive and all(rank.subs(game.F, x).is_real for x in (0, 1)))
