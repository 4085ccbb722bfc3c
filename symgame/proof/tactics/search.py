"""The search for a proof: methods call one another on smaller goals, through one memory."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import sympy as sp

from symgame.evaluation.constants import ball_signs
from symgame.proof.failures import attempt
from symgame.proof.kernel.conditions import (
    FALSE,
    TRUE,
    Atom,
    Condition,
    Every,
    Signs,
    describe,
    every,
    rewrite,
    truth,
    variables,
)
from symgame.proof.kernel.points import Point, holds_at, seems_at, value_at
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.sampling import sample
from symgame.runtime.effort import step

Steps: TypeAlias = list[str]
Task: TypeAlias = tuple[Region, Condition]
# A method returns the steps that prove the goal on the region, or None.
Method: TypeAlias = Callable[["Search", Region, Condition, int], Steps | None]

_SAMPLE_TRIES = 22
_FOR_GOOD = 1000


class Search:
    """Tries methods on goals. ``depth`` is how many branching steps a proof may still take.

    Sample points only prune goals that are plainly false; no proof rests on them.
    """

    def __init__(self, direct: Sequence[Method], branching: Sequence[Method]) -> None:
        self._direct = direct
        self._branching = branching
        self._proofs: dict[Task, Steps] = {}
        self._failed_at: dict[Task, int] = {}
        self._samples: dict[tuple[Region, frozenset[sp.Symbol]], list[Point]] = {}
        self._shown: set[Task] = set()
        self._handed_on: set[tuple[Task, int]] = set()
        self._spent: set[object] = set()
        self.irreducible: set[Task] = set()
        self.suspects: list[Point] = []
        self.obstacles: dict[Task, str] = {}

    def show(self, region: Region, goal: Condition, depth: int) -> Steps | None:
        """Prove that ``goal`` holds wherever it has a value in ``region``."""
        if isinstance(goal, Every):
            return self.show_all([(region, part) for part in goal.parts], depth)
        step(2)
        steps: Steps = []
        left = rewrite(goal, lambda atom: self._settled(region, atom, steps))
        is_done = left == TRUE or region.condition == FALSE
        found = [] if is_done else self._search(_relevant(region, left), left, depth)
        if found is None:
            return None
        self._shown.add((region, goal))
        return steps + found

    def show_all(
        self, tasks: Iterable[Task], depth: int, outer: Region | None = None
    ) -> Steps | None:
        """Prove each task. The steps name the hypotheses that ``outer`` does not have."""
        tasks = list(tasks)
        if len(tasks) > 1 and not all(self.is_plausible(*task) for task in tasks):
            return None
        steps: Steps = []
        for region, goal in tasks:
            found = self.show(region, goal, depth)
            if found is None:
                return None
            extra = [h for h in region.hypotheses if outer and not _is_plain_in(outer, h)]
            if extra and found:
                found = [f"Where {describe(every(extra))}: {found[0]}", *found[1:]]
            steps += found
        return steps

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

    def remember(self, region: Region, goal: Condition, steps: Steps) -> None:
        self._proofs[region, goal] = steps

    def recall(self, region: Region, goal: Condition) -> Steps | None:
        return self._proofs.get((region, goal))

    def is_shown(self, region: Region, goal: Condition) -> bool:
        """Whether an earlier call of `show` succeeded."""
        return (region, goal) in self._shown

    def give_up(self, region: Region, goal: Condition) -> None:
        """Record that a goal is false, so that no other method is tried on it."""
        self._failed_at[region, goal] = _FOR_GOOD

    def hand_on(self, region: Region, goal: Condition, depth: int) -> None:
        """Record that an easier, equivalent goal was tried, so other methods need not be."""
        self._handed_on.add(((region, goal), depth))

    def is_new(self, *key: object) -> bool:
        """Whether this is the first time of asking, for work that more depth would not change."""
        is_new = key not in self._spent
        self._spent.add(key)
        return is_new

    def _settled(self, region: Region, atom: Atom, steps: Steps) -> Condition:
        if atom.expr.free_symbols:
            answer, rule = region.judge(atom), "the hypotheses and the rules of signs"
        else:
            answer, rule = holds_at(atom, {}), "exact evaluation"
        if answer and atom not in region.hypotheses:
            steps.append(f"{describe(atom)}, by {rule}.")
        return atom if answer is None else TRUE if answer else FALSE

    def _search(self, region: Region, goal: Condition, depth: int) -> Steps | None:
        task = region, goal
        if task in self._proofs:
            return self._proofs[task]
        if isinstance(goal, Every):
            return self.show(region, goal, depth)
        if self._failed_at.get(task, -1) >= depth:
            return None
        # Marking it now also stops a method from going round in a circle.
        self._failed_at[task] = depth
        for method in (*self._direct, *(self._branching if depth > 0 else ())):
            steps = None
            step(3)
            with attempt():
                steps = method(self, region, goal, depth)
            if steps is not None:
                self._proofs[task] = steps
                return steps
            if self._failed_at[task] == _FOR_GOOD or (task, depth) in self._handed_on:
                break
        return None


def _is_plain_in(region: Region, hypothesis: Condition) -> bool:
    return hypothesis in region.hypotheses or bool(truth(hypothesis, region.judge))


def _relevant(region: Region, goal: Condition) -> Region:
    """The hypotheses that are linked to the goal through shared variables."""
    linked = set(variables(goal))
    groups = [(part, set(variables(part))) for part in region.hypotheses]
    for _ in groups if linked else ():
        linked = linked.union(*(symbols for _, symbols in groups if symbols & linked))
    kept = [part for part, symbols in groups if not linked or not symbols or symbols & linked]
    return region if len(kept) == len(groups) else region_of(kept)
