"""Split LaTeX into pieces. What only changes its looks is dropped here."""

import re
import unicodedata
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_NESTING, TOO_DEEP
from symgame.notation.latex_input import macros
from symgame.notation.names import GREEK, printable, quoted, suggestion
from symgame.notation.parser.calculus_calls import CALCULUS
from symgame.notation.parser.callable_functions import FUNCTIONS, STATEMENT_FUNCTIONS
from symgame.notation.parser.tokens import error_at
from symgame.notation.statements import OPPOSITE

_PIECE = re.compile(
    r"(?P<space>\s+|%[^\n]*|\\\s|[\u200b\ufeff])"
    r"|\\(?P<edge>begin|end)\s*\{(?P<environment>[A-Za-z]+)\*?\}"
    r"|(?P<row>\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{2}\s*\])?)"
    r"|(?P<size>\\(?:left|right|[bB]igg?[lrm]?)(?![A-Za-z]))"
    rf"|(?P<phrase>(?i:{'|'.join(macros.PHRASES)})(?![A-Za-z]))"
    r"|(?P<letters>[A-Za-z]+)"
    r"|\\[A-Za-z]+|\\.|[<>=!:]=|\*\*|\$\$|.",
    re.DOTALL,
)
_LONG_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]{0,64}(?:\\?_[A-Za-z0-9]{1,64}){0,9}")
_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_TABLES = {
    "sign": macros.SIGNS,
    "word": macros.WORDS,
    "command": macros.COMMANDS,
    "d": macros.DIFFERENTIALS,
    "letter": macros.GREEK_LETTERS | GREEK | {"ϵ": "epsilon", "ϕ": "phi", "ℓ": "ell"},
    "accent": macros.ACCENTS,
    "font": macros.FONTS,
    "function": {"\\" + name: meant for name, meant in macros.OPERATOR_NAMES.items()},
    "open": macros.OPENERS,
    "close": macros.CLOSERS,
    "bar": dict.fromkeys(macros.BARS, "|"),
    "gap": dict.fromkeys(macros.GAPS, "quad") | dict.fromkeys(macros.WRAPPERS, "$") | {"&": "&"},
    "digit": {digit: digit for digit in "0123456789"},
}
_MEANINGS = {
    typed: (kind, meant) for kind, table in _TABLES.items() for typed, meant in table.items()
}


@dataclass(frozen=True)
class Node:
    """A piece of the source. A ``group`` holds others, and its ``text`` names its brackets.

    It is ``spaced`` if the author left room before it. A bracket's ``side`` is l or r if a macro
    says so, and a group's is the name of the bracket that closes it.
    """

    kind: str
    text: str
    start: int
    end: int
    spaced: bool = False
    side: str = ""
    inside: tuple["Node", ...] = ()

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs

    def is_word(self, *words: str) -> bool:
        return self.kind == "word" and self.text in words

    def is_group(self, *brackets: str) -> bool:
        return self.kind == "group" and self.text in brackets

    def is_command(self, *names: str) -> bool:
        return self.kind == "command" and self.text in names


def pieces(source: str, names: Container[str]) -> list[Node]:
    """The pieces in order. A run of letters is one piece only if it is a word or in ``names``."""
    outside = re.sub(r"\{[^{}]*\}|%[^\n]*|\\\\", "", source)
    is_prose = re.search(r"(?<!\\)\$|\\[\[(]", outside) is not None
    return list(_Scanner(source, names, 0, len(source), is_prose).scan())


