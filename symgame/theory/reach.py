"""Whether the waiting cost g rises as far as an equilibrium asks.

The first customer of a queue bears the most waiting. If g stays below that, arriving earlier
always pays, and no type has an equilibrium arrival time.
"""

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symgame.errors import NoAnswerError
from symgame.evaluation.likely_limits import likely_limit
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.weights import weights

ENDLESS = (
    "there is no equilibrium: h(1) is infinite, so whoever is last would always rather arrive "
    "earlier. Use a rank cost that is finite at F = 1"
)


@remembered(256)
def limit_for_ever(expr: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """The limit as t grows, for all values of the other symbols; None if none is found."""
    expr = expr.replace(sp.Piecewise, partial(_last_case, t))
    if (found := _put_infinity(expr, t)) is not None:
        return found
    if (slope := _put_infinity(expr.diff(t), t)) is not None and slope.is_extended_positive:
        return sp.oo
    gap = sp.Dummy(positive=True)
    return likely_limit(sp.together(expr.xreplace({t: 1 / gap})), gap, sp.S.Zero, 1)


def _last_case(t: sp.Symbol, *cases: sp.Tuple) -> sp.Expr:
    return sp.Piecewise(*((expr, case.xreplace({t: sp.oo})) for expr, case in cases))


def _put_infinity(expr: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    # SymPy makes nan of each indeterminate form but oo**0.
    if any(power.base.has(t) and power.exp.has(t) for power in expr.atoms(sp.Pow)):
        return None
    found = expr.xreplace({t: sp.oo})
    vague = found.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds, sp.I)
    return found if found == sp.oo or not vague else None


def refuse_endless_waits(game: Game) -> None:
    """NoAnswerError if being last is infinitely bad, so that no wait is long enough."""
    rank, one = game.substitute(weights(game).rank), sp.S.One
    last = rank.xreplace({game.F: one})
    if last.has(sp.nan):
        last = likely_limit(rank, game.F, one, -1)
    if last is None or not last.has(sp.zoo, sp.oo):
        return
    most = game.substitute(directions(game).arrival.end)
    if most is not sp.oo and put(game.substitute(weights(game).time), {game.v: most}).is_positive:
        raise NoAnswerError(ENDLESS)


@dataclass(frozen=True)
class Reach:
    """An increasing waiting cost ``g`` of ``t``."""

    g: sp.Expr
    t: sp.Symbol

    @property
    def ceiling(self) -> sp.Expr | None:
        """The supremum of g, or None if it is unknown."""
        limit = limit_for_ever(self.g, self.t)
        sound = limit is not None and (limit.free_symbols or limit.is_extended_positive)
        return limit if sound else None

    def require(self, needed: Digits, who: str, *, only: bool = True) -> bool:
        """Whether ``who`` waits for ever to bear ``needed``; NoAnswerError if that is too short.

        ``only`` says that no other arrangement of the customers could be an equilibrium.
        """
        from symgame.evaluation.to_mpmath import to_mpmath

        ceiling = self.ceiling
        if ceiling is None:
            g = to_mpmath(self.g, (self.t,), 20)
            if any(g(10**power) > needed for power in (0, 1, 2, 4, 8, 16, 32, 64)):
                return False
            raise NoAnswerError(
                f"{who} needs the waiting cost g(t) to reach {Digits(needed, 6)}, and symgame "
                "could not tell whether it ever does"
            )
        most = float("inf") if ceiling == sp.oo else to_mpmath(ceiling, (), needed.digits)()
        if str(needed) == str(most):
            return True
        if needed > most:
            verdict = "there is no equilibrium" if only else "no equilibrium was found"
            raise NoAnswerError(
                f"{verdict}: {who} would have to wait until g(t) = {Digits(needed, 6)}, but "
                f"g(t) stays below {Digits(most, 6)}, so arriving earlier always pays. Use a "
                "waiting cost that grows further, or a smaller rank cost"
            )
        return False
