"""The grammar of statements: quantifiers, if-then, and, or, not, ranges and chains.

The terms between them go to `symgame.notation.parsing`.
"""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.bounded import REJECTIONS
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.names import checked_name, quoted, spelled
from symgame.notation.parser.callable_functions import as_typed
from symgame.notation.parser.grammar import Parser
from symgame.notation.parser.scope import Scope
from symgame.notation.parsing import parse
from symgame.proof.arguments.foreign import (
    CONSTANTS,
    RESPELLED,
    as_text,
    equations,
    from_sympy,
    statement_from_sympy,
)
from symgame.proof.arguments.statements import (
    Binder,
    Bound,
    Call,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Property,
    Range,
    Statement,
    call,
    walk,
    within_range,
)
from symgame.proof.constant_names import two_readings

LEVELS = ("differentiable", "continuous", "integrable")
OPERATORS = ("diff", "integral", "sum", "indicator")

_SPELLINGS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "⩽": "<=", "⩾": ">="}
_RELATION = r"<=|>=|!=|==|[=<>≤≥≠⩽⩾]"
_OPENER = r"\b(for(?: ?all| every| each| any| some)?|(?:there )?exists|there is|if)\b"
_ARROW = r"=>|->|[→⇒⇔⟹]|\b(iff|only if|implies)\b(?! ?\()"
# SymPy's names for the operators.
_ALIASES = {"Sum": "sum", "Integral": "integral", "integrate": "integral", "Derivative": "diff"}
_MOST_PARTS = 200


def outside_brackets(text: str) -> str:
    """The text with what its brackets hold blanked out. ``(a, b]`` counts as a bracket."""
    depth, shown = 0, []
    for sign in text:
        depth -= sign in ")]}"
        shown.append(sign if depth == 0 else "#")
        depth += sign in "([{"
        if depth < 0:
            break
    if depth:
        raise InputError(f"the brackets of {quoted(text)} do not match")
    return "".join(shown)


def split(text: str, separator: str, most: int = 0) -> list[str]:
    """Split at a pattern, but not inside brackets."""
    found = list(re.finditer(separator, outside_brackets(text)))[: most or None]
    edges = [0, *(edge for match in found for edge in match.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]


def typed(source: Any, what: str) -> str:
    """The source as one line of text."""
    if not isinstance(source, str):
        raise InputError(f"{what} must be text, not {quoted(source)}")
    if len(source) > MAX_FORMULA_LENGTH:
        raise InputError(f"{what} is longer than {MAX_FORMULA_LENGTH} characters, the limit")
    return " ".join(source.split())


def signature(text: str) -> tuple[str, tuple[str, ...], int]:
    """``T[l](v)`` as its key, its parameters and how many of those are indices."""
    found = re.fullmatch(r"(\w+) ?(?:\[([^][()]+)\])? ?(?:\(([^][()]+)\))?", text.strip())
    if not found:
        raise InputError(f"expected a name such as y, f(x), P[l] or T[l](v), not {quoted(text)}")
    indices, others = (
        [checked_name(name.strip()) for name in group.split(",")] if group else []
        for group in found.groups()[1:]
    )
    if len({*indices, *others}) < len(indices) + len(others):
        raise InputError(f"{quoted(text)} has the same parameter twice")
    if len(indices) > 1:
        raise InputError(f"{quoted(text)} has several indices: write the others as arguments")
    if found[1] in (*OPERATORS, *LEVELS):
        raise InputError(f"the name {found[1]} is taken: choose another")
    return checked_name(found[1]) + "[]" * bool(indices), (*indices, *others), len(indices)


def equated(source: Any, what: str, example: str) -> list[tuple[str, str | sp.Expr]]:
    """The sides of each equation. A SymPy term stays one: printed, it might be read otherwise."""
    pairs = equations(source)
    if pairs is None:
        pieces = filter(None, split(typed(as_text(source), what), ","))
        pairs = [tuple(split(piece, ":=|==?", 1)) for piece in pieces]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"expected {example}, not {quoted(source)}")
    return [
        (
            typed(as_text(left), what),
            right if isinstance(right, sp.Expr) else typed(str(right), what),
        )
        for left, right in pairs
    ]


def _operator(key: str, *args: Any) -> Call:
    """The call, where limits may be bracketed as in ``sum(a[k], (k, 1, n))``."""
    return call(key, *(x for arg in args for x in (arg if isinstance(arg, tuple) else [arg])))


