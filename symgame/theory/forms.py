"""Every formula of a game, each derived when it is first asked for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import chain
from typing import Any

import sympy as sp

from symgame.closed_forms.checks import NOT_FINITE
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.display import Block, Displayed, Heading, Paragraph
from symgame.notation.inverse import Inverse
from symgame.notation.text import text
from symgame.runtime.effort import remembered, remembered_property
from symgame.runtime.progress import progress
from symgame.theory.directions import Directions, directions
from symgame.theory.letters import Letters
from symgame.theory.reach import refuse_endless_waits
from symgame.theory.specialise import Specialiser
from symgame.theory.theorems import ManyQueues, OneQueue

_SECTIONS = {
    "Types": ("density", "cdf"),
    "One queue": ("first_order_condition", "ode", "waiting_cost", "arrival_time", "cost"),
    "Several queues": (
        "share",
        "queue_waiting_cost",
        "queue_arrival_time",
        "joining_cost",
        "threshold_relation",
        "threshold_residual",
        "price_gap",
        "y",
        "u",
    ),
    "A continuum of grades": ("grade", "grade_revenue", "grade_price_bound"),
}
_AT_A_THRESHOLD = ("threshold_relation", "threshold_residual", "price_gap")
_WITH_MONEY = ("joining_cost", *_AT_A_THRESHOLD, "y", "u")
# The functions of the model whose conditions each formula needs.
_RESTS_ON = {
    **dict.fromkeys(_SECTIONS["One queue"], "Gnhg"),
    **dict.fromkeys(_SECTIONS["Several queues"], "Gnmhg"),
    **dict.fromkeys(_SECTIONS["A continuum of grades"], "Gnh"),
    **dict.fromkeys(_SECTIONS["Types"], "G"),
    "share": "Gm",
    "y": "Gnm",
}
_TIDIED = ("density", "cdf", "waiting_cost", "y", "grade_revenue", "grade_price_bound")


def _field(name: str, summary: str) -> Any:
    def read(forms: "Forms") -> Formula:
        if name in _WITH_MONEY and not forms._letters.directions.money_varies:
            raise InputError(
                f"{name} is about several queues, so it needs a money_weight that rises or falls "
                "with v. Give the game one, or use the one-queue formulas such as arrival_time."
            )
        return forms._formula(name)

    return property(read, doc=summary)


@dataclass(frozen=True, repr=False, eq=False)
class Forms(Displayed):
    """The formulas of a game, or the general theorems. Each field is a `Formula`.

    Queue l holds the types between v_l and v_{l+1}. Thresholds run from v_0, the end of the
    support where money weighs most, to v_L.
    """

    game: Game | None
    _letters: Letters
    _source: "Forms | None" = None

    density = _field("density", "G'(v), normalised.")
    cdf = _field("cdf", "G(v).")
    first_order_condition = _field("first_order_condition", "The equation that T(v) meets.")
    ode = _field("ode", "The differential equation for g(T(v)).")
    waiting_cost = _field("waiting_cost", "g(T(v)) with one queue.")
    arrival_time = _field("arrival_time", "T(v) with one queue (Theorem 1).")
    cost = _field("cost", "What type v pays in all with one queue.")
    share = _field("share", "The share of customers in queue l.")
    queue_waiting_cost = _field("queue_waiting_cost", "g(T_l(v)), for every type.")
    queue_arrival_time = _field("queue_arrival_time", "T_l(v), for every type (Theorem 3).")
    joining_cost = _field("joining_cost", "c_l(v), for every type.")
    threshold_relation = _field("threshold_relation", "The equation c_l(v_l) = c_{l-1}(v_l).")
    threshold_residual = _field("threshold_residual", "c_l(v_l) - c_{l-1}(v_l).")
    price_gap = _field("price_gap", "The P_l - P_{l-1} that gives these thresholds.")
    y = _field("y", "y(v) of assumptions A1 and A2.")
    u = _field("u", "u(v_l, v_{l+1}), whose sum over l = 1..L-1 is the revenue per customer.")
    grade = _field("grade", "The grade that type v buys from a continuum priced by P.")
    grade_revenue = _field("grade_revenue", "Revenue per customer from that continuum.")
    grade_price_bound = _field("grade_price_bound", "The least P_max that the continuum needs.")

    def formulas(self) -> dict[str, Formula]:
        """Each formula that this game has, by name, in reading order."""
        found = {}
        for name in chain(*self._sections().values()):
            with suppress(NoAnswerError):
                found[name] = self._formula(name)
        return found

    def substitute(self) -> "Forms":
        """The same formulas with the game's values put in."""
        return Forms(self.game, self._letters, self)

    def latex(self) -> str:
        """Each formula in an ``equation`` environment, under a comment that names it."""
        return "\n\n".join(
            f"% {formula.title}\n\\begin{{equation}}\n{formula.latex()}\n\\end{{equation}}"
            + "".join(f"\n% Holds where {text(case)}" for case in formula.conditions)
            for formula in self.formulas().values()
        )

    def to_dict(self) -> dict[str, Any]:
        return {name: formula.to_dict() for name, formula in self.formulas().items()}

    def _blocks(self, steps: bool = False) -> Iterator[Block]:
        # Formulas share their first steps and their notes: each is shown once.
        shown: set[Step | str] = set()
        formulas = self.formulas()
        for title, names in self._sections().items():
            yield Heading(title)
            for formula in (formulas[name] for name in names if name in formulas):
                yield from replace(
                    formula,
                    steps=Steps(step for step in formula.steps if step not in shown),
                    _notes=tuple(note for note in formula._notes if note not in shown),
                )._blocks(steps)
                shown.update(formula.steps, formula._notes)
            if missing := [name for name in names if name not in formulas]:
                yield Paragraph(f"With no finite value in this game: {', '.join(missing)}.")

    def _sections(self) -> dict[str, tuple[str, ...]]:
        absent = {
            "Types": self.game is None,
            "Several queues": not self._letters.directions.money_varies,
        }
        return {title: names for title, names in _SECTIONS.items() if not absent.get(title)}

    @remembered(2048)
    def _formula(self, name: str) -> Formula:
        """A field. A missing money weight counts as 0 here."""
        if self._source is not None:
            return self._source._formula(name).substitute()
        with progress("Deriving"):
            return self._derive(name)

    @cached_property
    def _one(self) -> OneQueue:
        return OneQueue(self._letters)

    @cached_property
    def _many(self) -> ManyQueues:
        return ManyQueues(self._letters)

    @remembered_property
    def _specialiser(self) -> Specialiser:
        assert self.game is not None
        return Specialiser(self.game, self._letters)

    def _derive(self, name: str) -> Formula:
        letters = self._letters
        several = name in _SECTIONS["Several queues"]
        formula: Formula = getattr(self._many if several else self._one, name)()
        thresholds = [symbol for symbol in letters.thresholds if symbol in formula.args]
        formula = replace(
            formula,
            _domain={
                symbol: (sp.S.Zero, sp.oo) if symbol in letters.prices else (letters.A, letters.B)
                for symbol in formula.args
            },
            _ascending=letters.directions.queues.ordered(thresholds),
        )
        if self.game is None:
            return formula
        if "h" in _RESTS_ON[name] and name not in ("first_order_condition", "ode"):
            refuse_endless_waits(self.game)
        if name == "u":
            formula = self._closed_at_the_top(self.game, formula)
        formula = self._specialiser.formula(formula, tidied=name in _TIDIED)
        formula = replace(formula, _rederive=partial(_with_values, self.game, name))
        if formula.expr.has(sp.nan, sp.zoo) or (formula.args and _diverges(formula.expr)):
            raise NoAnswerError(
                f"{name} has no finite value in this game, since a wait or a rank cost that it "
                "rests on is infinite."
            )
        return self._specialiser.conditioned(formula, _RESTS_ON[name], self._longest_waits(name))

    def _longest_waits(self, name: str) -> list[sp.Expr]:
        """g(T) for the first customer of each queue that a formula speaks of."""
        if "g" not in _RESTS_ON[name]:
            return []
        queues = [self._many.queue if name in _SECTIONS["Several queues"] else self._one.only]
        queues += [self._many.cheaper] if name in _AT_A_THRESHOLD else []
        return [queue.waiting_cost(queue.first) for queue in queues]

    def _closed_at_the_top(self, game: Game, general: Formula) -> Formula:
        """Spell out that u's second term is zero at v_L, if there it would read 0/0 or 0*oo."""
        letters = self._letters
        after, end = letters.thresholds[2], letters.ends[1]
        weights = [game.money_weight or sp.S.Zero, game.time_weight]
        values = [game.substitute(weight.xreplace({game.v: end})) for weight in weights]
        opposed = not letters.directions.aligned
        if values[0].is_positive and (
            not opposed or (values[1].is_positive and not letters.unbounded)
        ):
            return replace(general, _notes=())
        own, following = self._many.stage_terms
        inside = letters.directions.queues.precedes(after, end)
        return replace(general, expr=own + sp.Piecewise((following, inside), (0, True)), _notes=())


