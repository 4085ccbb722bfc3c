"""One description of a result, from which the terminal, Jupyter and LaTeX views are made.

A result lists its blocks. A ``str`` in a block is always plain text and is escaped by each
view; only `Math` carries LaTeX.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias


class Displayed:
    """Base of results. Declare a dataclass with ``repr=False`` to keep these views."""

    def _blocks(self) -> Iterable["Block"]:
        raise NotImplementedError

    def __repr__(self) -> str:
        from symgame.notation.views.terminal import to_text

        return to_text(self._blocks())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_markdown_(self) -> str:
        from symgame.notation.views.markdown import to_markdown

        return to_markdown(self._blocks())


@dataclass(frozen=True)
class Math:
    """Mathematics, as LaTeX without delimiters and as plain text."""

    latex: str
    plain: str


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
class Table(Displayed):
    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]

    def _blocks(self) -> Iterable["Block"]:
        yield self


Block: TypeAlias = Heading | Paragraph | Equation | Bullets | Table


def parts(text: Inline) -> tuple[str | Math, ...]:
    return text if isinstance(text, tuple) else (text,)


def plain(text: Inline) -> str:
    return "".join(part if isinstance(part, str) else part.plain for part in parts(text))
