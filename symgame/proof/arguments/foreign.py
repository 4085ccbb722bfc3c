"""Users' own SymPy objects as statements. Symbols and functions are matched by name."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted
from symgame.notation.rationals import rational
from symgame.notation.text import text
from symgame.proof.arguments.statements import Chain, Conditional, Joined, Negated, Statement, call

CONSTANTS = {"e": sp.E, "pi": sp.pi}
RESPELLED = {"e": sp.exp(1, evaluate=False), "pi": sp.acos(-1, evaluate=False)}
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


def statement_from_sympy(source: sp.Basic, variables: Collection[str]) -> Statement:
    if source is sp.true or source is sp.false:
        raise InputError(
            f"SymPy reduced the statement to {source} before the proof saw it. Type it as text, "
            "or use symbols without assumptions."
        )
    return condition(from_sympy(source, variables))


def from_sympy(source: sp.Basic, variables: Collection[str]) -> Any:
    """The tree as if typed. Beside a variable named e or pi, that constant is spelled otherwise."""
    taken = {*variables, *(x.name for x in source.atoms(sp.Symbol))}
    return _rewritten(source, {CONSTANTS[name]: RESPELLED[name] for name in taken & {*CONSTANTS}})


def equations(source: Any) -> list[tuple[Any, Any]] | None:
    """The sides of a SymPy equation, or of a list or mapping of them; None for anything else."""
    if isinstance(source, Mapping):
        return list(source.items())
    listed = source if isinstance(source, list | tuple) else [source]
    return [eq.args for eq in listed] if all(isinstance(eq, sp.Eq) for eq in listed) else None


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


def _rewritten(source: Any, renamed: Mapping[sp.Basic, sp.Basic]) -> Any:
    def inner(part: Any) -> Any:
        return _rewritten(part, renamed)

    if not source.args and source in renamed:
        return renamed[source]
    if isinstance(source, sp.Symbol):
        return sp.Symbol(checked_name(source.name))
    if isinstance(source, sp.Float):
        return rational(source)
    if not source.args:
        return source
    if isinstance(source, AppliedUndef):
        return call(checked_name(source.name), *map(inner, source.args))
    if isinstance(source, sp.Indexed):
        return call(checked_name(source.base.name) + "[]", *map(inner, source.indices))
    if isinstance(source, sp.Integral | sp.Sum):
        return _accumulated(source, source.limits, renamed)
    if isinstance(source, sp.Derivative) and all(k.is_Integer for _, k in source.variable_count):
        result = inner(source.expr)
        for x in source.variables:
            result = call("diff", result, inner(x))
        return result
    if isinstance(source, sp.Subs) and isinstance(source.expr, sp.Derivative):
        f, taken = source.expr.expr, source.expr.variables
        if isinstance(f, AppliedUndef) and f.args == source.variables == tuple(set(taken)):
            return call(checked_name(f.name) + "'" * len(taken), inner(source.point[0]))
    if isinstance(source, sp.Piecewise):
        return sp.Piecewise(*(tuple(map(inner, p)) for p in source.args), evaluate=False)
    if isinstance(source, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Min | sp.Max | sp.Rel):
        return source.func(*map(inner, source.args), evaluate=False)
    if isinstance(source, sp.And | sp.Or | sp.Not | sp.Implies):
        return source.func(*map(inner, source.args), evaluate=False)
    raise InputError(f"a proof cannot read SymPy's {type(source).__name__}; type it as text")


def _accumulated(source: Any, limits: Sequence[Any], renamed: Mapping[sp.Basic, sp.Basic]) -> Any:
    """An integral or a sum, whose variable is renamed if another symbol in it has that name."""
    if not limits:
        return _rewritten(source.function, renamed)
    x, *ends = limits[-1]
    others = source.atoms(sp.Symbol) - {x}
    taken = {str(_rewritten(other, renamed)) for other in others}
    names = chain([checked_name(x.name)], (f"t_{k}" for k in count(1)))
    own = sp.Symbol(next(name for name in names if name not in taken))
    body = _accumulated(source, limits[:-1], {**renamed, x: own})
    operator = "sum" if isinstance(source, sp.Sum) else "integral"
    return call(operator, body, own, *(_rewritten(end, renamed) for end in ends))
