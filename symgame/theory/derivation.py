"""The theory of one game: any of its formulas by name, for arbitrary functions or for its own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any
from weakref import WeakValueDictionary

import sympy as sp

from symgame.closed_forms.formula import Formula
from symgame.closed_forms.leading_terms import limit_far_out
from symgame.errors import NoAnswerError
from symgame.evaluation.nodes import NOT_FINITE
from symgame.model.game import Game
from symgame.notation.inverse import Inverse
from symgame.runtime.effort import remembered, remembered_property
from symgame.runtime.progress import progress
from symgame.theory.balking import Balking
from symgame.theory.directions import directions
from symgame.theory.ingredients import ingredients
from symgame.theory.insertion import Insertion
from symgame.theory.interval_theorems import INNER, ManyQueues, Outer
from symgame.theory.letters import Letters
from symgame.theory.mixing import Stretch
from symgame.theory.named_parts import in_named_parts
from symgame.theory.one_queue_theorems import OneQueue
from symgame.theory.reach import refuse_endless_waits
from symgame.theory.specialise import Specialiser
from symgame.theory.standing_forms import Conditioned
from symgame.theory.stated import COSTS, as_stated
from symgame.theory.weights import weights

TYPES = ("density", "cdf")
ONE_QUEUE = ("first_order_condition", "ode", "waiting_cost", "arrival_time", "cost")
AT_A_THRESHOLD = ("threshold_relation", "threshold_residual", "price_gap")
INTERVALS = (
    "share",
    "queue_waiting_cost",
    "queue_arrival_time",
    "joining_cost",
    *AT_A_THRESHOLD,
    "y",
    "u",
)
MIXING = ("mixing_probability", "queue_price")
LEAVING = ("balking_relation", "balking_residual", "joining_probability")
GRADES = ("grade", "grade_revenue", "grade_price_bound")
FIELDS = (*TYPES, *ONE_QUEUE, *INTERVALS, *MIXING, *LEAVING, *GRADES)
# The functions of the model whose conditions each formula needs.
_RESTS_ON = {
    **dict.fromkeys(TYPES, "G"),
    **dict.fromkeys(ONE_QUEUE, "Gnhg"),
    **dict.fromkeys((*INTERVALS, "takings"), "Gnmhg"),
    **dict.fromkeys(MIXING, "Gnmh"),
    **dict.fromkeys((*LEAVING, "entry_takings"), "GnmhgV"),
    **dict.fromkeys(GRADES, "Gnh"),
    "share": "Gm",
    "y": "Gnm",
    "joining_probability": "GnmhV",
}
_TIDIED = ("density", "cdf", "waiting_cost", "y", "grade_revenue", "grade_price_bound")
_NEVER_INTERVALS = (
    "The money weight is constant, so in equilibrium types mix wherever two queues are in use. "
    "This formula is for queues that hold intervals of types."
)


class GeneralTheory:
    """For arbitrary G, n, m, g and h."""

    def __init__(self, letters: Letters) -> None:
        self.letters = letters
        self._one = OneQueue(letters)
        self.stretch = Stretch(letters)

    @remembered(4)
    def _many(self, outer: Outer) -> ManyQueues:
        return ManyQueues(self.letters, outer)

    @remembered(2048)
    def general(self, name: str, outer: Outer = INNER) -> Formula:
        """A field of `Forms`, or one of the `ingredients`, in units of the rank weight."""
        letters, many = self.letters, self._many(outer)
        if name not in _RESTS_ON:
            return Formula(*ingredients(many)[name](), name)
        sources = self._one, many, self.stretch, Balking(many)
        formula: Formula = next(getattr(x, name) for x in sources if hasattr(x, name))()
        types = [arg for arg in formula.args if arg in (letters.v, *letters.thresholds)]
        prices = [arg for arg in formula.args if arg in letters.prices]
        domain = dict.fromkeys(types, (letters.A, letters.B))
        domain |= dict.fromkeys(prices, (sp.S.Zero, sp.oo))
        thresholds = (arg for arg in types if arg != letters.v)
        return replace(
            formula,
            domain=domain | dict(formula.domain),
            name=name,
            ascending=letters.directions.queues.ordered(thresholds),
        )

    def outline(self, name: str, outer: Outer = INNER) -> Formula:
        """`general` as the user is told it, before any function is put in."""
        return self.general(name, outer)

    def stated(self, name: str, outer: Outer = INNER) -> Formula:
        """The formula that the user gets."""
        return self.general(name, outer)


class Theory(GeneralTheory):
    """For one game. N, A, B and its parameters stay symbols, and a missing money weight is 0."""

    def __init__(self, game: Game) -> None:
        super().__init__(_letters_of(game))
        self.game = game
        # The formulas that the user may hold.
        self.given: dict[str, Formula] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return theory, (self.game,)

    def closed(self, expr: sp.Basic) -> sp.Expr:
        """An expression of the general theory, in closed form as far as one is found."""
        return self._specialiser.formula(Formula(expr, (self.letters.v,), "")).expr

    def plain(self, expr: sp.Basic, limits: Mapping[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """The same with its integrals standing. ``limits`` has values such as n(B) or h(0).

        Closed forms are only checked at sample points, so what is called proved rests on this.
        """
        return self._insertion(frozenset((limits or {}).items())).into(expr).expr

    @remembered(2048)
    def formula(self, name: str) -> Formula:
        """`general` in closed form, with the conditions under which it holds."""
        if name in _RESTS_ON and not (self.letters.weighted and name in COSTS):
            return self.stated(name)
        with progress("Deriving"):
            if name not in _RESTS_ON:
                return self._specialiser.formula(self.general(name))
            return self._field(name, self.general(name))

    @remembered(2048)
    def outline(self, name: str, outer: Outer = INNER) -> Formula:
        formula = self.general(name, outer)
        if name == "u":
            formula = self._closed_at_the_top(formula)
        if name in (*INTERVALS, "takings") and not self.letters.directions.money_varies:
            formula = replace(formula, remarks=(*formula.remarks, _NEVER_INTERVALS))
        return as_stated(formula, name, self.game, self.letters)

    def stated(self, name: str, outer: Outer = INNER) -> Formula:
        return self._stated(name, outer)

    @remembered(2048)
    def _stated(self, name: str, outer: Outer) -> Formula:
        general = self.outline(name, outer)
        with progress("Deriving"):
            formula = self._field(name, general, outer)
        if outer == INNER:
            self.given[name] = formula
        formula = replace(formula, rederive=partial(_with_values, self.game, name))
        return in_named_parts(formula, self, general.expr)

    def standing(self, name: str) -> Formula:
        """`stated`, with its integrals and inverses standing. It rests on no numerical check."""
        general, insertion = self.outline(name), Conditioned(self.game, self.letters)
        return insertion.conditioned(
            general, insertion.into(general.expr), *self._needs(name, INNER)
        )

    @property
    def needs(self) -> tuple[sp.Basic, ...]:
        """The conditions on the constants under which this is a game at all."""
        return tuple(x for name in "GnmwVgh" for x in self._specialiser.needs.of(name).conditions)

    @remembered_property
    def _specialiser(self) -> Specialiser:
        return Specialiser(self.game, self.letters)

    @remembered(128)
    def _insertion(self, limits: frozenset[tuple[sp.Expr, sp.Expr]]) -> Insertion:
        return Insertion(self.game, self.letters, dict(limits))

    def _field(self, name: str, formula: Formula, outer: Outer = INNER) -> Formula:
        if "h" in _RESTS_ON[name] and name not in ("first_order_condition", "ode"):
            refuse_endless_waits(self.game)
        formula = self._specialiser.formula(
            formula, *self._needs(name, outer), tidied=name in _TIDIED
        )
        if formula.expr.has(sp.nan, sp.zoo) or (formula.args and _diverges(formula.expr)):
            cause = "a wait or a rank cost that it rests on is infinite"
            if name == "y" and not self.letters.directions.money_varies:
                cause = "the money weight is constant"
            raise NoAnswerError(f"{name} has no finite value in this game, since {cause}.")
        return formula

    def _needs(self, name: str, outer: Outer) -> tuple[str, list[sp.Expr]]:
        return _RESTS_ON[name] + "w" * (name not in TYPES), self._longest_waits(name, outer)

    def _longest_waits(self, name: str, outer: Outer) -> list[sp.Expr]:
        """g(T) for the first customer of each queue that a formula speaks of."""
        if "g" not in _RESTS_ON[name]:
            return []
        many = self._many(outer)
        own = Balking(many).queue if name in LEAVING else many.queue
        queues = [self._one.only if name in ONE_QUEUE else own]
        queues += [many.cheaper] if name in (*AT_A_THRESHOLD, "takings") else []
        return [queue.waiting_cost(queue.first) for queue in queues]

    def _open_at_the_top(self, general: Formula) -> Formula:
        """An infinite v_next is a limit, so u admits it only if its second term dies out."""
        v, after = self.letters.v, self.letters.thresholds[2]
        paying = self.closed(self.letters.above(v) / self.general("money_weight").expr)
        found = limit_far_out(paying, v, self._specialiser.setting.sign)
        if found is not None and found.expr == 0:
            return general
        domain = {arg: ends for arg, ends in general.domain.items() if arg != after}
        return replace(general, domain=domain)

    def _closed_at_the_top(self, general: Formula) -> Formula:
        """Spell out that u's second term is zero at v_L, if there it would read 0/0 or 0*oo."""
        game, letters, terms = self.game, self.letters, weights(self.game)
        queues = letters.directions.queues
        if queues.end is sp.oo:
            return self._open_at_the_top(general)
        money, time = (
            game.substitute(weight.xreplace({game.v: queues.end}))
            for weight in (terms.money, terms.time)
        )
        finite_wait = letters.directions.aligned or (time.is_positive and not letters.unbounded)
        general = replace(general, remarks=general.remarks[1:])
        if money.is_positive and finite_wait:
            return general
        own, following = self._many(INNER).stage_terms
        inside = queues.precedes(letters.thresholds[2], queues.end)
        return replace(general, expr=own + sp.Piecewise((following, inside), (0, True)))


