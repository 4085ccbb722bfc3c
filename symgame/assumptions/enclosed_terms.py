"""The terms that proofs rest on: integrals left standing, and the ends written in exactly."""

from collections.abc import Collection
from itertools import pairwise

import sympy
from flint import arb

from symgame.assumptions.bounds import between, bounds
from symgame.assumptions.sloped import Sloped
from symgame.equilibrium.ball_costs import BallCosts
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.game_terms import Term
from symgame.evaluation.enclosed_piece import smooth_parts
from symgame.evaluation.kinks import JUMPS, with_steps_summed
from symgame.evaluation.limits import limit
from symgame.evaluation.supremum import supremum
from symgame.evaluation.to_ball import ball, hull, rational, sign
from symgame.model.game import Game
from symgame.runtime.effort import remembered
from symgame.theory.derivation import Theory, theory
from symgame.theory.directions import directions
from symgame.theory.power_rule import by_power_rule

NOBODY = Sloped(arb(0), exact=sympy.S.Zero)
EVERYBODY = Sloped(arb(1), exact=sympy.S.One)


@remembered(64)
def enclosed_terms(game: Game) -> "EnclosedTerms":
    return EnclosedTerms(game)


class EnclosedTerms:
    """Formulas by name. A type is given as its position, which rises in the order of arrival."""

    def __init__(self, game: Game) -> None:
        self.game, self.known, self.axis = game, bounds(game), directions(game).arrival
        self._costs = BallCosts(game, sign=self.axis.sign)

    def ends(self) -> list[Sloped]:
        """The first position and the last."""
        axis = self.axis
        return [Sloped(extended(axis.sign * self.game.substitute(x)), exact=x) for x in axis.ends]

    def __call__(self, name: str, *args: Sloped) -> Sloped:
        ends = tuple(x.exact for x in args)
        if len(args) == 1 and ends[0] is not None:
            return Sloped(extended(self.exactly(name, *ends)))
        term, types, moving = self._term(name, ends)
        values = [x.value for x in args]
        given = values[:types], values[types:]
        total = Sloped(self._costs.evaluate(term, *given).item())
        for index in moving:
            if args[index].slopes:
                rate = self._costs.partial(term, index, *given).item()
                total += Sloped(arb(0), args[index].scaled(rate).slopes)
        return total

    @remembered(1024)
    def exactly(self, name: str, *ends: sympy.Expr) -> sympy.Expr | None:
        """A formula with every argument at an end; for a single argument, its limit there."""
        if len(ends) > 1:
            return self._term(name, ends)[0].expr
        term, types, _ = self._term(name, (None,))
        end = self.game.substitute(ends[0])
        if types:
            return self.known.at_end(term.expr, end)
        return limit(term.expr, term.args[0], end, 1 - 2 * end)

    @remembered(1024)
    def _term(self, name: str, ends: tuple[sympy.Expr | None, ...]) -> tuple[Term, int, list[int]]:
        """The term, how many of its arguments are types, and those that it depends on."""
        own = theory(self.game)
        general, args = _general(own, name)
        written = {arg: end for arg, end in zip(args, ends, strict=True) if end is not None}
        expr = by_power_rule(self.game.substitute(own.plain(general.xreplace(written))))
        expr = with_steps_summed(expr)
        types = sum(arg in (own.letters.v, *own.letters.thresholds) for arg in args)
        moving = [index for index, arg in enumerate(args) if arg in expr.free_symbols]
        return Term(expr, args), types, moving

    def vanishes(self, name: str) -> bool:
        """Whether a function of the type is 0 as it is written."""
        return bool(self._term(name, (None,))[0].expr == 0)

    def may_jump(self, name: str, low: arb, high: arb) -> bool:
        """Whether a function of the type may have a jump between two positions."""
        least, most = self.axis.ordered(self.axis.sign * x for x in (low, high))
        return not all(extended(b) < least or most < extended(a) for a, b in self._jumps(name))

    def may_kink(self, options: Collection[int], low: arb, high: arb) -> bool:
        """Whether the costs of these options may have a kink there, across which none can mix."""
        names = ["wait_per_price", *(("leaving", "leaving_wait") if LEAVE in options else ())]
        return any(self.may_jump(name, low, high) for name in names)

    def leaving(self, a: Sloped, b: Sloped, side: int) -> arb:
        """A bound above (1) or below (-1) on the cost of leaving between two positions."""
        found = self("leaving", Sloped(hull(a.value, b.value))).value
        if found.is_finite() or a.exact is b.exact:
            return found
        # Beside an end of the support it may have only a limit.
        stops = [
            rational(self.axis.sign * outer) if x.exact is None else self.game.substitute(x.exact)
            for x, outer in ((a, a.value.lower()), (b, b.value.upper()))
        ]
        expr = self._term("leaving", (None,))[0].expr
        return side * supremum(side * expr, self.game.v, self.axis.ordered(stops)).high

    @remembered(256)
    def _jumps(self, name: str) -> list[tuple[sympy.Expr, sympy.Expr]]:
        v, expr = self.game.v, self._term(name, (None,))[0].expr
        if not expr.has(*JUMPS):
            return []
        parts = smooth_parts(expr, v, self.known.stops)
        found = [(low, high) for part, low, high in parts if part.has(*JUMPS)]
        for (before, low, kink), (after, _, high) in pairwise(parts):
            left = limit(before, v, kink, low - kink)
            right = limit(after, v, kink, between(kink, high, sympy.S.One) - kink)
            if left is None or right is None or sign(left - right) != 0:
                found.append((kink, kink))
        return found


def _general(own: Theory, name: str) -> tuple[sympy.Expr, tuple[sympy.Symbol, ...]]:
    stretch, v, rank = own.stretch, own.letters.v, own.letters.rank
    queue = stretch.queue
    match name:
        case "mass":
            return queue.place(queue.last), (queue.first, queue.last)
        case "wait":
            return queue.waiting_cost(v), (v, queue.first, queue.last, rank)
        case "wait_per_price" | "rank_per_price" | "leaving" | "leaving_wait" | "leaving_rank":
            return getattr(stretch, name), (v,)
        case "mixing_probability":
            return own.general(name).expr, (*own.general(name).args[:4], rank)
        case "joining_probability":
            return own.general(name).expr, (*own.general(name).args[:2], rank)
    return own.general(name).expr, own.general(name).args


def extended(value: sympy.Expr | None) -> arb:
    """A limit as a ball: infinite if it is, and nan if it is not known."""
    if value in (sympy.oo, -sympy.oo):
        return arb.pos_inf() if value == sympy.oo else arb.neg_inf()
    return arb.nan() if value is None else ball(value)
