"""The steps of a derivation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp

from symgame.notation.display import Block, Displayed, Equation, blocks_of, plain
from symgame.notation.latex import display, prose
from symgame.notation.typesetting.printed_page import Page
from symgame.notation.typesetting.shown import Naming, derived


@dataclass(frozen=True, repr=False)
class Step(Displayed):
    """One step of a derivation: ``words``, and the SymPy ``equation`` that they lead to."""

    _words: str
    equation: sp.Basic
    naming: Naming | None = field(default=None, compare=False)
    notation: Mapping[str, str] = field(default_factory=dict, compare=False)
    symbols: tuple[str, ...] = field(default=(), compare=False)

    @property
    def words(self) -> str:
        return plain(prose(self._words))

    def _page(self, names: Mapping[str, str] | None, width: str | None, digits: int | None) -> Page:
        return Page(names, width, digits, usual=self.notation, own=self.symbols)

    def _blocks(self) -> Iterator[Block]:
        source = partial(derived, self.equation, self.naming)
        yield Equation(replace(display(self.equation), source=source), prose(self._words))


class Steps(Displayed, tuple[Step, ...]):
    """A tuple of steps that displays as a derivation."""

    def _page(self, names: Mapping[str, str] | None, width: str | None, digits: int | None) -> Page:
        return self[-1]._page(names, width, digits) if self else Page(names, width, digits)

    def _blocks(self) -> Iterator[Block]:
        for step in self:
            yield from blocks_of(step)
