"""A place in a formula's tokens, and errors that point at it."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sympy

from symgame.errors import InputError
from symgame.notation.names import printable, quoted
from symgame.notation.parser.refusals import refusing
from symgame.notation.parser.tokens import Token, error_at, tokenize
from symgame.notation.rationals import from_decimal


@dataclass
class Bracket:
    """``end`` is the place after it, and ``height`` the levels of brackets that it has."""

    end: int
    height: int = 1
    has_comma: bool = False


class Cursor:
    def __init__(self, source: str, names: Container[str]) -> None:
        self.tokens = tokenize(source, names)
        self.source = printable(source)
        self.brackets = _brackets(self.tokens)
        self.index = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def last(self) -> Token:
        return self.tokens[max(0, self.index - 1)]

    def take(self) -> Token:
        token = self.next
        self.index += token.kind != "end"
        return token

    def accept(self, text: str) -> bool:
        found = self.next.text == text
        self.index += found
        return found

    def expect(self, text: str, opener: Token) -> None:
        if self.next.kind == "end":
            message = f"this needs a matching '{text}'."
            raise error_at(self.source, opener.start, opener.end, message)
        if not self.accept(text):
            raise self.unexpected(f"'{text}'")

    def finish(self) -> None:
        if self.next.kind != "end":
            raise self.unexpected("an operator or the end of the formula")

    def number(self) -> sympy.Rational:
        token = self.take()
        with self.blame(token):
            return from_decimal(token.text)

    def since(self, first: Token) -> str:
        """The text from ``first`` up to here."""
        return self.source[first.start : self.last.end]

    def bracketed_text(self) -> str:
        """What the bracket that opens here holds, cut short for a message."""
        closer = self.tokens[self.brackets[self.index].end - 1]
        return quoted(self.source[self.next.end : closer.start])[1:-1]

    def at_decimal_comma(self) -> bool:
        """Whether the next token is a comma with a digit hard against each side."""
        if self.next.text != ",":
            return False
        before, after = self.last, self.tokens[self.index + 1]
        touching = before.end + 1 == after.start
        return touching and before.text.isdigit() and after.text[:1].isdigit()

    def comma_error(self, comma: Token) -> InputError:
        index = self.tokens.index(comma)
        before, after = self.tokens[index - 1], self.tokens[index + 1]
        left, right = before.text, after.text
        grouped = f", {left}{right}" if len(right.partition(".")[0]) == 3 else ""
        decimal = f"{left}.{right}" if "." not in right else left + right
        message = (
            f"{left},{right} could be {decimal}{grouped * ('.' not in right)} or the two numbers "
            f"{left} and {right}. Write decimals with a point, and a space after a comma that "
            "separates."
        )
        return error_at(self.source, before.start, after.end, message)

    def unexpected(self, wanted: str = "a number, a name or a bracket") -> InputError:
        if self.at_decimal_comma():
            return self.comma_error(self.next)
        if len(self.tokens) == 1:
            return InputError("the formula is empty")
        typed = self.source[self.next.start : self.next.end]
        found = f"found '{typed}'" if typed else "the formula ends"
        return self.error(self.next, f"expected {wanted}, but {found}.")

    def error(self, first: Token, message: str) -> InputError:
        """An error that marks everything from ``first`` up to here."""
        return error_at(self.source, first.start, max(first.end, self.last.end), message)

    @contextmanager
    def blame(self, first: Token) -> Iterator[None]:
        """Point an error raised inside at the text from ``first`` up to here."""
        try:
            with refusing("this"):
                yield
        except InputError as error:
            raise self.error(first, str(error)) from None


def _brackets(tokens: list[Token]) -> dict[int, Bracket]:
    """Each bracket by the place of its opening. Any kind closes any other, as in (a, b]."""
    found: dict[int, Bracket] = {}
    unclosed: list[Bracket] = []
    for place, token in enumerate(tokens):
        if token.text in ("(", "["):
            found[place] = Bracket(end=len(tokens) - 1)
            unclosed.append(found[place])
        elif unclosed and token.text in (")", "]"):
            inner = unclosed.pop()
            inner.end = place + 1
            if unclosed:
                unclosed[-1].height = max(unclosed[-1].height, inner.height + 1)
        elif unclosed and token.text == ",":
            unclosed[-1].has_comma = True
    return found
