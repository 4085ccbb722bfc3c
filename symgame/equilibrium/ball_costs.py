"""The adapter's arithmetic of Arb balls, on which certificates rest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from flint import arb

from symgame.equilibrium.adapter import Array, Compiled, Costs, Domain, Numbers
from symgame.equilibrium.game_terms import Term
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.straight_line import Shared
from symgame.evaluation.to_ball import ball
from symgame.model.game import Game
from symgame.runtime.effort import remembered_property


class BallCosts(Costs):
    """Rigorous enclosures, at Arb's precision in force. The caller writes ends into its terms.

    A position is always v or -v, however far the types go.
    """

    dtype = object

    @remembered_property
    def _integrals(self) -> Shared:
        return {}

    def _reach(self, game: Game) -> None:
        return None

    def numbers(self, values: Numbers) -> Array:
        return np.array([ball(x) if isinstance(x, sympy.Basic) else arb(x) for x in values], object)

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        function = Real(term.expr, term.args, self._integrals)
        compiled: Compiled = np.frompyfunc(function, len(term.args), 1)
        return compiled

    def evaluate(
        self, term: Term | str, positions: Sequence[Any], rest: Sequence[Any] = ()
    ) -> Array:
        arrays = [np.asarray(x, object) for x in (*positions, *rest)]
        types = self._arguments(arrays[: len(positions)], ())
        function = self._function(term, (), len(types))
        return np.asarray(function(*types, *arrays[len(positions) :]), object)
