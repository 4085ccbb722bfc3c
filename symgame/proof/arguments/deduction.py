"""Deriving one formula from facts: instances of the facts, more each round, and then Z3."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symgame.notation.statements import LEVELS
from symgame.proof.arguments import cited_theorems as theorems
from symgame.proof.arguments import opaque
from symgame.proof.arguments.axioms import builtin_facts, sum_facts
from symgame.proof.arguments.concrete import by_prover, completely, is_transcendental
from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.convergence import is_about_limits, limit_facts, with_neighbourhoods
from symgame.proof.arguments.domain_ends import Domains
from symgame.proof.arguments.instances import Instances
from symgame.proof.arguments.logic import (
    FALSE,
    TRUE,
    Formula,
    Junction,
    Names,
    Sign,
    atoms,
    conjuncts,
    free_variables,
    has_quantifier,
    negate,
    signs,
)
from symgame.proof.arguments.regularity import SMOOTH
from symgame.proof.arguments.solving import Outcome, refuted_at_once, satisfiable
from symgame.proof.arguments.term_text import lacking, term_text
from symgame.proof.arguments.terms import Atom, Term

_ROUNDS = 4
_MOST_VALUES = 10
_MOST_FACTS = 40
_SMALL = 130
_AT_A_POINT = (*LEVELS, "nondecreasing")


@dataclass(frozen=True)
class Search:
    """``cited`` facts bring their terms into play; ``kept`` ones only speak of those in play.

    Limits are reasoned about only if the functions' ``domains`` are given.
    """

    cited: Sequence[Formula]
    kept: Sequence[Formula]
    names: Names
    domains: Domains | None = None

    def derive(
        self,
        goal: Formula,
        sides: Sequence[Term] = (),
        rounds: int = _ROUNDS,
        hints: Sequence[Formula] = (),
    ) -> Finding:
        """If the goal is one comparison, its terms must be known to have values.

        ``hints`` are true formulas to try beside the facts. With fewer rounds than usual the
        search is a quick one, and leaves out the slower deciders.
        """
        if goal == TRUE:
            return Finding()
        if self.domains is not None and is_about_limits(goal):
            facts = [*self.cited, *self.kept]
            goal = with_neighbourhoods(goal, facts)
            laws = limit_facts(goal, facts, self.domains, self.names)
            return Search([*self.cited, *laws], self.kept, self.names).derive(
                goal, (), rounds, hints
            )
        # A step that only puts cited facts together needs none of their instances.
        outright = [part for f in self.cited for part in conjuncts(f) if isinstance(part, Sign)]
        if outright and refuted_at_once([negate(goal), *outright]):
            return Finding()
        attempts = [self._rounds(goal, extra) for extra in self._approaches(goal, hints)]
        evidence: tuple[Outcome, list[Atom], list[Formula]] | None = None
        undecided: list[tuple[list[Formula], list[Atom]]] = []
        plain: list[Formula] = []
        for depth in range(rounds):
            for attempt in attempts if depth < _ROUNDS - 1 else attempts[: 1 + bool(hints)]:
                formulas, shown = next(attempt, ([], []))
                # Once the claim has been seen to fail, a late round gets a brief, linear look.
                late = depth > 1 and evidence is not None
                if not formulas or (late and len(formulas) > _SMALL):
                    continue
                first = not plain and rounds == _ROUNDS
                small = len(formulas) < _SMALL * (2 if first else 1) and not late
                outcome = satisfiable(formulas, 1 if small else 0.4, products=small)
                if outcome.status == "unsat":
                    return Finding()
                if outcome.status == "unknown":
                    undecided.append((formulas, shown))
                elif attempt is attempts[bool(hints)]:
                    evidence = outcome, shown, formulas
                plain = plain or formulas
        if rounds == _ROUNDS:
            concrete = self._concretely(goal, plain)
            if concrete or (
                concrete is not None and (concrete.status == "rejected" or not undecided)
            ):
                return concrete
            for formulas, shown in undecided[:1] if evidence is None else ():
                outcome = satisfiable(formulas, effort=3)
                if outcome.status == "sat":
                    evidence = outcome, shown, formulas
                elif outcome.status == "unsat" or completely(formulas) == "unsat":
                    return Finding()
            if concrete is not None:
                return concrete
        if evidence is None or rounds < _ROUNDS:
            return Finding("unknown", "Z3 found neither a proof nor a counterexample")
        outcome, shown, formulas = evidence
        if doubt := opaque.doubt(goal, formulas, self.cited, self.names):
            missing = _missing(outcome, shown, self.names)
            return Finding("unknown", f"the facts used allow that {missing}" if missing else doubt)
        # Z3 was not asked about a term that cancels between the sides.
        asked = all(
            a in atoms(goal) or a.head.kind == "variable" for side in sides for a in side.atoms
        )
        return Finding("rejected", _describe(outcome, shown, sides if asked else (), self.names))

    def _concretely(self, goal: Formula, instances: list[Formula]) -> Finding | None:
        """Ask `prove`, giving it also the instances of cited facts whose guards hold."""
        if not _is_plain(goal) or not is_transcendental(goal, *self.cited, *self.kept):
            return None
        facts = [*self.cited, *self.kept]
        outright = [part for fact in facts for part in conjuncts(fact) if isinstance(part, Sign)]
        # An instance at a term with no value says nothing, so its terms must be known ones.
        known = atoms(goal, *outright)
        candidates = [
            part
            for formula in instances
            for part in conjuncts(_consequent(formula))
            if isinstance(part, Sign) and part not in outright and _has_value(part, known)
        ]
        premises = [formula for formula in instances if formula != negate(goal)]
        for part in list(dict.fromkeys(candidates))[: _MOST_VALUES * isinstance(goal, Sign)]:
            if satisfiable([*premises, negate(part)], effort=0.2).status == "unsat":
                facts.append(part)
        return by_prover(goal, facts, self.names)

    def contradictory(self) -> bool:
        """Whether the facts were found unable to hold together."""
        facts = [*self.cited, *self.kept]
        formulas, _ = next(Search(facts, (), self.names)._rounds(FALSE, None))
        if len(facts) > _MOST_FACTS:
            return satisfiable(formulas, 0.2, products=False).status == "unsat"
        return (
            satisfiable(formulas, 0.2, products=len(formulas) < _SMALL).status == "unsat"
            or satisfiable([*facts, *builtin_facts(_ground_atoms(facts))], 0.1).status == "unsat"
            or bool(by_prover(None, facts, self.names))
        )

    def clashes(self) -> bool:
        """Whether the cited facts contradict the kept ones, by a quick look at their instances."""
        formulas, _ = next(self._rounds(FALSE, None))
        # A product in a kept fact is multiplied out when that fact's turn comes.
        hard = any(map(_has_product, self.cited)) or any(map(has_quantifier, formulas))
        products = hard and len(formulas) < _SMALL
        return satisfiable(formulas, 0.2, products).status == "unsat"

    def _approaches(
        self, goal: Formula, hints: Sequence[Formula]
    ) -> list[Iterable[Formula] | None]:
        """The hints; the facts alone; the signs of integrals and sums; and their bounds."""
        found: list[Iterable[Formula] | None] = [hints, None] if hints else [None]
        if isinstance(goal, Sign):
            found.append(theorems.signs_of_integrals(goal.term, goal.relation, self.names))
            found.append(theorems.bounds_on_integrals(goal.term, self.names))
        return found

    def _rounds(
        self, goal: Formula, approach: Iterable[Formula] | None
    ) -> Iterator[tuple[list[Formula], list[Atom]]]:
        extra = list(approach or ())
        if approach is not None and not extra:
            return
        pool = Instances(self.names, negate(goal))
        for formula in (*extra, *self.cited, *theorems.cleared(goal)):
            pool.add(formula)
        for formula in self.kept:
            pool.keep(formula)
        size = -1
        while True:
            for formula in list(sum_facts(pool.atoms)) if size < 0 and not extra else ():
                pool.add(formula)
            pool.extend(background=False, closest=size < 0)
            pool.extend(background=True)
            pool.extend(background=True)
            if len(pool.formulas) == size:
                return
            size = len(pool.formulas)
            known = [
                *builtin_facts(pool.atoms),
                *sum_facts(pool.atoms, not extra),
                *pool.arithmetic(),
            ]
            yield [TRUE, *pool.formulas, *known], pool.focus


def _is_plain(goal: Formula) -> bool:
    return all(atom.head.kind != "predicate" for atom in atoms(goal))


def _has_product(formula: Formula) -> bool:
    terms = [part.term for part in signs(formula)]
    terms += [arg for atom in atoms(formula) for arg in atom.args]
    known = any(atom.head.kind in ("builtin", "integral", "sum") for atom in atoms(formula))
    return known or any(len(monomial) > 1 for term in terms for monomial in term.parts)


def _consequent(formula: Formula) -> Formula:
    return formula.parts[-1] if isinstance(formula, Junction) and formula.parts else formula


def _has_value(part: Sign, known: dict[Atom, None]) -> bool:
    """Whether each of its functions is one in hand, or has a value wherever its arguments do."""
    found = list(part.term.atoms)
    partial = (a for a in found if a.head.kind != "builtin" or a.head.name not in (*SMOOTH, "abs"))
    return any(a.head.kind == "function" for a in found) and all(
        a in known or (a.head.kind == "builtin" and all(_is_positive(u) for u in a.args[:1]))
        for a in partial
    )


def _is_positive(term: Term) -> bool:
    return (term.constant or 0) > 0


def _ground_atoms(facts: Sequence[Formula]) -> list[Atom]:
    free = frozenset().union(*map(free_variables, facts))
    return [atom for atom in atoms(*facts) if atom.variables <= free]


def _missing(outcome: Outcome, shown: list[Atom], names: Names) -> str:
    """The properties of functions that the goal speaks of, and that the solution denies."""
    assert outcome.value is not None
    found: dict[tuple[str, tuple[Term, ...], str], Atom] = {}
    held = set()
    for atom in (a for a in shown if a.head.kind == "predicate" and a.args):
        level, *_, function = atom.head.name.split(" ")
        if level in _AT_A_POINT:
            # The lesser properties stand in a condition as alternatives.
            key = function, atom.args, level if level in ("differentiable", "nondecreasing") else ""
            found.setdefault(key, atom)
            if "-" in outcome.value(atom.term):
                held.add(key)
    denied = [atom for key, atom in found.items() if key not in held]
    return " and ".join(lacking(atom, names) for atom in denied[:2])


def _describe(outcome: Outcome, shown: list[Atom], sides: Sequence[Term], names: Names) -> str:
    assert outcome.value is not None
    listed = [a for a in shown if a.head.kind in ("variable", "function")]
    listed.sort(key=lambda atom: (bool(atom.args), len(atom), atom))
    values = [
        f"{term_text(a.term, names)} = {outcome.value(a.term)}" for a in listed[:_MOST_VALUES]
    ]
    where = ", ".join(values) + ", ..." * (len(listed) > _MOST_VALUES)
    text = f"the facts used allow {where}" if where else "the facts used do not exclude its failure"
    if missing := _missing(outcome, shown, names):
        text = f"{text}, where {missing}" if where else f"the facts used allow that {missing}"
    elif sides:
        left, right = map(outcome.value, sides)
        both = f"the left side is {left} and the right {right}"
        text = f"{text}, where {both}" if where else both
    return text
