"""Enclosures that provably hold the thresholds and the revenue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import sympy
from flint import arb

from symgame.assumptions.interval_newton import enclose
from symgame.assumptions.relation import Root
from symgame.assumptions.stability import is_equilibrium
from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import ball, precision, rational
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Math, Paragraph, Table
from symgame.proof.verdict import Verdict
from symgame.runtime.progress import progress

Enclosure: TypeAlias = tuple[Digits, Digits]

_STEPS = 300_000
_EXTRA_DIGITS = 2
_BITS_PER_DIGIT = 3.3220


@dataclass(frozen=True, repr=False)
class Certificate(Displayed):
    """Bounds that hold a root of the threshold relation. It is truthy only when proved.

    Attributes
    ----------
    status
        ``proved``, or ``unknown``, in which case there are no enclosures.
    reason
        What exactly is proved, or why nothing is.
    thresholds, revenue, revenue_per_customer
        Each enclosure is a pair (low, high), rounded outward both as stored and as printed.
    equilibrium
        The further claim that no type gains by deviating at that root.
    """

    status: Literal["proved", "unknown"]
    reason: str
    thresholds: tuple[Enclosure, ...] | None
    revenue: Enclosure | None
    revenue_per_customer: Enclosure | None
    equilibrium: Verdict

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        def pair(enclosure: Enclosure | None) -> list[str] | None:
            return None if enclosure is None else [str(end) for end in enclosure]

        return {
            "status": self.status,
            "reason": self.reason,
            "thresholds": None if self.thresholds is None else list(map(pair, self.thresholds)),
            "revenue": pair(self.revenue),
            "revenue_per_customer": pair(self.revenue_per_customer),
            "equilibrium": self.equilibrium.to_dict(),
        }

    def _blocks(self) -> Iterator[Block]:
        yield Paragraph(f"{'Certified' if self else 'Not certified'}. {self.reason}")
        if self.thresholds is None or self.revenue is None or self.revenue_per_customer is None:
            return
        rows: list[tuple[str | Math, Enclosure]] = [
            (Math(f"v_{{{l}}}", f"v_{l}"), x) for l, x in enumerate(self.thresholds, 1)
        ]
        rows += [("revenue", self.revenue), ("per customer", self.revenue_per_customer)]
        yield Table(("", "at least", "at most"), [(name, *map(str, x)) for name, x in rows])
        verdict = self.equilibrium
        yield Paragraph(f"That this is an equilibrium: {verdict.status}. {verdict.reason}")


def certify(
    game: Game, prices: Sequence[sympy.Expr], thresholds: Sequence[Any] | None, digits: int
) -> Certificate:
    """Enclose the root of the threshold relation near ``thresholds``, to ``digits`` digits.

    >>> import symgame as sg
    >>> sg.solve(sg.example("three-queues"), digits=8, certify=True).certificate.thresholds[0]
    (15.02453249, 15.0245325)
    """
    if thresholds is None:
        return _failure("the queues are not intervals, so there are no thresholds to enclose")

    def is_tight(root: Root) -> bool:
        with precision(root.bits):
            values = [*root.edges[1:-1], _revenue(prices, root)]
            return all(x.rel_accuracy_bits() >= bits for x in values)

    bits = int((digits + _EXTRA_DIGITS) * _BITS_PER_DIGIT) + 4
    with progress("Certifying"):
        try:
            root = _ONE_QUEUE
            if prices:
                steps = _STEPS + 1000 * len(prices) + 2000 * digits
                root = enclose(game, prices, thresholds, bits, is_tight, steps=steps)
        except NoAnswerError as error:
            return _failure(str(error))
        with precision(root.bits + bits):
            revenue = _revenue(prices, root)
            if not revenue.is_finite():
                return _failure("the shares of the queues could not be enclosed")
            places = [sum(queue < l for queue in root.used) for l in range(1, len(prices) + 1)]
            return Certificate(
                "proved",
                _reason(prices, root, is_tight(root)),
                tuple(_outward(root.edges[place], digits) for place in places),
                _outward(revenue * ball(game.values[game.N]), digits),
                _outward(revenue, digits),
                is_equilibrium(game, prices, root),
            )


_ONE_QUEUE = Root((0,), (), (arb(1),), 64)


def _failure(why: str) -> Certificate:
    verdict = Verdict("unknown", "no type gains by deviating", "There are no enclosures to test.")
    return Certificate("unknown", f"{why[0].upper()}{why[1:]}.", None, None, None, verdict)


def _revenue(prices: Sequence[sympy.Expr], root: Root) -> arb:
    paid = zip(root.used, root.shares, strict=True)
    return sum((ball(prices[l - 1]) * share for l, share in paid if l), arb(0))


def _reason(prices: Sequence[sympy.Expr], root: Root, tight: bool) -> str:
    top = root.used[-1]
    sentences = [
        f"By {root.test}, the threshold relation has a root within these bounds."
        if len(root.used) > 1
        else "One queue holds every customer."
    ]
    if top < len(prices):
        sentences.append(
            f"The last type gains nothing in queue {top + 1} or above, which are empty."
        )
    if len(root.used) <= top:
        sentences.append("Cheaper queues between equal thresholds are taken as empty.")
    if not tight:
        sentences.append("Some bounds are wider, relative to their size, than the digits asked.")
    return " ".join(sentences)


def _outward(x: arb, digits: int) -> Enclosure:
    """Decimal bounds, so placed that their binary forms lie outside ``x`` too."""
    shown = digits + _EXTRA_DIGITS
    ends = []
    for end, side, rounding in ((x.lower(), -1, ROUND_FLOOR), (x.upper(), 1, ROUND_CEILING)):
        exact = Fraction(*map(int, rational(end).as_numer_denom()))
        context = Context(shown, rounding, Emin=-(10**9), Emax=10**9)
        rounded = Fraction(context.divide(exact.numerator, exact.denominator))
        if rounded != exact:
            rounded += side * abs(rounded) / 10 ** (shown + 12)
        ends.append(Digits(rounded, shown))
    return ends[0], ends[1]
