"""The general theorems with one game's functions put in, and no integral left to SymPy.

The closed forms that `derive` shows are checked at sample points. What is called proved rests on
these forms instead, whose integrals Arb encloses or the power rule settles.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.evaluation.balls.branches import without_kinked_functions
from symgame.evaluation.balls.derivative import derivative
from symgame.model.game import Game
from symgame.notation.sizes import stays_small
from symgame.notation.text import primed
from symgame.runtime.effort import remembered_property
from symgame.theory.forms import derive
from symgame.theory.letters import G, m, n

_LARGEST_POWER = 12


def slope(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative between kinks."""
    return derivative(without_kinked_functions(expr), x)


def by_power_rule(expr: sp.Expr) -> sp.Expr:
    """``expr`` with each integral of a sum of powers worked out."""
    return expr.replace(lambda node: isinstance(node, sp.Integral), _integrated)


def _integrated(node: sp.Integral) -> sp.Expr:
    x, low, high = node.limits[0]
    moving = [power for power in node.function.atoms(sp.Pow) if power.base.has(x)]
    functions = node.function.atoms(sp.Function, sp.Integral)
    if len(node.limits) > 1 or any(f.has(x) for f in functions):
        return node
    if any(p.base != x and not (p.exp.is_Integer and 0 < p.exp <= _LARGEST_POWER) for p in moving):
        return node
    # Whatever does not move stays whole, so that expanding multiplies out powers of x only.
    names: dict[sp.Expr, sp.Symbol] = {}

    def hidden(part: sp.Expr) -> sp.Expr:
        if not part.has(x):
            return part if part.is_Atom else names.setdefault(part, sp.Dummy())
        if part.is_Add or part.is_Mul:
            fixed, rest = part.as_independent(x, as_Add=part.is_Add)
            return part.func(hidden(fixed), *map(hidden, part.func.make_args(rest)))
        return hidden(part.base) ** part.exp if part.is_Pow else part

    total, integrand = [], hidden(node.function)
    if not stays_small(integrand):
        return node
    for term in sp.Add.make_args(sp.expand(integrand)):
        factor, rest = term.as_independent(x, as_Add=False)
        base, power = (x, sp.S.Zero) if rest == 1 else sp.powsimp(rest).as_base_exp()
        if base != x or power.has(x) or not (x.is_positive or power.is_nonnegative):
            return node
        if power == -1:
            total.append(factor * sp.log(high / low))
        elif (power + 1).is_nonzero:
            total.append(factor * (high ** (power + 1) - low ** (power + 1)) / (power + 1))
        else:
            return node
    return sp.Add(*total).xreplace({name: part for part, name in names.items()})


@dataclass(frozen=True)
class IntegralForms:
    """N, A, B and the parameters stay symbols."""

    game: Game

    @remembered_property
    def density(self) -> sp.Expr:
        game = self.game
        if game.cdf is not None:
            return slope(game.cdf, game.v)
        return game.density / by_power_rule(self._integral(game.density, game.A, game.B))

    def mass(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """G(high) - G(low)."""
        game = self.game
        if game.cdf is None:
            return by_power_rule(self._integral(self.density, low, high))
        levels = {game.A: sp.S.Zero, game.B: sp.S.One}
        upper, lower = (levels.get(end, game.cdf.subs(game.v, end)) for end in (high, low))
        return upper - lower

    def _integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        if low == high:
            return sp.S.Zero
        x = sp.Dummy("x", **self.game.v.assumptions0)
        factor, rest = integrand.subs(self.game.v, x).as_independent(x, as_Add=False)
        return factor * sp.Integral(rest, (x, low, high))

    def general(self, name: str) -> tuple[sp.Expr, tuple[sp.Symbol, ...]]:
        """A derived formula for arbitrary G, n, m and h, and its arguments."""
        if name not in self._general:
            if name == "cost_slope":
                # By the envelope theorem, c_l changes with the type only through the weights.
                v, *_, price = args = self.general("joining_cost")[1]
                wait = self.general("queue_waiting_cost")[0]
                self._general[name] = m(v).diff(v) * price + n(v).diff(v) * wait, args
            else:
                formula = getattr(derive(self.game)._many, name)()
                self._general[name] = formula.expr, formula.args
        return self._general[name]

    @remembered_property
    def _general(self) -> dict[str, tuple[sp.Expr, tuple[sp.Symbol, ...]]]:
        return {}

    def concrete(self, expr: sp.Basic, limits: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
        """Put in the game's functions. ``limits`` has values such as n(B) or h(0)."""
        game = self.game
        if expr in limits:
            return limits[expr]
        if call := (expr.name, 0, expr.args[0]) if isinstance(expr, AppliedUndef) else primed(expr):
            name, order, argument = call
            if name == "G":
                at_ends = expr.xreplace({G(game.A): sp.S.Zero, G(game.B): sp.S.One})
                if order:
                    return self.density.subs(game.v, argument)
                return self.mass(game.A, argument) if at_ends == expr else at_ends
            rule = {"n": game.time_weight, "m": game.money_weight, "h": game.rank}[name]
            x, argument = game.F if name == "h" else game.v, self.concrete(argument, limits)
            if not order and expr.func(argument) in limits:
                return limits[expr.func(argument)]
            return (slope(rule, x) if order else without_kinked_functions(rule)).subs(x, argument)
        if isinstance(expr, sp.Integral):
            x, low, high = expr.limits[0]
            if low == high:
                return sp.S.Zero
            factor, rest = self.concrete(expr.function, limits).as_independent(x, as_Add=False)
            return factor * sp.Integral(rest, (x, low, high))
        if expr.is_Add:
            return self._sum(expr, limits)
        spans = [x.limits[0] for x in expr.args if isinstance(x, sp.Integral)]
        if expr.is_Mul and any(low == high for _, low, high in spans):
            return sp.S.Zero  # even where the weight before an empty integral is infinite
        return expr.func(*(self.concrete(x, limits) for x in expr.args)) if expr.args else expr

    def _sum(self, expr: sp.Add, limits: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
        """Take each G(b) - G(a) as one integral, so that a small share loses no digits."""
        game = self.game
        expr = expr.xreplace({G(game.A): sp.S.Zero, G(game.B): sp.S.One})
        terms = list(sp.Add.make_args(expr))
        added = [term.args[0] for term in terms if term.func == G]
        taken = [(-term).args[0] for term in terms if (-term).func == G]
        rest = expr - sp.Add(*map(G, added)) + sp.Add(*map(G, taken))
        if sp.S.One in terms and len(taken) > len(added):
            added, rest = [*added, game.B], rest - 1
        taken.sort(key=lambda place: len(str(place)))  # G(x) goes with G(v_l), and 1 with the next
        masses = [self.mass(a, b) for a, b in zip(taken, added, strict=False)]
        rest += sp.Add(*map(G, added[len(masses) :])) - sp.Add(*map(G, taken[len(masses) :]))
        return sp.Add(*masses, *(self.concrete(term, limits) for term in sp.Add.make_args(rest)))
