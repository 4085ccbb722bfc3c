"""Every formula of a game, each derived when it is first asked for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from numbers import Integral
from typing import Any

import sympy as sp

from symgame.closed_forms.formula import Formula, listing
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.display import Block, Displayed
from symgame.notation.names import quoted
from symgame.notation.typesetting.printed_page import Page
from symgame.runtime.effort import remembered
from symgame.theory.class_theorems import CLASSES, ClassTheory, class_theory
from symgame.theory.derivation import (
    AT_A_THRESHOLD,
    GRADES,
    INTERVALS,
    LEAVING,
    MIXING,
    ONE_QUEUE,
    TYPES,
    GeneralTheory,
    theory,
)
from symgame.theory.directions import Directions
from symgame.theory.forms_page import page_of
from symgame.theory.letters import Letters
from symgame.theory.takings import revenue

_SECTIONS = {
    "Types": TYPES,
    "One queue": ONE_QUEUE,
    "Several queues": INTERVALS,
    "Where types mix": MIXING,
    "Leaving": LEAVING,
    "A continuum of grades": GRADES,
}
_WITH_MONEY = ("joining_cost", *AT_A_THRESHOLD, "y", "u", *MIXING, "revenue")
_MOST_QUEUES = 50


def _field(name: str, summary: str) -> Any:
    def read(forms: "Forms") -> Formula:
        forms._require(name)
        return forms._formula(name)

    return property(read, doc=summary)


@dataclass(frozen=True, repr=False, eq=False)
class Forms(Displayed):
    """The formulas of a game, or the general theorems. Each field is a `Formula`.

    Queue l holds the types between v_l and v_{l+1}. Thresholds run from v_0, the end of the
    support where money weighs most, to v_L.
    """

    game: Game | None
    _theory: GeneralTheory
    _substituted: bool = False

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
    mixing_probability = _field("mixing_probability", "q_l(v), where queues share a stretch.")
    queue_price = _field("queue_price", "P_l from the share in queue l and above; m is constant.")
    balking_relation = _field(
        "balking_relation", "The equation c_l(v) = V(v), at an end of queue l."
    )
    balking_residual = _field("balking_residual", "c_l(v) - V(v), for every type.")
    joining_probability = _field("joining_probability", "q_l(v), where types mix with leaving.")
    grade = _field("grade", "The grade that type v buys from a continuum priced by P.")
    grade_revenue = _field("grade_revenue", "Revenue per customer from that continuum.")
    grade_price_bound = _field("grade_price_bound", "The least P_max that the continuum needs.")

    def revenue(self, queues: int) -> Formula:
        """Revenue per customer as a formula in the thresholds v_1..v_{L-1} of L ``queues``.

        Without a free queue there is one more threshold, and the types before v_1 leave.

        >>> import symgame as sg
        >>> game = sg.Game(customers=10, support=(1, 4), time_weight="v", money_weight="1/v^2")
        >>> sg.derive(game).revenue(3).mpmath(10)(2, 3)
        21.93904702
        """
        self._require("revenue")
        least = 1 + (self.game is None or self.game.free_queue)
        if not isinstance(queues, Integral) or not least <= int(queues) <= _MOST_QUEUES:
            raise InputError(
                f"queues must be a whole number from {least} to {_MOST_QUEUES}, "
                f"not {quoted(queues)}."
            )
        formula = revenue(self._theory, self.game, int(queues))
        return formula.substitute() if self._substituted else formula

    def formulas(self) -> dict[str, Formula]:
        """Each formula that this game has, by name, in reading order."""
        found = {}
        for name in chain(*self._sections().values()):
            with suppress(NoAnswerError):
                found[name] = self._formula(name)
        return found

    def substitute(self) -> "Forms":
        """The same formulas with the game's values put in."""
        return replace(self, _substituted=True)

    def _typeset(self, page: Page) -> str:
        return listing(self.formulas().values(), page)

    def to_dict(self) -> dict[str, Any]:
        return {name: formula.to_dict() for name, formula in self.formulas().items()}

    def _blocks(self, steps: bool = False) -> Iterator[Block]:
        formulas, sections = self.formulas(), self._sections()
        found = {
            title: [formulas[name] for name in names if name in formulas]
            for title, names in sections.items()
        }
        missing = (name for name in chain(*sections.values()) if name not in formulas)
        return page_of(found, (self._theory.general(name) for name in missing), steps)

    @property
    def _is_unpriced(self) -> bool:
        return self.game is not None and self.game.money_weight is None

    def _lack(self, name: str) -> str | None:
        """Why this game has no such formula, if it has none."""
        game = self.game
        if name in _WITH_MONEY and self._is_unpriced:
            return (
                f"{name} is about several queues, so it needs a money_weight. Give the game one, "
                "or use the one-queue formulas such as arrival_time."
            )
        if name == "queue_price" and self._theory.letters.directions.money_varies:
            return "queue_price needs a constant money_weight. Where it varies, use price_gap."
        if game is not None and name in LEAVING and not game.can_leave:
            return f"{name} is about leaving, so it needs a service_value. Give the game one."
        if game is not None and name in ("u", "queue_price") and not game.free_queue:
            return f"{name} needs a free queue. Use revenue(queues), or balking_relation."
        return None

    def _require(self, name: str) -> None:
        if lack := self._lack(name):
            raise InputError(lack)

    def _sections(self) -> dict[str, tuple[str, ...]]:
        absent = {
            *(TYPES + LEAVING if self.game is None else ()),
            *(INTERVALS + MIXING if self._is_unpriced else ()),
        }
        sections = {
            title: tuple(name for name in names if name not in absent and not self._lack(name))
            for title, names in _SECTIONS.items()
        }
        return {title: names for title, names in sections.items() if names}

    @remembered(2048)
    def _formula(self, name: str) -> Formula:
        formula = self._theory.stated(name)
        return formula.substitute() if self._substituted else formula


@dataclass(frozen=True, repr=False, eq=False)
class ClassForms(Forms):
    """The formulas of a game with classes. They are about any class k in any queue l."""

    game: Game
    _theory: ClassTheory  # type: ignore[assignment]

    arrival_distribution = _field("arrival_distribution", "F_l(t), while class k arrives.")

    def _lack(self, name: str) -> str | None:
        if name not in CLASSES:
            return f"{name} is about a continuum of types. Classes have {', '.join(CLASSES)}."
        if name in LEAVING and not self.game.can_leave:
            return f"{name} is about leaving, so it needs a class with a service_value."
        return None

    def _sections(self) -> dict[str, tuple[str, ...]]:
        return {"Classes": tuple(name for name in CLASSES if not self._lack(name))}


def derive(
    game: Game | None = None,
    *,
    rank: str | None = None,
    time_weight: str | None = None,
    money_weight: str | None = None,
) -> Forms:
    """Derive a game's formulas from its cost m(v) P_l + w(v) h(F) + n(v) g(t).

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
    This closed form is proved.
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
    require_game(game, "derive", numbers=False, classes=True)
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
    letters = Letters(v, t, N, A, B, Directions.of(A, B, time, money), bool(linear))
    return Forms(None, GeneralTheory(letters))


@lru_cache(maxsize=64)
def _concrete(game: Game) -> Forms:
    return ClassForms(game, class_theory(game)) if game.classes else Forms(game, theory(game))
