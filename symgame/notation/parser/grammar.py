"""The one grammar. Here are its statements, by recursive descent; `term_grammar` has its terms.

    choice     = either ["if" either ["else" choice]] | either quantifier binders
    either     = both {"or" both}
    both       = clause {"and" clause}
    clause     = "not" clause | "if" choice "then" choice | quantifier binders ":" choice
               | sum {relation sum} | sum ["not"] "in" (range | name)
    binders    = name [relation sum | "in" range] {"," ...}
    range      = ("[" | "(") sum "," sum ("]" | ")") | [sum] ".." [sum]

A formula is a choice that is a number. Quantifiers and finite sets need a `Scope` for statements.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from symgame.notation.names import checked_name
from symgame.notation.parser.callable_functions import FUNCTIONS
from symgame.notation.parser.name_scope import prose_error
from symgame.notation.parser.term_grammar import RELATIONS, TermGrammar, kind
from symgame.notation.parser.tokens import QUANTIFIERS, Token
from symgame.notation.statements import (
    Binder,
    Bound,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Range,
    Statement,
    as_statement,
    walk,
    within_range,
)

_BINDERS = (
    "expected a variable and its range: x for any real, or x > 0, or x in (a, b], or k in 1..n for "
    "an integer."
)
_RANGES = (
    "expected a range such as [a, b) or 1..n. The natural numbers are 0.. and the integers are ..; "
    "a variable with no range is real"
)


class Parser(TermGrammar):
    """Reads one text. Each rule returns an expression, a statement or a tuple of them."""

    # Whether what is being read is supposed, and not claimed.
    supposing = False

    def whole(self) -> Any:
        """All of the text, as a SymPy expression or condition."""
        first, result = self.next, self.choice()
        self.finish()
        with self.blame(first):
            return self.in_sympy(result)

    def whole_term(self) -> sp.Expr:
        first, result = self.next, self.whole()
        self.require(first, [result], "numbers")
        return result

    def whole_statement(self, supposed: bool) -> Statement:
        self.supposing = supposed
        first, result = self.next, self.choice()
        self.finish()
        return self._statement(first, result)

    def whole_binders(self) -> tuple[Binder, ...]:
        result = self._binders()
        if self.next.kind != "end":
            raise self.error(self.next, _BINDERS)
        return result

    def choice(self) -> Any:
        if (place := self._quantifier_after()) is not None:
            return self._quantified_afterwards(place)
        first, value = self.next, self._either()
        if not self._accept_after_comma("if", value):
            return value
        start = self.next
        if kind(value) == "conditions":
            guard = self._supposed(self._either)
            return Conditional(self._statement(start, guard), self._statement(first, value))
        pairs = [(value, self._either())]
        self.expect("else", first)
        pairs.append((self.nested(self.choice), sp.true))
        return self.invoke(first, FUNCTIONS["piecewise"], pairs)

    def _inner_statement(self) -> Statement:
        return self._statement(self.next, self.nested(self.choice))

    def _binders(self) -> tuple[Binder, ...]:
        """``x, y in [A, B], l in 0..L-1, t > 0``. Their names are known from here on.

        A bare name shares the next one's range, unless that mentions it, as in ``a, b > a``.
        """
        first = self.next
        found: list[Binder] = []
        waiting: list[str] = []
        while not (found or waiting) or self.accept(","):
            waiting.append(self._new_name())
            if self.next.text in ("in", "<", "<=", ">", ">="):
                self.scope = self.scope.knowing(waiting[:-1])
                span = self._range() if self.accept("in") else self._ray()
                ends = {part.name for part in walk(span) if isinstance(part, sp.Symbol)}
                found += [Binder(x, Range() if x in ends else span) for x in waiting[:-1]]
                found.append(Binder(waiting[-1], span))
                self.scope, waiting = self.scope.knowing(waiting), []
        self.scope = self.scope.knowing(waiting)
        found += map(Binder, waiting)
        if len({binder.name for binder in found}) < len(found):
            raise self.error(first, "this names a variable twice.")
        return tuple(found)

    def _statement(self, first: Token, item: Any) -> Statement:
        if kind(item) != "conditions":
            raise self.error(first, "expected a comparison here, such as a <= b.")
        return as_statement(item)

    def _either(self) -> Any:
        options = [(self.next, self._both())]
        while self.accept("or") or (kind(options[-1][1]) == "conditions" and self.accept("|")):
            options.append((self.next, self._both()))
        return self._joined(False, options)

    def _both(self) -> Any:
        parts = [(self.next, self._clause())]
        while self.accept("and"):
            parts.append((self.next, self._clause()))
        return self._joined(True, parts)

    def _joined(self, every: bool, parts: list[tuple[Token, Any]]) -> Any:
        if len(parts) == 1:
            return parts[0][1]
        return Joined(every, tuple(self._statement(*part) for part in parts))

    def _clause(self) -> Any:
        first = self.next
        if self.accept("not"):
            return Negated(self._statement(self.next, self.nested(self._clause)))
        if self.accept("if"):
            guard = self._supposed(self._inner_statement)
            if not self._accept_after_comma("then", guard):
                raise self.error(first, "expected the form 'if x > 0 then x^3 > 0'.")
            return Conditional(guard, self._inner_statement())
        if first.kind == "sign" and first.text in QUANTIFIERS:
            return self._quantified()
        return self._comparison()

    def _comparison(self) -> Any:
        first, place = self.next, self.index
        sides, relations = [self.sum()], []
        while self.next.text in RELATIONS:
            relations.append(self.take().text.replace("==", "="))
            sides.append(self.sum())
        if not relations and self.next.text not in ("in", "not in"):
            return sides[0]
        self.require(first, sides, "numbers")
        denied = not relations and self.take().text == "not in"
        found = Chain(tuple(sides), tuple(relations)) if relations else self._member(sides[0])
        if self.supposing and isinstance(found, Chain):
            names = {token.text for token in self.tokens[place : self.index]}
            self.scope.check_supposed(found, self.since(first), names)
        return Negated(found) if denied else found

    def _member(self, element: sp.Expr) -> Statement:
        first = self.next
        if first.kind == "name" and self.tokens[self.index + 1].text not in ("..", "+", "-"):
            self._require_statements(self.last)
            return Member(element, self._new_name())
        span = self._range()
        if span.integer:
            message = "a range of integers belongs after 'for all', or in let or for_any."
            raise self.error(first, message)
        # Any number is in the whole line, but the element must be one.
        whole = span.low is None and span.high is None
        return Chain((element, element), ("=",)) if whole else within_range(element, span)

    def _supposed(self, rule: Callable[[], Any]) -> Any:
        outer, self.supposing = self.supposing, True
        result = rule()
        self.supposing = outer
        return result

    def _accept_after_comma(self, word: str, before: Any) -> bool:
        if self.next.text == "," and self.tokens[self.index + 1].text == word:
            self.index += kind(before) == "conditions"
        return self.accept(word)

    def _require_statements(self, word: Token) -> None:
        if not self.scope.statements:
            with self.blame(word):
                raise prose_error(self.source[word.start : word.end].split()[0])

    def _quantified(self) -> Bound:
        word, outside = self.take(), self.scope
        self._require_statements(word)
        form = f"expected the form '{word.text} x in [0, 1]: x^2 <= x'."
        if all(token.text != ":" for token in self.tokens[self.index :]):
            raise self.error(word, form)
        binders = self._binders()
        if not self.accept(":"):
            raise self.error(word, form)
        bound = Bound(word.text == "for all", binders, self._inner_statement())
        self.scope = outside
        return bound

    def _quantifier_after(self) -> int | None:
        """The place of a quantifier that follows the statement that begins here, if one does."""
        place = self.index
        while (text := self.tokens[place].text) not in ("", ")", "]", "if", "then", ":"):
            if text in QUANTIFIERS and self.tokens[place].kind == "sign":
                leads = place == self.index or self.tokens[place - 1].text in ("and", "or", "not")
                return None if leads else place
            place = self.brackets[place].end if place in self.brackets else place + 1
        return None

    def _quantified_afterwards(self, place: int) -> Bound:
        """``x^2 >= 0 for all x``. The variables are read first, since they may hide a constant."""
        word, start, outside = self.tokens[place], self.index, self.scope
        self.index = place + 1
        self._require_statements(word)
        binders = self._binders()
        if self.next.text in ("and", "or", "if"):
            raise self.error(word, "more follows this. Put it first: 'for all x > 0: ...'.")
        end, self.index = self.index, start
        body = self._statement(self.next, self._either())
        if not self._accept_after_comma(word.text, body):
            raise self.unexpected(f"'{word.text}'")
        self.index, self.scope = end, outside
        return Bound(word.text == "for all", binders, body)

    def _new_name(self) -> str:
        token = self.take()
        if token.kind != "name":
            raise self.error(token, _BINDERS)
        with self.blame(token):
            return checked_name(token.text)

    def _ray(self) -> Range:
        relation, end = self.take().text, self.term()
        strict = "=" not in relation
        return Range(end, None, strict) if ">" in relation else Range(None, end, False, strict)

    def _range(self) -> Range:
        first, bracket = self.next, self.brackets.get(self.index)
        if bracket is not None and bracket.has_comma:
            self.take()
            low = self._end(-sp.oo)
            self.expect(",", first)
            high = self._end(sp.oo)
            if not (self.accept(")") or self.accept("]")):
                raise self.error(first, _RANGES)
            return Range(low, high, first.text == "(", self.last.text == ")")
        span = Range(self._end(-sp.oo), integer=True)
        if not self.accept(".."):
            raise self.error(first, _RANGES)
        return replace(span, high=self._end(sp.oo))

    def _end(self, infinite: sp.Expr) -> sp.Expr | None:
        """An end of a range, or None if it is left out or infinite."""
        if not (self.factor_follows() or self.next.text in ("+", "-")):
            return None
        end = self.term()
        factors = sp.Mul.make_args(end)
        plain = all(factor.is_Atom for factor in factors)
        return None if plain and sp.Mul(*factors) == infinite else end
