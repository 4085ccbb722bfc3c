"""Terms in normal form: polynomials with rational coefficients over opaque atoms.

Every term has a value here, with 1/0 taken as 0 and the like. Where the mathematics has none is
tracked separately, by `reading`. No term binds a variable, so substitution cannot capture one.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from symgame.errors import InputError

Kind: TypeAlias = Literal["variable", "function", "predicate", "builtin", "integral", "sum"]
Monomial: TypeAlias = tuple["Atom", ...]
Substitution: TypeAlias = Mapping["Atom", "Term"]

_MOST_PRODUCTS = 40_000
_LONGEST_ATOM = 200_000
_HIGHEST_POWER = 200
_TOO_LARGE = "the statement is too large once multiplied out; name its parts with variables"


@dataclass(frozen=True)
class Head:
    """What an atom applies. A variable that is local to a binder is named ``x#7``."""

    kind: Kind
    name: str
    integer: bool = False
    indices: int = 0
    # An antiderivative or a partial sum holds its integrand, and the G of dG: see `primitives`.
    template: "Term | None" = None
    measure: "Head | None" = None

    @cached_property
    def symbol(self) -> str:
        """Its name in SMT-LIB, which is also its identity."""
        if self.template is not None:
            against = self.measure.symbol if self.measure else ""
            name = hashlib.sha256((self.template.text + against).encode()).hexdigest()[:24]
        else:
            name = "".join(c if c.isascii() and c.isalnum() else f"_{ord(c):x}_" for c in self.name)
        return f"{self.kind[0]}{'n' if self.integer else ''}.{name}"

    @property
    def label(self) -> str:
        return self.name.partition("#")[0]


class Atom:
    """A variable, or a head applied to terms."""

    __slots__ = ("args", "head", "text", "variables")

    def __init__(self, head: Head, args: tuple["Term", ...] = ()) -> None:
        self.head = head
        self.args = args
        self.text: str = head.symbol
        if args:
            self.text = f"({head.symbol} {' '.join(arg.text for arg in args)})"
        if len(self.text) > _LONGEST_ATOM:
            raise InputError(_TOO_LARGE)
        self.variables: frozenset[Atom] = frozenset().union(*(arg.variables for arg in args))
        if head.kind == "variable":
            self.variables = frozenset([self])

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.text == other.text

    def __lt__(self, other: "Atom") -> bool:
        return self.text < other.text

    @property
    def term(self) -> "Term":
        return Term({(self,): Fraction(1)})

    def substitute(self, values: Substitution) -> "Term":
        if self in values:
            return values[self]
        if self.variables.isdisjoint(values):
            return self.term
        return apply(self.head, *(arg.substitute(values) for arg in self.args))


