"""What a step cites: facts by name, and the rules that make new facts from them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted, suggestion
from symgame.proof.arguments.context import Context
from symgame.proof.arguments.phrases import split, typed


@dataclass(frozen=True)
class Cited:
    """``name``, or ``name(x = a)`` with values for its variables, or ``d/dx name``."""

    name: str
    values: tuple[tuple[str, str], ...] = ()
    derivative_in: str | None = None


@dataclass(frozen=True)
class OnInterval:
    """``mean value theorem on f(x) for x in [a, b]``, and the intermediate value theorem."""

    theorem: str
    function: str
    interval: str


@dataclass(frozen=True)
class Induction:
    variable: str
    downward: bool


Reason: TypeAlias = Cited | OnInterval | Induction

_THEOREM = r"((?:mean|intermediate) value theorem)(?: on (.+) for (.+))?"
_NO_FACTS = ("algebra", "definition")
_RULES = (
    " The rules are 'algebra', 'induction on n', 'd/dx name', and 'mean value theorem on f(x) for"
    " x in [a, b]' or the intermediate value theorem likewise."
)


def citations(by: Any) -> tuple[str, ...] | None:
    """``by`` as one text for each reason. None stands for everything known."""
    if by is None:
        return None
    items = by if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    return tuple(piece for item in items for piece in split(_name(item), ",") if piece)


def _name(item: Any) -> str:
    if item is None:
        raise InputError("a reason is None: give assume() or suppose() a name=, and cite that")
    if hasattr(item, "open_goals"):
        raise InputError("apply another proof with use() first, and cite the step that it returns")
    return typed(str(item) if type(item) is int else getattr(item, "name", item), "a reason")


def read_reasons(texts: Iterable[str], context: Context) -> list[Reason]:
    defined = [
        key.removesuffix("[]") for key in (*context.words.constants, *context.words.functions)
    ]
    idle = {*defined, *(f"definition of {key}" for key in defined)} - context.facts.keys()
    return [_reason(text, context) for text in texts if text not in _NO_FACTS and text not in idle]


def check_fact_name(name: Any) -> str:
    text = typed(name, "a name")
    taken = text in _NO_FACTS or re.fullmatch(rf"{_THEOREM}|.*induction on .*|d/d.*", text)
    if taken or not text or re.search(r"[][(){},]", text):
        raise InputError(f"{quoted(name)} cannot be a name: use words, with no comma or bracket")
    return text


def _reason(text: str, context: Context) -> Reason:
    if found := re.fullmatch(r"(downward )?induction on (\w+)", text):
        return Induction(checked_name(found[2]), bool(found[1]))
    if found := re.fullmatch(_THEOREM, text):
        if not found[2]:
            raise InputError(f"say where it applies: '{found[1]} on f(x) for x in [a, b]'")
        return OnInterval(found[1], found[2], found[3])
    found = re.fullmatch(r"(?:d/d(\w+) )?([^(]*?) ?(?:\((.*)\))?", text)
    if not found or found[2] not in context.facts:
        name = found[2] if found else text
        known = [key for key in context.facts if not key.startswith("(")]
        advice = suggestion(name, known) or f" The names here are: {', '.join(known) or 'none'}."
        advice += _RULES
        raise InputError(f"no hypothesis or step here is named {quoted(name)}.{advice}")
    pairs = [split(pair, "=", 1) for pair in split(found[3], ",")] if found[3] else []
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"give values by name, as in {found[2]}(x = 1), not {quoted(text)}")
    values = tuple((checked_name(name), value) for name, value in pairs)
    return Cited(found[2], values, found[1] and checked_name(found[1]))
