"""What the methods of `Proof` take beside statements: names, lists, equations and symbols."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.latex_input.swallowed import restored
from symgame.notation.names import checked_name, quoted
from symgame.notation.parser.pasted_latex import looks_like_latex
from symgame.notation.statements import LEVELS, OPERATORS
from symgame.notation.text import text as plain_text

# In LaTeX, \, is a space.
COMMA = r"(?<!\\),"
_RANGES = {
    "is_positive": (">", "1.."),
    "is_negative": ("<", "..-1"),
    "is_nonnegative": (">=", "0.."),
    "is_nonpositive": ("<=", "..0"),
}


def _outside_brackets(text: str) -> str:
    """The text with what its brackets hold blanked out. ``(a, b]`` counts as a bracket."""
    depth, shown = 0, []
    for sign in text:
        depth -= sign in ")]}"
        shown.append(sign if depth == 0 else "#")
        depth += sign in "([{"
        if depth < 0:
            break
    if depth:
        raise InputError(f"the brackets of {quoted(text)} do not match")
    return "".join(shown)


def split(text: str, separator: str, most: int = 0) -> list[str]:
    """Split at a pattern, but not inside brackets."""
    found = list(re.finditer(separator, _outside_brackets(text)))[: most or None]
    edges = [0, *(edge for match in found for edge in match.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]


def typed(source: Any, what: str) -> str:
    """The source as one line of text."""
    if not isinstance(source, str):
        raise InputError(f"{what} must be text, not {quoted(source)}")
    if len(source) > MAX_FORMULA_LENGTH:
        raise InputError(f"{what} is longer than {MAX_FORMULA_LENGTH} characters, the limit")
    return " ".join((restored(source) if looks_like_latex(source) else source).split())


def signature(text: str) -> tuple[str, tuple[str, ...], int]:
    """``T[l](v)`` as its key, its parameters and how many of those are indices."""
    found = re.fullmatch(r"(\w+) ?(?:\[([^][()]+)\])? ?(?:\(([^][()]+)\))?", text.strip())
    if not found:
        raise InputError(f"expected a name such as y, f(x), P[l] or T[l](v), not {quoted(text)}")
    indices, others = (
        [checked_name(name.strip()) for name in group.split(",")] if group else []
        for group in found.groups()[1:]
    )
    if len({*indices, *others}) < len(indices) + len(others):
        raise InputError(f"{quoted(text)} has the same parameter twice")
    if len(indices) > 1:
        raise InputError(f"{quoted(text)} has several indices: write the others as arguments")
    if found[1] in (*OPERATORS, *LEVELS) or (found[1] == "limit" and others):
        raise InputError(f"the name {found[1]} is taken: choose another")
    return checked_name(found[1]) + "[]" * bool(indices), (*indices, *others), len(indices)


def equated(source: Any, what: str, example: str) -> list[tuple[str, str | sp.Expr]]:
    """The sides of each equation. A SymPy term stays one: printed, it might be read otherwise."""
    pairs = _equations(source)
    if pairs is None:
        pieces = filter(None, split(typed(as_text(source), what), COMMA))
        pairs = [tuple(split(piece, ":=|==?", 1)) for piece in pieces]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"expected {example}, not {quoted(source)}")
    return [
        (
            typed(as_text(left), what),
            sp.sympify(right)
            if isinstance(right, sp.Expr) or hasattr(right, "_sympy_")
            else typed(str(right), what),
        )
        for left, right in pairs
    ]


def _equations(source: Any) -> list[tuple[Any, Any]] | None:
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
    return plain_text(source) if isinstance(source, sp.Expr) else str(source)
