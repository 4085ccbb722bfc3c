"""A game's own functions, put into an expression of the general theory."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import zip_longest
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.leading_terms import limit_far_out
from symgame.closed_forms.sample_values import NotReal, value
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import without_kinked_functions
from symgame.model.game import Game
from symgame.notation.inverse import Inverse
from symgame.notation.many_cases import integral
from symgame.notation.substitution import put
from symgame.notation.text import inverted, primed
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.letters import G, Letters, equal
from symgame.theory.power_rule import by_power_rule
from symgame.theory.samples import setting_of
from symgame.theory.weights import functions

# Gives the expression of a checked part, and keeps its conditions and notes for the whole.
Use: TypeAlias = Callable[[Checked], sp.Expr]
_NO_TYPES = "Where the density is zero there are no types, and this has no meaning."


def slope(expr: sp.Expr, x: sp.Symbol, order: int = 1) -> sp.Expr:
    """The derivative between kinks."""
    expr = without_kinked_functions(expr)
    for _ in range(order):
        expr = derivative(expr, x)
    return expr


def joined(expr: sp.Expr, *parts: Checked) -> Checked:
    """``expr``, with the conditions, notes and lemmas of the parts that it was made from."""
    return Checked(
        expr,
        tuple(dict.fromkeys(case for part in parts for case in part.conditions)),
        tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        tuple(dict.fromkeys(lemma for part in parts for lemma in part.lemmas)),
    )


class Insertion:
    """Leaves integrals and inverses standing, so that its results are identities.

    What is called proved rests on these. ``limits`` has values such as n(B) or h(0).
    """

    def __init__(
        self, game: Game, letters: Letters, limits: Mapping[sp.Expr, sp.Expr] | None = None
    ) -> None:
        self.game, self.letters, self._limits = game, letters, limits or {}
        self.setting = setting_of(game, letters)
        self._rules = functions(game)

    @remembered(16384)
    def into(self, expr: sp.Basic) -> Checked:
        """The expression for this game. N, A, B and the parameters stay symbols."""
        used: list[Checked] = []

        def use(part: Checked) -> sp.Expr:
            used.append(part)
            return part.expr

        result = expr if expr.is_Atom else self._node(expr, use)
        return joined(result, *used)

    def _node(self, expr: sp.Basic, use: Use) -> sp.Basic:
        def convert(part: sp.Basic) -> sp.Expr:
            return use(self.into(part))

        if call := (expr.name, 0, expr.args[0]) if isinstance(expr, AppliedUndef) else primed(expr):
            name, order, argument = call
            if name == "G" and order:
                weight = slope(self._weight, self.game.v, order - 1) if order > 1 else self._weight
                return self._normalised(put(weight, {self.game.v: argument}), use)
            if name in self._rules:
                return self._function(name, order, convert(argument), use)
            if name != "G":
                return expr
        terms = sp.Add.make_args(expr) if isinstance(expr, sp.Expr) else ()
        if any(term.func == G or (-term).func == G for term in terms):
            rest, masses = self._masses(expr)
            shares = (sign * self._normalised(use(self._mass(a, b)), use) for sign, a, b in masses)
            return self._neat(self._neat(sp.Add(*shares)) + convert(rest))
        if isinstance(expr, sp.Integral):
            return self._integral(expr, use)
        if isinstance(expr, Inverse):
            level = convert(expr.args[1])
            if inverted(expr) == "g":
                return use(self._time(level))
            return Inverse(expr.args[0], level, *expr.args[2:])
        if isinstance(expr, sp.Eq):
            return equal(*map(convert, expr.args))
        if isinstance(expr, sp.Derivative):
            inside = convert(expr.expr)
            if inside.has(AppliedUndef):
                return sp.Derivative(inside, *expr.variable_count)
            return slope(inside, *expr.variable_count[0])
        if isinstance(expr, sp.Piecewise):
            return sp.Piecewise(*((convert(branch), case) for branch, case in expr.args))
        if expr.is_Mul and any(map(_is_empty, expr.args)):
            return sp.S.Zero  # even where the weight before the integral is infinite
        whole = expr.func(*map(convert, expr.args))
        if expr.is_Pow and (primed(expr.base) or "")[:2] == ("G", 1) and whole.has(sp.zoo):
            return use(Checked(put(whole, {sp.zoo: 0}), notes=(_NO_TYPES,)))
        return self._product(whole) if expr.is_Mul else self._neat(whole)

    def _function(self, name: str, order: int, argument: sp.Expr, use: Use) -> sp.Expr:
        if not order and (call := sp.Function(name)(argument)) in self._limits:
            return self._limits[call]
        variable, rule = self._rules[name]
        return self._at(slope(rule, variable, order), variable, argument, use)

    def _at(self, rule: sp.Expr, variable: sp.Symbol, argument: sp.Expr, use: Use) -> sp.Expr:
        """A function's value; where the types have no end, its limit."""
        if argument is not sp.oo or variable != self.game.v:
            return put(rule, {variable: argument})
        found = limit_far_out(rule, variable, self.setting.sign)
        return sp.Limit(rule, variable, sp.oo) if found is None else use(found)

    def _integral(self, general: sp.Integral, use: Use) -> sp.Expr:
        return _standing(use(self.into(general.function)), *general.limits[0])

    def _time(self, level: sp.Expr) -> Checked:
        """The wait at which g reaches a level."""
        t, rule = self._rules["g"]
        return Checked(level if rule == t else Inverse(sp.Lambda(t, rule), level, 0, sp.oo))

    def _neat(self, expr: sp.Expr) -> sp.Expr:
        return expr

    def _product(self, expr: sp.Expr) -> sp.Expr:
        return expr

    @remembered_property
    def _weight(self) -> sp.Expr:
        """The density, up to the factor `_total`."""
        cdf = self.game.cdf
        return self.game.density if cdf is None else slope(cdf, self.game.v)

    @remembered_property
    def _total(self) -> Checked:
        return self._mass(self.game.A, self.game.B)

    def _normalised(self, mass: sp.Expr, use: Use) -> sp.Expr:
        content, total = use(self._total).primitive()
        return (mass / content) / total

    def _mass(self, low: sp.Expr, high: sp.Expr) -> Checked:
        """The integral of `_weight`."""
        game = self.game
        if game.cdf is None:
            return self._integrated_density(low, high)
        levels = {game.A: sp.S.Zero, game.B: sp.S.One}
        upper, lower = (
            levels[end] if end in levels else put(game.cdf, {game.v: end}) for end in (high, low)
        )
        return Checked(self._neat(upper - lower))

    def _integrated_density(self, low: sp.Expr, high: sp.Expr) -> Checked:
        x = sp.Dummy("x", **self.game.v.assumptions0)
        density = put(self.game.density, {self.game.v: x})
        return Checked(by_power_rule(_standing(density, x, low, high)))

    def _masses(self, expr: sp.Expr) -> tuple[sp.Expr, list[tuple[int, sp.Expr, sp.Expr]]]:
        """Pair the terms G(b) - G(a) of a sum, so that no difference of two CDFs has to cancel."""
        game = self.game
        terms = sp.Add.make_args(expr.xreplace({G(game.A): sp.S.Zero, G(game.B): sp.S.One}))
        added = [term.args[0] for term in terms if term.func == G]
        taken = [(-term).args[0] for term in terms if (-term).func == G]
        rest = sp.Add(*terms) - sp.Add(*map(G, added)) + sp.Add(*map(G, taken))
        if sp.S.One in terms and taken:
            added, rest = [*added, game.B], rest - 1
        sides = (sorted(side, key=self._height, reverse=True) for side in (taken, added))
        pairs = zip_longest(*sides, fillvalue=game.A)
        return rest, [(1, a, b) if self.setting.sign(b - a) >= 0 else (-1, b, a) for a, b in pairs]

    def _height(self, place: sp.Expr) -> Any:
        """Where a type usually lies. Any pairing of the masses is right, but this one is best."""
        with suppress(NotReal):
            return float("inf") if place is sp.oo else value(place, self.setting.points[0])
        return 0


def _is_empty(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Integral) and expr.limits[0][1] == expr.limits[0][2]


def _standing(integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    factor, rest = integrand.as_independent(x, as_Add=False)
    return sp.S.Zero if low == high else factor * integral(rest, (x, low, high))
