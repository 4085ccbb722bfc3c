"""Handing a step to SymPy-based deciders: `prove` for log, exp and the like, `smt` for the rest."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.decimals import formed
from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Junction,
    Names,
    Sign,
    atoms,
    both,
    conjuncts,
    either,
    has_quantifier,
    sign,
    signs,
)
from symgame.proof.arguments.opaque import doubt
from symgame.proof.arguments.solving import refuted_at_once
from symgame.proof.arguments.term_text import term_text
from symgame.proof.arguments.terms import ONE, Atom, Term
from symgame.proof.wording import shown

_STEPS = 50_000
_ALGEBRAIC = ("inverse", "abs", "positive", "factorial", "fraction")
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le}


def is_transcendental(*formulas: Formula) -> bool:
    return any(a.head.kind == "builtin" and a.head.name not in _ALGEBRAIC for a in atoms(*formulas))


class Export:
    """Terms in SymPy. What SymPy is not to look into becomes a symbol, or an unknown function."""

    def __init__(self, total: bool) -> None:
        # With `total`, a term need not have a value, so even known functions stay opaque.
        self.total = total
        self.symbols: dict[Atom, sp.Symbol] = {}

    def formula(self, formula: Formula) -> Any:
        if isinstance(formula, Junction):
            parts = map(self.formula, formula.parts)
            return (sp.And if formula.every else sp.Or)(*parts)
        assert isinstance(formula, Sign)
        term, relation = formula.term, formula.relation
        if relation == "<" and term.is_integer:
            term, relation = term + ONE, "<="
        left = Term({m: c for m, c in term.parts.items() if c > 0})
        return self.relation(self.term(left), relation, self.term(left - term))

    @staticmethod
    def relation(left: sp.Expr, relation: str, right: sp.Expr) -> Any:
        return _RELATIONS[relation](left, right, evaluate=False)

    def term(self, term: Term) -> sp.Expr:
        return sp.Add(*(sp.Mul(sp.Rational(c), *map(self.atom, m)) for m, c in term.parts.items()))

    def atom(self, atom: Atom) -> sp.Expr:
        name = atom.head.name if atom.head.kind == "builtin" else ""
        if name == "positive":
            return sp.Piecewise((1, sp.Gt(self.term(atom.args[0]), 0, evaluate=False)), (0, True))
        if self.total and atom.args:
            return sp.Function(atom.head.symbol)(*map(self.term, atom.args))
        if name == "fraction":
            return self.term(atom.args[0]) - sp.floor(self.term(atom.args[0]))
        if name == "pi":
            return sp.pi
        if name and name != "factorial" and not _may_have_negative_base(atom):
            args = list(map(self.term, atom.args))
            if name == "inverse":
                return 1 / args[0]
            return formed({"power": sp.Pow, "abs": sp.Abs}.get(name) or getattr(sp, name), *args)
        return self.symbols.setdefault(atom, sp.Symbol(f"u_{len(self.symbols)}", real=True))


def _may_have_negative_base(atom: Atom) -> bool:
    """`prove` takes x^n, for a real n, to say that x is not negative."""
    is_power = atom.head.name == "power"
    varies = is_power and atom.args[1].is_integer and atom.args[1].constant is None
    return varies and (atom.args[0].constant or 0) <= 0


def completely(formulas: Sequence[Formula]) -> str:
    """``sat``, ``unsat`` or ``unknown``, by Z3's complete procedure for real arithmetic."""
    from symgame.proof.kernel.oracles.smt import satisfy

    export = Export(total=True)
    kept = [export.formula(f) for f in formulas if not has_quantifier(f)]
    status = satisfy(kept).status
    return "unknown" if status == "sat" and len(kept) < len(formulas) else status


def by_prover(goal: Formula | None, facts: Sequence[Formula], names: Names) -> Finding | None:
    """Ask `prove`, if a known function is involved. With no goal, ask for a contradiction."""
    given, left_out = usable_facts(goal, facts)
    everything = given if goal is None else [goal, *given]
    if not is_transcendental(*everything) or any(map(has_quantifier, everything)):
        return None
    export = Export(total=False)
    claim = sp.Lt(1, 0, evaluate=False) if goal is None else export.formula(goal)
    return asked(claim, given, left_out, export, facts, names)


