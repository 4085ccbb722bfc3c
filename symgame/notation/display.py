"""What a result needs to describe itself once, for the terminal, Jupyter and LaTeX."""

from collections.abc import Iterable
from typing import Any

from symgame.notation.blocks import (
    Block,
    Bullets,
    Equation,
    Grid,
    Heading,
    Inline,
    Math,
    Paragraph,
    parts,
    plain,
)
from symgame.notation.views.markdown import to_markdown
from symgame.notation.views.terminal import to_text

__all__ = [
    "Block",
    "Bullets",
    "Displayed",
    "Equation",
    "Heading",
    "Inline",
    "Math",
    "Paragraph",
    "Table",
    "blocks_of",
    "parts",
    "plain",
]


class Displayed:
    """Base of results. Declare a dataclass with ``repr=False`` to keep these views."""

    def _blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return to_text(self._blocks())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_markdown_(self) -> str:
        return to_markdown(self._blocks())


def blocks_of(result: Displayed, **options: Any) -> Iterable[Block]:
    """A result's description. It is no method, so that users see only the result's own fields."""
    return result._blocks(**options)


class Table(Grid, Displayed):
    """A block that can also be shown by itself."""

    def _blocks(self) -> Iterable[Block]:
        yield self
