"""Integrals and finite sums, as differences of opaque antiderivatives and partial sums.

The integrand is multiplied out and what is free of its variable is taken outside. Each monomial
left becomes a template in ``#x`` with holes for its other parts; the atom's arguments fill the
holes and end with the limit. So linearity, splitting a range, and shifting or reversing the index
of a sum all hold by normal form, with no rule to cite.
"""

from dataclasses import dataclass
from fractions import Fraction

from symgame.proof.arguments.terms import (
    ONE,
    ZERO,
    Atom,
    Head,
    Monomial,
    Number,
    Term,
    apply,
    product,
    total,
    variable,
)

_BOUND = variable("#x")


@dataclass(frozen=True)
class TypedSum:
    """A sum with its summand as typed, which its normal form may have shifted or telescoped."""

    value: Term
    summand: Term
    index: Atom
    low: Term
    high: Term


def integral(integrand: Term, x: Atom, low: Term, high: Term, measure: Head | None) -> Term:
    return antiderivative(integrand, x, high, measure) - antiderivative(integrand, x, low, measure)


def antiderivative(integrand: Term, x: Atom, end: Term, measure: Head | None) -> Term:
    """It has a meaning only up to a constant, which may differ for each value of the holes."""
    pieces = []
    for inner, outer in separate(integrand, x).items():
        template, holes = as_template(inner, x)
        head = Head("integral", "", template=template, measure=measure)
        pieces.append(outer * apply(head, *holes, end))
    return total(pieces)


def families(term: Term) -> list[list[Atom]]:
    """The antiderivatives among a term's factors, with those that differ only in the end."""
    found: dict[tuple[Head, tuple[Term, ...]], list[Atom]] = {}
    for atom in term.factors:
        if atom.head.kind == "integral":
            found.setdefault((atom.head, atom.args[:-1]), []).append(atom)
    return list(found.values())


def finite_sum(summand: Term, j: Atom, low: Term, high: Term) -> Term:
    pieces = []
    for inner, outer in separate(summand, j).items():
        # Count by the least of the indices in the summand, in place of j itself.
        indices = [
            arg
            for atom in inner.atoms
            if atom.head.kind == "function"
            for arg in atom.args
            if arg.is_integer and arg.slope(j) in (1, -1)
        ]
        index = min(indices, key=_index_order, default=j.term)
        step = index.slope(j) or 1
        offset = index.substitute({j: ZERO})
        first, last = (index.substitute({j: end}) for end in (low, high)[:: int(step)])
        shifted = inner.substitute({j: (j.term - offset).scaled(step)})
        for monomial, factor in separate(shifted, j).items():
            template, holes = as_template(monomial, j)
            head = Head("sum", "", template=template)
            span = apply(head, *holes, last) - apply(head, *holes, first - ONE)
            pieces.append(outer * factor * span)
    return total(pieces)


def integrand_at(primitive: Atom, point: Term) -> Term:
    """What an antiderivative integrates, a partial sum adds up or a limit is of, at one point."""
    assert primitive.head.template is not None
    holes = {variable(f"#{i}"): arg for i, arg in enumerate(primitive.args[:-1])}
    return primitive.head.template.substitute({**holes, _BOUND: point})


def closed_form(primitive: Atom) -> Term | None:
    """The value of an antiderivative of a power, or of a partial sum of ones."""
    head, end = primitive.head, primitive.args[-1]
    assert head.template is not None
    if head.template == ONE:
        return apply(head.measure, end) if head.measure else end
    if head.kind == "integral" and head.measure is None and head.template.factors == (_BOUND,):
        degree = len(next(iter(head.template.parts))) + 1
        return product([end] * degree).scaled(Fraction(1, degree))
    return None


def _index_order(index: Term) -> tuple[str, Number]:
    shift = index.parts.get((), 0)
    return Term({m: c for m, c in index.parts.items() if m}).text, shift


def separate(term: Term, x: Atom) -> dict[Term, Term]:
    """Each monomial that depends on x, with its coefficient that does not."""
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, c in term.parts.items():
        inner = tuple(atom for atom in monomial if x in atom.variables)
        groups.setdefault(inner, {})[tuple(a for a in monomial if a not in inner)] = c
    return {Term({inner: 1}): Term(outer) for inner, outer in groups.items()}


def as_template(term: Term, x: Atom) -> tuple[Term, list[Term]]:
    """The shape of a term in x, and what fills its holes."""
    holes: list[Term] = []

    def hole(content: Term) -> Term:
        holes.append(content)
        return variable(f"#{len(holes) - 1}").term

    def shape(atom: Atom) -> Term:
        return _BOUND.term if atom == x else Atom(atom.head, tuple(map(argument, atom.args))).term

    def factors(inner: Term) -> Term:
        return product(map(shape, next(iter(inner.parts))))

    def argument(arg: Term) -> Term:
        if x not in arg.variables:
            return hole(arg)
        if arg.atom == x:
            return _BOUND.term
        groups = separate(arg, x)
        rest = groups.pop(ONE, ZERO)
        pieces = [
            factors(inner) * (hole(outer) if outer.constant is None else outer)
            for inner, outer in sorted(groups.items(), key=lambda group: group[0].text)
        ]
        return total([*pieces, hole(rest)])

    groups = separate(term, x)
    return factors(term) if list(groups.values()) == [ONE] else argument(term), holes
