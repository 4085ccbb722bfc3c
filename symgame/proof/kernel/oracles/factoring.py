"""Expressions as products of polynomials in their transcendental terms.

Logarithms of products, powers and trigonometric functions are first brought to a common form,
so that most identities between them factor to zero. Every rewriting is valid wherever the
expression has a value, given the signs that ``signs`` reports.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import lcm, prod
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symgame.evaluation.workload import TooLarge, built, is_small_polynomial, multiplied_out, weight
from symgame.notation.decimals import LongDecimal, reveal
from symgame.proof.kernel.conditions import NEGATIVE, POSITIVE, ZERO, Signs
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

SignOf: TypeAlias = Callable[[sp.Expr], Signs]

# flint's arithmetic cannot be interrupted, so its input is kept small.
_LARGEST_DEGREE = 64
_LARGEST_ANGLE = 12
_MOST_ANGLE_TERMS = 200
_MOST_TERMS = 1500
_MOST_GENERATORS = 60
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh)


@dataclass(frozen=True)
class Product:
    """A rational number times whole powers of factors."""

    constant: sp.Rational
    factors: tuple[tuple[sp.Expr, int], ...]

    @property
    def expr(self) -> sp.Expr:
        return sp.Mul(self.constant, *(factor**power for factor, power in self.factors))


def factored(expr: sp.Expr, signs: SignOf, *, thorough: bool = False) -> Product:
    """``expr`` as a product. ``thorough`` also expands angles and hyperbolic functions."""
    return _Rewriter(signs, thorough).product(expr)


class _Rewriter:
    def __init__(self, signs: SignOf, thorough: bool) -> None:
        self._signs = signs
        self._thorough = thorough
        self._has_exp = False
        # Each stand-in is a base raised to a symbolic exponent.
        self._stand_ins: dict[tuple[sp.Expr, sp.Expr], sp.Dummy] = {}
        # The largest multiple of each angle of which all its other multiples are whole ones.
        self._units: dict[sp.Expr, sp.Expr] = {}
        self._meanings: dict[sp.Expr, sp.Expr] = {}

    def product(self, expr: sp.Expr) -> Product:
        step(2 + weight(expr) // 2)
        self._has_exp = expr.has(sp.exp)
        for wave in expr.atoms(sp.sin, sp.cos, sp.tan) if self._thorough else ():
            for k, rest in _angle_terms(wave):
                self._units[rest] = sp.gcd(self._units.get(rest, k), k)
        try:
            return self._factor(self._common_form(expr))
        except (TooLarge, ZeroDivisionError):
            return Product(sp.S.One, ((expr, 1),))

    def _common_form(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self._common_form, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return built(sp.Pow, self._common_form(expr.base), expr.exp)
        if expr.is_Pow or isinstance(expr, sp.exp) or expr is sp.E:
            return self._power(*expr.as_base_exp())
        if isinstance(expr, LongDecimal):
            return expr.value
        if isinstance(expr, sp.log):
            return self._logarithm(expr.args[0])
        if isinstance(expr, sp.Abs):
            known = self._signs(expr.args[0])
            if -1 not in known or 1 not in known:
                return self._common_form(-expr.args[0] if -1 in known else expr.args[0])
        if self._thorough:
            return self._expanded(expr)
        if isinstance(expr, sp.erf) and self._has_exp:
            # exp(x**2)*erfc(x) is easy to enclose; exp(x**2) - exp(x**2)*erf(x) is not.
            return 1 - sp.erfc(expr.args[0])
        return expr

    def _expanded(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, _HYPERBOLIC):
            expr = expr.func(expr.args[0].rewrite([sp.asinh, sp.atanh], sp.log))
            return self._common_form(expr.rewrite(sp.exp, deep=False))
        if isinstance(expr, sp.tan):
            return self._common_form(sp.sin(expr.args[0]) / sp.cos(expr.args[0]))
        if isinstance(expr, sp.asinh | sp.atanh):
            return self._common_form(expr.rewrite(sp.log, deep=False))
        if isinstance(expr, sp.erfc):
            return 1 - sp.erf(expr.args[0])
        if isinstance(expr, sp.binomial) and (k := expr.args[1]).is_Integer and 0 <= k <= 8:
            return self._common_form(sp.Mul(*((expr.args[0] - j) / (j + 1) for j in range(k))))
        if isinstance(expr, sp.acos):
            return sp.pi / 2 - sp.asin(expr.args[0])
        if isinstance(expr, sp.gamma):
            shift, rest = expr.args[0].as_coeff_Add()
            for least in range(min(shift, 4)) if shift.is_Integer and 0 < shift <= 8 else ():
                if self._signs(rest + least) == POSITIVE:
                    return sp.gamma(rest + least) * sp.Mul(*(rest + k for k in range(least, shift)))
        if (
            isinstance(expr, sp.uppergamma | sp.lowergamma)
            and self._signs(expr.args[1]) == POSITIVE
        ):
            return self._incomplete_gamma(expr)
        if isinstance(expr, sp.sin | sp.cos):
            pieces = [(k / self._units.setdefault(rest, k), rest) for k, rest in _angle_terms(expr)]
            terms = prod(abs(k) + 1 for k, _ in pieces)
            if all(abs(k) <= _LARGEST_ANGLE for k, _ in pieces) and terms <= _MOST_ANGLE_TERMS:
                step(50 * int(terms))
                units = {sp.Dummy(real=True): self._units[rest] * rest for _, rest in pieces}
                angle = sp.Add(*(k * unit for (k, _), unit in zip(pieces, units, strict=True)))
                return sp.expand_trig(expr.func(angle)).xreplace(units)
        return expr

    def _incomplete_gamma(self, expr: sp.Expr) -> sp.Expr:
        """In the upper function, with a whole shift taken out of its shape."""
        a, u = expr.args
        if isinstance(expr, sp.lowergamma):
            if self._signs(a) != POSITIVE:
                return expr
            return self._common_form(built(sp.gamma, a) - built(sp.uppergamma, a, u))
        shift, rest = a.as_coeff_Add()
        if not (shift.is_Integer and 0 < abs(shift) <= 8 and rest.free_symbols):
            return expr
        below = a - 1 if shift > 0 else a
        edge = built(sp.Pow, u, below) * built(sp.exp, -u)
        if shift > 0:
            return self._common_form(below * sp.uppergamma(below, u) + edge)
        if 0 in self._signs(a):
            return expr
        return self._common_form((sp.uppergamma(a + 1, u) - edge) / a)

    def _positive_factors(
        self, expr: sp.Expr, is_positive: bool = False
    ) -> list[tuple[sp.Expr, sp.Expr]] | None:
        """Positive bases and their exponents, whose product is ``expr``.

        If ``expr`` is known to be positive, so is an even power in it, and so is whatever remains.
        """
        pieces = [expr]
        if not expr.is_Atom:
            product = factored(expr, self._signs)
            pieces = [product.constant, *(sp.Pow(f, k, evaluate=False) for f, k in product.factors)]
        found: list[tuple[sp.Expr, sp.Expr]] = []
        sign, remaining = 1, []
        for piece in pieces:
            base, power = (piece.base, piece.exp) if piece.is_Pow else (piece, sp.S.One)
            known = self._signs(base) - (ZERO if is_positive else frozenset())
            if known not in (POSITIVE, NEGATIVE):
                if not is_positive or not known:
                    return None
                if power.is_even:
                    found.append((base**2, power / 2))
                else:
                    remaining.append((base, power))
                continue
            if known == NEGATIVE:
                base, sign = -base, sign * (-1) ** int(power % 2)
            inner, exponent = base.as_base_exp()
            if base.is_Rational and max(base.p, base.q) < 10**12:
                found += [(sp.Integer(p), k * power) for p, k in sp.factorrat(base).items()]
            elif self._signs(inner) == POSITIVE:
                found.append((inner, exponent * power))
            else:
                found.append((base, power))
        if len(remaining) == 1:
            return [*found, (sign * remaining[0][0], remaining[0][1])]
        if remaining:
            return [*found, (sp.Mul(sign, *(base**power for base, power in remaining)), sp.S.One)]
        return found if sign == 1 else None

    def _logarithm(self, argument: sp.Expr) -> sp.Expr:
        factors = self._positive_factors(argument, is_positive=True)
        if factors is None:
            return sp.log(argument)
        return sp.Add(*(self._common_form(sp.S(k)) * sp.log(base) for base, k in factors))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        factors = [(base, sp.S.One)] if base is sp.E else self._positive_factors(base)
        if factors is None:
            if exponent.is_Rational:
                return self._stand_in(base, sp.S.One) ** exponent
            whole, rest = exponent.as_coeff_Add()
            if whole.is_Integer and 0 < abs(whole) <= 8 and 0 not in self._signs(base):
                return self._common_form(base) ** whole * built(sp.Pow, base, rest)
            return built(sp.Pow, base, exponent)
        result = sp.S.One
        for inner, power in factors:
            total = reveal(power * exponent)
            for term in _terms(factored(total, self._signs).expr if total.has(sp.log) else total):
                multiple, rest = term.as_coeff_Mul()
                logarithms = [f for f in sp.Mul.make_args(rest) if isinstance(f, sp.log)]
                if inner is sp.E and len(logarithms) == 1:
                    result *= self._power(logarithms[0].args[0], term / logarithms[0])
                elif max(abs(multiple.p), multiple.q) > _LARGEST_DEGREE:
                    result *= self._long_power(inner, multiple, rest)
                elif rest == 1 and multiple.is_Integer and inner is not sp.E:
                    result *= self._common_form(inner) ** multiple
                else:
                    result *= self._stand_in(inner, rest) ** multiple
        return result

    def _long_power(self, base: sp.Expr, multiple: sp.Rational, rest: sp.Expr) -> sp.Expr:
        """``base**(multiple*rest)``, such that x**1.58, x**0.58 and x**0.42 share a stand-in."""
        is_split = rest == 1 and base is not sp.E and abs(multiple) < _LARGEST_DEGREE
        whole = sp.floor(multiple + sp.S.Half) if is_split else sp.S.Zero
        part = self._stand_in(base, abs(multiple - whole) * rest) ** sp.sign(multiple - whole)
        return part * built(sp.Pow, self._common_form(base), whole) if whole else part

    def _stand_in(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if (base, exponent) not in self._stand_ins:
            symbol = self._stand_ins[base, exponent] = sp.Dummy()
            self._meanings[symbol] = built(sp.Pow, base, exponent)
        return self._stand_ins[base, exponent]

    def _factor(self, expr: sp.Expr) -> Product:
        roots: dict[sp.Expr, int] = {}
        self._collect(expr, roots)
        if len(roots) > _MOST_GENERATORS or max(roots.values(), default=1) > _LARGEST_DEGREE:
            raise TooLarge
        ring = fmpq_mpoly_ctx.get(("x", max(len(roots), 1)), "lex")
        order = sorted(roots, key=lambda g: sp.default_sort_key(self._meanings.get(g, g)))
        generators = dict(zip(order, ring.gens(), strict=False))
        # A symbol is a power of its own root, when both occur.
        powers = {g: (generators[g], roots[g]) for g in order}
        for stand_in in order:
            if (meaning := self._meanings.get(stand_in)) in powers:
                powers[meaning] = powers[stand_in]
        top, bottom = _quotient(expr, powers, ring)
        if self._thorough:
            top = _without_squared_sines(top, generators)
        if top.is_zero():
            return Product(sp.S.Zero, ())
        values = [g.xreplace(self._meanings) ** sp.Rational(1, roots[g]) for g in order]
        constant, factors = sp.S.One, []
        for polynomial, direction in ((top, 1), (bottom, -1)):
            scale, pieces = polynomial.factor()
            constant *= _rational(scale) ** direction
            factors += [(_expression(piece, values), direction * int(k)) for piece, k in pieces]
        return Product(constant, tuple(factors))

    def _collect(self, expr: sp.Expr, roots: dict[sp.Expr, int]) -> None:
        """Find the generators, and for each the root of it that is needed."""
        if expr.is_Add or expr.is_Mul:
            for part in expr.args:
                self._collect(part, roots)
        elif expr.is_Pow and expr.base in self._meanings:
            roots[expr.base] = lcm(roots.get(expr.base, 1), expr.exp.q)
        elif expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _LARGEST_DEGREE:
            self._collect(expr.base, roots)
        elif not expr.is_Rational:
            roots.setdefault(expr, 1)
            if self._thorough and isinstance(expr, sp.sin):
                roots.setdefault(sp.cos(expr.args[0]), 1)


def _angle_terms(wave: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    return [term.as_coeff_Mul() for term in sp.Add.make_args(multiplied_out(wave.args[0]))]


@recalled
def _terms(exponent: sp.Expr) -> tuple[sp.Expr, ...]:
    """An exponent as a sum, in which p/(p - 1) and 1/(p - 1) share a term."""
    top, bottom, whole = exponent, sp.S.One, sp.S.Zero
    divides = any(power.exp.is_negative and power.base.is_Add for power in exponent.atoms(sp.Pow))
    if divides and is_small_polynomial(exponent):
        step(10 * weight(exponent))
        top, bottom = sp.fraction(sp.cancel(exponent))
        if bottom.free_symbols and top.is_polynomial() and bottom.is_polynomial():
            whole, top = sp.div(top, bottom)
    rest = [term / bottom for term in sp.Add.make_args(multiplied_out(top))]
    return tuple(term for term in (*sp.Add.make_args(whole), *rest) if term != 0)


def _quotient(expr: sp.Expr, powers: dict[sp.Expr, tuple[Any, int]], ring: Any) -> tuple[Any, Any]:
    """Numerator and denominator, in lowest terms."""
    one = ring.constant(1)
    if expr.is_Rational:
        return ring.constant(fmpq(expr.p, expr.q)), one
    if expr in powers:
        generator, degree = powers[expr]
        return generator**degree, one
    if expr.is_Pow:
        if expr.base in powers:
            generator, degree = powers[expr.base]
            top, bottom, count = generator, one, int(expr.exp * degree)
        else:
            (top, bottom), count = _quotient(expr.base, powers, ring), int(expr.exp)
        if count < 0 and top.is_zero():
            raise ZeroDivisionError
        pairs = [(top, bottom) if count > 0 else (bottom, top)] * abs(count)
    else:
        pairs = [_quotient(part, powers, ring) for part in expr.args]
    top, bottom = pairs[0]
    for a, b in pairs[1:]:
        step((len(top) + len(bottom)) * (len(a) + len(b)) // 200)
        top, bottom = (top * b + a * bottom if expr.is_Add else top * a), bottom * b
        if len(top) + len(bottom) > _MOST_TERMS or max(*top.degrees(), *bottom.degrees()) > 400:
            raise TooLarge
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
    return top, bottom


def _without_squared_sines(polynomial: Any, generators: dict[sp.Expr, Any]) -> Any:
    for term, sine in generators.items():
        if isinstance(term, sp.sin) and sp.cos(term.args[0]) in generators:
            polynomial %= sine**2 + generators[sp.cos(term.args[0])] ** 2 - 1
    return polynomial


def _rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def _expression(polynomial: Any, values: list[sp.Expr]) -> sp.Expr:
    step(len(polynomial))
    terms = []
    for degrees, coefficient in polynomial.terms():
        powers = (value ** int(k) for value, k in zip(values, degrees, strict=False) if k)
        terms.append(sp.Mul(_rational(coefficient), *powers))
    return sp.Add(*terms)
