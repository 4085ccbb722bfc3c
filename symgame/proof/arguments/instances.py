"""From quantified facts to the instances of them that speak of the terms in hand."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from symgame.proof.arguments.logic import (
    Formula,
    Junction,
    Names,
    Quantified,
    Sign,
    atoms,
    conjuncts,
    free_variables,
    has_quantifier,
    implies,
    join,
    predicate,
    signs,
    substitute,
)
from symgame.proof.arguments.terms import ZERO, Atom, Number, Term

_LEVELS = ("differentiable ", "continuous ", "integrable ", "measurable ")
_MOST_PER_ROUND = 48
_MOST_CANDIDATES = 400
_MOST_FORMULAS = 1500


@dataclass
class _Clause:
    """A universal formula that holds whenever ``switch`` does."""

    switch: Formula
    formula: Quantified
    top: bool
    background: bool
    patterns: list[Atom]
    done: set[tuple[Term, ...]] = field(default_factory=set)
    # How many ground atoms there were when it was last matched.
    matched: int = -1


class Instances:
    """Formulas without quantifiers that can all hold if the formulas added can."""

    def __init__(self, names: Names, denial: Formula) -> None:
        self.names = names
        self.formulas: dict[Formula, None] = {}
        self.atoms: dict[Atom, None] = {}
        self.clauses: list[_Clause] = []
        self._by_head: dict[str, list[Atom]] = {}
        self._waiting: list[tuple[Formula, frozenset[str]]] = []
        self.add(denial)
        # The atoms of the claim itself.
        self.focus = list(self.atoms)

    def add(self, formula: Formula, background: bool = False) -> None:
        for part in conjuncts(formula):
            ground = self._ground(part, background, top=True)
            if ground not in self.formulas:
                self.formulas[ground] = None
                self.note(atoms(ground))

    def note(self, found: Iterable[Atom]) -> None:
        for atom in found:
            if atom not in self.atoms:
                self.atoms[atom] = None
                self._by_head.setdefault(_family(atom), []).append(atom)

    def keep(self, formula: Formula) -> None:
        """Add a background fact. One about particular values waits until its function is met."""
        for part in conjuncts(formula):
            heads = _families(part)
            if heads and not isinstance(part, Quantified):
                self._waiting.append((part, heads))
            else:
                self.add(part, background=True)

    def extend(self, background: bool, closest: bool = False) -> None:
        """One round of instances, of the background facts or of the others.

        With ``closest``, only the instances of each fact that bring in the fewest new terms.
        """
        if background:
            known = self._by_head.keys()
            met = [formula for formula, heads in self._waiting if not known.isdisjoint(heads)]
            self._waiting = [item for item in self._waiting if known.isdisjoint(item[1])]
            for formula in met:
                self.add(formula, background=True)
        fresh = [(c, self._matches(c, closest)) for c in self.clauses if c.background == background]
        for clause, matches in fresh:
            for values in matches[: max(0, _MOST_FORMULAS - len(self.formulas))]:
                clause.done.add(values)
                instance = _instance(clause.formula, values)
                self.add(instance if clause.top else implies(clause.switch, instance), background)

    def arithmetic(self) -> list[Formula]:
        """The universal formulas with no function to match on, for Z3 to take as they are."""
        return [implies(c.switch, c.formula) for c in self.clauses if not c.patterns]

    def _ground(self, formula: Formula, background: bool, top: bool = False) -> Formula:
        """Name a witness for each existential, and put a switch for each universal."""
        if isinstance(formula, Sign) or not has_quantifier(formula):
            return formula
        if isinstance(formula, Junction):
            return join(formula.every, (self._ground(p, background) for p in formula.parts))
        if not formula.every:
            witnesses = {x: self.names.like(x).term for x in formula.bound}
            return self._ground(substitute(formula.body, witnesses), background)
        switch = join(True, ()) if top else predicate(self.names.fresh("switch").head.name)
        patterns = _patterns(formula)
        self.clauses.append(_Clause(switch, formula, top, background, patterns))
        if not background:
            self.note(a for a in formula.atoms if a.args and a.variables <= formula.variables)
        return switch

    def _matches(self, clause: _Clause, closest: bool) -> list[tuple[Term, ...]]:
        bound = clause.formula.bound
        count = sum(len(self._by_head.get(_family(p), ())) for p in clause.patterns)
        if count == clause.matched or (clause.background and clause.patterns and not count):
            return []
        states: dict[tuple[Term | None, ...], None] = {(None,) * len(bound): None}
        complete: dict[tuple[Term, ...], None] = {}
        while states:
            following: dict[tuple[Term | None, ...], None] = {}
            for state in list(states)[:_MOST_CANDIDATES]:
                known = {x: t for x, t in zip(bound, state, strict=True) if t is not None}
                for more in self._extensions(clause, known):
                    if len(more) < len(bound):
                        following[tuple(map(more.get, bound))] = None
                    else:
                        complete[tuple(more[x] for x in bound)] = None
            states = following
        found = [values for values in complete if values not in clause.done][:_MOST_CANDIDATES]
        if closest:
            novelty = {values: self._novelty(clause, values) for values in found}
            found = [values for values in found if novelty[values] == min(novelty.values())]
        elif len(found) > _MOST_PER_ROUND:
            found.sort(key=lambda values: self._novelty(clause, values))
        else:
            clause.matched = count
        return found[:_MOST_PER_ROUND]

    def _novelty(self, clause: _Clause, values: Sequence[Term]) -> int:
        at = dict(zip(clause.formula.bound, values, strict=True))
        return sum(p.substitute(at).atom not in self.atoms for p in clause.patterns)

    def _extensions(self, clause: _Clause, known: dict[Atom, Term]) -> Iterator[dict[Atom, Term]]:
        """Values for one or more of the variables left, beginning with the first that has any."""
        left = [x for x in clause.formula.bound if x not in known]
        for x in left:
            found = [
                more
                for pattern in clause.patterns
                if x in pattern.variables
                for atom in self._by_head.get(_family(pattern), ())
                if x in (more := _solved(pattern.args, atom.args, known, left))
            ]
            if not clause.background:
                found += ({**known, x: value} for value in self._guesses(clause, x, known, left))
            if found:
                yield from found
                return

    def _guesses(
        self, clause: _Clause, x: Atom, known: dict[Atom, Term], left: list[Atom]
    ) -> Iterator[Term]:
        """Each variable of the claim, any value that x is said to equal, and a range's middle."""
        unmatched = all(x not in pattern.variables for pattern in clause.patterns)
        for y in (atom for atom in self.focus if atom.head.kind == "variable"):
            if y.head.integer == x.head.integer or (unmatched and y.head.integer):
                yield y.term
        inner = free_variables(clause.formula.body)
        ends = []
        for part in signs(clause.formula.body):
            usable = part.relation == "!=" or unmatched
            if usable and part.term.variables <= inner:
                more = _solved([part.term], [ZERO], known, left)
                if x in more and not any(a.args for a in more[x].factors):
                    ends.append(more[x])
        yield from ends
        if unmatched and ends[1:] and not x.head.integer:
            yield (ends[0] + ends[1]).scaled(Fraction(1, 2))


