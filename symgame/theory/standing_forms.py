"""A game's formulas with the conditions under which they hold, their integrals left standing."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.formula import Formula
from symgame.runtime.effort import remembered_property
from symgame.theory.insertion import Insertion, joined
from symgame.theory.model_conditions import OUT_OF_REACH, Needs, ceiling_in, essential
from symgame.theory.obligations import Obligations


def as_cost(cost: sp.Expr) -> sp.Expr:
    """A cost with an infinite factor is oo: it is never negative, whatever the other factors."""
    return sp.oo if {sp.oo, -sp.oo} & set(sp.Mul.make_args(cost)) else cost


class Conditioned(Insertion):
    @remembered_property
    def needs(self) -> Needs:
        return Needs(self.game, self.setting.points[0], self.letters.inner)

    def conditioned(
        self, general: Formula, found: Checked, functions: str, waits: Sequence[sp.Expr]
    ) -> Formula:
        """With what the theory needs of these ``functions``, and that g reaches the ``waits``."""
        parts = [*map(self.needs.of, functions), *map(self._within_reach, waits)]
        whole = joined(found.expr, found, *parts)
        conditions = essential(case for case in whole.conditions if not self._is_given(case))
        # With no closed form at all, there is nothing to call proved.
        is_closed = whole.lemmas or not found.expr.has(sp.Integral, AppliedUndef)
        # An integral from a type to a threshold is used only for that queue's own types.
        letters, (before, here, after) = self.letters, self.letters.thresholds
        types = letters.directions.queues.ordered((before, here, letters.v, letters.x, after))
        rising = (letters.A, *types, letters.B)
        return replace(
            general,
            expr=found.expr,
            conditions=conditions,
            remarks=tuple(dict.fromkeys(general.remarks + whole.notes)),
            values=self.game.values,
            otherwise=OUT_OF_REACH if OUT_OF_REACH in whole.notes else "",
            prover=Obligations(whole.lemmas, conditions, rising) if is_closed else None,
        )

    def _within_reach(self, wait: sp.Expr) -> Checked:
        game = self.game
        top = ceiling_in(game.waiting, game.t, game.values)
        if top.expr == sp.oo:
            return top
        level = self.into(wait)
        below = sp.Le(as_cost(level.expr), top.expr, evaluate=False)
        return joined(wait, top, level, Checked(wait, (below,)))

    def _is_given(self, case: sp.Basic) -> bool:
        """Whether a condition follows from A < B."""
        game = self.game
        wider = {game.B: game.A + sp.Dummy(positive=True)}
        return case.free_symbols == {game.A, game.B} and case.xreplace(wider) is sp.true
