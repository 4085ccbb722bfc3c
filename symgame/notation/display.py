"""What a result needs to describe itself once, for the terminal, Jupyter and LaTeX."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from symgame.errors import InputError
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

if TYPE_CHECKING:
    from symgame.notation.typesetting.printed_page import Page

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
    "page_for",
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
        blocks = list(self._blocks())
        try:
            return to_markdown(self._page(None, None, None).set(blocks))
        except InputError:
            # The model's letters clash here. `latex` says so; a notebook shows the paper's.
            return to_markdown(page_for(None).set(blocks))

    def latex(
        self,
        names: Mapping[str, str] | None = None,
        width: str | None = None,
        digits: int | None = None,
    ) -> str:
        r"""LaTeX to paste into a document that loads amsmath, amssymb and booktabs.

        Parameters
        ----------
        names
            Your own letters, such as ``{"v": r"\theta"}``, on top of the game's ``notation``.
        width
            The width of your text, such as ``"3.25in"``, in type of up to 11 pt.
        digits
            The significant digits of the numbers in and around tables; 6 by default.
        """
        page = self._page(names, width, digits)
        return page.finished(self._typeset(page))

    def _page(
        self, names: Mapping[str, str] | None, width: str | None, digits: int | None
    ) -> "Page":
        return page_for(self, names, width, digits)

    def _typeset(self, page: "Page") -> str:
        return page.tex(self._blocks())


def page_for(
    result: object,
    names: Mapping[str, str] | None = None,
    width: str | None = None,
    digits: int | None = None,
) -> "Page":
    """An empty page in the notation of a game, or of the game that a result is about."""
    # The command line starts without SymPy.
    from symgame.notation.typesetting.printed_page import Page

    game = getattr(result, "game", None) or getattr(result, "_game", None) or result
    if not hasattr(game, "notation"):
        return Page(names, width, digits)
    own = [str(x) for x in (*getattr(game, "values", ()), *getattr(game, "unvalued", ()))]
    return Page(names, width, digits, usual=game.notation, own=own)


def blocks_of(result: Displayed, **options: Any) -> Iterable[Block]:
    """A result's description. It is no method, so that users see only the result's own fields."""
    return result._blocks(**options)


class Table(Grid, Displayed):
    """A block that can also be shown by itself."""

    def _blocks(self) -> Iterable[Block]:
        yield self
