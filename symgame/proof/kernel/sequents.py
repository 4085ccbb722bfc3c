"""Proofs as trees of steps, and the sequents that they prove."""

from typing import Any, NamedTuple

from symgame.proof.kernel.conditions import FALSE, TRUE, Condition


class Refused(ValueError):
    """A step does not follow."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


class Sequent(NamedTuple):
    """``goal`` holds, where it has a value, at every point at which ``given`` holds."""

    given: Condition
    goal: Condition

    @property
    def is_trivial(self) -> bool:
        return self.given == FALSE or self.goal == TRUE


class Record(NamedTuple):
    """The hypotheses that a step uses, and what it infers from them, in order.

    An inference is a name in `symgame.proof.kernel.facts.INFERENCES`, and its arguments.
    """

    hypotheses: tuple[Condition, ...] = ()
    inferences: tuple[tuple[Any, ...], ...] = ()


class Step(NamedTuple):
    """A rule, what it needs to be told, and a proof of each subgoal that it leaves."""

    rule: str
    witness: tuple[Any, ...] = ()
    record: Record = Record()
    below: tuple["Step", ...] = ()


# The proof of a trivial sequent, and of nothing else.
TRIVIAL = Step("trivial")