class Term:
    """A sum of monomials, each with its coefficient."""

    def __init__(self, parts: Mapping[Monomial, Fraction]) -> None:
        self.parts = {monomial: c for monomial, c in parts.items() if c}

    @cached_property
    def text(self) -> str:
        """The term in SMT-LIB, which is also its identity."""
        pieces = sorted(_monomial_text(monomial, c) for monomial, c in self.parts.items())
        return f"(+ {' '.join(pieces)})" if len(pieces) > 1 else pieces[0] if pieces else "0.0"

    @cached_property
    def factors(self) -> tuple[Atom, ...]:
        """The atoms that are not inside another."""
        return tuple(dict.fromkeys(atom for monomial in self.parts for atom in monomial))

    @cached_property
    def variables(self) -> frozenset[Atom]:
        return frozenset().union(*(atom.variables for atom in self.factors))

    @property
    def constant(self) -> Fraction | None:
        return None if self.factors else self.parts.get((), Fraction(0))

    @property
    def atom(self) -> Atom | None:
        """The atom that is the whole term, if there is one."""
        return self.factors[0] if self.parts == {self.factors[:1]: 1} and self.factors else None

    @property
    def is_integer(self) -> bool:
        whole = all(c.denominator == 1 for c in self.parts.values())
        return whole and all(atom.head.integer for atom in self.factors)

    def atoms(self) -> Iterator[Atom]:
        for atom in self.factors:
            yield atom
            for arg in atom.args:
                yield from arg.atoms()

    def slope(self, x: Atom) -> Fraction | None:
        """The number k, if the term is k*x plus something free of x."""
        linear = all(m == (x,) or all(x not in a.variables for a in m) for m in self.parts)
        return self.parts.get((x,)) if linear else None

    def substitute(self, values: Substitution) -> "Term":
        if self.variables.isdisjoint(values):
            return self
        if (whole := self.atom) is not None:
            return whole.substitute(values)
        new = {atom: atom.substitute(values) for atom in self.factors}
        return total(product(new[atom] for atom in m).scaled(c) for m, c in self.parts.items())

    def scaled(self, factor: Fraction | int) -> "Term":
        return self if factor == 1 else Term({m: c * factor for m, c in self.parts.items()})

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.text == other.text

    def __add__(self, other: "Term") -> "Term":
        return total([self, other])

    def __neg__(self) -> "Term":
        return self.scaled(-1)

    def __sub__(self, other: "Term") -> "Term":
        return self + -other

    def __mul__(self, other: "Term") -> "Term":
        if len(self.parts) * len(other.parts) > _MOST_PRODUCTS:
            raise InputError(_TOO_LARGE)
        parts: dict[Monomial, Fraction] = {}
        for left, a in self.parts.items():
            for right, b in other.parts.items():
                monomial = tuple(sorted(left + right))
                if len(monomial) > _HIGHEST_POWER:
                    raise InputError(_TOO_LARGE)
                parts[monomial] = parts[monomial] + a * b if monomial in parts else a * b
        return Term(parts)


def number(value: Fraction | int) -> Term:
    return Term({(): Fraction(value)})


ZERO, ONE = number(0), number(1)


def variable(name: str, integer: bool = False) -> Atom:
    return Atom(Head("variable", name, integer))


def total(terms: Iterable[Term]) -> Term:
    parts: dict[Monomial, Fraction] = {}
    for term in terms:
        for monomial, c in term.parts.items():
            parts[monomial] = parts[monomial] + c if monomial in parts else c
    return Term(parts)


def product(terms: Iterable[Term]) -> Term:
    result = ONE
    for term in terms:
        result = term if result is ONE else result * term
    return result


def builtin(name: str, *args: Term) -> Term:
    """Apply ``inverse``, ``power``, ``abs``, ``positive`` (an indicator), ``exp`` and so on."""
    return apply(Head("builtin", name), *args)


def apply(head: Head, *args: Term) -> Term:
    if head.kind == "builtin" and args:
        first, last = args[0], args[-1].constant
        if head.name == "inverse" and len(first.parts) == 1:
            ((monomial, c),) = first.parts.items()
            inverses = (
                a.args[0] if a.head == head else Atom(head, (a.term,)).term for a in monomial
            )
            return product(inverses).scaled(1 / c)
        if last is not None and head.name in ("abs", "positive"):
            return number(abs(last) if head.name == "abs" else int(last > 0))
        if head.name == "power" and last is not None and last.denominator == 1:
            small = len(first.text) * abs(last) < _LONGEST_ATOM
            if small and abs(last) <= _HIGHEST_POWER:
                return product([first if last > 0 else builtin("inverse", first)] * int(abs(last)))
    return Atom(head, args).term


def _monomial_text(monomial: Monomial, c: Fraction) -> str:
    size = f"{abs(c.numerator)}.0"
    size = size if c.denominator == 1 else f"(/ {size} {c.denominator}.0)"
    switches = [a for a in monomial if a.head.kind == "builtin" and a.head.name == "positive"]
    factors = [atom.text for atom in monomial if atom not in switches]
    if c != 1 or not factors:
        factors.insert(0, size if c > 0 else f"(- {size})")
    text = factors[0] if len(factors) == 1 else f"(* {' '.join(factors)})"
    # As a choice, an indicator keeps the arithmetic linear.
    for switch in switches:
        text = f"(ite (> {switch.args[0].text} 0.0) {text} 0.0)"
    return text
