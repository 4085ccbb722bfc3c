"""Candidate antiderivatives: cheap rules first, then SymPy. None is trusted until checked."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp

from symgame.algebra.decimals import formed, hide, reveal
from symgame.algebra.effort import GaveUp, in_steps, remembered, step
from symgame.algebra.sizes import size, stays_small
from symgame.algebra.substitution import put
from symgame.algebra.worker import attempt

Method = Callable[[sp.Expr, sp.Symbol], sp.Expr]

_RULE_STEPS = 10_000
_CALLS = 1_200_000
_HIGHEST_DEGREE = 24
_HIGHEST_WHOLE_POWER = 100
# With one of these in the integrand, SymPy spends all its steps and seldom succeeds.
_SPECIAL = (sp.erf, sp.erfc, sp.Ei, sp.uppergamma, sp.lowergamma, sp.asin)


class _NotElementary(Exception):
    """The integrand is of a kind known to have no closed form, so no time is spent on it."""


def candidates(
    integrand: sp.Expr, x: sp.Symbol, sign: Callable[[sp.Expr], int]
) -> Iterator[sp.Expr | None]:
    """Possible antiderivatives, cheapest first; None stands for a search that was cut short."""
    constants: dict[sp.Expr, sp.Symbol] = {}
    masked = _mask(integrand, x, sign, constants)
    back = {symbol: constant for constant, symbol in constants.items()}
    for method in (_by_rules, _by_hand, _by_algorithm):
        try:
            form = _search(method, masked, x)
        except _NotElementary:
            return
        if form is None or not form.has(sp.Integral):
            yield form if form is None else reveal(put(form, back))
        if any(node.has_free(x) for node in masked.atoms(*_SPECIAL)):
            return


def _mask(
    expr: sp.Expr, x: sp.Symbol, sign: Callable[[sp.Expr], int], found: dict[sp.Expr, sp.Symbol]
) -> sp.Expr:
    """Each compound constant as one symbol, so that no rule multiplies it out."""
    if expr.is_Atom or expr.is_number:
        return expr
    if not expr.has_free(x):
        side = sign(expr)
        positive = -expr if side < 0 else expr
        if positive not in found:
            # The same symbols each time let equal integrands share one search.
            found[positive] = sp.Symbol(f"#{len(found)}", real=True, positive=bool(side) or None)
        return -found[positive] if side < 0 else found[positive]
    if expr.is_Pow and not expr.exp.has_free(x):
        return _mask(expr.base, x, sign, found) ** expr.exp
    if expr.is_Add or expr.is_Mul:
        fixed = expr.func(*(arg for arg in expr.args if not arg.has_free(x)))
        moving = [arg for arg in expr.args if arg.has_free(x)]
        return expr.func(*(_mask(arg, x, sign, found) for arg in (fixed, *moving)))
    return expr.func(*(_mask(arg, x, sign, found) for arg in expr.args))


@remembered(512)
def _search(method: Method, integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    try:
        return method(integrand, x)
    except GaveUp:
        return None


def _by_rules(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return in_steps(_RULE_STEPS, lambda: _rule(integrand, x))


def _by_hand(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    from sympy.integrals.manualintegrate import manualintegrate

    return _by_sympy(manualintegrate, integrand, x)


def _by_algorithm(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    # Meijer G functions give forms that cannot be evaluated.
    return _by_sympy(partial(sp.integrate, conds="none", meijerg=False, manual=False), integrand, x)


def _by_sympy(integrator: Method, integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    # Even 2.31 in an exponent makes a polynomial of degree 231.
    hidden = hide(integrand, lambda r: r.q > 1 and max(abs(r.p), r.q) > _HIGHEST_DEGREE)
    form = attempt(integrator, hidden, x, calls=_CALLS)
    return sp.Integral(integrand, x) if form is None else form


def _rule(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """An antiderivative, with an unevaluated Integral wherever no rule applies."""
    step(10 * size(integrand))
    constant, moving = integrand.as_independent(x, as_Add=False)
    if not moving.has_free(x):
        return integrand * x
    if moving.is_Add:
        return constant * sp.Add(*(_rule(term, x) for term in moving.args))
    for rule in (_standard, _through_logarithm, _through_power, _rational, _multiplied_out):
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
        raise _NotElementary  # An incomplete beta function, or worse.
    line = next(iter(stubborn or (powers if len(powers) == 1 else [x])))
    others = [base for base in powers if base != line]
    power = powers.get(line, sp.S.Zero)
    polynomial *= sp.Mul(*(formed(sp.Pow, base, powers[base]) for base in others))
    degree, curve = _degree(polynomial, x), _degree(exponent, x)
    if degree is None or degree > _HIGHEST_DEGREE or curve not in (0, 1, 2):
        return None
    if curve and _is_whole(power):
        return _polynomial_exponential(polynomial * line**power, exponent, x)
    slope = line.diff(x)
    root = -put(line, {x: 0}) / slope
    rate = reveal(put(exponent.diff(x), {x: root}) / slope)
    if curve == 2:
        if rate == 0:
            return None
        raise _NotElementary
    total = sp.S.Zero
    for order in range(degree + 1):
        coefficient = put(polynomial, {x: root}) / (sp.factorial(order) * slope ** (order + 1))
        total += coefficient * _power_exponential(line, power + order, rate)
        polynomial = polynomial.diff(x)
    return formed(sp.exp, put(exponent, {x: root})) * total


def _power_exponential(u: sp.Expr, power: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The integral of u**power * exp(rate*u) with respect to u."""
    step(10)
    if rate == 0:
        return sp.log(u) if power == -1 else formed(sp.Pow, u, power + 1) / (power + 1)
    if power == -1:
        return sp.Ei(rate * u)
    if power.is_Integer and abs(power) > _HIGHEST_WHOLE_POWER:
        raise _NotElementary  # It has as many terms.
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
    form = _rule(changed, y)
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
    form = _standard(sp.powdenest(integrand.xreplace({x: root}) * root.diff(y)), y)
    return None if form is None else put(form, {y: x**exponent})


def _rational(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Partial fractions over linear and quadratic denominators."""
    if not integrand.is_rational_function(x):
        return None
    above, below = (_degree(part, x) or 0 for part in integrand.as_numer_denom())
    if above <= 6 and below <= 3 and size(integrand) <= 30:
        fractions = sp.apart(integrand, x)
    elif (fractions := attempt(sp.apart, integrand, x, calls=_CALLS)) is None:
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
    return _rule(expanded, x) if expanded.is_Add else None
