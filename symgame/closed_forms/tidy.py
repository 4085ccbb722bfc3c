"""Closed forms as a person would leave them: log(B/v), B - v, common factors outside."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import sympy as sp

from symgame.closed_forms.sample_values import NotReal, Setting, value
from symgame.notation.decimals import LongDecimal, formed, reveal
from symgame.notation.ordering import is_negative
from symgame.notation.sizes import size, stays_small
from symgame.runtime.effort import GaveUp, step
from symgame.runtime.worker import isolated

_CALLS = 1_500_000
_LARGEST = 250
_FEW_PARTS = 2


def tidy(expr: sp.Expr, setting: Setting) -> sp.Expr:
    """The shortest rewriting found that agrees with the expression at the setting's points.

    >>> B, v = sp.symbols("B v", positive=True)
    >>> point = {B: sp.Integer(3), v: sp.Integer(2)}
    >>> tidy(v * sp.log(B) - v * sp.log(v), Setting({}, (point,)))
    v*log(B/v)
    """
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((tidy(branch, setting), case) for branch, case in expr.args))
    if not 3 < size(expr) <= _LARGEST or expr.has(sp.Integral, sp.Piecewise):
        return expr
    forms = [_oriented(form, setting) for form in _rewritings(expr)]
    for form in sorted([*forms, expr], key=size):
        if form == expr or _agree(form, expr, setting):
            return form
    return expr


def gather(expr: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """Take a factor out of those terms of a sum that show it."""
    inside = [term for term in sp.Add.make_args(expr) if factor in sp.Mul.make_args(term)]
    rest = [term for term in sp.Add.make_args(expr) if term not in inside]
    return sp.Add(factor * sp.Add(*(term / factor for term in inside)), *rest)


def common_factors_out(expr: sp.Expr) -> sp.Expr:
    """Take out of a sum the factors that every term shows."""
    if not expr.is_Add:
        return expr
    signless = [-term if is_negative(term) else term for term in expr.args]
    shared = set.intersection(*(set(sp.Mul.make_args(term)) for term in signless))
    factor = sp.Mul(*shared)
    return factor * sp.Add(*(term / factor for term in expr.args))


def neat_product(expr: sp.Expr, setting: Setting) -> sp.Expr:
    """Join powers of one base, take shared numbers out of brackets, and make brackets positive."""
    exponents: dict[sp.Expr, sp.Expr] = {}
    rest = []
    for factor in sp.Mul.make_args(expr):
        base, power = factor.as_base_exp()
        if (base.is_Symbol or (factor.is_Pow and power.has(LongDecimal))) and base.is_positive:
            exponents[base] = exponents.get(base, sp.S.Zero) + power
        elif factor.is_Add and len({abs(term.as_coeff_Mul()[0]) for term in factor.args}) == 1:
            rest += factor.primitive()
        else:
            rest.append(factor)
    joined = sp.Mul(
        *rest, *(formed(sp.Pow, base, reveal(power)) for base, power in exponents.items())
    )
    return _oriented(joined, setting, deep=False)


def _rewritings(expr: sp.Expr) -> Iterator[sp.Expr]:
    expr = expr.replace(
        lambda node: node.is_Function or (node.is_Pow and not node.exp.is_Integer),
        lambda node: formed(node.func, *map(_shortest_argument, node.args)),
    )
    parts: dict[sp.Expr, sp.Dummy] = {}
    masked = _mask(expr, parts)
    back = {dummy: part for part, dummy in parts.items()}
    yield sp.factor_terms(masked).xreplace(back)
    step(10 * size(masked))
    with suppress(GaveUp, sp.PolynomialError):
        if size(masked) <= _LARGEST // 3:
            yield from _run(_regrouped, masked, parts)
        elif len(parts) <= _FEW_PARTS:
            yield _run(_by_parts, masked, list(back)).xreplace(back)


def _run(algebra: Callable[..., Any], masked: sp.Expr, *args: Any) -> Any:
    if stays_small(masked):
        return algebra(masked, *args)
    return isolated(algebra, masked, *args, calls=_CALLS)


def _regrouped(masked: sp.Expr, parts: dict[sp.Expr, sp.Dummy]) -> list[sp.Expr]:
    back = {dummy: part for part, dummy in parts.items()}
    # Group the terms by the function that they multiply.
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(masked)):
        coefficient, part = term.as_independent(*back, as_Add=False) if back else (term, sp.S.One)
        groups[part] = groups.get(part, sp.S.Zero) + coefficient
    paired: dict[sp.Expr, sp.Expr] = {}
    for part, total in groups.items():
        coefficient = min(sp.factor(total), sp.factor_terms(total), key=size)
        if -coefficient in paired:
            coefficient, part = -coefficient, -part
        paired[coefficient] = paired.get(coefficient, sp.S.Zero) + part
    grouped = sp.Add(*(c * _merge_logs(part.xreplace(back)) for c, part in paired.items()))
    masked = _mask(grouped, parts)
    back = {dummy: part for part, dummy in parts.items()}
    factored = (form.xreplace(back) for form in (sp.factor_terms(masked), sp.factor(masked)))
    return [common_factors_out(grouped), *factored]


def _by_parts(expr: sp.Expr, parts: list[sp.Dummy]) -> sp.Expr:
    """One fraction, with a factored coefficient for each part. It is quicker than expanding."""
    _, fraction = sp.sfield(expr)
    above = fraction.numer.as_expr()
    pieces = sp.collect(above, parts, evaluate=False) if parts else {sp.S.One: above}
    below = sp.factor(fraction.denom.as_expr())
    return sp.factor_terms(sp.Add(*(sp.factor(c) * part for part, c in pieces.items()))) / below


def _shortest_argument(expr: sp.Expr) -> sp.Expr:
    # Where a limit meets its own root, the argument must be exactly zero.
    nested = expr.is_Add and not all(term.is_Atom or size(term) < 2 for term in expr.args)
    if not nested or expr.has(sp.Function) or not stays_small(expr):
        return expr
    # To SymPy, x**(p/q) is of degree p.
    if any(power.exp.is_Rational and abs(power.exp.p) > 8 for power in expr.atoms(sp.Pow)):
        return expr
    return min(expr, sp.factor(expr), key=size)


def _mask(expr: sp.Expr, parts: dict[sp.Expr, sp.Dummy]) -> sp.Expr:
    """A rational function, with one symbol for each part that is not rational."""
    if expr.is_Atom:
        return expr
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) < 9):
        return expr.func(*(_mask(arg, parts) for arg in expr.args))
    return parts.setdefault(expr, sp.Dummy(f"part{len(parts):03}"))


def _merge_logs(expr: sp.Expr) -> sp.Expr:
    """log(a) - log(b) is log(a/b) wherever the first is real."""
    added = [term for term in sp.Add.make_args(expr) if isinstance(term, sp.log)]
    taken = [-term for term in sp.Add.make_args(expr) if isinstance(-term, sp.log)]
    if not added or not taken:
        return expr
    ratio = sp.Mul(*(term.args[0] for term in added)) / sp.Mul(*(term.args[0] for term in taken))
    return expr - sp.Add(*added) + sp.Add(*taken) + sp.log(ratio)


def _oriented(expr: sp.Expr, setting: Setting, *, deep: bool = True) -> sp.Expr:
    """Turn each bracket and each logarithm of a ratio round, so that it is positive."""
    if expr.is_Add:
        return sp.Add(*(_oriented(term, setting) for term in expr.args)) if deep else expr
    sign, factors = 1, []
    for factor in sp.Mul.make_args(expr):
        base, power = factor.as_base_exp()
        above, below = base.args[0].as_numer_denom() if isinstance(base, sp.log) else (base, 1)
        ratio = below != 1
        if power.is_Integer and (base.is_Add or ratio) and setting.sign(base) < 0:
            base = sp.log(below / above) if ratio else -base
            sign *= -1 if power.is_odd else 1
            factor = base**power
        if deep and (base.is_Add or base.is_Mul):
            factor = _oriented(base, setting) ** power
        elif deep and isinstance(factor, sp.log):
            factor = sp.log(_oriented(factor.args[0], setting))
        factors.append(factor)
    return sp.Mul(sign, *factors)


def _agree(form: sp.Expr, expr: sp.Expr, setting: Setting) -> bool:
    compared = False
    for point in setting.distinct(expr):
        try:
            wanted = value(expr, point)
        except NotReal:
            continue
        try:
            if abs(value(form, point) - wanted) > abs(wanted) * 1e-25:
                return False
        except NotReal:
            return False
        compared = True
    return compared
