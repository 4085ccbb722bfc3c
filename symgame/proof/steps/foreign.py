"""Users' own SymPy objects as statements. Symbols and functions are matched by name."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from symgame.algebra.names import checked_name, quoted
from symgame.algebra.rationals import rational
from symgame.algebra.text import text
from symgame.errors import InputError
from symgame.proof.steps.statements import Chain, Conditional, Joined, Negated, Statement, call

_RANGES = {
    "is_positive": (">", "1.."),
    "is_negative": ("<", "..-1"),
    "is_nonnegative": (">=", "0.."),
    "is_nonpositive": ("<=", "..0"),
}


def condition(source: Any) -> Statement:
    """A SymPy condition as a statement with the same terms."""
    if isinstance(source, sp.Rel):
        return Chain(source.args, (source.rel_op.replace("==", "="),))
    if isinstance(source, sp.And | sp.Or):
        return Joined(isinstance(source, sp.And), tuple(map(condition, source.args)))
    if isinstance(source, sp.Not):
        return Negated(condition(source.args[0]))
    if isinstance(source, sp.Implies):
        return Conditional(*map(condition, source.args))
    if source is sp.true or source is sp.false:
        return Joined(bool(source), ())
    raise InputError(f"expected a comparison, such as a <= b, not {quoted(source)}")


def statement_from_sympy(source: sp.Basic) -> Statement:
    if source is sp.true or source is sp.false:
        raise InputError(
            f"SymPy reduced the statement to {source} before the proof saw it. Type it as text, "
            "or use symbols without assumptions."
        )
    return condition(_rewritten(source))


def range_text(x: sp.Symbol) -> str:
    """A symbol with its assumptions as a range, such as ``n in 1..``; just its name with none."""
    name = checked_name(x.name)
    for assumption, (relation, integers) in _RANGES.items():
        if getattr(x, assumption):
            return f"{name} in {integers}" if x.is_integer else f"{name} {relation} 0"
    return f"{name} in .." if x.is_integer else name


def symbols_in(source: Any) -> list[sp.Symbol]:
    """The free symbols of a SymPy statement, or of a list of them."""
    parts = source if isinstance(source, list | tuple) else [source]
    found = {x for part in parts if isinstance(part, sp.Basic) for x in part.free_symbols}
    labels = {x.base.label for x in found if isinstance(x, sp.Indexed)}
    return sorted((x for x in found - labels if isinstance(x, sp.Symbol)), key=str)


def as_text(source: Any) -> Any:
    """A SymPy function, term or equation, or a list or mapping of things, as it would be typed."""
    if isinstance(source, Mapping):
        return ", ".join(f"{_piece(key)} = {_piece(value)}" for key, value in source.items())
    if isinstance(source, list | tuple):
        return ", ".join(map(_piece, source))
    if isinstance(source, sp.Eq):
        return as_text({source.lhs: source.rhs})
    return _piece(source) if isinstance(source, sp.Expr | UndefinedFunction) else source


def _piece(source: Any) -> str:
    return text(source) if isinstance(source, sp.Expr) else str(source)


def _rewritten(source: Any) -> Any:
    if isinstance(source, sp.Symbol):
        return sp.Symbol(checked_name(source.name))
    if isinstance(source, sp.Float):
        return rational(source)
    if not source.args:
        return source
    if isinstance(source, AppliedUndef):
        return call(checked_name(source.name), *map(_rewritten, source.args))
    if isinstance(source, sp.Indexed):
        return call(checked_name(source.base.name) + "[]", *map(_rewritten, source.indices))
    if isinstance(source, sp.Integral | sp.Sum):
        result = _rewritten(source.function)
        for limits in source.limits:
            operator = "sum" if isinstance(source, sp.Sum) else "integral"
            result = call(operator, result, *map(_rewritten, limits))
        return result
    if isinstance(source, sp.Derivative) and all(k.is_Integer for _, k in source.variable_count):
        result = _rewritten(source.expr)
        for x in source.variables:
            result = call("diff", result, _rewritten(x))
        return result
    if isinstance(source, sp.Subs) and isinstance(source.expr, sp.Derivative):
        inner, (x, *others) = source.expr, source.variables
        if isinstance(inner.expr, AppliedUndef) and inner.expr.args == (x,) and not others:
            primes = "'" * len(inner.variables)
            return call(checked_name(inner.expr.name) + primes, _rewritten(source.point[0]))
    if isinstance(source, sp.Piecewise):
        return sp.Piecewise(*(tuple(map(_rewritten, p)) for p in source.args), evaluate=False)
    if isinstance(source, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Min | sp.Max | sp.Rel):
        return source.func(*map(_rewritten, source.args), evaluate=False)
    if isinstance(source, sp.And | sp.Or | sp.Not | sp.Implies):
        return source.func(*map(_rewritten, source.args), evaluate=False)
    raise InputError(f"a proof cannot read SymPy's {type(source).__name__}; type it as text")
