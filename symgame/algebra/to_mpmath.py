"""SymPy expressions as functions of high-precision numbers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath
import sympy as sp

from symgame.algebra.digits import Digits
from symgame.algebra.inverse import Inverse
from symgame.errors import NoAnswerError


def _compile(expr: sp.Expr, args: Sequence[sp.Symbol], ctx: Any) -> Callable[..., Any]:
    nodes, parts = {}, []
    walk = sp.preorder_traversal(expr)
    for node in walk:
        if isinstance(node, sp.Integral | Inverse):
            walk.skip()
            if node not in nodes:
                nodes[node] = sp.Dummy()
                parts.append(_node(node, args, ctx))
    names = {name: getattr(ctx, name) for name in dir(ctx) if not name.startswith("_")}
    code = sp.lambdify(
        [*args, *nodes.values()], expr.xreplace(nodes), [names, "mpmath"], dummify=True
    )
    return lambda *x: ctx.convert(code(*x, *[part(*x) for part in parts]))


def _node(node: sp.Expr, args: Sequence[sp.Symbol], ctx: Any) -> Callable[..., Any]:
    t = sp.Dummy(real=True)
    if isinstance(node, sp.Integral):
        x, *ends = node.limits[-1]
        body = sp.Integral(node.function, *node.limits[:-1]) if node.limits[1:] else node.function
        f = _compile(body.subs(x, t), [t, *args], ctx)
        a, b = (_compile(end, args, ctx) for end in ends)
        return lambda *x: ctx.quad(lambda s: f(s, *x), [a(*x), b(*x)])
    g = _compile(node.args[0](t) - node.args[1], [t, *args], ctx)
    low, high = (_compile(end, args, ctx) for end in node.args[2:])

    def solve(*x: Any) -> Any:
        a, b = low(*x), high(*x)
        start = g(a, *x)
        if start == 0:
            return a
        if ctx.isinf(b):
            b = a + 1
            while g(b, *x) * start > 0 and b < 1e300:
                b *= 2
        for _ in range(ctx.prec + 60):
            middle = (a + b) / 2
            a, b = (middle, b) if g(middle, *x) * start > 0 else (a, middle)
        return a

    return solve


def raw_mpmath(
    exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol], ctx: Any
) -> Callable[..., list[Any]]:
    codes = [_compile(sp.sympify(expr), args, ctx) for expr in exprs]
    return lambda *x: [code(*map(ctx.convert, x)) for code in codes]


def to_mpmath(
    expr: sp.Expr,
    args: Sequence[sp.Symbol],
    digits: int,
    *,
    domain: Mapping[sp.Symbol, tuple[Any, Any]] | None = None,
) -> Callable[..., Digits]:
    from symgame.algebra.exact import exact

    ctx = mpmath.mp.clone()
    ctx.dps = 2 * digits + 20
    code = _compile(sp.sympify(expr), args, ctx)

    def evaluate(*x: Any) -> Digits:
        try:
            return Digits(
                ctx.re(
                    code(*[ctx.make_mpf(exact(n)._to_mpmath(ctx.prec, False)._mpf_) for n in x])
                ),
                digits,
            )
        except ZeroDivisionError:
            raise NoAnswerError("The formula has no value here.") from None

    return evaluate
