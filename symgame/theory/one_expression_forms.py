"""Formulas that may solve the ODE of a cost written as one expression. The caller checks them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.inversion import invert
from symgame.closed_forms.tidy import tidy
from symgame.evaluation.nodes import NOT_FINITE
from symgame.notation.decimals import hide, reveal
from symgame.notation.sizes import size
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, remembered
from symgame.runtime.worker import attempt
from symgame.theory.insertion import joined
from symgame.theory.one_expression import Order, Problem

_DSOLVE_CALLS = 4_000_000
_HIGHEST_POWER = 12
_LONGEST = 150


class Candidate(NamedTuple):
    """``derived`` says that it follows from checked parts, and is not SymPy's word alone."""

    form: Checked
    method: str
    derived: bool = True


def candidates(order: Order) -> Iterator[Candidate]:
    for method in (_by_separation, _by_integrating_factor, _by_dsolve):
        for found in method(order):
            fixed = {
                c.lhs: c.rhs
                for c in found.form.conditions
                if isinstance(c, sp.Eq) and c.lhs.is_Symbol
            }
            expr = tidy(put(found.form.expr, fixed), order.problem.setting.fixing(fixed))
            if _is_small_fraction(expr):
                factored = reveal(sp.factor(hide(expr)))
                if size(factored) <= size(expr) + 3 and not factored.could_extract_minus_sign():
                    expr = factored
            if not expr.has(sp.nan, sp.zoo) and expr.has(order.problem.v):
                yield found._replace(form=joined(expr, found.form))


def _is_small_fraction(expr: sp.Expr) -> bool:
    if not expr.is_rational_function() or size(expr) >= 40:
        return False
    return all(abs(p.exp) <= _HIGHEST_POWER for p in expr.atoms(sp.Pow) if p.free_symbols)


def from_last(order: Order, integrand: sp.Expr, to: sp.Expr | None = None) -> Checked:
    """The integral dQ of an expression in Q and v, from the last type to v or to another."""
    p = order.problem
    inside = sp.powsimp(sp.powdenest(order.own(integrand) * p.density.expr).xreplace({p.v: p.x}))

    def integral(body: sp.Expr) -> Checked:
        low, high = order.arrival.ordered((p.v if to is None else to, order.arrival.end))
        return p.integrator.definite(body, p.x, low, high, (p.low, p.high))

    general = integral(inside)
    known = {s: x for s, x in p.values.items() if inside.has(s)}
    if known and general.expr.has(sp.Integral):
        special = integral(put(inside, known))
        if not special.expr.has(sp.Integral):
            cases = tuple(sp.Eq(*pair, evaluate=False) for pair in known.items())
            return Checked(special.expr, cases + special.conditions)
    return general


def separated(p: Problem) -> tuple[sp.Expr, Checked] | None:
    """The a(Q, v) and g(t), with g(0) = 0, for which dT/dQ = a/g'(T)."""
    t, cost = p.t, p.choice.cost
    with_wait = sp.factor_terms(cost.as_independent(t, as_Add=True)[1])
    moving = with_wait.as_independent(t, as_Add=False)[1]
    a, b = sp.factor_terms(p.rate).as_independent(t, as_Add=False)
    if not moving.has(p.v, p.Q) and not cost.diff(p.Q).has(t):
        sign = p.setting.sign(moving.diff(t))
        a = -cost.diff(p.Q) * moving.diff(t) * sign / sp.factor_terms(cost.diff(t))
        a = a.xreplace({t: sp.S.One}) if p.rate.has(t) else a
        g = Checked(sign * (moving - moving.xreplace({t: sp.S.Zero})))
    elif not b.has(p.v, p.Q):
        sign, wait = p.setting.sign(b), sp.Dummy("u", positive=True)
        a, slope = sign * a, sign / b.xreplace({t: wait})
        g = p.integrator.definite(slope, wait, sp.S.Zero, t, (sp.S.Zero, sp.S.One))
    else:
        return None
    return (a, g) if sign and not g.expr.has(sp.Integral, *NOT_FINITE) else None


