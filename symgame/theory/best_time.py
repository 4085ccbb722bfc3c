"""The best time to arrive in a queue, for any cost of the share ahead, the wait and the type.

A game's cost is the case in which these three separate; `one_queue` takes any other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Step
from symgame.theory.letters import equal, isolate


@dataclass(frozen=True)
class BestTime:
    """``cost`` is in the symbols ``rank``, ``t`` and ``v``.

    ``rank_with`` gives the rank from the share who wait longer in this queue. ``index`` is the
    subscript of the queue's functions, empty when it is the only queue.
    """

    cost: sp.Expr
    rank: sp.Symbol
    rank_with: Callable[[sp.Expr], sp.Expr]
    t: sp.Symbol
    v: sp.Symbol
    index: str = ""

    @property
    def crowd(self) -> sp.FunctionClass:
        """The share of all customers who wait longer than a given time in this queue."""
        return sp.Function("F" + self.index)

    @property
    def time(self) -> sp.Expr:
        return sp.Function("T" + self.index)(self.v)

    @property
    def _rank_at_t(self) -> sp.Expr:
        return self.rank_with(self.crowd(self.t))

    @cached_property
    def paid(self) -> sp.Expr:
        """The cost of waiting t, given when the others come."""
        return self.cost.xreplace({self.rank: self._rank_at_t})

    @cached_property
    def _marginal_cost(self) -> sp.Expr:
        """The slope of `paid` in t, by the chain rule."""
        return self.cost.diff(self.rank) * self._rank_at_t.diff(self.t) + self.cost.diff(self.t)

    @cached_property
    def condition(self) -> sp.Eq:
        slope = sp.powsimp(self._marginal_cost).subs(self.rank, self._rank_at_t)
        return equal(slope.subs(self.t, self.time), sp.S.Zero)

    @cached_property
    def rate(self) -> sp.Expr:
        """The wait that a type will bear to have a unit less ahead: c_F/c_t."""
        return -1 / isolate(self._marginal_cost, self.crowd(self.t).diff(self.t))

    def time_slope(self, rate: sp.Expr, place_slope: sp.Expr) -> sp.Expr:
        """T'(v), from a type's `rate` at its own place, and the slope of that place in v."""
        own = self.crowd(self.time)
        chain_rule = own.diff(self.v).xreplace({own.diff(self.time): -1 / rate})
        return isolate(chain_rule - place_slope, self.time.diff(self.v))

    def condition_steps(self, name: sp.Expr) -> list[Step]:
        """``name`` is what the cost is called."""
        words = (
            "Type `v` waits `t` in queue `l`, behind the dearer queues and the share `F_l` who "
            "wait longer in this one, and pays"
            if self.index
            else "Type `v` waits `t`, behind the share `F` who wait longer, and pays"
        )
        zero_slope = "At the best time to arrive, the derivative in `t` is zero, kinks aside:"
        return [Step(words, equal(name, self.paid)), Step(zero_slope, self.condition)]

    def ode_steps(self, why: str, place: sp.Expr, place_slope: sp.Expr, ode: sp.Eq) -> list[Step]:
        """From the condition to the ``ode``. ``why`` explains the order of arrival."""
        own = self.crowd(self.time)
        return [
            Step(f"{why}, so they are the ones ahead:", equal(own, place)),
            Step("Differentiate this in `v`:", equal(own.diff(self.v), place_slope)),
            Step("Put both into the first-order condition, and use the chain rule:", ode),
        ]
