"""General results made concrete: a game's own functions are put in, and integrals evaluated."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.cases import as_cases, as_steps
from symgame.closed_forms.checks import Checked
from symgame.closed_forms.condition_guard import substituted
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.closed_forms.integration import Integrator
from symgame.closed_forms.inversion import invert
from symgame.closed_forms.sample_values import value
from symgame.closed_forms.tidy import common_factors_out, neat_product, tidy
from symgame.model.game import Game
from symgame.notation.inverse import Inverse
from symgame.notation.substitution import put
from symgame.notation.text import inverted, primed
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.letters import G, Letters, equal
from symgame.theory.model_conditions import OUT_OF_REACH, Needs, ceiling_in, essential
from symgame.theory.samples import setting_of


def _plain(cost: sp.Expr) -> sp.Expr:
    """A cost with an infinite factor is oo: it is never negative, whatever the other factors."""
    return sp.oo if {sp.oo, -sp.oo} & set(sp.Mul.make_args(cost)) else cost


class Specialiser:
    """Holds one game's integrals and inverse, each of which is found and checked once."""

    def __init__(self, game: Game, letters: Letters) -> None:
        self.game, self.letters = game, letters
        self.inner = letters.type_symbol("s")
        self.setting = setting_of(game, letters, self.inner)
        self._integrator = Integrator(self.setting)
        self._needs = Needs(game, self.setting.points[0], self.inner)
        self._rules = {
            "n": (game.v, game.time_weight),
            "m": (game.v, game.money_weight or sp.S.Zero),
            "g": (game.t, game.waiting),
            "h": (game.F, game.rank),
        }

    def formula(self, general: Formula, *, tidied: bool = False) -> Formula:
        """The formula for this game, with one more step."""
        done = self._put(general.expr)
        known = {case.lhs: case.rhs for case in done.conditions if isinstance(case, sp.Eq)}
        known = {symbol: number for symbol, number in known.items() if symbol.is_Symbol}
        expr = substituted(done.expr, known)
        if tidied:
            expr = tidy(expr, self.setting.fixing(known))
        if not general.args:
            expr = _plain(expr)
        formula = replace(
            general,
            expr=expr,
            conditions=essential(case for case in done.conditions if not self._is_given(case)),
            _notes=general._notes + done.notes,
            _values=self.game.values,
        )
        if formula._equation == general._equation:
            return formula
        step = Step("For this model:" if general.steps else f"{general.title}:", formula._equation)
        return replace(formula, steps=Steps((*general.steps, step)))

    def conditioned(self, formula: Formula, functions: str, waits: Sequence[sp.Expr]) -> Formula:
        """Add what the theory needs of these ``functions``, and that g reaches the ``waits``."""
        parts = [self._needs.of(name) for name in functions]
        parts += [self._within_reach(wait) for wait in waits]
        added = (case for part in parts for case in part.conditions if not self._is_given(case))
        notes = [note for part in parts for note in part.notes]
        return replace(
            formula,
            _otherwise=OUT_OF_REACH if OUT_OF_REACH in notes else "",
            conditions=essential((*formula.conditions, *added)),
            _notes=tuple(dict.fromkeys((*formula._notes, *notes))),
        )

    def _within_reach(self, wait: sp.Expr) -> Checked:
        game = self.game
        top = ceiling_in(game.waiting, game.t, game.values)
        if top.expr == sp.oo:
            return top
        level = self._put(wait)
        below = sp.Le(_plain(level.expr), top.expr, evaluate=False)
        return Checked(wait, (*top.conditions, *level.conditions, below), top.notes + level.notes)

    def _is_given(self, case: sp.Basic) -> bool:
        """Whether a condition follows from A < B."""
        game = self.game
        wider = {game.B: game.A + sp.Dummy(positive=True)}
        return case.free_symbols == {game.A, game.B} and case.xreplace(wider) is sp.true

    @remembered(16384)
    def _put(self, expr: sp.Basic) -> Checked:
        used: list[Checked] = []
        result = expr if expr.is_Atom else self._convert(expr, used)
        return Checked(
            result,
            tuple(dict.fromkeys(case for part in used for case in part.conditions)),
            tuple(dict.fromkeys(note for part in used for note in part.notes)),
        )

    def _convert(self, expr: sp.Basic, used: list[Checked]) -> sp.Basic:
        """Convert one node. Every checked result that goes into it joins ``used``."""

        def use(part: Checked) -> sp.Expr:
            used.append(part)
            return part.expr

        def convert(part: sp.Basic) -> sp.Expr:
            return use(self._put(part))

        if call := (expr.name, 0, expr.args[0]) if isinstance(expr, AppliedUndef) else primed(expr):
            name, order, argument = call
            if name == "G" and order:
                return self._normalised(put(self._weight, {self.game.v: argument}), use)
            if name in self._rules:
                variable, rule = self._rules[name]
                rule = as_cases(rule).diff(variable) if order else common_factors_out(rule)
                inside = convert(argument)
                if name == "h" and rule.has(sp.Piecewise) and inside.has(sp.Piecewise):
                    # SymPy takes minutes over cases whose conditions have cases of their own.
                    rule = use(as_steps(rule, variable, sp.S.Zero, sp.S.One, self.setting))
                return put(rule, {variable: inside})
            if name != "G":
                return expr
        terms = sp.Add.make_args(expr) if isinstance(expr, sp.Expr) else ()
        if any(term.func == G or (-term).func == G for term in terms):
            rest, masses = self._masses(terms)
            shares = (sign * self._normalised(use(self._mass(a, b)), use) for sign, a, b in masses)
            return common_factors_out(common_factors_out(sp.Add(*shares)) + convert(rest))
        if isinstance(expr, sp.Integral):
            x, low, high = expr.limits[0]
            integrand = convert(expr.function)
            # The closed form of such an integral is 0*oo in the top queue.
            if self.letters.unbounded and any(
                node.name == "h"
                for node in sp.Mul.make_args(expr.function)
                if isinstance(node, AppliedUndef)
            ):
                return sp.Integral(integrand, (x, low, high))
            return use(self._integral(integrand, x, low, high))
        if isinstance(expr, Inverse):
            level = convert(expr.args[1])
            if inverted(expr) != "g":
                return Inverse(expr.args[0], level, *expr.args[2:])
            y, inverse = self._inverse
            conditions = (
                case.func(*(put(s, {y: level}) for s in case.args), evaluate=False)
                for case in inverse.conditions
            )
            return use(Checked(put(inverse.expr, {y: level}), tuple(conditions), inverse.notes))
        if isinstance(expr, sp.Eq):
            return equal(*map(convert, expr.args))
        if isinstance(expr, sp.Derivative):
            return sp.Derivative(convert(expr.expr), *expr.variable_count)
        if isinstance(expr, sp.Piecewise):
            return sp.Piecewise(*((convert(branch), case) for branch, case in expr.args))
        whole = expr.func(*map(convert, expr.args))
        return neat_product(whole, self.setting) if expr.is_Mul else common_factors_out(whole)

    def _normalised(self, mass: sp.Expr, use: Callable[[Checked], sp.Expr]) -> sp.Expr:
        content, total = use(self._total).primitive()
        return (mass / content) / total

    def _integral(self, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Checked:
        # With thresholds in it, an integrand has a meaning only between its own limits.
        local = integrand.free_symbols & set(self.letters.thresholds)
        span = None if local else (self.game.A, self.game.B)
        return self._integrator.definite(integrand, x, low, high, span)

    @remembered_property
    def _weight(self) -> sp.Expr:
        """The density, up to the factor `_total`."""
        cdf = self.game.cdf
        return self.game.density if cdf is None else as_cases(cdf).diff(self.game.v)

    @remembered_property
    def _total(self) -> Checked:
        return self._mass(self.game.A, self.game.B)

    def _mass(self, low: sp.Expr, high: sp.Expr) -> Checked:
        """The integral of `_weight`."""
        game = self.game
        if game.cdf is None:
            nested = self.letters.x in (low, high)
            x = self.inner if nested else self.letters.x
            return self._integral(put(game.density, {game.v: x}), x, low, high)
        levels = {game.A: sp.S.Zero, game.B: sp.S.One}
        upper, lower = (levels.get(end, put(game.cdf, {game.v: end})) for end in (high, low))
        return Checked(common_factors_out(upper - lower))

    def _masses(
        self, terms: tuple[sp.Expr, ...]
    ) -> tuple[sp.Expr, list[tuple[int, sp.Expr, sp.Expr]]]:
        """Pair the terms G(b) - G(a) of a sum, so that no difference of two CDFs has to cancel."""
        added = [term.args[0] for term in terms if term.func == G]
        taken = [(-term).args[0] for term in terms if (-term).func == G]
        rest = sp.Add(*terms) - sp.Add(*map(G, added)) + sp.Add(*map(G, taken))
        if sp.S.One in terms:
            added, rest = [*added, self.game.B], rest - 1

        def height(place: sp.Expr) -> object:
            return value(place, self.setting.points[0])

        sides = (sorted(side, key=height, reverse=True) for side in (taken, added))  # type: ignore[arg-type]
        pairs = zip_longest(*sides, fillvalue=self.game.A)
        return rest, [(1, a, b) if self.setting.sign(b - a) >= 0 else (-1, b, a) for a, b in pairs]

    @remembered_property
    def _inverse(self) -> tuple[sp.Symbol, Checked]:
        y = sp.Dummy("y", positive=True)
        return y, invert(self.game.waiting, self.game.t, y, self.setting)
