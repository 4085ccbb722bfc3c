"""The answer to one step of a proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symgame.notation.display import Block, Displayed, Math, Paragraph
from symgame.notation.text import typed_text
from symgame.proof.arguments.context import StepStatus
from symgame.proof.arguments.page import claim_blocks, constants_note, inline
from symgame.proof.arguments.records import Claim


@dataclass(frozen=True, repr=False)
class Step(Displayed):
    """A checked step. It is truthy only when proved, and can be cited in place of its name."""

    _claim: Claim

    @property
    def name(self) -> str:
        return self._claim.name

    @property
    def statement(self) -> str:
        return typed_text(self._claim.statement)

    @property
    def status(self) -> StepStatus:
        """``proved``; ``rejected`` if values were found that break it; else ``unknown``."""
        return self._claim.finding.status

    @property
    def reason(self) -> str:
        """Why it is not proved; and that e or pi in it is the constant."""
        return f"{self._claim.finding.reason} {constants_note(self._claim.statement)}".strip()

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        by = self._claim.by
        return {
            "name": self.name,
            "statement": self.statement,
            "by": None if by is None else list(by),
            "status": self.status,
            "reason": self.reason,
        }

    def _blocks(self) -> Iterator[Block]:
        yield from claim_blocks(self._claim)
        if self:
            yield Paragraph("proved")
        if said := constants_note(self._claim.statement):
            yield Paragraph(said)


def in_a_sentence(step: Step) -> tuple[str | Math, ...]:
    """A step's statement, set within a line of text."""
    return inline(step._claim.statement)
