"""What a step cites: facts by name, and the rules that make new facts from them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted, suggestion
from symgame.proof.arguments.context import Context
from symgame.proof.arguments.phrases import COMMA, split, typed


@dataclass(frozen=True)
class Cited:
    """``name``, or ``name(x = a)`` with values for its variables, or ``d/dx name``."""

    name: str
    values: tuple[tuple[str, str], ...] = ()
    derivative_in: str | None = None
    # Whether it is differentiated in each of its variables, by the implicit function theorem.
    implicit: bool = False


@dataclass(frozen=True)
class OnInterval:
    """``mean value theorem on f(x) for x in [a, b]``, and others like it."""

    theorem: str
    function: str
    interval: str


@dataclass(frozen=True)
class Induction:
    variable: str
    downward: bool


@dataclass(frozen=True)
class Rule:
    """A rule that is tried without being named. Its ``hint`` is a term that says how."""

    hint: str | None


Reason: TypeAlias = Cited | OnInterval | Induction | Rule

_THEOREM = r"((?:mean|intermediate) value theorem)(?: on (.+) for (.+))?"
_SHAPE = r"((?:strict )?(?:convexity|concavity)) of (.+) for (.+)"
_IMPLICIT = r"implicit function theorem(?: on (.+))?"
_UNNAMED = re.compile(
    r"(?:fundamental theorem(?: of calculus)?|(?:integration )?by parts|change of variables?"
    r"|substitution|density|dG as G' dx|fubini(?:'s theorem)?"
    r"|exchang(?:e of|ing) (?:the )?integrals"
    r"|leibniz(?:'s)?(?: rule)?|differentiat(?:ion|ing) under the integral(?: sign)?|limits?"
    r"|convexity|concavity|(?:symmetry of )?mixed partials|squeeze theorem)"
    r"(?: on (.+)| (?:with )?\w+ ?= ?(.+))?",
    re.IGNORECASE,
)
_NO_FACTS = ("algebra", "definition")
_RULES = (
    " The rules are 'algebra', 'induction on n', 'd/dx name', 'implicit function theorem on name',"
    " 'fundamental theorem on F(x)', 'integration by parts on u(x)*v(x)', 'change of variable"
    " u = x^2', 'convexity of f(x) for x > 0', and 'mean value theorem on f(x) for x in [a, b]' or"
    " the intermediate value theorem likewise."
)


def citations(by: Any) -> tuple[str, ...] | None:
    """``by`` as one text for each reason. None stands for everything known."""
    if by is None:
        return None
    items = by if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    return tuple(piece for item in items for piece in split(_name(item), COMMA) if piece)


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


def is_theorem(text: str) -> bool:
    """Whether a reason is a theorem, whose name the page sets as it is."""
    return bool(re.fullmatch(f"{_THEOREM}|{_SHAPE}|{_IMPLICIT}", text) or _UNNAMED.fullmatch(text))


def check_fact_name(name: Any) -> str:
    text = typed(name, "a name")
    taken = text in _NO_FACTS or re.fullmatch(rf"{_THEOREM}|.*induction on .*|d/d.*", text)
    if taken or not text or re.search(r"[][(){},]", text):
        raise InputError(f"{quoted(name)} cannot be a name: use words, with no comma or bracket")
    return text


def _rule(text: str, context: Context) -> Reason | None:
    text = text.removeprefix("the ")
    if found := re.fullmatch(_SHAPE, text):
        return OnInterval(found[1], found[2], found[3])
    if found := re.fullmatch(_IMPLICIT, text):
        fact = _reason(found[1], context) if found[1] else None
        if not isinstance(fact, Cited):
            raise InputError(
                "say which equation it applies to: 'implicit function theorem on name'"
            )
        return replace(fact, implicit=True)
    found = _UNNAMED.fullmatch(text)
    return Rule(found[1] or found[2]) if found else None


def _reason(text: str, context: Context) -> Reason:
    if found := re.fullmatch(r"(downward )?induction on (\w+)", text):
        return Induction(checked_name(found[2]), bool(found[1]))
    if found := re.fullmatch(_THEOREM, text):
        if not found[2]:
            raise InputError(f"say where it applies: '{found[1]} on f(x) for x in [a, b]'")
        return OnInterval(found[1], found[2], found[3])
    if text.partition("(")[0].strip() not in context.facts and (rule := _rule(text, context)):
        return rule
    found = re.fullmatch(r"(?:d/d(\w+) )?([^(]*?) ?(?:\((.*)\))?", text)
    if not found or found[2] not in context.facts:
        name = found[2] if found else text
        known = [key for key in context.facts if not key.startswith("(")]
        advice = suggestion(name, known) or f" The names here are: {', '.join(known) or 'none'}."
        advice += _RULES
        raise InputError(f"no hypothesis or step here is named {quoted(name)}.{advice}")
    pairs = [split(pair, "=", 1) for pair in split(found[3], COMMA)] if found[3] else []
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"give values by name, as in {found[2]}(x = 1), not {quoted(text)}")
    values = tuple((checked_name(name), value) for name, value in pairs)
    return Cited(found[2], values, found[1] and checked_name(found[1]))
