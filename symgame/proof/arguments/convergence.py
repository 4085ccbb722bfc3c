"""Limits, and so improper integrals and series.

A limit is two atoms with one template: its value, and whether it exists. Each is taken one way;
a limit from both sides is two that agree.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product as pairs

from symgame.proof.arguments.domain_ends import Domains, stays, stays_on_both_sides
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Junction,
    Names,
    Quantified,
    Sign,
    atoms,
    both,
    compare,
    conjuncts,
    either,
    free_variables,
    implies,
    join,
    quantify,
    sign,
    signs,
    substitute,
)
from symgame.proof.arguments.primitives import as_template, closed_form, integrand_at, separate
from symgame.proof.arguments.regularity import derivative, jointly_regular, regular
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Head, Term, apply, builtin, total

# How much smaller than a gap the error at a nearby point is made.
_MARGIN = 1000
_INVERSE = Head("builtin", "inverse")
# The labels of the end of a neighbourhood. Nobody can type them.
_NEAR, _FAR = "near by", "far off"


@dataclass(frozen=True)
class Approach:
    """A variable stays on one ``side`` of the point and tends to it, or else runs off that way."""

    side: int
    point: Term | None
    integer: bool = False

    @classmethod
    def of(cls, atom: Atom) -> "Approach":
        _, side, kind = atom.head.name.split()
        return cls(int(side), atom.args[-1] if kind == "finite" else None, kind == "integer")

    def limit(self, body: Term, x: Atom) -> tuple[Term, Formula]:
        """The limit's value, and that it exists."""
        rest = separate(body, x).get(ONE, ZERO)
        if body == rest:
            return body, TRUE
        scale = Fraction(min((body - rest).parts.items())[1])
        template, holes = as_template((body - rest).scaled(1 / scale), x)
        kind = "integer" if self.integer else "real" if self.point is None else "finite"
        head = Head("limit", f"value {self.side} {kind}", template=template)
        atom = Atom(head, (*holes, self.point or ZERO))
        return rest + atom.term.scaled(scale), exists(atom)

    def close(self, z: Term, marks: Iterable[Term]) -> Formula:
        """That z is on the way, and past each of the marks. Some z always is."""
        if self.point is None:
            return both(*(sign((z - mark).scaled(self.side), ">") for mark in (ZERO, *marks)))
        own = (
            implies(self._aside(mark), sign((mark - z).scaled(self.side), ">")) for mark in marks
        )
        return both(self._aside(z), *own)

    def eventually(self, x: Atom, formula: Formula, names: Names) -> Formula:
        """The formula holds for every x that is close enough."""
        if x not in free_variables(formula):
            return formula
        end = names.fresh(_FAR if self.point is None else _NEAR)
        throughout = quantify(True, [x], implies(self.close(x.term, [end.term]), formula))
        return quantify(False, [end], both(self._aside(end.term), throughout))

    def _aside(self, z: Term) -> Formula:
        return sign((z - (self.point or ZERO)).scaled(self.side), ">")


def exists(atom: Atom) -> Formula:
    return sign(_twin(atom, "exists").term, "<")


def awaited(goal: Formula) -> Atom | None:
    """The limit, if all that the goal says is that it exists."""
    found = limits_in(goal.term.factors) if isinstance(goal, Sign) else []
    return found[0] if found and goal == exists(found[0]) else None


def is_about_limits(goal: Formula) -> bool:
    return any(a.head.kind == "limit" or a.head.label in (_NEAR, _FAR) for a in atoms(goal))


def limits_in(found: Iterable[Atom]) -> list[Atom]:
    return list(dict.fromkeys(_twin(a, "value") for a in found if a.head.kind == "limit"))


def _twin(atom: Atom, what: str) -> Atom:
    name = " ".join([what, *atom.head.name.split()[1:]])
    return Atom(Head("limit", name, template=atom.head.template), atom.args)


def marks_of(formulas: Sequence[Formula]) -> list[Term]:
    """The points at which the formulas' ranges begin and end."""
    free = frozenset().union(*map(free_variables, formulas))
    found = []
    for part in (part for formula in formulas for part in signs(formula)):
        for x in sorted(part.term.variables - free):
            if slope := part.term.slope(x):
                found.append(part.term.substitute({x: ZERO}).scaled(-1 / Fraction(slope)))
    return [mark for mark in dict.fromkeys(found) if mark.variables <= free]


def with_neighbourhoods(goal: Formula, facts: Sequence[Formula]) -> Formula:
    """A stronger goal: where it asks for some neighbourhood, any that is past all marks will do."""
    if isinstance(goal, Junction):
        return join(goal.every, (with_neighbourhoods(part, facts) for part in goal.parts))
    if isinstance(goal, Sign):
        return goal
    end, first = goal.bound[0], conjuncts(goal.body)[0]
    body = with_neighbourhoods(goal.body, facts)
    slope = first.term.slope(end) if isinstance(first, Sign) else None
    if goal.every or goal.bound[1:] or end.head.label not in (_NEAR, _FAR) or not slope:
        return Quantified(goal.every, goal.bound, body)
    assert isinstance(first, Sign)
    point = first.term.substitute({end: ZERO}).scaled(-1 / Fraction(slope))
    approach = Approach(-1 if slope > 0 else 1, point if end.head.label == _NEAR else None)
    close = approach.close(end.term, marks_of([goal, *facts]))
    return quantify(True, [end], implies(close, body))


