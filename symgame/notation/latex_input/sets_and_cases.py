"""Intervals and sets of numbers, and terms that are defined by cases."""

from abc import abstractmethod
from itertools import pairwise
from typing import NamedTuple

from symgame.notation.latex_input.nesting import Nodes, split
from symgame.notation.latex_input.operator_signs import OperatorSigns
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.statement_shapes import (
    CONDITIONAL,
    compares,
    is_comma,
    joined,
    trimmed,
)

_CASE_WORDS = (*CONDITIONAL, "otherwise")
_NUMBERS = {f"{letter}_{font}": letter for letter in "RZN" for font in ("bb", "bold")}


class Limited(NamedTuple):
    """A condition, and how a quantifier says the same if it is the range of one variable."""

    condition: str
    binder: str = ""


class SetsAndCases(OperatorSigns):
    @abstractmethod
    def statement(self, nodes: Nodes, owner: Node) -> str: ...

    def member(self, x: str, span: Nodes, sign: Node) -> Limited:
        group = span[0] if len(span) == 1 else sign
        if group.is_group("(", "[") and len(ends := self.arguments(group)) == 2:
            closer = ")" if group.side == "(" else "]"
            text = f"{x} in {group.text}{ends[0]}, {ends[1]}{closer}"
            return Limited(text, text)
        if group.is_group("set"):
            return self._among(x, group)
        letter = self.only_letter(span)
        if letter is None or (letter.stem not in _NUMBERS and not self.known.statements):
            advice = r"an interval, \mathbb{R}, \mathbb{Z} or a set such as \{1, \dots, n\}"
            raise self.error(sign, (span or [sign])[-1], f"expected {advice}.")
        if letter.stem not in _NUMBERS:
            return Limited(f"{x} in {self.meant(letter, sign)}")
        kind = _NUMBERS[letter.stem]
        mark = "".join(node.text for node in (*letter.index, *letter.power)) + letter.label
        mark = {"++": ">0", "0": ">=0"}.get(mark, mark)
        if kind == "N" and mark in ("+", "_star"):
            mark = ">0"
        if mark not in (">0", ">=0", "") or (kind == "N" and not mark):
            sets = (rf"\mathbb{{{kind.replace('N', 'Z')}}}_{{{end} 0}}" for end in (r"\ge", ">"))
            raise self.two_readings(span[0], span[-1], *sets)
        if kind != "R":
            return self._whole(x, {">0": "1", ">=0": "0", "": ""}[mark], "")
        text = f"{x} {mark[:-1]} 0" if mark else ""
        return Limited(text, text or f"{x} in (-oo, oo)")

    def _whole(self, x: str, low: str, high: str) -> Limited:
        bounds = [f"{x} >= {low}"] * bool(low) + [f"{x} <= {high}"] * bool(high)
        return Limited(" and ".join([f"{x} = floor({x})", *bounds]), f"{x} in {low}..{high}")

    def _among(self, x: str, group: Node) -> Limited:
        parts, _ = split(group.inside, is_comma)
        items = [
            "" if p and p[0].is_sign("dots") and not p[1:] else self.term(p, group) for p in parts
        ]
        if "" not in items:
            return Limited(joined("or", [f"{x} = {item}" for item in items]))
        lead, rest = items[: items.index("")], items[items.index("") + 1 :]
        counts = all(item.isdigit() and len(item) < 9 for item in lead) and all(
            int(b) == int(a) + 1 for a, b in pairwise(lead)
        )
        if (lead[1:] and not counts) or rest[1:]:
            raise self.error(group, group, r"only whole numbers in a row may be left to \dots.")
        return self._whole(x, "".join(lead[:1]), "".join(rest))

    def cases(self, group: Node) -> str:
        pairs = []
        for row in _cases(group.inside):
            cut = _condition_start(row)
            value, case = (
                trimmed([node for node in part if node.kind != "gap"])
                for part in (row[:cut], row[cut:])
            )
            if not case:
                raise self.error(row[0], row[-1], "each case needs a condition, after an &.")
            if len(case) == 1 and case[0].is_word("otherwise"):
                condition = "otherwise"
            else:
                condition = self.statement(case[case[0].is_word(*CONDITIONAL) :], case[0])
            pairs.append(f"({self.term(value, group)}, {condition})")
        return f"Piecewise({', '.join(pairs)})"

    def indicator(self, condition: Nodes, owner: Node) -> str:
        text = self.statement(condition, owner)
        if self.known.statements:
            return f"indicator({text})"
        return f"Piecewise((1, {text}), (0, otherwise))"


def _cases(nodes: Nodes) -> list[list[Node]]:
    """The rows, each joined to the one before if that is not a whole case or it goes on."""
    found: list[list[Node]] = []
    for row in split(nodes, lambda node: node.kind == "gap" and node.text in ("row", "edge"))[0]:
        if said := [node for node in row if node.kind != "gap"]:
            is_whole = found and _condition_start(found[-1]) < len(found[-1])
            is_begun = said[0].is_sign("+", "-", "*", "/") or said[0].is_word(*_CASE_WORDS)
            if found and (said[0].is_word("and", "or") or (is_begun and not is_whole)):
                found[-1] += row
            else:
                found.append(row[row.index(said[0]) :])
    return found


def _condition_start(row: Nodes) -> int:
    words = [k for k, node in enumerate(row) if node.is_word(*_CASE_WORDS)]
    columns = [k for k, node in enumerate(row) if node.text == "&" and compares(row[k:])]
    return min(words[:1] + columns[:1], default=len(row))
