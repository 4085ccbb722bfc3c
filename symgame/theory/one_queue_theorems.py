"""The results for one queue, for arbitrary G, n, g and h. Each is a Formula with its steps."""

from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.notation.inverse import Inverse
from symgame.theory.letters import G, Letters, P, equal
from symgame.theory.queue import Queue


def result(title: str, args: tuple[sp.Symbol, ...], *steps: Step) -> Formula:
    """The formula that the last step defines."""
    lhs, expr = steps[-1].equation.args
    return Formula(expr, args, title, lhs, Steps(steps))


def relation(title: str, args: tuple[sp.Symbol, ...], *steps: Step) -> Formula:
    return Formula(steps[-1].equation, args, title, None, Steps(steps))


class OneQueue:
    """A single queue, and the continuum of grades that is the same game in other words."""

    def __init__(self, letters: Letters) -> None:
        self.letters = letters
        self.v = letters.v
        self.only = Queue(letters, *letters.ends)

    def density(self) -> Formula:
        slope = G(self.v).diff(self.v)
        return Formula(slope, (self.v,), "Density of types", slope)

    def cdf(self) -> Formula:
        return Formula(G(self.v), (self.v,), "Distribution of types", G(self.v))

    def first_order_condition(self) -> Formula:
        return relation("First-order condition", (self.v,), *self.only.condition_steps)

    def ode(self) -> Formula:
        return relation("Equation for the waiting cost", (self.v,), *self.only.ode_steps)

    def waiting_cost(self) -> Formula:
        return result("Waiting cost with one queue", (self.v,), *self.only.integration_steps)

    def arrival_time(self) -> Formula:
        time = equal(self.only.time, self.only.inverse(self.only.waiting_cost(self.v)))
        step = Step("The waiting cost `g` increases, so invert it where it reaches that far:", time)
        return result("Arrival time with one queue", (self.v,), *self.only.integration_steps, step)

    def cost(self) -> Formula:
        paid = equal(sp.Function("c")(self.v), self.only.best_cost(self.v, self.v))
        parts = ", and integrate by parts" if self.letters.unbounded else ""
        step = Step(f"Put that arrival time, and the rank it brings, into the cost{parts}:", paid)
        return result("Cost with one queue", (self.v,), *self.only.integration_steps, step)

    @cached_property
    def _payment(self) -> sp.Expr:
        return P(sp.Function(self.letters.spare)(self.v))

    def grade(self) -> Formula:
        w, paid = self.letters.type_symbol(self.letters.spare), self.only.waiting_cost(self.v)
        return result(
            "Grade bought from a continuum",
            (self.v,),
            *self.only.integration_steps,
            Step(
                f"Let a grade `{w}` from 0 to 1 be sold at a price `P` that rises from 0 and "
                "weighs `n_v`. This is the one-queue game with `P` in place of `g`, so",
                equal(self._payment, paid),
            ),
            Step(
                "Invert the price function:",
                equal(self._payment.args[0], Inverse(sp.Lambda(w, P(w)), paid, 0, 1)),
            ),
        )

    def grade_revenue(self) -> Formula:
        letters, v = self.letters, self.v
        revenue, density = letters.symbol("R") / letters.N, G(v).diff(v)
        mean = sp.Integral(self._payment * density, (v, letters.A, letters.B))
        free = mean.xreplace({self._payment: self.only.waiting_cost(v)})
        # By parts: each step down in the payment is saved by everyone who ranks behind it.
        swapped = self.only.toward_last(-self.only.slope * self.only.rank(v), self.only.first)
        return result(
            "Revenue per customer from a continuum of grades",
            (),
            *self.grade().steps,
            Step("Revenue per customer is the mean price paid:", equal(revenue, mean)),
            Step(
                "Put in each type's payment. The price function drops out, so revenue does not "
                "depend on it:",
                equal(revenue, free),
            ),
            Step("Exchange the order of integration:", equal(revenue, swapped)),
        )

    def grade_price_bound(self) -> Formula:
        least, bound = self.letters.symbol("P_least"), self.only.waiting_cost(self.only.first)
        return result(
            "Least top price that a continuum of grades needs",
            (),
            *self.grade().steps,
            Step(
                "Every type's grade exists only if the top price covers the largest payment:",
                sp.Ge(self.letters.symbol("P_max"), least, evaluate=False),
            ),
            Step("That is the payment of the type who ranks first:", equal(least, bound)),
        )
