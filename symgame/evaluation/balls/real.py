"""Evaluation on real balls, tight on wide ones where the ends settle the range."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial, reduce
from itertools import accumulate
from math import inf, nextafter, prod
from typing import Any

import sympy
from flint import arb, ctx, fmpq

from symgame.evaluation.balls.arb_functions import ONE_ARGUMENT, Function, look_up, rewritten
from symgame.evaluation.balls.basics import (
    NAN,
    NARROW_BITS,
    ONE,
    ZERO,
    accurate,
    attempts,
    hull,
    is_wide,
    meet,
)
from symgame.evaluation.balls.straight_line import (
    Program,
    Step,
    remembered,
    strictly,
)
from symgame.evaluation.kinks import as_piecewise
from symgame.evaluation.nodes import OPAQUE, erf_pair, kind_of, symbols_in
from symgame.notation.decimals import LongDecimal, reveal
from symgame.notation.many_cases import MANY

_SMALL = arb((1, -NARROW_BITS))
_CONSTANTS = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}


class Real(Program):
    """Encloses the real values of an expression; non-finite unless it has one at every point."""

    undefined = NAN

    def _step(self, node: sympy.Basic) -> Step:
        if node.is_Rational or node.is_Float or isinstance(node, LongDecimal):
            exact = sympy.Rational(reveal(node))
            return remembered(lambda: arb(fmpq(exact.p, exact.q))), ()
        if node in _CONSTANTS:
            return _CONSTANTS[node], ()
        if self.args and node.args and not symbols_in(node):
            return constant(node, self.like), ()
        if node.is_Add:
            if pair := erf_pair(node):
                return _with_erf_gap, (*pair[:3], *pair[3])
            return add, node.args
        if node.is_Mul:
            return _product, node.args
        if node.is_Pow:
            if (exponent := reveal(node.exp)).is_Rational:
                return _raising(exponent.p, exponent.q), (node.base,)
            return power, node.args
        return self._function(node)

    def _function(self, node: sympy.Basic) -> Step:
        if isinstance(node, sympy.Abs):
            return magnitude, node.args
        if isinstance(node, sympy.Min | sympy.Max):
            return partial(_extreme, min if isinstance(node, sympy.Min) else max), node.args
        if isinstance(node, sympy.floor | sympy.ceiling):
            return (arb.floor if isinstance(node, sympy.floor) else arb.ceil), node.args
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if kind_of(node) in self.nested:
            return self._nested(node)
        if found := look_up(node):
            return partial(_apply, found[0], node.func), found[1]
        other = rewritten(node)
        other = as_piecewise(node) if other is None else other
        return self._unsupported() if other is None else ((lambda x: x), (other,))

    def _piecewise(self, node: sympy.Piecewise) -> Step:
        branches = [
            (self.like(value, self.args), self._condition(condition, _compare))
            for value, condition in node.args
        ]

        index, tops = _upper_ends(node, self.args)

        def possible_values(*x: arb) -> arb:
            values = []
            passed = bisect_left(tops, nextafter(float(x[index].lower()), -inf)) if tops else 0
            for value, condition in branches[passed:]:
                holds = condition(*x)
                if holds is not False:
                    values.append(value(*x))
                if holds:
                    return values[0] if len(values) == 1 else hull(*values)
            return NAN

        return possible_values, self.args


def _upper_ends(node: sympy.Piecewise, args: tuple[sympy.Symbol, ...]) -> tuple[int, list[float]]:
    """For many cases ``x < c``: the place of x in ``args``, and rising floats above each c."""
    x, tops = None, []
    for _, case in node.args if len(node.args) > MANY else ():
        is_bound = isinstance(case, sympy.Lt | sympy.Le) and case.rhs.is_Rational
        if not (is_bound and case.lhs in args and x in (None, case.lhs)):
            break
        x = case.lhs
        tops.append(nextafter(float(case.rhs), inf))
    return 0 if x is None else args.index(x), list(accumulate(tops, max))


def is_evaluable(node: sympy.Basic) -> bool:
    """Whether `Real` knows the function at the top of ``node``."""
    if isinstance(node, (sympy.Piecewise, sympy.floor, sympy.ceiling, *OPAQUE)):
        return True
    return any(way(node) is not None for way in (look_up, rewritten, as_piecewise))


def constant(node: sympy.Expr, kind: Callable[..., Real] = Real) -> Callable[[], arb]:
    """A constant part of a formula, recomputed with more bits if its terms cancel."""
    program = kind(reveal(node), ())
    if node.is_Atom or node.has(sympy.Integral):
        return remembered(program)

    def compute() -> arb:
        bits = ctx.prec
        for value in attempts(program, bits, 32 * bits):
            if accurate(value, bits - 16):
                break
        return value

    return remembered(compute)


def _with_erf_gap(factor: arb, a: arb, b: arb, *others: arb) -> arb:
    """``factor * (erf(a) - erf(b))`` plus the others."""
    if a < -1 and b < -1:
        a, b = -b, -a
    head, a, b = (sympy.erfc, b, a) if a > 1 and b > 1 else (sympy.erf, a, b)
    first, second = (_apply(ONE_ARGUMENT[head], head, x) for x in (a, b))
    return add(multiply(factor, add(first, -second)), *others)


def _product(first: arb, *rest: arb) -> arb:
    product = prod(rest, start=first)
    return product if product.rel_accuracy_bits() >= NARROW_BITS else reduce(multiply, rest, first)


def _compare(difference: arb, relation: str) -> bool | None:
    if difference.is_zero():
        return relation in ("<=", ">=", "==")
    if difference >= 0 and relation in (">=", "<"):
        return relation == ">="
    if difference <= 0 and relation in ("<=", ">"):
        return relation == "<="
    return strictly(difference, relation)


def add(*terms: arb) -> arb:
    total = sum(terms[1:], terms[0])
    if total.rel_accuracy_bits() < NARROW_BITS:
        low, high = sum(map(arb.lower, terms), ZERO), sum(map(arb.upper, terms), ZERO)
        return hull(low.lower(), high.upper())
    return total


def multiply(x: arb, y: arb) -> arb:
    product = x * y
    if is_wide(product):
        return hull(*(a * b for a in (x.lower(), x.upper()) for b in (y.lower(), y.upper())))
    return product


def magnitude(x: arb) -> arb:
    return x if x >= 0 else -x if x <= 0 else hull(ZERO, x.abs_upper())


def rational_power(x: arb, p: int, q: int = 1) -> arb:
    """``x**(p/q)``. As in SymPy, a root of a negative number is not real."""
    if (q > 1 and not x >= 0) or (p < 0 and x.contains(0)):
        return NAN

    def at(point: arb) -> arb:
        if point.is_zero():
            return ZERO if p else ONE
        return point**p if q == 1 else point.sqrt() ** p if q == 2 else point ** arb(fmpq(p, q))

    if not is_wide(x):
        return at(x)
    return hull(at(x.lower()), at(x.upper()), *([at(ZERO)] if x.contains(0) else []))


def _raising(p: int, q: int) -> Callable[[arb], arb]:
    """`rational_power` for one exponent, without its tests where the ball is narrow."""
    exponent = remembered(lambda: arb(fmpq(p, q)))

    def raised(x: arb) -> arb:
        if x.rel_accuracy_bits() < NARROW_BITS or x.is_zero():
            return rational_power(x, p, q)
        return x**p if q == 1 else x.sqrt() ** p if q == 2 else x ** exponent()

    return raised


def power(x: arb, y: arb) -> arb:
    if y.is_exact() and y.is_integer() and abs(y) < 2**62:
        return rational_power(x, int(y.unique_fmpz()))
    if not (x > 0 or (x >= 0 and y > 0)):
        return NAN
    if not (is_wide(x) or is_wide(y) or x.is_zero()):
        return x**y
    corners = [(a, b) for a in (x.lower(), x.upper()) for b in (y.lower(), y.upper())]
    return hull(*(ZERO if a.is_zero() else a**b for a, b in corners))


def _extreme(pick: Any, *values: arb) -> arb:
    return hull(pick(x.lower() for x in values), pick(x.upper() for x in values))


def _apply(function: Function, head: Any, x: arb, *parameters: arb) -> arb:
    apply = function.apply
    if head is sympy.cosh:
        x = magnitude(x)
    if x.is_exact():
        return apply(x, *parameters)
    if function.monotone or head is sympy.cosh:
        narrow = x.rel_accuracy_bits() >= NARROW_BITS and x.rad() < _SMALL
        if narrow and (value := apply(x)).is_finite():
            return value
        return hull(apply(x.lower()), apply(x.upper()))
    value = apply(x, *parameters)
    if x.rel_accuracy_bits() < ctx.prec // 2 and _monotone_on(head, x):
        ends = hull(apply(x.lower(), *parameters), apply(x.upper(), *parameters))
        return meet(value, ends)
    return value


def _monotone_on(head: Any, x: arb) -> bool:
    """Whether a function with turning points or poles is free of them inside ``x``."""
    if head in (sympy.sin, sympy.tan, sympy.cos, sympy.cot):
        slope = x.cos() if head in (sympy.sin, sympy.tan) else x.sin()
        return not slope.contains(0)
    if head is sympy.Ei:
        return not x.contains(0)
    if head in (sympy.betainc, sympy.betainc_regularized):
        return bool(x >= 0 and x <= 1)
    return head in (sympy.expint, sympy.uppergamma, sympy.lowergamma) and bool(x >= 0)
