"""How many queues are worth having."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import mpmath

from symgame.analysis.equilibrium import Equilibrium
from symgame.errors import InputError, NoAnswerError, SymgameError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, Table
from symgame.notation.views.csv import to_csv
from symgame.pricing.explanations import AMONG
from symgame.pricing.goal import Within
from symgame.pricing.optimize import check_request, choice, pricer
from symgame.runtime.progress import progress
from symgame.theory.derivation import theory
from symgame.theory.directions import directions

_COLUMNS = ("queues", "revenue_per_customer", "gain", "relative_gain")
# Revenues carry at least this many right digits beyond those that they print.
_GUARD = 8


@dataclass(frozen=True)
class Row:
    """The best that one number of queues can do.

    Without an answer the numbers are None and ``reason`` says why. ``gain`` is the revenue per
    customer that the last queue adds, and ``relative_gain`` is that over the revenue without it.
    """

    queues: int
    equilibrium: Equilibrium | None
    revenue_per_customer: Digits | None
    gain: Digits | None
    relative_gain: Digits | None
    reason: str


@dataclass(frozen=True, repr=False)
class Comparison(Displayed):
    """The best revenue from each number of queues.

    Attributes
    ----------
    game, within, digits
        What was asked.
    rows
        One for each number of queues from 2 up, or from 1 if none is free: ``queues``,
        ``equilibrium``,
        ``revenue_per_customer``, ``gain``, ``relative_gain`` and ``reason``.
    grades
        Revenue per customer from a continuum of grades whose prices are weighed by m(v), as the
        queues' are; None if it could not be computed.
    notes
        Anything else that a reader of these numbers should know.
    """

    game: Game
    within: str
    digits: int
    rows: tuple[Row, ...]
    grades: Digits | None
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""
        rows = [
            {
                **dict(zip(_COLUMNS, _numbers(row), strict=True)),
                "queues": row.queues,
                "prices": row.equilibrium and list(map(str, row.equilibrium.prices)),
                "binding": list(_binding(row)),
                "reason": row.reason,
            }
            for row in self.rows
        ]
        return {
            "within": self.within,
            "digits": self.digits,
            "rows": rows,
            "grades": _text(self.grades),
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """One line for each number of queues, and a last one for the continuum of grades."""
        rows = [[*_numbers(row), "; ".join(_binding(row)), row.reason] for row in self.rows]
        grades = ["continuum", _text(self.grades), None, None, None, None]
        return to_csv((*_COLUMNS, "binding", "reason"), [*rows, grades])

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Best revenue by number of queues")
        rows = [
            [
                str(row.queues),
                _text(row.revenue_per_customer) or "no answer",
                "" if row.gain is None else str(Digits(row.gain, min(row.gain.digits, 4))),
                _percentage(row.relative_gain),
                ", ".join(dict.fromkeys(name.partition(":")[0] for name in _binding(row))),
            ]
            for row in self.rows
        ]
        grades = ["continuum", _text(self.grades) or "no answer", "", "", ""]
        yield Table(("queues", "revenue per customer", "gain", "gain %", "binds"), [*rows, grades])
        reasons: dict[str, list[str]] = {}
        for row in self.rows:
            if row.reason:
                reasons.setdefault(row.reason, []).append(str(row.queues))
        if reasons:
            yield Bullets([f"L = {', '.join(counts)}: {why}" for why, counts in reasons.items()])
        yield from map(Paragraph, self.notes)


def compare(game: Game, queues: int = 4, *, digits: int = 15, within: Within = "all") -> Comparison:
    """The best revenue from 2 up to ``queues`` queues, beside the continuum of grades.

    ``digits`` and ``within`` are those of `optimize`. A number of queues that has no best
    prices gets a row that says why.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.compare(sg.example("uniform-0-20"), queues=3, digits=5)
    >>> [row.revenue_per_customer for row in result.rows], result.grades
    ([2.2605, 2.4568], 1.6673)
    """
    queues, digits = check_request(game, queues, digits)
    within = choice("within", within, Within)
    if queues < 2 and game.free_queue:
        raise InputError("a comparison needs at least 2 queues: one queue earns nothing")
    absent = not game.free_queue
    rows, search = [], pricer(game, queues + absent, within, "revenue")
    previous: Digits | None
    try:
        previous = Digits(0, digits) if absent else search.best(1, digits).revenue_per_customer
        alone = ""
    except NoAnswerError as error:
        previous, alone = None, f"Two queues show no gain, because with one queue {error}."
    with progress("Numbers of queues", queues + absent - 1) as task:
        for count in range(2 - absent, queues + 1):
            try:
                best = search.best(count + absent, digits)
            except NoAnswerError as error:
                rows.append(Row(count, None, None, None, None, str(error)))
            else:
                revenue = best.revenue_per_customer
                rows.append(Row(count, best, revenue, *_gains(previous, revenue, digits), ""))
            previous = rows[-1].revenue_per_customer
            task.advance()
        try:
            grades, remark = grade_revenue(game, digits), ""
        except SymgameError as error:
            grades, remark = None, f"The continuum of grades has no answer: {error}"
    notes = (*_notes(within), *filter(None, [alone, remark]))
    return Comparison(game, within, digits, tuple(rows), grades, notes)


def grade_revenue(game: Game, digits: int) -> Digits:
    """Revenue per customer from a continuum of grades, with m(v) as the weight on their price."""
    if game.classes:
        raise NoAnswerError("it is defined for a continuum of types.")
    if game.can_leave:
        raise NoAnswerError("it is derived for customers who cannot leave.")
    if not directions(game).money_varies:
        raise NoAnswerError("the money weight is constant, so grades do not sort the types.")
    # Only the number is wanted, so no closed form is sought.
    own = theory(game)
    integral = game.substitute(own.plain(own.general("money_grade_revenue").expr))
    revenue: Digits = to_mpmath(integral, (), digits)()
    return revenue


def _gains(
    before: Digits | None, after: Digits, digits: int
) -> tuple[Digits | None, Digits | None]:
    if before is None:
        return None, None
    ctx = mpmath.MPContext()
    ctx.dps = digits + 2 * _GUARD
    gain = ctx.mpf(after) - ctx.mpf(before)
    # The subtraction loses the digits that the two revenues share.
    right = min(digits, digits + _GUARD + int(ctx.log10(abs(gain) / after)) - 1) if gain else 0
    if right < 1:
        return Digits(0, 1), Digits(0, 1)
    return Digits(gain, right), Digits(gain / before, right) if before else None


def _notes(within: str) -> Iterator[str]:
    yield f"Each row has the best prices {AMONG[within]}."
    if within == "a2":
        yield (
            "Where A2 or A3 binds, the revenue is a supremum. A2 keeps prices apart, so one more"
            " queue can earn less."
        )
    yield "That each is the global maximum rests on a grid search, and is not proved."
    yield (
        "In the continuum, customers buy a grade and nobody waits. Its price is weighed here by"
        " the money weight m(v), as the queues' prices are; the paper writes that weight n(v)."
        " Its revenue is no upper bound: a few queues can earn more."
    )


def _text(number: Digits | None) -> str | None:
    return None if number is None else str(number)


def _percentage(ratio: Digits | None) -> str:
    return "" if ratio is None else str(Digits(100 * float(ratio), min(ratio.digits, 3)))


def _numbers(row: Row) -> list[str | None]:
    return [str(row.queues), *map(_text, (row.revenue_per_customer, row.gain, row.relative_gain))]


def _binding(row: Row) -> tuple[str, ...]:
    return row.equilibrium.binding if row.equilibrium else ()
