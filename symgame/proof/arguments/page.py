"""A proof laid out as a page: the setting in words, then each step displayed with its reason."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp

from symgame.notation.display import Block, Bullets, Equation, Inline, Math, Paragraph, parts
from symgame.notation.latex import typed_math
from symgame.notation.statements import (
    Binder,
    Bound,
    Chain,
    Conditional,
    Joined,
    Statement,
    call,
    walk,
)
from symgame.notation.text import typed_text
from symgame.notation.typesetting.chains import aligned
from symgame.notation.typesetting.shown import Shown
from symgame.notation.views.tex import escape
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.reasons import is_theorem
from symgame.proof.arguments.records import (
    Claim,
    Closing,
    Definition,
    FiniteSet,
    Goal,
    Hypothesis,
    Let,
    Line,
    Note,
    Opening,
)
from symgame.proof.constant_names import note

Pieces = tuple[str | Math, ...]


def inline(statement: Statement) -> Pieces:
    """A statement in running text, its words outside the mathematics so that lines can break."""
    match statement:
        case Bound(every, binders, body):
            opening, closing = ("for all ", ", ") if every else ("there is ", " with ")
            return (opening, _binders(binders), closing, *inline(body))
        case Conditional(guard, then):
            return ("if ", *_grouped(guard, Bound, Conditional), " then ", *inline(then))
        case Joined(every, (first, *others)):
            nested = (Joined, Bound, Conditional)
            rest = ((" and " if every else " or ", *_grouped(part, *nested)) for part in others)
            return sum(rest, _grouped(first, *nested))
    return (typed_math(statement),)


def constants_note(lines: object) -> str:
    """That e and pi are the constants, if these lines or statements mention them."""
    found = [part for part in walk(lines) if isinstance(part, sp.NumberSymbol)]
    return note([name for name, constant in (("e", sp.E), ("pi", sp.pi)) if constant in found])


def page(lines: Sequence[Line]) -> Iterator[Block]:
    setting: list[Inline] = []
    for line in lines:
        if isinstance(line, Let | Declaration | FiniteSet | Definition | Hypothesis):
            setting.append(_setting(line))
            continue
        if setting:
            yield Bullets(setting)
            setting = []
        match line:
            case Claim():
                yield from claim_blocks(line)
            case Goal():
                yield Paragraph((f"To show ({line.name}): ", *inline(line.statement), "."))
            case Opening():
                yield Paragraph((*_scope(line, "Take any ", "Suppose that "), "."))
            case Closing():
                named = f" Its last step is ({line.name})." if line.name else ""
                scope = _scope(line.opening, "for any ", "that supposes ")
                yield Paragraph(("This ends the part ", *scope, "." + named))
            case Note():
                yield Paragraph(line.text)
    if setting:
        yield Bullets(setting)


def claim_blocks(claim: Claim) -> Iterator[Block]:
    *reasons, last = map(_reason, claim.by or ("algebra",))
    lead = "Then" if claim.by is None else f"By {', '.join(reasons)}{' and ' * bool(reasons)}{last}"
    if claim.kind == "use":
        shown = "hold" if claim.finding else "are needed"
        lead = f"{claim.lead}: its hypotheses {shown}, and it gives"
    elif claim.kind == "obtain":
        lead += f", we may choose {claim.lead} such that" if claim.lead else ", we may choose"
    elif claim.kind == "conclusion":
        lead += ", we conclude"
    label: Pieces = (lead,)
    body = claim.statement
    while isinstance(body, Bound | Conditional):
        if isinstance(body, Conditional):
            label, body = (*label, ", if ", *_grouped(body.guard, Bound, Conditional)), body.then
        elif body.every:
            label, body = (*label, ", for all ", _binders(body.binders)), body.body
        else:
            chosen = claim.kind == "obtain" and body is claim.statement
            words = " " if chosen else ", there is "
            label, body = (*label, words, _binders(body.binders), " with"), body.body
    latex = aligned(body)
    source = partial(Shown, body, typed=True, tag=claim.name)
    tagged = Math(
        f"{latex} \\tag{{{escape(claim.name)}}}", f"{_plain(body)}    ({claim.name})", source
    )
    yield Equation(tagged, (*label, ":"))
    if not claim.finding:
        yield Paragraph(
            f"Step {claim.name} is {claim.finding.status.upper()}: {claim.finding.reason}"
        )


def _reason(text: str) -> str:
    if text in ("algebra", "definition") or "induction on " in text:
        return text
    if is_theorem(text):
        return f"the {text}" if " theorem" in text and text[0].islower() else text
    variable, name, values = re.findall(r"^(?:d/d(\w+) )?([^(]*)(?:\((.*)\))?", text)[0]
    cited = f"({name.strip()})" + f" at {values}" * bool(values)
    return f"differentiating {cited} in {variable}" if variable else cited


def _grouped(statement: Statement, *kinds: type) -> Pieces:
    return ("(", *inline(statement), ")") if isinstance(statement, kinds) else inline(statement)


def _binders(binders: Sequence[Binder]) -> Math:
    shown = typed_math(tuple(binders))
    return Math(shown.latex.replace(",\\ ", ",\\ \\allowbreak "), shown.plain)


def _scope(opening: Opening, take: str, suppose: str) -> Pieces:
    if not opening.binders:
        return (suppose, *inline(opening.statement or Joined(True, ())))
    such = (" such that ", *inline(opening.statement)) if opening.statement else ()
    return (take, _binders(opening.binders), *such)


def _setting(line: Let | Declaration | FiniteSet | Definition | Hypothesis) -> Inline:
    match line:
        case Let():
            return ("Let ", *_scope(Opening(line.binders, line.where), "", ""), ".")
        case Declaration():
            kinds = ", ".join(line.properties).replace("cdf", "a CDF") or "any function"
            ranged = [
                b for b in line.binders if b.range.low is not None or b.range.high is not None
            ]
            domain = (" for ", _binders(ranged)) if ranged else ()
            return ("Let ", typed_math(line.at()), f" be {kinds}", *domain, ".")
        case FiniteSet():
            return ("Let ", typed_math(sp.Symbol(line.name)), " be a finite set.")
        case Definition():
            return ("Define ", typed_math(_definition(line)), ".")
    if line.supplied:
        return (
            line.name
            if line.statement is None
            else ("Given: ", *parts(inline(line.statement)), ".")
        )
    verb = "Take on trust" if line.trusted else "Assume"
    if line.statement is None:
        return f"{verb}: {line.name}."
    return (f"{verb} ({line.name}): ", *parts(inline(line.statement)), ".")


def _definition(line: Definition) -> Statement:
    parameters = map(sp.Symbol, line.parameters)
    name = call(line.key, *parameters) if line.parameters else sp.Symbol(line.key)
    return Chain((name, line.body), ("=",))


def _plain(statement: Statement) -> str:
    text = typed_text(statement)
    if not isinstance(statement, Chain) or len(text) < 70:
        return text
    rest = zip(statement.relations, statement.sides[1:], strict=True)
    return "\n".join([typed_text(statement.sides[0]), *(f"  {r} {typed_text(s)}" for r, s in rest)])
