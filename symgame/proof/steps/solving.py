"""Asking Z3 whether formulas can all hold.

A proof asks many small questions with integers and arbitrary functions, so they go straight to
Z3's core as text. The limit on each is a count of Z3's own steps, which does not depend on the
load of the machine. What that leaves open goes to the complete procedure in `symgame.proof.smt`.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from symgame.proof.steps.logic import Formula, Junction, Sign, atoms, has_quantifier, signs
from symgame.proof.steps.terms import Atom, Term

_STEPS = 120_000
_MOST_MILLISECONDS = 10_000
_local = threading.local()


@dataclass(frozen=True)
class Outcome:
    """With ``sat``, ``value`` gives the text of a term's value in the solution found."""

    status: Literal["sat", "unsat", "unknown"]
    value: Callable[[Term], str] | None = None


def satisfiable(formulas: Sequence[Formula], effort: float = 1, products: bool = True) -> Outcome:
    """Without ``products``, Z3 does not reason about them: it is quick, and may not decide."""
    import z3

    if not hasattr(_local, "context"):
        _local.context = z3.Context()
    context = _local.context
    found = atoms(*formulas)
    solver = z3.SimpleSolver(ctx=context)
    solver.set("ctrl_c", False, "rlimit", int(_STEPS * effort), "timeout", _MOST_MILLISECONDS)
    solver.set("arith.nl", products)
    # Z3 is slow on integers inside real functions. They are reals here, told that no comparison
    # of integers is won or lost by less than 1.
    ground = [formula for formula in formulas if not has_quantifier(formula)]
    whole = dict.fromkeys(s.term.text for f in ground for s in signs(f) if s.term.is_integer)
    gaps = (f"(or (<= {t} (- 1.0)) (= {t} 0.0) (>= {t} 1.0))" for t in whole)
    claims = "".join(f"(assert {text})" for text in (*map(_text, formulas), *gaps))
    solver.from_string(_declarations(found) + claims)
    status = str(solver.check())
    if status != "sat":
        return Outcome("unsat" if status == "unsat" else "unknown")

    def value(term: Term) -> str:
        script = f"{_declarations(dict.fromkeys(term.atoms()))}(assert (= {term.text} 0.0))"
        side = z3.parse_smt2_string(script, ctx=context)[0].arg(0)
        return _number(model.eval(side, model_completion=True))

    model = solver.model()
    integers = [z3.Real(atom.text, context) for atom in found if atom.head.integer]
    if any("/" in str(model.eval(k, model_completion=True).sexpr()) for k in integers):
        solver.add(*map(z3.IsInt, integers))
        status = str(solver.check())
        if status != "sat":
            return Outcome("unsat" if status == "unsat" else "unknown")
        model = solver.model()
    return Outcome("sat", value)


def _number(value: Any) -> str:
    import z3

    if z3.is_rational_value(value) and len(value.as_string()) < 16:
        return str(value.as_string())
    return "about " + str(value.as_decimal(8)).rstrip("?")


def _declarations(found: dict[Atom, None]) -> str:
    arities = {atom.head.symbol: len(atom.args) for atom in found}
    return "".join(f"(declare-fun {name} ({' Real' * k}) Real)" for name, k in arities.items())


def _text(formula: Formula) -> str:
    if isinstance(formula, Sign):
        return f"({formula.relation.replace('!=', 'distinct')} {formula.term.text} 0.0)"
    if isinstance(formula, Junction):
        parts = " ".join(map(_text, formula.parts))
        return f"(and true {parts})" if formula.every else f"(or false {parts})"
    body, word = _text(formula.body), "forall" if formula.every else "exists"
    for x in reversed(formula.bound):
        if x.head.integer:
            body = f"({word} ((i.{x.text} Int)) (let (({x.text} (to_real i.{x.text}))) {body}))"
        else:
            body = f"({word} (({x.text} Real)) {body})"
    return body
