"""Formulas that may solve the ODE of a cost written as one expression. The caller checks them."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from symgame.algebra.budget import within
from symgame.algebra.checks import NOT_FINITE, Checked
from symgame.algebra.inversion import invert
from symgame.algebra.tidy import size, tidy
from symgame.theory.one_expression import Order, T, joined

_DSOLVE_SECONDS = 2.0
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
            expr = tidy(found.form.expr.xreplace(fixed), order.problem.setting.fixing(fixed))
            if expr.is_rational_function() and size(expr) < 40:
                factored = sp.factor(expr)
                if size(factored) <= size(expr) + 3 and not factored.could_extract_minus_sign():
                    expr = factored
            if not expr.has(sp.nan, sp.zoo) and expr.has(order.problem.v):
                yield found._replace(form=joined(expr, order.problem.needs, found.form))


def _from_last(order: Order, integrand: sp.Expr) -> Checked:
    """The integral dQ of an expression in Q and v, from the last type to v."""
    p = order.problem
    inside = integrand.xreplace({1 - p.Q: order.ahead.expr, p.Q: order.behind.expr})
    inside = sp.powsimp(sp.powdenest(inside * p.density.expr).xreplace({p.v: p.x}))

    def integral(body: sp.Expr) -> Checked:
        low, high = (order.ends[0], p.v)[:: order.direction]
        return p.integrator.definite(body, p.x, low, high, (p.low, p.high))

    general = integral(inside)
    known = {s: x for s, x in p.values.items() if inside.has(s)}
    if known and general.expr.has(sp.Integral):
        special = integral(inside.xreplace(known))
        if not special.expr.has(sp.Integral):
            cases = tuple(sp.Eq(*pair, evaluate=False) for pair in known.items())
            return Checked(special.expr, cases + special.conditions)
    return general


def _by_separation(order: Order) -> Iterator[Candidate]:
    """dT/dQ = a(Q, v)/g'(T), so g(T) is the integral of a."""
    p = order.problem
    t, y = p.t, sp.Dummy("y", positive=True)
    moving = sp.factor_terms(p.cost.as_independent(t, as_Add=True)[1]).as_independent(
        t, as_Add=False
    )[1]
    a, b = sp.factor_terms(p.rate).as_independent(t, as_Add=False)
    if not moving.has(p.v, p.F) and not p.cost.diff(p.F).has(t):
        sign = p.setting.sign(moving.diff(t))
        a = (-p.cost.xreplace({p.F: 1 - p.Q}).diff(p.Q) * moving.diff(t) * sign) / sp.factor_terms(
            p.cost.diff(t)
        )
        a = a.xreplace({t: sp.S.One}) if p.rate.has(t) else a
        g = Checked(sign * (moving - moving.xreplace({t: sp.S.Zero})))
    elif not b.has(p.v, p.Q):
        sign, wait = p.setting.sign(b), sp.Dummy("u", positive=True)
        a, slope = sign * a, sign / b.xreplace({t: wait})
        g = p.integrator.definite(slope, wait, sp.S.Zero, t, (sp.S.Zero, sp.S.One))
    else:
        return
    level = _from_last(order, a)
    if sign and not g.expr.has(sp.Integral, *NOT_FINITE):
        inverse = invert(g.expr, t, y, p.setting)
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
        power = _from_last(order, b)
        if power.expr.has(*NOT_FINITE):
            return
        factor = joined(sp.exp(power.expr), power)
    divisor = sp.powdenest(factor.expr.xreplace({p.Q: order.behind.expr}))
    target = sp.factor_terms(a) / b
    if factor.expr.has(p.Q) and not target.has(p.Q):
        # By parts: the wait at which rank is worth nothing, less a discount.
        slope = order.direction * target.diff(p.v) / p.density.expr
        total = _from_last(order, factor.expr * slope)
        expr = target - sp.powsimp(total.expr / divisor)
    else:
        total = _from_last(order, sp.powsimp(factor.expr * a))
        expr = sp.powsimp(total.expr / divisor)
    form = joined(expr, factor, total)
    yield Candidate(form, "Multiply by an integrating factor, and integrate from the last type")


def _by_dsolve(order: Order) -> Iterator[Candidate]:
    p = order.problem
    if order.slope.has(sp.Integral, sp.Piecewise):
        return

    def solutions() -> list[sp.Expr]:
        found = sp.dsolve(T(p.v).diff(p.v) - order.slope.xreplace({p.t: T(p.v)}), T(p.v))
        forms = []
        for equation in found if isinstance(found, list) else [found]:
            form = equation.rhs
            if equation.lhs == T(p.v) and not form.has(T, sp.Order, sp.Integral):
                (constant,) = form.free_symbols - order.slope.free_symbols - {p.v}
                start = form.xreplace({p.v: order.ends[0]})
                roots = [] if start.has(*NOT_FINITE) else sp.solve(start, constant)
                forms += [form.xreplace({constant: root}) for root in (*roots, sp.S.Zero)]
        return forms

    try:
        forms = within(_DSOLVE_SECONDS, solutions)
    except Exception:  # Out of time, or one of the many errors that SymPy's solvers raise.
        return
    for form in forms:
        if size(form) < _LONGEST and not form.has(sp.I):
            # It will be checked at the given values only, so it is stated for those.
            cases = tuple(sp.Eq(s, x, evaluate=False) for s, x in p.values.items() if form.has(s))
            yield Candidate(
                Checked(form, cases), "Solve it, starting from the last type", derived=False
            )