def usable_facts(
    goal: Formula | None, facts: Sequence[Formula]
) -> tuple[list[Formula], list[Formula]]:
    """The facts to pass on, and the other plain ones.

    `prove` takes a hypothesis to say that its terms have values, so only single comparisons are
    passed on, and only those in which that is so.
    """
    parts = dict.fromkeys(part for fact in facts for part in conjuncts(fact))
    usable: list[Formula] = [
        p for p in parts if isinstance(p, Sign) and p.term.factors[0].head.kind != "predicate"
    ]
    given = usable if goal is None else _connected(goal, usable)
    switched = any(a.head.symbol == "b.positive" for a in atoms(goal or TRUE, *usable))
    given = [
        fact
        for fact in given
        if all(refuted_at_once([case, *usable]) for case in _doubts(fact, switched))
    ]
    return given, [p for p in parts if p not in given and not has_quantifier(p)]


def asked(
    claim: Any,
    given: Sequence[Formula],
    left_out: Sequence[Formula],
    export: Export,
    facts: Sequence[Formula],
    names: Names,
    calculus: bool = False,
) -> Finding | None:
    from symgame.proof.engine import decide

    hypotheses = [export.formula(f) for f in given]
    try:
        verdict = decide(claim, hypotheses, steps=_STEPS, antiderivatives=[] if calculus else None)
    except InputError:  # A term has no value anywhere.
        return None
    if verdict.status in ("proved", "contradictory"):
        return Finding()
    values = verdict.counterexample or {}
    point = {atom: values[u.name] for atom, u in export.symbols.items() if u.name in values}
    if verdict.status != "refuted" or any(
        a.head.integer and not x.is_integer for a, x in point.items()
    ):
        return Finding("unknown", "neither a proof nor a counterexample was found")
    hidden = [Sign(atom.term, "=") for atom in export.symbols]
    if reason := doubt(TRUE, hidden, facts, names):
        return Finding("unknown", reason)
    # The point need not meet a fact that was not passed on.
    if any(atom in export.symbols for atom in atoms(*left_out)):
        return Finding("unknown", "neither a proof nor a counterexample was found")
    where = ", ".join(
        f"{term_text(atom.term, names)} = {shown(x)}" for atom, x in sorted(point.items())
    )
    return Finding("rejected", f"the facts used allow {where}" if where else "it is false")


def _doubts(fact: Formula, switched: bool) -> Iterator[Formula]:
    """Cases in which a fact may hold although `prove` gives one of its terms no value.

    They are 0^0, and, where an indicator may switch a branch off, any term of that branch.
    """
    for atom in atoms(fact):
        if atom.head.symbol == "b.power" and not _may_have_negative_base(atom):
            base, exponent = atom.args
            if switched:
                yield either(sign(base, "<"), both(sign(base, "="), sign(exponent, "<=")))
            else:
                yield both(sign(base, "="), sign(exponent, "="))
        elif switched and atom.head.symbol in ("b.log", "b.inverse"):
            yield sign(atom.args[0], "<=" if atom.head.name == "log" else "=")


def _connected(goal: Formula, facts: list[Formula]) -> list[Formula]:
    """The facts that bear on the goal, directly or through one another."""

    def unknowns(formula: Formula) -> set[Atom]:
        found: set[Atom] = set()
        stack = [part.term for part in signs(formula)]
        while stack:
            for atom in stack.pop().factors:
                if atom.head.kind == "builtin":
                    stack += atom.args
                else:
                    found.add(atom)
                    stack += atom.args if atom.head.template else ()
        return found

    reached, chosen = unknowns(goal), set()
    if not reached:
        return facts if not atoms(goal) else []
    while more := [f for f in facts if f not in chosen and not reached.isdisjoint(unknowns(f))]:
        chosen.update(more)
        reached.update(*map(unknowns, more))
    return [fact for fact in facts if fact in chosen]
