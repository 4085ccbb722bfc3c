"""One queue whose cost c(F, t, v) is a single expression: its first-order condition and ODE.

T rises with the share Q = 1 - F of customers behind, at the rate c_F/c_t that the type will pay.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.closed_forms.integration import Integrator
from symgame.closed_forms.sample_values import NotReal, Point, Setting, scale_of, value
from symgame.closed_forms.tidy import tidy
from symgame.errors import InputError
from symgame.evaluation.kinks import as_cases
from symgame.model.keys import listed
from symgame.model.population import read_population
from symgame.model.quantities import named, read_quantities
from symgame.model.validation import Validation
from symgame.notation.decimals import hide, reveal
from symgame.notation.names import about, checked_name, suggestion, unused
from symgame.notation.parsing import parse
from symgame.notation.sizes import size
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, remembered_property
from symgame.runtime.worker import attempt
from symgame.theory.best_time import BestTime
from symgame.theory.directions import Axis
from symgame.theory.insertion import joined
from symgame.theory.letters import equal
from symgame.theory.model_conditions import essential, fixed, signs_of
from symgame.theory.sign_conditions import NoRule, Signs

_PLACES = tuple(sp.Rational(k, 1000) for k in (571, 67, 859, 263, 983))


class Problem:
    """A cost and a population. The support's values are put in; parameters stay symbols."""

    def __init__(
        self, cost: Any, support: Any, types: Mapping[str, Any], parameters: Any, symbols: Any
    ) -> None:
        quantities = read_quantities("N", support, parameters, symbols)
        self._given = cost, listed(support), dict(types), named(parameters), listed(symbols)
        validation = Validation(quantities)
        population = read_population(quantities, validation, types)
        self.v, self.t, self.F = (quantities.symbols[name] for name in "vtF")
        self.low, self.high = quantities.ends
        ends = {quantities.symbols["A"]: self.low, quantities.symbols["B"]: self.high}
        with about("cost"):
            self.cost = parse(cost, quantities.symbols, strict=True).xreplace(ends)
            for symbol in (self.F, self.t, self.v):
                if not quantities.substitute(self.cost).has(symbol):
                    raise InputError(f"it must depend on each of F, t and v, but has no {symbol}")
        self.weight = population.density.xreplace(ends)
        self.cdf = None if population.cdf is None else population.cdf.xreplace(ends)
        self.breakpoints = validation.breakpoints()
        self.caveats = validation.caveats()
        used = sp.Tuple(self.cost, self.weight, self.low, self.high)
        self.values = {s: x for s, x in quantities.values.items() if used.has(s)}
        self.unvalued = tuple(s for s in quantities.unvalued if quantities.substitute(used).has(s))
        self.taken = frozenset(quantities.symbols)
        self.x, self.s = (
            sp.Symbol(unused(name, self.taken), **self.v.assumptions0) for name in "xs"
        )
        self.Q = sp.Dummy("Q", positive=True)
        in_q = as_cases(self.cost).xreplace({self.F: 1 - self.Q})
        self.choice = BestTime(in_q, self.Q, lambda ahead: 1 - ahead, self.t, self.v)
        self.trial = self._trial(self.unvalued)
        self.setting = self._setting()
        self.integrator = Integrator(self.setting)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, self._given

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """The same problem, with values given to some parameters or symbols."""
        cost, support, types, parameters, symbols = self._given
        changes = named(values)
        known = [s.name for s in (*self.values, *self.unvalued)] + list(parameters)
        for name in changes.keys() - set(known):
            raise InputError(f"this model has no parameter '{name}'.{suggestion(name, known)}")
        rest = [name for name in symbols if checked_name(str(name)) not in changes]
        return Problem(cost, support, types, parameters | changes, rest)

    def _trial(self, unvalued: tuple[sp.Symbol, ...]) -> Point:
        """The values at which numbers are needed: the given ones, and arbitrary ones for others."""
        trial = {s: sp.Rational(237 + 129 * i, 100) for i, s in enumerate(unvalued)}
        if self.high in trial:
            trial[self.high] += abs(self.low.xreplace(trial))
        elif self.low in trial and self.high is not sp.oo:
            trial[self.low] = self.high.xreplace(trial) * sp.Rational(23, 100)
        return {**{s: put(x, trial) for s, x in self.values.items()}, **trial}

    def _setting(self) -> Setting:
        points, variables = [], frozenset({self.v, self.x, self.s, self.Q, self.t})
        endless = self.high is sp.oo
        scale = scale_of(self.weight, self.v, self.low, self.trial) if endless else sp.S.One
        setting = Setting(self.values, (), variables, scale)
        for place, factor in zip(
            _PLACES, (1, 1, 1, sp.Rational(109, 100), sp.Rational(93, 100)), strict=True
        ):
            constants = {s: x * factor for s, x in self.trial.items()}
            type_ = setting.between(self.low, self.high, place).xreplace(constants)
            types = dict.fromkeys((self.v, self.x, self.s), type_)
            points.append({**constants, **types, self.Q: place, self.t: place / 7})
        return replace(setting, points=tuple(points))

    @remembered_property
    def rate(self) -> sp.Expr:
        """c_F/c_t, in Q, t and v: the wait that a type will bear for a unit of rank."""
        rate = sp.powsimp(sp.factor_terms(self.choice.rate))
        if not rate.atoms(sp.Function) and not sp.denom(rate).has(sp.Add):
            return rate
        with suppress(GaveUp):
            if (simpler := attempt(sp.simplify, hide(rate))) is not None:
                return min(rate, reveal(simpler), key=size)
        return rate

    @remembered_property
    def needs(self) -> tuple[sp.Basic, ...]:
        """The conditions on the parameters under which the model is of the kind solved.

        Rank is worth waiting for, the types value it in the same order, and they have a density.
        """
        constants = {*self.values, *self.unvalued}
        point = self.setting.points[0]
        signs = Signs(self.v, self.low, self.high, self.values, point)
        cases = list(signs_of(constants))
        scale = sp.factor_terms(self.rate).as_independent(self.Q, self.t, self.v, as_Add=False)[0]
        for expr in (scale, self.choice.cost.diff(self.t), self.rate.diff(self.v), self.weight):
            for part in sp.Mul.make_args(sp.factor_terms(expr)):
                is_weight = expr is self.weight
                if (part if is_weight else part.as_base_exp()[0]).free_symbols & constants:
                    cases += self._keeping_sign(part, signs, is_weight)
        return essential(cases)

    def _keeping_sign(self, part: sp.Expr, signs: Signs, is_weight: bool) -> list[sp.Basic]:
        """Conditions under which a factor has the sign that it has at the trial values."""
        with suppress(NoRule):
            cases = signs.signed(part, self.setting.sign(part) or 1)
            cases += [*signs.smooth(part), *signs.integrable(part)] if is_weight else []
            if not any(case.has(self.Q, self.t) for case in cases):
                return cases
        return fixed(part.free_symbols, self.trial)

    def orders(self) -> list[Axis]:
        """The orders of arrival that are worth trying, likeliest first.

        Those who will bear the most waiting for a better rank come first.
        """
        slopes = {
            "t": self.choice.cost.diff(self.t),
            "F": -self.choice.cost.diff(self.Q),
            "v": self.rate.diff(self.v),
        }
        signs = {name: list(self._signs(slope)) for name, slope in slopes.items()}
        for name, what in (("t", "the wait t"), ("F", "the fraction F ahead")):
            if not signs[name]:
                raise InputError("cost: it has no real value for a short wait. Check its domain.")
            if max(signs[name]) <= 0:
                raise InputError(
                    f"cost: it must rise with {what}. A payoff needs a minus sign before it."
                )
        found = sorted({-1, 1} & set(signs["v"]), key=signs["v"].count, reverse=True)
        if not found:
            raise InputError(
                "cost: every type trades waiting for rank at the same rate c_F/c_t, so none has an "
                "arrival time of its own. That rate must rise or fall with v."
            )
        return [Axis.over(self.low, self.high, -sign) for sign in found]

    def _signs(self, expr: sp.Expr) -> Iterator[int]:
        low, high = (end.xreplace(self.trial) for end in (self.low, self.high))
        for place, share, wait in product(_PLACES, _PLACES[:3], (10**-12, 10**-3)):
            point = {self.v: self.setting.between(low, high, place), self.t: sp.Rational(str(wait))}
            try:
                number = value(expr, {**self.trial, **point, self.Q: share})
            except NotReal:
                continue
            yield int(number > 0) - int(number < 0)

    def mass(self, low: sp.Expr, high: sp.Expr) -> Checked:
        """The share of customers whose types lie between two places."""
        if self.cdf is not None:
            levels = {self.low: sp.S.Zero, self.high: sp.S.One}
            below, above = (levels.get(x, self.cdf.xreplace({self.v: x})) for x in (low, high))
            return Checked(above - below)
        part, whole = self._weight_between(low, high), self._weight_between(self.low, self.high)
        return joined(tidy(part.expr / whole.expr, self.setting), part, whole)

    @remembered_property
    def density(self) -> Checked:
        if self.cdf is not None:
            return Checked(as_cases(self.cdf).diff(self.v))
        whole = self._weight_between(self.low, self.high)
        return joined(self.weight / whole.expr, whole)

    def _weight_between(self, low: sp.Expr, high: sp.Expr) -> Checked:
        weight = self.weight.xreplace({self.v: self.s})
        return self.integrator.definite(weight, self.s, low, high, (self.low, self.high))


