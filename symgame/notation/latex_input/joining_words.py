"""The statements of LaTeX: comparisons, ranges, and the words that join them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from symgame.notation.latex_input.macros import RELATIONS
from symgame.notation.latex_input.nesting import Nodes, split, unbraced
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.sets_and_cases import Limited, SetsAndCases
from symgame.notation.latex_input.statement_shapes import (
    COMPARING,
    CONDITIONAL,
    bracketed,
    compares,
    is_comma,
    joined,
    tail_start,
    trimmed,
)
from symgame.notation.statements import LEVELS

_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Clauses(SetsAndCases):
    def statement(self, nodes: Nodes, owner: Node) -> str:
        """A statement, or a term if it compares nothing."""
        nodes = trimmed(nodes)
        if not nodes:
            raise self.error(owner, owner, "a statement is missing here.")
        first = nodes[0]
        if first.is_word("for all", "for", "exists"):
            head, body = self.prefixed(nodes)
            word = "exists" if first.text == "exists" else "for all"
            return self.quantified(word, self.ranges(head, first), self.statement(body, first))
        if (cut := tail_start(nodes)) < len(nodes):
            return self.under(nodes[cut:], self.statement(nodes[:cut], first))
        if first.is_word("if"):
            head, body = self.prefixed(nodes)
            return self.conditional(self.statement(head, first), self.statement(body, first))
        if found := list(self.implications(nodes)):
            return joined("and", [text for text, _ in found])
        options, cuts = split(nodes, lambda node: node.is_word("or"))
        if cuts:
            return joined("or", [self.statement(option, cuts[0]) for option in options])
        return joined("and", [self._clause(part) for part in self.listed(nodes)])

    def conditional(self, guard: str, then: str) -> str:
        return f"if {bracketed(guard)} then {bracketed(then)}" if guard else then

    def implications(self, nodes: Nodes) -> Iterator[tuple[str, Node]]:
        parts, arrows = split(nodes, lambda node: node.is_word("implies", "iff"))
        texts = [self.statement(part, arrows[0]) for part in parts] if arrows else []
        for (left, right), arrow in zip(pairwise(texts), arrows, strict=True):
            ways = [(left, right), (right, left)][: 1 + arrow.is_word("iff")]
            yield joined("and", [self.conditional(*way) for way in ways]), arrow

    def prefixed(self, nodes: Nodes) -> tuple[Nodes, Nodes]:
        """What a leading "if" or quantifier holds, and the statement after it."""
        ends = [k for k, node in enumerate(nodes) if node.is_sign(":") or node.is_word("then")]
        commas = [k for k, node in enumerate(nodes) if is_comma(node)]
        for start, end in pairwise([*commas, len(nodes)]):
            part = nodes[start + 1 : end]
            is_more = self.is_range(part) or self.only_letter(part) is not None
            if not ends and (end == len(nodes) or not is_more):
                ends = [start]
        if not ends:
            raise self.error(nodes[0], nodes[0], "a colon or a comma must end what this begins.")
        return nodes[1 : ends[0]], nodes[ends[0] + 1 :]

    def under(self, tail: Nodes, body: str) -> str:
        """A statement with the "if" or "for all" that follows it."""
        words = [node for part in tail for node in (part, *part.inside[:1])]
        if any(node.is_word("for", "for all") for node in words):
            return self.quantified("for all", self.ranges(tail, tail[0]), body)
        return self.conditional(self.conditions(tail), body)

    def conditions(self, tail: Nodes) -> str:
        found = [limited.condition for limited in self.ranges(tail, tail[0]) if limited.condition]
        return joined("and", found) if found else ""

    def quantified(self, word: str, ranges: list[Limited], body: str) -> str:
        binders = [limited.binder for limited in ranges if limited.binder]
        if others := [limited.condition for limited in ranges if not limited.binder]:
            guard = joined("and", others)
            is_some = word == "exists"
            body = joined("and", [guard, body]) if is_some else self.conditional(guard, body)
        return f"{word} {', '.join(binders)}: {body}" if binders else body

    def ranges(self, nodes: Nodes, owner: Node) -> list[Limited]:
        """Each variable or condition that a quantifier or a tail lists."""
        flat = [part for node in nodes for part in (trimmed([node]) if node.inside else [node])]
        if any(node.is_word("or") for node in flat):
            rest = [node for node in flat if not node.is_word(*CONDITIONAL)]
            return [Limited(self.statement(rest, owner))]
        parted = (
            replace(node, kind="sign", text=";")
            if node.is_word(*CONDITIONAL, "where") or node.is_sign(":")
            else node
            for node in flat
        )
        return [self._range(part) for part in self.listed(trimmed(list(parted)) or [owner])]

    def _range(self, nodes: Nodes) -> Limited:
        if self.is_variable(nodes):
            return Limited("", f"{self.variable(nodes, nodes[0])} in (-oo, oo)")
        sides, signs = split(nodes, lambda node: node.is_sign(*COMPARING))
        if not self.is_range(nodes) or signs[0].is_sign("not in", "!=", "="):
            return Limited(self.statement(nodes, nodes[0]))
        if signs[0].is_sign("in"):
            return self.member(self.variable(sides[0], signs[0]), sides[1], signs[0])
        terms, relations = [self.term(side, signs[0]) for side in sides], [s.text for s in signs]
        if len(signs) == 2:
            if ">" in relations[0]:
                terms, relations = terms[::-1], [_FLIPPED[sign] for sign in relations[::-1]]
            opener, closer = "[("[relations[0] == "<"], "])"[relations[1] == "<"]
            binder = f"{terms[1]} in {opener}{terms[0]}, {terms[2]}{closer}"
        elif self.is_variable(sides[0]):
            binder = f"{terms[0]} {relations[0]} {terms[1]}"
        else:
            binder = f"{terms[1]} {_FLIPPED[relations[0]]} {terms[0]}"
        return Limited(self._clause(nodes), binder)

    def is_variable(self, nodes: Nodes) -> bool:
        letter = self.only_letter(nodes)
        return letter is not None and not letter.power

    def is_range(self, nodes: Nodes) -> bool:
        """Whether the nodes bound one variable by terms that do not hold it."""
        sides, signs = split(trimmed(nodes), lambda node: node.is_sign(*COMPARING))
        texts = {sign.text[0] for sign in signs}
        if not all(sides) or len(texts) != 1 or len(signs) > 2 or texts == {"="}:
            return False
        if len(signs) == 2 and not texts <= {"<", ">"}:
            return False
        places = [1] if len(signs) == 2 else [0] if signs[0].is_sign("in") else [0, 1]
        return any(
            self.is_variable(sides[k])
            and not any(_holds(side, sides[k]) for side in sides if side is not sides[k])
            for k in places
        )

    def _bounds_a_size(self, nodes: Nodes) -> bool:
        """Whether it is a range but for bars around its variable, as |x| < 1 is."""
        size, *bound = nodes
        is_size = size.is_group("|") and self.is_variable(size.inside)
        return is_size and self.is_range([*size.inside, *bound]) and bound[0].is_sign("<", "<=")

    def with_if(self, nodes: Nodes) -> list[Node]:
        """The claim with "if" before the ranges that end it, as in e^x > 1, x > 0."""
        cut = tail_start(nodes)
        if any(node.is_word("if", "exists") for node in nodes[:cut]):
            return list(nodes)
        has_arrow = any(node.is_word("implies", "iff") for node in nodes[:cut])
        for place, node in enumerate(nodes[:cut]):
            is_aside = node.is_group("(") and compares([node])
            if not (is_comma(node) or is_aside) or not compares(claim := nodes[:place]):
                continue
            rest = trimmed(nodes[place:cut])
            if not rest or claim[-1].kind == "word":
                continue
            is_ranges = all(self.is_range(x) or self._bounds_a_size(x) for x in self.listed(rest))
            if has_arrow or not is_ranges:
                is_apart = is_aside or node.is_sign(";") or nodes[place + 1].is_sign(";")
                is_last = not any(x.is_word("implies", "iff") for x in rest)
                if is_apart and is_last and (is_aside or is_ranges):
                    readings = r"a condition, \text{ if },", r"a second claim, \text{ and }"
                    raise self.two_readings(rest[0], rest[-1], *readings)
                continue
            letters = (x for part in rest for x in (part, *part.inside) if x.kind == "letter")
            shares = any(_holds(claim, [x], or_stem=True) for x in letters)
            if is_aside or (shares and not all(map(self.is_range, self.listed(claim)))):
                return [*claim, replace(node, kind="word", text="if", inside=()), *nodes[place:]]
            if shares and (node.is_sign(";") or nodes[place + 1].is_sign(";")):
                readings = r"a condition, \text{ if },", r"a second claim, \text{ and }"
                raise self.two_readings(rest[0], rest[-1], *readings)
        return list(nodes)

    def listed(self, nodes: Nodes) -> list[Nodes]:
        """Statements between commas. In a, b > 0, each letter takes the comparison."""
        parts, cuts = split(nodes, lambda node: is_comma(node) or node.is_word("and"))
        for before, cut, after in zip(parts, cuts, parts[1:], strict=False):
            if before and after and cut.is_sign(",") and cut.end - cut.start == 1:
                self._check_comma(before, cut, after)
        found: list[Nodes] = []
        shared: Nodes = ()
        for part in filter(None, reversed(parts)):
            place = next((k for k, node in enumerate(part) if node.is_sign(*COMPARING)), 0)
            if self.is_variable(part):
                found.append([*part, *shared])
            else:
                found.append(part)
                shared = part[place:] if self.is_variable(part[:place]) else ()
        if not found:
            raise self.error(nodes[0], nodes[-1], "a statement is missing here.")
        return found[::-1]

    def _check_comma(self, before: Nodes, comma: Node, after: Nodes) -> None:
        if before[-1].kind == after[0].kind == "digit" and not after[0].spaced:
            message = "write decimals with a point, and a space after a comma that separates."
            raise self.error(before[-1], after[0], message)
        (*low, x), left = split(before, lambda node: node.is_sign(*_FLIPPED))
        (y, *high), right = split(after, lambda node: node.is_sign(*_FLIPPED))
        is_pair = len(left) == len(right) == 1 and left[0].text[0] == right[0].text[0]
        if is_pair and all(map(self.is_variable, (x, y))) and not self.is_variable(low[0]):
            one, other = self.typed(before[0], before[-1]), self.typed(after[0], after[-1])
            if high[0]:
                top, bottom = self.typed(right[0], after[-1]), self.typed(before[0], left[0])
                both = f"'{one} {top} and {bottom} {other}'"
                raise self.two_readings(before[0], after[-1], f"'{one} and {other}'", both)

    def _clause(self, nodes: Nodes) -> str:
        first = nodes[0]
        if first.is_word("not"):
            return f"not ({self.statement(nodes[1:], first)})"
        if len(nodes) == 1 and first.is_word("true", "false"):
            return first.text
        if len(nodes) == 1 and first.inside and compares(nodes):
            return self.statement(nodes, first)
        if first.is_word(*CONDITIONAL, "exists"):
            return self.statement(nodes, first)
        if first.text in LEVELS and len(nodes) == 2:
            return f"{first.text}({self.term(nodes[1].inside, first)})"
        sides, signs = split(nodes, lambda node: node.is_sign(*COMPARING))
        if len(signs) == 1 and signs[0].is_sign("in", "not in"):
            inside = self.member(self.term(sides[0], signs[0]), sides[1], signs[0]).condition
            return f"not ({inside or 'true'})" if signs[0].text != "in" else inside or "true"
        terms = self.sides(nodes)
        return terms[0] + "".join(f" {s.text} {x}" for s, x in zip(signs, terms[1:], strict=True))

    def sides(self, nodes: Nodes) -> list[str]:
        parts, signs = split(nodes, lambda node: node.is_sign(*RELATIONS))
        owners = [*signs, *signs[-1:]] or nodes[:1]
        return [self.term(*pair) for pair in zip(parts, owners, strict=True)]


def _holds(nodes: Nodes, letter: Nodes, or_stem: bool = False) -> bool:
    """Whether the letter stands anywhere among the nodes; x in x_1 counts with ``or_stem``."""
    wanted = [node.text for node in unbraced(letter)]
    for place, node in enumerate(nodes):
        here = [other.text for other in nodes[place : place + len(wanted) + 1]]
        is_stem = here[len(wanted) :] == ["_"] and not or_stem
        if here[: len(wanted)] == wanted and not is_stem:
            return True
        if _holds(node.inside, letter, or_stem):
            return True
    return False
