"""The grammar of formulas, by recursive descent. A spelling with two readings is an error."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy
from sympy import Add, Mul, Pow, S

from symgame.notation.input_limits import MAX_NESTING
from symgame.notation.parser.callable_functions import FUNCTIONS, Function, Maker
from symgame.notation.parser.cursor import Cursor
from symgame.notation.parser.scope import Scope
from symgame.notation.parser.tokens import Token

_RELATIONS = {
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "==": sympy.Eq,
    "!=": sympy.Ne,
}
_CLOSERS = {"(": ")", "[": "]"}


class Parser(Cursor):
    """Reads one formula. Each rule returns an expression, a condition or a tuple of them."""

    def __init__(self, source: str, scope: Scope, make: Maker) -> None:
        super().__init__(source)
        self.scope = scope
        self.make = make
        self.depth = 0
        self.inside_bars = False
        self.bare_names = {
            token.text
            for token, after in pairwise(self.tokens)
            if token.kind == "name" and after.text not in _CLOSERS
        }

    def whole(self) -> Any:
        result = self._choice()
        self.finish()
        return result

    def _apply(self, first: Token, operation: Any, *args: Any) -> Any:
        logical = operation in (sympy.And, sympy.Or, sympy.Not)
        self._require(first, args, "conditions" if logical else "numbers")
        with self.blame(first):
            return self.make(operation, *args)

    def _require(self, first: Token, args: Any, kind: str) -> None:
        if kind != "anything" and any(_kind(arg) != kind for arg in args):
            example = {"conditions": ", such as x < 1", "pairs": " of (value, condition)"}
            raise self.error(first, f"expected {kind} here{example.get(kind, '')}.")

    def _nested(self, rule: Callable[[], Any]) -> Any:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(self.next, f"nested more than {MAX_NESTING} deep, the limit.")
        result = rule()
        self.depth -= 1
        return result

    def _choice(self) -> Any:
        first, value = self.next, self._either()
        if not self.accept("if"):
            return value
        pairs = [(value, self._either())]
        self.expect("else", first)
        pairs.append((self._nested(self._choice), S.true))
        return self._invoke(first, FUNCTIONS["piecewise"], pairs)

    def _either(self) -> Any:
        first, options = self.next, [self._both()]
        while self.accept("or") or (_kind(options[-1]) == "conditions" and self.accept("|")):
            options.append(self._both())
        return self._apply(first, sympy.Or, *options) if options[1:] else options[0]

    def _both(self) -> Any:
        first, parts = self.next, [self._comparison()]
        while self.accept("and"):
            parts.append(self._comparison())
        return self._apply(first, sympy.And, *parts) if parts[1:] else parts[0]

    def _comparison(self) -> Any:
        first = self.next
        if self.accept("not"):
            return self._apply(first, sympy.Not, self._nested(self._comparison))
        left, links = self._sum(), []
        while self.next.text in _RELATIONS:
            relation, right = _RELATIONS[self.take().text], self._sum()
            links.append(self._apply(first, relation, left, right))
            left = right
        if links[1:]:
            return self._apply(first, sympy.And, *links)
        return links[0] if links else left

    def _sum(self) -> Any:
        first, terms = self.next, [self._product()]
        while self.next.text in ("+", "-"):
            terms.append(self._product())
        return self._apply(first, Add, *terms) if terms[1:] else terms[0]

    def _product(self) -> Any:
        first = self.next
        factors = [S.NegativeOne] if self._negative() else []
        factors.append(self._power())
        divisor = None
        while _kind(factors[-1]) == "numbers":
            if self.accept("*"):
                divisor = None
                factors.append(self._signed())
            elif self.accept("/"):
                divisor = self.next
                factors.append(self._apply(divisor, Pow, self._signed(), S.NegativeOne))
            elif self._factor_follows():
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

    def _factor_follows(self) -> bool:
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
        self._nested(self._power)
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
        exponent = self._nested(self._signed)
        # x^(2)y and x^2 y are plain; x^2y and e^-r t are not.
        spaced = start is self.last and self.next.start > self.last.end
        closed = start.text in _CLOSERS and self.last.text in _CLOSERS.values()
        if self._factor_follows() and self.next.kind != "number" and not (spaced or closed):
            raise self._two_readings(first, start, "({0}{1})*{2}")
        typed = "".join(token.text for token in self.tokens[place : self.index])
        # Nobody means the power 1 in x^1/2, and x^-1/2 is written by the same hand.
        if self.next.text == "/" and re.fullmatch(r"[-+]*1(\.0*)?", typed):
            top = self.since(start)
            self.take()
            head, below = self.source[first.start : start.start], self.next
            self._nested(self._signed)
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
            items, commas = self._nested(self._bracket)
            if commas and _kind(tuple(items)) != "pairs":
                raise self.comma_error(commas[0])
            return tuple(items) if items[1:] else items[0]
        if self.accept("|"):
            outer, self.inside_bars = self.inside_bars, True
            inner = self._nested(self._sum)
            self.inside_bars = outer
            self.expect("|", token)
            return self._apply(token, sympy.Abs, inner)
        if self.accept("√"):
            start, inner = self.next, self._nested(self._atom)
            if start.text not in _CLOSERS and self._factor_follows():
                raise self._two_readings(token, start, "{0}({1})*{2}")
            if start.text not in _CLOSERS and self.next.text == "^":
                raise self.error(token, "a power here could be √(x^k) or (√x)^k. Add brackets.")
            return self._apply(token, Pow, inner, S.Half)
        raise self.unexpected()

    def _bracket(self) -> tuple[list[Any], list[Token]]:
        """The items in a bracket, and those of its commas that could be decimal ones."""
        opener = self.take()
        outer, self.inside_bars = self.inside_bars, False
        items, commas = [self._choice()], []
        while self.next.text == ",":
            if self.at_decimal_comma():
                commas.append(self.next)
            self.take()
            if self.next.text != _CLOSERS[opener.text]:
                items.append(self._choice())
        self.inside_bars = outer
        self.expect(_CLOSERS[opener.text], opener)
        return items, commas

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
        args, commas = self._nested(self._bracket)
        if commas and len(args) > function.fewest and function.takes == "numbers":
            raise self.comma_error(commas[0])
        if not function.fewest <= len(args) <= function.most:
            count = f"{function.fewest}{' or more' * (function.most > 2)}"
            count = "1 or 2" if (function.fewest, function.most) == (1, 2) else count
            plural = "s" * (function.most > 1)
            raise self.error(token, f"{token.text} takes {count} argument{plural}.")
        return self._invoke(token, function, args)

    def _indexed(self, token: Token) -> Any:
        """``P[l]``, ``c[l](v)`` and ``c[l]'(v)`` call the given ``P[]``, ``c[]`` and ``c[]'``."""
        args, name = self._nested(self._bracket)[0], f"{token.text}[]"
        while self.accept("'"):
            name += "'"
        if self.next.text == "(":
            args += self._nested(self._bracket)[0]
        with self.blame(token):
            return self.scope.function(name, "...", ()).write(self.make, *args)

    def _invoke(self, first: Token, function: Function, args: list[Any]) -> Any:
        self._require(first, args, function.takes)
        with self.blame(first):
            return function.write(self.make, *args)


def _kind(item: Any) -> str:
    if isinstance(item, tuple):
        return "pairs" if [_kind(part) for part in item] == ["numbers", "conditions"] else "lists"
    return "numbers" if isinstance(item, sympy.Expr) else "conditions"
