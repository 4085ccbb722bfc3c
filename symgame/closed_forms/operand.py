"""What lets a formula stand in SymPy's arithmetic, where symbols are matched by name."""

import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.evaluation.at_ends import at_ends
from symgame.evaluation.limits import limit
from symgame.notation.names import quoted, spelled
from symgame.notation.parsing import parse
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp
from symgame.runtime.worker import isolated

_CALLS = 3_000_000


def _operation(combine: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Operand", other: Any) -> Any:
        sides = self._expression(), self._operand(other)
        return combine(*(reversed(sides) if reflected else sides))

    return method


class Operand:
    """Arithmetic and inequalities with SymPy out. ``==`` is left alone, as it is in SymPy."""

    # With this, SymPy leaves ``symbol + formula`` to the formula.
    _op_priority = 20.0

    def _expression(self) -> sp.Expr:
        raise NotImplementedError

    def _operand(self, other: Any) -> sp.Expr:
        raise NotImplementedError

    __add__, __radd__ = _operation(operator.add), _operation(operator.add, True)
    __sub__, __rsub__ = _operation(operator.sub), _operation(operator.sub, True)
    __mul__, __rmul__ = _operation(operator.mul), _operation(operator.mul, True)
    __truediv__, __rtruediv__ = _operation(operator.truediv), _operation(operator.truediv, True)
    __pow__, __rpow__ = _operation(operator.pow), _operation(operator.pow, True)
    __lt__, __le__ = _operation(operator.lt), _operation(operator.le)
    __gt__, __ge__ = _operation(operator.gt), _operation(operator.ge)

    def _latex(self, printer: Any) -> Any:
        return printer.doprint(sp.sympify(self))

    def __neg__(self) -> sp.Expr:
        return -self._expression()

    def __pos__(self) -> sp.Expr:
        return self._expression()

    def __abs__(self) -> sp.Expr:
        return abs(self._expression())


def by_name(given: Any, symbols: Mapping[str, sp.Symbol]) -> sp.Expr:
    """Text, a number, a formula or SymPy, with ``symbols`` for those that have their names."""
    if isinstance(given, Operand):
        given = given._expression()
    if not isinstance(given, sp.Basic) or given.is_Float:
        return parse(given, symbols)
    if not isinstance(given, sp.Expr) or given.has(sp.nan, sp.zoo, sp.I):
        raise InputError(f"expected a real number or a formula, not {quoted(given)}")
    plain = (x for x in given.free_symbols if not isinstance(x, sp.Dummy))
    return put(given, {x: symbols.get(spelled(str(x)), x) for x in plain})


def value_at(
    expr: sp.Expr,
    point: Mapping[sp.Symbol, sp.Expr],
    domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]],
    values: Mapping[sp.Symbol, sp.Expr],
) -> sp.Expr | None:
    """``expr`` at a point, or its limit from inside the ``domain`` where it reads 0/0 or 0*oo."""
    # A derivative by a symbol is taken before that symbol gets its value.
    slopes = {d: d.subs(point, simultaneous=True) for d in expr.atoms(sp.Derivative)}
    plain = put(expr, {**slopes, **point})
    if not plain.has(sp.nan, sp.zoo) and not _has_infinite(point):
        return plain
    for symbol, number in point.items():
        rest = value_at(expr, {x: y for x, y in point.items() if x != symbol}, domain, values)
        if rest is None or number.has(*point):
            continue
        low, high = (put(end - number, values) for end in domain.get(symbol, (-sp.oo, sp.oo)))
        sides = [1] if low == 0 else [-1] if high == 0 or number == sp.oo else [1, -1]
        found = {_limit(rest, symbol, number, side, values) for side in sides}
        if len(found) == 1 and None not in found:
            return found.pop()
    return None


def _has_infinite(point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return any(number.is_infinite for number in point.values())


def _limit(
    expr: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int, values: Mapping[sp.Symbol, sp.Expr]
) -> sp.Expr | None:
    if end.is_finite and (by_parts := at_ends(expr, {x: (end, side)})) is not None:
        return by_parts
    valued, there = put(expr, values), put(end, values)
    if valued.free_symbols - {x} or there.free_symbols:
        return None
    certain = limit(valued, x, there, side)
    if certain is None or (valued, there) == (expr, end):
        return certain
    # SymPy's limit keeps the symbols. It is believed if it is right at the game's values.
    with suppress(GaveUp, NotImplementedError):
        found = isolated(sp.limit, expr, x, end, "+" if side > 0 else "-", calls=_CALLS)
        if (number := put(found, values)) == certain or (number - certain).is_zero:
            return found
    return None
