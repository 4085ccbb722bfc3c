"""Limits of formulas with a part that has no series: an inverse, or an awkward integral."""

from itertools import filterfalse

import sympy as sp

from symgame.errors import NoAnswerError
from symgame.evaluation.exact_values import Singular, definite, known_sign, substitute
from symgame.evaluation.likely_limits import likely_limit
from symgame.evaluation.limits import limit
from symgame.evaluation.nodes import OPAQUE, parts
from symgame.notation.decimals import formed
from symgame.notation.inverse import Inverse
from symgame.notation.sizes import size
from symgame.notation.substitution import applied, put
from symgame.runtime.effort import step

H = sp.Dummy("h", positive=True)


def limit_by_parts(e: sp.Expr, derivatives: int = 3) -> sp.Expr:
    """The likely limit as `H` falls to 0, with l'Hôpital's rule for so many ``derivatives``."""
    if H not in e.free_symbols:
        return e
    step(5 * size(e))
    if not _moves_inside(e):
        return _plain_limit(e)
    if (certain := limit(e, H, sp.S.Zero, 1)) is not None:
        return certain
    if isinstance(e, sp.Integral):
        body, x, low, high = parts(e)
        if H in body.free_symbols or (low.has(H) and high.has(H)):
            raise NoAnswerError("the limit of the integral is not known")
        low, high = limit_by_parts(low, derivatives), limit_by_parts(high, derivatives)
        return sp.S.Zero if low == high else definite(body, x, low, high)
    if isinstance(e, Inverse):
        return _inverse_limit(e, derivatives)
    args = e.args
    if e.is_Mul or e.is_Add:
        # SymPy takes the parts without integrals together, since they may be 0 * inf themselves.
        args = (*filter(_moves_inside, args), e.func(*filterfalse(_moves_inside, args)))
    values = [limit_by_parts(arg, derivatives) for arg in args]
    if e.is_Pow and values[0] == 0 and values[1].is_negative and values[1].is_finite:
        return _nearby_sign(e) * sp.oo
    if isinstance(e, sp.log) and values[0] == 0:
        return -sp.oo
    if any(value in (sp.oo, -sp.oo) for value in values) and (e.is_Mul or e.is_Add):
        values = [
            v if v.is_infinite else sp.Integer(known_sign(v) if e.is_Mul else 0) for v in values
        ]
    result = formed(e.func, *values)
    if _is_value(result) and not (
        e.is_Pow and values[1].is_finite and e.exp.has(H) and not values[1]
    ):
        return result
    if e.is_Mul and derivatives:
        return _by_lhopital(dict(zip(args, values, strict=True)), derivatives)
    raise NoAnswerError("the limit is not known")


def _by_lhopital(limits: dict[sp.Expr, sp.Expr], derivatives: int) -> sp.Expr:
    """A product that is 0 * inf. Differentiate the factors that go one way, and the rest."""
    leads = [f for f, value in limits.items() if _moves_inside(f) and _extreme(value)]
    if not leads:
        raise NoAnswerError("the limit is not known")
    alike = [f for f in leads if limits[f] == limits[leads[0]]]
    steady = [f for f, value in limits.items() if not _extreme(value)]
    top, rest = sp.Mul(*alike), sp.Mul(*(f for f in limits if f not in alike + steady))
    if top.is_Pow and top.exp.is_negative:
        top, rest = rest, top
    ratio = limit_by_parts(top.diff(H) / (1 / rest).diff(H), derivatives - 1)
    scale = limit_by_parts(sp.Mul(*steady), derivatives)
    return ratio * (known_sign(scale) if ratio.is_infinite else scale)


def _extreme(value: sp.Expr) -> bool:
    return value in (0, sp.oo, -sp.oo)


def _moves_inside(e: sp.Expr) -> bool:
    return any(H in node.free_symbols for node in e.atoms(*OPAQUE))


def _is_value(e: sp.Expr) -> bool:
    unfinished = (sp.nan, sp.zoo, sp.Limit, sp.AccumBounds, H)
    return _extreme(e) or not e.has(*unfinished)


def _plain_limit(e: sp.Expr) -> sp.Expr:
    try:
        if not e.has(sp.sign, sp.Heaviside, sp.floor, sp.ceiling):
            return substitute(e, {H: sp.S.Zero})
    except Singular:
        pass
    names = {node: known_sign(node) * sp.Dummy(positive=True) for node in e.atoms(*OPAQUE)}
    result = likely_limit(e.xreplace(names), H, sp.S.Zero, 1)
    if result is None:
        raise NoAnswerError("the limit is not known")
    result = put(result, {abs(name): known_sign(node) * node for node, name in names.items()})
    if not _is_value(result):
        raise NoAnswerError("the limit is not known")
    return result


def _inverse_limit(e: Inverse, derivatives: int) -> sp.Expr:
    function, y, low, high = e.args
    if sp.Tuple(function, low, high).has(H):
        raise NoAnswerError("the limit of the inverse is not known")
    target = limit_by_parts(y, derivatives)
    for end, side in ((high, -1), (low, 1)):
        path = end + side * H if end.is_finite else -side / H
        if limit_by_parts(applied(function, path), derivatives) == target:
            return end
    return substitute(Inverse(function, target, low, high), {})


def _nearby_sign(e: sp.Expr) -> int:
    return known_sign(put(e, {H: sp.Rational(1, 2**128)}))
