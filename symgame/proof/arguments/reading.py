"""From a statement to a formula.

A comparison says that both sides have values and compare so. That is the ``full`` reading. A fact
may say less than is true, so the ``light`` reading leaves out the quantified conditions of
integrals and sums. What is only ``supposed`` asserts no more than the necessary conditions, and
holds if the others do. The ``wary`` reading says only that the sides compare so where they exist.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import (
    Binder,
    Bound,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Property,
    Statement,
    denial,
    within_range,
)
from symgame.proof.arguments.expressions import Expression
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Names,
    both,
    compare,
    conjuncts,
    has_quantifier,
    implies,
    join,
    negate,
    predicate,
    quantify,
)
from symgame.proof.arguments.primitives import TypedSum
from symgame.proof.arguments.regularity import Level
from symgame.proof.arguments.terms import Atom, Term
from symgame.proof.arguments.vocabulary import Need, Vocabulary

Mode: TypeAlias = Literal["full", "light", "supposed", "wary"]


class Link(NamedTuple):
    """One comparison, with what its sides need to have values and the sums that they hold."""

    typed: Chain
    left: Term
    right: Term
    needs: list[Need]
    sums: list[TypedSum]

    @property
    def formula(self) -> Formula:
        return compare(self.left, self.typed.relations[0], self.right)


class Reader:
    """Reads the statements of one proof, and remembers which variables they have mentioned."""

    def __init__(self, count: int = 0) -> None:
        self.names = Names(count)
        self.seen: set[tuple[str, Term]] = set()

    def free_names(self) -> dict[str, Atom]:
        """The variables met so far that no binder, block or witness owns."""
        found = ((name, value.atom) for name, value in self.seen)
        return {name: x for name, x in found if x and x.head.name == name and not x.args}

    def expression(self, words: Vocabulary) -> Expression:
        return Expression(words, self.names, self.seen)

    def bind(
        self, binders: Sequence[Binder], words: Vocabulary, mode: Mode = "light"
    ) -> tuple[Vocabulary, list[Atom], Formula]:
        """Fresh variables for the binders, and the condition that each is in its range."""
        bound, guards = [], []
        for binder in binders:
            x = self.names.fresh(binder.name, binder.range.integer)
            # The ends are read before the name is bound: "x in [0, x]" means the outer x.
            span = within_range(sp.Symbol("#"), binder.range)
            guards.append(self.formula(span, words.bind("#", x.term), mode))
            words = words.bind(binder.name, x.term)
            bound.append(x)
        return words, bound, both(*guards)

    def formula(self, statement: Statement, words: Vocabulary, mode: Mode = "light") -> Formula:
        guard_mode = self.guard_mode(words) if mode == "full" else "full"
        match statement:
            case Chain():
                links = self.links(statement, words)
                return both(*(_with_needs(link.formula, link.needs, mode) for link in links))
            case Joined():
                return join(
                    statement.every, (self.formula(p, words, mode) for p in statement.parts)
                )
            case Conditional():
                guard = self.formula(statement.guard, words, guard_mode)
                return implies(guard, self.formula(statement.then, words, mode))
            case Bound():
                every = statement.every
                inner, bound, ranges = self.bind(
                    statement.binders, words, guard_mode if every else mode
                )
                body = self.formula(statement.body, inner, mode)
                return quantify(
                    every, bound, implies(ranges, body) if every else both(ranges, body)
                )
            case Member():
                if statement.collection not in words.finite_sets:
                    raise InputError(f"declare {statement.collection} with finite_set() first")
                element = self.expression(words).term(statement.element)
                return predicate(f"in {statement.collection}", element)
            case Property():
                return TRUE if mode == "wary" else self._property(statement, words, mode)
            case Negated(Member() as inner_member):
                return negate(self.formula(inner_member, words))
            case Negated():
                return self.formula(denial(statement.inner), words, mode)

    @staticmethod
    def guard_mode(words: Vocabulary) -> Mode:
        """How to read what a claim may suppose.

        With a formula in place of an arbitrary function, the conditions for a derivative or an
        integral are enough but not necessary, so they must not be taken from a supposition.
        """
        return "wary" if words.replaced else "supposed"

    def links(self, chain: Chain, words: Vocabulary) -> Iterator[Link]:
        """Each comparison of a chain. A side that two of them share is read once."""
        before = self.expression(words)
        left = before.term(chain.sides[0])
        for typed in chain.links():
            after = self.expression(words)
            right = after.term(typed.sides[1])
            yield Link(typed, left, right, before.needs + after.needs, before.sums + after.sums)
            before, left = after, right

    def _property(self, statement: Property, words: Vocabulary, mode: Mode) -> Formula:
        expression = self.expression(words)
        meaning, values = expression.function(statement.at)
        expression.unfold(statement.at.key, meaning, values)
        level: Level = statement.level  # type: ignore[assignment]
        moving = meaning.parameters[min(meaning.indices, meaning.arity - 1) :]
        moving = moving[-1:] if level in ("integrable", "measurable") else moving
        smooth = expression.smoothness(meaning, moving, level, statement.at)
        # On a domain of one point, a function has every property.
        needs = [need for need in expression.needs if not need.tacit]
        return _with_needs(TRUE, [*needs, smooth.at(values)], mode)


def _with_needs(formula: Formula, needs: Sequence[Need], mode: Mode) -> Formula:
    if mode in ("light", "supposed"):
        needs = [need for need in needs if not need.tacit]
    if mode == "light":
        needs = [need for need in needs if not has_quantifier(need.formula)]
    if mode == "supposed":
        needs = [need for need in needs if not (need.necessary and has_quantifier(need.formula))]
        asserted = both(*(need.formula for need in needs if need.necessary))
        enough = (part for need in needs for part in conjuncts(need.formula))
        guard = both(*(part for part in enough if part not in conjuncts(asserted)))
        return implies(guard, both(asserted, formula))
    conditions = [need.formula for need in needs]
    return implies(both(*conditions), formula) if mode == "wary" else both(*conditions, formula)
