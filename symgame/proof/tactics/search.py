"""The search for a proof: tactics call one another on smaller goals, through one memory."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import sympy as sp

from symgame.evaluation.constants import ball_signs
from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import (
    TRUE,
    Condition,
    Every,
    Signs,
    atoms,
    conjuncts,
    rewrite,
    variables,
)
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.points import Point, seems_at, value_at
from symgame.proof.kernel.sequents import TRIVIAL, Sequent, Step
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.rule_moves import Move, move
from symgame.proof.tactics.sampling import sample
from symgame.runtime.effort import step

Task: TypeAlias = tuple[Region, Condition]
# A tactic returns a proof of the goal on the region, or None.
Tactic: TypeAlias = Callable[["Search", Region, Condition, int], Step | None]

_SAMPLE_TRIES = 22
_FOR_GOOD = 1000


class Search:
    """Tries tactics on goals. ``depth`` is how many branching steps a proof may still take.

    Sample points only prune goals that are plainly false; no proof rests on them.
    """

    def __init__(self, direct: Sequence[Tactic], branching: Sequence[Tactic]) -> None:
        self._direct = direct
        self._branching = branching
        self._proofs: dict[Task, Step] = {}
        self._failed_at: dict[Task, int] = {}
        self._samples: dict[tuple[Region, frozenset[sp.Symbol]], list[Point]] = {}
        self._shown: set[Task] = set()
        self._handed_on: set[tuple[Task, int]] = set()
        self._spent: set[object] = set()
        self.irreducible: set[Task] = set()
        self.suspects: list[Point] = []
        self.obstacles: dict[Task, str] = {}

    def show(self, region: Region, goal: Condition, depth: int) -> Step | None:
        """Prove that ``goal`` holds wherever it has a value in ``region``."""
        if Sequent(region.condition, goal).is_trivial:
            return TRIVIAL
        if isinstance(goal, Every):
            return self.finish(move(region, goal, rules.both), depth)
        step(2)
        answers = {atom: rules.evident(region, atom) for atom in atoms(goal)}
        true, false = (tuple(a for a in answers if answers[a] is kind) for kind in (True, False))
        if true or false:
            found = self.finish(move(region, goal, rules.signs, true, false), depth)
        else:
            found = self._search(_relevant(region, goal), goal, depth)
        if found is not None:
            self._shown.add((region, goal))
        return found

    def show_all(
        self,
        subgoals: Iterable[Sequent],
        depth: int,
        keep: Callable[[Condition], bool] | None = None,
    ) -> list[Step] | None:
        """Prove each subgoal, from those of its hypotheses that ``keep`` picks."""

        def task(subgoal: Sequent) -> Task:
            parts = conjuncts(subgoal.given)
            return region_of(filter(keep, parts) if keep else parts), subgoal.goal

        subgoals = list(subgoals)
        real = [subgoal for subgoal in subgoals if not subgoal.is_trivial]
        if len(real) > 1 and not all(self.is_plausible(*task(subgoal)) for subgoal in real):
            return None
        proofs = []
        for subgoal in subgoals:
            found = TRIVIAL if subgoal.is_trivial else self.show(*task(subgoal), depth)
            if found is None:
                return None
            proofs.append(found)
        return proofs

    def finish(
        self, begun: Move, depth: int, keep: Callable[[Condition], bool] | None = None
    ) -> Step | None:
        """Prove what a move leaves."""
        below = self.show_all(begun.subgoals, depth, keep)
        return None if below is None else begun.closed_by(*below)

    def through(self, moves: Sequence[Move], depth: int) -> Step | None:
        """Prove what a chain of moves leaves, each made on the result of the one before."""
        first, *rest = moves
        if not rest:
            return self.finish(first, depth)
        sides = self.show_all(first.subgoals[:-1], depth)
        last = None if sides is None else self.through(rest, depth)
        return None if sides is None or last is None else first.closed_by(*sides, last)

    def is_plausible(self, region: Region, goal: Condition) -> bool:
        if rewrite(goal, lambda atom: TRUE if region.judge(atom) else atom) == TRUE:
            return True
        points = self.samples(region, variables(goal))
        return all(seems_at(goal, point) is not False for point in points)

    def samples(self, region: Region, symbols: Iterable[sp.Symbol]) -> list[Point]:
        key = region, frozenset({*symbols, *region.variables})
        if key not in self._samples:
            self._samples[key] = list(sample(region, list(key[1]), _SAMPLE_TRIES))
        return self._samples[key]

    def sampled_signs(self, region: Region, expr: sp.Expr) -> Signs:
        """The signs that ``expr`` plainly takes at the sample points."""
        found = [ball_signs(value_at(expr, p)) for p in self.samples(region, expr.free_symbols)]
        return frozenset(sign for signs in found if signs and len(signs) == 1 for sign in signs)

    def remember(self, region: Region, goal: Condition, proof: Step) -> None:
        self._proofs[region, goal] = proof

    def recall(self, region: Region, goal: Condition) -> Step | None:
        return self._proofs.get((region, goal))

    def is_shown(self, region: Region, goal: Condition) -> bool:
        """Whether an earlier call of `show` succeeded."""
        return (region, goal) in self._shown

    def give_up(self, region: Region, goal: Condition) -> None:
        """Record that a goal is false, so that no other tactic is tried on it."""
        self._failed_at[region, goal] = _FOR_GOOD

    def hand_on(self, region: Region, goal: Condition, depth: int) -> None:
        """Record that an easier, equivalent goal was tried, so other tactics need not be."""
        self._handed_on.add(((region, goal), depth))

    def is_new(self, *key: object) -> bool:
        """Whether this is the first time of asking, for work that more depth would not change."""
        is_new = key not in self._spent
        self._spent.add(key)
        return is_new

    def _search(self, region: Region, goal: Condition, depth: int) -> Step | None:
        task = region, goal
        if task in self._proofs:
            return self._proofs[task]
        if self._failed_at.get(task, -1) >= depth:
            return None
        # Marking it now also stops a tactic from going round in a circle.
        self._failed_at[task] = depth
        for tactic in (*self._direct, *(self._branching if depth > 0 else ())):
            proof = None
            step(3)
            with attempt():
                proof = tactic(self, region, goal, depth)
            if proof is not None:
                self._proofs[task] = proof
                return proof
            if self._failed_at[task] == _FOR_GOOD or (task, depth) in self._handed_on:
                break
        return None


def _relevant(region: Region, goal: Condition) -> Region:
    """The hypotheses that are linked to the goal through shared variables."""
    linked = set(variables(goal))
    groups = [(part, set(variables(part))) for part in region.hypotheses]
    for _ in groups if linked else ():
        linked = linked.union(*(symbols for _, symbols in groups if symbols & linked))
    kept = [part for part, symbols in groups if not linked or not symbols or symbols & linked]
    return region if len(kept) == len(groups) else region_of(kept)
