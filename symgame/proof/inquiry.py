"""One attempt to decide a claim: proof and refutation take turns, each going deeper."""

from collections.abc import Iterable
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.proof.condition_text import describe, show_point
from symgame.proof.judgements import outline_of
from symgame.proof.kernel.conditions import (
    FALSE,
    TRUE,
    Condition,
    conjuncts,
    every,
    negate,
)
from symgame.proof.kernel.domains import holds
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.points import Point, holds_at
from symgame.proof.kernel.replay import Judgement, check, judge
from symgame.proof.kernel.sequents import Sequent, Step
from symgame.proof.outline import Outline
from symgame.proof.problem import Problem
from symgame.proof.tactics.counterexamples import candidates, completions, simplified
from symgame.proof.tactics.existence import crossing
from symgame.proof.tactics.region import region_of
from symgame.proof.tactics.strategy import new_search
from symgame.proof.verdict import Verdict
from symgame.runtime.effort import in_steps

# Each round: the depth of proofs, then the effort on counterexamples.
_ROUNDS = ((0, 1), (1, 2), (2, 0), (3, 3), (4, 4), (5, 0), (7, 0))
_STEPS_AN_EFFORT = 5_000
_STEPS_FOR_HYPOTHESES = 20_000


class Inquiry:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._search = new_search()
        self._region = region_of([])
        self._true: Condition = TRUE
        self._false: Condition = FALSE
        self._goal: Condition = TRUE
        self._example: Point | None = None
        # Where the hypotheses hold, if no exact point can be named.
        self.crossing = ""
        self._valueless: Point | None = None
        self._counterexample: Point | None = None
        self._proof: Step | None = None
        self._conflict: Step | None = None
        self._was_true = False
        self._never_true: Step | None = None

    @property
    def _is_met(self) -> bool:
        return self._example is not None or bool(self.crossing)

    def search(self) -> None:
        """Look until the claim is decided. Whatever is found stays, if this is stopped."""
        self._region = region_of([self._problem.hypotheses()])
        self._goal = self._true = holds(self._problem.claim)
        self._false = holds(self._problem.claim, False)
        self._try(candidates(self._region, self._goal, 0), at_most=3)
        self._conflict = None if self._is_met else self._contradiction()
        if self._conflict is not None:
            return
        for depth, effort in _ROUNDS:
            if self._counterexample is None:
                self._prove(depth)
            if self._counterexample is not None or self._proof is not None:
                break
            with attempt():
                look = partial(self._try, candidates(self._region, self._goal, effort))
                in_steps(_STEPS_AN_EFFORT * max(effort, 1), look)
        if self._counterexample is not None:
            self._counterexample = simplified(self._counterexample, self._refutes)
        elif self._valueless is not None and self._proof is not None:
            with attempt():
                in_steps(_STEPS_FOR_HYPOTHESES, self._look_for_a_value)

    def judgement(self) -> Judgement | None:
        """What the kernel makes of the findings, if they decide the claim. It may refuse them."""
        claim, given = self._problem.claim, self._problem.hypotheses()
        if self._conflict is not None:
            return judge(claim, given, "contradictory", self._conflict, None)
        if self._counterexample is not None:
            return judge(claim, given, "refuted", None, self._counterexample)
        if self._valueless is None and self._proof is not None:
            return judge(claim, given, "proved", self._proof, self._example)
        return None

    def undecided(self, why_stopped: str) -> Verdict:
        if self._valueless is not None:
            return self._without_value(self._valueless)
        remark = "Neither a proof nor a counterexample was found."
        left = [p for p in conjuncts(self._goal) if not self._search.is_shown(self._region, p)]
        evidence = {"open": " and ".join(map(describe, left[:3]))} if left else {}
        if self._search.obstacles:
            evidence["obstacle"] = next(iter(self._search.obstacles.values()))
        return Verdict("unknown", "", f"{why_stopped} {remark}", evidence=evidence)

    def _prove(self, depth: int) -> None:
        while True:
            goal = self._goal
            self._proof = self._search.show(self._region, goal, depth)
            while self._proof is None and self._search.suspects and self._counterexample is None:
                self._try(completions(self._region, goal, self._search.suspects.pop()))
            if goal == self._goal or self._counterexample is not None:
                return

    def _try(self, points: Iterable[Point], at_most: int | None = None) -> None:
        """Check points against the hypotheses and the claim, until one refutes it."""
        for index, found in enumerate(points):
            point = self._completed(found)
            if self._is_allowed(point):
                self._example = point if self._example is None else self._example
                if holds_at(self._false, point):
                    self._counterexample = point
                    return
                if self._valueless is None and self._has_no_value(point):
                    # It cannot be proved now. What is left to ask is whether it is ever false.
                    self._valueless, self._goal = point, negate(self._false)
            if index + 1 == at_most:
                return

    def _look_for_a_value(self) -> None:
        """Find a point where a claim that is never false is true, or show that there is none."""
        valued = region_of([self._region.condition, self._true])
        for effort in range(3):
            self._never_true = self._search.show(valued, FALSE, effort)
            if self._never_true is not None:
                return
            for found in candidates(valued, FALSE, effort):
                point = self._completed(found)
                if self._is_allowed(point) and holds_at(self._true, point):
                    self._was_true = True
                    return

    def _completed(self, point: Point) -> Point:
        return {**dict.fromkeys(self._problem.symbols, sp.S.One), **point}

    def _is_allowed(self, point: Point) -> bool:
        return self._problem.admits(point) and bool(holds_at(self._region.condition, point))

    def _refutes(self, point: Point) -> bool:
        return bool(holds_at(self._false, point)) and self._is_allowed(point)

    def _has_no_value(self, point: Point) -> bool:
        return holds_at(self._true, point) is False and holds_at(self._false, point) is False

    def _contradiction(self) -> Step | None:
        """Find a point where the hypotheses hold, or else prove that there is none."""

        def look() -> Step | None:
            for depth in range(4):
                if (proof := self._search.show(self._region, FALSE, depth)) is not None:
                    return proof
                while self._search.suspects and not self._is_met:
                    self._try(completions(self._region, FALSE, self._search.suspects.pop()))
                if not self._is_met:
                    self._try(candidates(self._region, FALSE, depth))
                if not self._is_met and depth == 0 and not self._problem.has_kinds:
                    self.crossing = crossing(self._region)
                if self._is_met or any(h.has(AppliedUndef) for h in self._problem.given):
                    break
            return None

        with attempt():
            return in_steps(_STEPS_FOR_HYPOTHESES, look)
        return None

    def _without_value(self, point: Point) -> Verdict:
        where = show_point(point)
        allowed = "" if self._region.condition == TRUE else " where the hypotheses hold"
        reason = f"It has no real value at {where}." if where else "It has no real value."
        if self._never_true is not None:
            check(Sequent(every([self._region.condition, self._true]), FALSE), self._never_true)
            reason += f" It has a value nowhere{allowed.replace('where', 'that')}." if where else ""
            return Verdict("unknown", "", reason, evidence={"no value at": where})
        outline: Outline | tuple[()] = ()
        if self._proof is not None:
            never_false = Sequent(self._region.condition, negate(self._false))
            outline = outline_of(self._problem, check(never_false, self._proof))
        if self._proof is not None and self._was_true:
            reason += f" It is true wherever it has one{allowed.replace('where', 'and')}."
        elif self._proof is not None:
            reason += f" It is never false{allowed}, but no point was found where it has a value."
        needs = [p for p in conjuncts(self._true) if holds_at(p, point) is False]
        if needs and needs[0] != FALSE:
            reason += f" Add a hypothesis that makes {describe(needs[0])}."
        return Verdict("unknown", "", reason, outline, None, {"no value at": where})
