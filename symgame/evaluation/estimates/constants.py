"""Exact values at a point, for the cases that no amount of precision decides."""

from collections.abc import Callable, Iterator, Mapping

import sympy as sp
from flint import acb
from sympy.core.relational import Relational

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.exact_constants import vanishes
from symgame.evaluation.estimates.kernel import constant
from symgame.evaluation.estimates.numbers import infinite, is_real
from symgame.evaluation.floats.python_code import OPAQUE, parts
from symgame.evaluation.to_ball import precision
from symgame.notation.decimals import formed, hide, reveal
from symgame.notation.inverse import Inverse
from symgame.notation.substitution import applied, put
from symgame.runtime.effort import counted

Point = Mapping[sp.Symbol, sp.Expr]

NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)
_MOST_BITS = 2**18
# Doubling the precision again would take several times as long as the last try did.
_LAST_TRY_STEPS = 20_000
# Arb takes seconds over these at the most bits.
_SLOW = (sp.gamma, sp.loggamma, sp.factorial, sp.uppergamma, sp.lowergamma, sp.expint, sp.hyper)


class Singular(NoAnswerError):
    """Some part of the formula is infinite or undefined at the point; a limit may exist."""


def accurate(z: acb, bits: int) -> bool:
    """Whether ``z`` is a real number known to ``bits``."""
    return is_real(z) and (z.is_zero() or z.rel_accuracy_bits() >= bits)


def attempts(compute: Callable[[], acb], bits: int, most: int = _MOST_BITS) -> Iterator[acb]:
    """``compute()`` at rising precisions, for as long as the caller goes on and steps allow."""
    for count in range(64):
        with precision(bits):
            value, steps = counted(compute)
        yield value
        bits *= 2
        if count and (bits > most or steps > _LAST_TRY_STEPS):
            return


def value_of(expr: sp.Expr, bits: int) -> acb:
    """A constant to ``bits``: real, exactly 0, or infinite."""
    expr = reveal(expr)
    if expr.has(sp.erf):
        # In a far tail, erf's 1s cancel exactly once they are written out.
        expr = sp.expand_mul(expr.replace(_is_tail, lambda e: 1 - sp.erfc(e.args[0])))
    # Nearness to a zero can cost a few times the bits it takes to write the numbers down.
    size = max((x.q.bit_length() for x in expr.atoms(sp.Rational)), default=0)
    patience = 1 + (3 * size // (bits + 48)).bit_length()
    value = acb(0)
    most = _MOST_BITS // 8 if expr.has(*_SLOW) else _MOST_BITS
    for count, value in enumerate(attempts(constant(expr), bits + 48, most)):
        if accurate(value, bits) or infinite(value):
            return value
        if value.is_finite() and not is_real(value):
            raise NoAnswerError("its value is not a real number")
        if count == patience and value.is_finite() and _is_zero(expr):
            return acb(0)
        if count == patience + 2 and not value.is_finite() and expr.has(*OPAQUE):
            break
    if value.is_finite():
        raise NoAnswerError(f"its value is {value.real.str(5)}, and no more digits could be found")
    if expr.has(sp.Integral):
        raise NoAnswerError("an integral in it diverges, or converges too slowly to compute")
    raise Singular("it is not defined there")


def _is_tail(e: sp.Basic) -> bool:
    if not isinstance(e, sp.erf):
        return False
    with precision(64):
        return bool(constant(e.args[0])().real > 2)


def _is_zero(expr: sp.Expr) -> bool:
    nodes = sorted(expr.atoms(*OPAQUE), key=sp.default_sort_key)
    return vanishes(expr.xreplace({node: sp.Symbol(f"#{i}") for i, node in enumerate(nodes)}))


def sign_of(expr: sp.Expr) -> int:
    if expr.is_Rational:
        return int(sp.sign(expr))
    value = value_of(expr, 4).real
    return 1 if value > 0 else -1 if value < 0 else 0


def branch(e: sp.Basic, point: Point) -> sp.Basic:
    """``e`` with each Piecewise outside its integrals replaced by the piece that holds."""
    if not e.has(sp.Piecewise) or isinstance(e, OPAQUE):
        return e
    if not isinstance(e, sp.Piecewise):
        return e.func(*(branch(arg, point) for arg in e.args))
    for value, condition in e.args:
        if _holds(condition, point):
            return branch(value, point)
    raise NoAnswerError("none of its cases applies")


def _holds(condition: sp.Basic, point: Point) -> bool:
    truths = {}
    for relation in condition.atoms(Relational):
        gap = substitute(branch(relation.lhs - relation.rhs, point), point)
        truths[relation] = relation.func(sign_of(gap), 0)
    return bool(condition.xreplace(truths))


def substitute(e: sp.Basic, point: Point) -> sp.Basic:
    """``e`` at the point, exactly. Raises `Singular` rather than let 0 absorb an infinity."""
    if e.is_Atom:
        return reveal(point.get(e, e))
    if isinstance(e, sp.Integral):
        body, x, low, high = parts(e)
        low, high = substitute(low, point), substitute(high, point)
        if low == high:
            return sp.S.Zero
        body = put(body, {s: c for s, c in point.items() if s != x})
        if body.has(sp.nan, sp.zoo):
            raise Singular("an integrand in it is not defined there")
        return _finite_integral(body, x, low, high)
    if isinstance(e, Inverse):
        function = put(e.args[0], point)
        return _in_range(Inverse(function, *(substitute(arg, point) for arg in e.args[1:])))
    args = [substitute(arg, point) for arg in e.args]
    if (e.is_Pow and not e.exp.is_Integer) or (e.is_Pow and e.exp < 0) or isinstance(e, sp.log):
        # A zero that SymPy does not see must not pass for a number one may divide by.
        with precision(64):
            doubtful = constant(args[0])().contains(0)
        if doubtful and not sign_of(args[0]):
            args[0] = sp.S.Zero
    if e.is_Pow and args[1].is_Rational and args[1].q > 12:
        # SymPy would factor the base to pull out whole roots, which can take very long.
        args[1] = hide(args[1], lambda _: True)
    try:
        result = formed(e.func, *args)
    except ValueError:
        raise NoAnswerError("its value is not a real number") from None
    pole = e.is_Pow and args == [0, 0]
    return (
        _pole()
        if pole or any(result == bad for bad in NOT_FINITE) or result.has(sp.zoo)
        else result
    )


def _pole() -> sp.Expr:
    raise Singular("it is not defined there")


def definite(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A constant integral, named so that equal ones cancel; an infinity if it diverges."""
    integral = sp.Integral(body, (x, low, high)).as_dummy()
    with precision(64):
        sign = infinite(constant(integral)())
    if not sign:
        value_of(1 + integral**2, 4)
    return sign * sp.oo if sign else integral


def _finite_integral(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    integral = definite(body, x, low, high)
    if not isinstance(integral, sp.Integral):
        raise Singular("an integral in it diverges")
    return integral


def _in_range(node: sp.Expr) -> sp.Expr:
    if not isinstance(node, Inverse):
        return node
    function, y, low, high = node.args
    for end in (low, high):
        if (
            end.is_finite
            and not (gap := applied(function, end) - y).has(*NOT_FINITE)
            and not sign_of(gap)
        ):
            return end
    if not any(z.is_finite() for z in attempts(constant(node), 128, 2048)):
        wanted = value_of(y, 30).real.str(8, radius=False)
        raise Singular(f"{function.expr} does not reach {wanted} on [{low}, {high}]")
    return node
