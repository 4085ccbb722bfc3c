"""The answer to a claim."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from symgame.notation.display import Block, Bullets, Displayed, Inline, Paragraph, parts, plain

if TYPE_CHECKING:
    from symgame.proof.outline import Outline

Status: TypeAlias = Literal["proved", "refuted", "unknown", "contradictory"]


@dataclass(frozen=True, repr=False)
class Verdict(Displayed):
    """Whether a claim holds, and why. It is truthy only when proved.

    Attributes
    ----------
    status
        ``proved``, ``refuted``, ``unknown``, or ``contradictory`` when the hypotheses cannot
        all hold.
    claim
        What was asked.
    reason
        The method, the failure, or what remains open.
    counterexample
        When refuted: an exact SymPy value for each name.
    evidence
        Named quantities that the verdict rests on, as text.
    links
        For a chain in LaTeX, the verdict on each link.
    """

    status: Status
    claim: Inline = ""
    reason: str = ""
    _steps: "Outline | tuple[str, ...]" = ()
    counterexample: Mapping[str, Any] | None = None
    evidence: Mapping[str, str] = field(default_factory=dict)
    _certify: Callable[[], dict[str, Any]] | None = field(default=None, compare=False)
    links: tuple["Verdict", ...] = ()
    # What the claim is about, whose notation it is printed in.
    _game: Any = field(default=None, compare=False)

    @property
    def argument(self) -> tuple[str, ...]:
        """The steps of the proof. Those that prove a subgoal are indented below it."""
        return self._steps if isinstance(self._steps, tuple) else self._steps.texts()

    @property
    def certificate(self) -> dict[str, Any] | None:
        """JSON data from which `recheck` reaches the same verdict, if `prove` decided the claim."""
        return self._certify() if self._certify else None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "claim": plain(self.claim),
            "reason": self.reason,
            "argument": list(self.argument),
            "counterexample": None if self.counterexample is None else self._point(),
            "evidence": dict(self.evidence),
            **({"links": [link.to_dict() for link in self.links]} if self.links else {}),
        }

    def _point(self) -> dict[str, str]:
        from symgame.proof.wording import beside, shown

        point = self.counterexample or {}
        with beside(point):
            return {name: shown(value) for name, value in point.items()}

    def _blocks(self) -> Iterator[Block]:
        claim, *given = parts(self.claim)
        # The links are listed, so the chain need not be said twice.
        claim = f"a chain of {len(self.links)} links" if self.links else claim
        yield Paragraph((f"{self.status}: ", claim, *given))
        yield Paragraph(self.reason)
        if self.links:
            numbered = enumerate(self.links, 1)
            yield Bullets([(f"link {k}, {x.status}: ", *parts(x.claim)) for k, x in numbered])
        if self._steps:
            yield Bullets(self._steps) if isinstance(self._steps, tuple) else self._steps.bullets()
        # The prover's reason already names its counterexample.
        point = self._point()
        if any(f"{name} = " not in self.reason for name in point):
            values = ", ".join(f"{name} = {value}" for name, value in point.items())
            yield Paragraph(f"Counterexample: {values}")
        if self.evidence:
            yield Bullets([f"{name}: {value}" for name, value in self.evidence.items()])
