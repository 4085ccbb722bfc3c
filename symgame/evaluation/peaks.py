"""The places where an expression may have a kink, a jump, a pole or a narrow peak.

They are read from its structure, since no grid of samples is sure to meet them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symgame.evaluation.kinks import line_of, own_switches
from symgame.evaluation.nodes import OPAQUE, parts
from symgame.notation.substitution import put

# A power above this can be too narrow for the first samples of a quadrature rule to see.
_HIGH_POWER = 20


@dataclass(frozen=True)
class Landmarks:
    """``points`` are known outright; the others are where one of ``functions`` changes sign.

    A function comes after its derivative, whose zeros separate its own.
    """

    points: tuple[sp.Expr, ...]
    functions: tuple[sp.Expr, ...]


@lru_cache(maxsize=1024)
def landmarks(expr: sp.Expr, x: sp.Symbol) -> Landmarks:
    points: dict[sp.Expr, None] = {}
    functions: dict[sp.Expr, None] = {}
    for candidate in dict.fromkeys(_candidates(expr, x)):
        for factor in _factors(candidate, x):
            if line := line_of(factor, x):
                points[line.root] = None
            elif not (factor.is_positive or factor.is_negative):
                functions[factor] = None
    return Landmarks(tuple(points), tuple(functions))


@lru_cache(maxsize=1024)
def exact_points(*exprs: sp.Expr) -> tuple[sp.Expr, ...]:
    """The constants at which the expressions switch or end, and that rounding would move."""
    found = set()
    for expr in exprs:
        for node in expr.atoms(Relational, sp.Pow, sp.log, sp.Abs, sp.sign, sp.Heaviside):
            inner = node.lhs - node.rhs if isinstance(node, Relational) else node.args[0]
            if inner.is_Add and len(inner.free_symbols) == 1:
                (x,) = inner.free_symbols
                rest, term = inner.as_independent(x)
                slope, varying = term.as_independent(x)
                if varying in (x, 1 / x):
                    found.add(-rest / slope if varying == x else -slope / rest)
        found.update(end for node in expr.atoms(sp.Integral) for end in parts(node)[2:])
    return tuple(
        c
        for c in found
        if c.is_number and not c.has(*OPAQUE) and c.is_real and not (c * 2**30).is_Integer
    )


def _factors(expr: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """The factors of the numerator that can vanish as x varies."""
    for factor in sp.Mul.make_args(expr.as_numer_denom()[0]):
        base = factor.base if factor.is_Pow and x not in factor.exp.free_symbols else factor
        if x in base.free_symbols and not isinstance(base, sp.exp):
            yield base


def _candidates(e: sp.Basic, x: sp.Symbol) -> Iterator[sp.Expr]:
    if e.is_Atom or x not in e.free_symbols:
        return
    if isinstance(e, sp.Integral):
        body, s, *ends = parts(e)
        for end in ends:
            yield from _candidates(end, x)
            if x in end.free_symbols:
                yield from (put(inner, {s: end}) for inner in _candidates(body, s))
        return
    if isinstance(e, OPAQUE):
        yield from _candidates(e.args[1], x)
        return
    for arg in e.args:
        yield from _candidates(arg, x)
    for inner, switches in _inner_functions(e, x):
        if x not in inner.free_symbols:
            continue
        plain = not inner.has(*OPAQUE, sp.floor, sp.ceiling)
        if plain and not line_of(inner, x) and not (slope := inner.diff(x)).has(sp.Derivative):
            yield slope
        if switches or (switches is None and plain):
            yield inner


def _inner_functions(e: sp.Basic, x: sp.Symbol) -> Iterator[tuple[sp.Expr, bool | None]]:
    """Functions whose turning points matter to ``e``, each with whether its zeros do too.

    None means that they are worth finding where that is cheap.
    """
    if switches := own_switches(e, x):
        yield from ((switch, True) for switch in switches)
    elif isinstance(e, sp.exp):
        yield e.args[0], False
    elif e.is_Pow and e.exp.free_symbols:
        yield e.exp * sp.log(e.base), False
        yield e.base, None
    elif e.is_Pow and not (e.exp.is_Integer and 0 < e.exp <= _HIGH_POWER):
        yield e.base, None
    elif e.is_Mul:
        if any(f.is_Pow and f.exp.is_comparable and abs(f.exp) > _HIGH_POWER for f in e.args):
            yield sp.Add(*(p * sp.log(b) for b, p in (f.as_base_exp() for f in e.args))), False
    elif e.is_Function and isinstance(e.args[-1], sp.Expr):
        yield e.args[-1], None
