"""The derived formulas that the search for prices evaluates, with the game's values put in."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from symgame.closed_forms.formula import Formula
from symgame.equilibrium.waiting_range import ceiling
from symgame.evaluation.at_ends import at_ends
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.forms import derive

# Where a type lies, seen from a queue: on the side of the cheaper queues, in it, or beyond it.
SIDES = ("before", "inside", "after")
# Arguments that stand at an end: the index of each, and 0 for the start or 1 for the end.
Pins: TypeAlias = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Term:
    """An expression whose arguments are types or thresholds, except a last one if ``priced``."""

    expr: sp.Expr
    args: tuple[sp.Symbol, ...]
    priced: bool = False


class Terms:
    """A game as the search sees it.

    The search works on positions, ``sign * v``, which rise from the free queue to the dearest
    whichever way the money weight runs. ``start``, ``end`` and ``kinks`` are positions.
    ``ceiling`` is the supremum of the waiting cost g, or None if g is not known to be bounded.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.sign = directions(game).queues.sign
        self.start, self.end = [self.sign * game.values[x] for x in (game.A, game.B)][:: self.sign]
        self.kinks = tuple(self.sign * game.substitute(x) for x in game.breakpoints)[:: self.sign]
        most = ceiling(game)
        self.ceiling = None if most == sp.oo else most
        self._terms: dict[str, Term] = {}
        self._pinned: dict[tuple[str, Pins], Term] = {}

    def __getitem__(self, name: str) -> Term:
        if name not in self._terms:
            self._terms[name] = _term(self.game, name)
        return self._terms[name]

    def pinned(self, name: str, pins: Pins) -> Term:
        """The term with ends written in, where it would otherwise read 0 * inf there."""
        if (name, pins) not in self._pinned:
            term, ends = self[name], ((self.start, 1), (self.end, -1))
            places = {
                term.args[i]: (self.sign * ends[k][0], self.sign * ends[k][1]) for i, k in pins
            }
            plain = put(term.expr, {symbol: end for symbol, (end, _) in places.items()})
            special = at_ends(term.expr, places) if plain.has(sp.nan, sp.zoo) else None
            self._pinned[name, pins] = term if special is None else replace(term, expr=special)
        return self._pinned[name, pins]

    def _build(self, name: str, side: str = "") -> Term:
        game, forms = self.game, derive(self.game)
        if name in ("money_weight", "time_weight"):
            return Term(game.substitute(getattr(game, name)), (game.v,))
        if name == "tail":
            share = self["share"]
            end = self.sign * self.end
            if (tail := at_ends(share.expr, {share.args[1]: (end, -self.sign)})) is None:
                density = forms.density.substitute().expr
                tail = self.sign * sp.Integral(density, (*forms.density.args, share.args[0], end))
            return Term(tail, share.args[:1])
        if name == "rank_spread":
            share, tail = self["share"], self["tail"]
            last, first = (
                put(game.substitute(game.rank), {game.F: put(tail.expr, {tail.args[0]: x})})
                for x in share.args
            )
            return Term(last - first, share.args)
        if name == "strain":
            # The waiting cost of a queue's first customer, as a fraction of the ceiling.
            front = "before" if self.sign == game.time_direction else "after"
            wait = self[f"queue_waiting_cost {front}"]
            return Term(wait.expr / self.ceiling, wait.args[1:])
        if name == "slope":
            cost = self[f"joining_cost {side}"]
            return Term(self.sign * cost.expr.diff(cost.args[0]), cost.args, priced=True)
        formula: Formula = getattr(forms, name)
        expr, args = formula.substitute().expr, tuple(formula.args)
        if side:
            expr = _branch(expr, args[:3], self.sign, side)
        return Term(expr, args, priced=name == "joining_cost")


@remembered(512)
def _term(game: Game, name: str) -> Term:
    return Terms(game)._build(*name.split())


def _branch(expr: sp.Expr, args: tuple[sp.Symbol, ...], sign: int, side: str) -> sp.Expr:
    """The smooth piece of a queue's formula that serves the types on one side of it."""
    places = (2 * SIDES.index(side) + 1, 2, 4)
    sample = {x: sp.Integer(10 + sign * place) for x, place in zip(args, places, strict=True)}
    tests = {
        test: test.xreplace(sample)
        for test in expr.atoms(sp.core.relational.Relational)
        if test.lhs in sample and test.rhs in sample and args[0] in test.args
    }
    return expr.xreplace(tests)
