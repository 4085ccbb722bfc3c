"""Substitution that never captures the variable of an integral, a sum or a derivative.

Each bound variable is named after how deeply it is nested. So none is also a free variable, and
terms that differ only in the names of their bound variables are equal.
"""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from symgame.evaluation.workload import built
from symgame.notation.calculus_terms import DerivativeAt, TypedDerivative, kept
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.forming import rebuilt
from symgame.runtime.memory import recalled

Values = Mapping[sp.Basic, sp.Basic]


def replaced(
    expr: sp.Basic, values: Values, make: Callable[..., Any] = rebuilt, depth: int = 0
) -> Any:
    """``expr`` with values for its free terms, rebuilt by ``make(operation, *arguments)``.

    >>> t, y = sp.symbols("t y")
    >>> replaced(sp.Integral(t * y, (t, 0, y)), {y: t})
    Integral(_t0*t, (_t0, 0, t))
    """

    def walk(node: sp.Basic, bound: Values, depth: int) -> Any:
        if node in bound:
            return bound[node]
        if node in values and not (bound and node.has(*bound)):
            value = values[node]
            return replaced(value, {}, make, depth) if depth and value.has(sp.Dummy) else value
        if isinstance(node, sp.Derivative | sp.Subs) and (plain := _at_a_point(node)) is not None:
            return walk(plain, bound, depth)
        if isinstance(node, DerivativeAt | sp.Limit):
            body, x, point, *side = node.args
            inside = walk(body, {**bound, x: bound_variable(depth)}, depth + 1)
            return node.func(inside, bound_variable(depth), walk(point, bound, depth), *side)
        if isinstance(node, ExprWithLimits):
            limits = []
            for x, *ends in reversed(node.limits):
                # With no ends, it is an antiderivative taken at x.
                limits.append(
                    (bound_variable(depth), *(walk(e, bound, depth) for e in ends or [x]))
                )
                bound, depth = {**bound, x: bound_variable(depth)}, depth + 1
            return node.func(walk(node.function, bound, depth), *reversed(limits))
        own, places = _binds(node)
        new = {x: bound_variable(depth + index) for index, x in enumerate(own)}
        if not places:
            parts = [walk(part, {**bound, **new}, depth + len(new)) for part in node.args]
            is_same = all(a is b for a, b in zip(parts, node.args, strict=True))
            if is_same:
                return node
            # SymPy's order of terms and choice of signs followed the old name.
            is_redone = bound and make not in (rebuilt, kept) and _is_evaluated(node)
            return (built if is_redone else make)(node.func, *parts)
        inside = node.expr if isinstance(node, sp.Subs) else node
        if isinstance(inside, sp.Derivative) and dict(inside.variable_count).keys() <= set(own):
            parts = [walk(part, {**bound, **new}, depth + len(new)) for part in inside.args]
            inside = sp.Derivative(*parts)
        else:
            inside = walk(inside, {**bound, **new}, depth + len(new))
        return sp.Subs(inside, list(new.values()), [walk(p, bound, depth) for p in places])

    return walk(expr, {}, depth)


def exactly(expr: sp.Basic, values: Values) -> Any:
    """`replaced`, with nothing simplified: the result has a value just where ``expr`` has one."""
    return _exactly(expr, tuple(values.items()))


@recalled
def _exactly(expr: sp.Basic, values: tuple[tuple[sp.Basic, sp.Basic], ...]) -> Any:
    return replaced(expr, dict(values), kept)


def _at_a_point(node: sp.Basic) -> sp.Basic | None:
    """A formula's derivative in the kernel's form. SymPy's own would let parts of it cancel."""
    slope = node.expr if isinstance(node, sp.Subs) else node
    if not isinstance(slope, sp.Derivative) or node.has(AppliedUndef):
        return None
    if isinstance(node, sp.Subs):
        return exactly(slope, dict(zip(node.variables, node.point, strict=True)))
    *inner, (x, order) = node.variable_count
    if not (x.is_Symbol and order.is_Integer and order > 0):
        return None
    inner += [(x, order - 1)] if order > 1 else []
    return DerivativeAt(TypedDerivative(node.expr, *inner) if inner else node.expr, x, x)


def _is_evaluated(node: sp.Basic) -> bool:
    with attempt():
        return bool(built(node.func, *node.args) == node)
    return False


def _binds(node: sp.Basic) -> tuple[list[sp.Basic], list[sp.Basic]]:
    """The variables that a node binds, and the places at which it takes them, if any."""
    if isinstance(node, sp.Subs):
        return list(node.variables), list(node.point)
    if isinstance(node, sp.Derivative):
        variables = list(dict.fromkeys(x for x, _ in node.variable_count))
        return variables, variables
    if isinstance(node, sp.Lambda):
        return list(node.variables), []
    if type(node).free_symbols is sp.Basic.free_symbols or not node.args:
        return [], []
    inside = set().union(*(part.free_symbols for part in node.args))
    return sorted(inside - node.free_symbols, key=str), []


def bound_variable(depth: int) -> sp.Dummy:
    return sp.Dummy(f"t{depth}", dummy_index=depth, real=True)
