"""The results for several queues, for arbitrary G, n, m, g and h."""

from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from symgame.closed_forms.formula import Formula, Step
from symgame.closed_forms.tidy import common_factors_out, gather
from symgame.theory.letters import G, Letters, equal, g, isolate
from symgame.theory.one_queue_theorems import relation, result
from symgame.theory.queue import Queue, general_weights

Outer: TypeAlias = tuple[bool, bool]
INNER: Outer = (False, False)


class ManyQueues:
    """Queue l among others, each of which holds an interval of types.

    ``outer`` says whether v_{l-1} is v_0, and whether v_{l+1} is v_L.
    """

    def __init__(self, letters: Letters, outer: Outer = INNER) -> None:
        self.letters = letters
        self.v = letters.v
        before, self.here, after = letters.thresholds
        self.before = letters.ends[0] if outer[0] else before
        self.after = letters.ends[1] if outer[1] else after
        self.queue = Queue(letters, self.here, self.after, letters.prices[1], "_l")
        self.cheaper = Queue(letters, self.before, self.here, letters.prices[0], "_prev")
        self.pair = (self.here, after)

    @cached_property
    def weight_ratio(self) -> sp.Expr:
        """|n'/m'|: the price that changes the slope of the cost as much as a unit of g does."""
        envelope, ways = self.queue.envelope, self.letters.directions
        by_wait = ways.arrival.sign * envelope.diff(g(self.letters.t))
        return by_wait / (-ways.queues.sign * envelope.diff(self.queue.price))

    def y(self) -> Formula:
        v, only = self.v, Queue(self.letters, *self.letters.ends)
        reach = only.toward_last(only.arrival.sign * only.wait_per_rank, v)
        envelope = self.queue.envelope.xreplace({self.letters.t: self.queue.time})
        return result(
            "The function y of assumptions A1 and A2",
            (v,),
            *self.queue.integration_steps,
            Step(
                "By the first-order condition, the cost of queue `l` changes with the type only "
                "through the two weights:",
                equal(self.queue.named("c")(v).diff(v), envelope),
            ),
            Step(
                "In any queue, the integral that gives the waiting cost grows if it runs to the "
                "type who minds waiting most, with the rank cost at its steepest. So two queues' "
                "costs cross at most once if their prices differ by more than that steepest slope "
                "times every value of",
                equal(sp.Function("y")(v), self.weight_ratio * reach),
            ),
        )

    def share(self) -> Formula:
        share = equal(self.queue.named("F")(0), self.queue.place(self.queue.last))
        words = "If queue `l` holds just the types between `v_l` and `v_next`, its share is"
        step = Step(words, share)
        return result("Share of queue l", self.pair, step)

    def _waits(self, queue: Queue) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        return queue.waiting_cost(queue.first), queue.waiting_cost(self.v), sp.S.Zero

    def queue_waiting_cost(self) -> Formula:
        steps = self._wait_steps(self.queue)
        return result("Waiting cost in queue l", (self.v, *self.pair), *steps)

    def _wait_steps(self, queue: Queue) -> tuple[Step, ...]:
        return (
            *queue.integration_steps,
            Step(
                "A type from another queue would come with the first if it minds waiting less "
                "than these do, and would not wait if it minds more:",
                equal(g(queue.time), queue.by_type(*self._waits(queue))),
            ),
        )

    def queue_arrival_time(self) -> Formula:
        times = self.queue.by_type(*map(self.queue.inverse, self._waits(self.queue)))
        step = Step("Invert `g` in each case:", equal(self.queue.time, times))
        return result(
            "Arrival time in queue l", (self.v, *self.pair), *self.queue_waiting_cost().steps, step
        )

    def joining_cost(self) -> Formula:
        args = (self.v, *self.pair, self.queue.price)
        return result("Cost of joining queue l", args, *self.cost_steps(self.queue))

    def cost_steps(self, queue: Queue) -> tuple[Step, ...]:
        """To what each type would pay in a queue."""
        v = self.v
        own, front = queue.weights(v), queue.weights(queue.first)
        money = own.money * queue.price
        cases = [queue.best_cost(v, like) - money for like in (queue.first, v, queue.last)]
        if self.letters.unbounded:
            # The first's own cost, less what a keener type saves on the same wait.
            first = queue.best_cost(queue.first, queue.first) - front.money * queue.price
            cases[0] = first - (front.time - own.time) * queue.waiting_cost(queue.first)
        cost = money + queue.by_type(*map(self._gathered, cases))
        step = Step(
            "Put each type's arrival time, and the rank it brings, into the cost:",
            equal(queue.named("c")(v), cost),
        )
        return (*self._wait_steps(queue), step)

    def _gathered(self, expr: sp.Expr) -> sp.Expr:
        return gather(expr, self.letters.N)

    @cached_property
    def _costs(self) -> list[sp.Eq]:
        return [
            equal(queue.named("c")(self.here), queue.best_cost(self.here, self.here))
            for queue in (self.queue, self.cheaper)
        ]

    @cached_property
    def _payment_and_saving(self) -> tuple[sp.Expr, sp.Expr]:
        """What the dearer queue costs the threshold type in money, and saves it otherwise."""
        difference = self._costs[0].rhs - self._costs[1].rhs
        rest, money = difference.as_independent(*self.letters.prices, as_Add=True)
        return common_factors_out(money), self._gathered(-rest)

    @property
    def _all(self) -> tuple[sp.Symbol, ...]:
        return (*self.letters.thresholds, *self.letters.prices)

    def threshold_relation(self) -> Formula:
        return relation(
            "Threshold relation",
            self._all,
            *self.queue.integration_steps,
            Step("In queue `l`, the threshold type `v_l` pays", self._costs[0]),
            Step("In the next cheaper queue it pays", self._costs[1]),
            Step(
                "If both have customers it is indifferent, so the extra price equals the saving:",
                equal(*self._payment_and_saving),
            ),
        )

    def threshold_residual(self) -> Formula:
        payment, saving = self._payment_and_saving
        difference = equal(self._costs[0].lhs - self._costs[1].lhs, payment - saving)
        step = Step("The difference is zero at a threshold between two queues in use:", difference)
        return result("Threshold residual", self._all, *self.threshold_relation().steps, step)

    @cached_property
    def _gap(self) -> sp.Eq:
        (lower, upper), gap = self.letters.prices, sp.Dummy()
        payment, saving = self._payment_and_saving
        return equal(upper - lower, isolate(payment.xreplace({upper: lower + gap}) - saving, gap))

    def price_gap(self) -> Formula:
        step = Step("Solve the threshold relation for the prices:", self._gap)
        return result("Price gap", self.letters.thresholds, *self.threshold_relation().steps, step)

    def takings(self) -> Formula:
        """What one price gap earns per customer: everyone beyond its threshold pays it."""
        gap, paying = self.price_gap(), self.letters.above(self.here)
        return replace(gap, expr=paying * gap.expr, title="Takings", lhs=paying * gap.lhs)

    @cached_property
    def stage_terms(self) -> tuple[sp.Expr, sp.Expr]:
        """The terms of u that are paid beyond v_l, and beyond v_{l+1}."""
        before, here, after = self.letters.thresholds
        start = self.letters.ends[0]
        saving = sp.expand_mul(self._gap.rhs * self.queue.weights(here).money, deep=False)
        ahead, behind = saving.as_independent(before, as_Add=True)

        def moved(low: sp.Expr, high: sp.Expr) -> sp.Expr:
            shifted = behind.xreplace({before: low, here: high})
            return shifted.xreplace({G(start): self.letters.cdf(start)})

        # The part of a gap that looks back to v_{l-1} moves to the term before. Measuring it
        # from v_0 leaves nothing over for l = 1, which has no term before.
        own, following = ahead + moved(start, here), moved(here, after) - moved(start, after)
        paying = [self.letters.above(at) / self.queue.weights(at).money for at in (here, after)]
        return paying[0] * common_factors_out(own), paying[1] * common_factors_out(following)

    def u(self) -> Formula:
        l, count = (self.letters.symbol(name, integer=True) for name in "lL")
        revenue, queues = self.letters.symbol("R") / self.letters.N, (l, 1, count - 1)
        stage = sp.Function("u")(*self.pair)
        paid = self.queue.place(self.queue.last) * self.queue.price
        formula = result(
            "Stage revenue",
            self.pair,
            *self.price_gap().steps,
            Step("Revenue per customer is", equal(revenue, sp.Sum(paid, queues))),
            Step(
                "Sum by parts: each price gap is paid by everyone beyond its threshold.",
                equal(revenue, sp.Sum(self.letters.above(self.here) * self._gap.lhs, queues)),
            ),
            Step(
                "Put in the price gaps, and move what depends on `v_prev` to the term before:",
                equal(revenue, sp.Sum(stage, queues)),
            ),
            Step("Each term joins two thresholds:", equal(stage, sp.Add(*self.stage_terms))),
        )
        note = "In the top queue, where `v_next` is `v_L`, the term that is divided by the "
        return replace(formula, remarks=(note + "money weight of `v_next` is zero.",))

    def queue_price(self) -> Formula:
        letters, queue = self.letters, self.queue
        share, last = letters.symbol("S_l", positive=True), letters.directions.arrival.end

        def at_once(price: sp.Expr, ahead: sp.Expr) -> sp.Expr:
            terms = general_weights(last, ahead)
            return terms.money * price + letters.shaped(terms.rank)

        dear, free = at_once(queue.price, share), at_once(sp.S.Zero, sp.S.One)
        formula = result(
            "Price that draws a share into queue l and above",
            (share,),
            Step(
                "Money weighs the same for all, so the cost of queue `l` changes with the type "
                "only through the time weight:",
                equal(queue.named("c")(self.v).diff(self.v), self._level_envelope),
            ),
            Step(
                "If the type who minds waiting most preferred one queue in use to another, so "
                "would the last to join that other, who does not wait there. So it is indifferent, "
                "with the share `S_l` ahead in queue `l` and everyone ahead in the free queue:",
                equal(dear, free),
            ),
            Step("Solve for the price:", equal(queue.price, isolate(dear - free, queue.price))),
        )
        return replace(formula, domain={share: (sp.S.Zero, sp.S.One)})

    @property
    def _level_envelope(self) -> sp.Expr:
        return self.queue.envelope.xreplace({self.queue.price: 0, self.letters.t: self.queue.time})
