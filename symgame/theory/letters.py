"""The symbols and arbitrary functions in which the theory is written."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgame.notation.names import spelled, unused
from symgame.theory.directions import Directions

G, n, m, w, V, g, h, P = map(sp.Function, "GnmwVghP")


def equal(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """An equation that SymPy does not try to decide."""
    return sp.Eq(left, right, evaluate=False)


def isolate(expr: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """Solve ``expr = 0``, which is linear in the unknown."""
    symbol = sp.Dummy()
    linear = expr.xreplace({unknown: symbol})
    return -linear.xreplace({symbol: sp.S.Zero}) / linear.diff(symbol)


@dataclass(frozen=True)
class Letters:
    """The letters of one game, and the few facts about it that shape the general theory.

    ``linear`` says that h(F) = N F, ``unbounded`` that h(0) = -oo, and ``weighted`` that there
    is a rank weight. ``B`` may be oo.
    """

    v: sp.Symbol
    t: sp.Symbol
    N: sp.Symbol
    A: sp.Symbol
    B: sp.Expr
    directions: Directions
    linear: bool
    unbounded: bool = False
    taken: frozenset[str] = frozenset()
    weighted: bool = False

    def symbol(self, name: str, **assumptions: bool) -> sp.Symbol:
        """A symbol of the theory, which is none of the game's own and prints like none."""
        return sp.Symbol(unused(spelled(name), self.taken), **assumptions)

    def type_symbol(self, name: str) -> sp.Symbol:
        """A symbol of the theory that ranges over the types."""
        return self.symbol(name, **({"positive": True} if self.v.is_positive else {"real": True}))

    @property
    def spare(self) -> str:
        """The paper's letter for a grade, unless the rank weight has it."""
        return "omega" if self.weighted else "w"

    @cached_property
    def x(self) -> sp.Symbol:
        return self.type_symbol("z" if "x" in self.taken else "x")

    @cached_property
    def inner(self) -> sp.Symbol:
        """The variable of an integral within an integral."""
        return self.type_symbol("s")

    @cached_property
    def thresholds(self) -> tuple[sp.Symbol, sp.Symbol, sp.Symbol]:
        return self.type_symbol("v_prev"), self.type_symbol("v_l"), self.type_symbol("v_next")

    @cached_property
    def prices(self) -> tuple[sp.Symbol, sp.Symbol]:
        return self.symbol("P_prev", nonnegative=True), self.symbol("P_l", nonnegative=True)

    @cached_property
    def rank(self) -> sp.Symbol:
        """The share of all customers who are ahead of a type in queue l."""
        return self.symbol("R_l", positive=True)

    @cached_property
    def dearer(self) -> sp.Symbol:
        """The share of all customers who are in dearer queues than queue l."""
        return self.symbol("S_next", nonnegative=True)

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        """v_0, where money weighs most, and v_L."""
        return self.directions.queues.ends

    def cdf(self, at: sp.Expr) -> sp.Expr:
        return {self.A: sp.S.Zero, self.B: sp.S.One}.get(at, G(at))

    def shaped(self, expr: sp.Expr) -> sp.Expr:
        """With N F for h(F), if it is that."""
        return expr.replace(h, lambda ahead: self.N * ahead) if self.linear else expr

    def above(self, threshold: sp.Expr) -> sp.Expr:
        """The share of customers beyond a threshold, who are in the dearer queues."""
        queues = self.directions.queues
        return queues.sign * (self.cdf(queues.end) - self.cdf(threshold))

    def integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """The integral over types of an expression in v, with constant factors outside."""
        if low == high:
            return sp.S.Zero
        constant, moving = integrand.subs(self.v, self.x).as_independent(self.x, as_Add=False)
        return constant * sp.Integral(moving, (self.x, low, high))
