"""The result of `report`, and its sections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symgame.analysis.equilibrium import Equilibrium
from symgame.assumptions.check import Assumptions
from symgame.model.game import Game
from symgame.notation.display import (
    Block,
    Bullets,
    Displayed,
    Equation,
    Heading,
    Paragraph,
    Table,
    blocks_of,
)
from symgame.reporting.findings import findings
from symgame.reporting.type_table import with_some_types
from symgame.theory.forms import Forms

_SHORT = 40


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

    def _sections(self, steps: bool = False) -> dict[str, tuple[str, list[Block]]]:
        """The title and the body of each."""
        game, best = self.game, self.best
        found = findings(self.assumptions, self.equilibrium, best, self.missing, game.can_pay)
        # On paper, the reasons have the numbers that matter, so the evidence is left out.
        verdicts = [x for x in _body(self.assumptions) if not (steps and isinstance(x, Table))]
        sections = {
            "findings": ("Findings", list(found)),
            "model": ("The model", _tabulated(_body(game)) if steps else _body(game)),
            "derivation": ("Derivation", list(blocks_of(self.formulas, steps=steps))),
            "assumptions": ("Assumptions A1-A3", verdicts),
            "equilibrium": ("Equilibrium", self._outcome("equilibrium", self.equilibrium)),
            "best": ("Best prices", self._outcome("best", best)),
        }
        return {key: x for key, x in sections.items() if key != "best" or game.can_pay}

    def _outcome(self, name: str, result: Equilibrium | None) -> list[Block]:
        if result is None:
            return [Paragraph(self.missing[name])]
        return _body(with_some_types(result) if name == "equilibrium" else result)

    def _blocks(self) -> Iterator[Block]:
        for key, (title, blocks) in self._sections().items():
            own = self.game.title if key == "findings" else ""
            yield Heading(own or title, major=True)
            yield from blocks
        if self.files:
            yield Heading("Files written", major=True)
            yield Bullets(list(map(str, self.files)))


def _tabulated(blocks: list[Block]) -> list[Block]:
    """On paper, the short formulas of a model make one table."""
    short = [x for x in blocks if isinstance(x, Equation) and len(x.math.plain) < _SHORT]
    table = Table(("part", "formula"), [(x.label, x.math) for x in short])
    return [table if x in short else x for x in blocks if x not in short[1:]]


def _body(result: Displayed) -> list[Block]:
    """A result's blocks without its own title, since the section has one."""
    blocks = list(blocks_of(result))
    return blocks[isinstance(blocks[0], Heading) :]
