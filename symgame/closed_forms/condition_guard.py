"""A formula's conditions, put to the test at numbers."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.errors import NoAnswerError
from symgame.notation.substitution import put

Compiler = Callable[[sp.Expr], Callable[..., Any]]


def substituted(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Put values in, without asking SymPy to decide a relation."""
    if isinstance(expr, sp.Rel):
        return expr.func(*(put(side, values) for side in expr.args), evaluate=False)
    return put(expr, values)


def is_met(condition: sp.Basic) -> bool:
    """Whether a condition is plainly true, and so need not be stated."""
    if isinstance(condition, sp.Rel):
        if condition.has(sp.Integral, sp.nan, sp.zoo):
            return False
        condition = condition.func(*condition.args)
    return condition is sp.true


def guard(
    conditions: Sequence[sp.Basic],
    args: Sequence[sp.Symbol],
    compiler: Compiler,
    refusal: Callable[[sp.Rel], Exception],
) -> Callable[..., None]:
    """A function of ``args`` that raises the ``refusal`` where a condition certainly fails.

    On the edge of an inequality a formula may have a limit, which is for its evaluator to find.
    """
    tests = [
        (case, partial(_fails, case, compiler(case.lhs - case.rhs)))
        for case in conditions
        if isinstance(case, sp.Rel)
        and case.free_symbols <= set(args)
        and not case.has(AppliedUndef, sp.nan, sp.zoo)
        and not (isinstance(case, sp.Ne) and case.free_symbols)
    ]

    def check(*numbers: Any) -> None:
        for case, fails in tuple(tests):
            if fails(*numbers):
                raise refusal(case)
        # Those on constants need passing only once.
        tests[:] = [test for test in tests if test[0].free_symbols]

    return check


def _fails(case: sp.Rel, gap: Callable[..., Any], *numbers: Any) -> bool:
    with suppress(NoAnswerError):
        value = gap(*numbers)
        wrong = {">": value < 0, "<": value > 0, "=": value != 0, "!": value == 0}[case.rel_op[0]]
        return bool(wrong.any() if hasattr(wrong, "any") else wrong)
    return False
