"""Statements as they were typed. Their terms are SymPy trees that nothing has simplified."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, TypeAlias

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import quoted

OPERATORS = ("diff", "integral", "sum", "indicator")
LEVELS = ("differentiable", "continuous", "integrable", "measurable")
OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}


class Call(sp.Expr):
    """A call that only a proof knows: ``n'(v)``, ``P[l]``, ``integral(...)``.

    The key of ``P[l]`` is ``P[]``, and the key of ``c[l]'(v)`` is ``c[]'``.
    """

    is_commutative = True
    is_number = False

    @property
    def key(self) -> str:
        return str(self.args[0].name)

    @property
    def spelling(self) -> tuple[str, tuple[Any, ...], str, tuple[Any, ...]]:
        """The name, the index if there is one, the primes and the other arguments."""
        stem = self.key.rstrip("'")
        name, indexed = stem.removesuffix("[]"), int(stem.endswith("[]"))
        return name, self.operands[:indexed], self.key[len(stem) :], self.operands[indexed:]

    @property
    def operands(self) -> tuple[Any, ...]:
        return tuple(self.args[1:])


def call(key: str, *operands: Any) -> Call:
    return Call(sp.Symbol(key), *operands)


@dataclass(frozen=True)
class Range:
    """An interval, or the integers from ``low`` to ``high``. An end of None is infinite."""

    low: sp.Expr | None = None
    high: sp.Expr | None = None
    low_open: bool = False
    high_open: bool = False
    integer: bool = False


@dataclass(frozen=True)
class Binder:
    name: str
    range: Range = Range()


@dataclass(frozen=True)
class Chain:
    """``a = b <= c``; one comparison is a chain with one link."""

    sides: tuple[sp.Expr, ...]
    relations: tuple[str, ...]

    def links(self) -> Iterator["Chain"]:
        for i, relation in enumerate(self.relations):
            yield Chain(self.sides[i : i + 2], (relation,))


@dataclass(frozen=True)
class Joined:
    """Statements joined by ``and`` (if ``every``) or ``or``. With none: true, or false."""

    every: bool
    parts: tuple["Statement", ...]


@dataclass(frozen=True)
class Negated:
    inner: "Statement"


@dataclass(frozen=True)
class Conditional:
    guard: "Statement"
    then: "Statement"


@dataclass(frozen=True)
class Bound:
    """``for all`` (if ``every``) or ``exists``."""

    every: bool
    binders: tuple[Binder, ...]
    body: "Statement"


@dataclass(frozen=True)
class Property:
    """``continuous(f(x))``: f has the property at x."""

    level: str
    at: Call


@dataclass(frozen=True)
class Member:
    """``x in K``, for a finite set K."""

    element: sp.Expr
    collection: str


Statement: TypeAlias = Chain | Joined | Negated | Conditional | Bound | Property | Member


def as_statement(source: Any) -> Statement:
    """A SymPy condition as a statement with the same terms."""
    if isinstance(source, Statement):
        return source
    if isinstance(source, sp.Rel):
        return Chain(source.args, (source.rel_op.replace("==", "="),))
    if isinstance(source, sp.And | sp.Or):
        return Joined(isinstance(source, sp.And), tuple(map(as_statement, source.args)))
    if isinstance(source, sp.Not):
        return Negated(as_statement(source.args[0]))
    if isinstance(source, sp.Implies):
        return Conditional(*map(as_statement, source.args))
    if source is sp.true or source is sp.false:
        return Joined(bool(source), ())
    raise InputError(f"expected a comparison, such as a <= b, not {quoted(source)}")


def as_condition(statement: Statement, make: Callable[..., Any]) -> Any:
    """A statement about numbers as a SymPy condition, built by ``make(operation, *arguments)``."""
    match statement:
        case Chain(sides, (relation,)):
            return make(_RELATIONS[relation], *sides)
        case Chain():
            return as_condition(Joined(True, tuple(statement.links())), make)
        case Joined(every, ()):
            return sp.true if every else sp.false
        case Joined(every, parts):
            return make(sp.And if every else sp.Or, *(as_condition(p, make) for p in parts))
        case Negated(inner):
            return make(sp.Not, as_condition(inner, make))
        case Conditional(guard, then):
            return make(sp.Implies, as_condition(guard, make), as_condition(then, make))
    raise InputError("a condition inside a term can only compare numbers")


def within_range(x: sp.Expr, span: Range) -> Statement:
    low = () if span.low is None else ((span.low, "<" if span.low_open else "<="),)
    high = () if span.high is None else ((span.high, "<" if span.high_open else "<="),)
    if not low and not high:
        return Joined(True, ())
    sides = (*(end for end, _ in low), x, *(end for end, _ in high))
    return Chain(sides, tuple(relation for _, relation in (*low, *high)))


def denial(statement: Statement) -> Statement:
    """The opposite statement. Like the original, it says that its terms have values."""
    match statement:
        case Chain():
            links = [Chain(k.sides, (OPPOSITE[k.relations[0]],)) for k in statement.links()]
            return Joined(False, tuple(links)) if links[1:] else links[0]
        case Joined(every, parts):
            return Joined(not every, tuple(map(denial, parts)))
        case Conditional(guard, then):
            return Joined(True, (guard, denial(then)))
        case Bound(every, binders, body):
            return Bound(not every, binders, denial(body))
        case Negated(inner):
            return inner
        case Property(level):
            raise InputError(f"a proof can say where a function is {level}, but not deny it")
    return Negated(statement)


def walk(item: Any) -> Iterator[Any]:
    """Every part of a statement, down to the symbols of its terms."""
    if isinstance(item, sp.Basic):
        yield from sp.preorder_traversal(item)
    elif isinstance(item, tuple):
        for part in item:
            yield from walk(part)
    elif is_dataclass(item):
        yield item
        yield from walk(tuple(getattr(item, entry.name) for entry in fields(item)))