def _with_values(game: Game, name: str, /, **values: Any) -> Formula:
    return _concrete(game.replace(**values))._formula(name)


def _diverges(expr: sp.Basic) -> bool:
    """Whether an infinity is a term or a factor, and not merely the bound of an inverse."""
    args = expr.args[:2] if isinstance(expr, Inverse) else expr.args
    return expr in NOT_FINITE or any(map(_diverges, args))


def derive(
    game: Game | None = None,
    *,
    rank: str | None = None,
    time_weight: str | None = None,
    money_weight: str | None = None,
) -> Forms:
    """Derive a game's formulas from its cost m(v) P_l + h(F) + n(v) g(t).

    Parameters
    ----------
    game
        Without one, G, n, m, g and h are arbitrary, which gives the general theorems.
    rank
        Only without a game: "general" (the default), or "linear" for h(F) = N F.
    time_weight, money_weight
        Only without a game: "increasing" or "decreasing". By default n increases and m decreases.

    Examples
    --------
    >>> import symgame as sg
    >>> sg.derive(sg.example("three-queues")).y
    The function y of assumptions A1 and A2:
        y(v) = epsilon*log(B/v)/(N*(B/v - 1))
    <BLANKLINE>
    This holds where A >= 0 and delta > 0 and epsilon > 0.
    >>> print(sg.derive(rank="linear").waiting_cost.latex())
    g(T(v)) = N \\int_{v}^{B} \\frac{d\\mathcal{G}(x)}{n_x}
    """
    if game is None:
        ways = {"increasing": 1, "decreasing": -1}
        return _general(
            _choice("time_weight", time_weight or "increasing", ways),
            _choice("money_weight", money_weight or "decreasing", ways),
            _choice("rank", rank or "general", {"general": 0, "linear": 1}),
        )
    require_game(game, "derive", numbers=False)
    if rank or time_weight or money_weight:
        raise InputError(
            "A game states its own rank cost and weights. Change them with game.replace."
        )
    return _concrete(game)


def _choice(name: str, given: object, options: dict[str, int]) -> int:
    if not isinstance(given, str) or given not in options:
        raise InputError(
            f"{name} must be {' or '.join(map(repr, options))}, not {given!r}. "
            "To state a formula, make a Game."
        )
    return options[given]


@lru_cache
def _general(time: int, money: int, linear: int) -> Forms:
    v, t, N, B = sp.symbols("v t N B", positive=True)
    A = sp.Symbol("A", nonnegative=True)
    return Forms(None, Letters(v, t, N, A, B, Directions.of(A, B, time, money), bool(linear)))


@lru_cache(maxsize=64)
def _concrete(game: Game) -> Forms:
    # Integration by parts, which deals with h(0) = -oo, needs a time weight without jumps.
    unbounded = game.substitute(game.rank).xreplace({game.F: sp.S.Zero}).has(sp.zoo, -sp.oo)
    letters = Letters(
        game.v,
        game.t,
        game.N,
        game.A,
        game.B,
        directions(game),
        linear=game.rank == game.N * game.F,
        unbounded=unbounded and not game.time_weight.has(sp.Piecewise),
        taken=frozenset(symbol.name for symbol in (*game.values, *game.unvalued)),
    )
    return Forms(game, letters)
