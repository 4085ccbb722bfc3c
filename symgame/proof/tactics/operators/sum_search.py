"""Finding a sum: term by term, by telescoping, or from a known series."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import sympy as sp
from sympy.concrete.gosper import gosper_term

from symgame.evaluation.workload import is_small_polynomial, multiplied_out
from symgame.notation.substitution import applied, put
from symgame.proof.kernel.calculus import sum_rules as rules
from symgame.proof.kernel.calculus.integral_rules import span
from symgame.proof.kernel.calculus.limit_rules import limit_of
from symgame.proof.kernel.conditions import INFINITIES, is_real_form
from symgame.proof.kernel.domains import evaluated
from symgame.proof.kernel.operators import ends_of, has_operator, opened
from symgame.proof.tactics.operators.branches import branch, solved
from symgame.proof.tactics.operators.integral_search import require_divisors, seems_zero
from symgame.proof.tactics.operators.surroundings import variable_for, within
from symgame.proof.tactics.operators.valuing import Found, Undecided, Valuing
from symgame.proof.tactics.region import Region
from symgame.runtime import worker
from symgame.runtime.effort import GaveUp, remembered, step

_FEW = 40
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4)


def sum_value(search: Valuing, region: Region, term: sp.Expr) -> Found | None:
    k = variable_for("k", region, term)
    low, high = map(evaluated, ends_of(term))
    if search.side_condition(region, span(term, k)[0]) is None:
        return None
    count = high - low + 1
    if not (count.is_Integer and count <= _FEW):
        inside = within(region, span(term, k)[1])
        f = branch(search, inside, opened(term, k), k)
        if high is sp.oo and (found := _from_known(search, region, term, f, k)) is not None:
            return found
        if (found := _as_binomial(search, region, term, f, k)) is not None:
            return found
        for before in _antidifferences(search, inside, term, f, k):
            if (found := _telescoped(search, region, term, k, before)) is not None:
                return found
    if count.is_Integer and count <= rules.MOST_TERMS:
        return search.conclude(region, term, rules.written_out(term), rules.add_up, k)
    return None


def _as_binomial(
    search: Valuing, region: Region, term: sp.Expr, f: sp.Expr, k: sp.Symbol
) -> Found | None:
    low, n = map(evaluated, ends_of(term))
    if low != 0 or not f.has(sp.binomial):
        return None
    powers, ratio, rest = _geometric(f / sp.binomial(n, k, evaluate=False), k)
    falling = [base for base, exponent in _powers(powers) if exponent == n - k]
    b = sp.Mul(*falling)
    a, rest = ratio * b, rest * put(powers, {k: 0}) / b**n
    if not (rest.is_polynomial(k) and is_small_polynomial(rest)):
        return None
    weights = []
    for j in range(sp.degree(rest, k) + 1):
        weights.append(sp.expand(put(rest, {k: 0}) / sp.factorial(j)))
        rest = put(rest, {k: k + 1}) - rest
    value = rules.binomial_total(n, a, b, tuple(weights))
    return search.conclude(region, term, value, rules.binomial_theorem, k, a, b, tuple(weights))


def _telescoped(
    search: Valuing, region: Region, term: sp.Expr, k: sp.Symbol, before: sp.Expr
) -> Found | None:
    require_divisors(search, region, before, k)
    for base in _geometric_bases(before, k):
        # A ratio of 0 has no logarithm, so that case goes by itself.
        if ends_of(term)[1] is sp.oo and 0 in search.signs(region, base):
            raise Undecided(base)
    by_size = any(-1 in search.signs(region, base) for base in _geometric_bases(before, k))
    if ends_of(term)[1] is sp.oo and not by_size:
        end = search.value(region, limit_of(before, k, sp.oo, -1))
        if end is None or end.value in INFINITIES:
            return None
        before -= end.value
    elif by_size:
        before = multiplied_out(before)
    value = rules.telescoped(term, k, before)
    return search.conclude(region, term, value, rules.telescope, k, before, by_size)


def _geometric_bases(expr: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    bases = {power.base for power in expr.atoms(sp.Pow) if power.exp.has(k)}
    return sorted((base for base in bases if not base.has(k)), key=sp.default_sort_key)


def _antidifferences(
    search: Valuing, inside: Region, term: sp.Expr, f: sp.Expr, k: sp.Symbol
) -> Iterator[sp.Expr]:
    """Functions whose step from k to k + 1 seems to be ``f``."""
    has_no_ratio = 0 in _geometric_bases(f, k)
    if has_no_ratio or (
        seems_zero(search, inside, f) and inside.product(f, thorough=True).expr == 0
    ):
        yield sp.S.Zero
        return
    if (suggested := search.primitives.get(evaluated(term))) is not None:
        guess = solved(inside, applied(suggested, k))
        is_plain = is_real_form(guess) and not has_operator(guess)
        if is_plain and seems_zero(search, inside, put(guess, {k: k + 1}) - guess - f):
            yield guess
    if has_operator(f):
        return
    for form in dict.fromkeys([f, inside.product(f).expr]):
        if (found := _term_by_term(form, k)) is not None:
            yield found
    with suppress(GaveUp):
        if (found := _by_gosper(f, k)) is not None and is_real_form(found):
            yield evaluated(found)


def _term_by_term(f: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """Polynomials times powers are summed outright. The other terms must cancel once shifted."""
    total, shapes = sp.S.Zero, dict[sp.Expr, sp.Expr]()
    is_rational = f.is_rational_function(k) and f.free_symbols == {k} and is_small_polynomial(f)
    for part in sp.Add.make_args(sp.apart(f, k) if is_rational else multiplied_out(f)):
        step(20)
        if (found := _polynomial_times_power(part, k)) is not None:
            total += found
            continue
        scale, shape = part.as_independent(k, as_Add=False)
        shifted = ((s, known) for known in shapes for s in _SHIFTS)
        shift, shape = next(
            ((s, known) for s, known in shifted if put(known, {k: k + s}) == shape), (0, shape)
        )
        shapes[shape] = shapes.get(shape, 0) + scale
        passed = range(shift) if shift > 0 else range(shift, 0)
        total += scale * sp.sign(shift) * sp.Add(*(put(shape, {k: k + j}) for j in passed))
    return None if any(left != 0 for left in shapes.values()) else total


def _polynomial_times_power(part: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    power, ratio, polynomial = _geometric(part, k)
    if not (polynomial.is_polynomial(k) and is_small_polynomial(polynomial)):
        return None
    # Solve ratio*q(k + 1) - q(k) = polynomial, from the highest power of k down.
    left, q = sp.Poly(polynomial, k).all_coeffs()[::-1], sp.S.Zero
    for degree in reversed(range(len(left))):
        step(20 * degree)
        order = degree + (ratio == 1)
        c = left[degree] / (order if ratio == 1 else ratio - 1)
        q += c * k**order
        for lower in range(degree):
            left[lower] -= c * ratio * sp.binomial(order, lower)
    return q * power


@remembered(128)
def _by_gosper(f: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    return worker.attempt(_gosper, f, k)


def _gosper(f: sp.Expr, k: sp.Symbol) -> sp.Expr:
    product = sp.factor(f)
    return sp.factor(gosper_term(product, k) * product)


def _from_known(
    search: Valuing, region: Region, term: sp.Expr, f: sp.Expr, k: sp.Symbol
) -> Found | None:
    low = evaluated(ends_of(term)[0])
    for which, scale, z, shift in _known_parts(f, k) if low.is_Integer else ():
        if low + shift >= rules.KNOWN[which].start:
            value = rules.with_known(term, k, rules.KNOWN[which], scale, z, shift)
            if search.side_condition(region, rules.KNOWN[which].allowed(z)) is not None:
                return search.conclude(
                    region, term, value, rules.known_series, k, which, scale, z, shift
                )
    return None


def _known_parts(f: sp.Expr, k: sp.Symbol) -> Iterator[tuple[int, sp.Expr, sp.Expr, int]]:
    """The series of which ``f`` seems to hold a multiple that does not telescope."""
    part = sp.factor_terms(f)
    part = next((u for u in sp.Add.make_args(part) if u.has(sp.gamma)), part)
    if f.is_rational_function(k) and f.free_symbols == {k} and is_small_polynomial(f):
        part = max(sp.Add.make_args(sp.apart(f, k)), key=lambda u: sp.degree(sp.denom(u), k))
    power, ratio, rest = _geometric(part, k)
    size = sp.Add(*(exponent for base, exponent in _powers(rest) if base.has(k)))
    size = -size if not rest.has(sp.gamma) and size.is_number else sp.S.Zero
    root = sp.powdenest(sp.sqrt(-ratio), force=True)
    # The argument that each series would need, in their order.
    for (which, z), shift in product(
        enumerate([ratio, size, ratio, root, root, root, size, size]), _SHIFTS
    ):
        if is_real_form(z) and z != 0 and (which, z) != (2, 1):
            step(10)
            known_power, known_ratio, known = _geometric(rules.KNOWN[which].term(k + shift, z), k)
            multiple = _multiple(rest / known, k, (z, shift) if which == 0 else None)
            if multiple == 0:
                return
            if known_ratio == ratio and multiple is not None:
                start = put(power, {k: 0}) / put(known_power, {k: 0})
                yield which, multiple * start, z, shift


def _multiple(ratio: sp.Expr, k: sp.Symbol, poisson: tuple[sp.Expr, int] | None) -> sp.Expr | None:
    """A constant ratio. Beside z**k/k!, a polynomial counts as its mean under Poisson's law."""
    if ratio.is_rational_function(k) and is_small_polynomial(ratio):
        ratio = sp.cancel(ratio)
    if not ratio.has(k):
        return ratio
    if poisson is None or not (ratio.is_polynomial(k) and is_small_polynomial(ratio)):
        return None
    z, shift = poisson
    terms = sp.Poly(put(ratio, {k: k - shift}), k).terms()
    return sp.expand(sp.Add(*(c * put(sp.bell(degree, k), {k: z}) for (degree,), c in terms)))


def _powers(product: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    return [factor.as_base_exp() for factor in sp.Mul.make_args(product)]


def _geometric(part: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The factors of a product that grow by a fixed ratio, that ratio, and the other factors."""
    power, ratio, rest = sp.S.One, sp.S.One, sp.S.One
    for factor, (base, exponent) in zip(sp.Mul.make_args(part), _powers(part), strict=True):
        if exponent.has(k) and not base.has(k) and not exponent.diff(k).has(k):
            power, ratio = power * factor, ratio * base ** exponent.diff(k)
        else:
            rest *= factor
    return power, ratio, rest
