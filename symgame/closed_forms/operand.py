"""What lets a formula stand in SymPy's arithmetic, where symbols are matched by name."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.condition_guard import guard, substituted
from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.at_ends import at_ends
from symgame.evaluation.derivative import derivative
from symgame.evaluation.limits import limit
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.names import quoted, spelled, suggestion
from symgame.notation.parsing import parse
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.runtime.effort import GaveUp
from symgame.runtime.worker import isolated

_CALLS = 3_000_000


def _operation(combine: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Operand", other: Any) -> Any:
        sides = self._expression(), self._operand(other)
        return combine(*(reversed(sides) if reflected else sides))

    return method


class Operand:
    """Calls, derivatives, arithmetic and inequalities, with SymPy out. ``==`` is left alone."""

    # With this, SymPy leaves ``symbol + formula`` to the formula.
    _op_priority = 20.0

    # The fields of `Formula` that these methods read.
    expr: sp.Basic
    args: tuple[sp.Symbol, ...]
    title: str
    conditions: tuple[sp.Basic, ...]
    values: Mapping[sp.Symbol, sp.Expr]
    domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]]
    ascending: tuple[sp.Symbol, ...]
    otherwise: str
    valued: bool

    def __call__(self, /, *given: Any, **named: Any) -> sp.Expr:
        """The expression at these ``args``, by position or name. The game's symbols stay symbols.

        What is outside the domain or the conditions, at the game's values, is refused.
        """
        numbers = in_order([arg.name for arg in self.args], given, named)
        point = dict(zip(self.args, map(self._operand, numbers), strict=True))
        expr = self._expression()
        at_values = {**self.values, **{arg: put(x, self.values) for arg, x in point.items()}}

        def exceeds(a: sp.Expr, b: sp.Expr) -> bool:
            return bool((put(a, at_values) - put(b, at_values)).is_extended_positive)

        for arg, (low, high) in self.domain.items():
            if arg in point and (exceeds(low, arg) or exceeds(arg, high)):
                ends = ", ".join(text(put(end, self.values)) for end in (low, high))
                place = f"{text(arg)} = {text(point[arg])}"
                raise InputError(f"{place} is outside [{ends}], where the formula holds.")
        self._check_order(exceeds)
        for case in self.conditions:
            # Where an argument makes a denominator zero, the formula may have a limit.
            removable = isinstance(case, sp.Ne) and case.has(*self.args)
            if not removable and not case.has(AppliedUndef):
                there = [substituted(case, at_values)]
                check = partial(to_mpmath, args=(), digits=1)
                guard(there, (), check, partial(self._refusal, case))()
        if (value := _value_at(expr, point, self.domain, self.values)) is None:
            place = ", ".join(f"{text(arg)} = {text(x)}" for arg, x in point.items())
            raise NoAnswerError(f"{self.title}: no exact value was found at {place}. Try mpmath().")
        return value

    def diff(self, /, *symbols: Any) -> sp.Expr:
        """The derivative, as SymPy: ``diff("v")``, ``diff("v", 2)`` or ``diff("v", "B")``."""
        expr, own = self._expression(), self._symbols
        if not symbols and len(self.args) != 1:
            raise InputError("say what to differentiate by, as in diff('v').")
        wanted: list[sp.Symbol] = []
        for item in sp.flatten(symbols or self.args):
            if wanted and isinstance(item, int | sp.Integer) and item >= 0:
                wanted[-1:] = wanted[-1:] * int(item)
            elif (name := spelled(str(item))) in own:
                wanted.append(own[name])
            else:
                raise InputError(f"this formula has no {quoted(item)}.{suggestion(name, own)}")
        for symbol in wanted:
            if self.valued and symbol in self.values:
                raise InputError(f"{symbol} has its value here. Differentiate before substitute().")
            for case in self.conditions:
                if isinstance(case, sp.Eq) and symbol in case.free_symbols:
                    raise NoAnswerError(
                        f"{self.title}: the formula holds only where {text(case)}, "
                        f"so it does not say how the value changes with {symbol}."
                    )
            expr = derivative(expr, symbol)
        return expr

    def _sympy_(self) -> sp.Basic:
        return self.expr

    def _expression(self) -> sp.Expr:
        if not isinstance(self.expr, sp.Expr):
            raise InputError(f"{self.title} is an equation. Use its sides, expr.lhs and expr.rhs.")
        return self.expr

    def _operand(self, other: Any) -> sp.Expr:
        expr = _by_name(other, self._symbols)
        return put(expr, self.values) if self.valued else expr

    @property
    def _symbols(self) -> dict[str, sp.Symbol]:
        ends = sp.Tuple(*self.domain.values()).free_symbols
        return {x.name: x for x in (*ends, *self.values, *self.expr.free_symbols, *self.args)}

    def _refusal(self, case: sp.Rel, *_: Any) -> NoAnswerError:
        words = f"the formula holds only where {text(case)}, which these values do not meet."
        return NoAnswerError(f"{self.title}: {words} {self.otherwise}".strip())

    def _check_order(self, exceeds: Callable[[sp.Symbol, sp.Symbol], bool]) -> None:
        for low, high in pairwise(self.ascending):
            if exceeds(low, high):
                raise InputError(f"{text(low)} must not be greater than {text(high)}.")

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


def endless(number: Any) -> Any:
    """SymPy's infinity for any spelling of it. Anything else is left as it is."""
    scalar = isinstance(number, str | Real | sp.Expr)
    return sp.oo if scalar and number in ("oo", "inf", math.inf, sp.oo) else number


def _by_name(given: Any, symbols: Mapping[str, sp.Symbol]) -> sp.Expr:
    """Text, a number, a formula or SymPy, with ``symbols`` for those that have their names."""
    if isinstance(given, Operand):
        given = given._expression()
    given = endless(given)
    if not isinstance(given, sp.Basic) or given.is_Float:
        return parse(given, symbols)
    if not isinstance(given, sp.Expr) or given.has(sp.nan, sp.zoo, sp.I):
        raise InputError(f"expected a real number or a formula, not {quoted(given)}")
    plain = (x for x in given.free_symbols if not isinstance(x, sp.Dummy))
    return put(given, {x: symbols.get(spelled(str(x)), x) for x in plain})


def _value_at(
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
        rest = _value_at(expr, {x: y for x, y in point.items() if x != symbol}, domain, values)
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
        if (number := put(found, values)) == certain or sp.expand(number - certain) == 0:
            return found
    return None


def in_order(names: list[str], given: Sequence[Any], named: Mapping[str, Any]) -> list[Any]:
    keyed = {spelled(name): number for name, number in named.items()}
    rest = names[len(given) :]
    if len(given) > len(names) or sorted(keyed) != sorted(rest):
        got = [f"{len(given)} by position", *named]
        raise InputError(f"this formula takes ({', '.join(names)}), but got {', '.join(got)}.")
    return [*given, *(keyed[name] for name in rest)]
