"""A formula at an exact point, for the cases that no amount of precision decides."""

from collections.abc import Mapping
from contextlib import suppress

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.arb_functions import look_up
from symgame.evaluation.balls.basics import MOST_BITS, accurate, precision
from symgame.evaluation.balls.exact_constants import ball, settled, sign
from symgame.evaluation.integrals.estimated import Estimated, divergence
from symgame.evaluation.nodes import NOT_FINITE, OPAQUE, parts
from symgame.notation.decimals import formed, hide, reveal
from symgame.notation.inverse import Inverse
from symgame.notation.substitution import applied, put

Point = Mapping[sp.Symbol, sp.Expr]

# Arb takes seconds over these at the most bits.
_SLOW = (sp.gamma, sp.loggamma, sp.factorial, sp.uppergamma, sp.lowergamma, sp.expint, sp.hyper)


class Undefined(NoAnswerError):
    """The formula has no real value at the point."""


class Singular(Undefined):
    """Some part of the formula is infinite or undefined at the point; a limit may exist."""


class NotBounded(NoAnswerError):
    """The formula may well have a value, but its digits could not be found."""


def value_of(expr: sp.Expr, bits: int) -> arb:
    """A constant to ``bits``, or exactly 0, or infinite."""
    expr = reveal(expr)
    if expr in (sp.oo, -sp.oo):
        return arb(float(expr))
    if expr.has(sp.erf):
        # In a far tail, erf's 1s cancel exactly once they are written out.
        expr = sp.expand_mul(expr.replace(_is_tail, lambda e: 1 - sp.erfc(e.args[0])))
    value = settled(expr, bits, Estimated, MOST_BITS // 8 if expr.has(*_SLOW) else MOST_BITS)
    if accurate(value, bits):
        return value
    if value.is_finite():
        raise NotBounded(f"its value is {value.str(5)}, and no more digits could be found")
    if expr.has(sp.Integral):
        raise NotBounded("an integral in it may diverge, or converge too slowly to compute")
    raise NotBounded("no bound on it was found")


def _is_tail(e: sp.Basic) -> bool:
    with precision(64):
        return isinstance(e, sp.erf) and bool(ball(e.args[0]) > 2)


def known_sign(expr: sp.Expr) -> int:
    """`sign`, for a caller that cannot go on without it."""
    if (found := sign(expr, Estimated)) is None:
        raise NotBounded("a part of it could not be told from 0")
    return found


def branch(e: sp.Basic, point: Point) -> sp.Basic:
    """``e`` with each Piecewise outside its integrals replaced by the piece that holds."""
    if not e.has(sp.Piecewise) or isinstance(e, OPAQUE):
        return e
    if not isinstance(e, sp.Piecewise):
        return e.func(*(branch(arg, point) for arg in e.args))
    for value, condition in e.args:
        if _holds(condition, point):
            return branch(value, point)
    raise Undefined("none of its cases applies")


def _holds(condition: sp.Basic, point: Point) -> bool:
    truths = {}
    for relation in condition.atoms(Relational):
        gap = substitute(branch(relation.lhs - relation.rhs, point), point)
        truths[relation] = relation.func(known_sign(gap), 0)
    return bool(condition.xreplace(truths))


def substitute(e: sp.Basic, point: Point) -> sp.Basic:
    """``e`` at the point, exactly. Raises `Singular` rather than let 0 absorb an infinity."""
    if e.is_Atom:
        return reveal(point.get(e, e))
    if isinstance(e, sp.Integral):
        return _integral(e, point)
    if isinstance(e, Inverse):
        function = put(e.args[0], point)
        return _in_range(Inverse(function, *(substitute(arg, point) for arg in e.args[1:])))
    args = [substitute(arg, point) for arg in e.args]
    if isinstance(e, sp.log) or (e.is_Pow and not (args[1].is_Integer and args[1] >= 0)):
        # A zero that SymPy does not see must not pass for a number one may divide by.
        if not (side := known_sign(args[0])):
            args[0] = sp.S.Zero
        elif side < 0 and not (e.is_Pow and args[1].is_Integer):
            raise Undefined("its value is not a real number")
    if e.is_Pow and args[1].is_Rational and args[1].q > 12:
        # SymPy would factor the base to pull out whole roots, which can take very long.
        args[1] = hide(args[1], lambda _: True)
    result = formed(e.func, *args)
    if (e.is_Pow and args == [0, 0]) or result in NOT_FINITE or result.has(sp.zoo):
        raise Singular("it is not defined there")
    if result.has(sp.I) or _is_off_its_domain(result):
        raise Undefined("its value is not a real number")
    return result


def _is_off_its_domain(node: sp.Basic) -> bool:
    if not (found := look_up(node)):
        return False
    low, high = found[0].strip
    with precision(128):
        x = ball(found[1][0])
        return bool(low < high and (x < low or x > high) and not ball(node).is_finite())


def _integral(e: sp.Integral, point: Point) -> sp.Expr:
    body, x, low, high = parts(e)
    low, high = substitute(low, point), substitute(high, point)
    if low == high:
        return sp.S.Zero
    body = put(body, {s: c for s, c in point.items() if s != x})
    if body.has(sp.nan, sp.zoo):
        raise Singular("an integrand in it is not defined there")
    if not isinstance(integral := definite(body, x, low, high), sp.Integral):
        raise Singular("an integral in it diverges")
    return integral


def definite(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A constant integral, named so that equal ones cancel; an infinity if it diverges."""
    integral = sp.Integral(body, (x, low, high)).as_dummy()
    if side := divergence(integral):
        return side * sp.oo
    try:
        value_of(1 + integral**2, 4)
    except NotBounded:
        # An integrand that is not real is a better reason.
        for place in (low, (low + high) / 2, high):
            with suppress(Singular, NotBounded):
                if place.is_finite:
                    substitute(branch(body, {x: place}), {x: place})
        raise
    return integral


def _in_range(node: sp.Expr) -> sp.Expr:
    if not isinstance(node, Inverse):
        return node
    function, y, low, high = node.args
    for end in (low, high):
        if end.is_finite and sign(applied(function, end) - y, Estimated) == 0:
            return end
    if not settled(node, 1, Estimated, 2048).is_finite():
        wanted = value_of(y, 30).str(8, radius=False)
        raise Singular(f"{function.expr} does not reach {wanted} on [{low}, {high}]")
    return node
