"""General results in closed form for one game, with the conditions under which they hold."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symgame.closed_forms.binned_mass import mass_of_bins
from symgame.closed_forms.checks import Checked, Lemma
from symgame.closed_forms.condition_guard import substituted
from symgame.closed_forms.conditional_pieces import as_steps
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.closed_forms.integration import Integrator
from symgame.closed_forms.inversion import invert
from symgame.closed_forms.tidy import common_factors_out, neat_product, tidy
from symgame.evaluation.kinks import as_cases
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered_property
from symgame.theory.insertion import Use, joined
from symgame.theory.letters import Letters, V, h
from symgame.theory.standing_forms import Conditioned, as_cost
from symgame.theory.weights import in_lowest_terms


class Specialiser(Conditioned):
    """Holds one game's integrals and inverse, each of which is found and checked once."""

    def __init__(self, game: Game, letters: Letters) -> None:
        super().__init__(game, letters)
        self._integrator = Integrator(self.setting)

    def formula(
        self,
        general: Formula,
        functions: str = "",
        waits: Sequence[sp.Expr] = (),
        *,
        tidied: bool = False,
    ) -> Formula:
        """The formula for this game, with one more step. The rest is as in `conditioned`."""
        done = self.into(general.expr)
        known = {case.lhs: case.rhs for case in done.conditions if isinstance(case, sp.Eq)}
        known = {symbol: number for symbol, number in known.items() if symbol.is_Symbol}
        expr = substituted(done.expr, known)
        if tidied and (short := tidy(expr, self.setting.fixing(known))) != expr:
            divisors = (x.base for x in sp.Mul.make_args(expr) if x.is_Pow and x.exp.is_negative)
            lemma = Lemma(expr, short, divisors=tuple(divisors))
            done, expr = replace(done, lemmas=(*done.lemmas, lemma)), short
        if not general.args:
            expr = as_cost(expr)
        formula = self.conditioned(general, joined(expr, done), functions, waits)
        if formula.equation == general.equation:
            return formula
        step = Step("For this model:" if general.steps else f"{general.title}:", formula.equation)
        return replace(formula, steps=Steps((*general.steps, step)))

    def _node(self, expr: sp.Basic, use: Use) -> sp.Basic:
        found = super()._node(expr, use)
        with_leaving = isinstance(expr, sp.Derivative) and expr.has(V)
        return in_lowest_terms(found) if with_leaving else found

    def _function(self, name: str, order: int, argument: sp.Expr, use: Use) -> sp.Expr:
        variable, rule = self._rules[name]
        rule = as_cases(rule).diff(variable, order) if order else common_factors_out(rule)
        if order and self.letters.weighted:
            rule = in_lowest_terms(rule)
        if name == "h" and rule.has(sp.Piecewise) and argument.has(sp.Piecewise):
            # SymPy takes minutes over cases whose conditions have cases of their own.
            rule = use(as_steps(rule, variable, sp.S.Zero, sp.S.One, self.setting))
        return self._at(rule, variable, argument, use)

    def _integral(self, general: sp.Integral, use: Use) -> sp.Expr:
        integrand, limits = use(self.into(general.function)), general.limits[0]
        # The closed form of such an integral is 0*oo in the top queue.
        if self.letters.unbounded and any(x.func == h for x in sp.Mul.make_args(general.function)):
            return sp.Integral(integrand, limits)
        return use(self._definite(integrand, *limits))

    def _integrated_density(self, low: sp.Expr, high: sp.Expr) -> Checked:
        game, letters = self.game, self.letters
        x = letters.inner if letters.x in (low, high) else letters.x
        found = self._definite(put(game.density, {game.v: x}), x, low, high)
        # One integral inside another takes time in the square of a histogram's bins.
        if found.expr.has(sp.Integral) and (low, high) in (
            (game.A, letters.x),
            (letters.x, game.B),
        ):
            return mass_of_bins(game.density, game.v, low, high, game.values) or found
        return found

    def _definite(self, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Checked:
        # With thresholds in it, an integrand has a meaning only between its own limits.
        local = integrand.free_symbols & set(self.letters.thresholds)
        span = None if local else (self.game.A, self.game.B)
        return self._integrator.definite(integrand, x, low, high, span)

    def _time(self, level: sp.Expr) -> Checked:
        y, inverse = self._inverse
        conditions = (
            case.func(*(put(side, {y: level}) for side in case.args), evaluate=False)
            for case in inverse.conditions
        )
        return replace(inverse, expr=put(inverse.expr, {y: level}), conditions=tuple(conditions))

    @remembered_property
    def _inverse(self) -> tuple[sp.Symbol, Checked]:
        y = sp.Dummy("y", positive=True)
        return y, invert(self.game.waiting, self.game.t, y, self.setting)

    @remembered_property
    def _weight(self) -> sp.Expr:
        cdf = self.game.cdf
        return self.game.density if cdf is None else as_cases(cdf).diff(self.game.v)

    def _neat(self, expr: sp.Expr) -> sp.Expr:
        return common_factors_out(expr)

    def _product(self, expr: sp.Expr) -> sp.Expr:
        return neat_product(expr, self.setting)
