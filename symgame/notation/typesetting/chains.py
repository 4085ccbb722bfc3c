"""A statement too wide for a line, broken at its relations and between its terms."""

from collections.abc import Callable

from symgame.notation.statements import Chain, Joined, Statement
from symgame.notation.typesetting.printer import Printer
from symgame.notation.views.tex_width import width

# The points that fit on a line beside an equation's tag.
_LINE = 380.0
Measure = Callable[[str], float]


def aligned(statement: Statement, line: float = _LINE, measure: Measure = width) -> str:
    """LaTeX for an ``equation`` environment."""
    printer = Printer(statement, typed=True)
    whole = printer.show(statement)
    if measure(whole) <= line or not isinstance(statement, Chain | Joined):
        return whole
    if isinstance(statement, Joined):
        word = printer.words("and " if statement.every else "or ")
        rows = [f"{word * (i > 0)}&{printer.part(part)}" for i, part in enumerate(statement.parts)]
    else:
        rows = _links(statement, printer, line, measure)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _links(chain: Chain, printer: Printer, line: float, measure: Measure) -> list[str]:
    first, *others = map(printer.summands, chain.sides)
    lead = measure(" ".join(first))
    short = lead < line / 4
    room = line - lead if short else line
    rows = [] if short else _filled("&", first, room, measure)
    for relation, side in zip(chain.relations, others, strict=True):
        start = "" if rows else " ".join(first) + " "
        rows += _filled(f"{start}&{printer.signs[relation]} ", side, room, measure)
    return rows


def _filled(start: str, summands: list[str], room: float, measure: Measure) -> list[str]:
    rows = [summands[0]]
    for piece in summands[1:]:
        if measure(f"{rows[-1]} {piece}") > room:
            rows.append(piece)
        else:
            rows[-1] += f" {piece}"
    return [start + rows[0], *(f"&\\qquad {{}} {row}" for row in rows[1:])]
