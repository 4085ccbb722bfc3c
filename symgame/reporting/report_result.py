"""The result of `report`, and its sections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symgame.analysis.equilibrium import Equilibrium
from symgame.assumptions.check import Assumptions
from symgame.model.game import Game
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, blocks_of
from symgame.reporting.type_table import with_some_types
from symgame.theory.forms import Forms


@dataclass(frozen=True, repr=False)
class Report(Displayed):
    """Everything that symgame can say of one game.

    Attributes
    ----------
    game, formulas, assumptions
        The game, and the results of `derive` and `check`.
    equilibrium
        The result of `solve`, with one queue if there are no prices.
    best
        The result of `optimize`.
    missing
        For ``"equilibrium"`` or ``"best"``, if it is None: the reason.
    files
        What was written.
    """

    game: Game
    formulas: Forms
    assumptions: Assumptions
    equilibrium: Equilibrium | None
    best: Equilibrium | None
    missing: Mapping[str, str]
    files: tuple[Path, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.game.to_dict(),
            "formulas": self.formulas.to_dict(),
            "assumptions": self.assumptions.to_dict()["assumptions"],
            "equilibrium": self.equilibrium and self.equilibrium.to_dict(),
            "best": self.best and self.best.to_dict(),
            "missing": dict(self.missing),
            "files": list(map(str, self.files)),
        }

    def _sections(self, steps: bool = False) -> dict[str, list[Block]]:
        best = "Best prices" + (f" for {len(self.best.shares)} queues" if self.best else "")
        return {
            "The model": _body(self.game),
            "Derivation": list(blocks_of(self.formulas, steps=steps)),
            "Assumptions A1-A3": _body(self.assumptions),
            "Equilibrium": self._outcome("equilibrium", self.equilibrium),
            best: self._outcome("best", self.best),
        }

    def _outcome(self, name: str, result: Equilibrium | None) -> list[Block]:
        if result is None:
            return [Paragraph(self.missing[name])]
        return _body(with_some_types(result) if name == "equilibrium" else result)

    def _blocks(self) -> Iterator[Block]:
        for title, blocks in self._sections().items():
            yield Heading(self.game.title or title if title == "The model" else title, major=True)
            yield from blocks
        if self.files:
            yield Heading("Files written", major=True)
            yield Bullets(list(map(str, self.files)))


def _body(result: Displayed) -> list[Block]:
    """A result's blocks without its own title, since the section has one."""
    blocks = list(blocks_of(result))
    return blocks[isinstance(blocks[0], Heading) :]