@lru_cache(maxsize=4096)
def _family(atom: Atom) -> str:
    """What matches what. One kind of smoothness gives another, so all of one function's match."""
    head = atom.head
    return head.name.split(" ")[-1] if head.name.startswith(_LEVELS) else head.symbol


@lru_cache(maxsize=1024)
def _families(formula: Formula) -> frozenset[str]:
    return frozenset(_family(atom) for atom in atoms(formula) if atom.args)


@lru_cache(maxsize=512)
def _patterns(formula: Quantified) -> list[Atom]:
    """The applications in a formula that can tell the values of its variables."""
    free, bound = formula.variables, set(formula.bound)
    found = [atom for atom in atoms(formula.body) if atom.args]
    usable = free | bound
    # An argument that an inner quantifier owns says nothing about this one's variables.
    patterns = [
        Atom(a.head, tuple(arg if arg.variables <= usable else ZERO for arg in a.args))
        for a in found
    ]
    patterns = [a for a in dict.fromkeys(patterns) if a.variables & bound]
    # Matching on 1/x or log(x) finds far too much, so it is a last resort.
    covered = {x for a in patterns if a.head.kind != "builtin" for x in a.variables}
    return [a for a in patterns if a.head.kind != "builtin" or a.variables & bound - covered]


@lru_cache(maxsize=16_384)
def _instance(formula: Quantified, values: tuple[Term, ...]) -> Formula:
    return substitute(formula.body, dict(zip(formula.bound, values, strict=True)))


def _solved(
    patterns: Sequence[Term], targets: Sequence[Term], known: dict[Atom, Term], left: list[Atom]
) -> dict[Atom, Term]:
    """Solve each argument that is linear in one unknown; the others need not agree."""
    values = dict(known)
    for pattern, target in zip(patterns, targets, strict=True):
        unknown = [x for x in left if x in pattern.variables and x not in values]
        if len(unknown) != 1:
            continue
        x = unknown[0]
        if pattern.atom != x:
            if not (slope := pattern.slope(x)):
                continue
            target = _root(slope, pattern.substitute({**values, x: ZERO}), target)
        if target.is_integer or not x.head.integer:
            values[x] = target
    return values


@lru_cache(maxsize=4096)
def _root(slope: Number, offset: Term, target: Term) -> Term:
    """Where a line meets the target."""
    return (target - offset).scaled(slope if slope in (1, -1) else 1 / Fraction(slope))
