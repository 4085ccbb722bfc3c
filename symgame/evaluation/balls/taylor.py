"""Taylor coefficients that hold at every point of a ball."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import sympy
from flint import arb, arb_series, ctx

from symgame.evaluation.balls import real
from symgame.evaluation.balls.arb_functions import rewritten
from symgame.evaluation.balls.basics import NAN, meet, precision
from symgame.evaluation.balls.straight_line import (
    Program,
    Step,
    strictly,
)
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import as_piecewise, jumps_with
from symgame.notation.decimals import reveal
from symgame.runtime.effort import remembered_property

_NATIVE = ("exp", "log", "sin", "cos", "tan", "atan", "asin", "acos", "erf", "erfc", "gamma")


class Series(Program):
    """Power series to ``ctx.cap`` terms; all nan unless the expression is smooth on the ball."""

    @property
    def undefined(self) -> arb_series:
        return arb_series([NAN] * ctx.cap)

    @staticmethod
    def _defined(value: arb_series) -> bool:
        return all(x.is_finite() for x in value.coeffs())

    def _step(self, node: sympy.Basic) -> Step:
        if not node.free_symbols:
            constant = real.constant(node)
            return (lambda: arb_series([constant()])), ()
        if node.is_Add:
            return _add, node.args
        if node.is_Mul:
            return (lambda *factors: reduce(_multiply, factors)), node.args
        if node.is_Pow:
            if (exponent := reveal(node.exp)).is_Rational:
                return partial(_power, exponent.p, exponent.q), (node.base,)
            logarithm = sympy.log(node.base, evaluate=False)
            exponent = sympy.Mul(node.exp, logarithm, evaluate=False)
            return (lambda s: s), (sympy.exp(exponent, evaluate=False),)
        if isinstance(node, sympy.Piecewise):
            return self._one_branch(node, lambda s, relation: strictly(s[0], relation))
        other = rewritten(node)
        other = as_piecewise(node) if other is None else other
        if other is not None:
            return (lambda s: s), (other,)
        name = type(node).__name__
        if name in _NATIVE and node.func is getattr(sympy, name):
            x = sympy.Dummy()
            return partial(_native, name, real.Real(node.func(x), (x,))), node.args
        if isinstance(node, sympy.floor | sympy.ceiling) or node.is_Symbol:
            return self._unsupported()
        symbols = self._symbols(node)
        if isinstance(node, sympy.Integral) and jumps_with(node.function, set(symbols)):
            return self._unsupported()
        return _FromDerivatives(node, symbols), symbols


class _FromDerivatives:
    """The series of any other node: its value, plus the integral of its derivative's series."""

    def __init__(self, node: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> None:
        self._node, self._symbols = node, symbols
        self._value = real.Real(node, symbols)

    @remembered_property
    def _slopes(self) -> list[Series]:
        slopes = [derivative(self._node, x) for x in self._symbols]
        known = [sympy.nan if s.has(sympy.Derivative, sympy.Subs) else s for s in slopes]
        return [Series(slope, self._symbols) for slope in known]

    def __call__(self, *inputs: arb_series) -> arb_series:
        terms = ctx.cap
        coefficients = [self._value(*(s[0] for s in inputs))]
        if terms > 1 and coefficients[0].is_finite():
            with precision(ctx.prec, terms - 1):
                shorter = [arb_series(s.coeffs()[: terms - 1]) for s in inputs]
                total = arb_series([])
                for s, slope in zip(inputs, self._slopes, strict=True):
                    if s.length() > 1:
                        change = arb_series([k * s[k] for k in range(1, terms)])
                        total += slope(*shorter) * change
            coefficients += [total[k] / (k + 1) for k in range(terms - 1)]
        return arb_series(coefficients)


def _with_value(s: arb_series, value: arb) -> arb_series:
    """``s`` with its constant term from the real evaluator, which is tighter on wide balls."""
    return arb_series([meet(s[0], value) if value.is_finite() else NAN, *s.coeffs()[1:]])


def _add(*terms: arb_series) -> arb_series:
    return _with_value(sum(terms[1:], terms[0]), real.add(*(s[0] for s in terms)))


def _multiply(s: arb_series, t: arb_series) -> arb_series:
    return _with_value(s * t, real.multiply(s[0], t[0]))


def _compose(coefficient: Callable[[int], Any], s: arb_series) -> arb_series:
    """f(s), given the Taylor coefficients of f at the constant term of s."""
    outer = arb_series([coefficient(k) for k in range(ctx.cap)])
    if not Series._defined(outer):
        return arb_series([NAN])
    if s.length() < 2:
        return arb_series([outer[0]])
    return outer(arb_series([0, *s.coeffs()[1:]]))


def _power(p: int, q: int, s: arb_series) -> arb_series:
    def coefficient(k: int) -> arb:
        if q == 1 and 0 <= p < k:
            return arb(0)
        return (arb(p) / q).bin(k) * real.rational_power(s[0], p - k * q, q)

    return _compose(coefficient, s)


def _native(name: str, value: real.Real, s: arb_series) -> arb_series:
    first = value(s[0])
    if name == "exp":
        return _compose(lambda k: first / arb.fac_ui(k), s)
    if name == "log":
        return _compose(lambda k: -real.rational_power(-s[0], -k) / k if k else first, s)
    return _with_value(getattr(s, name)(), first) if first.is_finite() else arb_series([NAN])
