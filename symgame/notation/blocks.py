"""The pieces of a description, which each view knows how to show.

A ``str`` in a block is always plain text and is escaped by each view; only `Math` carries LaTeX.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Math:
    """Mathematics, as LaTeX without delimiters and as plain text.

    A ``source`` gives a `Shown`, which a page sets afresh to fit its width and definitions.
    """

    latex: str
    plain: str
    source: Callable[[], Any] | None = field(default=None, compare=False, repr=False)


Inline: TypeAlias = str | Math | tuple[str | Math, ...]


@dataclass(frozen=True)
class Heading:
    """A title. A major one gathers several results, each with titles of its own."""

    text: Inline
    major: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: Inline


@dataclass(frozen=True)
class Equation:
    """Displayed mathematics, with the words that introduce it."""

    math: Math
    label: Inline = ""


@dataclass(frozen=True)
class Bullets:
    """A list. With ``depths``, an item one deeper than the one before starts a list below it."""

    items: Sequence[Inline]
    depths: Sequence[int] = ()

    def nested(self) -> list[tuple[int, Inline]]:
        return list(zip(self.depths or [0] * len(self.items), self.items, strict=True))


@dataclass(frozen=True, repr=False)
class Grid:
    """A table. LaTeX rounds its numbers, unless they are ``bounds``, which rounding would spoil."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    bounds: bool = False


Block: TypeAlias = Heading | Paragraph | Equation | Bullets | Grid


def parts(text: Inline) -> tuple[str | Math, ...]:
    return text if isinstance(text, tuple) else (text,)


def plain(text: Inline) -> str:
    return "".join(part if isinstance(part, str) else part.plain for part in parts(text))


def halves(block: Grid) -> list[Grid]:
    """Two tables, each with the first column."""
    count = len(block.header)
    middle = (count + 2) // 2
    sides = ([0, *range(1, middle)], [0, *range(middle, count)])
    return [
        Grid([block.header[k] for k in half], [[row[k] for k in half] for row in block.rows])
        for half in sides
    ]