# A theory knows the formulas that it has given out, so a game keeps one while any is in use.
_IN_USE: WeakValueDictionary[Game, Theory] = WeakValueDictionary()


@lru_cache(maxsize=64)
def theory(game: Game) -> Theory:
    return _IN_USE.get(game) or _IN_USE.setdefault(game, Theory(game))


def _letters_of(game: Game) -> Letters:
    # Integration by parts, which deals with h(0) = -oo, needs a time weight without jumps.
    unbounded = game.substitute(game.rank).xreplace({game.F: sp.S.Zero}).has(sp.zoo, -sp.oo)
    return Letters(
        game.v,
        game.t,
        game.N,
        game.A,
        game.B,
        directions(game),
        linear=game.rank == game.N * game.F,
        unbounded=unbounded and not weights(game).time.has(sp.Piecewise),
        taken=frozenset(symbol.name for symbol in (*game.values, *game.unvalued)),
        weighted=game.rank_weight != 1,
    )


def _with_values(game: Game, name: str, /, **values: Any) -> Formula:
    return theory(game.replace(**values)).stated(name)


def _diverges(expr: sp.Basic) -> bool:
    """Whether an infinity is a term or a factor, and not merely the end of a range."""
    args = expr.args[
        : 2 if isinstance(expr, Inverse) else 1 if isinstance(expr, sp.Integral) else None
    ]
    return expr in NOT_FINITE or any(map(_diverges, args))
