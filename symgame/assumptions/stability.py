"""A proof that no type gains by leaving the queue that enclosed thresholds give it."""

from collections.abc import Sequence
from itertools import pairwise

import sympy
from flint import arb

from symgame.assumptions.bounds import bounds, capped
from symgame.assumptions.relation import Root, relation
from symgame.evaluation.to_ball import ball, hull, precision, sign, to_ball
from symgame.model.game import Game
from symgame.proof.verdict import Verdict
from symgame.runtime.effort import step

_CLAIM = "no type gains by deviating"
_CELL_STEPS = 5
_DEEPEST = 60


def narrowest(prices: Sequence[sympy.Expr]) -> tuple[int, sympy.Expr]:
    """The l at which P_l - P_{l-1} is least, and that gap."""
    gaps = [high - low for low, high in pairwise([sympy.S.Zero, *prices])]
    least = 0
    for index, gap in enumerate(gaps):
        if gap != gaps[least] and sign(gap - gaps[least]) == -1:
            least = index
    return least + 1, gaps[least]


def is_equilibrium(game: Game, prices: Sequence[sympy.Expr], root: Root) -> Verdict:
    """Proved or unknown: a root that fails this is not thereby shown to be no equilibrium."""
    if not prices:
        return Verdict("proved", _CLAIM, "There is no other queue to move to.")
    if root.used != tuple(range(len(root.used))):
        reason = "That no type would enter the empty queue below one in use is not proved."
        return Verdict("unknown", _CLAIM, reason)
    relevant = prices[: len(root.used) - bounds(game).clauses.is_covered]
    if not relevant or bounds(game).sorts(narrowest(relevant)[1]):
        reason = "Neighbouring queues' costs cross at most once, and so only at their threshold."
        return Verdict("proved", _CLAIM, reason)
    with precision(root.bits):
        doubt = capped(lambda: _Comparison(game, prices, root).doubt())
    if doubt is None:
        return Verdict("unknown", _CLAIM, "Comparing the queues' costs in Arb took too many steps.")
    if not doubt:
        reason = "Arb shows on all of each queue's interval that no other queue costs less."
        return Verdict("proved", _CLAIM, reason)
    reason = "Arb could not show that no type in queue {} gains in queue {}.".format(*doubt)
    return Verdict("unknown", _CLAIM, reason)


class _Comparison:
    """Bounds c_j - c_l below on the interval of queue l, by subdivision."""

    def __init__(self, game: Game, prices: Sequence[sympy.Expr], root: Root) -> None:
        terms, clauses = relation(game), bounds(game).clauses
        self._direction, self._covered = terms.direction, clauses.is_covered
        self._used = len(root.used)
        self._prices = [ball(price) for price in [0, *prices][: self._used + 1]]
        self._edges = [*root.edges, root.edges[-1]]
        self._weight = to_ball(game.substitute(game.money_weight), [game.v])
        self._costs, self._slopes = [], []
        for l in range(len(self._prices)):
            ends = {0: 0, self._used: -1, self._used + 1: -1}
            pinned = tuple((1 + k, ends[l + k]) for k in (0, 1) if l + k in ends)
            cost, args = terms.formula("joining_cost", pinned)
            self._costs.append(to_ball(cost.subs(args[-1], 0), args[:-1]))
            self._slopes.append(to_ball(*terms.formula("cost_slope", pinned)))

    def doubt(self) -> tuple[int, ...]:
        """A queue and a rival that it could not be shown to beat; empty if there is none."""
        pairs = [(l, j) for l in range(self._used) for j in range(len(self._prices)) if j != l]
        for l, j in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1])):
            # Costs are equal at a threshold, and the last type is known to stay out of the top.
            if not self._holds(l, j, self._edges[l], self._edges[l + 1], j == l - 1, j == l + 1, 0):
                return l, j
        return ()

    def _cost(self, l: int, v: arb) -> arb:
        """The cost of rank and waiting alone, which rises with n(v)."""
        return self._costs[l](v, *self._edges[l : l + 2])

    def _excess(self, l: int, j: int, v: arb) -> arb:
        money = self._weight(v) * (self._prices[j] - self._prices[l])
        return money + self._cost(j, v) - self._cost(l, v)

    def _holds(self, l: int, j: int, a: arb, b: arb, at_a: bool, at_b: bool, depth: int) -> bool:
        """Whether c_j >= c_l from a to b; ``at_a`` and ``at_b`` say it is known at that end."""
        step(_CELL_STEPS)
        if depth > _DEEPEST:
            return False
        cell, middle = hull(a, b), ((a + b) / 2).mid()
        rival, own = (
            self._slopes[k](cell, *self._edges[k : k + 2], self._prices[k]) for k in (j, l)
        )
        rise = self._direction * (rival - own)
        if rise >= 0 and (at_a or self._excess(l, j, a) > 0):
            return True
        if rise <= 0 and (at_b or self._excess(l, j, b) > 0):
            return True
        centre = self._excess(l, j, middle)
        if not centre > 0:
            return False
        if centre + (rival - own) * (cell - middle) > 0:
            return True
        # Each part of a cost is monotone, which needs no value at an end where m is infinite.
        patient, hurried = (a, b) if self._covered else (b, a)
        money = self._weight(b if j > l else a) * (self._prices[j] - self._prices[l])
        if money + self._cost(j, patient) - self._cost(l, hurried) > 0:
            return True
        return self._holds(l, j, a, middle, at_a, True, depth + 1) and self._holds(
            l, j, middle, b, True, at_b, depth + 1
        )
