"""The germ of an expression beside a point."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add, mul

import sympy
from flint import arb, arb_series, ctx

from symgame.evaluation.balls.arb_functions import rewritten
from symgame.evaluation.balls.basics import ONE, ZERO, hull, precision, rational
from symgame.evaluation.balls.branches import as_piecewise
from symgame.evaluation.balls.derivative import derivative
from symgame.evaluation.balls.exact_constants import ball, sign
from symgame.evaluation.balls.germs import CONSTANT, LOGARITHM, Germ, Order, Unexpandable, power
from symgame.evaluation.balls.real import multiply
from symgame.evaluation.balls.taylor import Series
from symgame.notation.decimals import formed, reveal
from symgame.notation.substitution import put

# (terms kept, -log2 of the reach): a short reach cures most failures, more terms the others.
_ATTEMPTS = ((3, 3), (3, 8), (5, 24), (9, 12), (9, 200))
_FLAT = 8  # exp(-1/x) and its kind are bounded by this power of x
_Z = sympy.Dummy("z", real=True)


def germs(expr: sympy.Expr, v: sympy.Symbol, point: sympy.Expr, step: sympy.Expr) -> Iterator[Germ]:
    """Ever more careful germs of ``expr`` at v = point + step x, as x goes to 0 from above."""
    for length, depth in _ATTEMPTS:
        with suppress(Unexpandable):
            yield _Expansion(v, point, step, Germ((), None, ONE / 2**depth, length)).of(expr)


def limit(
    expr: sympy.Expr, v: sympy.Symbol, point: sympy.Expr, step: sympy.Expr
) -> sympy.Expr | None:
    """The exact limit of ``expr`` at ``point``, from the side of ``point + step``, or None.

    >>> v = sympy.Symbol("v")
    >>> limit(sympy.log(20 / v) / (20 / v - 1), v, sympy.Integer(20), sympy.Integer(-1))
    1
    """
    with precision(max(ctx.prec, 64)):
        values = (germ.limit() for germ in germs(expr, v, point, step))
        return next((value for value in values if value is not None), None)


class _Expansion:
    def __init__(self, v: sympy.Symbol, point: sympy.Expr, step: sympy.Expr, zero: Germ) -> None:
        self._v, self._point, self._step, self._zero = v, point, step, zero
        self._known = {v: zero.like([(CONSTANT, point), (Order(1), step)])}

    def of(self, node: sympy.Expr) -> Germ:
        if node not in self._known:
            self._known[node] = self._expand(node)
        return self._known[node]

    def _expand(self, node: sympy.Expr) -> Germ:
        if self._v not in node.free_symbols:
            return self._zero.constant(reveal(node))
        if node.is_Add or node.is_Mul:
            return reduce(add if node.is_Add else mul, map(self.of, node.args))
        if node.is_Pow:
            if (exponent := reveal(node.exp)).is_Rational:
                return _power(self.of(node.base), Fraction(exponent.p, exponent.q))
            return _exp(self.of(node.exp) * _log(self.of(node.base)))
        if isinstance(node, sympy.Piecewise):
            for value, condition in node.args:
                if self._holds(condition):
                    return self.of(value)
            raise Unexpandable
        if isinstance(node, sympy.Integral):
            return self._integral(node)
        other = rewritten(node)
        other = as_piecewise(node) if other is None else other
        if other is not None:
            return self.of(other)
        moving = [arg for arg in node.args if self._v in arg.free_symbols]
        if len(moving) != 1 or not isinstance(moving[0], sympy.Expr):
            raise Unexpandable
        inner = self.of(moving[0])
        if node.func in (sympy.exp, sympy.log):
            return _exp(inner) if node.func is sympy.exp else _log(inner)
        if inner.leading()[0] < CONSTANT:
            return _at_infinity(node.func, inner)
        return _smooth(node.func(*(_Z if arg == moving[0] else arg for arg in node.args)), inner)

    def _holds(self, condition: sympy.Basic) -> bool:
        signs = {r: r.func(_sign(self.of(r.lhs - r.rhs)), 0) for r in condition.atoms(sympy.Rel)}
        return bool(condition.xreplace(signs))

    def _integral(self, node: sympy.Integral) -> Germ:
        """An integral between the variable and a constant."""
        if len(node.limits) > 1 or len(node.limits[0]) != 3:
            raise Unexpandable
        t, low, high = node.limits[0]
        fixed = low if high == self._v else high
        if self._v not in (low, high) or fixed.free_symbols or node.function.free_symbols - {t}:
            raise Unexpandable
        integrand = self.of(put(node.function, {t: self._v})).scaled(self._step)
        near = integrand.antiderivative()
        if sign(fixed - self._point) == 0:
            if not integrand.integrable():
                raise Unexpandable
            offset = self._zero
        elif integrand.integrable():
            whole = sympy.Integral(node.function, (t, self._point, fixed))
            offset = self._zero.like([(CONSTANT, -whole)])
        else:
            edge = self._point + self._step * rational(near.reach)
            value = -ball(sympy.Integral(node.function, (t, edge, fixed))) - near.at(near.reach)
            offset = self._zero.like(bounds=[(CONSTANT, value)])
        return (near + offset).scaled(1 if high == self._v else -1)


def _sign(f: Germ) -> int:
    value = f.leading()[1]
    if value.contains(0) and not value.is_zero():
        raise Unexpandable
    return int(value > 0) - int(value < 0)


def _smooth(function: sympy.Expr, f: Germ) -> Germ:
    """``function`` of a bounded germ, by Taylor's theorem with Lagrange's remainder."""
    centre = f.limit()
    if centre is None:
        return f.like(bounds=[(CONSTANT, _coefficient(function, f.up_to(f.reach), 0))])
    small = f.like([term for term in f.terms if term[0] != CONSTANT], filter(None, [f.rest]))
    last = _coefficient(function, hull(ball(centre), f.up_to(f.reach)), f.length)
    total, product, slope = f.like(), f.constant(1), function
    for k in range(f.length):
        total += product.scaled(put(slope, {_Z: centre}) / sympy.factorial(k))
        product, slope = product * small, derivative(slope, _Z)
    return total + product * f.like(bounds=[(CONSTANT, last)])


def _coefficient(function: sympy.Expr, z: arb, k: int) -> arb:
    with precision(ctx.prec, k + 1):
        return Series(function, (_Z,))(arb_series([z, 1]))[k]


def _factored(
    f: Germ, function: sympy.Expr, join: Callable[[Germ, Order, sympy.Expr], Germ]
) -> Germ:
    """Take out the leading term, apply ``function`` to what is left, which tends to 1, and join."""
    order, coefficient = f.terms[0]
    unit = f.like([(CONSTANT, sympy.S.One)])
    unit += f.like(f.terms[1:], filter(None, [f.rest])).scaled(1 / coefficient, order.raised(-1))
    return join(_smooth(function, unit), order, coefficient)


def _power(f: Germ, exponent: Fraction) -> Germ:
    if exponent.denominator == 1 and 0 < exponent <= 3:
        return reduce(mul, [f] * int(exponent))
    if not f.terms:
        order, value = f.leading()
        return f.like(bounds=[(order.raised(exponent), power(value, exponent))])
    e = sympy.Rational(exponent)

    def join(unit: Germ, order: Order, c: sympy.Expr) -> Germ:
        return unit.scaled(formed(sympy.Pow, c, e), order.raised(exponent))

    return _factored(f, _Z**e, join)


def _log(f: Germ) -> Germ:
    order, value = f.leading()
    if order.decay or not value > 0:
        raise Unexpandable
    steep = f.like([(LOGARITHM, -sympy.Rational(order.power))])
    if not f.terms:
        return steep + f.like(bounds=[(CONSTANT, hull(value.lower().log(), value.upper().log()))])
    return steep + _factored(f, sympy.log(_Z), lambda unit, _, c: unit + f.constant(sympy.log(c)))


def _exp(f: Germ) -> Germ:
    order = f.leading()[0]
    if order >= CONSTANT:
        return _smooth(sympy.exp(_Z), f)
    if order == LOGARITHM and f.terms and f.terms[0][1].is_Rational:
        c = f.terms[0][1]
        rest = f.like(f.terms[1:], filter(None, [f.rest]))
        return _exp(rest).scaled(1, Order(Fraction(-c.p, c.q)))
    if order == LOGARITHM and f.terms:
        # An irrational power of x: bound it by the rational one just below.
        c = sympy.floor(-16 * f.terms[0][1]) / 16
    else:
        c = sympy.Integer(_FLAT)
    if _sign(f + f.like([(LOGARITHM, c)])) < 0:
        return f.like(bounds=[(Order(Fraction(c.p, c.q)), hull(ZERO, ONE))])
    raise Unexpandable


def _at_infinity(head: type, f: Germ) -> Germ:
    if head in (sympy.sin, sympy.cos):
        return f.like(bounds=[(CONSTANT, hull(-ONE, ONE))])
    side = _sign(f)
    if head is sympy.atan:
        return f.constant(side * sympy.pi / 2) + _smooth(-sympy.atan(_Z), _power(f, Fraction(-1)))
    if head in (sympy.erf, sympy.erfc):
        order, value = _exp((f * f).scaled(-1)).leading()  # erfc z <= exp(-z^2) for z >= 0
        tail = f.like(bounds=[(order, multiply(hull(ZERO, value), arb(-side)))])
        erf = f.constant(side) + tail
        return erf if head is sympy.erf else f.constant(1) + erf.scaled(-1)
    raise Unexpandable
