"""Numerical values of expressions, for checking closed forms.

This evaluator is stricter than those that give users their numbers, and independent of them:
every part of an expression must be real and finite, and every function must be one that mpmath,
NumPy and Arb all evaluate.
"""

import operator
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import mpmath
import sympy as sp

from symgame.runtime.effort import step

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]

_SAME_NAME = "exp log sin cos tan asin acos atan sinh cosh tanh asinh erf erfc erfi gamma"
_FUNCTIONS = {name: name for name in _SAME_NAME.split()} | {
    "Abs": "fabs",
    "Ei": "ei",
    "Si": "si",
    "Ci": "ci",
    "uppergamma": "gammainc",
    "LambertW": "lambertw",
}
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_SPECIAL = ("uppergamma", "lowergamma", "erfi", "LambertW")
_SPECIAL_STEPS, _ELEMENTARY_STEPS = 4, 0.25
_local = threading.local()


class NotReal(Exception):
    """Some part of an expression has no finite real value, or cannot be evaluated."""


@dataclass(frozen=True)
class Setting:
    """Where closed forms must hold.

    ``values`` are the exact values that some symbols have. Each of ``points`` gives every symbol
    a value; the first agrees with ``values``, and later ones vary them. A closed form may put
    conditions on constants, but none on ``variables``.
    """

    values: Point
    points: tuple[Point, ...]
    variables: frozenset[sp.Symbol] = frozenset()

    def distinct(self, *exprs: sp.Basic) -> Iterator[Point]:
        """The points that differ in some symbol of these expressions."""
        symbols = list(set().union(*(expr.free_symbols for expr in exprs)))
        seen = set()
        for point in self.points:
            if (key := tuple(map(point.get, symbols))) not in seen:
                seen.add(key)
                yield point

    def fixing(self, fixed: Point) -> "Setting":
        points = tuple({**point, **fixed} for point in self.points)
        return Setting(self.values, points, self.variables)

    def sign(self, expr: sp.Expr) -> int:
        """The sign at the first point, or 0 where there is none."""
        try:
            number = value(expr, self.points[0])
        except NotReal:
            return 0
        return int(number > 0) - int(number < 0)


def context(digits: int = 60) -> Any:
    """This thread's private mpmath context for so many digits."""
    contexts = _local.__dict__.setdefault("contexts", {})
    if digits not in contexts:
        contexts[digits] = mpmath.MPContext()
    # Ctrl-C may have stopped the last call while it had raised the precision.
    contexts[digits].dps = digits
    return contexts[digits]


def value(expr: sp.Basic, point: Point, digits: int = 60) -> Any:
    """The value of an expression, or the truth of a condition."""
    return function(expr, None, point, digits)(None)


def holds(condition: sp.Basic, point: Point) -> bool:
    try:
        return bool(value(condition, point))
    except NotReal:
        return False


def function(
    expr: sp.Basic, x: sp.Symbol | None, point: Point, digits: int = 60
) -> Callable[[Any], Any]:
    """The expression as a function of x, with the other symbols at the point."""
    ctx = context(digits)

    def build(node: sp.Basic) -> Callable[[Any], Any]:
        if node == x:
            return lambda at: at
        if node.is_Symbol:
            if node not in point:
                raise NotReal(str(node))
            return build(point[node])
        if node.is_Atom:
            constant = _constant(node, ctx)
            return lambda at: constant
        if isinstance(node, sp.Piecewise):
            cases = [(build(branch), build(case)) for branch, case in node.args]
            return lambda at: _choose(cases, at)
        apply = _operation(node, ctx)
        parts = [build(arg) for arg in node.args]
        if node.is_Add or node.is_Mul or not isinstance(node, sp.Expr):
            return lambda at: apply(*[part(at) for part in parts])
        cost = _SPECIAL_STEPS if node.func.__name__ in _SPECIAL else _ELEMENTARY_STEPS
        return lambda at: _real(ctx, apply, [part(at) for part in parts], cost)

    return build(expr)


def _constant(node: sp.Basic, ctx: Any) -> Any:
    if node.is_Rational:
        return ctx.mpf(node.p) / node.q
    if node.is_NumberSymbol:
        return ctx.make_mpf(node._as_mpf_val(ctx.prec))
    if node in (sp.true, sp.false):
        return bool(node)
    raise NotReal(str(node))


def _operation(node: sp.Basic, ctx: Any) -> Any:
    if node.is_Add or node.is_Mul:
        combine = ctx.fsum if node.is_Add else ctx.fprod
        return lambda *numbers: combine(numbers)
    if node.is_Pow:
        return operator.pow
    if node.is_Relational:
        return _RELATIONS[node.rel_op]
    name = node.func.__name__
    if name == "lowergamma":
        return lambda order, end: ctx.gammainc(order, 0, end)
    if gather := {"And": all, "Or": any, "Min": min, "Max": max}.get(name):
        return lambda *items: gather(items)  # type: ignore[operator]
    if name == "Not":
        return operator.not_
    if name in _FUNCTIONS:
        return getattr(ctx, _FUNCTIONS[name])
    raise NotReal(name)


def _choose(cases: list[Any], at: Any) -> Any:
    for branch, case in cases:
        if case(at):
            return branch(at)
    raise NotReal("no case applies")


def _real(ctx: Any, apply: Callable[..., Any], numbers: list[Any], cost: float) -> Any:
    step(cost)
    # exp of 1e100000 would take for ever, in one call that nothing can stop.
    if any(number and ctx.mag(number) > 5000 for number in numbers[-1:]) and apply != ctx.log:
        raise NotReal("too large")
    try:
        result = apply(*numbers)
    except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence) as error:
        raise NotReal(str(error)) from None
    if not isinstance(result, ctx.mpf) or not ctx.isfinite(result):
        raise NotReal(str(result))
    return result
