"""Deciding real polynomial arithmetic with Z3, over opaque terms.

Quotients, roots, Abs, sign, Min, Max and Piecewise are encoded exactly. Any other term is an
unknown number, of which Z3 learns only that equal arguments give equal values, the sign that
SymPy's assumptions declare for it, and the facts in `symgame.proof.lemmas`. Nothing here asks
whether a term has a value: see `symgame.proof.domains`.
"""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import sympy as sp

from symgame.algebra.budget import start
from symgame.proof.conditions import Condition
from symgame.proof.translation import Translation

T = TypeVar("T")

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
    translation = Translation()
    for condition in conditions:
        translation.add(condition)
    script = translation.script()
    answer = run(lambda context: _check(context, script, translation, seconds), seconds)
    return answer or Answer("unknown", opaque=tuple(translation.opaque))


def run(work: Callable[[Any], T], seconds: float) -> T | None:
    """Call ``work`` on a new Z3 context; None if it needs over ``seconds`` of processor time.

    It runs in a thread of its own, so that Ctrl-C and budgets reach the caller at once. It
    should set ``ctrl_c`` to false on its solver, and return no Z3 object.
    """
    import z3

    contexts: list[Any] = []
    results: list[T] = []
    over = threading.Event()

    def guarded() -> None:
        try:
            # An interruption outside the search itself arrives as an error.
            with suppress(z3.Z3Exception):
                contexts.append(z3.Context())
                results.append(work(contexts[0]))
        finally:
            over.set()

    end = time.process_time() + seconds
    try:
        start(threading.Thread(target=guarded, name="symgame-z3", daemon=True))
        while not over.wait(_POLL_SECONDS) and time.process_time() < end:
            pass
    finally:
        for _ in range(50):
            if over.is_set():
                break
            with suppress(z3.Z3Exception):
                for context in contexts:
                    context.interrupt()
            time.sleep(_POLL_SECONDS)
    return results[0] if results else None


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
