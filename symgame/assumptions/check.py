"""Assumptions A1 to A3 of Talak, Manjunath and Proutiere, decided by algebra and enclosures."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import sympy

from symgame.assumptions import clauses, symbolic
from symgame.assumptions.beyond import beyond_the_paper, readings
from symgame.assumptions.bounds import bounds, first_queue
from symgame.assumptions.evidence import SHOWN_DIGITS, right_digits
from symgame.assumptions.occupancy import by_prices, occupancy
from symgame.assumptions.uniqueness import uniqueness, uniqueness_at_any_prices
from symgame.equilibrium.hunt import find_equilibrium
from symgame.equilibrium.longest_waits import checked_waits
from symgame.equilibrium.solution import Solution, solve_thresholds
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.model.prices import read_prices
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Math, Paragraph, Table
from symgame.proof.verdict import Verdict
from symgame.runtime.progress import progress
from symgame.theory.clause_statements import CLAUSES, Clauses
from symgame.theory.reach import refuse_endless_waits

_ABOUT_GAPS = ("A2", "A3.gap")


@dataclass(frozen=True, repr=False)
class Assumptions(Displayed):
    """A verdict on each clause of A1 to A3. It is truthy when some were asked, and all are proved.

    Attributes
    ----------
    assumptions
        The `Verdict` for ``A1.bounded``, ``A1.integrable``, ``A2``, ``A3.occupied`` and
        ``A3.gap``. ``result["A2"]`` is short for ``result.assumptions["A2"]``.
    asked
        The clauses that apply. A2 and A3 need prices, A1.bounded a money weight, and A2 and
        A3.gap two queues. None applies to classes.
    notes
        How the clauses are read for this game, where it differs from the paper's.
    """

    assumptions: Mapping[str, Verdict]
    asked: tuple[str, ...]
    notes: tuple[str, ...]
    _game: Game = field(compare=False)

    def __getitem__(self, clause: str) -> Verdict:
        if clause not in CLAUSES:
            raise InputError(f"there is no clause {clause!r}. They are {', '.join(CLAUSES)}.")
        return self.assumptions[clause]

    def __iter__(self) -> Iterator[str]:
        return iter(self.assumptions)

    def __bool__(self) -> bool:
        return bool(self.asked) and all(self.assumptions[clause] for clause in self.asked)

    def __reduce__(self) -> tuple[Any, ...]:
        # A read-only mapping cannot be pickled, and results cross processes in parallel studies.
        return _frozen, (dict(self.assumptions), self.asked, self.notes, self._game)

    def to_dict(self) -> dict[str, Any]:
        return {
            "assumptions": {name: found.to_dict() for name, found in self.assumptions.items()},
            "asked": list(self.asked),
            "notes": list(self.notes),
        }

    def _blocks(self) -> Iterator[Block]:
        for name, verdict in self.assumptions.items() if self.asked else ():
            status = verdict.status if name in self.asked else "not asked"
            claim = verdict.claim if isinstance(verdict.claim, tuple) else (verdict.claim,)
            yield Paragraph((f"{name}, {status}: ", *claim, ". ", *_with_prices(verdict.reason)))
        rows = [
            (name, key.replace("_", " "), value)
            for name, verdict in self.assumptions.items()
            for key, value in verdict.evidence.items()
        ]
        if rows:
            yield Table(("clause", "evidence", "value"), rows)
        yield from map(Paragraph, self.notes)


def _frozen(
    verdicts: dict[str, Verdict], asked: tuple[str, ...], notes: tuple[str, ...], game: Game
) -> Assumptions:
    return Assumptions(MappingProxyType(verdicts), asked, notes, game)


def _with_prices(sentence: str) -> Iterator[str | Math]:
    """A sentence with each P_2 in it set as mathematics."""
    for index, part in enumerate(re.split(r"\b(P_\d+(?: - P_\d+)?)\b", sentence)):
        yield Math(re.sub(r"\d+", r"{\g<0>}", part), part) if index % 2 else part


def check(game: Game, prices: Any = None) -> Assumptions:
    """Decide the assumptions under which the equilibrium is unique (Theorem 2 of the paper).

    ``proved`` and ``refuted`` rest on algebra or on Arb enclosures, never on samples. If a symbol
    has no value, the evidence gives the condition on it.

    Parameters
    ----------
    game
        The game.
    prices
        P_1..P_{L-1}. The default is the game's own. With none, only A1 is asked, and A2 and A3
        say what they would need.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.check(sg.example("three-queues"))
    >>> result["A1.bounded"].reason
    'sup y = 1/10, approached but not attained at v = 20.0.'
    >>> result["A1.integrable"].status, result["A2"].status, result["A2"].evidence["margin"]
    ('refuted', 'proved', '1.7')
    """
    require_game(game, "check", numbers=False, classes=True)
    prices = read_prices(game, prices) if prices is not None or game.prices else ()
    notes = [*readings(game), *_on_uniqueness(game, prices)]
    if game.classes:
        absent = {
            name: Verdict("unknown", name, "It does not apply to classes.") for name in CLAUSES
        }
        return _frozen(absent, (), (*notes, *game.caveats), game)
    statement = Clauses(game)
    asked = CLAUSES if prices else CLAUSES[game.money_weight is None : 2]
    if len(prices) <= first_queue(game):
        asked = tuple(name for name in asked if name not in _ABOUT_GAPS)
    with progress("Checking the assumptions"):
        found = _verdicts(game, prices)
        why = "" if prices or game.unvalued or not game.free_queue else _why_none(game)
    alone = [f"With a single queue, {why}."] if why else []
    verdicts = {name: replace(found[name], claim=statement.claim(name)) for name in CLAUSES}
    return _frozen(verdicts, asked, (*statement.notes(), *notes, *alone, *game.caveats), game)


def _on_uniqueness(game: Game, prices: Sequence[sympy.Expr]) -> Iterator[str]:
    """What is known in place of the paper's theorem, where that does not follow."""
    if beyond_the_paper(game):
        found = uniqueness_at_any_prices(game, len(prices) + 1 if prices else None)
        yield (
            found.reason
            if found
            else "With a rank cost that is not linear, uniqueness is not known."
        )


