"""Expressions as Python code for arrays.

The code that `lambdify` is given holds operators, small integers and numbered names, and
nothing that a user wrote. Constants arrive as arguments, so no rational passes through a float.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from symgame.evaluation.kinks import steps_of
from symgame.evaluation.nodes import OPAQUE, erf_pair, free, symbols_in

# The function for the name of a SymPy class, or for "sqrt", "whole" (a positive integer power),
# "erf_gap" (erf(a) - erf(b)) or "steps" (of x, edges and heights); None if there is none.
Library = Callable[[str], Callable[..., Any] | None]

_LARGEST_LITERAL = 2**31
_HIGH_POWER = 12


@lru_cache(maxsize=1024)
def hoist(
    body: sp.Expr, x: sp.Symbol
) -> tuple[sp.Expr, tuple[sp.Symbol, ...], tuple[sp.Expr, ...]]:
    """Name what stays fixed in ``body`` as x varies, so that a loop over x computes it once.

    Returns the new body, its other symbols and what each stands for.
    """
    names: dict[sp.Expr, sp.Symbol] = {}
    walk = sp.preorder_traversal(body)
    for node in walk:
        if isinstance(node, OPAQUE):
            walk.skip()
            if x not in node.free_symbols:
                names.setdefault(node, sp.Dummy(real=True))
    # An inner integral may bind a symbol that is free outside it, so leave its inside alone.
    kept = {node: node for node in body.atoms(*OPAQUE)}
    body = body.xreplace({**kept, **names})
    meanings = {name: node for node, name in names.items()}
    symbols = tuple(s for s in free(body) if s != x)
    return body, symbols, tuple(meanings.get(s, s) for s in symbols)


@lru_cache(maxsize=4096)
def translate(
    exprs: tuple[sp.Expr, ...], args: tuple[sp.Symbol, ...], library: Library
) -> tuple[Callable[..., list[Any]], tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """Return ``(code, constants, nodes)``; ``code(*args, *constants, *nodes)`` gives the values.

    Nodes are integrals, inverses and the functions that the library lacks. The caller computes
    them, and the constant parts.
    """
    writer = _Writer(exprs, args, library)
    texts = [writer.write(expr) for expr in exprs]
    names = [f"x{i}" for i in range(len(args))]
    names += [*writer.constants.values(), *writer.nodes.values()]
    lines = [sp.Symbol(f"line{i}") for i in range(len(texts))]
    text_of = dict(zip(lines, texts, strict=True))

    def printer(symbol: sp.Symbol) -> str:
        return text_of.get(symbol, str(symbol))

    code = sp.lambdify(
        [sp.Symbol(name) for name in names],
        lines,
        modules=[{alias: library(name) for name, alias in writer.functions.items()}],
        printer=printer,
        use_imps=False,
        docstring_limit=0,
    )
    return code, tuple(writer.constants), tuple(writer.nodes)


def _without_overflow(factors: Sequence[sp.Expr]) -> Sequence[sp.Expr]:
    """The factors, with high powers taken into an exponential that damps them: inf * 0 is nan."""
    damping = [f for f in factors if isinstance(f, sp.exp) and symbols_in(f)]
    high = [f for f in factors if f.is_Pow and f.exp.is_Rational and f.exp > _HIGH_POWER]
    if not (damping and (high := [f for f in high if f.base.is_nonnegative])):
        return factors
    exponent = sp.Add(*(f.args[0] for f in damping), *(f.exp * sp.log(f.base) for f in high))
    return [sp.exp(exponent, evaluate=False), *(f for f in factors if f not in damping + high)]


class _Writer:
    """Prints expressions in the order they run, and names a repeated part on its first use."""

    def __init__(
        self, exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol], library: Library
    ) -> None:
        self.names = {arg: f"x{i}" for i, arg in enumerate(args)}
        self.constants: dict[sp.Expr, str] = {}
        self.nodes: dict[sp.Expr, str] = {}
        self.functions: dict[str, str] = {}
        self.library = library
        self.uses = Counter(node for expr in exprs for node in sp.preorder_traversal(expr))

    def write(self, e: sp.Basic) -> str:
        if e in self.names:
            return self.names[e]
        if e is sp.true or e is sp.false:
            return str(bool(e))
        if self._is_constant(e):
            return self.constants.setdefault(e, f"c{len(self.constants)}")
        if isinstance(e, OPAQUE) or (
            isinstance(e, sp.Function) and not self.library(e.func.__name__)
        ):
            return self.nodes.setdefault(e, f"n{len(self.nodes)}")
        text = self._compound(e)
        if self.uses[e] < 2:
            return text
        self.names[e] = f"s{len(self.names)}"
        return f"({self.names[e]} := {text})"

    def _is_constant(self, e: sp.Basic) -> bool:
        return isinstance(e, sp.Expr) and not symbols_in(e)

    def _compound(self, e: sp.Basic) -> str:
        if e.is_Add:
            return self._sum(e)
        if e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp < 0):
            return self._product(e)
        if e.is_Pow:
            if e.exp.is_Integer and e.exp < _LARGEST_LITERAL:
                return f"{self._alias('whole')}({self.write(e.base)}, {int(e.exp)})"
            return self._call("sqrt", e.base) if e.exp == sp.S.Half else self._call("Pow", *e.args)
        if steps := steps_of(e):
            return self._call("steps", steps.x, *steps.edges, *steps.heights)
        if isinstance(e, sp.Piecewise):
            return self._call("Piecewise", *(part for pair in e.args for part in pair.args))
        if isinstance(e, sp.ITE | sp.Xor | sp.Implies):
            return self.write(e.to_nnf())
        return self._call(type(e).__name__, *e.args)

    def _sum(self, e: sp.Add) -> str:
        text, terms = "", list(e.args)
        if pair := erf_pair(e):
            factor, a, b, terms = pair
            gap = self._call("erf_gap", a, b)
            text = gap if factor == 1 else f"{gap}*{self.write(factor)}"
        for term in sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] == -1)):
            if text and term.as_coeff_Mul()[0] == -1:
                text += f" - {self.write(sp.Mul(*term.args[1:]) if term.args else -term)}"
            else:
                text += f"{' + ' if text else ''}{self.write(term)}"
        return f"({text})"

    def _product(self, e: sp.Expr) -> str:
        fixed, above, below = [], [], []
        for factor in _without_overflow(sp.Mul.make_args(e)):
            if self._is_constant(factor):
                fixed.append(factor)
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                power = sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(factor.base if factor.exp == -1 else power)
            else:
                above.append(factor)
        if len(fixed) > 1:
            fixed = [sp.Mul(*fixed, evaluate=False)]
        text = "*".join(map(self.write, [*above, *fixed] or [sp.S.One]))
        return f"({'/'.join([text, *map(self.write, below)])})"

    def _call(self, name: str, *args: sp.Basic) -> str:
        return f"{self._alias(name)}({', '.join(map(self.write, args))})"

    def _alias(self, name: str) -> str:
        return self.functions.setdefault(name, f"f{len(self.functions)}")
