"""Enclosures that provably hold the ends of the stretches, the shares and the revenue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import partial
from operator import mul
from typing import Any, Literal, TypeAlias

from flint import arb

from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.interval_newton import NotEnclosed, needs_brackets
from symgame.assumptions.rivals import first_empty, stays_out
from symgame.assumptions.stability import CLAIM, examined, is_known_to
from symgame.equilibrium.solution import Solution
from symgame.evaluation.balls.basics import exponent, infinite
from symgame.evaluation.to_ball import ball, precision, rational
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Math, Paragraph, Table
from symgame.proof.verdict import Verdict
from symgame.runtime.progress import progress

Enclosure: TypeAlias = tuple[Digits, Digits]

_STEPS = 300_000
_EXTRA_DIGITS = 2
# Bounds are rounded as fractions, whose size grows with their exponent.
_MOST_BINADES = 2**18
_BITS_PER_DIGIT = 3.3220


@dataclass(frozen=True, repr=False)
class Certificate(Displayed):
    """Bounds that hold a root of the equilibrium's equations. It is truthy only when proved.

    Attributes
    ----------
    status
        ``proved``, or ``unknown``, in which case there are no enclosures.
    reason
        What exactly is proved, or why nothing is.
    thresholds, revenue, revenue_per_customer
        Each enclosure is a pair (low, high), rounded outward both as stored and as printed.
        There are no thresholds unless the queues are intervals.
    equilibrium
        The further claim that no type gains by deviating at that root.
    ends, shares, balking
        The types from A to B at which the stretches meet, each queue's share, and the share that
        leaves.
    """

    status: Literal["proved", "unknown"]
    reason: str
    thresholds: tuple[Enclosure, ...] | None
    revenue: Enclosure | None
    revenue_per_customer: Enclosure | None
    equilibrium: Verdict
    ends: tuple[Enclosure, ...] | None = None
    shares: tuple[Enclosure, ...] | None = None
    balking: Enclosure | None = None
    _game: Game | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        def pair(enclosure: Enclosure | None) -> list[str] | None:
            return None if enclosure is None else [str(end) for end in enclosure]

        def pairs(enclosures: Sequence[Enclosure] | None) -> list[list[str] | None] | None:
            return None if enclosures is None else list(map(pair, enclosures))

        return {
            "status": self.status,
            "reason": self.reason,
            "thresholds": pairs(self.thresholds),
            "ends": pairs(self.ends),
            "shares": pairs(self.shares),
            "balking": pair(self.balking),
            "revenue": pair(self.revenue),
            "revenue_per_customer": pair(self.revenue_per_customer),
            "equilibrium": self.equilibrium.to_dict(),
        }

    def _blocks(self) -> Iterator[Block]:
        yield Paragraph(f"{'Certified' if self else 'Not certified'}. {self.reason}")
        if not (self.ends and self.shares and self.revenue and self.revenue_per_customer):
            return
        rows: list[tuple[str | Math, Enclosure]]
        if self.thresholds is None:
            rows = [(f"end {k}", x) for k, x in enumerate(self.ends[1:-1], 1)]
        else:
            rows = [(Math(f"v_{{{l}}}", f"v_{l}"), x) for l, x in enumerate(self.thresholds, 1)]
        rows += [(f"share {l}", x) for l, x in enumerate(self.shares)]
        rows += [("leave", self.balking)] if self.balking and any(self.balking) else []
        rows += [("revenue", self.revenue), ("per customer", self.revenue_per_customer)]
        yield Table(
            ("", "at least", "at most"), [(name, *map(str, x)) for name, x in rows], bounds=True
        )
        verdict = self.equilibrium
        yield Paragraph(f"That this is an equilibrium: {verdict.status}. {verdict.reason}")


def certify(solution: Solution, digits: int) -> Certificate:
    """Enclose the root of the equations near a solution, to ``digits`` digits.

    >>> import symgame as sg
    >>> sg.solve(sg.example("three-queues"), digits=8, certify=True).certificate.thresholds[0]
    (15.02453249, 15.0245325)
    """
    bits = int((digits + _EXTRA_DIGITS) * _BITS_PER_DIGIT) + 4
    steps = _STEPS + 1000 * len(solution.prices) + 2000 * digits
    with progress("Certifying"):
        try:
            root, stable = examined(solution, bits, partial(is_known_to, bits), steps=steps)
        except NotEnclosed as error:
            return _failure(str(error))
        if solution.game.can_leave:
            # Which options go unused is then as much part of the answer as the equations are.
            if not stable:
                return _failure(stable.reason.removesuffix("."))
        elif not stays_out(root):
            return _failure(f"queue {first_empty(root)} could not be shown to be empty")
        with precision(root.bits):
            game, axis = solution.game, root.terms.axis
            revenue = sum(map(mul, root.prices, root.shares), arb(0))
            if not all(share.is_finite() for share in (*root.shares, root.balking)):
                return _failure("the shares of the queues could not be enclosed")
            if any(x > 0 and exponent(x) < -_MOST_BINADES for x in (*root.shares, root.balking)):
                return _failure("a share is too small for its bounds to be written out")
            ends = [_outward(axis.sign * x.value, digits) for x in root.bounds]
            index = solution.threshold_bounds
            return Certificate(
                "proved",
                _reason(root, index is not None, is_known_to(bits, root)),
                None if index is None else tuple(ends[k] for k in index),
                _outward(revenue * ball(game.values[game.N]), digits),
                _outward(revenue, digits),
                stable,
                axis.ordered(ends),
                tuple(_outward(share, digits) for share in root.shares),
                _outward(root.balking, digits),
                game,
            )


def _failure(why: str) -> Certificate:
    verdict = Verdict("unknown", CLAIM, "There are no enclosures to test.")
    return Certificate("unknown", f"{why[0].upper()}{why[1:]}.", None, None, None, verdict)


def _reason(root: EnclosedLineup, intervals: bool, tight: bool) -> str:
    test = "Poincare-Miranda" if needs_brackets(root.terms, root.options) else "interval Newton"
    solved = "threshold relation has" if intervals else "equations of the stretches have"
    sentences = [f"By the {test} test, the {solved} a root within these bounds."]
    if len(root.options) == 1:
        sentences = ["One stretch holds every customer."]
    if (empty := first_empty(root)) < len(root.prices):
        who = "No type gains" if root.terms.game.can_leave else "The last type gains nothing"
        sentences.append(f"{who} in queue {empty} or above, which are empty.")
    if not tight:
        sentences.append("Some bounds are wider, relative to their size, than the digits asked.")
    return " ".join(sentences)


def _outward(x: arb, digits: int) -> Enclosure:
    """Decimal bounds, so placed that their binary forms lie outside ``x`` too."""
    shown = digits + _EXTRA_DIGITS
    if infinite(x):
        return (Digits(float("inf"), shown),) * 2
    ends = []
    for end, side, rounding in ((x.lower(), -1, ROUND_FLOOR), (x.upper(), 1, ROUND_CEILING)):
        exact = Fraction(*map(int, rational(end).as_numer_denom()))
        context = Context(shown, rounding, Emin=-(10**9), Emax=10**9)
        rounded = Fraction(context.divide(exact.numerator, exact.denominator))
        if rounded != exact:
            rounded += side * abs(rounded) / 10 ** (shown + 12)
        ends.append(Digits(rounded, shown))
    return ends[0], ends[1]