def _verdicts(game: Game, prices: Sequence[sympy.Expr]) -> dict[str, Verdict]:
    # With g bounded, its symbols decide whether there is an equilibrium for A3 to speak of.
    undecided = bool(game.unvalued) and ceiling(game) != sympy.oo
    game = symbolic.without_idle_symbols(game)
    decide: Any = symbolic if game.unvalued else clauses
    found = {"A1.integrable": decide.integrable(game)}
    if game.money_weight is None:
        absent = Verdict("unknown", "", "It needs a money weight, which one queue does without.")
        return dict.fromkeys(CLAUSES, absent) | found
    found |= {"A1.bounded": decide.bounded(game), "A2": decide.gaps(game, prices)}
    if not prices or game.unvalued or undecided:
        needs = "a value for every symbol" if prices else "prices"
        pending = Verdict("unknown", "", f"It speaks of the equilibrium, so it needs {needs}.")
        return found | {"A3.occupied": pending, "A3.gap": pending}
    return found | dict(zip(CLAUSES[3:], _occupancy(game, prices), strict=True))


def _occupancy(game: Game, prices: Sequence[sympy.Expr]) -> tuple[Verdict, Verdict]:
    known = bounds(game)
    exists = ceiling(game) == sympy.oo and known.ranks[1] != sympy.oo
    try:
        if exists and not (known.is_linear or game.can_leave):
            # Mixing could not be enclosed, so it is not worth finding.
            return occupancy(solve_thresholds(game, prices, SHOWN_DIGITS))
        return occupancy(_equilibrium(game, prices))
    except NoAnswerError as error:
        if exists:
            return by_prices(game, prices, str(error))
        absent = Verdict("unknown", "", f"It speaks of the equilibrium, and {error}.")
        return absent, absent


def _equilibrium(game: Game, prices: Sequence[sympy.Expr]) -> Solution:
    """What `solve` finds. There is none if the waits that it needs are out of reach."""
    refuse_endless_waits(game)
    solution, _ = find_equilibrium(game, prices, SHOWN_DIGITS)
    if ceiling(game) != sympy.oo:
        checked_waits(solution, unique=bool(uniqueness(solution)))
    return solution


def _why_none(game: Game) -> str:
    """Why a single queue has no equilibrium, if it has none."""
    try:
        refuse_endless_waits(game)
        if ceiling(game) != sympy.oo:
            _equilibrium(game, ())
    except NoAnswerError as error:
        return str(error)
    return ""


def smallest_gap(game: Game, digits: int) -> Digits:
    """The right side of A2, which every price gap must exceed; infinite if none can.

    It has fewer than ``digits`` digits only where y has a flat interior peak.
    """
    game.require_numbers("the smallest price gap")
    known = bounds(game)
    if known.is_impossible:
        return Digits(float("inf"), digits)
    value = known.least_gap(4 * digits + 80)
    if not value.rel_accuracy_bits() > 10:
        raise NoAnswerError("the smallest price gap that A2 allows could not be enclosed")
    return right_digits(value, digits)
