"""A stretch of types and the queues that it uses, derived from the cost in `theory.queue`.

The paper has one stretch for each queue. Here a queue may serve several stretches, and several
queues may share one.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.theory.letters import G, Letters, equal, g, isolate
from symgame.theory.queue import Queue, general_weights


@dataclass(frozen=True)
class _Resumed(Queue):
    """A queue from some type on, who has the share R_l of all customers ahead."""

    @property
    def ahead(self) -> sp.Expr:
        return self.letters.rank


class Stretch:
    """The general formulas from which an equilibrium at any prices is put together.

    Between queues that share a stretch, a unit of price comes with ``wait_per_price`` more of
    g(T), and ``rank_per_price`` less of the rank cost.
    """

    def __init__(self, letters: Letters) -> None:
        self.letters, self.v = letters, letters.v
        self.price, self.rank = letters.prices[1], letters.rank
        self.wait = letters.symbol("W_l", positive=True)
        self.queue = _Resumed(letters, *letters.thresholds[1:], self.price, "_l")
        self.weights = general_weights(self.v, self.rank)
        within, waiting = self.queue.named("F")(letters.t), g(letters.t)
        self.cost = self.queue.choice.paid.xreplace({within: 0, waiting: self.wait})

    @cached_property
    def wait_per_price(self) -> sp.Expr:
        return self._indifferent_wait.diff(self.price)

    @cached_property
    def rank_per_price(self) -> sp.Expr:
        return self.weights.money + self.weights.time * self.wait_per_price

    @cached_property
    def wait_by_parts(self) -> sp.Expr:
        """The first type's wait, as an integral that is bounded where the rank cost is steep."""
        v, queue, x = self.v, self.queue, self.letters.x
        rank, give = self.weights.rank, 1 / self.weights.time

        def rise(at: sp.Expr) -> sp.Expr:
            # Rounding must not make the share that has joined negative.
            return rank.xreplace({self.rank: self.rank + abs(queue.place(at))}) - rank

        inner = sp.Integral(-rise(x) * give.diff(v).subs(v, x), (x, queue.first, queue.last))
        return rise(queue.last) * give.subs(v, queue.last) + inner

    @cached_property
    def _common_slope(self) -> sp.Expr:
        return sp.Function("c")(self.v).diff(self.v)

    @cached_property
    def _indifferent_wait(self) -> sp.Expr:
        return isolate(self.cost.diff(self.v) - self._common_slope, self.wait)

    def mixing_probability(self) -> Formula:
        letters, v, cost, price = self.letters, self.v, self.cost, self.price
        chance, common = self.queue.named("q")(v), sp.Function("w")(v)
        rank, wait = self.queue.named("R")(v), self.queue.named("W")(v)
        along = {self.rank: rank, self.wait: wait}
        count = letters.symbol("S", positive=True)
        mean = letters.symbol("P_mean", nonnegative=True)

        per_price = self.wait_per_price
        sign, ratio = per_price.as_coeff_Mul()
        wait_slope = common.diff(v) + sign * sp.Derivative(ratio, v) * price
        rank_slope = self.queue.arrival.sign * chance * G(v).diff(v)
        best_time = cost.diff(self.rank) * rank.diff(v) + cost.diff(self.wait) * wait.diff(v)
        own = isolate(
            best_time.xreplace({rank.diff(v): rank_slope, wait.diff(v): wait_slope}), chance
        )
        total = equal(count * own.xreplace({price: mean}), sp.S.One)
        result = 1 / count + own.diff(price) * (price - mean)
        if letters.linear:
            meaning = "there are `S` queues in the stretch, and `P_mean` is their mean price"
        else:
            meaning = (
                "each queue of the stretch weighs in inverse proportion to the slope of its rank "
                "cost, `S` is their total weight over that of queue `l`, and `P_mean` is their "
                "weighted mean price"
            )
        steps = (
            Step(
                "Let type `v` join queue `l` with probability `q_l`. Arriving at its best time, it "
                "has the share `R_l` ahead and the waiting cost `W_l`, and pays",
                equal(self.queue.named("c")(v), cost.xreplace(along)),
            ),
            Step(
                "Types arrive in the order of their time weights, so",
                equal(rank.diff(v), rank_slope),
            ),
            Step(
                "It gains nothing by arriving when a neighbouring type does:",
                equal(best_time.subs(self.rank, rank), sp.S.Zero),
            ),
            Step(
                "So its cost changes with the type only through the weights. Queues that share a "
                "stretch have one cost `c`, and with it one slope:",
                equal(self._common_slope, cost.diff(v).xreplace(along)),
            ),
            Step(
                "Solve for the waiting cost. The part `w` is the same in all those queues:",
                equal(wait, common + per_price * price),
            ),
            Step(
                "Put the slopes of the rank and of the waiting cost into the condition for the "
                "best time:",
                equal(chance, own.subs(self.rank, rank)),
            ),
            Step(f"The probabilities sum to 1. Here {meaning}:", total.subs(self.rank, rank)),
            Step("Eliminate `w`:", equal(chance, result)),
        )
        args = (v, price, mean, count) + (() if letters.linear else (self.rank,))
        title = "Probability of joining queue l, in a stretch where types mix"
        notes, domain = (f"Here {meaning}.",), {mean: (sp.S.Zero, sp.oo), count: (sp.S.One, sp.oo)}
        return Formula(result, args, title, chance, Steps(steps), remarks=notes, domain=domain)
