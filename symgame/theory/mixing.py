"""A stretch of types and the queues that it uses, derived from the cost in `theory.queue`.

The paper has one stretch for each queue. Here a queue may serve several stretches, and several
queues may share one, with or without leaving.
"""

from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.theory.letters import G, Letters, equal, g, isolate
from symgame.theory.queue import Queue, general_weights, in_rank_units, leaving_cost

_INTO_BEST_TIME = (
    "Put the slopes of the rank and of the waiting cost into the condition for the best time:"
)


class Stretch:
    """The general formulas from which an equilibrium at any prices is put together.

    Between queues that share a stretch, a unit of price comes with ``wait_per_price`` more of
    g(T), and ``rank_per_price`` less of the rank cost. Where leaving shares it too, it stands for
    a free queue with ``leaving_wait`` and ``leaving_rank``.
    """

    def __init__(self, letters: Letters) -> None:
        self.letters, self.v = letters, letters.v
        self.price, self.rank = letters.prices[1], letters.rank
        self.wait = letters.symbol("W_l", positive=True)
        # A queue from some type on, who has the share R_l of all customers ahead.
        self.queue = Queue(letters, *letters.thresholds[1:], self.price, "_l", self.rank)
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
    def leaving(self) -> sp.Expr:
        return in_rank_units(leaving_cost(self.v), self.v)

    @cached_property
    def leaving_wait(self) -> sp.Expr:
        slopes = {self._common_slope: self.leaving.diff(self.v), self.price: sp.S.Zero}
        return self._indifferent_wait.xreplace(slopes)

    @cached_property
    def leaving_rank(self) -> sp.Expr:
        return self.leaving - self.weights.time * self.leaving_wait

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

    @cached_property
    def _along(self) -> dict[sp.Expr, sp.Expr]:
        """The rank and the wait, as functions of the type."""
        return {
            self.rank: self.queue.named("R")(self.v),
            self.wait: self.queue.named("W")(self.v),
        }

    @cached_property
    def _chance(self) -> sp.Expr:
        return self.queue.named("q")(self.v)

    @cached_property
    def _rank_slope(self) -> sp.Eq:
        joining = self.queue.arrival.sign * self._chance * G(self.v).diff(self.v)
        return equal(self._along[self.rank].diff(self.v), joining)

    @cached_property
    def _best_time(self) -> sp.Expr:
        """How the cost changes on arriving with a neighbouring type, which is not at all."""
        return sp.Add(*(self.cost.diff(x) * path.diff(self.v) for x, path in self._along.items()))

    def _chance_with(self, wait_slope: sp.Expr) -> sp.Expr:
        slopes = {
            self._rank_slope.lhs: self._rank_slope.rhs,
            self._along[self.wait].diff(self.v): wait_slope,
        }
        return isolate(self._best_time.xreplace(slopes), self._chance)

    def _at_rank(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.rank, self._along[self.rank])

    @cached_property
    def _opening(self) -> tuple[Step, ...]:
        return (
            Step(
                "Let type `v` join queue `l` with probability `q_l`. Arriving at its best time, it "
                "has the share `R_l` ahead and the waiting cost `W_l`, and pays",
                equal(self.queue.named("c")(self.v), self.cost.xreplace(self._along)),
            ),
            Step("Types arrive in the order of their time weights, so", self._rank_slope),
            Step(
                "It gains nothing by arriving when a neighbouring type does:",
                equal(self._at_rank(self._best_time), sp.S.Zero),
            ),
        )

    def mixing_probability(self) -> Formula:
        letters, v, price, chance = self.letters, self.v, self.price, self._chance
        common = sp.Function(letters.spare)(v)
        count = letters.symbol("S", positive=True)
        mean = letters.symbol("P_mean", nonnegative=True)

        sign, ratio = self.wait_per_price.as_coeff_Mul()
        own = self._chance_with(common.diff(v) + sign * sp.Derivative(ratio, v) * price)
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
            *self._opening,
            Step(
                "So its cost changes with the type only through the weights. Queues that share a "
                "stretch have one cost `c`, and with it one slope:",
                equal(self._common_slope, self.cost.diff(v).xreplace(self._along)),
            ),
            Step(
                f"Solve for the waiting cost. The part `{letters.spare}` is the same in all those "
                "queues:",
                equal(self._along[self.wait], common + self.wait_per_price * price),
            ),
            Step(_INTO_BEST_TIME, equal(chance, self._at_rank(own))),
            Step(f"The probabilities sum to 1. Here {meaning}:", self._at_rank(total)),
            Step(f"Eliminate `{letters.spare}`:", equal(chance, result)),
        )
        args = (v, price, mean, count) + (() if letters.linear else (self.rank,))
        title = "Probability of joining queue l, in a stretch where types mix"
        notes, domain = (f"Here {meaning}.",), {mean: (sp.S.Zero, sp.oo), count: (sp.S.One, sp.oo)}
        return Formula(result, args, title, chance, Steps(steps), remarks=notes, domain=domain)

    def joining_probability(self) -> Formula:
        letters, v, price, chance = self.letters, self.v, self.price, self._chance
        wait = sp.together(self.leaving_wait + self.wait_per_price * price)
        result = self._chance_with(sp.Derivative(wait, v))
        rank = self.leaving - self.weights.money * price - self.weights.time * wait
        steps = (
            *self._opening,
            Step(
                "So its cost changes with the type only through the weights. Where some leave and "
                "some join, that cost is `V` throughout, and has its slope:",
                equal(self.leaving.diff(v), self.cost.diff(v).xreplace(self._along)),
            ),
            Step("Solve for the waiting cost:", equal(self._along[self.wait], wait)),
            Step(
                "The rest of `V` goes on the price and the rank, which fixes the share ahead:",
                equal(self._at_rank(letters.shaped(self.weights.rank)), rank),
            ),
            Step(_INTO_BEST_TIME, equal(chance, result)),
        )
        args = (v, price) + (() if letters.linear else (self.rank,))
        title = "Probability of joining queue l, in a stretch where types mix with leaving"
        note = (
            "This holds for each queue of such a stretch, and the rest leave. There is no such "
            "stretch where these probabilities are negative, or sum to more than 1."
        )
        return Formula(result, args, title, chance, Steps(steps), remarks=(note,))
