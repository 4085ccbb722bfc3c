"""Checking one statement against what it cites."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import (
    Bound,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Statement,
    denial,
    within_range,
)
from symgame.notation.text import typed_text
from symgame.proof.arguments import cited_theorems as theorems
from symgame.proof.arguments.context import Context, Finding
from symgame.proof.arguments.derivation import Search
from symgame.proof.arguments.domain_ends import LEFT, RIGHT, stays_throughout
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Quantified,
    both,
    canonical,
    compare,
    conjuncts,
    free_variables,
    has_quantifier,
    implies,
    mentioned,
    quantify,
    substitute,
)
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.reasons import Cited, Induction, OnInterval, Reason, read_reasons
from symgame.proof.arguments.regularity import regular
from symgame.proof.arguments.term_text import term_text
from symgame.proof.arguments.terms import ONE, Term, number, variable
from symgame.proof.arguments.vocabulary import Need, Vocabulary

_LONGEST_RESIDUAL = 160


class _Failed(Exception):
    def __init__(self, finding: Finding, what: str) -> None:
        reason = f"{what}: {finding.reason}" if finding.reason else what
        self.finding = Finding(finding.status, reason + ".")


@dataclass(frozen=True)
class _Place:
    """Inside a statement: its variables so far, and what it supposes of them."""

    words: Vocabulary
    supposed: tuple[Formula, ...] = ()
    settled: set[Formula] = field(default_factory=set)

    def suppose(self, words: Vocabulary, formula: Formula) -> "_Place":
        return _Place(words, (*self.supposed, formula), set(self.settled))


class Checker:
    """One step's check. ``by`` of None cites every fact in the context."""

    def __init__(self, reader: Reader, context: Context, by: Sequence[str] | None) -> None:
        self.reader = reader
        self.context = context
        self.reasons: list[Reason] = read_reasons(by or (), context)
        # Rules alone, with no fact named and no "algebra", leave the choice of facts open too.
        rules = [reason for reason in self.reasons if not isinstance(reason, Cited)]
        self.everything = by is None or 0 < len(rules) == len(by)
        self.inductions = {r.variable: r for r in self.reasons if isinstance(r, Induction)}
        self.theorems: dict[str, None] = {}

    def statement(
        self, statement: Statement, words: Vocabulary | None = None, extra: Formula = TRUE
    ) -> Finding:
        place = _Place(words or self.context.words, (), self.context.settled)
        try:
            self._refuse_failed_steps()
            self._prove(statement, place if extra == TRUE else place.suppose(place.words, extra))
        except _Failed as failure:
            return failure.finding
        if self.inductions and "induction" not in self.theorems:
            name = next(iter(self.inductions))
            raise InputError(
                f"induction on {name} needs a claim that begins 'for all {name} in 0..:'"
            )
        return Finding(theorems=tuple(name for name in self.theorems if name != "induction"))

    def formula(self, goal: Formula, words: Vocabulary, needs: Sequence[Need] = ()) -> Finding:
        place = _Place(words, (), self.context.settled)
        try:
            self._refuse_failed_steps()
            self._settle(needs, place)
            self._derive(goal, place, "the claim")
        except _Failed as failure:
            return failure.finding
        return Finding(theorems=tuple(self.theorems))

    def _refuse_failed_steps(self) -> None:
        for reason in self.reasons:
            if isinstance(reason, Cited) and self.context.facts[reason.name].formula is None:
                raise _Failed(Finding("rejected"), f"it cites {reason.name}, which is not proved")

    def _prove(self, statement: Statement, place: _Place) -> None:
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
                for link in statement.links():
                    self._link(link, place)
            case _:
                goal = self.reader.formula(statement, place.words, "full")
                self._derive(goal, place, typed_text(statement))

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
        self.theorems["induction"] = None
        return implies(
            self.reader.formula(in_range, outer.bind("#", before), "full"),
            self.reader.formula(rest, outer.bind(name, before), self.reader.guard_mode(outer)),
        )

    def _base_case(self, whole: Bound, rest: Bound, place: _Place, inner: Vocabulary) -> Formula:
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
        except _Failed as failure:
            finding = replace(failure.finding, reason=failure.finding.reason.removesuffix("."))
            raise _Failed(finding, f"in the first case, {name} = {start}") from None
        return compare(inner.variables[name], "!=", first)

    def _link(self, link: Chain, place: _Place) -> None:
        expression = self.reader.expression(place.words)
        left, right = map(expression.term, link.sides)
        needs = expression.needs
        self._settle(needs, place)
        what = typed_text(link)
        residual = term_text(left - right)
        if link.relations == ("=",) and len(residual) < _LONGEST_RESIDUAL and "..." not in residual:
            what += f" (left minus right is {residual})"
        shown = [need.formula for need in needs if not has_quantifier(need.formula)]
        hints = list(theorems.term_by_term(expression.sums, self.reader.names))
        goal = compare(left, link.relations[0], right)
        self._derive(goal, place, what, shown, (left, right), hints)

    def _derive(
        self,
        goal: Formula,
        place: _Place,
        what: str,
        shown: Sequence[Formula] = (),
        sides: Sequence[Term] = (),
        hints: Sequence[Formula] = (),
    ) -> None:
        cited = [*shown, *self._supposed(place), *self._cited(place)]
        if self.everything:
            cited += self.context.formulas("cited")
        search = Search(cited, self.context.formulas("kept"), self.reader.names)
        if not (finding := search.derive(goal, sides, hints=hints)):
            raise _Failed(finding, f"could not derive {what}")

    def _settle(self, needs: Iterable[Need], place: _Place) -> None:
        """Show side conditions. They may use any fact, cited or not."""
        for need in needs:
            key = canonical(need.formula)
            if key in place.settled:
                continue
            near, kept = self._supposed(place), self.context.formulas("kept")
            finding = Search(near, kept, self.reader.names).derive(need.formula, rounds=1)
            finding = finding or self._wide_search(need.formula, near, kept)
            if not finding:
                raise _Failed(
                    finding, "could not show that " + need.words.format(typed_text(need.source))
                )
            place.settled.add(key)

    def _wide_search(self, goal: Formula, near: list[Formula], kept: list[Formula]) -> Finding:
        """With the facts that the step cites, and failing that with all of them."""
        others, names = self.context.formulas("cited"), self.reader.names
        named = [self.context.facts[r.name].formula for r in self.reasons if isinstance(r, Cited)]
        cited = [*near, *(f for f in others if self.everything or f in named)]
        if quick := Search(cited, kept, names).derive(goal, rounds=1):
            return quick
        # Only the facts that speak of every function in the condition are likely to help.
        wanted = mentioned(goal) - {x.head.name for x in free_variables(goal)}
        related = [f for f in others if not has_quantifier(f) or wanted & mentioned(f) == wanted]
        if wide := Search(near, [*kept, *related], names).derive(goal, rounds=1):
            return wide
        return Search(cited, [*kept, *(f for f in others if not has_quantifier(f))], names).derive(
            goal
        )

    def _supposed(self, place: _Place) -> list[Formula]:
        return [*place.supposed, *self.context.formulas("supposed")]

    def _cited(self, place: _Place) -> Iterable[Formula]:
        for reason in self.reasons:
            if isinstance(reason, OnInterval):
                yield self._on_interval(reason, place)
            elif isinstance(reason, Cited):
                formula = self.context.facts[reason.name].formula or TRUE
                if reason.derivative_in:
                    formula = self._differentiated(formula, reason.name, reason.derivative_in)
                for name, text in reason.values:
                    formula = self._instance(formula, reason.name, name, self._term(text, place))
                yield formula

    def _term(self, text: str, place: _Place) -> Term:
        expression = self.reader.expression(self._own_words(place))
        value = expression.term(expression.words.syntax().term(text))
        self._settle(expression.needs, place)
        return value

    def _own_words(self, place: _Place) -> Vocabulary:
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
        if tuple(parts) == conjuncts(formula):
            raise InputError(f"{fact} is not a statement 'for all {name}'")
        return both(*parts)

    def _differentiated(self, formula: Formula, fact: str, name: str) -> Formula:
        parts, domains = [], self.context.words.domains
        fixed = {x for domain in domains.values() for x in free_variables(domain.condition)}
        for part in conjuncts(formula):
            bound = part.bound if isinstance(part, Quantified) and part.every else ()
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
            raise _Failed(Finding("rejected"), f"{what}weak inequality, on an interval of {name}")
        return both(*parts)

    def _on_interval(self, reason: OnInterval, place: _Place) -> Formula:
        words = self._own_words(place)
        syntax = words.syntax()
        binder, *others = syntax.binders(reason.interval)
        if others or binder.range.integer or None in (binder.range.low, binder.range.high):
            raise InputError(f"the {reason.theorem} needs one bounded interval: x in [a, b]")
        ends = self.reader.expression(words)
        a, b = ends.term(binder.range.low), ends.term(binder.range.high)
        x, source = self.reader.names.fresh(binder.name), syntax.term(reason.function)
        body = self.reader.expression(words.bind(binder.name, x.term))
        f = body.term(source)
        closed = both(compare(a, "<=", x.term), compare(x.term, "<=", b))
        wanted = [(closed, both(*(n.formula for n in body.needs)), "has a value throughout")]
        wanted.append((closed, regular(f, x, "continuous"), "is continuous on"))
        if reason.theorem.startswith("mean"):
            sets = words.finite_sets
            inside = both(compare(a, "<", x.term), compare(x.term, "<", b))
            smooth = regular(f, x, "differentiable")
            everywhere = Search(
                self._supposed(place), self.context.formulas("kept"), self.reader.names
            )
            if sets and everywhere.derive(quantify(True, [x], implies(inside, smooth)), rounds=1):
                sets = ()
            wanted.append(
                (both(inside, theorems.outside(x.term, sets)), smooth, "is differentiable in")
            )
            theorem = theorems.mean_value(f, x, a, b, sets, self.reader.names)
        else:
            theorem = theorems.intermediate_value(f, x, a, b, self.reader.names)
        needs = [
            Need(
                quantify(True, [x], implies(where, condition)), f"{{}} {what} the interval", source
            )
            for where, condition, what in wanted
        ]
        within = stays_throughout(f, x, closed, words.domains, self.reader.names)
        needs.append(Need(within, "{} keeps to one side of each end of a domain", source))
        self._settle([*ends.needs, *needs], place)
        self.theorems[reason.theorem] = None
        return theorem
