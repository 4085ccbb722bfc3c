"""What a step may rest on: the facts that it cites, and what the rules make of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from symgame.errors import InputError
from symgame.notation.text import typed_text
from symgame.proof.arguments import cited_theorems as theorems
from symgame.proof.arguments.context import Context, Finding
from symgame.proof.arguments.deduction import Search
from symgame.proof.arguments.domain_ends import LEFT, RIGHT
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Quantified,
    both,
    canonical,
    conjuncts,
    free_variables,
    has_quantifier,
    implies,
    mentioned,
    quantify,
    substitute,
)
from symgame.proof.arguments.on_an_interval import SHAPES, shape, value_theorem
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.reasons import Cited, OnInterval, Reason, Rule, read_reasons
from symgame.proof.arguments.terms import Atom, Term, variable
from symgame.proof.arguments.vocabulary import Need, Vocabulary

_IMPLICIT = "implicit function theorem"


class Failed(Exception):
    def __init__(self, finding: Finding, what: str, advice: str = "") -> None:
        reason = f"{what}: {finding.reason}" if finding.reason else what
        self.finding = Finding(finding.status, f"{reason}. {advice}".strip())


@dataclass(frozen=True)
class Place:
    """Inside a statement: its variables so far, and what it supposes of them."""

    words: Vocabulary
    supposed: tuple[Formula, ...] = ()
    settled: set[Formula] = field(default_factory=set)

    def suppose(self, words: Vocabulary, formula: Formula) -> "Place":
        return Place(words, (*self.supposed, formula), set(self.settled))


def _universal(formula: Formula) -> tuple[Atom, ...]:
    """The variables of a formula that begins "for all"."""
    return formula.bound if isinstance(formula, Quantified) and formula.every else ()


class Grounds:
    """One step's reasons. ``by`` of None cites every fact in the context."""

    def __init__(self, reader: Reader, context: Context, by: Sequence[str] | None) -> None:
        self.reader = reader
        self.context = context
        self.reasons: list[Reason] = read_reasons(by or (), context)
        # Rules alone, with no fact named and no "algebra", leave the choice of facts open too.
        rules = [reason for reason in self.reasons if not isinstance(reason, Cited)]
        self.everything = by is None or 0 < len(rules) == len(by)
        self.theorems: dict[str, None] = {}

    def refuse_failed_steps(self) -> None:
        for reason in self.reasons:
            if isinstance(reason, Cited) and self.context.facts[reason.name].formula is None:
                raise Failed(Finding("rejected"), f"it cites {reason.name}, which is not proved")

    def search(self, place: Place, shown: Sequence[Formula]) -> Search:
        """A search from all that the step may use, and from what it has ``shown`` already."""
        cited = [*shown, *self._supposed(place), *self._cited(place)]
        if self.everything:
            cited += self.context.formulas("cited")
        return self._search(cited, self.context.formulas("kept"))

    def settle(self, needs: Iterable[Need], place: Place) -> None:
        """Show side conditions. They may use any fact, cited or not."""
        for need in needs:
            key = canonical(need.formula)
            if key in place.settled:
                continue
            near, kept = self._supposed(place), self.context.formulas("kept")
            finding = self._search(near, kept).derive(need.formula, rounds=1)
            finding = finding or self._wide_search(need.formula, near, kept)
            if not finding:
                what = "could not show that " + need.words.format(typed_text(need.source))
                raise Failed(finding, what, self._advice(need, finding))
            place.settled.add(key)

    def hints(self, place: Place, x: Atom, variables: Sequence[str]) -> list[Term]:
        """The terms that the step's rules name, with x for each variable of integration."""
        words = self._own_words(place)
        for name in variables:
            words = words.bind(name, x.term)
        texts = (r.hint for r in self.reasons if isinstance(r, Rule) and r.hint)
        return [self.reader.expression(words).term(words.syntax().term(text)) for text in texts]

    def _search(self, cited: Sequence[Formula], kept: Sequence[Formula]) -> Search:
        return Search(cited, kept, self.reader.names, self.context.words.domains)

    def _advice(self, need: Need, finding: Finding) -> str:
        if " is not " not in finding.reason:
            return need.advice
        if re.search(r"'\(.*\) is not (integrable|continuous)", finding.reason):
            return (
                "A function that is declared 'continuously differentiable' has such a derivative."
            )
        if need.words == "{} exists" and "is not differentiable" in finding.reason:
            return (
                "Declare it so, or cite 'implicit function theorem on' an equation that it solves."
            )
        return ""

    def _implicit(self, formula: Formula) -> list[Formula]:
        domains, names = self.context.words.domains, self.reader.names
        return [
            quantify(
                True, _universal(part), theorems.implicit_function(part.body, t, domains, names)
            )
            for part in conjuncts(formula)
            if isinstance(part, Quantified)
            for t in _universal(part)
            if not t.head.integer
        ]

    def _wide_search(self, goal: Formula, near: list[Formula], kept: list[Formula]) -> Finding:
        """With the facts that the step cites, and failing that with all of them."""
        others = self.context.formulas("cited")
        named = [self.context.facts[r.name].formula for r in self.reasons if isinstance(r, Cited)]
        cited = [*near, *(f for f in others if self.everything or f in named)]
        if quick := self._search(cited, kept).derive(goal, rounds=1):
            return quick
        # Only the facts that speak of every function in the condition are likely to help.
        wanted = mentioned(goal) - {x.head.name for x in free_variables(goal)}
        related = [f for f in others if not has_quantifier(f) or wanted & mentioned(f) == wanted]
        if wide := self._search(near, [*kept, *related]).derive(goal, rounds=1):
            return wide
        for r in self.reasons:
            if isinstance(r, Cited) and (r.implicit or r.derivative_in):
                solved = self._implicit(self.context.facts[r.name].formula or TRUE)
                if both(*solved) != TRUE and self._search(
                    [*near, *solved], [*kept, *others]
                ).derive(goal):
                    self.theorems[_IMPLICIT] = None
                    return Finding()
        return self._search(cited, [*kept, *(f for f in others if not has_quantifier(f))]).derive(
            goal
        )

    def _supposed(self, place: Place) -> list[Formula]:
        return [*place.supposed, *self.context.formulas("supposed")]

    def _cited(self, place: Place) -> Iterable[Formula]:
        for reason in self.reasons:
            if isinstance(reason, OnInterval):
                yield self._on_interval(reason, place)
            elif isinstance(reason, Cited):
                formula = self.context.facts[reason.name].formula or TRUE
                if reason.derivative_in:
                    formula = self._differentiated(formula, reason.name, reason.derivative_in)
                elif reason.implicit:
                    moving = {x.head.label for p in conjuncts(formula) for x in _universal(p)}
                    formula = both(
                        formula,
                        *(self._differentiated(formula, reason.name, t) for t in sorted(moving)),
                    )
                labels = {x.head.label for part in conjuncts(formula) for x in _universal(part)}
                for name, text in reason.values:
                    if name not in labels:
                        raise InputError(f"{reason.name} is not a statement 'for all {name}'")
                    labels.remove(name)
                    formula = self._instance(formula, reason.name, name, self._term(text, place))
                yield formula

    def _term(self, text: str, place: Place) -> Term:
        expression = self.reader.expression(self._own_words(place))
        value = expression.term(expression.words.syntax().term(text))
        self.settle(expression.needs, place)
        return value

    def _own_words(self, place: Place) -> Vocabulary:
        return self.context.words if place.words.borrowed else place.words

    @staticmethod
    def _instance(formula: Formula, fact: str, name: str, value: Term) -> Formula:
        parts = []
        for part in conjuncts(formula):
            if isinstance(part, Quantified) and part.every:
                x = next((x for x in part.bound if x.head.label == name), None)
                if x is not None:
                    if x.head.integer and not value.is_integer:
                        raise InputError(f"{name} in {fact} must be given an integer")
                    others = [y for y in part.bound if y != x]
                    part = quantify(True, others, substitute(part.body, {x: value}))
            parts.append(part)
        return both(*parts)

    def _differentiated(self, formula: Formula, fact: str, name: str) -> Formula:
        parts, domains = [], self.context.words.domains
        fixed = {x for domain in domains.values() for x in free_variables(domain.condition)}
        for part in conjuncts(formula):
            bound = _universal(part)
            if not any(x.head.label == name for x in bound):
                # It holds for every value of the variable that the premises about it allow.
                x = (self.context.words.variables.get(name) or variable(name).term).atom
                if x is None or x not in free_variables(part) - fixed:
                    continue
                about = (p for p in self.context.premises if x in free_variables(p))
                part = theorems.for_every(implies(both(*about), part), x, self.reader.names)
            if isinstance(part, Quantified) and part.every:
                for x in [x for x in part.bound if x.head.label == name][:1]:
                    sides = (
                        theorems.differentiated(part.body, x, s, domains) for s in (LEFT, RIGHT)
                    )
                    parts.append(quantify(True, part.bound, both(*sides)))
        if both(*parts) == TRUE:
            what = f"{fact} cannot be differentiated: it is not known to hold, as an equation or a "
            raise Failed(Finding("rejected"), f"{what}weak inequality, on an interval of {name}")
        return both(*parts)

    def _on_interval(self, reason: OnInterval, place: Place) -> Formula:
        words = self._own_words(place)
        if reason.theorem in SHAPES:
            theorem, needs = shape(reason, self.reader, words)
        else:
            near = self._search(self._supposed(place), self.context.formulas("kept"))
            theorem, needs = value_theorem(
                reason, self.reader, words, partial(near.derive, rounds=1)
            )
        self.settle(needs, place)
        self.theorems["second derivative test" if reason.theorem in SHAPES else reason.theorem] = (
            None
        )
        return theorem
