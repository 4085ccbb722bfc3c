"""Typed integrals, sums and limits as terms, with what each needs to have a value."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import Call
from symgame.proof.arguments import primitives
from symgame.proof.arguments.convergence import Approach
from symgame.proof.arguments.domain_ends import LEFT, RIGHT, stays_throughout
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Names,
    between,
    both,
    compare,
    implies,
    quantify,
    sign,
)
from symgame.proof.arguments.regularity import derivative, is_bare, measures, regular
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Head, Term
from symgame.proof.arguments.vocabulary import Need, Vocabulary

_SIDES = {"left": LEFT, "right": RIGHT}
_BOUNDED = "If the integrand is unbounded at an end, write the integral as a limit."


class Operators(ABC):
    """Reads in one vocabulary. ``needs`` gathers the conditions met, innermost first."""

    def __init__(self, words: Vocabulary, names: Names, seen: set[tuple[str, Term]]) -> None:
        self.words = words
        self.names = names
        # Each variable met, with what it stood for.
        self.seen = seen
        self.needs: list[Need] = []
        self.sums: list[primitives.TypedSum] = []

    @abstractmethod
    def term(self, source: Any) -> Term: ...

    def _keep(self, need: Need) -> None:
        if need.formula != TRUE:
            self.needs.append(need)

    def _inside(self, *bound: Atom) -> Self:
        words = self.words
        for x in bound:
            words = words.bind(x.head.label, x.term)
        return type(self)(words, self.names, self.seen)

    def _limit(self, source: Call) -> Term:
        body, symbol, place, *word = source.operands
        point = self._end(place)
        if word and (str(word[0]) not in _SIDES or _SIDES[str(word[0])] == point):
            raise InputError("the side of a limit is left or right, and at infinity it has none")
        if isinstance(point, int):
            ways = [Approach(point, None, _counts(symbol, body))]
        else:
            ways = [Approach(s, point) for s in ([_SIDES[str(word[0])]] if word else (RIGHT, LEFT))]
        x = self.names.fresh(symbol.name, ways[0].integer)
        inner = self._inside(x)
        value, results = inner.term(body), []
        for way in ways:
            lost = [way.limit(u, x)[0] for u in cancelled(inner.needs, value)]
            nearby = partial(way.eventually, x, names=self.names)
            need = Need(TRUE, "the term in {} has values on the way", source, terms=tuple(lost))
            self._throughout(inner.needs, nearby, need)
            result, found = way.limit(value, x)
            where = f" from the {'left' if way.side == LEFT else 'right'}" if ways[1:] else ""
            self._keep(Need(found, "{} exists" + where, source, terms=(result,)))
            results.append(result)
        self._keep(Need(compare(results[0], "=", results[-1]), "both sides of {} agree", source))
        return results[0]

    def _sum(self, source: Call) -> Term:
        body, symbol, *ends = source.operands
        low, high = map(self._end, ends)
        if not all(isinstance(end, int) or end.is_integer for end in (low, high)):
            raise InputError("a sum needs integer limits: give them ranges, as let('n in 0..')")
        if low == RIGHT or high == LEFT:
            raise InputError("a sum cannot run backwards")
        k = self.names.fresh(symbol.name, True)
        inner = self._inside(k)
        value = inner.term(body)
        sides = zip((low, high), (">=", "<="), strict=True)
        inside = both(*(compare(k.term, r, end) for end, r in sides if isinstance(end, Term)))

        def added(u: Term, a: Term, b: Term) -> Term:
            return primitives.finite_sum(u, k, a, b)

        if isinstance(low, Term) and isinstance(high, Term):
            forwards = compare(low, "<=", high + ONE)
            self._keep(Need(forwards, "{} does not run backwards", source, necessary=False))
            self.sums.append(primitives.TypedSum(added(value, low, high), value, k, low, high))
        return self._accumulate(Need(TRUE, "{} exists", source), inner, value, k, inside, added)

    def _integral(self, source: Call) -> Term:
        body, symbol, start, end, *against = source.operands
        low, high = self._end(start), self._end(end)
        x = self.names.fresh(symbol.name)
        inner = self._inside(x)
        value = inner.term(body)
        inside = _span(x.term, low, high)
        weight = inner.term(against[0]) if against else x.term
        crossing = []
        for part in value, weight:
            within = stays_throughout(part, x, inside, self.words.domains, self.names)
            # A weight that is not read as a measure is read by its derivative.
            necessary = part is value or is_bare(part, [x], "continuous")
            crossing.append(Need(within, "{} stays within each domain", source, necessary))
        G, measure = weight.atom, None
        if G is not None and G.head.kind == "function" and G.args == (x.term,):
            measure = G.head
        else:
            density = derivative(weight, x)
            smooth = regular(weight, x, "differentiable"), regular(density, x, "integrable")
            inner._keep(Need(both(*smooth), "", source, necessary=False))
            value = value * density
        inner._keep(
            Need(both(regular(value, x, "integrable"), measures(measure, x.term)), "", source)
        )
        wanted = implies(_span(x.term, low, high, "<"), both(*(n.formula for n in inner.needs)))
        need = Need(TRUE, "{} exists", source, advice=_BOUNDED, inside=quantify(True, [x], wanted))
        # A weight may jump at an end, where its derivative does not show it.
        need = replace(need, inside=None) if against else need
        result = self._accumulate(need, inner, value, x, inside, partial(_integrated, x, measure))
        for need in crossing:
            self._keep(need)
        return result

    def _accumulate(
        self,
        need: Need,
        inner: Self,
        value: Term,
        x: Atom,
        inside: Formula,
        finite: Callable[[Term, Term, Term], Term],
    ) -> Term:
        """An integral or a sum. One to infinity is a limit, and one from both infinities is two."""
        low, high = map(self._inside()._end, need.source.operands[2:4])

        def whole(u: Term) -> list[tuple[Term, Formula]]:
            if isinstance(low, Term) and isinstance(high, Term):
                return [(finite(u, low, high), TRUE)]
            t = self.names.like(x)
            start = low if isinstance(low, Term) else ONE if x.head.integer else ZERO
            stop = high if isinstance(high, Term) else ZERO
            pieces = (low, finite(u, t.term, stop)), (high, finite(u, start, t.term))
            return [
                Approach(end, None, x.head.integer).limit(piece, t)
                for end, piece in pieces
                if isinstance(end, int)
            ]

        pieces = whole(value)
        lost = (part for u in cancelled(inner.needs, value) for part, _ in whole(u))
        result = sum((part for part, _ in pieces), ZERO)
        need = replace(need, terms=(result, *lost))
        self._throughout(inner.needs, lambda f: quantify(True, [x], implies(inside, f)), need)
        for part, converges in pieces:
            self._keep(Need(converges, "{} converges", need.source, terms=(part,)))
        return result

    def _throughout(
        self, needs: Sequence[Need], scope: Callable[[Formula], Formula], like: Need
    ) -> None:
        for necessary in True, False:
            wanted = both(*(need.formula for need in needs if need.necessary == necessary))
            self._keep(replace(like, formula=scope(wanted), necessary=necessary))

    def _end(self, source: sp.Expr) -> Term | int:
        """A term, or the sign of an infinity."""
        factors = sp.Mul.make_args(source)
        if set(factors) <= {sp.oo, -sp.oo, sp.S.NegativeOne} and sp.Mul(*factors).is_infinite:
            return RIGHT if sp.Mul(*factors) == sp.oo else LEFT
        return self.term(source)


def cancelled(needs: Sequence[Need], value: Term) -> list[Term]:
    """The parts that may lack a value, and that are no longer seen in the term."""
    parts = (atom for need in needs for term in need.terms for atom in term.factors)
    return [atom.term for atom in dict.fromkeys(parts) if atom not in value.atoms]


def _integrated(x: Atom, measure: Head | None, u: Term, low: Term, high: Term) -> Term:
    return primitives.integral(u, x, low, high, measure)


def _span(x: Term, low: Term | int, high: Term | int, relation: str = "<=") -> Formula:
    if isinstance(low, Term) and isinstance(high, Term):
        return between(x, low, high, relation)
    if low == high:
        raise InputError("an integral cannot start and end at the same infinity")
    ends = ((low, high), (high, low))
    rays = ((x - a).scaled(b) for a, b in ends if isinstance(a, Term) and isinstance(b, int))
    return both(*(sign(-ray, relation) for ray in rays))


def _counts(symbol: sp.Symbol, body: sp.Expr) -> bool:
    """Whether a variable has to be an integer: it is in an index, a factorial or a sum's end."""
    places: list[Any] = [f.args[0] for f in body.atoms(sp.factorial)]
    for found in body.atoms(Call):
        places += found.operands[2:] if found.key == "sum" else found.spelling[1]
    return any(place.has(symbol) for place in places)
