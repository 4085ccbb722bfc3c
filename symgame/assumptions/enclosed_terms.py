"""The terms that proofs rest on: integrals left standing, and the ends written in exactly."""

from itertools import pairwise

import sympy
from flint import arb

from symgame.assumptions.bounds import bounds
from symgame.assumptions.sloped import Sloped
from symgame.equilibrium.adapter import BallCosts
from symgame.equilibrium.game_terms import Term
from symgame.evaluation.enclosed_piece import smooth_parts
from symgame.evaluation.limits import limit
from symgame.evaluation.to_ball import ball, hull, sign
from symgame.model.game import Game
from symgame.runtime.effort import remembered, remembered_property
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
        values = self.game.values
        return [Sloped(ball(self.axis.sign * values[end]), exact=end) for end in self.axis.ends]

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
        types = sum(arg in (own.letters.v, *own.letters.thresholds) for arg in args)
        moving = [index for index, arg in enumerate(args) if arg in expr.free_symbols]
        return Term(expr, args), types, moving

    def may_jump(self, low: arb, high: arb) -> bool:
        """Whether the weights may have a kink between two positions, across which none can mix."""
        types = self.axis.sign * hull(low, high)
        return any(types.overlaps(hull(ball(a), ball(b))) for a, b in self._jumps)

    @remembered_property
    def _jumps(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        v, expr = self.game.v, self._term("wait_per_price", (None,))[0].expr
        if not expr.has(sympy.Piecewise):
            return []
        parts = smooth_parts(expr, v, self.known.stops)
        found = [(low, high) for part, low, high in parts if part.has(sympy.Piecewise)]
        for (before, low, kink), (after, _, high) in pairwise(parts):
            left = limit(before, v, kink, low - kink)
            right = limit(after, v, kink, high - kink)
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
        case "wait_per_price" | "rank_per_price":
            return getattr(stretch, name), (v,)
        case "mixing_probability":
            return own.general(name).expr, (*own.general(name).args[:4], rank)
    return own.general(name).expr, own.general(name).args


def extended(value: sympy.Expr | None) -> arb:
    """A limit as a ball: infinite if it is, and nan if it is not known."""
    if value in (sympy.oo, -sympy.oo):
        return arb.pos_inf() if value == sympy.oo else arb.neg_inf()
    return arb.nan() if value is None else ball(value)