class _Scanner:
    def __init__(
        self, source: str, names: Container[str], start: int, end: int, prose: bool, depth: int = 0
    ) -> None:
        self.source, self.names, self.position, self.end = source, names, start, end
        self.prose, self.depth = prose, depth
        # Whether text was being read outside each environment that is open.
        self.outside: list[bool] = []
        if depth > MAX_NESTING:
            raise error_at(source, start, end, f"this is {TOO_DEEP}.")

    def scan(self) -> Iterator[Node]:
        spaced, side, after_macro = False, "", False
        while match := _PIECE.match(self.source, self.position, self.end):
            typed, self.position = match[0], match.end()
            if match["space"] or typed in macros.SPACES:
                if typed[0] == "%" and self.source[: match.start()][-1:].isdigit():
                    advice = "this could be a percentage or a comment. Write 5% as 0.05."
                    raise self._error(match.start(), advice)
                # A letter after a macro needs its space, which therefore says nothing.
                forced = after_macro and self.source[self.position : self.position + 1].isalpha()
                spaced = spaced or not (forced and typed.isspace())
            elif match["size"]:
                side = {r"\left": "l", r"\right": "r"}.get(typed, typed[-1].strip("gm"))
            else:
                for node in self._nodes(match):
                    kind = "blank" if side and node.is_sign(".") else node.kind
                    yield replace(node, kind=kind, spaced=spaced or node.spaced, side=side)
                    spaced, side = False, ""
            after_macro = typed[0] == "\\" and typed[-1].isalpha()

    def _nodes(self, match: re.Match[str]) -> Iterator[Node]:
        typed, (start, end) = match[0], match.span()
        if match["edge"]:
            yield self._edge(match)
        elif match["row"]:
            yield Node("gap", "row", start, end)
        elif match["phrase"]:
            meant = next(v for k, v in macros.PHRASES.items() if re.fullmatch(k, typed.lower()))
            yield Node("sign" if meant == ":" else "word", meant, start, end)
        elif match["letters"]:
            yield from self._letters(typed, start)
        elif typed == "!=" and self.source[:start][-1:].strip():
            raise self._error(start, r"this could be a factorial or \ne. Write '! =' or \ne.")
        elif typed in _MEANINGS:
            self.prose ^= typed in macros.WRAPPERS
            yield Node(*_MEANINGS[typed], start, end)
        elif typed in (*macros.TEXT, *macros.UPRIGHT):
            yield from self._text(typed, start)
        elif typed == r"\not":
            yield self._denied(start)
        elif typed in macros.DROPPED:
            self._argument(start)
        elif typed in (*macros.UNWRAPPED, *macros.ANNOTATED):
            if typed in macros.ANNOTATED:
                self._argument(start)
            yield from self._within(*self._argument(start), self.prose)
        elif self.prose and typed not in macros.IGNORED:
            yield Node("prose", typed, start, end)
        elif typed not in macros.IGNORED:
            raise self._error(start, _unknown(typed))

    def _edge(self, match: re.Match[str]) -> Node:
        name, start = match["environment"], match.start()
        if name not in (*macros.DISPLAYS, *macros.CASES):
            raise self._error(start, f"the environment {quoted(name)} is not read.")
        if match["edge"] == "end":
            self.prose = self.outside.pop() if self.outside else self.prose
        else:
            self.outside.append(self.prose)
            self.prose = False
            self._skip(r"\[[tbc]\]")
            if name in macros.WITH_COLUMNS:
                self._argument(start)
        return Node(match["edge"], name, start, self.position)

    def _letters(self, run: str, start: int) -> Iterator[Node]:
        long = _LONG_NAME.match(self.source, start, self.end)
        name = long[0].replace("\\", "") if long else run
        if long and name in self.names and not re.fullmatch(r".(_.)?", name):
            self.position = long.end()
            yield Node("letter", name, start, self.position)
        elif meaning := self._meaning(run):
            yield Node(*meaning, start, self.position)
        elif self.prose and run[1:]:
            yield Node("prose", run, start, self.position)
        elif len(run) > 4 and run.islower() and list(run) != sorted(run):
            readings = rf"the product {' '.join(run)} or one name, \mathit{{{run}}}"
            raise self._error(start, f"this could be {readings}. Write one of those.")
        else:
            yield from (Node("letter", c, start + k, start + k + 1) for k, c in enumerate(run))

    def _meaning(self, run: str) -> tuple[str, str] | None:
        """What a run of letters means although it has no backslash."""
        if run[1:] and run in self.names:
            return "letter", run
        if (word := run.lower() if self.prose else run) in macros.WORDS:
            # These are likely products too.
            if self.prose or word not in ("as", "by", "cf", "on"):
                return "word", macros.WORDS[word]
        elif run in macros.OPERATOR_NAMES:
            return "function", macros.OPERATOR_NAMES[run]
        elif run == "in" and self.source[: self.position - 2][-1:].isspace() and self.prose:
            return "sign", "in"
        elif len(run) > 3 and run in GREEK.values():
            return "letter", run
        elif len(run) > 2 and _is_function(run) and self.source.startswith("(", self.position):
            return "function", run
        return None

    def _text(self, macro: str, start: int) -> Iterator[Node]:
        """One word is a name, a function or a word of logic. Several are prose."""
        first, last = self._argument(start)
        body = self.source[first:last]
        word = (body if macro in macros.TEXT else body.strip()).replace(r"\_", "_")
        if word in ("d", "e"):
            yield Node("d" if word == "d" else "euler", word, start, self.position)
        elif re.fullmatch("d[a-z]", word) and macro == r"\mathrm" and word not in self.names:
            yield Node("d", "d", start, first + 1)
            yield Node("letter", word[1], first + 1, self.position)
        elif re.fullmatch(r"[A-Za-z]\w*", word, re.ASCII) and word.lower() not in macros.WORDS:
            is_function = word in macros.OPERATOR_NAMES or _is_function(word) or word == "W"
            if is_function and word not in self.names and (word != "W" or "name" in macro):
                meant = macros.OPERATOR_NAMES.get(word, word)
                yield Node("function", meant, start, self.position)
            else:
                kind = "text" if macro in macros.TEXT and word not in self.names else "letter"
                yield Node(kind, word, start, self.position)
        else:
            yield from self._within(first, last, prose="\\" not in word or macro in macros.TEXT)

    def _denied(self, start: int) -> Node:
        self._skip(r"\s*")
        match = _PIECE.match(self.source, self.position, self.end)
        opposite = {**OPPOSITE, "in": "not in"}.get(macros.SIGNS.get(match[0], "") if match else "")
        if not match or not opposite:
            raise self._error(start, r"\not needs a relation after it.")
        self.position = match.end()
        return Node("sign", opposite, start, self.position)

    def _within(self, start: int, end: int, prose: bool) -> Iterator[Node]:
        return _Scanner(self.source, self.names, start, end, prose, self.depth + 1).scan()

    def _argument(self, start: int) -> tuple[int, int]:
        """Pass an argument, and give the span of what it holds."""
        self._skip(r"\*?\s*")
        first, depth = self.position, 0
        if not self.source.startswith("{", first, self.end):
            self._skip(r"\\[A-Za-z]+|[^\\}]")
            if self.position > first:
                return first, self.position
            raise self._error(start, "this needs an argument in braces.")
        for brace in _BRACES.finditer(self.source, first, self.end):
            depth += {"{": 1, "}": -1}.get(brace[0], 0)
            if depth == 0:
                self.position = brace.end()
                return first + 1, brace.start()
        raise error_at(self.source, first, first + 1, "this brace is never closed.")

    def _skip(self, pattern: str) -> None:
        if match := re.compile(pattern).match(self.source, self.position, self.end):
            self.position = match.end()

    def _error(self, start: int, message: str) -> InputError:
        return error_at(self.source, start, self.position, message)


def _is_function(name: str) -> bool:
    return name.lower() in FUNCTIONS or name in CALCULUS or name in STATEMENT_FUNCTIONS


def _unknown(typed: str) -> str:
    shown = printable(typed[:40])
    if typed in macros.REFUSED:
        return f"{shown} {macros.REFUSED[typed]}"
    if re.fullmatch(r"\\[A-Za-z]+", typed):
        near = suggestion(typed, (x for x in sorted(macros.KNOWN) if abs(len(x) - len(typed)) < 2))
        near *= len(typed) > 4
        return f"unknown macro {shown}.{near} If it is your own, write out what it stands for."
    if not typed.isascii():
        shown = f"the character {unicodedata.name(typed[-1], 'unnamed').lower()}"
    return f"{shown} has no meaning in a formula."
