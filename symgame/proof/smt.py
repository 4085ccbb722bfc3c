"""Deciding real polynomial arithmetic with Z3, over opaque terms.

Quotients, roots, Abs, sign, Min, Max and Piecewise are encoded exactly. Any other term is an
unknown number, of which Z3 learns only that equal arguments give equal values, the sign that
SymPy's assumptions declare for it, and the facts in `symgame.proof.lemmas`. Nothing here asks
whether a term has a value: see `symgame.proof.domains`.
"""

import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from symgame.proof.conditions import Condition
from symgame.proof.translation import Translation

_POLL_SECONDS = 0.01
_WALL_FACTOR = 8


@dataclass(frozen=True)
class Answer:
    """What Z3 found.

    ``unsat`` is a proof that the conditions cannot all hold. With ``sat``, ``model`` gives a
    number for each symbol and opaque term; it need not be a true solution when ``opaque``
    lists any term, since Z3 knows little about those.
    """

    status: Literal["sat", "unsat", "unknown"]
    model: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    opaque: tuple[sp.Expr, ...] = ()


def satisfy(conditions: Iterable[Condition | sp.Basic], seconds: float = 2) -> Answer:
    """Whether SymPy conditions can all hold, within ``seconds`` of processor time.

    >>> x = sp.Symbol("x", real=True)
    >>> satisfy([x**2 < 1, x > 2]).status
    'unsat'
    >>> satisfy([sp.Eq(x**2, 2), x > 0]).model
    {x: sqrt(2)}
    """
    import z3

    translation = Translation()
    for condition in conditions:
        translation.add(condition)
    script = translation.script()
    context = z3.Context()
    answers: list[Answer] = []

    def work() -> None:
        try:
            answers.append(_check(context, script, translation, seconds))
        except z3.Z3Exception:  # It was interrupted outside the search itself.
            return

    # Z3 runs in a thread of its own, so that Ctrl-C and budgets reach this one at once.
    worker = threading.Thread(target=work, name="symgame-z3", daemon=True)
    end = time.process_time() + seconds
    try:
        worker.start()
        while worker.is_alive() and time.process_time() < end:
            worker.join(_POLL_SECONDS)
    finally:
        for _ in range(20):
            if not worker.is_alive():
                break
            context.interrupt()
            worker.join(_POLL_SECONDS)
    return answers[0] if answers else Answer("unknown", opaque=tuple(translation.opaque))


def entails(hypotheses: Iterable[sp.Basic], claim: sp.Basic, seconds: float = 2) -> bool:
    """Whether Z3 proves the claim from the hypotheses. False means only that it did not.

    >>> x, f = sp.Symbol("x", real=True), sp.Function("f")
    >>> entails([f(x) > 1], f(x) ** 2 > f(x))
    True
    """
    return satisfy([*hypotheses, sp.Not(claim, evaluate=False)], seconds).status == "unsat"


def _check(context: Any, script: str, translation: Translation, seconds: float) -> Answer:
    import z3

    integers = "(is_int" in script
    solver = z3.Solver(ctx=context) if integers else z3.SolverFor("QF_NRA", ctx=context)
    solver.set("ctrl_c", False)
    solver.set("timeout", int(1000 * min(seconds * _WALL_FACTOR, 10**6)) + 1)
    solver.from_string(script)
    status, opaque = str(solver.check()), tuple(translation.opaque)
    if status != "sat":
        return Answer("unsat" if status == "unsat" else "unknown", opaque=opaque)
    model = solver.model()
    values = {
        term: _exact(model.eval(z3.Real(name, context), model_completion=True))
        for term, name in translation.unknowns.items()
    }
    return Answer("sat", values, opaque)


def _exact(value: Any) -> sp.Expr:
    import z3

    if not z3.is_algebraic_value(value):
        return sp.Rational(value.as_string())
    coefficients = [sp.Rational(c.as_string()) for c in reversed(list(value.poly()))]
    roots = list(dict.fromkeys(sp.Poly(coefficients, sp.Symbol("x")).real_roots()))
    return roots[value.index() - 1]
