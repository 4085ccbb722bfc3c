"""Differentiation without SymPy's search for the sign of each result, which is most of its cost."""

import sympy

from symgame.notation.substitution import put


def derivative(expr: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """The same function as ``expr.diff(x)``.

    >>> x = sympy.Symbol("x")
    >>> derivative(x * sympy.log(x), x)
    log(x) + 1
    """
    if x not in expr.free_symbols:
        return sympy.S.Zero
    args = expr.args
    if expr.is_Add:
        return sympy.Add(*(derivative(term, x) for term in args))
    if expr.is_Mul:
        moving = [i for i, factor in enumerate(args) if x in factor.free_symbols]
        return sympy.Add(
            *(sympy.Mul(*args[:i], derivative(args[i], x), *args[i + 1 :]) for i in moving)
        )
    if expr.is_Pow and x not in expr.exp.free_symbols:
        return expr.exp * expr.base ** (expr.exp - 1) * derivative(expr.base, x)
    if expr.func in (sympy.exp, sympy.log) and len(args) == 1:
        return expr.fdiff() * derivative(args[0], x)
    if isinstance(expr, sympy.Integral) and [len(limit) for limit in expr.limits] == [3]:
        return _leibniz(expr, x)
    return sympy.S.One if expr == x else expr.diff(x)


def _leibniz(integral: sympy.Integral, x: sympy.Symbol) -> sympy.Expr:
    t, low, high = integral.limits[0]
    inside = sympy.S.Zero if t == x else derivative(integral.function, x)
    total = inside if inside == 0 else sympy.Integral(inside, (t, low, high))
    for end, side in ((high, 1), (low, -1)):
        if x in end.free_symbols:
            total += side * put(integral.function, {t: end}) * derivative(end, x)
    return total
