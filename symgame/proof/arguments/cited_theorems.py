"""The theorems of calculus that a step can cite, each as a formula that is true outright."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from itertools import product as choices

from symgame.proof.arguments.domain_ends import Domains, moves, stays, stays_on_both_sides
from symgame.proof.arguments.logic import (
    FALSE,
    TRUE,
    Formula,
    Junction,
    Names,
    Quantified,
    Sign,
    both,
    compare,
    either,
    free_variables,
    implies,
    join,
    negate,
    predicate,
    quantify,
    sign,
    substitute,
)
from symgame.proof.arguments.primitives import TypedSum, integrand_at
from symgame.proof.arguments.regularity import derivative, is_bare, jointly_regular, regular
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Head, Term, apply, product, total

_MOST_LIMITS = 5
_MOST_TO_CLEAR = 60


def differentiated(formula: Formula, x: Atom, side: int, domains: Domains) -> Formula:
    """What follows at x, by looking to one side of it, from a formula that holds for every x.

    Where an equation holds on that side, its sides have the same derivative. Where a weak
    inequality does and is tight, their derivatives compare; both sides give Fermat's theorem.
    """
    if x not in free_variables(formula):
        return TRUE
    match formula:
        case Sign(term, "=" | "<="):
            tight = sign(term, "=") if formula.relation == "<=" else TRUE
            smooth = both(regular(term, x, "differentiable"), stays(term, x, side, domains))
            slope = derivative(term, x).scaled(side)
            return implies(both(smooth, tight), sign(slope, formula.relation))
        case Junction(True, parts):
            return both(*(differentiated(part, x, side, domains) for part in parts))
        case Junction(False, parts):
            guard = _nearby(negate(either(*parts[:-1])), x, side, domains)
            return implies(guard, differentiated(parts[-1], x, side, domains))
        case Quantified(True, bound, body):
            return quantify(True, bound, differentiated(body, x, side, domains))
    return TRUE


def _nearby(formula: Formula, x: Atom, side: int, domains: Domains) -> Formula:
    """A condition that is enough for the formula to hold at x, and a little to one side."""
    if x not in free_variables(formula):
        return formula
    match formula:
        case Sign(term, "<" | "<=" | "!="):
            strict = sign(term, formula.relation.replace("<=", "<"))
            clear = both(strict, regular(term, x, "continuous"))
            inwards = both(formula, moves(-term, x, side)) if formula.relation == "<=" else FALSE
            return both(either(clear, inwards), stays(term, x, side, domains))
        case Junction(every, parts):
            return join(every, (_nearby(part, x, side, domains) for part in parts))
    return FALSE


def outside(x: Term, finite_sets: Sequence[str]) -> Formula:
    return both(*(negate(predicate(f"in {name}", x)) for name in finite_sets))


def mean_value(
    f: Term, x: Atom, a: Term, b: Term, finite_sets: Sequence[str], names: Names
) -> Formula:
    """For f continuous on [a, b], and differentiable inside except on the finite sets."""
    rise = f.substitute({x: b}) - f.substitute({x: a})
    parts = []
    # With exceptions the mean slope need not be attained, but it lies between two that are.
    for relation in ("<=", ">=") if finite_sets else ("=",):
        z = names.like(x).term
        slope = derivative(f, x).substitute({x: z})
        parts += [compare(a, "<", z), compare(z, "<", b), outside(z, finite_sets)]
        parts.append(compare(slope * (b - a), relation, rise))
        # The signs alone, which is all that most steps use, keep the arithmetic linear.
        for side in ("<", ">"):
            if relation in ("=", f"{side}="):
                parts += [implies(sign(rise, r), sign(slope, r)) for r in (side, f"{side}=")]
    return implies(compare(a, "<", b), both(*parts))


def intermediate_value(f: Term, x: Atom, a: Term, b: Term, names: Names) -> Formula:
    """For f continuous on [a, b]: if it changes sign, it has a zero."""
    z = names.like(x).term
    at_a, at_b, at_z = (f.substitute({x: point}) for point in (a, b, z))
    changes = either(*(both(sign(p, "<="), sign(q, ">=")) for p, q in [(at_a, at_b), (at_b, at_a)]))
    root = both(compare(a, "<=", z), compare(z, "<=", b), sign(at_z, "="))
    return implies(both(compare(a, "<=", b), changes), root)


def tangent(f: Term, x: Atom, y: Atom, relation: str) -> Formula:
    """For f that has this relation to its chords: so has its tangent at x to it, at y.

    And so has the slope at x to a later one.
    """
    line = f + derivative(f, x) * (y.term - x.term)
    guard = both(regular(f, x, "differentiable"), compare(x.term, "!=", y.term))
    at_y, slope = {x: y.term}, derivative(f, x)
    later = both(substitute(regular(f, x, "differentiable"), at_y), compare(x.term, "<", y.term))
    steeper = implies(later, compare(slope, relation, slope.substitute(at_y)))
    return implies(guard, both(compare(line, relation, f.substitute(at_y)), steeper))


def chord(f: Term, x: Atom, y: Atom, z: Atom, relation: str) -> Formula:
    """At y, f has this relation to its chord from x to z."""
    at_y, at_z = (f.substitute({x: point.term}) for point in (y, z))
    left, right = y.term - x.term, z.term - y.term
    ordered = both(sign(left, ">"), sign(right, ">"))
    return implies(ordered, compare((left + right) * at_y, relation, right * f + left * at_z))


def implicit_function(formula: Formula, t: Atom, domains: Domains, names: Names) -> Formula:
    """From a formula that holds for every t: a continuous X(t) that solves it is differentiable."""
    match formula:
        case Sign(term, "="):
            parts = []
            for f in (f for f in term.atoms if t in f.variables and f.head.kind == "function"):
                if is_bare(f.term, [t], "differentiable"):
                    u = names.fresh("u")
                    F = term.replace({f: u.term})
                    solvable = both(
                        jointly_regular(F, [u, t], "differentiable"), sign(derivative(F, u), "!=")
                    )
                    guard = both(
                        substitute(solvable, {u: f.term}),
                        regular(f.term, t, "continuous"),
                        stays_on_both_sides(term, t, domains),
                    )
                    parts.append(implies(guard, regular(f.term, t, "differentiable")))
            return both(*parts)
        case Junction(True, parts):
            return both(*(implicit_function(part, t, domains, names) for part in parts))
        case Junction(False, parts) if parts:
            sides = (_nearby(negate(either(*parts[:-1])), t, side, domains) for side in (-1, 1))
            return implies(both(*sides), implicit_function(parts[-1], t, domains, names))
    return TRUE


def signs_of_integrals(term: Term, relation: str, names: Names) -> Iterator[Formula]:
    """Towards ``term relation 0``: integrals or sums with a sign have an integrand with that sign.

    The integrals of the term must exist. They are taken as one, whatever their limits.
    """
    for pieces in _combinations(term):
        inside = dict.fromkeys(a for atom, _ in pieces for a in atom.term.atoms)
        points = [
            a for a in inside if a.head.kind in ("variable", "function") and not a.head.integer
        ]
        limits = list(dict.fromkeys(atom.args[-1] for atom, _ in pieces))
        whole = total(c * atom.term for atom, c in pieces)
        discrete = pieces[0][0].head.kind == "sum"
        for side in _sides(relation) if len(limits) <= _MOST_LIMITS else ():
            z = names.fresh("k" if discrete else "x", discrete).term
            cases = []
            for below in choices((True, False), repeat=len(limits)):
                place = dict(zip(limits, below, strict=True))
                order = {True: "<=" if discrete else "<", False: ">"}
                height = total(c * integrand_at(a, z) for a, c in pieces if place[a.args[-1]])
                where = (compare(z, order[is_below], end) for end, is_below in place.items())
                cases.append(both(*where, sign(height, side)))
            # A few points have no mass, so the witness can be none of them.
            apart = [] if discrete else [compare(z, "!=", point.term) for point in points]
            yield implies(sign(whole, side), both(*apart, either(*cases)))


def bounds_on_integrals(term: Term, names: Names) -> Iterator[Formula]:
    """The mean value of an integrand, or of a summand, lies between two of its values."""
    for combination in _combinations(term):
        groups = [combination]
        families = dict.fromkeys((atom.head, atom.args[:-1]) for atom, _ in combination)
        if len(families) > 1:
            groups += [
                [p for p in combination if (p[0].head, p[0].args[:-1]) == k] for k in families
            ]
        for pieces in groups:
            limits = list(dict.fromkeys(atom.args[-1] for atom, _ in pieces))
            for a, b in (limits, limits[::-1]) if len(limits) == 2 else ():
                yield from _mean_height(pieces, a, b, names)


def _mean_height(
    pieces: list[tuple[Atom, Term]], a: Term, b: Term, names: Names
) -> Iterator[Formula]:
    head = pieces[0][0].head
    discrete = head.kind == "sum"
    mass = apply(head.measure, b) - apply(head.measure, a) if head.measure else b - a
    for relation in ("<=", ">="):
        z = names.fresh("k" if discrete else "x", discrete).term
        height = total(c * integrand_at(atom, z) for atom, c in pieces if atom.args[-1] == b)
        inside = both(compare(a + ONE if discrete else a, "<=" if discrete else "<", z),
                      compare(z, "<=" if discrete else "<", b))  # fmt: skip
        bound = compare(total(c * atom.term for atom, c in pieces), relation, height * mass)
        yield implies(compare(a, "<", b), both(inside, bound))


def term_by_term(sums: Sequence[TypedSum], names: Names) -> Iterator[Formula]:
    """Of two sums over one range, the smaller has a smaller term."""
    for a, b in permutations(sums, 2):
        if (a.low, a.high) == (b.low, b.high):
            k = names.like(a.index).term
            terms = (one.summand.substitute({one.index: k}) for one in (a, b))
            smaller = compare(next(terms), "<", next(terms))
            witness = both(compare(a.low, "<=", k), compare(k, "<=", a.high), smaller)
            yield implies(compare(a.value, "<", b.value), witness)


def cleared(goal: Formula) -> Iterator[Formula]:
    """An equation with quotients holds if it does once they are multiplied away."""
    if not isinstance(goal, Sign) or goal.relation != "=":
        return
    term, divisors = goal.term, []
    while len(term.parts) < _MOST_TO_CLEAR and (
        inverses := [a for a in term.factors if a.head == Head("builtin", "inverse")]
    ):
        inverse = max(inverses, key=lambda atom: (len(atom), atom))
        degree = max(monomial.count(inverse) for monomial in term.parts)
        divisors.append(inverse.args[0])
        term = total(
            Term({tuple(a for a in monomial if a != inverse): c})
            * product([inverse.args[0]] * (degree - monomial.count(inverse)))
            for monomial, c in term.parts.items()
        )
    if divisors:
        yield implies(both(*(sign(u, "!=") for u in divisors), sign(term, "=")), goal)


def _sides(relation: str) -> tuple[str, ...]:
    return {"<": (">",), "<=": (">",)}.get(relation, ("<", ">"))


def _combinations(term: Term) -> Iterator[list[tuple[Atom, Term]]]:
    """The part of a term that is linear in its integrals against one measure, or in its sums."""
    found: dict[tuple[str, Head | None], dict[Atom, Term]] = {}
    for monomial, c in term.parts.items():
        inside = [atom for atom in monomial if atom.head.kind in ("integral", "sum")]
        if len(inside) == 1:
            (atom,) = inside
            group = found.setdefault((atom.head.kind, atom.head.measure), {})
            group[atom] = group.get(atom, ZERO) + Term({tuple(a for a in monomial if a != atom): c})
    for group in found.values():
        balance: dict[tuple[Head, tuple[Term, ...]], Term] = {}
        for atom, factor in group.items():
            key = (atom.head, atom.args[:-1])
            balance[key] = balance.get(key, ZERO) + factor
        # Only differences of an antiderivative are integrals.
        if all(rest == ZERO for rest in balance.values()):
            yield list(group.items())


def for_every(formula: Formula, x: Atom, names: Names) -> Formula:
    """The formula for every value of x, under a new name."""
    y = names.like(x)
    return quantify(True, [y], substitute(formula, {x: y.term}))
