"""Finding an integral: cut at its kinks and poles, and with an antiderivative on each piece."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeGuard

import sympy as sp

from symgame.closed_forms.antiderivatives import candidates
from symgame.closed_forms.integration_rules import NotElementary, by_rules
from symgame.notation.substitution import applied, put
from symgame.proof.kernel.calculus import integral_rules as rules
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import (
    FALSE,
    INFINITIES,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Sign,
    is_real_form,
    substituted,
)
from symgame.proof.kernel.domains import evaluated, is_opaque
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import ends_of, has_operator, opened, operators_in
from symgame.proof.kernel.points import seems_at
from symgame.proof.tactics.operators.branches import branch, guards, solved
from symgame.proof.tactics.operators.surroundings import variable_for, within
from symgame.proof.tactics.operators.valuing import Found, Undecided, Valuing
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.special_points import zeros
from symgame.runtime.effort import GaveUp, step

_STEPS_IN_VAIN = 2_000
_PLAIN, _POSITIVE = sp.Symbol("#x", real=True), sp.Symbol("#x", positive=True)


def integral_value(search: Valuing, region: Region, term: sp.Expr) -> Found | None:
    direction = search.order(region, *ends_of(term))
    if direction == 0:
        return search.conclude(region, term, sp.S.Zero, rules.no_width)
    t = variable_for("t", region, term)
    inside = within(region, rules.span(term, t, direction)[1])
    if (cut := first_cut(search, region, term, opened(term, t), t)) is not None:
        return _in_pieces(search, region, term, t, cut)
    f = branch(search, inside, opened(term, t), t)
    if (found := _as_euler_integral(search, region, term, f, t)) is not None:
        return found
    for primitive in antiderivatives(search, inside, term, f, t):
        if (cut := first_cut(search, region, term, primitive, t)) is not None:
            return _in_pieces(search, region, term, t, cut)
        require_divisors(search, region, primitive, t)
        rise = rules.rise(term, t, primitive, direction)
        ends = [search.value(region, limit) for limit in operators_in(rise)]
        if any(end is not None and end.value in INFINITIES for end in ends):
            return None
        if None not in ends and (
            found := search.conclude(
                region, term, rise, rules.antiderivative, t, primitive, direction
            )
        ):
            return found
    return None


def _as_euler_integral(
    search: Valuing, region: Region, term: sp.Expr, f: sp.Expr, t: sp.Symbol
) -> Found | None:
    """A gamma or a beta integral, unless a whole exponent gives it an antiderivative."""
    if (ends := ends_of(term)) not in ((0, 1), (0, sp.oo)):
        return None
    x = sp.Dummy(positive=True)
    scale, moving = sp.expand_power_base(put(f, {t: x})).as_independent(x, as_Add=False)
    powers = {x: sp.S.Zero, 1 - x: sp.S.Zero, sp.E: sp.S.Zero}
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(moving)):
        if base not in powers or (base is not sp.E and power.has(x)):
            return None
        powers[base] += power
    a, b, p = powers[x] + 1, powers[1 - x] + 1, sp.S.One
    if ends[1] is sp.oo:
        b, growth = sp.expand_power_base(-powers[sp.E]).as_independent(x, as_Add=False)
        base, p = growth.as_base_exp()
        if base != x or p.has(x) or powers[1 - x] != 0 or (a / p).is_Integer:
            return None
    elif powers[sp.E] != 0 or a == 1 or b == 1 or (a.is_Integer and b.is_Integer):
        return None
    value = scale * rules.euler_integral(ends[1], t, a, b, p)[1]
    return search.conclude(region, term, value, rules.euler, t, scale, (a, b, p))


def first_cut(
    search: Valuing, region: Region, term: sp.Expr, f: sp.Expr, t: sp.Symbol
) -> sp.Expr | None:
    """A place strictly between the ends at which ``f`` may not be smooth."""
    direction = search.order(region, *ends_of(term))
    low, high = ends_of(term)[::direction]
    inside = within(region, rules.span(term, t, direction)[1])
    for u in guards(f, t):
        if has_operator(u) or search.signs(inside, u) in (POSITIVE, NEGATIVE):
            continue
        for root in roots(u, t, inside):
            if not root.has(t) and _is_between(search, region, low, root, high):
                return root
    return None


def roots(u: sp.Expr, t: sp.Symbol, region: Region) -> Iterator[sp.Expr]:
    """Guesses at where ``u`` is 0."""
    yield from (root for root in zeros(u, t, region) if is_real_form(root))
    for wave in sorted(u.atoms(sp.sin, sp.cos), key=sp.default_sort_key):
        if (line := linear_in(wave.args[0], t)) and line[0].is_number and line[0] != 0:
            places = [(k * sp.pi / 4 - line[1]) / line[0] for k in range(-32, 33)]
            yield from (place for place in places if put(u, {t: place}) == 0)


def _is_between(search: Valuing, region: Region, low: sp.Expr, x: sp.Expr, high: sp.Expr) -> bool:
    gaps = [evaluated(gap) for gap in (x - low, high - x) if gap not in INFINITIES]
    if any(1 not in search.signs(region, gap) for gap in gaps):
        return False
    return all(search.sign(region, gap) > 0 for gap in gaps)


def _in_pieces(
    search: Valuing, region: Region, term: sp.Expr, t: sp.Symbol, cut: sp.Expr
) -> Found | None:
    return search.conclude(region, term, rules.in_pieces(term, t, cut), rules.adjoin, t, cut)


def require_divisors(search: Valuing, region: Region, form: sp.Expr, t: sp.Symbol) -> None:
    """Where a constant divisor is 0, another form is needed."""
    for power in sorted(form.atoms(sp.Pow), key=sp.default_sort_key):
        is_constant = power.free_symbols and power.free_symbols <= form.free_symbols - {t}
        if power.exp.is_negative and is_constant and 0 in search.signs(region, power.base):
            raise Undecided(power.base)


def antiderivatives(
    search: Valuing, inside: Region, term: sp.Expr, f: sp.Expr, t: sp.Symbol
) -> Iterator[sp.Expr]:
    """Smooth functions whose slope seems to be ``f``: those suggested first, then those found."""
    suggested = [*search.antiderivatives, *filter(None, [search.primitives.get(evaluated(term))])]
    for function in suggested:
        guess = substituted(applied(function, t), search.point)
        guess = guess if guess is None else _real(search, inside, solved(inside, guess), t)
        if _is_usable(guess, t) and seems_zero(search, inside, derivative(guess, t) - f):
            yield guess
    if f.find(lambda node: is_opaque(node) and node.has(t)):
        return
    x = _POSITIVE if inside.signs(t) == POSITIVE else _PLAIN

    def sign(constant: sp.Expr) -> int:
        signs = inside.factored_signs(constant)
        return min(signs) if len(signs) == 1 else 0

    with attempt(), suppress(GaveUp, NotElementary):
        g = put(f, {t: x})
        for found in [by_rules(g, x)] if search.is_hinted else candidates(g, x, sign):
            form = None if found is None else _real(search, inside, put(found, {x: t}), t)
            if _is_usable(form, t):
                search.antiderivatives[sp.Lambda(t, form)] = None
                yield form
    # SymPy's own search counts no steps.
    step(_STEPS_IN_VAIN)


def _is_usable(form: sp.Expr | None, t: sp.Symbol) -> TypeGuard[sp.Expr]:
    return form is not None and is_real_form(form) and smooth(form, t) != FALSE


def seems_zero(search: Valuing, region: Region, expr: sp.Expr) -> bool:
    points = search.samples(region, expr.free_symbols)[:6]
    return all(seems_at(Sign(expr, ZERO), point) is not False for point in points)


def _real(search: Valuing, inside: Region, form: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """A form in its general case, with the logarithm of a negative function turned round."""

    def general(*cases: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
        return next((u for u, case in cases if not isinstance(case, sp.Eq)), cases[-1][0])

    def logarithm(u: sp.Expr) -> sp.Expr:
        is_negative = is_real_form(u) and search.sampled_signs(inside, u) == NEGATIVE
        return sp.log(-u if is_negative else u)

    def size(u: sp.Expr) -> sp.Expr:
        return min(signs) * u if len(signs := inside.signs(u)) == 1 else abs(u)

    # SymPy mends the jumps of atan(tan(x)) with floor. Here the range is cut at them.
    form = form.replace(sp.Piecewise, general).replace(sp.floor, lambda _: sp.S.Zero)
    form = form.replace(sp.log, logarithm).replace(sp.Abs, size)
    return evaluated(form) if is_real_form(form) else sp.nan
