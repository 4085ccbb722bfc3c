"""An antiderivative rewritten so that it is real, and has no false pole at an end."""

from collections.abc import Iterator

import sympy as sp

from symgame.closed_forms.sample_values import NotReal, Point, Setting, value
from symgame.notation.sizes import size, stays_small
from symgame.notation.substitution import put


def real_forms(
    form: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, setting: Setting
) -> Iterator[sp.Expr]:
    """The form, changed by constants that make it real or spare it from cancelling."""

    middle = setting.between(low, high, sp.S.Half)

    def sign(expr: sp.Expr, at: sp.Expr) -> int:
        return setting.sign(put(expr, {x: at}))

    def real_log(inside: sp.Expr) -> sp.Expr:
        return sp.log(-inside if sign(inside, middle) < 0 else inside)

    def tail(inside: sp.Expr) -> sp.Expr:
        for side in (1, -1):
            # Where there is no end, the tail is what must not cancel.
            ends = (low + (middle - low) * 10**30,) if high is sp.oo else (low, high)
            if all(sign(side * inside - 2, end) > 0 for end in ends):
                return side * (1 - sp.erfc(side * inside, evaluate=False))
        return sp.erf(inside)

    form = form.replace(sp.exp_polar, sp.exp).replace(sp.log, real_log)
    if (tailed := form.replace(sp.erf, tail)) != form:
        form = sp.expand_mul(tailed)
    # SymPy's cases depend on where it expects x; each may be the one for this interval.
    cased = form.has(sp.Piecewise) and isinstance(folded := sp.piecewise_fold(form), sp.Piecewise)
    for branch in [pair.expr for pair in folded.args] if cased else [form]:
        yield branch.as_independent(x, as_Add=True)[1]


def with_exact_zeros(expr: sp.Expr, point: Point) -> sp.Expr:
    """Where an end is a root of a base or a logarithm's argument, SymPy may not see that it is."""

    def vanishes(node: sp.Expr) -> bool:
        inside = node.args[0] if node.is_Pow or isinstance(node, sp.log) else node
        if inside is node or not inside.is_Add or size(inside) >= 60 or not stays_small(inside):
            return False
        try:
            terms = [value(term, point) for term in inside.args]
        except NotReal:
            return False
        return bool(abs(sum(terms)) <= max(map(abs, terms)) * 1e-40 and sp.cancel(inside) == 0)

    return expr.replace(vanishes, lambda node: node.func(sp.S.Zero, *node.args[1:]))
