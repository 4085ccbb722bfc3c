"""Users' own SymPy objects, read as if they had been typed. Names are matched by spelling."""

from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanFunction

from symgame.errors import InputError
from symgame.notation.bounded import build
from symgame.notation.calculus_terms import SIDE_WORDS, nested
from symgame.notation.names import checked_name
from symgame.notation.parser.calculus_calls import CALCULUS
from symgame.notation.parser.callable_functions import RESPELLED, Maker
from symgame.notation.parser.horner import shallow
from symgame.notation.parser.name_scope import Scope
from symgame.notation.rationals import rational
from symgame.notation.statements import call
from symgame.notation.text import primed

_OPERATIONS = (sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Min, sp.Max, sp.Rel, BooleanFunction)
_CALLS = (AppliedUndef, sp.Indexed, sp.Integral, sp.Sum, sp.Derivative, sp.Subs, sp.Limit)
Renamed = Mapping[sp.Basic, sp.Basic]


def from_sympy(source: sp.Basic, scope: Scope, make: Maker) -> Any:
    """The object, rebuilt by ``make`` in the names of ``scope``."""
    renamed = {}
    if scope.statements:
        # Beside a variable named e or pi, that constant is spelled another way.
        taken = {*scope.symbols, *(x.name for x in source.atoms(sp.Symbol))}
        constants = {"e": sp.E, "pi": sp.pi}
        renamed = {constants[name]: RESPELLED[name] for name in taken & constants.keys()}
    return _read(source, scope, make, renamed)


def _read(source: Any, scope: Scope, make: Maker, renamed: Renamed) -> Any:
    if not source.args and source in renamed:
        return renamed[source]
    if isinstance(source, sp.Symbol):
        name = checked_name(source.name)
        by_name = name in scope.symbols or scope.strict or scope.statements
        return source if isinstance(source, sp.Dummy) and not by_name else scope.symbol(name)
    if isinstance(source, sp.Float | sp.Rational):
        return rational(source)
    if source in (sp.I, sp.nan, sp.zoo):
        raise InputError(f"SymPy's {source} is not a real number")
    if isinstance(source, sp.Poly):
        return _read(source.as_expr(), scope, make, renamed)
    if scope.statements and isinstance(source, _CALLS):
        return _call(source, scope, make, renamed)
    if hasattr(source, "name") and isinstance(source.name, str) and source.is_Atom:
        checked_name(source.name)
    if not source.args:
        return source
    bound = {checked_name(s.name): s for s in getattr(source, "bound_symbols", ())}
    if bound and scope.strict:
        scope = Scope({**bound, **scope.symbols}, scope.functions, strict=True)
    if isinstance(source, sp.Limit):
        inside = scope.binding([checked_name(source.args[1].name)]) if scope.strict else scope
        parts = [_read(arg, inside, make, renamed) for arg in source.args[:3]]
        return CALCULUS["limit"].write(make, *parts, *_side(source))
    args = [_read(arg, scope, make, renamed) for arg in source.args]
    if not scope.strict and (operation := _operator(source)):
        return nested(make, operation, args[0], args[1:])
    if isinstance(source, AppliedUndef):
        name = checked_name(source.name)
        if scope.strict and name not in scope.functions:
            raise InputError(f"the function {name} has no formula. Write its formula in its place.")
        return scope.functions.get(name, source.func)(*args)
    return shallow((make if isinstance(source, _OPERATIONS) else build)(source.func, *args), make)


def _side(limit: sp.Limit) -> list[sp.Symbol]:
    """The word for a limit's side, if it has one."""
    words = [word for word, side in SIDE_WORDS.items() if side == limit.args[3].name]
    return [] if limit.args[2].is_infinite else [sp.Symbol(word) for word in words]


def _operator(source: sp.Basic) -> type | None:
    """The kind of a definite integral or sum, or of a formula's derivative of a fixed order."""
    if isinstance(source, sp.Derivative):
        is_fixed = all(x.is_Symbol and order.is_Integer for x, order in source.variable_count)
        return sp.Derivative if is_fixed and not source.has(AppliedUndef) else None
    kinds = [kind for kind in (sp.Integral, sp.Sum) if isinstance(source, kind)]
    return kinds[0] if kinds and all(len(span) == 3 for span in source.args[1:]) else None


def _call(source: Any, scope: Scope, make: Maker, renamed: Renamed) -> Any:
    """An arbitrary function or an operator of calculus, as a statement holds it."""

    def inner(part: Any) -> Any:
        return _read(part, scope, make, renamed)

    if isinstance(source, AppliedUndef):
        return call(checked_name(source.name), *map(inner, source.args))
    if isinstance(source, sp.Indexed):
        return call(checked_name(source.base.name) + "[]", *map(inner, source.indices))
    if isinstance(source, sp.Integral | sp.Sum):
        return _accumulated(source, source.limits, scope, make, renamed)
    if isinstance(source, sp.Limit):
        return call("limit", *map(inner, source.args[:3]), *_side(source))
    if isinstance(source, sp.Derivative) and all(k.is_Integer for _, k in source.variable_count):
        result = inner(source.expr)
        for x in source.variables:
            result = call("diff", result, inner(x))
        return result
    if found := primed(source):
        name, order, point = found
        return call(checked_name(name) + "'" * order, inner(point))
    raise InputError(f"a proof cannot read SymPy's {type(source).__name__}; type it as text")


def _accumulated(
    source: Any, limits: Sequence[Any], scope: Scope, make: Maker, renamed: Renamed
) -> Any:
    """An integral or a sum, whose variable is renamed if another symbol in it has that name."""
    if not limits:
        return _read(source.function, scope, make, renamed)
    x, *ends = limits[-1]
    taken = {str(renamed.get(y) or checked_name(y.name)) for y in source.atoms(sp.Symbol) - {x}}
    names = chain([checked_name(x.name)], (f"t_{k}" for k in count(1)))
    own = sp.Symbol(next(name for name in names if name not in taken))
    body = _accumulated(source, limits[:-1], scope, make, {**renamed, x: own})
    operator = "sum" if isinstance(source, sp.Sum) else "integral"
    return call(operator, body, own, *(_read(end, scope, make, renamed) for end in ends))
