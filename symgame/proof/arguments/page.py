"""A proof laid out as a page: the setting in words, then each step displayed with its reason."""

import re
from collections.abc import Iterator, Sequence

import sympy as sp

from symgame.notation.display import Block, Bullets, Equation, Inline, Math, Paragraph, parts
from symgame.notation.views.tex import escape
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.foreign import CONSTANTS
from symgame.proof.arguments.printing import PLAIN, TEX, Printer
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
from symgame.proof.arguments.statements import (
    Binder,
    Bound,
    Chain,
    Conditional,
    Joined,
    Statement,
    walk,
)
from symgame.proof.constant_names import note

Pieces = tuple[str | Math, ...]

# Visible characters of mathematics that fit on a line beside an equation's tag.
_WIDTH = 62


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
    return (Math(TEX.statement(statement), PLAIN.statement(statement)),)


def constants_note(lines: object) -> str:
    """That e and pi are the constants, if these lines or statements mention them."""
    found = [part for part in walk(lines) if isinstance(part, sp.NumberSymbol)]
    return note([name for name, constant in CONSTANTS.items() if constant in found])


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
    rows = _rows(body)
    latex = rows[0].replace("&", "")
    if rows[1:]:
        latex = "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
    tagged = Math(f"{latex} \\tag{{{escape(claim.name)}}}", f"{_plain(body)}    ({claim.name})")
    yield Equation(tagged, (*label, ":"))
    if not claim.finding:
        yield Paragraph(
            f"Step {claim.name} is {claim.finding.status.upper()}: {claim.finding.reason}"
        )


def _reason(text: str) -> str:
    if text in ("algebra", "definition") or "induction on " in text:
        return text
    if " value theorem on " in text:
        return f"the {text}"
    variable, name, values = re.findall(r"^(?:d/d(\w+) )?([^(]*)(?:\((.*)\))?", text)[0]
    cited = f"({name.strip()})" + f" at {values}" * bool(values)
    return f"differentiating {cited} in {variable}" if variable else cited


def _grouped(statement: Statement, *kinds: type) -> Pieces:
    return ("(", *inline(statement), ")") if isinstance(statement, kinds) else inline(statement)


def _binders(binders: Sequence[Binder]) -> Math:
    return Math(TEX.binders(binders).replace(",\\ ", ",\\ \\allowbreak "), PLAIN.binders(binders))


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
            name = Math(TEX.term(line.at()), PLAIN.term(line.at()))
            return ("Let ", name, f" be {kinds}", *domain, ".")
        case FiniteSet():
            return ("Let ", Math(TEX.name(line.name), line.name), " be a finite set.")
        case Definition():
            forms = (_definition(line, printer) for printer in (TEX, PLAIN))
            return ("Define ", Math(*forms), ".")
    verb = "Take on trust" if line.trusted else "Assume"
    if line.statement is None:
        return f"{verb}: {line.name}."
    return (f"{verb} ({line.name}): ", *parts(inline(line.statement)), ".")


def _definition(line: Definition, printer: Printer) -> str:
    parameters = list(map(printer.name, line.parameters))
    name = printer.application(line.key, parameters) if parameters else printer.name(line.key)
    return f"{name} = {printer.term(line.body)}"


def _plain(statement: Statement) -> str:
    text = PLAIN.statement(statement)
    if not isinstance(statement, Chain) or len(text) < 70:
        return text
    rest = zip(statement.relations, statement.sides[1:], strict=True)
    return "\n".join([PLAIN.term(statement.sides[0]), *(f"  {r} {PLAIN.term(s)}" for r, s in rest)])


def _visible(latex: str) -> float:
    """Roughly how many characters wide: a fraction stacks, and a subscript is small."""
    small = sum(map(len, re.findall(r"_\{[^{}]*\}", latex)))
    bare = re.sub(r"\\(left|right|frac|mathcal|mathbf|mathit|mathrm|text|,)|[{}_^]", "", latex)
    return (
        len(re.sub(r"\\[a-zA-Z]+", "xx", bare).replace(" ", ""))
        - 0.2 * small
        + 0.9 * len(re.findall(r" [-+=<>] ", latex))
    )


def _rows(statement: Statement) -> list[str]:
    """The rows of an aligned display; one row if the statement fits on it."""
    whole = TEX.statement(statement)
    if _visible(whole) <= _WIDTH:
        return [whole]
    if isinstance(statement, Joined):
        word = TEX.words("and " if statement.every else "or ")
        return [f"{word * (i > 0)}&{TEX.part(part)}" for i, part in enumerate(statement.parts)]
    if not isinstance(statement, Chain):
        return [whole]
    first, *others = (TEX.summands(side) for side in statement.sides)
    short = _visible(" ".join(first)) < _WIDTH / 4
    room = _WIDTH - (_visible(" ".join(first)) if short else 0)
    rows = [] if short else _filled("&", first, room)
    for relation, side in zip(statement.relations, others, strict=True):
        start = "" if rows else " ".join(first) + " "
        rows += _filled(f"{start}&{TEX.relation(relation)} ", side, room)
    return rows


def _filled(start: str, summands: list[str], room: float) -> list[str]:
    rows = [summands[0]]
    for piece in summands[1:]:
        if _visible(f"{rows[-1]} {piece}") > room:
            rows.append(piece)
        else:
            rows[-1] += f" {piece}"
    return [start + rows[0], *(f"&\\qquad {{}} {row}" for row in rows[1:])]