def _by_separation(order: Order) -> Iterator[Candidate]:
    """g(T) is the integral of a."""
    p, y = order.problem, sp.Dummy("y", positive=True)
    if parts := separated(p):
        g, level = parts[1], from_last(order, parts[0])
        inverse = invert(g.expr, p.t, y, p.setting)
        constant = Checked(y, tuple(c for c in inverse.conditions if not c.has(y)), inverse.notes)
        form = joined(inverse.expr.xreplace({y: level.expr}), g, level, constant)
        yield Candidate(form, "Separate the variables, and integrate from the last type")


def _by_integrating_factor(order: Order) -> Iterator[Candidate]:
    """dT/dQ = a - b T. Where the factor vanishes at the last type, this T is the bounded one."""
    p = order.problem
    if not p.rate.is_polynomial(p.t) or sp.degree(p.rate, p.t) != 1:
        return
    a, b = p.rate.xreplace({p.t: sp.S.Zero}), sp.factor_terms(-p.rate.diff(p.t))
    if not (b * p.Q).has(p.Q, p.v):
        factor = Checked(p.Q ** (b * p.Q))
    else:
        power = from_last(order, b)
        if power.expr.has(*NOT_FINITE):
            return
        factor = joined(sp.exp(power.expr), power)
    divisor = sp.powdenest(factor.expr.xreplace({p.Q: order.behind.expr}))
    target = sp.factor_terms(a) / b
    if factor.expr.has(p.Q) and not target.has(p.Q):
        # By parts: the wait at which rank is worth nothing, less a discount.
        slope = -order.arrival.sign * target.diff(p.v) / p.density.expr
        total = from_last(order, factor.expr * slope)
        expr = target - sp.powsimp(total.expr / divisor)
    else:
        total = from_last(order, sp.powsimp(factor.expr * a))
        expr = sp.powsimp(total.expr / divisor)
    form = joined(expr, factor, total)
    yield Candidate(form, "Multiply by an integrating factor, and integrate from the last type")


def _by_dsolve(order: Order) -> Iterator[Candidate]:
    p = order.problem
    if order.slope.has(sp.Integral, sp.Piecewise):
        return
    slope = hide(order.slope.xreplace({p.t: p.choice.time}))
    for form in map(reveal, _solutions(slope, p.choice.time, hide(order.arrival.end))):
        if size(form) < _LONGEST and not form.has(sp.I):
            # It will be checked at the given values only, so it is stated for those.
            cases = tuple(sp.Eq(s, x, evaluate=False) for s, x in p.values.items() if form.has(s))
            yield Candidate(
                Checked(form, cases), "Solve it, starting from the last type", derived=False
            )


@remembered(64)
def _solutions(slope: sp.Expr, time: sp.Expr, last: sp.Expr) -> tuple[sp.Expr, ...]:
    with suppress(GaveUp):
        return tuple(_offered(slope, time, last))
    return ()


def _offered(slope: sp.Expr, time: sp.Expr, last: sp.Expr) -> Iterator[sp.Expr]:
    """What SymPy offers for T' = slope, with the constant set by T(last) = 0, or to 0."""
    (v,) = time.args
    found = attempt(sp.dsolve, time.diff(v) - slope, time, calls=_DSOLVE_CALLS)
    for equation in [found] if isinstance(found, sp.Eq) else found or ():
        form = equation.rhs
        constants = form.free_symbols - slope.free_symbols - {v}
        if (
            equation.lhs == time
            and not form.has(time.func, sp.Order, sp.Integral)
            and len(constants) == 1
        ):
            (constant,) = constants
            start = put(form, {v: last})
            roots = None if start.has(*NOT_FINITE) else attempt(sp.solve, start, constant)
            yield from (put(form, {constant: root}) for root in (*(roots or ()), sp.S.Zero))
