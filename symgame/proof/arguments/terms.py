"""Terms in normal form: polynomials with rational coefficients over opaque atoms.

Every term has a value here, with 1/0 taken as 0 and the like. Where the mathematics has none is
tracked separately, by `reading`. No term binds a variable, so substitution cannot capture one.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, TypeAlias

from symgame.errors import InputError
from symgame.runtime.effort import remembered_property

Kind: TypeAlias = Literal[
    "variable", "function", "predicate", "builtin", "integral", "sum", "limit"
]
# Whole numbers stay `int`, which is many times faster.
Number: TypeAlias = Fraction | int
Monomial: TypeAlias = tuple["Atom", ...]
Substitution: TypeAlias = Mapping["Atom", "Term"]

_MOST_PRODUCTS = 5_000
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
    # An antiderivative, a partial sum or a limit holds its body, and the G of dG: see `primitives`.
    template: "Term | None" = None
    measure: "Head | None" = None

    @remembered_property
    def symbol(self) -> str:
        """Its name in SMT-LIB, which is also its identity."""
        if self.template is not None:
            against = self.measure.symbol if self.measure else self.name
            name = hashlib.sha256((self.template.text + against).encode()).hexdigest()[:24]
        else:
            name = "".join(c if c.isascii() and c.isalnum() else f"_{ord(c):x}_" for c in self.name)
        return f"{self.kind[0]}{'n' if self.integer else ''}.{name}"

    def __hash__(self) -> int:
        return hash(self.symbol)

    @property
    def label(self) -> str:
        return self.name.partition("#")[0]


class Atom(str):
    """A variable, or a head applied to terms.

    It is its own text in SMT-LIB, so that Python hashes, compares and sorts it at full speed.
    """

    head: Head
    args: tuple["Term", ...]
    variables: frozenset["Atom"]

    def __new__(cls, head: Head, args: tuple["Term", ...] = ()) -> "Atom":
        text = f"({head.symbol} {' '.join(arg.text for arg in args)})" if args else head.symbol
        if len(text) > _LONGEST_ATOM:
            raise InputError(_TOO_LARGE)
        atom = super().__new__(cls, text)
        atom.head, atom.args = head, args
        inside = frozenset().union(*(arg.variables for arg in args))
        atom.variables = frozenset([atom]) if head.kind == "variable" else inside
        return atom

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.head, self.args

    @remembered_property
    def term(self) -> "Term":
        return Term({(self,): 1})

    def substitute(self, values: Substitution) -> "Term":
        if self in values:
            return values[self]
        if self.variables.isdisjoint(values):
            return self.term
        return apply(self.head, *(arg.substitute(values) for arg in self.args))


class Term:
    """A sum of monomials, each with its coefficient."""

    def __init__(self, parts: Mapping[Monomial, Number]) -> None:
        self.parts = {monomial: c for monomial, c in parts.items() if c}

    @remembered_property
    def text(self) -> str:
        """The term in SMT-LIB, which is also its identity."""
        pieces = sorted(_monomial_text(monomial, c) for monomial, c in self.parts.items())
        return f"(+ {' '.join(pieces)})" if len(pieces) > 1 else pieces[0] if pieces else "0.0"

    @remembered_property
    def factors(self) -> tuple[Atom, ...]:
        """The atoms that are not inside another."""
        return tuple(sorted({atom for monomial in self.parts for atom in monomial}))

    @remembered_property
    def variables(self) -> frozenset[Atom]:
        return frozenset().union(*(atom.variables for atom in self.factors))

    @remembered_property
    def constant(self) -> Number | None:
        return None if self.factors else self.parts.get((), 0)

    @remembered_property
    def atom(self) -> Atom | None:
        """The atom that is the whole term, if there is one."""
        return self.factors[0] if self.parts == {self.factors[:1]: 1} and self.factors else None

    @remembered_property
    def is_integer(self) -> bool:
        whole = all(c.denominator == 1 for c in self.parts.values())
        return whole and all(atom.head.integer for atom in self.factors)

    @remembered_property
    def atoms(self) -> dict[Atom, None]:
        """Every atom, at any depth."""
        found: dict[Atom, None] = {}
        for atom in self.factors:
            found[atom] = None
            for arg in atom.args:
                found.update(arg.atoms)
        return found

    def slope(self, x: Atom) -> Number | None:
        """The number k, if the term is k*x plus something free of x."""
        linear = all(m == (x,) or all(x not in a.variables for a in m) for m in self.parts)
        return self.parts.get((x,)) if linear else None

    def substitute(self, values: Substitution) -> "Term":
        if self.variables.isdisjoint(values):
            return self
        if (whole := self.atom) is not None:
            return whole.substitute(values)
        return _combined(self, tuple(atom.substitute(values) for atom in self.factors))

    def replace(self, values: Substitution) -> "Term":
        """Put terms in place of any atoms, at any depth."""
        if self.atoms.keys().isdisjoint(values):
            return self
        new = (
            values[a] if a in values else apply(a.head, *(arg.replace(values) for arg in a.args))
            for a in self.factors
        )
        return _combined(self, tuple(new))

    def with_factors(self, values: Substitution) -> "Term":
        """Put terms in place of factors, and nowhere inside one."""
        return _combined(self, tuple(values.get(atom, atom.term) for atom in self.factors))

    def cofactor(self, atom: Atom) -> "Term":
        """The derivative in one of its factors."""
        return total(
            Term({monomial[:i] + monomial[i + 1 :]: c})
            for monomial, c in self.parts.items()
            for i, other in enumerate(monomial)
            if other == atom
        )

    def scaled(self, factor: Number) -> "Term":
        return self if factor == 1 else Term({m: c * factor for m, c in self.parts.items()})

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.text == other.text

    def __add__(self, other: "Term") -> "Term":
        return total([self, other])

    @remembered_property
    def _negative(self) -> "Term":
        return self.scaled(-1)

    def __neg__(self) -> "Term":
        return self._negative

    def __sub__(self, other: "Term") -> "Term":
        return self + -other

    def __mul__(self, other: "Term") -> "Term":
        if len(self.parts) * len(other.parts) > _MOST_PRODUCTS:
            raise InputError(_TOO_LARGE)
        parts: dict[Monomial, Number] = {}
        for left, a in self.parts.items():
            for right, b in other.parts.items():
                monomial = tuple(sorted(left + right))
                if len(monomial) > _HIGHEST_POWER:
                    raise InputError(_TOO_LARGE)
                parts[monomial] = parts[monomial] + a * b if monomial in parts else a * b
        return Term(parts)


@lru_cache(maxsize=20_000)
def _combined(term: Term, factors: tuple[Term, ...]) -> Term:
    """The term with these in place of its factors, taken in sorted order."""
    new = dict(zip(term.factors, factors, strict=True))
    return total(product(new[atom] for atom in m).scaled(c) for m, c in term.parts.items())


def number(value: Number) -> Term:
    return Term({(): value.numerator if value.denominator == 1 else value})


ZERO, ONE = number(0), number(1)


def variable(name: str, integer: bool = False) -> Atom:
    return Atom(Head("variable", name, integer))


def total(terms: Iterable[Term]) -> Term:
    parts: dict[Monomial, Number] = {}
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


@lru_cache(maxsize=20_000)
def apply(head: Head, *args: Term) -> Term:
    if head.kind == "builtin" and args:
        first, last = args[0], args[-1].constant
        if head.name == "inverse" and len(first.parts) == 1:
            ((monomial, c),) = first.parts.items()
            inverses = (
                a.args[0] if a.head == head else Atom(head, (a.term,)).term for a in monomial
            )
            return product(inverses).scaled(1 if c == 1 else 1 / Fraction(c))
        if last is not None and head.name in ("abs", "positive"):
            return number(max(last, -last) if head.name == "abs" else int(last > 0))
        if head.name == "fraction" and (last is not None or first.is_integer):
            return number((last or 0) % 1)
        if head.name == "power" and last is not None and last.denominator == 1:
            times = abs(int(last))
            if len(first.text) * times < _LONGEST_ATOM and times <= _HIGHEST_POWER:
                return product([first if last > 0 else builtin("inverse", first)] * times)
    return Atom(head, args).term


@lru_cache(maxsize=20_000)
def _monomial_text(monomial: Monomial, c: Number) -> str:
    size = f"{abs(c.numerator)}.0"
    size = size if c.denominator == 1 else f"(/ {size} {c.denominator}.0)"
    switches = [atom for atom in monomial if atom.head.symbol == "b.positive"]
    factors: list[str] = [atom for atom in monomial if atom not in switches]
    text = size if c > 0 else f"(- {size})"
    if factors:
        # `times` is a product to one solver and an unknown function to another: see `solving`.
        atoms = "".join(f"(times {factor} " for factor in factors[:-1]) + factors[-1]
        atoms += ")" * (len(factors) - 1)
        text = atoms if c == 1 else f"(* {text} {atoms})"
    # As a choice, an indicator keeps the arithmetic linear.
    for switch in switches:
        text = f"(ite (> {switch.args[0].text} 0.0) {text} 0.0)"
    return text
