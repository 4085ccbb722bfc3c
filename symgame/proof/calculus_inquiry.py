"""One attempt to decide a claim with derivatives, integrals, limits or sums in it."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import sympy as sp

from symgame.notation.calculus_terms import DerivativeAt
from symgame.proof.condition_text import describe, show_point
from symgame.proof.kernel.calculus.equalities import at, with_value
from symgame.proof.kernel.conditions import (
    FALSE,
    NONZERO,
    TRUE,
    Atom,
    Condition,
    Sign,
    Valued,
    conjuncts,
    every,
    rewrite,
    substituted,
    truth,
)
from symgame.proof.kernel.domains import holds
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import AsTyped
from symgame.proof.kernel.points import Point, holds_at, seems_at
from symgame.proof.kernel.replay import Judgement, false_at, judge
from symgame.proof.kernel.sequents import Sequent, Step
from symgame.proof.missing_values import why_no_value
from symgame.proof.problem import Problem
from symgame.proof.tactics.counterexamples import candidates, completions, simplified
from symgame.proof.tactics.operators.surroundings import plain, terms_in
from symgame.proof.tactics.operators.valuing import Undecided
from symgame.proof.tactics.operators.valuing_strategy import new_valuing
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.sampling import sample
from symgame.proof.verdict import Verdict
from symgame.proof.wording import readable, shown
from symgame.runtime.effort import in_steps

# Each round: the depth of proofs, then the effort on counterexamples.
_ROUNDS = ((0, 0), (1, 1), (2, 2), (3, 3), (4, 4))
_STEPS_A_PROOF = 20_000
_STEPS_AN_EFFORT = 6_000
_STEPS_A_POINT = 12_000
_POINTS_A_ROUND = 8


class CalculusInquiry:
    """As `Inquiry`. A point is tried by giving each term its value there."""

    def __init__(self, problem: Problem, antiderivatives: Iterable[sp.Lambda] = ()) -> None:
        self._problem = problem
        self._search = new_valuing(antiderivatives)
        self._region = self._nowhere = region_of([])
        self._true: Condition = TRUE
        self._false: Condition = FALSE
        self._tried: set[frozenset[object]] = set()
        self._reasons: dict[sp.Expr, str | None] = {}
        self._example: Point | None = None
        self._refutation: tuple[Step, Point] | None = None
        self._valueless: tuple[Point, str] | None = None
        self._proof: Step | None = None
        self._conflict: Step | None = None
        self.crossing = ""

    def search(self) -> None:
        self._region = region_of([self._problem.hypotheses()])
        self._true, self._false = holds(self._problem.claim), holds(self._problem.claim, False)
        self._find_example()
        if self._example is not None and not self._search.is_hinted and self._try(self._example):
            return
        for depth, effort in _ROUNDS if self._conflict is None else ():
            self._search.deepen(min(depth, 3))
            if self._valueless is None:
                look = partial(self._search.show, self._region, self._true, depth)
                with attempt():
                    # The first rounds leave steps for counterexamples.
                    self._proof = in_steps(_STEPS_A_PROOF * 2**depth, look)
            elif effort > 1:
                break
            if self._proof is not None:
                break
            for point in self._candidates(effort):
                if self._try(point):
                    return

    def judgement(self) -> Judgement | None:
        claim, given = self._problem.claim, self._problem.hypotheses()
        if self._conflict is not None:
            return judge(claim, given, "contradictory", self._conflict, None)
        if self._refutation is not None:
            return judge(claim, given, "refuted", *self._refutation)
        if self._proof is not None:
            return judge(claim, given, "proved", self._proof, self._example)
        return None

    def undecided(self, why_stopped: str) -> Verdict:
        if self._valueless is not None:
            where = show_point(self._valueless[0])
            reason = f"It has no real value{where and ' at ' + where}. {self._valueless[1]}"
            return Verdict("unknown", "", reason.strip(), evidence={"no value at": where})
        goal = next(reversed(self._search.reduced)).goal if self._search.reduced else self._true
        left = [part for part in conjuncts(goal) if not self._search.is_shown(self._region, part)]
        evidence = {"open": " and ".join(map(describe, left[-3:]))} if left else {}
        remark = "Neither a proof nor a counterexample was found."
        return Verdict("unknown", "", f"{why_stopped} {remark}", evidence=evidence)

    def _find_example(self) -> None:
        """A point where the hypotheses hold, or else a proof that there is none."""
        given = self._region.condition
        for effort in range(3):
            if terms_in(given) or effort:
                with attempt():
                    look = partial(self._search.show, self._region, FALSE, effort)
                    self._conflict = in_steps(_STEPS_A_POINT, look)
            if self._conflict is not None:
                return
            with attempt():
                if in_steps(_STEPS_A_POINT, partial(self._meet_hypotheses, effort)):
                    return

    def _meet_hypotheses(self, effort: int) -> bool:
        given = self._region.condition
        for place in self._places():
            for point in map(self._completed, islice(candidates(place, FALSE, effort), 4)):
                with self._search.trying(point):
                    is_met = self._problem.admits(point) and self._truth(given, point)
                if is_met and terms_in(given):
                    self.crossing = f"at {show_point(point)}" if point else "always"
                elif is_met:
                    self._example = point
                if is_met:
                    return True
        return False

    def _places(self) -> list[Region]:
        """Where to look for points: the hypotheses, with their terms worked out or left out."""
        regions = [*(region_of([done.given]) for done in self._search.reduced), self._region]
        return list(dict.fromkeys(map(plain, regions)))[-4:]

    def _candidates(self, effort: int) -> Iterator[Point]:
        """Where what the claim came down to fails; then where a side condition did; then any."""
        points: list[Point] = []

        def look(done: Sequent) -> None:
            region = region_of([done.given])
            for point in candidates(region, done.goal, effort):
                if holds_at(done.goal, point) is False and holds_at(done.given, point):
                    points.append(point if done.goal == FALSE else _simplest(point, done))
                    return

        for done in [done for done in self._search.reduced if not terms_in(every(done))]:
            with attempt():
                in_steps(_STEPS_AN_EFFORT * max(effort, 1), partial(look, done))
        yield from points
        region, symbols = plain(self._region), self._problem.symbols
        for place in self._places():
            found = (p for p in sample(place, symbols, 16 + 24 * effort) if self._is_new(p))
            yield from islice(found, _POINTS_A_ROUND)
        suspects, self._search.suspects = self._search.suspects[:_POINTS_A_ROUND], []
        for suspect in suspects:
            yield from islice(completions(region, TRUE, suspect), 1)

    def _completed(self, point: Point) -> Point:
        return {x: point.get(x, sp.S.One) for x in self._problem.symbols}

    def _is_new(self, point: Point) -> bool:
        return frozenset(self._completed(point).items()) not in self._tried

    def _try(self, found: Point) -> bool:
        """Whether a point refutes the claim. If the claim has no value there, that is noted."""
        point = self._completed(found)
        if self._is_new(point) and self._problem.admits(point):
            self._tried.add(frozenset(point.items()))
            with attempt(), self._search.trying(point):
                in_steps(_STEPS_A_POINT * (1 if point else 4), partial(self._examine, point))
        return self._refutation is not None

    def _examine(self, point: Point) -> None:
        if not self._truth(self._region.condition, point):
            return
        false = self._settled(self._false, point)
        is_false = _truth_of(false)
        if is_false or (is_false is None and terms_in(false)):
            goal = false_at(self._problem.claim, self._region.condition, point).goal
            proof = self._search.show(self._nowhere, goal, 1)
            self._refutation = None if proof is None else (proof, point)
        elif is_false is False and self._valueless is None:
            needs = conjuncts(self._false if self._true == FALSE else self._true)
            unmet = (p for p in needs if seems_at(self._settled(p, point), {}) is False)
            is_true = seems_at(self._settled(self._true, point), {})
            if is_true is False and (need := next(unmet, None)) is not None:
                self._valueless = point, self._explained(need, point)

    def _explained(self, need: Condition, point: Point) -> str:
        for term in terms_in(_at(need, point)):
            if why := self._reasons.get(term):
                return f"Here {_named(term)} {why}."
        is_plain = need != FALSE and not terms_in(need)
        return f"Add a hypothesis that makes {describe(need)}." if is_plain else ""

    def _truth(self, condition: Condition, point: Point) -> bool | None:
        if not terms_in(condition):
            return holds_at(condition, point)
        return _truth_of(self._settled(condition, point))

    def _settled(self, condition: Condition, point: Point) -> Condition:
        """A condition at a point, with each term worked out, or shown to have no value."""
        condition, seen = _at(condition, point), set()
        while terms := [term for term in terms_in(condition) if term not in seen]:
            seen.add(term := terms[0])
            try:
                found = self._search.value(self._nowhere, term)
            except Undecided:
                continue
            if term not in self._reasons and (found is None or found.value.is_infinite):
                self._reasons[term] = why_no_value(self._search, term)
            if found is not None:
                condition = with_value(condition, term, found.value)
            elif self._reasons[term]:
                condition = rewrite(condition, partial(_without, term))
        return condition


def _at(condition: Condition, point: Point) -> Condition:
    """A condition at a point. An atom that is too large to form there stays, and is unknown."""

    def put(atom: Atom) -> Condition:
        is_unknown = isinstance(atom, Sign) and substituted(atom.expr, point) is None
        return Valued(sp.Dummy()) if is_unknown else at(atom, point)

    return rewrite(condition, put)


def _named(term: sp.Expr) -> str:
    if not isinstance(term, DerivativeAt):
        return shown(term)
    body, t, point = map(shown, readable(term).args)
    return f"the derivative of {body} at {t} = {point}"


def _truth_of(condition: Condition) -> bool | None:
    """As `holds_at`, without the slow algebra that could only show two sides to be equal."""

    def judged(atom: Atom) -> bool | None:
        is_unequal = isinstance(atom, Sign) and atom.allowed == NONZERO
        return (seems_at if is_unequal else holds_at)(atom, {})

    return truth(condition, judged)


def _without(term: sp.Expr, atom: Atom) -> Condition:
    """An atom, given that a term has no value."""
    is_its = isinstance(atom, Valued) and atom.expr in (term, AsTyped(term))
    return FALSE if is_its else atom


def _simplest(point: Point, done: Sequent) -> Point:
    def still_fails(other: Point) -> bool:
        return holds_at(done.goal, other) is False and bool(holds_at(done.given, other))

    return simplified(point, still_fails)
