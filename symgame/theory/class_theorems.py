"""Classes of identical customers: their weights, and the formulas of their arrivals.

A class cannot all come at once, so it spreads over an interval of time in which its cost is level.
"""

from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.closed_forms.inversion import invert
from symgame.closed_forms.sample_values import Setting
from symgame.evaluation.nodes import NOT_FINITE
from symgame.model.game import Game
from symgame.notation.inverse import Inverse
from symgame.notation.names import unused
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.letters import V, equal, g, h, isolate, m, n, w
from symgame.theory.obligations import Obligations
from symgame.theory.queue import cost, general_weights, in_rank_units, leaving_cost
from symgame.theory.weights import GameWeights

CLASSES = (
    "first_order_condition",
    "arrival_distribution",
    "arrival_time",
    "waiting_cost",
    "joining_cost",
    "balking_relation",
)
_TYPE, LEVEL = sp.Dummy("k"), sp.Dummy("y", real=True)


@lru_cache(maxsize=64)
def class_weights(game: Game) -> tuple[GameWeights, ...]:
    """The terms of each class's cost, in units of its rank weight."""
    general = general_weights(_TYPE, game.F)
    leaving = in_rank_units(leaving_cost(_TYPE), _TYPE)
    rank, found = general.rank.xreplace({h(game.F): game.rank}), []
    for group in game.classes:
        stated = {m: group.money_weight, n: group.time_weight, V: group.service_value}
        own = {name(_TYPE): (x or sp.S.Zero) / group.rank_weight for name, x in stated.items()}
        money, time = general.money.xreplace(own), general.time.xreplace(own)
        lost = None if group.service_value is None else leaving.xreplace(own)
        found.append(GameWeights(money, rank, time, lost, group.rank_weight))
    return tuple(found)


class ClassTheory:
    """Class k stands in queue l between the ranks F_{k-1} and F_k, in the order of n_k/w_k."""

    def __init__(self, game: Game) -> None:
        self.game, self.t, self.F = game, game.t, game.F
        self._taken = {symbol.name for symbol in (*game.values, *game.unvalued)}
        self.paid = self._symbol("c_k", real=True)
        self.price = self._symbol("P_l", nonnegative=True) if game.can_pay else sp.S.Zero
        self.weights = {
            name(_TYPE): self._symbol(f"{name}_k", positive=True) for name in (m, n, w)
        } | {V(_TYPE): self._symbol("V_k", real=True)}
        if all(group.rank_weight == 1 for group in game.classes):
            self.weights[w(_TYPE)] = sp.S.One

    @remembered(256)
    def stated(self, name: str) -> Formula:
        """One of the `CLASSES`."""
        formula: Formula = getattr(self, name)()
        again = partial(_with_values, self.game, name)
        return replace(formula, name=name, notation=self.game.notation, rederive=again)

    def first_order_condition(self) -> Formula:
        rank = sp.Function("F_l")(self.t)
        level = equal(self._cost(rank, self.t), self.paid)
        words = (
            "Class `k` arrives at queue `l` over an interval of time. Each of its customers could "
            "come when another does, so all of them pay the same, `c_k`:"
        )
        return self._formula("The cost is level while a class arrives", None, [Step(words, level)])

    def arrival_distribution(self) -> Formula:
        rank = sp.Function("F_l")(self.t)
        level = isolate(self._cost(self.F, self.t) - self.paid, h(self.F))
        steps = [
            *self.first_order_condition().steps,
            Step("Solve for the rank cost:", equal(h(rank), level)),
        ]
        title = "Share of all customers ahead of one of class k who comes t before boarding"
        return self._inverted(title, rank, steps, level, self.rank_inverse, self._rank_range)

    def arrival_time(self) -> Formula:
        time = sp.Function("T_l")(self.F)
        level = isolate(self._cost(self.F, self.t) - self.paid, g(self.t))
        steps = [
            *self.first_order_condition().steps,
            Step("Solve for the waiting cost:", equal(g(time), level)),
        ]
        title = "Arrival time of the customer of class k who has the share F ahead"
        return self._inverted(title, time, steps, level, self.time_inverse, [LEVEL >= 0])

    def waiting_cost(self) -> Formula:
        first, last = (self._at(end) for end in ("{k-1}", "k"))
        wait = self._symbol("W_{k-1}", nonnegative=True)
        words = (
            "Classes arrive in the order of their time weights, each over its rank weight. The "
            "first and the last of class `k` have the shares `F_{k-1}` and `F_k` ahead, and the "
            "waiting costs `W_{k-1}` and `W_k`. They pay the same:"
        )
        steps = [
            Step(words, equal(first, last)),
            Step(
                "The last customer of a queue does not wait, so this gives every wait in turn:",
                equal(wait, sp.factor(isolate(first - last, wait) - self._wait) + self._wait),
            ),
        ]
        return self._formula("Waiting cost of the first customer of class k", wait, steps)

    def joining_cost(self) -> Formula:
        words = (
            "Class `k` does best after the classes that mind waiting less and before the rest, "
            "whether or not any of it joins queue `l`. It takes only its cheapest queues:"
        )
        step = Step(words, equal(self.paid, self._at("k")))
        return self._formula("Least cost to class k of queue l", self.paid, [step])

    def balking_relation(self) -> Formula:
        words = "Part of class `k` joins queue `l` and part leaves only if both cost the same:"
        step = Step(words, equal(self._at("k"), leaving_cost(_TYPE).xreplace(self.weights)))
        return self._formula("Indifference between joining and leaving", None, [step])

    def _symbol(self, name: str, **assumptions: bool) -> sp.Symbol:
        return sp.Symbol(unused(name, self._taken), **assumptions)

    @property
    def _wait(self) -> sp.Symbol:
        return self._symbol("W_k", nonnegative=True)

    def _cost(self, ahead: sp.Expr, t: sp.Expr) -> sp.Expr:
        return cost(_TYPE, self.price, ahead, t).xreplace(self.weights)

    def _at(self, index: str) -> sp.Expr:
        """What class k pays at the place of the last customer of a class."""
        rank, wait = (self._symbol(f"{name}_{index}", nonnegative=True) for name in "FW")
        return self._cost(rank, self.t).xreplace({g(self.t): wait})

    def _own(self, expr: sp.Basic) -> sp.Basic:
        game = self.game
        expr = expr.replace(h, lambda ahead: put(game.rank, {game.F: ahead}))
        return expr.replace(g, lambda t: put(game.waiting, {game.t: t}))

    def _formula(self, title: str, lhs: sp.Expr | None, steps: list[Step]) -> Formula:
        general = steps[-1].equation
        whole = equal(*map(self._own, general.args))
        steps += [] if whole == general else [Step("For this model:", whole)]
        expr, constants = whole if lhs is None else whole.rhs, self._taken
        args = sorted((x for x in expr.free_symbols if x.name not in constants), key=self._order)
        return Formula(expr, tuple(args), title, lhs, Steps(steps), values=self.game.values)

    def _order(self, symbol: sp.Symbol) -> tuple[bool, str]:
        return symbol not in (self.t, self.F), symbol.name

    def _inverted(
        self,
        title: str,
        lhs: sp.Expr,
        steps: list[Step],
        level: sp.Expr,
        inverse: Checked,
        within: list[sp.Rel],
    ) -> Formula:
        level = self._own(sp.together(level))
        steps = [*steps, Step("For this model:", equal(lhs, put(inverse.expr, {LEVEL: level})))]
        conditions = tuple(
            case.func(*(put(side, {LEVEL: level}) for side in case.args), evaluate=False)
            for case in (*within, *(x for x in inverse.conditions if x != (LEVEL > 0)))
        )
        remarks = ("This holds while class `k` arrives.", *inverse.notes)
        formula = replace(self._formula(title, lhs, steps), conditions=conditions, remarks=remarks)
        return replace(formula, prover=Obligations(inverse.lemmas, conditions))

    @cached_property
    def _setting(self) -> Setting:
        game = self.game
        guessed = {x: sp.Rational(137 + 29 * k, 100) for k, x in enumerate(game.unvalued)}
        return Setting(game.values, (guessed | game.values,))

    @property
    def _rank_range(self) -> list[sp.Rel]:
        low, high = (self._own(h(end)) for end in (0, 1))
        ends = [(low, sp.Ge), (high, sp.Le)]
        return [side(LEVEL, end) for end, side in ends if not end.has(*NOT_FINITE)]

    @cached_property
    def time_inverse(self) -> Checked:
        return invert(self.game.waiting, self.t, LEVEL, self._setting)

    @cached_property
    def rank_inverse(self) -> Checked:
        found = invert(self.game.rank, self.F, LEVEL, self._setting)
        if isinstance(found.expr, Inverse):
            return replace(found, expr=Inverse(*found.expr.args[:2], 0, 1))
        return found


@lru_cache(maxsize=64)
def class_theory(game: Game) -> ClassTheory:
    return ClassTheory(game)


def _with_values(game: Game, name: str, /, **values: Any) -> Formula:
    return class_theory(game.replace(**values)).stated(name)
