"""A search that gives each derivative, integral, limit and sum its value before it goes on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.calculus import equalities
from symgame.proof.kernel.conditions import (
    ANY,
    INFINITIES,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Condition,
    Every,
    Sign,
    Signs,
    Valued,
    atoms,
    has_sign,
    variables,
)
from symgame.proof.kernel.domains import equals, evaluated
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import Equals, operators_in
from symgame.proof.kernel.points import Point
from symgame.proof.kernel.replay import Rule
from symgame.proof.kernel.sequents import TRIVIAL, Sequent, Step, require
from symgame.proof.tactics.operators.surroundings import (
    plain,
    primitive_from,
    terms_in,
)
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search, Tactic
from symgame.runtime.effort import in_steps, step

_STEPS_A_SIDE_CONDITION = 6_000
_MOST_SPLITS = 4
_DEEPEST = 30


class Found(NamedTuple):
    """A term's value, and the proof that it has it."""

    value: sp.Expr
    proof: Step


class Undecided(Exception):
    """What comes next turns on the sign of ``expr``, which the hypotheses leave open."""

    def __init__(self, expr: sp.Expr) -> None:
        self.expr = expr


Method: TypeAlias = Callable[["Valuing", Region, sp.Expr], Found | None]
# It works on a goal with terms that no method has a value for.
Estimate: TypeAlias = Callable[["Valuing", Region, Condition, int], Step | None]


