"""An erratum, and how one is established: the printed step is run, and then its correction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from symgame.notation.display import Block, Bullets, Displayed, Paragraph
from symgame.proof.arguments.argument import Proof, exists_here
from symgame.proof.arguments.step import Step, in_a_sentence


@dataclass(frozen=True, repr=False)
class Erratum(Displayed):
    """A printed step that the checker does not derive, with the step that takes its place.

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
    occurrence
        A proof that this case occurs in equilibrium.
    repeats
        Later displays with the same slip, none of which is derived either.
    """

    result: str
    where: str
    remark: str
    printed: Step
    corrected: Step
    refutation: Step | None = None
    repeats: tuple[Step, ...] = ()
    occurrence: Step | None = None

    @property
    def kind(self) -> Literal["false", "not justified"]:
        return "false" if self.refutation and self.occurrence else "not justified"

    def __bool__(self) -> bool:
        """Whether the checks bear the erratum out."""
        refuted = self.refutation is None or self.kind == "false"
        return not any((self.printed, *self.repeats)) and bool(self.corrected) and refuted

    def to_dict(self) -> dict[str, Any]:
        return {
            "result": self.result,
            "where": self.where,
            "kind": self.kind,
            "remark": self.remark,
            "confirmed": bool(self),
            "printed": self.printed.to_dict(),
            "refutation": None if self.refutation is None else self.refutation.to_dict(),
            "occurrence": None if self.occurrence is None else self.occurrence.to_dict(),
            "corrected": self.corrected.to_dict(),
            "repeats": [step.to_dict() for step in self.repeats],
        }

    def _blocks(self, number: str = "") -> Iterator[Block]:
        kind = self.kind if self else "NOT CONFIRMED"
        yield Paragraph(f"{number}{self.result}, {self.where} ({kind}). {self.remark}")
        items = [
            ("As printed: ", *in_a_sentence(self.printed)),
            (f"Checker: {self.printed.reason}",),
        ]
        if self.refutation:
            items.append(("Proved against it: ", *in_a_sentence(self.refutation)))
        if self.occurrence:
            items.append(("That case occurs: ", *in_a_sentence(self.occurrence)))
        same = self.corrected.statement == self.printed.statement
        reasons = ", ".join(self.corrected.to_dict()["by"] or ())
        items.append(
            (f"It holds by: {reasons}",)
            if same
            else ("Corrected: ", *in_a_sentence(self.corrected))
        )
        items += [("Likewise not derived: ", *in_a_sentence(step)) for step in self.repeats]
        yield Bullets(items)


@dataclass(frozen=True)
class Remark:
    """A slip or a gap that is in the words, so that there is no printed formula to run."""

    result: str
    text: str


@dataclass(frozen=True)
class Case:
    """Where a printed step is false.

    ``example`` is an instance that follows ``by`` the paper's results, and ``given`` says which
    games have one.
    """

    condition: str
    example: str = ""
    by: str = "algebra"
    given: str = ""


class Review:
    """Gathers the results, and the errata met on the way."""

    def __init__(self) -> None:
        self.results: list[Proof] = []
        self.errata: list[Erratum] = []
        self.remarks: list[Remark] = []
        # For each erratum that has one, its case and the statement that it occurs.
        self._cases: dict[int, tuple[Case, str]] = {}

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
        false_if: Case | None = None,
        name: str | None = None,
    ) -> None:
        """Try a step of the latest result as printed, and add its correction to the proof."""
        p = self.results[-1]
        tried = p.attempt(printed, by)
        mended = p.step(corrected or printed, corrected_by or by, name)
        refutation = None
        if false_if is not None:
            reasons = f"{mended.name}, {corrected_by or by}"
            refutation = p.attempt(f"if {false_if.condition} then not ({printed})", reasons)
            self._cases[len(self.errata)] = false_if, _occurs(p, false_if)
        self.errata.append(Erratum(p.title, where, remark, tried, mended, refutation))

    def again(self, *, printed: str, by: str, corrected: str, name: str | None = None) -> None:
        """The latest erratum's slip, in another display."""
        p, last = self.results[-1], self.errata[-1]
        self.errata[-1] = replace(last, repeats=(*last.repeats, p.attempt(printed, by)))
        p.step(corrected, by, name)

    def remark(self, text: str) -> None:
        self.remarks.append(Remark(self.results[-1].title, text))

    def show_cases(self, equilibrium: Proof) -> None:
        """Show that each erratum's case occurs, from all that is proved of the equilibrium."""
        p = Proof(within=equilibrium)
        for i, (case, occurs) in self._cases.items():
            by = p.step(case.example, case.by) if case.example else case.by
            occurrence = p.attempt(occurs, by)
            self.errata[i] = replace(self.errata[i], occurrence=occurrence)


def _occurs(p: Proof, case: Case) -> str:
    """That some values of the variables of the open blocks meet their conditions and the case's."""
    exists = exists_here(p, case.condition)
    return f"if {case.given} then {exists}" if case.given else exists
