"""Where joining a queue meets leaving, for arbitrary G, n, m, V, g and h."""

from dataclasses import replace
from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.theory.interval_theorems import ManyQueues
from symgame.theory.letters import equal, isolate
from symgame.theory.one_queue_theorems import relation, result
from symgame.theory.queue import in_rank_units, leaving_cost

_ASSUMED = (
    "Queue `l` holds just the types between `v_l` and `v_next`, and `S_next` is the share of all "
    "customers who are in dearer queues. Any of the other types may leave."
)


class Balking:
    """Queue l holds an interval of types, but those beyond it need not join dearer queues."""

    def __init__(self, many: ManyQueues) -> None:
        self.many, self.v, self.dearer = many, many.v, many.letters.dearer
        self.queue = replace(many.queue, front=self.dearer)
        self.leaving = in_rank_units(leaving_cost(self.v), self.v)
        self.args = (self.v, *many.pair, self.queue.price, self.dearer)

    def _stated(self, formula: Formula) -> Formula:
        return replace(formula, remarks=(_ASSUMED,), domain={self.dearer: (sp.S.Zero, sp.S.One)})

    @cached_property
    def _leaving_step(self) -> Step:
        name = sp.Function("c_leave")(self.v)
        return Step(
            "Whatever the others do, type `v` can leave, and lose", equal(name, self.leaving)
        )

    def balking_relation(self) -> Formula:
        queue, v = self.queue, self.v
        paid = queue.best_cost(v, v)
        return self._stated(
            relation(
                "Indifference between joining queue l and leaving",
                self.args,
                *queue.integration_steps,
                Step(
                    "With the share `S_next` in dearer queues, a type that joins queue `l` pays",
                    equal(queue.named("c")(v), paid),
                ),
                self._leaving_step,
                Step(
                    "Where the next types leave, the type `v` at that end of the queue's range, "
                    "`v_l` or `v_next`, is indifferent, unless `V` jumps there:",
                    equal(paid, self.leaving),
                ),
            )
        )

    def balking_residual(self) -> Formula:
        joining = self.many.cost_steps(self.queue)
        cost, paid = joining[-1].equation.args
        step = Step(
            "A type leaves only if this is not negative for any queue:",
            equal(cost - self.leaving, paid - self.leaving),
        )
        title = "Cost of joining queue l, less that of leaving"
        return self._stated(result(title, self.args, *joining, self._leaving_step, step))

    def entry_takings(self) -> Formula:
        """As `ManyQueues.takings`, for the cheapest queue if all the types before it leave."""
        queue, here = self.many.queue, self.many.here
        leaving = in_rank_units(leaving_cost(here), here)
        indifferent = equal(queue.best_cost(here, here), leaving)
        price = isolate(indifferent.lhs - leaving, queue.price)
        step = Step(
            "There is no free queue. In the cheapest queue, the type `v_l` is indifferent to "
            "leaving, which gives its price:",
            equal(queue.price, price),
        )
        paying, steps = self.many.letters.above(here), Steps((*queue.integration_steps, step))
        return Formula(paying * price, self.many.pair, "Takings", paying * queue.price, steps)
