"""Asking Z3 whether formulas can all hold.

A proof asks many small questions with integers and arbitrary functions, so they go straight to
Z3's core as text.
What that leaves open goes to the complete procedure in `oracles.smt`.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from symgame.proof.arguments.logic import Formula, Junction, Sign, atoms, has_quantifier, signs
from symgame.proof.arguments.terms import Atom, Term
from symgame.proof.kernel.oracles.z3_runner import Runner, Status

_STEPS = 120_000
_MOST_QUANTIFIER_ROUNDS = 30
_QUICK_STEPS = 10_000
# Only a loop that Z3 fails to count runs this long.
_BACKSTOP_SECONDS = 20
# A context slows down as it fills with old terms.
_MOST_USES = 150
_TIMES = "(define-fun times ((a Real) (b Real)) Real (* a b))"
_local = threading.local()


@dataclass(frozen=True)
class Outcome:
    """With ``sat``, ``value`` gives the text of a term's value in the solution found."""

    status: Status
    value: Callable[[Term], str] | None = None


class _Session:
    """One thread's Z3 context and a solver kept ready, since making one costs more than a check."""

    def __init__(self) -> None:
        self.linear = Runner(_QUICK_STEPS, _BACKSTOP_SECONDS)
        self.linear.solver.from_string("(declare-fun times (Real Real) Real)")
        self.declared: set[str] = set()
        self.uses = 0

    def refutes(self, declarations: list[str], claim: str, steps: int = _QUICK_STEPS) -> bool:
        """Whether linear arithmetic alone shows quickly that the claim cannot hold."""
        new = [line for line in declarations if line not in self.declared]
        # If this call is interrupted, the count retires the session.
        uses, self.uses = self.uses, _MOST_USES + 1
        self.declared.update(new)
        self.linear.allow(steps)
        self.linear.solver.push()
        self.linear.solver.from_string("".join(new) + claim)
        refuted = self.linear.check(brief=True) == "unsat"
        self.linear.solver.pop()
        self.uses = uses + 1
        return refuted


def _session() -> _Session:
    if not hasattr(_local, "session") or _local.session.uses > _MOST_USES:
        _local.session = _Session()
    session: _Session = _local.session
    return session


def refuted_at_once(formulas: Sequence[Formula]) -> bool:
    """Whether linear arithmetic shows with next to no work that the formulas cannot all hold."""
    claim = f"(assert (and true {' '.join(map(_text, formulas))}))"
    quantified = any(map(has_quantifier, formulas))
    return not quantified and _session().refutes(_declarations(atoms(*formulas)), claim)


