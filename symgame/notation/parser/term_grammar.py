"""The terms of the grammar, by recursive descent. A spelling with two readings is an error."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeVar

import sympy
from sympy import Add, Mul, Pow, S

from symgame.notation.calculus_terms import SIDE_WORDS
from symgame.notation.input_limits import MAX_HORNER_NESTING, MAX_NESTING, TOO_DEEP
from symgame.notation.parser.calculus_calls import CALCULUS
from symgame.notation.parser.callable_functions import Function, Maker
from symgame.notation.parser.cursor import Cursor
from symgame.notation.parser.horner import shallow
from symgame.notation.parser.name_scope import Scope
from symgame.notation.parser.tokens import QUANTIFIERS, Token
from symgame.notation.statements import Statement, as_condition

T = TypeVar("T")
# The items in a bracket, and those of its commas that could be decimal ones.
Items = tuple[list[Any], list[Token]]

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_NOT_IN_TERMS = {*RELATIONS, *QUANTIFIERS, "and", "or", "not", "if", "in", "not in"}
_CLOSERS = {"(": ")", "[": "]"}
# A deep term is read from the inside, this many levels at a time.
_STRIDE = 12


class TermGrammar(Cursor, ABC):
    def __init__(self, source: str, scope: Scope, make: Maker) -> None:
        super().__init__(source, scope.symbols)
        self.scope = scope
        self.make = make
        self.depth = 0
        self.inside_bars = False
        self.bare_names = {
            token.text
            for token, after in pairwise(self.tokens)
            if token.kind == "name" and after.text not in _CLOSERS
        }
        self._read_ahead: dict[int, Items] = {}
        self._within_deep = range(0)

    @abstractmethod
    def choice(self) -> Any:
        """Whatever a bracket may hold."""

    def term(self) -> sympy.Expr:
        first, value = self.next, self.sum()
        self.require(first, [value], "numbers")
        return value

    def require(self, first: Token, args: Any, wanted: str) -> None:
        if wanted != "anything" and any(kind(arg) != wanted for arg in args):
            example = {"conditions": ", such as x < 1", "pairs": " of (value, condition)"}
            raise self.error(first, f"expected {wanted} here{example.get(wanted, '')}.")

    def nested(self, rule: Callable[[], T]) -> T:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(self.next, f"this is {TOO_DEEP}.")
        result = rule()
        self.depth -= 1
        return result

    def invoke(self, first: Token, function: Function, args: list[Any]) -> Any:
        self.require(first, args, function.takes)
        with self.blame(first):
            return function.write(self.make, *map(self.in_sympy, args))

    def in_sympy(self, item: Any) -> Any:
        if isinstance(item, tuple):
            return tuple(map(self.in_sympy, item))
        return as_condition(item, self.make) if isinstance(item, Statement) else item

    def _apply(self, first: Token, operation: Any, *args: Any) -> Any:
        self.require(first, args, "numbers")
        with self.blame(first):
            return self.make(operation, *args)

    def sum(self) -> Any:
        first, terms = self.next, [self._product()]
        while self.next.text in ("+", "-"):
            terms.append(self._product())
        return self._apply(first, Add, *terms) if terms[1:] else terms[0]

    def _product(self) -> Any:
        first = self.next
        factors = [S.NegativeOne] if self._negative() else []
        factors.append(self._power())
        divisor = None
        while kind(factors[-1]) == "numbers":
            if self.accept("*"):
                divisor = None
                factors.append(self._signed())
            elif self.accept("/"):
                divisor = self.next
                factors.append(self._apply(divisor, Pow, self._signed(), S.NegativeOne))
            elif self.factor_follows():
                self._check_juxtaposition()
                if divisor:
                    raise self._two_readings(first, divisor, "({0}{1})*{2}")
                factors.append(self._power())
            else:
                break
        if factors[1:] and factors[0] is S.One:
            del factors[0]
        return self._apply(first, Mul, *factors) if factors[1:] else factors[0]

    def _negative(self) -> bool:
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        return negative

    def _signed(self) -> Any:
        first, negative, value = self.next, self._negative(), self._power()
        return self._apply(first, Mul, S.NegativeOne, value) if negative else value

    def factor_follows(self) -> bool:
        opens = self.next.text in ("(", "[", "√") or (
            self.next.text == "|" and not self.inside_bars
        )
        return opens or self.next.kind in ("name", "number")

    def _check_juxtaposition(self) -> None:
        if self.next.kind == "number":
            message = "an operator is missing before this number. Write * or ^, or join the digits."
            raise self.error(self.next, message)
        if self.last.text == "|" and self.next.text != "|":
            raise self.error(self.last, "this bar could open or close. Write * or use abs(...).")

    def _two_readings(self, first: Token, middle: Token, apart: str) -> Exception:
        """The factor that follows may or may not belong with the part from ``middle`` on."""
        head = self.source[first.start : middle.start]
        part, following = self.since(middle), self.next
        self.nested(self._power)
        tail = self.since(following)
        readings = f"{apart.format(head, part, tail)} or {head}({part}*{tail})"
        return self.error(first, f"this could be {readings}. Write one of those.")

    def _power(self) -> Any:
        first, base = self.next, self._atom()
        if self.accept("!"):
            base = self._apply(first, sympy.factorial, base)
        if not self.accept("^"):
            return base
        start, place = self.next, self.index
        exponent = self.nested(self._signed)
        # x^(2)y and x^2 y are plain; x^2y and e^-r t are not.
        spaced = start is self.last and self.next.start > self.last.end
        closed = start.text in _CLOSERS and self.last.text in _CLOSERS.values()
        if self.factor_follows() and self.next.kind != "number" and not (spaced or closed):
            raise self._two_readings(first, start, "({0}{1})*{2}")
        typed = "".join(token.text for token in self.tokens[place : self.index])
        # Nobody means the power 1 in x^1/2, and x^-1/2 is written by the same hand.
        if self.next.text == "/" and re.fullmatch(r"[-+]*1(\.0*)?", typed):
            top = self.since(start)
            self.take()
            head, below = self.source[first.start : start.start], self.next
            self.nested(self._signed)
            bottom = self.since(below)
            readings = f"{head}({top}/{bottom}) or ({head}{top})/{bottom}"
            raise self.error(first, f"this could be {readings}. Write one of those.")
        return self._apply(first, Pow, base, exponent)

    def _atom(self) -> Any:
        token = self.next
        if token.kind == "number":
            return self.number()
        if token.kind == "name":
            return self._name()
        if token.text in _CLOSERS:
            items, commas = self.nested(self._bracket)
            if commas and kind(tuple(items)) != "pairs":
                raise self.comma_error(commas[0])
            return tuple(items) if items[1:] else items[0]
        if self.accept("|"):
            outer, self.inside_bars = self.inside_bars, True
            inner = self.nested(self.sum)
            self.inside_bars = outer
            self.expect("|", token)
            return self._apply(token, sympy.Abs, inner)
        if self.accept("√"):
            start, inner = self.next, self.nested(self._atom)
            if start.text not in _CLOSERS and self.factor_follows():
                raise self._two_readings(token, start, "{0}({1})*{2}")
            if start.text not in _CLOSERS and self.next.text == "^":
                raise self.error(token, "a power here could be √(x^k) or (√x)^k. Add brackets.")
            return self._apply(token, Pow, inner, S.Half)
        raise self.unexpected()

    def _bracket(self) -> Items:
        start, bracket = self.index, self.brackets[self.index]
        if bracket.height > _STRIDE and start not in self._within_deep:
            self._read_from_inside(start)
        if start in self._read_ahead:
            self.index = bracket.end
            return self._read_ahead.pop(start)
        return self._items()

    def _read_from_inside(self, start: int) -> None:
        """Read the inner brackets of a deep term first, so that the descent stays short."""
        places = range(start, self.brackets[start].end)
        if self.brackets[start].height > MAX_HORNER_NESTING:
            raise self.error(self.next, f"this is {TOO_DEEP}.")
        tokens = (self.tokens[place] for place in places)
        if any(token.kind == "sign" and token.text in _NOT_IN_TERMS for token in tokens):
            return
        self._within_deep = places
        for place in reversed(places):
            if place in self.brackets and self.brackets[place].height % _STRIDE == 0:
                self.index = place
                self._read_ahead[place] = self._items()
        self.index = start

    def _items(self) -> Items:
        opener = self.take()
        outer, self.inside_bars = self.inside_bars, False
        items, commas = [self.choice()], []
        while self.next.text == ",":
            if self.at_decimal_comma():
                commas.append(self.next)
            self.take()
            if self.next.text != _CLOSERS[opener.text]:
                items.append(self.choice())
        self.inside_bars = outer
        self.expect(_CLOSERS[opener.text], opener)
        with self.blame(opener):
            return [shallow(item, self.make) for item in items], commas

    def _name(self) -> Any:
        token = self.take()
        if self.next.text == "[" and f"{token.text}[]" in self.scope.functions:
            return self._indexed(token)
        if self.next.text not in _CLOSERS:
            with self.blame(token):
                return self.scope.value(token.text, self.bare_names)
        inside = self.bracketed_text()
        with self.blame(token):
            function = self.scope.function(token.text, inside, self.bare_names)
        outside = self.scope
        # The variable of a derivative is free, so it means what it does outside.
        if function is CALCULUS.get(token.text) and token.text not in ("diff", "Derivative"):
            with self.blame(token):
                self.scope = outside.binding(self._own_names())
        args, commas = self.nested(self._bracket)
        self.scope = outside
        if commas and len(args) > function.fewest and function.takes == "numbers":
            raise self.comma_error(commas[0])
        if not function.fewest <= len(args) <= function.most:
            count = f"{function.fewest}{' or more' * (function.most > 2)}"
            count = "1 or 2" if (function.fewest, function.most) == (1, 2) else count
            plural = "s" * (function.most > 1)
            raise self.error(token, f"{token.text} takes {count} argument{plural}.")
        return self.invoke(token, function, args)

    def _own_names(self) -> list[str]:
        """The variable and the side of the operator whose bracket opens here."""
        place, end = self.index + 1, self.brackets[self.index].end
        while place < end and self.tokens[place].text != ",":
            place = self.brackets[place].end if place in self.brackets else place + 1
        names = [token.text for token in self.tokens[place:end] if token.kind == "name"]
        return names[:1] + [name for name in names[-1:] if name in SIDE_WORDS]

    def _indexed(self, token: Token) -> Any:
        """``P[l]``, ``c[l](v)`` and ``c[l]'(v)`` call the given ``P[]``, ``c[]`` and ``c[]'``."""
        args, name = self.nested(self._bracket)[0], f"{token.text}[]"
        while self.accept("'"):
            name += "'"
        if self.next.text == "(":
            args += self.nested(self._bracket)[0]
        with self.blame(token):
            function = self.scope.function(name, "...", ())
        return self.invoke(token, function, args)


def kind(item: Any) -> str:
    """What a rule has returned, as a message names it."""
    if isinstance(item, tuple):
        return "pairs" if [kind(part) for part in item] == ["numbers", "conditions"] else "lists"
    return "numbers" if isinstance(item, sympy.Expr) else "conditions"
