"""What is known at one place in a proof."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from symgame.proof.arguments.logic import Formula
from symgame.proof.arguments.vocabulary import Vocabulary

StepStatus: TypeAlias = Literal["proved", "rejected", "unknown"]
# Cited by name; or kept at hand for the terms that turn up; or supposed, and so always in use.
Role: TypeAlias = Literal["cited", "kept", "supposed"]


@dataclass(frozen=True)
class Fact:
    """A step that failed has no formula."""

    formula: Formula | None
    role: Role = "cited"


@dataclass(frozen=True)
class Context:
    """Every fact follows from ``premises``: the hypotheses, suppositions and witnesses."""

    words: Vocabulary = field(default_factory=Vocabulary)
    facts: Mapping[str, Fact] = field(default_factory=dict)
    premises: tuple[Formula, ...] = ()
    # Side conditions already shown here, so that each is shown once.
    settled: set[Formula] = field(default_factory=set)

    def with_fact(self, name: str, fact: Fact) -> "Context":
        return replace(self, facts={**self.facts, name: fact})

    def with_premise(self, name: str, formula: Formula, role: Role) -> "Context":
        known = self.with_fact(name, Fact(formula, role))
        return replace(known, premises=(*self.premises, formula))

    def formulas(self, *roles: Role) -> list[Formula]:
        return [f.formula for f in self.facts.values() if f.formula and f.role in roles]


@dataclass(frozen=True)
class Finding:
    """The result of a check, with why it failed or which standard theorems it applied."""

    status: StepStatus = "proved"
    reason: str = ""
    theorems: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "proved"
