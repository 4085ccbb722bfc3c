"""One queue, from its cost to its arrival times, for arbitrary G, n, m, g and h.

This is the argument of Theorems 1 and 3 of Talak, Manjunath and Proutiere, carried out by SymPy.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symgame.closed_forms.formula import Step
from symgame.notation.inverse import Inverse
from symgame.theory.best_time import BestTime
from symgame.theory.directions import Axis
from symgame.theory.letters import Letters, V, equal, g, h, m, n, w


def cost(v: sp.Expr, price: sp.Expr, ahead: sp.Expr, t: sp.Expr) -> sp.Expr:
    """What type v pays for waiting t with a share ahead. All else follows from this expression."""
    return m(v) * price + w(v) * h(ahead) + n(v) * g(t)


def leaving_cost(v: sp.Expr) -> sp.Expr:
    """What type v loses if it joins no queue."""
    return V(v)


def in_rank_units(paid: sp.Expr, v: sp.Expr) -> sp.Expr:
    """A cost of type v divided by w(v), which changes no choice.

    From here on m, n and V stand for m/w, n/w and V/w, and every cost is in these units.
    """
    renamed = paid.xreplace({weight(v): w(v) * weight(v) for weight in (m, n, V)})
    return sp.Add(*(term / w(v) for term in sp.Add.make_args(renamed)))


def divided_cost(v: sp.Expr, price: sp.Expr, ahead: sp.Expr, t: sp.Expr) -> sp.Expr:
    return in_rank_units(cost(v, price, ahead, t), v)


@dataclass(frozen=True)
class Weights:
    """The cost is ``money*P + rank + time*g(t)``.

    ``money`` and ``time`` are expressions in the type, and ``rank`` in the share ahead.
    """

    money: sp.Expr
    rank: sp.Expr
    time: sp.Expr


def general_weights(v: sp.Expr, ahead: sp.Expr) -> Weights:
    """The three terms, read off the cost."""
    price, t, waiting = sp.symbols("P t W", cls=sp.Dummy)
    whole = divided_cost(v, price, ahead, t).xreplace({g(t): waiting})
    return Weights(whole.diff(price), whole.xreplace({price: 0, waiting: 0}), whole.diff(waiting))


@dataclass(frozen=True)
class Queue:
    """The queue that holds the types from ``entry`` to ``exit``, beyond which lie dearer ones.

    ``index`` is the subscript of its functions, empty when it is the only queue. ``front``
    is the share in dearer queues, if that is not everyone beyond ``exit``.
    """

    letters: Letters
    entry: sp.Expr
    exit: sp.Expr
    price: sp.Expr = sp.S.Zero
    index: str = ""
    front: sp.Expr | None = None

    def named(self, letter: str) -> sp.FunctionClass:
        return sp.Function(letter + self.index)

    @property
    def arrival(self) -> Axis:
        return self.letters.directions.arrival

    @property
    def first(self) -> sp.Expr:
        """The type that minds waiting least, and so comes first."""
        return self.letters.directions.by_arrival((self.entry, self.exit))[0]

    @property
    def last(self) -> sp.Expr:
        return self.letters.directions.by_arrival((self.entry, self.exit))[1]

    @property
    def time(self) -> sp.Expr:
        return self.choice.time

    def place(self, at: sp.Expr) -> sp.Expr:
        """The share of all customers who are ahead of a type within this queue."""
        cdf = self.letters.cdf
        return self.arrival.sign * (cdf(at) - cdf(self.first))

    @property
    def ahead(self) -> sp.Expr:
        """The share of all customers who are ahead of this queue's first, in dearer queues."""
        return self.letters.above(self.exit) if self.front is None else self.front

    def rank(self, at: sp.Expr) -> sp.Expr:
        return self.ahead + self.place(at)

    @cached_property
    def choice(self) -> BestTime:
        v, t, rank = self.letters.v, self.letters.t, sp.Dummy("rank")
        paid = self.letters.shaped(divided_cost(v, self.price, rank, t))
        return BestTime(paid, rank, lambda within: self.ahead + within, t, v, self.index)

    def _own(self, expr: sp.Expr) -> sp.Expr:
        """An expression of the `choice`, at the place and the time of type v."""
        choice = self.choice
        return expr.subs(choice.rank, self.rank(choice.v)).subs(choice.t, self.time)

    @cached_property
    def slope(self) -> sp.Expr:
        """The derivative of g(T(v)), from the first-order condition."""
        v = self.letters.v
        time_slope = self.choice.time_slope(self._own(self.choice.rate), self.place(v).diff(v))
        return g(self.time).diff(v).xreplace({self.time.diff(v): time_slope})

    def toward_last(self, integrand: sp.Expr, start: sp.Expr) -> sp.Expr:
        """The integral from a type to the last to come, written from low to high."""
        limits = self.arrival.ordered((start, self.last))
        return self.letters.integral(self.arrival.sign * integrand, *limits)

    def waiting_cost(self, at: sp.Expr) -> sp.Expr:
        """g(T) of one of this queue's own types, given that the last does not wait."""
        return self.toward_last(-self.slope, at)

    def inverse(self, level: sp.Expr) -> sp.Expr:
        t = self.letters.t
        return level if level == 0 else Inverse(sp.Lambda(t, g(t)), level, 0, sp.oo)

    def weights(self, at: sp.Expr) -> Weights:
        """The terms of the cost for one of this queue's own types."""
        found = general_weights(at, self.rank(at))
        return replace(found, rank=self.letters.shaped(found.rank))

    def best_cost(self, at: sp.Expr, like: sp.Expr) -> sp.Expr:
        """The cost to type ``at`` of arriving when type ``like`` does."""
        v, t = self.letters.v, self.letters.t
        if self.letters.unbounded and like != self.last and at == like:
            # h(0) = -oo against an infinite wait: integrating by parts leaves what is finite.
            own, other, last = map(self.weights, (at, v, self.last))
            rest = self.toward_last(other.rank * -(1 / other.time).diff(v), at)
            return own.money * self.price + own.time * last.rank / last.time + own.time * rest
        paid = self.letters.shaped(divided_cost(at, self.price, self.rank(like), t))
        return paid.xreplace({g(t): self.waiting_cost(like)})

    @cached_property
    def envelope(self) -> sp.Expr:
        """The slope of the cost in v, at a best time t: a small change of t then costs nothing."""
        return self.choice.paid.diff(self.letters.v)

    @cached_property
    def wait_per_rank(self) -> sp.Expr:
        """The fall in g(T) from type to type, for a unit slope of the rank cost."""
        rank_slope = self._own(self.choice.cost.diff(self.choice.rank))
        return -self.arrival.sign * self.slope / rank_slope

    def by_type(self, keen: sp.Expr, own: sp.Expr, reluctant: sp.Expr) -> sp.Expr:
        """Cases for types that mind waiting less than this queue's own, as much, and more."""
        early, within = (self.arrival.precedes(self.letters.v, x) for x in (self.first, self.last))
        return sp.Piecewise((keen, early), (own, within), (reluctant, True))

    @cached_property
    def condition_steps(self) -> list[Step]:
        v, t = self.letters.v, self.letters.t
        chosen = (self.letters.symbol("l"), t) if self.index else (t,)
        return self.choice.condition_steps(sp.Function(f"c_{v}")(*chosen))

    @cached_property
    def ode_steps(self) -> list[Step]:
        v, why = self.letters.v, f"The {self.arrival.leaders}er types mind waiting less"
        place, ode = self.place(v), equal(sp.Derivative(g(self.time), v), self.slope)
        return [*self.condition_steps, *self.choice.ode_steps(why, place, place.diff(v), ode)]

    @cached_property
    def integration_steps(self) -> list[Step]:
        return [
            *self.ode_steps,
            Step(
                "The last to come gains nothing by waiting, which is the boundary condition:",
                equal(g(self.named("T")(self.last)), sp.S.Zero),
            ),
            Step("Integrate from there:", equal(g(self.time), self.waiting_cost(self.letters.v))),
        ]
