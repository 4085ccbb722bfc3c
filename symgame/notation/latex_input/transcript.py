"""LaTeX as plain text, with the links of its chains and the conditions that it states."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.latex_input.joining_words import Clauses
from symgame.notation.latex_input.macros import RELATIONS
from symgame.notation.latex_input.meanings import Part, is_subscripted_weight
from symgame.notation.latex_input.nesting import Nodes, Run, nested, split
from symgame.notation.latex_input.rows import statements
from symgame.notation.latex_input.scanner import Node, pieces
from symgame.notation.latex_input.statement_shapes import (
    CONDITIONAL,
    compares,
    is_comma,
    joined,
    tail_start,
    trimmed,
)
from symgame.notation.latex_input.swallowed import restored
from symgame.notation.parser.pasted_latex import Form, Known
from symgame.notation.parser.refusals import reading


class Link(NamedTuple):
    """One comparison of a chain, or one statement of several, and the row that it stands on."""

    text: str
    row: int


@dataclass(frozen=True)
class Transcript:
    """``text`` is all of it. As a claim, it is ``body``, or each link, wherever ``given`` holds."""

    text: str
    body: str
    links: tuple[Link, ...]
    given: tuple[str, ...]
    variables: frozenset[str]


def transcribe(source: str, known: Known, form: Form = "anything") -> Transcript:
    r"""Spell LaTeX the plain way. Beside a claim, a bare range is a condition.

    >>> transcribe(r"\sqrt{ab} \le \frac{a+b}{2}.", Known()).text
    'sqrt(a*b) <= (a + b)/2'
    >>> found = transcribe(r"0 < \ln x < x, \quad x > 1", Known(), "claim")
    >>> [link.text for link in found.links], found.given
    (['0 < ln(x)', 'ln(x) < x'], ('x > 1',))
    """

    def work() -> Transcript:
        reader = _Reader(source, known, claimed=form == "claim")
        rules = {"binders": reader.binders, "definitions": reader.definitions}
        found = rules.get(form, reader.whole)()
        reader.settle()
        return found

    return reading("the formula", work)


def variables_in(source: str, known: Known) -> set[str]:
    """The letters that are plainly variables, as far as the source can be read."""
    with suppress(InputError):
        reader = _Reader(source, known, claimed=False)
        with suppress(InputError):
            reading("the formula", reader.whole)
        return reader.variables - reader.parts.keys()
    return set()


class _Reader(Clauses):
    def __init__(self, source: str, known: Known, claimed: bool) -> None:
        if len(source) > MAX_FORMULA_LENGTH:
            limit = f"{MAX_FORMULA_LENGTH:,} characters, the limit"
            raise InputError(f"the formula is longer than {limit}")
        super().__init__(restored(source), known)
        self.claimed = claimed
        self._breaks: list[int] = []

    def binders(self) -> Transcript:
        """Variables with their ranges."""
        nodes = nested(self.source, pieces(self.source, self.known))
        nodes = [node for node in nodes if node.kind != "gap"]
        ranges = self.ranges(nodes, nodes[0]) if nodes else []
        text = ", ".join(limited.binder or limited.condition for limited in ranges)
        return Transcript(text, text, (), (), frozenset(self.variables))

    def definitions(self) -> Transcript:
        """Names with their parameters, and with what they stand for if that is said."""
        nodes = nested(self.source, pieces(self.source, self.known))
        listed = (part for line in statements(nodes, self) for part in split(line, is_comma)[0])
        texts = []
        for part in filter(None, map(trimmed, listed)):
            run = Run(part)
            if (head := self._head(run)) is None or (run and not run.accept("=")):
                raise self.error(part[0], part[-1], "expected a definition, as in f(x) = x^2.")
            name, parameters = head
            text = f"{name}({', '.join(parameters)})" if parameters else name
            texts.append(f"{text} = {self.term(run.rest(), run.last)}" if run else text)
        text = ", ".join(texts)
        return Transcript(text, text, (), (), frozenset(self.variables))

    def whole(self) -> Transcript:
        nodes = nested(self.source, pieces(self.source, self.known))
        self._breaks = [node.start for node in nodes if (node.kind, node.text) == ("gap", "row")]
        found, shared = self._without_definitions(statements(nodes, self))
        if found[1:] and found[-1][0].is_word(*CONDITIONAL) and not self._has_body(found[-1]):
            shared = [*found.pop(), *shared]
        if not found:
            raise InputError("the formula is empty")
        parts = [self._with_conditions(statement) for statement in found]
        if len(parts) == 1:
            parts, shared = [(parts[0][0], [])], [*parts[0][1], *shared]
        texts, links = [], []
        for body, tail in parts:
            texts.append(self.statement([*body, *tail], body[0]))
            guard = self.conditions(tail) if tail else ""
            links += [Link(self.conditional(guard, text), row) for text, row in self._links(body)]
        whole = joined("and", texts)
        given = [limited.condition for limited in self.ranges(shared, shared[0])] if shared else []
        has_tails = any(tail for _, tail in parts)
        return Transcript(
            text=self.short(self.under(shared, whole) if shared else whole),
            body=joined("and", [link.text for link in links]) if has_tails else whole,
            links=tuple(links),
            given=tuple(filter(None, given)),
            variables=frozenset(self.variables - self.parts.keys()),
        )

    def _has_body(self, nodes: Nodes) -> bool:
        return any(node.is_sign(":") or node.is_word("then") for node in nodes)

    def _with_conditions(self, nodes: Nodes) -> tuple[Nodes, Nodes]:
        """A statement apart from the conditions before and after it."""
        first, tail = nodes[0], []
        nodes = trimmed(nodes[first.is_word("implies", "iff", "then") :])
        while nodes and nodes[0].is_word("for", "for all"):
            head, body = self.prefixed(nodes)
            tail += [nodes[0], *head]
            nodes = trimmed(body)
        nodes = self.with_if(nodes) if self.claimed else nodes
        cut = tail_start(nodes)
        nodes, tail = trimmed(nodes[:cut]), [*tail, *nodes[cut:]]
        if not nodes:
            raise self.error(first, first, "a statement is missing here.")
        return nodes, tail

    def _links(self, nodes: Nodes) -> Iterator[tuple[str, int]]:
        if not nodes[0].is_word("if") and (found := list(self.implications(nodes))):
            yield from ((text, self._row(arrow)) for text, arrow in found)
            return
        is_list = not any(node.kind == "word" and node.text != "and" for node in nodes)
        for part in self.listed(nodes) if is_list else [nodes]:
            signs = [node for node in part if node.is_sign(*RELATIONS)]
            if not is_list or len(signs) < 2:
                yield self.statement(part, part[0]), self._row((signs or part)[0])
                continue
            for (left, right), sign in zip(pairwise(self.sides(part)), signs, strict=True):
                yield f"{left} {sign.text} {right}", self._row(sign)

    def _row(self, node: Node) -> int:
        return 1 + sum(place < node.start for place in self._breaks)

    def _without_definitions(self, found: list[list[Node]]) -> tuple[list[list[Node]], Nodes]:
        """Take in what "where" defines. What else it says is returned as a condition."""
        for count, statement in enumerate(found):
            (before, *after), words = split(statement, lambda node: node.is_word("where"))
            if words:
                comma = replace(words[0], kind="sign", text=";")
                rest = [node for part in (*after, *found[count + 1 :]) for node in (comma, *part)]
                parts, _ = split(
                    rest, lambda node: is_comma(node) or node.is_word("and", *CONDITIONAL)
                )
                others = [part for part in map(trimmed, parts) if part and not self._defines(part)]
                tail = [node for part in others for node in (comma, *part)]
                word = [replace(words[0], text="if")] * bool(tail)
                return list(filter(None, [*found[:count], before])), [*word, *tail]
        return found, []

    def _defines(self, nodes: Nodes) -> bool:
        run = Run(nodes)
        head = self._head(run)
        if head is None or not run.accept("=") or compares(run.rest()):
            return False
        name, parameters = head
        if name in self.parts or (name in self.known.symbols and not parameters):
            return False
        self.parts[name] = Part(parameters, run.rest())
        return True

    def _head(self, run: Run) -> tuple[str, list[str]] | None:
        """The name and the parameters that a definition would begin with."""
        first, letter = run.next, self.letter(run)
        listed = split(run.take().inside, is_comma)[0] if run.next.is_group("(") else []
        if letter is None or letter.power or not all(map(self.is_variable, listed)):
            return None
        if is_subscripted_weight(letter) and not listed and self.is_variable(letter.index):
            letter, listed = replace(letter, index=()), [list(letter.index)]
        return self.meant(letter, first), [self.variable(part, first) for part in listed]
