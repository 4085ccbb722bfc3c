"""Candidate antiderivatives: cheap rules first, then SymPy. None is trusted until checked."""

from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp

from symgame.closed_forms.integration_rules import HIGHEST_DEGREE, NotElementary, by_rules
from symgame.notation.decimals import hide, reveal
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, in_steps, remembered
from symgame.runtime.worker import attempt

Method = Callable[[sp.Expr, sp.Symbol], sp.Expr]

_RULE_STEPS = 10_000
_CALLS = 1_200_000
# With one of these in the integrand, SymPy spends all its steps and seldom succeeds.
_SPECIAL = (sp.erf, sp.erfc, sp.Ei, sp.uppergamma, sp.lowergamma, sp.asin)


def candidates(
    integrand: sp.Expr, x: sp.Symbol, sign: Callable[[sp.Expr], int]
) -> Iterator[sp.Expr | None]:
    """Possible antiderivatives, cheapest first; None stands for a search that was cut short."""
    constants: dict[sp.Expr, sp.Symbol] = {}
    masked = _mask(integrand, x, sign, constants)
    back = {symbol: constant for constant, symbol in constants.items()}
    for method in (_in_process, _by_hand, _by_algorithm):
        try:
            form = _search(method, masked, x)
        except NotElementary:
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


def _in_process(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return in_steps(_RULE_STEPS, lambda: by_rules(integrand, x))


def _by_hand(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    from sympy.integrals.manualintegrate import manualintegrate

    return _by_sympy(manualintegrate, integrand, x)


def _by_algorithm(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    # Meijer G functions give forms that cannot be evaluated.
    return _by_sympy(partial(sp.integrate, conds="none", meijerg=False, manual=False), integrand, x)


def _by_sympy(integrator: Method, integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    # Even 2.31 in an exponent makes a polynomial of degree 231.
    hidden = hide(integrand, lambda r: r.q > 1 and max(abs(r.p), r.q) > HIGHEST_DEGREE)
    form = attempt(integrator, hidden, x, calls=_CALLS)
    return sp.Integral(integrand, x) if form is None else form
