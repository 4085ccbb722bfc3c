"""Rules for the antiderivatives that most models need. Each is quick, or goes to the worker."""

import math

import sympy as sp

from symgame.notation.decimals import formed, reveal
from symgame.notation.sizes import size, stays_small
from symgame.notation.substitution import put
from symgame.runtime.effort import step
from symgame.runtime.worker import attempt

HIGHEST_DEGREE = 24
_HIGHEST_ROOT = 6
_HIGHEST_WHOLE_POWER = 100


class NotElementary(Exception):
    """The integrand is of a kind known to have no closed form, so no time is spent on it."""


def by_rules(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """An antiderivative, with an unevaluated Integral wherever no rule applies."""
    step(10 * size(integrand))
    constant, moving = integrand.as_independent(x, as_Add=False)
    if not moving.has_free(x):
        return integrand * x
    if moving.is_Add:
        return constant * sp.Add(*(by_rules(term, x) for term in moving.args))
    for rule in (
        _standard,
        _through_logarithm,
        _through_power,
        _rational,
        _through_root,
        _multiplied_out,
    ):
        if (form := rule(moving, x)) is not None:
            return constant * form
    return sp.Integral(integrand, x)


def _degree(expr: sp.Expr, x: sp.Symbol) -> int | None:
    """The degree of a polynomial, found without multiplying it out."""
    if not expr.has_free(x) or expr == x:
        return int(expr == x)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        inner = _degree(expr.base, x)
        return None if inner is None else inner * int(expr.exp)
    if not (expr.is_Add or expr.is_Mul):
        return None
    degrees = [degree for arg in expr.args if (degree := _degree(arg, x)) is not None]
    if len(degrees) < len(expr.args):
        return None
    return max(degrees) if expr.is_Add else sum(degrees)


def _is_whole(power: sp.Expr) -> bool:
    return bool(power.is_Integer and power >= 0)


def _standard(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """A polynomial, times a power of a linear term, times exp of a quadratic."""
    exponent, polynomial = sp.S.Zero, sp.S.One
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(integrand):
        base, power = factor.as_base_exp()
        if not base.has_free(x):
            exponent += power * sp.log(base)
        elif _degree(base, x) == 1 and not power.has_free(x):
            powers[base] = reveal(powers.get(base, 0) + power)
        else:
            polynomial *= factor
    # The line is the base that cannot be multiplied out, or the only base.
    stubborn = [base for base, power in powers.items() if not _is_whole(power)]
    fractional = [powers[base] for base in stubborn if not powers[base].is_Integer]
    halves = len(stubborn) == 2 and all((2 * power).is_Integer for power in fractional)
    if len(fractional) > 1 and not halves:
        raise NotElementary  # An incomplete beta function, or worse.
    if len(stubborn) > 1 and not all(p.is_Rational and p.q <= _HIGHEST_ROOT for p in fractional):
        raise NotElementary  # It has a logarithm for each of as many roots, if it is not worse.
    line = next(iter(stubborn or (powers if len(powers) == 1 else [x])))
    others = [base for base in powers if base != line]
    power = powers.get(line, sp.S.Zero)
    polynomial *= sp.Mul(*(formed(sp.Pow, base, powers[base]) for base in others))
    degree, curve = _degree(polynomial, x), _degree(exponent, x)
    if curve == 2 and _has_transcendental_poles(polynomial, x):
        raise NotElementary
    if degree is None or degree > HIGHEST_DEGREE or curve not in (0, 1, 2):
        return None
    if curve and _is_whole(power):
        return _polynomial_exponential(polynomial * line**power, exponent, x)
    slope = line.diff(x)
    root = -put(line, {x: 0}) / slope
    rate = reveal(put(exponent.diff(x), {x: root}) / slope)
    if curve == 2:
        if rate == 0:
            return None
        raise NotElementary
    total = sp.S.Zero
    for order in range(degree + 1):
        coefficient = put(polynomial, {x: root}) / (sp.factorial(order) * slope ** (order + 1))
        total += coefficient * _power_exponential(line, power + order, rate)
        polynomial = polynomial.diff(x)
    return formed(sp.exp, put(exponent, {x: root})) * total


def _has_transcendental_poles(expr: sp.Expr, x: sp.Symbol) -> bool:
    below = (factor.base for factor in sp.Mul.make_args(expr) if factor.is_Pow and factor.exp == -1)
    return any(base.is_Add and base.has_free(x) and _degree(base, x) is None for base in below)


def _power_exponential(u: sp.Expr, power: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The integral of u**power * exp(rate*u) with respect to u."""
    step(10)
    if rate == 0:
        return sp.log(u) if power == -1 else formed(sp.Pow, u, power + 1) / (power + 1)
    if power == -1:
        return sp.Ei(rate * u)
    if power.is_Integer and abs(power) > _HIGHEST_WHOLE_POWER:
        raise NotElementary  # It has as many terms.
    if power.is_Integer and power < 0:
        rest = rate * _power_exponential(u, power + 1, rate)
        return (u ** (power + 1) * formed(sp.exp, rate * u) - rest) / (power + 1)
    return -formed(sp.uppergamma, power + 1, -rate * u) / formed(sp.Pow, -rate, power + 1)


def _polynomial_exponential(polynomial: sp.Expr, exponent: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Find q and c with (q exp(E))' = (p - c) exp(E); what c leaves is an error function."""
    slope = sp.Poly(exponent.diff(x), x).to_field()
    left, factor = sp.Poly(polynomial, x), sp.S.Zero
    while not left.is_zero and left.degree() >= slope.degree():
        step(20)
        quotient, remainder = left.div(slope)
        factor += quotient.as_expr()
        left = remainder - quotient.diff(x)
    if left.is_zero:
        return factor * sp.exp(exponent)
    bend, tilt = slope.all_coeffs()
    centre = -tilt / bend
    error, width = (
        (sp.erfi, sp.sqrt(bend / 2)) if bend.is_positive else (sp.erf, sp.sqrt(-bend / 2))
    )
    height = formed(sp.exp, reveal(sp.expand(put(exponent, {x: centre}))))
    bell = height * sp.sqrt(sp.pi) / (2 * width) * error(width * (x - centre))
    return factor * sp.exp(exponent) + left.as_expr() * bell


def _through_logarithm(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Substitute y = log(c u**k), for u linear in x."""
    logs = [node for node in integrand.atoms(sp.log) if node.has_free(x)]
    if len(logs) != 1:
        return None
    scale, moving = logs[0].args[0].as_independent(x, as_Add=False)
    line, power = moving.as_base_exp()
    if _degree(line, x) != 1 or power.has_free(x):
        return None
    y = sp.Dummy("y", real=True)
    u, slope = sp.exp(y / power) / scale ** (1 / power), line.diff(x)
    changed = (
        put(integrand, {logs[0]: y, line: u, x: (u - put(line, {x: 0})) / slope})
        * u
        / (power * slope)
    )
    form = by_rules(changed, y)
    return None if form.has(sp.Integral) else put(form, {y: logs[0]})


def _through_power(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Substitute y = x**p, where x**p is all that varies in an exponent."""
    powers = {
        power
        for node in integrand.atoms(sp.exp)
        for power in node.exp.atoms(sp.Pow)
        if power.base == x and not node.exp.xreplace({power: sp.S.One}).has_free(x)
    }
    if len(powers) != 1 or (exponent := powers.pop().exp).has_free(x):
        return None
    y = sp.Dummy("y", positive=True)
    root = y ** (1 / exponent)
    form = _standard(sp.powdenest(put(integrand, {x: root}) * root.diff(y)), y)
    return None if form is None else put(form, {y: x**exponent})


def _through_root(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Substitute y = x**d, where that makes a rational function of sums of powers of x."""
    lead, sums = sp.S.One, []
    for factor in sp.Mul.make_args(integrand):
        base, power = factor.as_base_exp()
        terms = [_monomial(term, x) for term in sp.Add.make_args(base if base.is_Add else factor)]
        if not x.is_positive or any(c.has_free(x) or not e.is_Rational for c, e in terms):
            return None
        if base.is_Add and not power.is_Integer:
            return None
        power, least = power if base.is_Add else sp.S.One, min(e for _, e in terms)
        lead += least * power
        sums.append(([(c, e - least) for c, e in terms], power))
    exponents = [lead, *(e for terms, _ in sums for _, e in terms)]
    d = sp.gcd_list(exponents)
    if d.is_Integer:
        return None
    if max(map(abs, exponents)) > HIGHEST_DEGREE * d:
        if any(power < 0 for _, power in sums):
            raise NotElementary
        return None
    y = sp.Dummy("y", positive=True)
    factors = (sp.Add(*(c * y ** (e / d) for c, e in terms)) ** power for terms, power in sums)
    form = by_rules(sp.Mul(y ** (lead / d - 1) / d, *factors), y)
    return None if form.has(sp.Integral) else put(form, {y: formed(sp.Pow, x, d)})


def _monomial(term: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """c and e, for a term c x**e."""
    pairs = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
    rest = sp.Mul(*(base**power for base, power in pairs if base != x))
    return rest, reveal(sp.Add(*(power for base, power in pairs if base == x)))


def _rational(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Partial fractions over linear and quadratic denominators."""
    if not integrand.is_rational_function(x):
        return None
    above, below = (_degree(part, x) or 0 for part in integrand.as_numer_denom())
    # Partial fractions are slow to find where the coefficients are symbols.
    plain = all(part.is_Rational or part == x for part in integrand.atoms())
    if above <= 2 * _HIGHEST_ROOT and below <= (8 if plain else 3) and size(integrand) <= 30:
        fractions = sp.apart(integrand, x)
    elif (fractions := attempt(sp.apart, integrand, x)) is None:
        return None
    total = sp.S.Zero
    for term in sp.Add.make_args(fractions):
        constant, moving = term.as_independent(x, as_Add=False)
        form = _standard(moving, x)
        if form is None and (form := _over_quadratic(moving, x)) is None:
            return None
        total += constant * form
    return total


def _over_quadratic(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    above, below = integrand.as_numer_denom()
    if _degree(below, x) != 2 or _degree(above, x) not in (0, 1):
        return None
    a, b, c = sp.Poly(below, x).all_coeffs()
    share = above.diff(x) / (2 * a)
    width = sp.sqrt(4 * a * c - b**2)
    if width.has(sp.I):
        return None
    angle = 2 * sp.atan((2 * a * x + b) / width) / width
    return share * sp.log(below) + (above.subs(x, 0) - share * b) * angle


def _multiplied_out(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    factors = []
    for factor in sp.Mul.make_args(integrand):
        small = factor.is_Pow and factor.exp.is_Integer and 1 < factor.exp <= 6
        small = small and stays_small(factor)
        factors.append(sp.expand_multinomial(factor, deep=False) if small else factor)
    step(10 * math.prod(len(sp.Add.make_args(factor)) for factor in factors))
    expanded = sp.expand_mul(sp.Mul(*factors), deep=False)
    # A sum in a denominator may be multiplied out too, which gains nothing.
    return by_rules(expanded, x) if expanded.is_Add else None
