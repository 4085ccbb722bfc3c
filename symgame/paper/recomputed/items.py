"""One statement of the paper beside what was computed for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from symgame.notation.digits import Digits


@dataclass(frozen=True)
class Item:
    """A printed statement, the recomputed one, and whether they agree.

    ``explanation`` says what accounts for a difference, or adds what the paper leaves out.
    """

    key: str
    where: str
    subject: str
    printed: str
    recomputed: str
    agrees: bool
    explanation: str = ""


def short(number: Any, digits: int = 5) -> str:
    return str(Digits(number, min(digits, getattr(number, "digits", digits))))


def listed(numbers: Iterable[Any], digits: int = 5) -> str:
    return ", ".join(short(number, digits) for number in numbers)
