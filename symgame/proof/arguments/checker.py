"""Checking one statement against what it cites."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import (
    Bound,
    Call,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Statement,
    denial,
    walk,
    within_range,
)
from symgame.notation.text import typed_text
from symgame.proof.arguments import cited_theorems as theorems
from symgame.proof.arguments.calculus_steps import Calculus
from symgame.proof.arguments.context import Context, Finding
from symgame.proof.arguments.convergence import awaited, limits_in
from symgame.proof.arguments.explicit import explicitly
from symgame.proof.arguments.grounds import Failed, Grounds, Place
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Sign,
    both,
    compare,
    has_quantifier,
    implies,
)
from symgame.proof.arguments.reading import Link, Reader
from symgame.proof.arguments.reasons import Induction
from symgame.proof.arguments.term_text import term_text
from symgame.proof.arguments.terms import ONE, Term, number
from symgame.proof.arguments.vocabulary import Need, Vocabulary

_LONGEST_RESIDUAL = 160


class Checker:
    """One step's check. ``by`` of None cites every fact in the context."""

    def __init__(self, reader: Reader, context: Context, by: Sequence[str] | None) -> None:
        self.reader = reader
        self.context = context
        self.grounds = Grounds(reader, context, by)
        self.inductions = {r.variable: r for r in self.grounds.reasons if isinstance(r, Induction)}
        self._inducted = False

    def statement(
        self, statement: Statement, words: Vocabulary | None = None, extra: Formula = TRUE
    ) -> Finding:
        place = Place(words or self.context.words, (), self.context.settled)
        try:
            self.grounds.refuse_failed_steps()
            self._prove(statement, place if extra == TRUE else place.suppose(place.words, extra))
        except Failed as failure:
            return failure.finding
        if self.inductions and not self._inducted:
            name = next(iter(self.inductions))
            raise InputError(
                f"induction on {name} needs a claim that begins 'for all {name} in 0..:'"
            )
        return Finding(theorems=tuple(self.grounds.theorems))

    def formula(self, goal: Formula, words: Vocabulary, needs: Sequence[Need] = ()) -> Finding:
        place = Place(words, (), self.context.settled)
        try:
            self.grounds.refuse_failed_steps()
            self.grounds.settle(needs, place)
            self._derive(goal, place)
        except Failed as failure:
            return failure.finding
        return Finding(theorems=tuple(self.grounds.theorems))

    def _prove(self, statement: Statement, place: Place) -> None:
        mode = self.reader.guard_mode(place.words)
        match statement:
            case Bound(True, (), body):
                self._prove(body, place)
            case Bound(True, (first, *others), body):
                rest = Bound(True, tuple(others), body)
                words, _, guard = self.reader.bind([first], place.words, mode)
                if first.name in self.inductions:
                    guard = both(guard, self._hypothesis(statement, rest, place.words, words))
                    guard = both(guard, self._base_case(statement, rest, place, words))
                self._prove(rest, place.suppose(words, guard))
            case Conditional(guard_statement, then):
                guard = self.reader.formula(guard_statement, place.words, mode)
                self._prove(then, place.suppose(place.words, guard))
            case Joined(True, parts):
                for part in parts:
                    self._prove(part, place)
            case Negated(inner) if not isinstance(inner, Member):
                self._prove(denial(inner), place)
            case Chain():
                count = len(statement.relations)
                for k, link in enumerate(self.reader.links(statement, place.words), 1):
                    self._link(link, place, f"link {k} of {count}, " * (count > 1))
            case _:
                goal = self.reader.formula(statement, place.words, "full")
                self._derive(goal, place, statement)

    def _hypothesis(
        self, whole: Bound, rest: Bound, outer: Vocabulary, inner: Vocabulary
    ) -> Formula:
        """The claim for the integer before, if that is in the range."""
        name, span = whole.binders[0].name, whole.binders[0].range
        downward = self.inductions[name].downward
        if not span.integer or (span.high if downward else span.low) is None:
            raise InputError(f"induction needs a range of integers with a start: {name} in 0..")
        before = inner.variables[name] + (ONE if downward else -ONE)
        in_range = within_range(sp.Symbol("#"), span)
        self._inducted = True
        return implies(
            self.reader.formula(in_range, outer.bind("#", before), "full"),
            self.reader.formula(rest, outer.bind(name, before), self.reader.guard_mode(outer)),
        )

    def _base_case(self, whole: Bound, rest: Bound, place: Place, inner: Vocabulary) -> Formula:
        """Check a first case that is a number by putting it in; return that the others remain."""
        name, span = whole.binders[0].name, whole.binders[0].range
        start = span.high if self.inductions[name].downward else span.low
        if not isinstance(start, sp.Integer):
            return TRUE
        first, mode = number(int(start)), self.reader.guard_mode(place.words)
        in_range = within_range(sp.Symbol("#"), span)
        guard = self.reader.formula(in_range, place.words.bind("#", first), mode)
        try:
            self._prove(rest, place.suppose(place.words.bind(name, first), guard))
        except Failed as failure:
            finding = replace(failure.finding, reason=failure.finding.reason.removesuffix("."))
            raise Failed(finding, f"in the first case, {name} = {start}") from None
        return compare(inner.variables[name], "!=", first)

    def _link(self, link: Link, place: Place, which: str) -> None:
        typed, left, right, needs, sums = link
        integrals = (c for c in walk(typed) if isinstance(c, Call) and c.key == "integral")
        variables = list(dict.fromkeys(str(c.operands[1]) for c in integrals))
        for need in needs:
            self._settle(need, place, variables)
        shown = [need.formula for need in needs if not has_quantifier(need.formula)]
        hints = list(theorems.term_by_term(sums, self.reader.names))
        finding = self.grounds.search(place, shown).derive(link.formula, (left, right), hints=hints)
        if not finding and finding.status == "unknown":
            other = Calculus(self.grounds, place, shown, variables).derive(link.formula)
            if not other and isinstance(goal := link.formula, Sign):
                known = self._explicitly(goal.term, goal.relation, place)
                other = known if known is not None and known.status != "unknown" else other
            finding = finding if other is None else other
        if not finding:
            residual = (
                term_text(left - right, self.reader.names) if typed.relations == ("=",) else "..."
            )
            short = len(residual) < _LONGEST_RESIDUAL and "..." not in residual
            what = typed_text(typed) + f" (left minus right is {residual})" * short
            raise Failed(finding, f"could not derive {which}{what}")

    def _settle(self, need: Need, place: Place, variables: Sequence[str]) -> None:
        try:
            self.grounds.settle([need], place)
        except Failed:
            if not self._converges(need, place, variables):
                raise

    def _converges(self, need: Need, place: Place, variables: Sequence[str]) -> bool:
        """Whether a limit or an improper integral has a value, for a reason less plain."""
        goal = need.formula
        if need.inside is not None:
            if not self._explicitly(need.terms[0], None, place):
                return False
            self.grounds.settle([replace(need, formula=need.inside)], place)
            return True
        if not isinstance(goal, Sign) or not limits_in(goal.term.factors):
            return False
        if self.grounds.search(place, ()).derive(goal):
            return True
        if Calculus(self.grounds, place, (), variables).derive(goal):
            return True
        if awaited(goal) is None:
            return bool(self._explicitly(goal.term, goal.relation, place))
        return awaited(goal) in need.terms[0].factors and bool(
            self._explicitly(need.terms[0], None, place)
        )

    def _explicitly(self, term: Term, relation: str | None, place: Place) -> Finding | None:
        search = self.grounds.search(place, ())
        return explicitly(term, relation, [*search.cited, *search.kept], self.reader.names)

    def _derive(self, goal: Formula, place: Place, statement: Statement | None = None) -> None:
        if not (finding := self.grounds.search(place, ()).derive(goal)):
            what = "the claim" if statement is None else typed_text(statement)
            raise Failed(finding, f"could not derive {what}")
