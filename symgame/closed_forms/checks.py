"""The checks that a closed form passes before anyone sees it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import arb

from symgame.closed_forms.sample_values import NotReal, Point, at_point, context, function, value
from symgame.evaluation.balls.basics import attempts, side
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.nodes import NOT_FINITE, free
from symgame.evaluation.to_ball import ball
from symgame.notation.substitution import put

# Fractions of an interval, chosen so as not to fall on a round number.
_INSIDE = (0.1213, 0.3719, 0.6173, 0.8837)
_AGREEMENT = 1e-10
# So many scales out, `has_limit` takes over on a range with no end.
_FAR = 100
_LIMITS = sp.symbols("low high", cls=sp.Dummy, real=True)


@dataclass(frozen=True)
class Lemma:
    """An equality that has been checked at samples, with the antiderivatives that it came from."""

    left: sp.Expr
    right: sp.Expr
    antiderivatives: tuple[sp.Lambda, ...] = ()
    # What the formula divides by anyway, and so is not zero wherever that has a value.
    divisors: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Checked:
    """A result, the conditions under which it holds, and why any part has no closed form.

    Once its ``lemmas`` are proved, so is the result.
    """

    expr: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()
    notes: tuple[str, ...] = ()
    lemmas: tuple[Lemma, ...] = ()


def is_antiderivative(
    form: sp.Expr,
    integrand: sp.Expr,
    x: sp.Symbol,
    ends: tuple[sp.Expr, sp.Expr],
    point: Point,
    scale: sp.Expr = sp.S.One,
) -> bool:
    """Whether the form is real, has the integrand as its derivative, and has no jump.

    The derivative is compared to 30 digits. Differences of the form are compared with the
    integral, cell by cell. ``scale`` is as in a `Setting`.
    """
    try:
        endless = ends[1] is sp.oo
        low, high = (
            value(end, point) for end in (ends[0], ends[0] + _FAR * scale if endless else ends[1])
        )
        total, slope, rate = (function(e, x, point) for e in (form, form.diff(x), integrand))
        fractions = [part / (1 - part) / _FAR for part in _INSIDE] if endless else _INSIDE
        inside = [low + (high - low) * fraction for fraction in fractions]
        noise = max(abs(total(at)) for at in inside) * 1e-45
        if any(
            abs(slope(at) - rate(at)) > abs(rate(at)) * 1e-30 + noise / abs(high - low)
            for at in inside
        ):
            return False
        margin = (high - low) * 1e-25
        levels = [total(at) for at in (low + margin, *inside, high - margin)]
        changes = [abs(b - a) for a, b in pairwise(levels)]
        if sum(changes) <= noise * 1e15:
            # The form is flat to 30 digits: all that matters in it cancels.
            return all(rate(at) == 0 for at in inside)
        allowed, area = sum(changes[1:-1]) * _AGREEMENT + noise, _areas(integrand, x, point)
        # The integrand may be singular at an end, where `has_limit` takes over.
        margin = (high - low) * 1e-7
        cells = pairwise([low + margin, *inside, high - margin])
        return all(area(a, b, total(b) - total(a), allowed) for a, b in cells)
    except NotReal:
        return False


def _areas(integrand: sp.Expr, x: sp.Symbol, point: Point) -> Callable[..., bool]:
    """A test of whether the integral between two numbers is a third, within an allowance."""
    symbols = [symbol for symbol in free(integrand) if symbol != x]
    integral = Estimated(sp.Integral(integrand, (x, *_LIMITS)), (*_LIMITS, *symbols))

    def agrees(low: Any, high: Any, claimed: Any, allowed: Any) -> bool:
        def excess() -> arb:
            area = integral(ball(low), ball(high), *(at_point(s, point) for s in symbols))
            return abs(area - ball(claimed)) - ball(abs(claimed) * _AGREEMENT + allowed)

        return next(filter(None, map(side, attempts(excess, 48, 400))), 1) < 0

    return agrees


def has_limit(
    form: sp.Expr,
    x: sp.Symbol,
    end: sp.Expr,
    other: sp.Expr,
    limit: sp.Expr,
    point: Point,
    scale: sp.Expr = sp.S.One,
) -> bool:
    """Whether the form tends to ``limit`` as x comes to ``end`` from the side of ``other``."""
    digits = 150
    if end is sp.oo:
        return has_limit(put(form, {x: other + scale / x}), x, sp.S.Zero, sp.S.One, limit, point)
    other = end + scale if other is sp.oo else other
    try:
        here, there = value(end, point, digits), value(other, point, digits)
        total = function(form, x, point, digits)
        small = context(digits).mpf(1e-21)
        far, near, nearer, between, nearest = (
            total(here + (there - here) * step)
            for step in (0.4139, 1e-7, small, small**2, small**3)
        )
        if limit in (sp.oo, -sp.oo):
            sign = 1 if limit is sp.oo else -1
            return bool(sign * (nearest - nearer) > sign * (nearer - near) / 2 > 0)
        target = value(limit, point, digits)
    except NotReal:
        return False
    gap = abs(nearest - target)
    # A power such as x**(1/20) comes slowly, but then each step closes most of the gap.
    closing = gap <= abs(nearer - target) / 50 <= abs(near - target) / 100
    # x**(1/1000) closes little of it, but always the same share.
    before, middle = abs(nearer - target), abs(between - target)
    steady = abs(gap * before - middle**2) < (middle - gap) ** 2 * 1e-12 and gap < middle
    return bool(closing or steady or gap <= abs(far - target) * 1e-30 + abs(target) * 1e-120)


def requirements(form: sp.Expr) -> Iterator[sp.Basic]:
    """What must hold for each part of the form to be real and finite."""
    for node in sp.preorder_traversal(form):
        if isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_integer):
            above, below = node.args[0].as_numer_denom()
            part = below if above.is_positive else above if below.is_positive else node.args[0]
            if not part.is_nonnegative or part.is_zero is None:
                yield compare(sp.Gt, part)
        elif node.is_Pow and node.exp.is_negative:
            for part in sp.Mul.make_args(node.base):
                if not part.is_nonzero:
                    yield compare(sp.Ne, part)


def may_jump(form: sp.Expr, integrand: sp.Expr, x: sp.Symbol) -> bool:
    """Whether the form has a branch cut that other values could move into the interval."""
    poles = [
        power
        for angle in form.atoms(sp.atan)
        for power in angle.atoms(sp.Pow)
        if power.exp.is_Integer and power.exp < 0 and not power.base.is_nonzero
    ]
    return any(node.has_free(x) for node in (*poles, *form.atoms(sp.tan) - integrand.atoms(sp.tan)))


def compare(relation: type[sp.Rel], expr: sp.Expr) -> sp.Rel:
    """``expr`` against zero, with what is subtracted moved across: B > A."""
    minus = [term for term in sp.Add.make_args(expr) if term.could_extract_minus_sign()]
    left, right = expr - sp.Add(*minus), -sp.Add(*minus)
    sides = relation(left, right, evaluate=False)
    return sides.reversed if left.is_number else sides


def is_finite(expr: sp.Expr, values: Point) -> bool:
    """Whether no part of the expression is infinite or undefined at these exact values."""
    return not blamed(expr, values) and not expr.has(*NOT_FINITE)


def blamed(expr: sp.Expr, values: Point) -> set[sp.Symbol]:
    """The symbols whose exact values make some part of the expression infinite or undefined."""
    inner: set[sp.Symbol] = set().union(*(blamed(arg, values) for arg in expr.args))
    if inner or not (expr.is_Pow or expr.is_Function):
        return inner
    return expr.free_symbols & values.keys() if put(expr, values).has(*NOT_FINITE) else set()
