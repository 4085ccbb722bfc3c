"""Trying one of the kernel's rules on a goal, to see what it leaves to prove."""

from typing import Any, NamedTuple

from symgame.proof.kernel import covers, rules
from symgame.proof.kernel.conditions import Condition, Sign, conjuncts
from symgame.proof.kernel.replay import Rule
from symgame.proof.kernel.sequents import Record, Sequent, Step
from symgame.proof.tactics.region import Region, is_linear, region_of

# These ask for no signs, so the kernel need not repeat the region's inferences.
_SIGNLESS = (
    rules.arithmetic,
    rules.both,
    rules.alternative,
    rules.deny,
    rules.period,
    covers.cover,
)


class Move(NamedTuple):
    """A step whose subgoals have no proofs yet."""

    step: Step
    subgoals: list[Sequent]

    @property
    def result(self) -> Sequent:
        """The main subgoal. Any before it are side conditions."""
        return self.subgoals[-1]

    def then(self, rule: Rule, *witness: Any) -> "Move":
        return move(region_of([self.result.given]), self.result.goal, rule, *witness)

    def closed_by(self, *below: Step) -> Step:
        return self.step._replace(below=below)


def move(region: Region, goal: Condition, rule: Rule, *witness: Any) -> Move:
    """Apply a rule. If it raises `Refused`, the search goes on to the next tactic."""
    record = Record(region.hypotheses) if rule in _SIGNLESS else region.record
    return Move(Step(rule.__name__, witness, record), rule(region, goal, *witness))


def tidied(sequent: Sequent) -> Move:
    """After a substitution: clear the hypotheses of factors whose sign the linear ones give."""
    parts = conjuncts(sequent.given)
    tangled = tuple(p for p in parts if isinstance(p, Sign) and not is_linear(p.expr))
    plain = region_of(part for part in parts if part not in tangled)
    return move(plain.beside(tangled), sequent.goal, rules.tidy, tangled)