def satisfiable(formulas: Sequence[Formula], effort: float = 1, products: bool = True) -> Outcome:
    """Without ``products``, Z3 takes them as unknowns: it is quick, and never says ``sat``."""
    import z3

    session = _session()
    context, found = session.linear.context, atoms(*formulas)
    # Z3 is slow on integers inside real functions. They are reals here, told that no comparison
    # of integers is won or lost by less than 1.
    ground = [formula for formula in formulas if not has_quantifier(formula)]
    whole = dict.fromkeys(s.term.text for f in ground for s in signs(f) if s.term.is_integer)
    gaps = (f"(or (<= {t} (- 1.0)) (= {t} 0.0) (>= {t} 1.0))" for t in whole)
    claim = f"(assert (and true {' '.join([*map(_text, formulas), *gaps])}))"
    if len(ground) == len(formulas):
        steps = _QUICK_STEPS if products else int(_STEPS * effort)
        units = "" if products else _units(formulas)
        if session.refutes(_declarations(found), claim + units, steps):
            return Outcome("unsat")
    if not products:
        return Outcome("unknown")
    runner = Runner(int(_STEPS * effort), _BACKSTOP_SECONDS, context=context)
    solver = runner.solver
    # Z3 hardly counts its work on Horner forms, which can take seconds and seldom decides.
    solver.set("arith.nl.horner", False)
    if len(ground) < len(formulas):
        # Under quantifiers, Z3's default arithmetic has loops that it does not count.
        solver.set("arith.solver", 2, "mbqi.max_iterations", _MOST_QUANTIFIER_ROUNDS)
    solver.from_string(_TIMES + "".join(_declarations(found)) + claim)
    status = runner.check(brief=True)
    if status == "unknown" and _refuted_over_the_reals(formulas, context, int(_STEPS * effort)):
        return Outcome("unsat")
    if status != "sat":
        return Outcome(status)

    def value(term: Term) -> str:
        script = _TIMES + "".join(_declarations(term.atoms)) + f"(assert (= {term.text} 0.0))"
        side = z3.parse_smt2_string(script, ctx=context)[0].arg(0)
        return _number(readable().eval(side, model_completion=True))

    @cache
    def readable() -> Any:
        """A solution in small numbers, if one comes quickly."""
        for x in (z3.Real(atom, context) for atom in found if atom.head.kind == "variable"):
            solver.add(x >= -5, x <= 5)
        solver.add(*map(z3.IsInt, integers))
        runner.allow(_QUICK_STEPS * 2)
        return solver.model() if runner.check(brief=True) == "sat" else model

    model = solver.model()
    integers = [z3.Real(atom, context) for atom in found if atom.head.integer]
    if any("/" in str(model.eval(k, model_completion=True).sexpr()) for k in integers):
        solver.add(*map(z3.IsInt, integers))
        status = runner.check(brief=True)
        if status != "sat":
            return Outcome(status)
        model = solver.model()
    return Outcome("sat", value)


def _refuted_over_the_reals(formulas: Sequence[Formula], context: Any, steps: int) -> bool:
    """Whether those about real variables alone cannot hold. For them Z3 decides quantifiers too."""
    plain = [f for f in formulas if not any(a.args or a.head.integer for a in atoms(f))]
    if not any(map(has_quantifier, plain)):
        return False
    runner = Runner(steps, _BACKSTOP_SECONDS, "nlqsat", context)
    claims = "".join(f"(assert {_text(formula)})" for formula in plain)
    runner.solver.from_string(_TIMES + "".join(_declarations(atoms(*plain))) + claims)
    return runner.check(brief=True) == "unsat"


def _units(formulas: Sequence[Formula]) -> str:
    """What each product is when a factor is 0 or 1."""
    monomials = dict.fromkeys(m for f in formulas for s in signs(f) for m in s.term.parts)
    facts: dict[str, None] = {}
    for monomial in monomials:
        rest: str = monomial[-1] if monomial else ""
        for atom in monomial[-2::-1] if all(a.head.name != "positive" for a in monomial) else ():
            whole = f"(times {atom} {rest})"
            for a, b in (atom, rest), (rest, atom):
                facts[f"(=> (= {a} 0.0) (= {whole} 0.0)) (=> (= {a} 1.0) (= {whole} {b}))"] = None
            rest = whole
    return f"(assert (and true {' '.join(facts)}))"


def _number(value: Any) -> str:
    import z3

    if z3.is_rational_value(value) and len(value.as_string()) < 16:
        return str(value.as_string())
    return "about " + str(value.as_decimal(8)).rstrip("?")


def _declarations(found: dict[Atom, None]) -> list[str]:
    arities = {atom.head.symbol: len(atom.args) for atom in found}
    return [f"(declare-fun {name} ({' Real' * k}) Real)" for name, k in arities.items()]


@lru_cache(maxsize=8192)
def _text(formula: Formula) -> str:
    if isinstance(formula, Sign):
        return f"({formula.relation.replace('!=', 'distinct')} {formula.term.text} 0.0)"
    if isinstance(formula, Junction):
        parts = " ".join(map(_text, formula.parts))
        return f"(and true {parts})" if formula.every else f"(or false {parts})"
    body, word = _text(formula.body), "forall" if formula.every else "exists"
    for x in reversed(formula.bound):
        if x.head.integer:
            body = f"({word} ((i.{x} Int)) (let (({x} (to_real i.{x}))) {body}))"
        else:
            body = f"({word} (({x} Real)) {body})"
    return body
