"""Deciding real polynomial arithmetic with Z3, over opaque terms.

Quotients, roots, Abs, sign, Min, Max and Piecewise are encoded exactly. Any other term is an
unknown number, of which Z3 learns only that equal arguments give equal values, the sign that
SymPy's assumptions declare for it, and the facts in `lemmas`. Nothing here asks
whether a term has a value: see `symgame.proof.kernel.domains`.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from flint import fmpq

from symgame.evaluation.workload import is_small_polynomial
from symgame.proof.kernel.conditions import Condition
from symgame.proof.kernel.oracles.translation import Translation
from symgame.proof.kernel.oracles.z3_runner import Runner, Status
from symgame.runtime.effort import step

_DEFAULT_STEPS = 20_000
_STEPS_TO_START = 60
# Z3's own count of its work, for one step of ours.
_RESOURCES_A_STEP = 300
# Z3 does not count the length of its numbers. Only huge ones make it this slow.
_SLOWEST_STEPS_A_SECOND = 500
_START_SECONDS = 5
# A number in a model has fewer than 2**_DOUBLINGS bits.
_DOUBLINGS = 15


@dataclass(frozen=True)
class Answer:
    """What Z3 found.

    ``unsat`` is a proof that the conditions cannot all hold. With ``sat``, ``model`` gives a
    number for each symbol and opaque term, unless it is huge. It need not be a true solution
    when ``opaque`` lists any term, since Z3 knows little about those. An ``unknown`` that
    ``was_cut_short`` by the clock may be decided on another try.
    """

    status: Status
    model: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    opaque: tuple[sp.Expr, ...] = ()
    was_cut_short: bool = False


def satisfy(conditions: Iterable[Condition | sp.Basic], steps: int = _DEFAULT_STEPS) -> Answer:
    """Whether SymPy conditions can all hold, within ``steps`` of Z3's work.

    >>> x = sp.Symbol("x", real=True)
    >>> satisfy([x**2 < 1, x > 2]).status
    'unsat'
    >>> satisfy([sp.Eq(x**2, 2), x > 0]).model
    {x: sqrt(2)}
    """
    translation = Translation()
    for condition in conditions:
        translation.add(condition)
    script, opaque = translation.script(), tuple(translation.opaque)
    seconds = _START_SECONDS + steps // _SLOWEST_STEPS_A_SECOND
    runner = Runner(
        steps * _RESOURCES_A_STEP, seconds, None if "(is_int" in script else "qfnra-nlsat"
    )
    runner.solver.from_string(script)
    status = runner.check()
    step(_STEPS_TO_START + min(steps, runner.resources_used() // _RESOURCES_A_STEP))
    if status != "sat":
        return Answer(status, opaque=opaque, was_cut_short=runner.was_cut_short)
    return Answer("sat", dict(_values(runner.solver.model(), translation.unknowns)), opaque)


def _values(model: Any, unknowns: Mapping[sp.Expr, str]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The value of each term, except those that Z3 would take too long to write out."""
    import z3

    longest = z3.IntVal(2, model.ctx)
    for _ in range(_DOUBLINGS):
        longest = z3.simplify(longest * longest)
    for term, name in unknowns.items():
        value = model.eval(z3.Real(name, model.ctx), model_completion=True)
        is_root = z3.is_algebraic_value(value)
        numbers = list(value.poly())[::-1] if is_root else [value]
        parts = [part for number in numbers for part in (number.numerator(), number.denominator())]
        step(5 * len(parts))
        if all(z3.is_true(z3.simplify(z3.Abs(part) < longest)) for part in parts):
            exact = [_rational(number) for number in numbers]
            yield term, _root(exact, value.index()) if is_root else exact[0]


def _root(coefficients: list[sp.Rational], index: int) -> sp.Expr:
    """A real root, counted from 1, in radicals if they are cheap."""
    step(20 * len(coefficients) ** 2)
    polynomial = sp.Poly(coefficients, sp.Symbol("x"))
    roots = polynomial.real_roots(radicals=is_small_polynomial(polynomial.as_expr()))
    return list(dict.fromkeys(roots))[index - 1]


def _rational(value: Any) -> sp.Rational:
    # Python refuses to read an integer of more than 4,300 digits.
    number = fmpq(value.as_string())
    return sp.Rational(int(number.p), int(number.q))
