"""Expressions as Python code, for any kind of number.

The code that `lambdify` is given holds operators, small integers and numbered names, and
nothing that a user wrote. Constants arrive as arguments, so no rational passes through a float.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.inverse import Inverse
from symgame.notation.substitution import put

OPAQUE = (sp.Integral, Inverse)

# The function for the name of a SymPy class, or for "sqrt", "whole" (a positive integer power)
# or "erf_gap" (erf(a) - erf(b)).
Library = Callable[[str], Callable[..., Any]]

_LARGEST_LITERAL = 2**31


def prepare(expr: Any, args: Sequence[sp.Symbol]) -> sp.Expr:
    """``expr`` with exact numbers and with derivatives and finite sums carried out."""
    expr = sp.sympify(expr, strict=True)
    unknown = sorted(map(str, expr.free_symbols - set(args)))
    if unknown:
        raise InputError(f"The formula needs a value for {', '.join(unknown)}.")
    expr = put(expr, {x: sp.Rational(str(x)) for x in expr.atoms(sp.Float)})
    if expr.has(sp.Derivative, sp.Subs, sp.Sum):
        expr = expr.replace(
            lambda e: isinstance(e, sp.Derivative | sp.Subs | sp.Sum), lambda e: e.doit(deep=False)
        )
    if expr.has(sp.exp_polar):
        expr = expr.replace(lambda e: e.is_Function and e.has(sp.exp_polar), _unwind)
    for node in expr.atoms(sp.core.function.AppliedUndef):
        raise InputError(f"The formula has no numerical value: {node.func} is not specified.")
    return expr


def _unwind(call: sp.Expr) -> sp.Expr:
    """A function of a number on the logarithm's Riemann surface, as one of a plain number."""
    if isinstance(call, sp.hyper | sp.polylog | sp.lerchphi):
        return call.replace(sp.exp_polar, sp.exp)
    if isinstance(call, sp.Ei):
        rest, turns = call.args[0].as_independent(sp.exp_polar, as_Add=False)
        if isinstance(turns, sp.exp_polar):
            z = rest * sp.exp(turns.args[0])
            return sp.Ei(z) - (sp.log(z) - sp.log(1 / z)) / 2 + sp.log(rest) + turns.args[0]
    return call


def parts(integral: sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The integrand, variable and two limits of the outermost integration."""
    *inner, limits = integral.limits
    if len(limits) != 3:
        raise InputError("An integral needs both its limits to have a numerical value.")
    body = sp.Integral(integral.function, *inner) if inner else integral.function
    return body, limits[0], limits[1], limits[2]


def free(*exprs: sp.Basic) -> tuple[sp.Symbol, ...]:
    """The free symbols, in a fixed order."""
    return tuple(sorted(set().union(*(e.free_symbols for e in exprs)), key=sp.default_sort_key))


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
    exprs: tuple[sp.Expr, ...], args: tuple[sp.Symbol, ...], library: Library, fold: bool = True
) -> tuple[Callable[..., list[Any]], tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """Return ``(code, constants, nodes)``; ``code(*args, *constants, *nodes)`` gives the values.

    Nodes are the integrals and inverses, which the caller computes. With ``fold``, whole
    constant parts are the caller's too; otherwise only single numbers are.
    """
    writer = _Writer(exprs, args, fold)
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


class _Writer:
    """Prints expressions in the order they run, and names a repeated part on its first use."""

    def __init__(self, exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol], fold: bool) -> None:
        self.names = {arg: f"x{i}" for i, arg in enumerate(args)}
        self.constants: dict[sp.Expr, str] = {}
        self.nodes: dict[sp.Expr, str] = {}
        self.functions: dict[str, str] = {}
        self.fold = fold
        self.uses = Counter(node for expr in exprs for node in sp.preorder_traversal(expr))

    def write(self, e: sp.Basic) -> str:
        if e in self.names:
            return self.names[e]
        if e is sp.true or e is sp.false:
            return str(bool(e))
        if self._is_constant(e):
            return self.constants.setdefault(e, f"c{len(self.constants)}")
        if isinstance(e, OPAQUE):
            return self.nodes.setdefault(e, f"n{len(self.nodes)}")
        text = self._compound(e)
        if self.uses[e] < 2:
            return text
        self.names[e] = f"s{len(self.names)}"
        return f"({self.names[e]} := {text})"

    def _is_constant(self, e: sp.Basic) -> bool:
        if not isinstance(e, sp.Expr) or e.is_Symbol:
            return False
        return bool(e.is_Atom or (self.fold and not e.free_symbols))

    def _compound(self, e: sp.Basic) -> str:
        if e.is_Add:
            return self._sum(e)
        if e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp < 0):
            return self._product(e)
        if e.is_Pow:
            if e.exp.is_Integer and e.exp < _LARGEST_LITERAL:
                return f"{self._alias('whole')}({self.write(e.base)}, {int(e.exp)})"
            return self._call("sqrt", e.base) if e.exp == sp.S.Half else self._call("Pow", *e.args)
        if isinstance(e, sp.Tuple):
            return f"[{', '.join(map(self.write, e.args))}]"
        if isinstance(e, sp.Piecewise):
            return self._call("Piecewise", *(part for pair in e.args for part in pair.args))
        if isinstance(e, sp.ITE | sp.Xor | sp.Implies):
            return self.write(e.to_nnf())
        return self._call(type(e).__name__, *e.args)

    def _sum(self, e: sp.Add) -> str:
        text, terms = "", list(e.args)
        # Two error functions in the same tail cancel in every digit, unless taken together.
        errors = [(t, *t.as_independent(sp.erf, as_Add=False)) for t in terms]
        for (first, c, a), (second, d, b) in combinations(
            [x for x in errors if x[2].func is sp.erf], 2
        ):
            if c in (d, -d):
                gap = self._call("erf_gap", a.args[0], b.args[0] if c == -d else -b.args[0])
                text = gap if c == 1 else f"{gap}*{self.write(c)}"
                terms = [t for t in terms if t not in (first, second)]
                break
        for term in sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] == -1)):
            if text and term.as_coeff_Mul()[0] == -1:
                text += f" - {self.write(sp.Mul(*term.args[1:]) if term.args else -term)}"
            else:
                text += f"{' + ' if text else ''}{self.write(term)}"
        return f"({text})"

    def _product(self, e: sp.Expr) -> str:
        fixed, above, below = [], [], []
        for factor in sp.Mul.make_args(e):
            if self._is_constant(factor):
                fixed.append(factor)
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                power = sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(factor.base if factor.exp == -1 else power)
            else:
                above.append(factor)
        if self.fold and len(fixed) > 1:
            fixed = [sp.Mul(*fixed, evaluate=False)]
        text = "*".join(map(self.write, [*above, *fixed] or [sp.S.One]))
        return f"({'/'.join([text, *map(self.write, below)])})"

    def _call(self, name: str, *args: sp.Basic) -> str:
        return f"{self._alias(name)}({', '.join(map(self.write, args))})"

    def _alias(self, name: str) -> str:
        return self.functions.setdefault(name, f"f{len(self.functions)}")