@dataclass(frozen=True)
class Order:
    """A problem with its types in order of arrival."""

    problem: Problem
    arrival: Axis

    def __reduce__(self) -> tuple[Any, ...]:
        return Order, (self.problem, self.arrival)

    @property
    def trial(self) -> Axis:
        """The order at the problem's trial values."""
        return Axis(self.arrival.sign, *(put(end, self.problem.trial) for end in self.arrival.ends))

    @remembered_property
    def behind(self) -> Checked:
        return self.problem.mass(*self.arrival.ordered((self.problem.v, self.arrival.end)))

    @remembered_property
    def ahead(self) -> Checked:
        return self.problem.mass(*self.arrival.ordered((self.arrival.start, self.problem.v)))

    @property
    def _ahead_slope(self) -> sp.Expr:
        return self.arrival.sign * self.problem.density.expr

    def own(self, expr: sp.Expr) -> sp.Expr:
        """An expression in Q, at the place of type v."""
        return expr.xreplace(
            {1 - self.problem.Q: self.ahead.expr, self.problem.Q: self.behind.expr}
        )

    @remembered_property
    def slope(self) -> sp.Expr:
        """dT/dv, in t and v."""
        p = self.problem
        return tidy(p.choice.time_slope(self.own(p.rate), self._ahead_slope), p.setting)

    def formula(
        self, title: str, found: Checked, steps: tuple[Step, ...], lhs: sp.Expr | None = None
    ) -> Formula:
        p = self.problem
        whole = joined(found.expr, found, self.behind, self.ahead, p.density)
        return Formula(
            found.expr,
            (p.v,),
            title,
            lhs,
            Steps(steps),
            essential((*p.needs, *whole.conditions)),
            remarks=found.notes,
            values=p.values,
            domain={p.v: (p.low, p.high)},
        )

    @remembered_property
    def first_order_condition(self) -> Formula:
        p = self.problem
        steps = p.choice.condition_steps(sp.Function(unused("c", p.taken))(p.t, p.v))
        return self.formula("First-order condition", Checked(p.choice.condition), tuple(steps))

    @remembered_property
    def ode(self) -> Formula:
        p, time = self.problem, self.problem.choice.time
        equation = equal(time.diff(p.v), self.slope.xreplace({p.t: time}))
        why = f"The {self.arrival.leaders}er types will wait longer for a better rank"
        steps = (
            *self.first_order_condition.steps,
            *p.choice.ode_steps(why, self.ahead.expr, self._ahead_slope, equation),
        )
        return self.formula("Equation for the arrival time", Checked(equation), steps)
