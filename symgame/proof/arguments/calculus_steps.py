"""A comparison that the facts do not give outright, by way of the theorems of integration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.convergence import Approach, awaited, exists, limits_in, marks_of
from symgame.proof.arguments.deduction import Search
from symgame.proof.arguments.domain_ends import stays_on_both_sides
from symgame.proof.arguments.grounds import Failed, Grounds, Place
from symgame.proof.arguments.integral_guesses import Guesser, Rewriting
from symgame.proof.arguments.integral_theorems import Span
from symgame.proof.arguments.known_equations import Equations
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Sign,
    atoms,
    both,
    free_variables,
    implies,
    sign,
)
from symgame.proof.arguments.primitives import families, integrand_at
from symgame.proof.arguments.regularity import regular
from symgame.proof.arguments.term_text import term_text
from symgame.proof.arguments.terms import ONE, Atom, Head, Term
from symgame.proof.arguments.vocabulary import Need

_MOST_TRIED = 6


@dataclass(frozen=True)
class Calculus:
    """One goal's attempts. ``variables`` are the names that the step integrates in."""

    grounds: Grounds
    place: Place
    shown: Sequence[Formula]
    variables: Sequence[str]

    def derive(self, goal: Formula) -> Finding | None:
        """Proved; or why a theorem that fits does not settle it; or None if none fits."""
        if not isinstance(goal, Sign):
            return None
        if (wanted := awaited(goal)) is not None:
            return self._converges(wanted)
        limits = [a for a in limits_in(goal.term.factors) if _integrates(a)]
        if limits and goal.relation in ("=", "<="):
            return self._in_the_limit(goal, Approach.of(limits[0]))
        return self._rewrite(goal.term, goal.relation, lambda term: sign(term, goal.relation))

    def _in_the_limit(self, goal: Sign, way: Approach) -> Finding | None:
        """What holds of the integrals up to every point close enough holds of their limits."""
        found = [a for a in limits_in(goal.term.factors) if Approach.of(a) == way]
        if not all(self._search().derive(exists(atom)) or self._converges(atom) for atom in found):
            return None
        z, closer = self._close_point(way, goal)
        term = goal.term.with_factors({atom: integrand_at(atom, z.term) for atom in found})
        nearly = sign(term, goal.relation)
        if closer._search().derive(nearly) or closer.derive(nearly):
            return Finding()

        def tends(rewritten: Term) -> Formula:
            # It converges, because it is the term that did, at every point close enough.
            value, converges = way.limit(rewritten, z)
            return implies(converges, sign(value, goal.relation))

        return closer._rewrite(term, goal.relation, tends, z)

    def _converges(self, wanted: Atom) -> Finding | None:
        """An integral converges if its tail is within, or equals, something that does."""
        if not _integrates(wanted):
            return None
        way = Approach.of(wanted)
        start, closer = self._close_point(way, exists(wanted))
        z, closer = closer._close_point(way, exists(wanted), start.term)
        term = integrand_at(wanted, z.term) - integrand_at(wanted, start.term)
        if closer._is_dominated(term, way, start, z):
            return Finding()
        finding = closer._rewrite(term, "=", lambda rewritten: way.limit(rewritten, z)[1], z)
        return finding if finding is None or finding else replace(finding, status="unknown")

    def _is_dominated(self, tail: Term, way: Approach, start: Atom, z: Atom) -> bool:
        """The comparison test: from start to z, it is no larger than one that converges."""
        search = self._search()
        free = frozenset().union(*map(free_variables, search.cited))
        for known in limits_in(atoms(*search.cited)):
            if Approach.of(known) == way and _integrates(known) and known.variables <= free:
                body = integrand_at(known, z.term)
                clear = stays_on_both_sides(body, z, self.place.words.domains)
                sound = TRUE if way.integer else both(regular(body, z, "continuous"), clear)
                larger = (body - integrand_at(known, start.term)).scaled(way.side)
                goals = exists(known), sound, *(sign(u - larger, "<=") for u in (tail, -tail))
                if all(map(search.derive, goals)):
                    return True
        return False

    def _close_point(self, way: Approach, goal: Formula, *marks: Term) -> tuple[Atom, "Calculus"]:
        search, z = self._search(), self.grounds.reader.names.fresh("z", way.integer)
        own = (x.term for x in sorted(free_variables(goal)))
        ends = (f.args[-1] for f in atoms(goal) if f.head.kind == "integral")
        close = way.close(z.term, [*marks, *own, *ends, *marks_of([*search.cited, *search.kept])])
        return z, replace(self, place=self.place.suppose(self.place.words, close))

    def _search(self) -> Search:
        return self.grounds.search(self.place, self.shown)

    def _rewrite(
        self, term: Term, relation: str, goal: Callable[[Term], Formula], moving: Atom | None = None
    ) -> Finding | None:
        """Try each rewriting of the term. The ``goal`` that it makes of one must be enough."""
        if not families(term):
            return None
        search, names, words = self._search(), self.grounds.reader.names, self.place.words
        x = names.fresh(self.variables[0] if self.variables else "x")
        facts = [*search.cited, *search.kept]
        guesser = Guesser(
            x,
            lambda u, a, b: Span(u, a, b, words.domains, words.finite_sets, names),
            Equations(facts),
            self.grounds.hints(self.place, x, self.variables),
            frozenset(_convergent([fact for fact in facts if fact not in self.shown])),
        )
        everything = atoms(*facts, *self.grounds.context.formulas("cited"))
        described = {a.head.name.split(" ")[-1] for a in everything if a.head.kind == "predicate"}
        failures: list[Finding] = []
        found = guesser.rewritings(term)
        rewritings = [*found[:_MOST_TRIED], *[r for r in found[_MOST_TRIED:] if r.doubtful][:2]]
        for rewriting in rewritings:
            if moving in rewriting.scale.variables:
                continue
            # With a derivative of which nothing is known, it can only give a better message.
            hopeless = any("'" in name and name not in described for name in rewriting.integrated)
            wanted = goal(rewriting.term)
            finding = search.derive(wanted, rounds=1) if hopeless else search.derive(wanted)
            is_final = finding.status == "rejected" and not failures and not rewriting.doubtful
            if not (finding or is_final):
                continue
            named = _named(rewriting)
            try:
                self.grounds.settle(self._needs(rewriting, relation), self.place)
            except Failed as failure:
                if finding and (guesser.hints or not rewriting.doubtful or found[0].doubtful):
                    reason = failure.finding.reason.removesuffix(".")
                    failures.append(Finding("unknown", f"it would follow by {named}, but {reason}"))
                continue
            if not finding:
                return replace(finding, reason=f"after {named}, {finding.reason}")
            self.grounds.theorems.update(dict.fromkeys(rewriting.theorems))
            return finding
        return failures[0] if failures else self._what_is_left(rewritings, relation, moving)

    def _what_is_left(
        self, found: list[Rewriting], relation: str, moving: Atom | None
    ) -> Finding | None:
        """What a theorem that plainly applies makes of an equation that it does not prove."""
        if not found or moving or found[0].doubtful or relation != "=" or found[0].scale != ONE:
            return None
        try:
            self.grounds.settle(self._needs(found[0], relation), self.place)
        except Failed:
            return None
        left = term_text(found[0].term, self.grounds.reader.names)
        words = f"after {_named(found[0])}, left minus right is {left}, which was not shown to be 0"
        return None if "..." in left else Finding("unknown", words)

    def _needs(self, rewriting: Rewriting, relation: str) -> Iterator[Need]:
        names = self.grounds.reader.names
        for identity in rewriting.identities:
            for formula, words, terms in identity.conditions():
                yield Need.saying(formula, words.format(*(term_text(u, names) for u in terms)))
        if rewriting.scale != ONE:
            wanted = "!=" if relation in ("=", "!=") else ">"
            words = f"{term_text(rewriting.scale, names)} {wanted} 0"
            yield Need.saying(sign(rewriting.scale, wanted), words)


def _named(rewriting: Rewriting) -> str:
    named = (f"the {name}" if " theorem" in name else name for name in rewriting.theorems)
    return " and ".join(named) or "comparing the integrands"


def _integrates(limit: Atom) -> bool:
    body = limit.head.template
    return body is not None and any(a.head.kind in ("integral", "sum") for a in body.factors)


def _convergent(facts: Sequence[Formula]) -> Iterator[Head]:
    """The integrals whose limits the facts speak of."""
    for limit in limits_in(atoms(*facts)):
        assert limit.head.template is not None
        yield from (a.head for a in limit.head.template.factors if a.head.kind == "integral")
