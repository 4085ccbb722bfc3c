"""From the rows and columns of a display to the statements that it makes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_LATEX_JOINTS
from symgame.notation.latex_input.joining_words import Clauses
from symgame.notation.latex_input.nesting import Nodes, split
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.spelling import Spelling
from symgame.notation.latex_input.statement_shapes import (
    COMPARING,
    CONDITIONAL,
    compares,
    is_comma,
    tail_start,
)

_JOINING = (*COMPARING, "+", "-", "*", "/", ":")
_WORDS = ("prose", "text")


def statements(nodes: Nodes, spelling: Clauses) -> list[list[Node]]:
    """Rows are joined unless one starts an equation of its own. Remarks beside them are dropped."""
    joints = (node.kind in ("gap", "word") or node.is_sign(",", *COMPARING) for node in nodes)
    if sum(joints) > MAX_LATEX_JOINTS:
        raise InputError("this has too many rows and relations. Split it into shorter displays.")
    rows, _ = split(nodes, lambda node: node.kind == "gap" and node.text in ("row", "edge"))
    found: list[list[Node]] = []
    for row in rows:
        row = _without_remark(row)
        cells = list(_separated(row, spelling))
        if not cells:
            continue
        if not found or _starts_anew(found[-1], row, cells, spelling):
            found.append(cells)
            continue
        last = spelling.with_if(found[-1]) if cells[0].is_sign(*COMPARING) else found[-1]
        # A condition beside one line of a chain goes to the chain's end.
        cut = tail_start(last) if cells[0].is_sign(*COMPARING) else len(last)
        head, tail = last[:cut], last[cut:]
        if tail and tail_start(cells) < len(cells):
            raise spelling.error(
                cells[0], cells[-1], "these rows could be cases. State each alone."
            )
        while cells[0].kind == "sign" and head and head[-1].is_sign(",", ".", ";"):
            head.pop()
        equations, _ = split(head[: tail_start(head)], lambda node: node.is_sign(";"))
        is_led = bool(head) and head[0].kind == "word"
        if cells[0].kind == "sign" and sum(map(compares, equations)) > 1 and not is_led:
            raise spelling.error(cells[0], cells[0], "this could continue any equation above it.")
        if head and head[-1].is_sign("*", "+", *COMPARING) and cells[0].is_sign(head[-1].text):
            # Some authors repeat the sign at which they break a line.
            head.pop()
        elif head and head[-1].is_sign("-") and cells[0].is_sign("-"):
            raise spelling.two_readings(head[-1], cells[0], "one minus, repeated,", "two")
        found[-1] = [*head, *cells, *tail]
    return found


def _without_remark(row: list[Node]) -> list[Node]:
    columns = 0
    for place, node in enumerate(row):
        before = row[place - 1] if place else node
        columns += (before.kind, before.text) == ("gap", "&") and place > 0
        is_apart = before.kind == "gap" and before.text != "$"
        lead = node.inside[0] if node.is_group("(", "[") and node.inside else node
        if node.kind == "gap" or not (is_apart or lead.is_word("since")):
            continue
        rest = [other for other in row[place:] if other.kind != "gap"]
        said = [other for other in row[:place] if other.kind != "gap"]
        if lead.is_word("since") and lead is not node:
            return [*row[:place], *_without_remark(row[place + 1 :])]
        if lead.is_word("since") and _is_only_remark(rest, said):
            return row[:place]
        if not said or said[-1].is_sign(*_JOINING):
            continue
        is_last = all(other.is_sign(".", ",") for other in rest[1:])
        has_condition = any(_is_condition(other) for other in rest)
        is_aside = (lead is not node and is_last) or (before.text == "&" and columns > 1)
        # A capital begins the name of a lemma or of a rule.
        is_aside |= lead.kind == "prose" and lead.text[0].isupper()
        is_words = lead.kind in _WORDS and is_aside and not has_condition
        if is_words or (_is_number(node) and is_last):
            return row[:place]
    return row


def _is_only_remark(rest: Nodes, said: Nodes) -> bool:
    """Whether no more of the claim can stand among the words from "by" or "since" on."""
    goes_on = any(
        after.is_sign(*COMPARING) and (node.kind in (*_WORDS, "word") or _is_number(node))
        for node, after in pairwise(rest)
    )
    return not goes_on and (bool(said) or not any(node.is_sign(*COMPARING) for node in rest))


def _is_number(node: Node) -> bool:
    return node.is_group("(") and all(part.kind == "digit" for part in node.inside)


def _is_condition(node: Node) -> bool:
    """Whether words may limit a claim, so that they cannot be dropped as a remark."""
    limits = node.kind in _WORDS and re.fullmatch("unless|except|only|assume|suppose", node.text)
    found = limits or node.is_word(*CONDITIONAL, "where") or node.is_sign(*COMPARING)
    return bool(found) or any(map(_is_condition, node.inside))


def _separated(row: list[Node], spelling: Spelling) -> Iterator[Node]:
    """The row without gaps. A comma stands for each that parts two statements."""
    parts, gaps = split(row, lambda node: node.kind == "gap")
    said: list[Node] = []
    for place, (part, gap) in enumerate(zip(parts, [None, *gaps], strict=True)):
        if part and said and gap and _parts(said, part, parts[place + 1 :], spelling):
            said.append(replace(gap, kind="sign", text=";"))
        said += part
    return iter(said)


def _parts(said: Nodes, part: Nodes, later: list[list[Node]], spelling: Spelling) -> bool:
    before, first = said[-1], part[0]
    if before.kind == "word" or before.is_sign(*_JOINING) or first.kind == "word":
        return False
    if is_comma(before) or before.is_sign("."):
        return True
    (*_, current), _ = split(said, is_comma)
    is_open = not any(node.is_sign(*COMPARING) or node.is_word("for all") for node in current)
    if is_open or (first.kind == "sign" and not first.is_sign("-")):
        return False
    following = next(filter(None, later), part)
    is_statement = compares(part) or following[0].is_sign(*COMPARING)
    if first.is_sign("-") and is_statement:
        raise _minus_error(first, spelling)
    return not first.is_sign("-")


def _starts_anew(last: Nodes, row: Nodes, cells: Nodes, spelling: Spelling) -> bool:
    first = cells[0]
    if last[-1].is_sign(*_JOINING) or last[-1].kind == "word" or first.kind == "word":
        return first.is_word(*CONDITIONAL) and compares(last) and not last[-1].is_sign(":")
    if not compares(last) or not compares(cells):
        return False
    if not first.is_sign("-"):
        return first.kind != "sign"
    if last[-1].is_sign(",", ".", ";"):
        return True
    # A minus continues a sum if it is indented, and starts an equation in the first column.
    indent = [node.text for node in row[: row.index(first)]]
    if "quad" in indent or (indent and spelling.source[row[0].end : first.start].strip()):
        return False
    if not indent and any(node.text == "&" for node in row):
        return True
    raise _minus_error(first, spelling)


def _minus_error(minus: Node, spelling: Spelling) -> Exception:
    message = (
        "this minus could continue the sum before it or start a new equation. End that equation "
        r"with a comma, or indent this line with \quad."
    )
    return spelling.error(minus, minus, message)