class Syntax:
    """Reads statements in which the given variables and functions are known.

    ``undeclared`` are the other variables in use. In text, e and pi are constants all the same.
    """

    def __init__(
        self, variables: Iterable[str], functions: Iterable[str], undeclared: Iterable[str] = ()
    ) -> None:
        self.symbols = {name: RESPELLED[name] for name in undeclared if name in RESPELLED}
        self.know(variables)
        self.supposing = False
        operators = {key: key for key in OPERATORS} | _ALIASES
        self.functions: dict[str, Callable[..., Any]] = {
            name: partial(_operator, key) for name, key in operators.items()
        }
        for key in (key + "'" * order for key in functions for order in range(4)):
            self.functions[key] = partial(call, key)
        self.parts = 0

    def know(self, names: Iterable[str]) -> None:
        self.symbols.update({name: sp.Symbol(name) for name in names})

    def term(self, text: str | sp.Expr) -> sp.Expr:
        if isinstance(text, sp.Expr):
            return from_sympy(text, self.symbols)
        if not text:
            raise InputError(
                "a term is missing beside a comparison or in a range: write both sides"
            )
        try:
            # `parse` also works the formula out to bound its size, which `Term` does for itself.
            found = Parser(text, Scope(self.symbols, self.functions, False), as_typed).whole()
        except (*REJECTIONS, InputError, RecursionError):
            found = None
        if isinstance(found, sp.Expr):
            return found
        try:
            return parse(text, self.symbols, functions=self.functions, evaluate=False)
        except InputError as error:
            missing = "there is no such function."
            advice = " Declare one with function() or define(); a derivative is diff(f(x), x)."
            raise InputError(str(error).replace(missing, missing + advice, 1)) from None

    def hypothesis(self, source: Any, read: Callable[[Any], Statement] | None = None) -> Statement:
        """A statement that is supposed, where a comparison of e or pi may be meant as a range."""
        outer, self.supposing = self.supposing, True
        statement = (read or self.statement)(source)
        self.supposing = outer
        return statement

    def statement(self, source: Any) -> Statement:
        if isinstance(source, sp.Basic):
            return statement_from_sympy(source, self.symbols)
        if isinstance(source, bool):
            raise InputError(f"expected a statement, not {source}: put it in quotes, or use Eq")
        if isinstance(source, list | tuple) and not any(
            isinstance(s, list | tuple) for s in source
        ):
            return Joined(True, tuple(map(self.statement, source)))
        text = typed(source, "a statement")
        if re.search(_ARROW, text):
            raise InputError(
                "write an implication as 'if x > 1 then x^2 > 1', "
                f"each way by itself: {quoted(text)}"
            )
        # Knowing the letters on every side, the parser can tell that 2ab is not a new name.
        letters = set(re.findall(r"\b[a-df-zA-Z]\b(?!['([])", text))
        self.know(letters - self.functions.keys())
        return self._statement(text)

    def binders(self, text: str) -> tuple[Binder, ...]:
        """``x, y in [A, B], l in 0..L-1, t > 0``.

        A bare name shares the next one's range, unless that mentions it, as in ``a, b > a``.
        """
        found: list[Binder] = []
        waiting: list[str] = []
        for piece in split(text, ","):
            match = re.fullmatch(rf"([^\W\d]\w*) ?(?:(in\b|∈|{_RELATION}) ?(.+))?", piece)
            word = match and _SPELLINGS.get(match[2], match[2])
            if not match or word in ("=", "!="):
                examples = "x for any real, or x > 0, or x in (a, b], or k in 1..n for an integer"
                raise InputError(f"expected a variable and its range ({examples}): {quoted(piece)}")
            waiting.append(checked_name(match[1]))
            if word:
                self.know(waiting[:-1])
                span = self._range(match[3]) if word in ("in", "∈") else self._ray(word, match[3])
                ends = {str(part) for part in walk(span) if isinstance(part, sp.Symbol)}
                found += [Binder(x, Range() if x in ends else span) for x in waiting[:-1]]
                found.append(Binder(waiting[-1], span))
                self.know(waiting)
                waiting = []
        self.know(waiting)
        found += map(Binder, waiting)
        if len({binder.name for binder in found}) < len(found):
            raise InputError(f"{quoted(text)} names a variable twice")
        return tuple(found)

    def _ray(self, relation: str, text: str) -> Range:
        end, strict = self.term(text), "=" not in relation
        return Range(end, None, strict) if ">" in relation else Range(None, end, False, strict)

    def _range(self, text: str) -> Range:
        ends = split(text, r"\.\.", 1)
        if len(ends) == 2:
            return Range(self._end(ends[0], -sp.oo), self._end(ends[1], sp.oo), integer=True)
        ends = split(text[1:-1], ",") if text[0] in "([" and text[-1] in ")]" else []
        if len(ends) != 2:
            raise InputError(
                f"expected a range such as [a, b) or 1..n, not {quoted(text)}. The natural numbers "
                "are 0.. and the integers are ..; a variable with no range is real"
            )
        low, high = map(self._end, ends, (-sp.oo, sp.oo))
        return Range(low, high, text[0] == "(", text[-1] == ")")

    def _end(self, text: str, infinite: sp.Expr) -> sp.Expr | None:
        end = self.term(text) if text else infinite
        factors = sp.Mul.make_args(end)
        plain = all(factor.is_Atom for factor in factors)
        return None if plain and sp.Mul(*factors) == infinite else end

    def _statement(self, text: str) -> Statement:
        self.parts += 1
        if self.parts > _MOST_PARTS:
            raise InputError(f"the statement has more than {_MOST_PARTS} parts, the limit")
        shown = outside_brackets(text)
        opener = re.search(_OPENER, shown)
        if opener and opener.start() == 0:
            return self._opened(opener[1], text[opener.end() :].strip())
        before = shown[: opener.start()] if opener else shown
        if opener and not re.search(r"\b(and|or|not) $", before):
            head, tail = text[: opener.start()].rstrip(", "), text[opener.end() :]
            return self._opened(opener[1], f"{tail} {'then' if opener[1] == 'if' else ':'} {head}")
        for word in ("or", "and"):
            # A quantifier or an "if" reaches to the end of the statement.
            if count := len(re.findall(rf"\b{word}\b", before)):
                parts = split(text, rf"\b{word}\b", count)
                return Joined(word == "and", tuple(map(self._statement, parts)))
        return self._simple(text, shown)

    def _opened(self, word: str, rest: str) -> Statement:
        halves = split(rest, r"\bthen\b" if word == "if" else r":|\bsuch that\b", 1)
        if len(halves) < 2:
            example = "if x > 0 then x^3 > 0" if word == "if" else f"{word} x in [0, 1]: x^2 <= x"
            raise InputError(f"expected the form '{example}', not {quoted(f'{word} {rest}')}")
        if word == "if":
            guard = self.hypothesis(halves[0].rstrip(", "), self._statement)
            return Conditional(guard, self._statement(halves[1]))
        every = word.startswith("for") and word != "for some"
        outside = dict(self.symbols)
        bound = Bound(every, self.binders(halves[0]), self._statement(halves[1]))
        self.symbols = outside
        return bound

    def _simple(self, text: str, shown: str) -> Statement:
        if re.match(r"not\b", text):
            return Negated(self._statement(text[3:].strip()))
        if re.fullmatch(r"\(#*\)", shown):
            return self._statement(text[1:-1].strip())
        if text.lower() in ("true", "false"):
            return Joined(text.lower() == "true", ())
        if (found := re.fullmatch(r"(\w+) ?\(#*\)", shown)) and found[1] in LEVELS:
            at = self.term(text[len(found[1]) :])
            if not isinstance(at, Call) or at.key in OPERATORS:
                raise InputError(f"{found[1]}(...) takes a function at a point: {found[1]}(f(x))")
            return Property(found[1], at)
        if found := re.search(r"\b(not )?in\b|∈", shown):
            member = self._member(text[: found.start()].strip(), text[found.end() :].strip())
            self._refuse_two_readings(text, member)
            return Negated(member) if found[1] else member
        relations = [_SPELLINGS.get(sign, sign) for sign in re.findall(_RELATION, shown)]
        if not relations:
            raise InputError(f"expected a comparison, such as a <= b, not {quoted(text)}")
        chain = Chain(tuple(map(self.term, split(text, _RELATION))), tuple(relations))
        self._refuse_two_readings(text, chain)
        return chain

    def _refuse_two_readings(self, text: str, statement: Statement) -> None:
        if not (self.supposing and isinstance(statement, Chain)):
            return
        words = {*map(spelled, re.findall(r"[^\W\d]\w*", text))}
        names = [x for x in words & {*CONSTANTS} if not isinstance(self.symbols.get(x), sp.Symbol)]
        for left, right in (link.sides for link in statement.links()) if names else ():
            plain = left.is_Number and right.is_Number
            if not (plain or left.free_symbols or right.free_symbols):
                raise two_readings(text, names, f"first declare it with let({', '.join(names)!r})")

    def _member(self, element: str, collection: str) -> Statement:
        if re.fullmatch(r"\w+", collection):
            return Member(self.term(element), checked_name(collection))
        span = self._range(collection or "?")
        if span.integer:
            raise InputError("a range of integers belongs after 'for all', or in let or for_any")
        return within_range(self.term(element), span)
