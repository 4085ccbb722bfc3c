"""An erratum, and how one is established: the printed step is run, and then its correction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from symgame.algebra.display import Block, Bullets, Displayed, Paragraph
from symgame.proof.argument import Proof
from symgame.proof.steps.step import Step


@dataclass(frozen=True, repr=False)
class Erratum(Displayed):
    """A printed step that the checker rejects, with the step that takes its place.

    Attributes
    ----------
    result, where
        The proof that it is in, and the place.
    remark
        What is amiss, in words.
    printed, corrected
        The two steps as the checker answered them.
    refutation
        A proof that the printed statement fails in a case that it covers. None if the statement
        was only found not to follow from what it cites.
    repeats
        Later displays with the same slip, each rejected too.
    """

    result: str
    where: str
    remark: str
    printed: Step
    corrected: Step
    refutation: Step | None = None
    repeats: tuple[Step, ...] = ()

    @property
    def kind(self) -> Literal["false", "not justified"]:
        return "false" if self.refutation else "not justified"

    def __bool__(self) -> bool:
        """Whether the checks bear the erratum out."""
        rejected = all(step.status == "rejected" for step in (self.printed, *self.repeats))
        return (
            rejected and bool(self.corrected) and (self.refutation is None or bool(self.refutation))
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "result": self.result,
            "where": self.where,
            "kind": self.kind,
            "remark": self.remark,
            "confirmed": bool(self),
            "printed": self.printed.to_dict(),
            "refutation": None if self.refutation is None else self.refutation.to_dict(),
            "corrected": self.corrected.to_dict(),
            "repeats": [step.to_dict() for step in self.repeats],
        }

    def _blocks(self, number: str = "") -> Iterator[Block]:
        kind = self.kind if self else "NOT CONFIRMED"
        yield Paragraph(f"{number}{self.result}, {self.where} ({kind}). {self.remark}")
        items = [("As printed: ", *self.printed._inline()), (f"Checker: {self.printed.reason}",)]
        if self.refutation:
            items.append(("Proved against it: ", *self.refutation._inline()))
        same = self.corrected.statement == self.printed.statement
        reasons = ", ".join(self.corrected.to_dict()["by"] or ())
        items.append(
            (f"It holds by: {reasons}",) if same else ("Corrected: ", *self.corrected._inline())
        )
        items += [("Likewise rejected: ", *step._inline()) for step in self.repeats]
        yield Bullets(items)


class Review:
    """Gathers the results, and the errata met on the way."""

    def __init__(self) -> None:
        self.results: list[Proof] = []
        self.errata: list[Erratum] = []

    def start(self, title: str, within: Proof | None = None) -> Proof:
        self.results.append(Proof(title, within=within))
        return self.results[-1]

    def erratum(
        self,
        where: str,
        remark: str,
        *,
        printed: str,
        by: str,
        corrected: str | None = None,
        corrected_by: str | None = None,
        false_if: str | None = None,
        name: str | None = None,
    ) -> None:
        """Try a step of the latest result as printed, and add its correction to the proof."""
        p = self.results[-1]
        tried = p.attempt(printed, by)
        mended = p.step(corrected or printed, corrected_by or by, name)
        refutation = None
        if false_if is not None:
            reasons = f"{mended.name}, {corrected_by or by}"
            refutation = p.attempt(f"if {false_if} then not ({printed})", reasons)
        self.errata.append(Erratum(p.title, where, remark, tried, mended, refutation))

    def again(self, *, printed: str, by: str, corrected: str, name: str | None = None) -> None:
        """The latest erratum's slip, in another display."""
        p, last = self.results[-1], self.errata[-1]
        self.errata[-1] = replace(last, repeats=(*last.repeats, p.attempt(printed, by)))
        p.step(corrected, by, name)
