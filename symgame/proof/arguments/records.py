"""The lines of a proof, as it keeps them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy as sp

from symgame.notation.statements import Binder, Statement
from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.logic import Formula


@dataclass(frozen=True)
class Let:
    binders: tuple[Binder, ...]
    statement: Statement
    where: Statement | None


@dataclass(frozen=True)
class FiniteSet:
    name: str


@dataclass(frozen=True)
class Definition:
    key: str
    parameters: tuple[str, ...]
    indices: int
    body: sp.Expr


@dataclass(frozen=True)
class Hypothesis:
    """Reuse must show a hypothesis, and only lists what is ``trusted``.

    A trusted fact that came with a reused result is ``borrowed``: its statement is in the names
    of that result. One that is ``supplied`` came with the proof's subject.
    """

    name: str
    statement: Statement | None
    formula: Formula
    trusted: bool = False
    borrowed: bool = False
    supplied: bool = False


@dataclass(frozen=True)
class Goal:
    name: str
    statement: Statement


@dataclass(frozen=True)
class Claim:
    """A step. ``lead`` names the witnesses that it obtains, or the result that it uses."""

    name: str
    statement: Statement
    by: tuple[str, ...] | None
    finding: Finding
    kind: Literal["step", "conclusion", "obtain", "use"] = "step"
    lead: str = ""


@dataclass(frozen=True)
class Opening:
    binders: tuple[Binder, ...]
    statement: Statement | None


@dataclass(frozen=True)
class Closing:
    opening: Opening
    name: str | None


@dataclass(frozen=True)
class Note:
    text: str


Setting: TypeAlias = Let | Declaration | FiniteSet | Definition | Hypothesis
Line: TypeAlias = Setting | Goal | Claim | Opening | Closing | Note
