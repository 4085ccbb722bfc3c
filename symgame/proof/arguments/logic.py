"""Formulas over terms, with negation pushed down to the comparisons."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from symgame.notation.statements import OPPOSITE
from symgame.proof.arguments.terms import Atom, Head, Substitution, Term, apply, variable
from symgame.runtime.effort import remembered_property


@dataclass(frozen=True)
class Sign:
    """``term relation 0``, where the relation is ``=``, ``!=``, ``<`` or ``<=``."""

    term: Term
    relation: str

    def __hash__(self) -> int:
        return hash(self.term.text)


@dataclass(frozen=True)
class Junction:
    every: bool
    parts: tuple["Formula", ...]

    def __hash__(self) -> int:
        return self._hash

    @remembered_property
    def quantified(self) -> bool:
        return any(map(has_quantifier, self.parts))

    @remembered_property
    def _hash(self) -> int:
        return hash(self.parts)

    @remembered_property
    def atoms(self) -> dict[Atom, None]:
        return atoms(*self.parts)

    @remembered_property
    def variables(self) -> frozenset[Atom]:
        return frozenset().union(*map(free_variables, self.parts))


@dataclass(frozen=True)
class Quantified:
    every: bool
    bound: tuple[Atom, ...]
    body: "Formula"

    def __hash__(self) -> int:
        return hash(self.body)

    @remembered_property
    def atoms(self) -> dict[Atom, None]:
        return atoms(self.body)

    @remembered_property
    def variables(self) -> frozenset[Atom]:
        return free_variables(self.body) - set(self.bound)


Formula: TypeAlias = Sign | Junction | Quantified
TRUE, FALSE = Junction(True, ()), Junction(False, ())


class Names:
    """A supply of variables that nothing else mentions; and each function's ``parameters``."""

    def __init__(self, count: int = 0) -> None:
        self.count = count
        self.parameters: dict[str, tuple[str, ...]] = {}

    def fresh(self, name: str, integer: bool = False) -> Atom:
        self.count += 1
        return variable(f"{name}#{self.count}", integer)

    def like(self, x: Atom) -> Atom:
        return self.fresh(x.head.label, x.head.integer)


def sign(term: Term, relation: str) -> Formula:
    if relation in (">", ">="):
        term, relation = -term, relation.replace(">", "<")
    if (value := term.constant) is None:
        return Sign(term, relation)
    holds = {"=": value == 0, "!=": value != 0, "<": value < 0, "<=": value <= 0}[relation]
    return TRUE if holds else FALSE


def compare(left: Term, relation: str, right: Term) -> Formula:
    return sign(left - right, relation)


def between(x: Term, a: Term, b: Term, relation: str = "<=") -> Formula:
    """Whichever of the ends is the lower."""
    ways = (both(compare(p, relation, x), compare(x, relation, q)) for p, q in [(a, b), (b, a)])
    width = (b - a).constant
    return either(*ways) if width is None else list(ways)[width < 0]


def predicate(name: str, *args: Term) -> Formula:
    """An opaque property, encoded as a function that is negative where the property holds."""
    return Sign(apply(Head("predicate", name), *args), "<")


def join(every: bool, parts: Iterable[Formula]) -> Formula:
    kept: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, Junction) and part.every == every:
            kept.update(dict.fromkeys(part.parts))
        elif isinstance(part, Junction) and not part.parts:
            return part
        else:
            kept[part] = None
    return next(iter(kept)) if len(kept) == 1 else Junction(every, tuple(kept))


def both(*parts: Formula) -> Formula:
    return join(True, parts)


def either(*parts: Formula) -> Formula:
    return join(False, parts)


def implies(guard: Formula, then: Formula) -> Formula:
    return either(negate(guard), then)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.every else (formula,)


def quantify(every: bool, bound: Sequence[Atom], body: Formula) -> Formula:
    """Bind variables, merging with a like quantifier that only a guard stands before."""
    if not every and isinstance(body, Junction) and not body.every and body.parts:
        return either(*(quantify(False, bound, part) for part in body.parts))
    guarded = isinstance(body, Junction) and body.every != every and body.parts
    *guards, last = body.parts if guarded and isinstance(body, Junction) else (body,)
    if isinstance(last, Quantified) and last.every == every:
        bound, body = [*bound, *last.bound], join(not every, [*guards, last.body])
    used = free_variables(body)
    bound = [x for x in bound if x in used]
    return Quantified(every, tuple(bound), body) if bound else body


def negate(formula: Formula) -> Formula:
    match formula:
        case Sign():
            return sign(formula.term, OPPOSITE[formula.relation])
        case Junction():
            return Junction(not formula.every, tuple(map(negate, formula.parts)))
        case Quantified():
            return Quantified(not formula.every, formula.bound, negate(formula.body))


def substitute(formula: Formula, values: Substitution) -> Formula:
    """Replace free variables. Binders come from `Names`, so none is captured."""
    if free_variables(formula).isdisjoint(values):
        return formula
    match formula:
        case Sign():
            return sign(formula.term.substitute(values), formula.relation)
        case Junction():
            return join(formula.every, (substitute(part, values) for part in formula.parts))
        case Quantified():
            outer = {x: value for x, value in values.items() if x not in formula.bound}
            return Quantified(formula.every, formula.bound, substitute(formula.body, outer))


def signs(formula: Formula) -> Iterator[Sign]:
    match formula:
        case Sign():
            yield formula
        case Junction():
            for part in formula.parts:
                yield from signs(part)
        case Quantified():
            yield from signs(formula.body)


def atoms(*formulas: Formula) -> dict[Atom, None]:
    """Every atom, in the order met."""
    found: dict[Atom, None] = {}
    for formula in formulas:
        found.update(formula.term.atoms if isinstance(formula, Sign) else formula.atoms)
    return found


def free_variables(formula: Formula) -> frozenset[Atom]:
    return formula.term.variables if isinstance(formula, Sign) else formula.variables


def has_quantifier(formula: Formula) -> bool:
    return formula.quantified if isinstance(formula, Junction) else isinstance(formula, Quantified)


def canonical(formula: Formula, depth: int = 0) -> Formula:
    """The same for any two formulas that differ only in the names that they bind."""
    match formula:
        case Sign():
            return formula
        case Junction():
            return Junction(formula.every, tuple(canonical(p, depth) for p in formula.parts))
        case Quantified():
            new = {
                x: variable(f"#b{i}", x.head.integer) for i, x in enumerate(formula.bound, depth)
            }
            body = substitute(formula.body, {x: y.term for x, y in new.items()})
            return Quantified(formula.every, tuple(new.values()), canonical(body, depth + len(new)))


def mentioned(formula: Formula) -> set[str]:
    """The names of the free variables and the functions in a formula."""
    found = {x.head.name for x in free_variables(formula)}
    stack = list(atoms(formula))
    while stack:
        head = stack.pop().head
        if head.kind in ("function", "predicate"):
            found.add(head.name.split(" ")[-1].partition("'")[0])
        if head.template is not None:
            stack += head.template.atoms
            found.update([head.measure.name] if head.measure else [])
    return found
