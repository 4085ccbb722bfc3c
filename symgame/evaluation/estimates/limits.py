"""Values at points where a formula is 0/0, 0 * inf or infinite: its limits from inside."""

from collections.abc import Iterator, Mapping
from itertools import filterfalse, pairwise

import sympy as sp
from flint import arb

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.basics import NAN, ZERO, accurate, attempts, infinite
from symgame.evaluation.balls.places import Place
from symgame.evaluation.exact_values import (
    Point,
    Singular,
    definite,
    known_sign,
    substitute,
    value_of,
)
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.likely_limits import likely_limit
from symgame.evaluation.nodes import OPAQUE, free, parts
from symgame.evaluation.to_ball import precision
from symgame.notation.decimals import formed
from symgame.notation.inverse import Inverse
from symgame.notation.sizes import size
from symgame.notation.substitution import applied, put
from symgame.runtime.effort import OutOfSteps, in_steps, step

_H = sp.Dummy("h", positive=True)
_STEPS = 80_000
_DERIVATIVES = 3


def limit_at(
    expr: sp.Expr, point: Point, inward: Mapping[sp.Symbol, int], bits: int, *, quick: bool = False
) -> arb | None:
    """The limit at the point, or None if no approach gives one.

    ``inward`` is the side from which a symbol at an end of its domain must approach. Both sides
    of any other symbol must agree, where both are real. ``quick`` tries numbers before algebra.
    """
    for approaches in _approaches(expr, point, inward):
        paths = [_Path(expr, point, steps) for steps in approaches]
        paths = [path for path in paths if path.at(64, 8).is_finite()]
        if not paths:
            continue
        values = [path.limit(bits, quick) for path in paths]
        first, last = values[0], values[-1]
        if first is None or last is None or infinite(first) != infinite(last):
            return None
        return first if infinite(first) or first.overlaps(last) else None
    return None


def _approaches(
    expr: sp.Expr, point: Point, inward: Mapping[sp.Symbol, int]
) -> Iterator[list[dict[sp.Symbol, int]]]:
    """Each symbol alone, those at an end first; then all that share a value, together."""
    symbols = sorted((s for s in point if s in expr.free_symbols), key=lambda s: s not in inward)
    groups = [[s for s in symbols if point[s] == value] for value in set(point.values())]
    for group in [[s] for s in symbols] + [group for group in groups if len(group) > 1]:
        sides = {inward[s] for s in group if s in inward}
        if point[group[0]] == 0 and any(s.is_nonnegative for s in group):
            sides = {1}
        yield [dict.fromkeys(group, side) for side in sides or (1, -1)]


class _Path:
    """The formula along a line that reaches the point as h falls to 0."""

    def __init__(self, expr: sp.Expr, point: Point, steps: Mapping[sp.Symbol, int]) -> None:
        symbols = free(expr)
        self._line = {s: point[s] + steps.get(s, 0) * (abs(point[s]) or 1) * _H for s in symbols}
        self._expr = expr
        self._kernel = Estimated(expr, symbols)

    def at(self, depth: int, bits: int) -> arb:
        """The value at h = 2**-depth."""
        values = [Place(put(x, {_H: sp.Rational(1, 2**depth)})) for x in self._line.values()]
        start = bits + depth + 48
        value = NAN
        for value in attempts(lambda: self._kernel(*(x() for x in values)), start, 8 * start):
            if accurate(value, bits):
                break
        return value

    def limit(self, bits: int, quick: bool) -> arb | None:
        for method in (self._by_numbers, self._by_algebra)[:: 1 if quick else -1]:
            if (value := method(bits)) is not None:
                return value
        return None

    def _by_algebra(self, bits: int) -> arb | None:
        try:
            exact = in_steps(_STEPS, lambda: _limit(put(self._expr, self._line), _DERIVATIVES))
            value = value_of(exact, bits)
        except (OutOfSteps, NoAnswerError):
            return None
        # SymPy's limits are sometimes wrong: the values must be heading for this one.
        near, nearer = self.at(48, 40), self.at(192, 40)
        with precision(128):
            if sign := infinite(value):
                return None if sign * nearer < sign * near else value
            gap, last_gap = abs(near - value), abs(nearer - value)
            return None if last_gap > 0.99 * gap + abs(value) * 1e-10 else value

    def _by_numbers(self, bits: int) -> arb | None:
        """The limit, if the values settle or follow a power of h. Logarithms are too slow."""
        values = [self.at(bits + 16, bits + 8)]
        for times in (2, 3, 6):
            values.append(self.at(times * (bits + 16), bits + 8))
            if not values[-1].is_finite():
                return None
            with precision(bits + 32):
                if accurate(value := values[-1].union(values[-2]), bits):
                    return value
                if len(values) < 3:
                    continue
                first, second = (abs(b / a).log() for a, b in pairwise(values[:3]))
                if abs(first) > 2 and abs(second / first - 1) < 1e-3:
                    sign = 1 if values[-1] > 0 else -1
                    return ZERO if first < 0 else sign * arb.pos_inf()
        return None


