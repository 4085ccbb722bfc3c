"""One attempt to decide a claim: proof and refutation take turns, each going deeper."""

from collections.abc import Iterable
from functools import partial

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from symgame.evaluation.to_ball import precision
from symgame.proof.failures import attempt
from symgame.proof.kernel.conditions import (
    FALSE,
    TRUE,
    Condition,
    conjuncts,
    describe,
    negate,
)
from symgame.proof.kernel.domains import holds
from symgame.proof.kernel.points import Point, holds_at, show_point, value_at
from symgame.proof.problem import Problem
from symgame.proof.tactics.counterexamples import candidates, completions, simplified
from symgame.proof.tactics.existence import crossing
from symgame.proof.tactics.region import region_of
from symgame.proof.tactics.search import Steps
from symgame.proof.tactics.strategy import new_search
from symgame.proof.verdict import Verdict
from symgame.proof.wording import Counterexample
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
        self._witness = ""
        self._valueless: Point | None = None
        self._counterexample: Point | None = None
        self._steps: Steps | None = None
        self._conflict: Steps | None = None
        self._was_true = False
        self._is_never_true = False

    def search(self) -> None:
        """Look until the claim is decided. Whatever is found stays, if this is stopped."""
        self._region = region_of([self._problem.hypotheses()])
        self._goal = self._true = holds(self._problem.claim)
        self._false = holds(self._problem.claim, False)
        self._try(candidates(self._region, self._goal, 0), at_most=3)
        self._conflict = None if self._witness else self._contradiction()
        if self._conflict is not None:
            return
        for depth, effort in _ROUNDS:
            if self._counterexample is None:
                self._prove(depth)
            if self._counterexample is not None or self._steps is not None:
                break
            with attempt():
                look = partial(self._try, candidates(self._region, self._goal, effort))
                in_steps(_STEPS_AN_EFFORT * max(effort, 1), look)
        if self._counterexample is not None:
            self._counterexample = simplified(self._counterexample, self._refutes)
        elif self._valueless is not None and self._steps is not None:
            with attempt():
                in_steps(_STEPS_FOR_HYPOTHESES, self._look_for_a_value)

    def verdict(self, why_stopped: str) -> Verdict:
        """The verdict that what has been found supports."""
        if self._conflict is not None:
            reason = "The hypotheses cannot all hold."
            return Verdict("contradictory", "", reason, _once(self._conflict))
        if self._counterexample is not None:
            return self._refuted(self._counterexample)
        if self._valueless is not None:
            return self._without_value(self._valueless)
        if self._steps is not None:
            return self._proved(self._steps)
        remark = "Neither a proof nor a counterexample was found."
        left = [p for p in conjuncts(self._goal) if not self._search.is_shown(self._region, p)]
        evidence = {"open": " and ".join(map(describe, left[:3]))} if left else {}
        if self._search.obstacles:
            evidence["obstacle"] = next(iter(self._search.obstacles.values()))
        return Verdict("unknown", "", f"{why_stopped} {remark}", evidence=evidence)

    def _prove(self, depth: int) -> None:
        while True:
            goal = self._goal
            self._steps = self._search.show(self._region, goal, depth)
            while self._steps is None and self._search.suspects and self._counterexample is None:
                self._try(completions(self._region, goal, self._search.suspects.pop()))
            if goal == self._goal or self._counterexample is not None:
                return

    def _try(self, points: Iterable[Point], at_most: int | None = None) -> None:
        """Check points against the hypotheses and the claim, until one refutes it."""
        for index, found in enumerate(points):
            point = self._completed(found)
            if self._is_allowed(point):
                self._witness = self._witness or (f"at {show_point(point)}" if point else "always")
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
            self._is_never_true = self._search.show(valued, FALSE, effort) is not None
            if self._is_never_true:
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

    def _contradiction(self) -> Steps | None:
        """Find a point where the hypotheses hold, or else prove that there is none."""

        def look() -> Steps | None:
            for depth in range(4):
                steps = self._search.show(self._region, FALSE, depth)
                if steps is not None:
                    return steps or ["The rules of signs and of domains leave no point."]
                while self._search.suspects and not self._witness:
                    self._try(completions(self._region, FALSE, self._search.suspects.pop()))
                if not self._witness:
                    self._try(candidates(self._region, FALSE, depth))
                if not self._witness and depth == 0 and not self._problem.has_kinds:
                    self._witness = crossing(self._region)
                if self._witness or any(h.has(AppliedUndef) for h in self._problem.given):
                    break
            return None

        with attempt():
            return in_steps(_STEPS_FOR_HYPOTHESES, look)
        return None

    def _proved(self, steps: Steps) -> Verdict:
        reason = "It has a value, and is true, wherever the hypotheses hold."
        evidence = {"the hypotheses hold": self._witness or "nowhere that could be found"}
        if self._region.condition == TRUE:
            reason, evidence = "It has a value, and is true, everywhere.", {}
        elif not self._witness:
            reason += " Whether they ever do was not decided."
        return Verdict("proved", "", reason, _once(steps) or ("It is immediate.",), None, evidence)

    def _refuted(self, point: Point) -> Verdict:
        where = f" at {show_point(point)}" if point else ""
        verified = "" if self._region.condition == TRUE else ", where every hypothesis holds"
        evidence = {}
        claim = self._problem.claim
        for name, side in (
            zip(("left", "right"), claim.args, strict=True) if claim.is_Relational else ()
        ):
            if (value := value_at(side, point, 256)).is_finite():
                evidence[f"{name} side"] = _decimal(value)
        if claim.is_Relational and len(evidence) == 2 and len(set(evidence.values())) == 1:
            difference = value_at(claim.lhs - claim.rhs, point, 512)
            if not difference.contains(0):
                evidence["difference"] = _decimal(difference)
        counterexample = Counterexample({x.name: point[x] for x in self._problem.symbols})
        return Verdict(
            "refuted", "", f"It is false{where}{verified}.", (), counterexample, evidence
        )

    def _without_value(self, point: Point) -> Verdict:
        where = show_point(point)
        allowed = "" if self._region.condition == TRUE else " where the hypotheses hold"
        reason = f"It has no real value at {where}." if where else "It has no real value."
        if self._is_never_true:
            reason += f" It has a value nowhere{allowed.replace('where', 'that')}." if where else ""
            return Verdict("unknown", "", reason, evidence={"no value at": where})
        if self._steps is not None and self._was_true:
            reason += f" It is true wherever it has one{allowed.replace('where', 'and')}."
        elif self._steps is not None:
            reason += f" It is never false{allowed}, but no point was found where it has a value."
        needs = [p for p in conjuncts(self._true) if holds_at(p, point) is False]
        if needs and needs[0] != FALSE:
            reason += f" Add a hypothesis that makes {describe(needs[0])}."
        return Verdict(
            "unknown", "", reason, _once(self._steps or []), None, {"no value at": where}
        )


def _once(steps: Steps) -> tuple[str, ...]:
    """The steps, without those that only repeat a plain sign."""
    return tuple(s for i, s in enumerate(steps) if not (s.endswith("signs.") and s in steps[:i]))


def _decimal(value: arb) -> str:
    if value.contains(0):
        return "0" if value.is_zero() else "about 0"
    with precision(64):
        mantissa, e, exponent = str(value.str(12, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent
