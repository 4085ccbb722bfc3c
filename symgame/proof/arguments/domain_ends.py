"""The ends of a function's domain, where it is smooth only from inside.

A *margin* is a term that is nonnegative on a domain and zero at one of its ends, such as 1 - x.
`regularity.regular` holds up to the ends. The conditions here say that no argument crosses one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from symgame.proof.arguments.logic import (
    FALSE,
    TRUE,
    Formula,
    Names,
    both,
    either,
    implies,
    quantify,
    sign,
    substitute,
)
from symgame.proof.arguments.primitives import integrand_at
from symgame.proof.arguments.regularity import derivative, regular
from symgame.proof.arguments.terms import Atom, Head, Term, apply, variable

LEFT, RIGHT = -1, 1
_UNCLEAR = Head("predicate", "unclear")
# Each margin, and whether its end belongs to the domain.
Margins: TypeAlias = Mapping[Term, bool]


@dataclass(frozen=True)
class Domain:
    """Where a function's properties hold. ``floors`` are terms that they make nonnegative."""

    parameters: tuple[Atom, ...]
    condition: Formula
    margins: Margins
    floors: tuple[Term, ...]

    def values(self, args: Sequence[Term]) -> dict[Atom, Term]:
        return dict(zip(self.parameters, args, strict=True))

    def contains(self, args: Sequence[Term]) -> Formula:
        values = self.values(args)
        whole = all(value.is_integer for x, value in values.items() if x.head.integer)
        return substitute(self.condition, values) if whole else FALSE


Domains: TypeAlias = Mapping[str, Domain]


def margins(term: Term, x: Atom, domains: Domains) -> dict[Term, bool]:
    """The margins, at their arguments, of the functions in a term, if they change with x."""
    found: dict[Term, bool] = {}
    for atom in (atom for atom in term.atoms if x in atom.variables):
        head, own = atom.head, {}
        if head.kind == "function" and (domain := domains.get(head.name.partition("'")[0])):
            values = domain.values(atom.args)
            own = {m.substitute(values): closed for m, closed in domain.margins.items()}
        elif head.kind == "integral":
            point = variable(f"#point {head.symbol}")
            parts = [integrand_at(atom, point.term)]
            parts += [apply(head.measure, point.term)] if head.measure else []
            inner = (item for part in parts for item in margins(part, point, domains).items())
            own = {m.substitute({point: atom.args[-1]}): closed for m, closed in inner}
            for m, closed in margins(parts[0], x, domains).items():
                # An end that moves along the integral is not followed: nothing clears this one.
                along = point in m.variables
                own[apply(_UNCLEAR, x.term) if along else m] = closed and not along
        for margin, closed in own.items():
            # An end may itself be a function of the other arguments.
            for m, is_closed in {**margins(margin, x, domains), margin: closed}.items():
                if x in m.variables:
                    found[m] = is_closed or found.get(m, False)
    return found


def has_room(term: Term, x: Atom, domains: Domains) -> Formula:
    """No domain is one point in the direction of x, where there would be no derivative."""
    closed = [margin for margin, is_closed in margins(term, x, domains).items() if is_closed]
    widths = (a + b for a, b in combinations(closed, 2))
    is_call = term.atom is not None and term.atom.head.kind == "function"
    # Any other term must stay within its domains on one side, which says as much.
    return both(*(sign(width, "!=") for width in widths if is_call and x not in width.variables))


def stays(term: Term, x: Atom, side: int, domains: Domains) -> Formula:
    """A condition that is enough for no end to be crossed as x moves a little to one side."""
    return both(
        *(
            either(_clear(m, x, closed), moves(m, x, side), _is_floor(m, domains))
            for m, closed in margins(term, x, domains).items()
        )
    )


def stays_on_a_side(term: Term, x: Atom, domains: Domains) -> Formula:
    return either(*(stays(term, x, side, domains) for side in (LEFT, RIGHT)))


def stays_on_both_sides(term: Term, x: Atom, domains: Domains) -> Formula:
    return both(*(stays(term, x, side, domains) for side in (LEFT, RIGHT)))


def stays_throughout(term: Term, x: Atom, span: Formula, domains: Domains, names: Names) -> Formula:
    """An argument that meets an end while x is in ``span`` is never past it there."""
    y, parts = names.like(x), []
    for m, closed in margins(term, x, domains).items():
        elsewhere = implies(span, sign(m, ">=")) if closed else FALSE
        parts.append(either(_clear(m, x, closed), substitute(elsewhere, {x: y.term})))
    return quantify(True, [x, y], implies(span, both(*parts)))


def moves(term: Term, x: Atom, side: int) -> Formula:
    """The term rises as x moves a little to one side."""
    return both(regular(term, x, "differentiable"), sign(derivative(term, x).scaled(side), ">"))


def _clear(margin: Term, x: Atom, closed: bool) -> Formula:
    return both(regular(margin, x, "continuous"), sign(margin, "!=") if closed else TRUE)


def _is_floor(margin: Term, domains: Domains) -> Formula:
    """The margin is one that a function's properties keep nonnegative, as T(v) in g(T(v))."""
    for f in margin.factors:
        if f.head.kind == "function" and (domain := domains.get(f.head.name)):
            values = domain.values(f.args)
            if any(floor.substitute(values) == margin for floor in domain.floors):
                return domain.contains(f.args)
    return FALSE