class Valuing(Search):
    """It keeps what may be of use again.

    ``reduced`` is what goals came down to, ``antiderivatives`` those given or found, and
    ``primitives`` what the claim suggests for a term. ``point`` is the one being tried, if any.
    """

    def __init__(
        self,
        tactics: tuple[Sequence[Tactic], Sequence[Tactic]],
        methods: Mapping[type, Method],
        estimates: Sequence[Estimate],
        antiderivatives: Iterable[sp.Lambda] = (),
    ) -> None:
        super().__init__(*tactics)
        self._methods, self._estimates = methods, estimates
        self._values: dict[tuple[Region, sp.Expr], Found | Undecided | None] = {}
        self._depth = 1
        self._splits = self._nesting = 0
        self.is_comparing = False
        self.antiderivatives = dict.fromkeys(antiderivatives)
        self.is_hinted = bool(self.antiderivatives)
        self.point: Point = {}
        self.primitives: dict[sp.Expr, sp.Lambda] = {}
        self.reduced: dict[Sequent, None] = {}

    def deepen(self, depth: int) -> None:
        """Try harder on side conditions, and so again on each term that has no value yet."""
        if depth > self._depth:
            self._depth = depth
            self._values = {k: v for k, v in self._values.items() if isinstance(v, Found)}

    @contextmanager
    def trying(self, point: Point) -> Iterator[None]:
        """Work on a claim at one point. What fails there says nothing of the claim itself."""
        suspects, self.suspects, self.point = self.suspects, [], point
        self._nesting += 1
        try:
            yield
        finally:
            self._nesting -= 1
            self.suspects, self.point = suspects, {}

    @contextmanager
    def comparing(self) -> Iterator[None]:
        """Work on a stronger goal. Its failing says nothing of the claim."""
        self.is_comparing, self._nesting = True, self._nesting + 1
        try:
            yield
        finally:
            self.is_comparing, self._nesting = False, self._nesting - 1

    def show(self, region: Region, goal: Condition, depth: int) -> Step | None:
        if Sequent(region.condition, goal).is_trivial:
            return TRIVIAL
        if not (terms := (*terms_in(region.condition), *terms_in(goal))):
            return super().show(region, goal, depth)
        step(3)
        try:
            return self._with_values(region, goal, terms, depth)
        except Undecided as open_sign:
            return self.by_cases(region, goal, open_sign.expr, depth)

    def is_plausible(self, region: Region, goal: Condition) -> bool:
        return bool(terms_in(goal)) or super().is_plausible(region, goal)

    def value(self, region: Region, term: sp.Expr) -> Found | None:
        """The value of a term throughout a region. It may raise `Undecided`."""
        key = plain(region), exactly(term, {})
        if key not in self._values:
            if self._nesting > _DEEPEST:
                return None
            step(10)
            # Marking it now stops a method from going round in a circle.
            self._values[key] = None
            self._nesting += 1
            try:
                with attempt():
                    self._values[key] = self._methods[key[1].func](self, *key)
            except Undecided as open_sign:
                self._values[key] = open_sign
            except BaseException:
                del self._values[key]
                raise
            finally:
                self._nesting -= 1
        if isinstance(found := self._values[key], Undecided):
            raise found
        return found

    def conclude(
        self, region: Region, term: sp.Expr, value: sp.Expr, rule: Rule, *witness: Any
    ) -> Found | None:
        """Show by one rule that a term has a value, once the terms inside that have theirs."""
        with attempt():
            if value not in INFINITIES:
                value = self.worked_out(region, value)
            proof = self.apply(region, equals(term, value), rule, *witness)
            return None if proof is None else Found(value, proof)
        return None

    def apply(self, region: Region, goal: Condition, rule: Rule, *witness: Any) -> Step | None:
        begun, below = move(region, goal, rule, *witness), []
        for given, subgoal in begun.subgoals:
            if (proof := self.side_condition(region_of([given]), subgoal)) is None:
                return None
            below.append(proof)
        return begun.closed_by(*below)

    def side_condition(self, region: Region, goal: Condition) -> Step | None:
        """A proof within a few steps. It is tried first without knowing what is whole."""
        if terms_in(goal):
            return self.show(region, goal, self._depth)
        real = region_of(h for h in region.hypotheses if not _is_about_wholes(h))

        def look() -> Step | None:
            for depth in range(self._depth + 1):
                for where in dict.fromkeys([real, region]):
                    if (proof := self.show(where, goal, depth)) is not None:
                        return proof
            return None

        self._nesting += 1
        try:
            with attempt():
                return in_steps(_STEPS_A_SIDE_CONDITION * self._depth, look)
        finally:
            self._nesting -= 1
        return None

    def worked_out(self, region: Region, expr: sp.Expr) -> sp.Expr:
        """``expr`` with values for the terms that have one, and as 0 if it factors to that."""
        values = {term: self.value(region, term) for term in operators_in(expr)}
        known = {term: found.value for term, found in values.items() if found is not None}
        require(not set(known.values()) & set(INFINITIES), "a term is infinite")
        expr = evaluated(exactly(expr, known))
        is_zero = expr.free_symbols and not expr.is_Atom and region.product(expr).expr == 0
        return sp.S.Zero if is_zero else expr

    def signs(self, region: Region, expr: sp.Expr) -> Signs:
        """The signs that ``expr`` can be shown to keep to."""
        if expr in INFINITIES:
            return POSITIVE if expr > 0 else NEGATIVE
        known = region.factored_signs(expr)
        if len(known) == 1:
            return known
        seen = ZERO if terms_in(Sign(expr, ZERO)) else self.sampled_signs(region, expr)
        guesses = [seen, seen | ZERO] if seen - ZERO else [ZERO, POSITIVE, NEGATIVE]
        for guess in (guess for guess in guesses if guess < known):
            if self.side_condition(region, has_sign(expr, guess)) is not None:
                return guess
        return known

    def sign(self, region: Region, expr: sp.Expr) -> int:
        """The one sign of ``expr``, or `Undecided`."""
        if len(signs := self.signs(region, expr)) > 1:
            raise Undecided(expr)
        return min(signs)

    def order(self, region: Region, low: sp.Expr, high: sp.Expr) -> int:
        """The sign of ``high - low``, where either may be infinite."""
        low, high = evaluated(low), evaluated(high)
        if low == high:
            return 0
        infinite = [end for end in (high, -low) if end in INFINITIES]
        return self.sign(region, infinite[0] if infinite else self.worked_out(region, high - low))

    def _with_values(
        self, region: Region, goal: Condition, terms: Sequence[sp.Expr], depth: int
    ) -> Step | None:
        if isinstance(goal, Valued) and isinstance(goal.expr, Equals) and goal.wanted:
            term, value = goal.expr.args
            if (found := self.value(region, term)) is None or found.value == value:
                return found and found.proof
        self._note_primitives(goal)
        undecided = None
        for term in terms:
            try:
                found = self.value(region, term)
            except Undecided as open_sign:
                undecided = undecided or open_sign
                continue
            if found is None:
                continue
            begun = move(region, goal, equalities.evaluate, term, found.value)
            given, left = begun.result
            if (given, left) == (region.condition, goal):
                continue
            if (rest := self._reduced(region_of([given]), left, depth)) is not None:
                return begun.closed_by(found.proof, rest)
            break
        else:
            if undecided and (proof := self.by_cases(region, goal, undecided.expr, depth)):
                return proof
        for estimate in () if isinstance(goal, Every) else self._estimates:
            with attempt():
                if (proof := estimate(self, region, goal, depth)) is not None:
                    return proof
        is_about_value = isinstance(goal, Valued) and bool(terms_in(goal) and variables(goal))
        if is_about_value and goal not in region.hypotheses:
            # Enclosures cannot show that a term has a value throughout, and are slow to fail.
            return None
        return super().show(region, goal, depth)

    def _reduced(self, region: Region, goal: Condition, depth: int) -> Step | None:
        if not self._nesting:
            self.reduced[Sequent(region.condition, goal)] = None
        if self._nesting and not terms_in(goal):
            return self.side_condition(region, goal)
        return self.show(region, goal, depth)

    def by_cases(self, region: Region, goal: Condition, expr: sp.Expr, depth: int) -> Step | None:
        in_sight = {*region.variables, *variables(goal)}
        is_known = any(Sign(expr, frozenset({sign})) in region.hypotheses for sign in ANY)
        if is_known or self._splits >= _MOST_SPLITS or not expr.free_symbols <= in_sight:
            return None
        self._splits += 1
        try:
            with attempt():
                possible = tuple(sorted(self.signs(plain(region), expr), reverse=True))
                begun = move(region, goal, equalities.split, expr, possible)
                sides = [self.side_condition(region, side.goal) for side in begun.subgoals[:2]]
                cases = None if None in sides else self.show_all(begun.subgoals[2:], depth)
                return None if cases is None else begun.closed_by(*filter(None, sides), *cases)
        finally:
            self._splits -= 1
        return None

    def _note_primitives(self, goal: Condition) -> None:
        """What the goal compares an integral or a sum with, as a function of one of its ends."""
        for atom in (atom for atom in atoms(goal) if isinstance(atom, Sign)):
            for term in operators_in(atom.expr):
                is_ranged = isinstance(term, sp.Integral | sp.Sum)
                if is_ranged and (found := primitive_from(atom.expr, term)) is not None:
                    self.primitives.setdefault(term, found)


def _is_about_wholes(hypothesis: Condition) -> bool:
    return any(atom.expr.has(sp.floor) for atom in atoms(hypothesis))