def _limit(e: sp.Expr, derivatives: int) -> sp.Expr:
    """The limit as h falls to 0, part by part, and by l'Hôpital's rule around integrals."""
    if _H not in e.free_symbols:
        return e
    step(5 * size(e))
    if not _moves_inside(e):
        return _plain_limit(e)
    if isinstance(e, sp.Integral):
        body, x, low, high = parts(e)
        if _H in body.free_symbols or (low.has(_H) and high.has(_H)):
            raise NoAnswerError("the limit of the integral is not known")
        low, high = _limit(low, derivatives), _limit(high, derivatives)
        return sp.S.Zero if low == high else definite(body, x, low, high)
    if isinstance(e, Inverse):
        return _inverse_limit(e, derivatives)
    args = e.args
    if e.is_Mul or e.is_Add:
        # SymPy takes the parts without integrals together, since they may be 0 * inf themselves.
        args = (*filter(_moves_inside, args), e.func(*filterfalse(_moves_inside, args)))
    values = [_limit(arg, derivatives) for arg in args]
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
        e.is_Pow and values[1].is_finite and e.exp.has(_H) and not values[1]
    ):
        return result
    if e.is_Mul and derivatives:
        # The product is 0 * inf. Differentiate the factors that go one way, and the rest.
        leads = [v for f, v in zip(args, values, strict=True) if _moves_inside(f) and _extreme(v)]
        if not leads:
            raise NoAnswerError("the limit is not known")
        lead = leads[0]
        alike = [f for f, v in zip(args, values, strict=True) if _moves_inside(f) and v == lead]
        steady = [f for f, v in zip(args, values, strict=True) if not _extreme(v)]
        rest = sp.Mul(*(f for f in args if f not in alike + steady))
        top = sp.Mul(*alike)
        if top.is_Pow and top.exp.is_negative:
            top, rest = rest, top
        ratio = _limit(top.diff(_H) / (1 / rest).diff(_H), derivatives - 1)
        scale = _limit(sp.Mul(*steady), derivatives)
        return ratio * (known_sign(scale) if ratio.is_infinite else scale)
    raise NoAnswerError("the limit is not known")


def _extreme(value: sp.Expr) -> bool:
    return value in (0, sp.oo, -sp.oo)


def _moves_inside(e: sp.Expr) -> bool:
    return any(_H in node.free_symbols for node in e.atoms(*OPAQUE))


def _is_value(e: sp.Expr) -> bool:
    unfinished = (sp.nan, sp.zoo, sp.Limit, sp.AccumBounds, _H)
    return _extreme(e) or not e.has(*unfinished)


def _plain_limit(e: sp.Expr) -> sp.Expr:
    try:
        if not e.has(sp.sign, sp.Heaviside, sp.floor, sp.ceiling):
            return substitute(e, {_H: sp.S.Zero})
    except Singular:
        pass
    names = {node: known_sign(node) * sp.Dummy(positive=True) for node in e.atoms(*OPAQUE)}
    result = likely_limit(e.xreplace(names), _H, sp.S.Zero, 1)
    if result is None:
        raise NoAnswerError("the limit is not known")
    result = put(result, {abs(name): known_sign(node) * node for node, name in names.items()})
    if not _is_value(result):
        raise NoAnswerError("the limit is not known")
    return result


def _inverse_limit(e: Inverse, derivatives: int) -> sp.Expr:
    function, y, low, high = e.args
    if sp.Tuple(function, low, high).has(_H):
        raise NoAnswerError("the limit of the inverse is not known")
    target = _limit(y, derivatives)
    for end, side in ((high, -1), (low, 1)):
        path = end + side * _H if end.is_finite else -side / _H
        if _limit(applied(function, path), derivatives) == target:
            return end
    return substitute(Inverse(function, target, low, high), {})


def _nearby_sign(e: sp.Expr) -> int:
    return known_sign(put(e, {_H: sp.Rational(1, 2**128)}))