def limit_facts(
    goal: Formula, facts: Sequence[Formula], domains: Domains, names: Names
) -> list[Formula]:
    """True formulas about the limits that the goal holds, and those beside them in the facts."""
    free = frozenset().union(*map(free_variables, [goal, *facts]))
    own = [atom for atom in limits_in(atoms(goal)) if atom.variables <= free]
    if not own:
        return []
    known = [atom for atom in limits_in(atoms(*facts)) if atom.variables <= free]
    pending, laws = [*own, *known], {}
    while pending:
        if (atom := pending.pop()) not in laws:
            laws[atom] = both(*_laws(atom, domains, names))
            pending += limits_in(atoms(laws[atom]))
    marks = marks_of([goal, *facts])
    marks += [x.term for x in sorted(free_variables(goal))]
    ways = dict.fromkeys(map(Approach.of, own))
    near = (_at_close_points(way, list(laws), goal, marks, names) for way in ways)
    return [*laws.values(), *near]


def _laws(atom: Atom, domains: Domains, names: Names) -> Iterator[Formula]:
    """A continuous function of what converges, converges; and so does a quotient of slopes."""
    way = Approach.of(atom)
    x = names.fresh("x", way.integer)
    body = integrand_at(atom, x.term)

    def tends(guard: Formula, value: Term) -> Formula:
        return implies(guard, both(exists(atom), compare(atom.term, "=", value)))

    if way.point is not None:
        at, inside = {x: way.point}, stays(body, x, way.side, domains)
        smooth = both(regular(body, x, "continuous"), inside)
        yield tends(substitute(smooth, at), body.substitute(at))
        for inverse in (a for a in body.factors if a.head == _INVERSE):
            top, bottom = body.cofactor(inverse), inverse.args[0]
            if top * inverse.term == body and x in bottom.variables:
                rise, run = derivative(top, x), derivative(bottom, x)
                zeros = (both(sign(u, "="), regular(u, x, "differentiable")) for u in (top, bottom))
                guard = both(*zeros, sign(run, "!="), inside)
                yield tends(substitute(guard, at), (rise * builtin("inverse", run)).substitute(at))
    elif body.atom is not None and body.atom.head == _INVERSE and body.atom.args[0].slope(x):
        yield tends(TRUE, ZERO)
    if body.atom and body.atom.head.kind == "integral" and (plain := closed_form(body.atom)):
        value, found = way.limit(plain, x)
        yield tends(found, value)
    groups = separate(body, x)
    if (whole := body.atom) is None:
        parts = {a: way.limit(a.term, x) for a in body.factors if x in a.variables}
        values = {a: value for a, (value, _) in parts.items()}
        yield tends(both(*(found for _, found in parts.values())), body.with_factors(values))
        terms = [(outer, *way.limit(inner, x)) for inner, outer in groups.items()]
        value = total(outer * value for outer, value, _ in terms)
        yield tends(both(*(found for *_, found in terms)), value)
    elif whole.args and all(arg.atom != x or way.point is not None for arg in whole.args):
        moving = {names.fresh("u"): arg for arg in whole.args if x in arg.variables}
        stand_ins = iter(moving)
        outer = apply(
            whole.head, *(next(stand_ins).term if x in u.variables else u for u in whole.args)
        )
        ends = {u: way.limit(arg, x) for u, arg in moving.items()}
        at = {u: value for u, (value, _) in ends.items()}
        clear = (stays_on_both_sides(outer, u, domains) for u in moving)
        smooth = both(jointly_regular(outer, list(moving), "continuous"), *clear)
        guard = both(*(found for _, found in ends.values()), substitute(smooth, at))
        yield tends(guard, outer.substitute(at))


def _at_close_points(
    way: Approach, found: list[Atom], goal: Formula, marks: list[Term], names: Names
) -> Formula:
    """The definition of a limit, at points so close that the errors cannot make up the goal's gap.

    If the goal is that a limit exists, the points are two that break Cauchy's criterion.
    """
    wanted, error = awaited(goal), names.fresh("error").term
    last = goal.parts[-1] if isinstance(goal, Junction) and goal.parts else goal
    cauchy = wanted is not None and Approach.of(wanted) == way
    points = [names.fresh("x", way.integer).term for _ in range(1 + cauchy)]
    large = error.scaled(_MARGIN)
    parts = [sign(error, ">"), compare(large, "<", ONE), *(way.close(z, marks) for z in points)]
    found = [atom for atom in found if Approach.of(atom) == way]
    # What rises in step with a far point is far too, as n + 1 is.
    shifted = [
        u
        for atom, z in pairs(found if way.point is None else (), points)
        for inner in integrand_at(atom, z).atoms
        for u in inner.args
        if z.atom and (u.slope(z.atom) or 0) > 0 and u.is_integer >= way.integer
    ]
    for atom, z in pairs(found, dict.fromkeys([*points, *shifted])):
        miss = integrand_at(atom, z) - atom.term
        parts.append(
            implies(exists(atom), both(compare(miss, "<", error), compare(-miss, "<", error)))
        )
    if wanted is not None and cauchy:
        first, second = (integrand_at(wanted, z) for z in points)
        parts.append(either(goal, compare(first - second, ">", large)))
    elif isinstance(last, Sign):
        gap = last.term
        parts.append(either(sign(gap, "="), compare(gap, ">", large), compare(-gap, ">", large)))
    if way.point is not None:
        parts += [compare((z - way.point).scaled(way.side), "<", error) for z in points]
    return both(*parts)
