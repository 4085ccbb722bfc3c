"""Games that differ only in the values of their constants, as the rows of one set of arrays."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Compiled, Domain, PlainCosts
from symgame.equilibrium.game_terms import Term
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.derivation import theory

# Between them, these rest on each of a game's functions.
_FORMULAS = ("threshold_residual", "price_gap", "share", "queue_arrival_time")
# A condition that holds by less than this may hold only through rounding.
_MARGIN = 1e-9


class VaryingCosts(PlainCosts):
    """The closed forms of ``game`` with ``values`` for some constants, one value a row.

    Rows are the first axis of every argument. Positions are those of ``game`` itself, stretched
    over each row's own support.
    """

    def __init__(
        self, game: Game, values: Mapping[sympy.Symbol, Array], *, careful: bool = False
    ) -> None:
        super().__init__(game, careful=careful)
        self._moves_ends = game.A in values or game.B in values
        ends = {
            end: np.array([float(game.values[end])]) for end in (game.A, game.B) if end.is_Symbol
        }
        self._count = len(next(iter(values.values())))
        # The ends come first, where `_arguments` looks for them.
        self._values = {
            symbol: np.broadcast_to(column, self._count)
            for symbol, column in ({**ends, **values} if self._moves_ends else values).items()
        }
        # The largest of the rows' scales leaves more of them in doubt, and none wrongly settled.
        ranks = self.rank(np.tile([0.125, 0.875], (self._count, 1)))
        self.scale = np.fmax.reduce(np.diff(ranks).ravel()) * 4 / 3

    def rows(self, index: Array) -> "VaryingCosts":
        part = copy(self)
        part._values = {symbol: column[index] for symbol, column in self._values.items()}
        part._count = len(next(iter(part._values.values())))
        return part

    def evaluate(
        self, term: Term | str, positions: Sequence[Any], rest: Sequence[Any] = ()
    ) -> Array:
        axes = max([1, *map(np.ndim, (*positions, *rest))])
        columns = [column.reshape(-1, *[1] * (axes - 1)) for column in self._values.values()]
        opened = _with_arguments(self.term(term), tuple(self._values))
        return super().evaluate(opened, positions, (*rest, *columns))

    def types(self, positions: Array) -> Array:
        """The types at these positions, in each row's own game."""
        return self.evaluate(Term(self.game.v, (self.game.v,)), (positions,))

    def is_valid(self) -> Array:
        """The rows that clearly meet every condition, so that the closed forms are theirs too."""
        game, valid = self.game, np.ones(self._count, bool)
        stated = (x for name in _FORMULAS for x in theory(game).formula(name).conditions)
        unstated = sympy.Gt(game.N, 0, evaluate=False), sympy.Gt(game.B, game.A, evaluate=False)
        for case in {*stated, *unstated}:
            if not case.free_symbols <= set(game.values):
                return np.zeros(self._count, bool)
            if case.free_symbols & set(self._values):
                valid &= self._clearly_holds(case)
        return valid

    def _clearly_holds(self, case: sympy.Basic) -> Array:
        if not isinstance(case, sympy.Rel) or isinstance(case, sympy.Eq):
            return np.zeros(self._count, bool)
        left, right = (self.evaluate(Term(side, ()), ()) for side in case.args)
        gap = {">": left - right, "<": right - left, "!": abs(left - right)}[case.rel_op[0]]
        # Beside an inequality that is not strict, the edge itself is exact only at zero.
        edge = case.rel_op in ("<=", ">=") and case.lhs.is_Symbol and case.rhs == 0
        return np.asarray((gap > _MARGIN * (abs(left) + abs(right))) | (edge & (gap == 0)))

    def _arguments(self, places: Sequence[Array], others: Sequence[Array]) -> list[Array]:
        types = super()._arguments(places, others)
        if not self._moves_ends:
            return types
        low, high = (*others[-len(self._values) :], None)[:2]
        if self.endless:
            return [v - self._low + low for v in types]
        fractions = ((v - self._low) / (self._top - self._low) for v in types)
        return [low * (1 - part) + high * part for part in fractions]

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        return super()._compile(term, () if self._moves_ends else domain)


@remembered(128)
def _with_arguments(term: Term, constants: tuple[sympy.Symbol, ...]) -> Term:
    """The term with these constants as last arguments, under names that have no value."""
    names = {symbol: sympy.Dummy(symbol.name, **symbol.assumptions0) for symbol in constants}
    return Term(put(term.expr, names), (*term.args, *names.values()))
