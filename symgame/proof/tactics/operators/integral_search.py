"""Finding an integral: cut at its kinks and poles, and with an antiderivative on each piece."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symgame.closed_forms.antiderivatives import candidates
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
)
from symgame.proof.kernel.domains import evaluated, is_opaque
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import ends_of, has_operator, opened, operators_in
from symgame.proof.kernel.points import seems_at
from symgame.proof.tactics.operators.branches import branch, guards, solved
from symgame.proof.tactics.operators.valuing import (
    Found,
    Undecided,
    Valuing,
    variable_for,
    within,
)
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.special_points import zeros
from symgame.runtime.effort import GaveUp

_TURNS = range(-8, 9)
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
    for primitive in antiderivatives(search, inside, term, f, t):
        if (cut := first_cut(search, region, term, primitive, t)) is not None:
            return _in_pieces(search, region, term, t, cut)
        for u in guards(primitive * t, t) + _divisors(primitive, t):
            if not u.has(t) and 0 in search.signs(region, u):
                raise Undecided(u)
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


def _divisors(expr: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    powers = sorted(expr.atoms(sp.Pow), key=sp.default_sort_key)
    return [p.base for p in powers if p.exp.is_negative and p.free_symbols and not p.has(t)]


def antiderivatives(
    search: Valuing, inside: Region, term: sp.Expr, f: sp.Expr, t: sp.Symbol
) -> Iterator[sp.Expr]:
    """Smooth functions whose slope seems to be ``f``: those suggested first, then those found."""
    suggested = [*search.antiderivatives, *filter(None, [search.primitives.get(evaluated(term))])]
    for guess in (solved(inside, applied(function, t)) for function in suggested):
        if smooth(guess, t) != FALSE and seems_zero(search, inside, derivative(guess, t) - f):
            yield guess
    if f.find(lambda node: is_opaque(node) and node.has(t)):
        return
    x = _POSITIVE if inside.signs(t) == POSITIVE else _PLAIN

    def sign(constant: sp.Expr) -> int:
        signs = inside.factored_signs(constant)
        return min(signs) if len(signs) == 1 else 0

    with attempt(), suppress(GaveUp):
        for form in candidates(put(f, {t: x}), x, sign):
            if form is not None:
                form = _real(search, inside, put(form, {x: t}), t)
                if is_real_form(form) and smooth(form, t) != FALSE:
                    yield form
            # Those that come after the first are found by a process that is slow to start.
            if search.antiderivatives:
                return


def seems_zero(search: Valuing, region: Region, expr: sp.Expr) -> bool:
    points = search.samples(region, expr.free_symbols)
    return all(seems_at(Sign(expr, ZERO), point) is not False for point in points)


def _real(search: Valuing, inside: Region, form: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """A form in its general case, with the logarithm of a negative function turned round."""

    def general(*cases: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
        return next((u for u, case in cases if not isinstance(case, sp.Eq)), cases[-1][0])

    def logarithm(u: sp.Expr) -> sp.Expr:
        is_negative = is_real_form(u) and search.sampled_signs(inside, u) == NEGATIVE
        return sp.log(-u if is_negative else u)

    form = form.replace(sp.Piecewise, general).replace(sp.log, logarithm)
    return evaluated(form) if is_real_form(form) and not form.has(sp.floor) else sp.nan
