"""What the names in a statement stand for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import sympy as sp

from symgame.errors import InputError
from symgame.notation.syntax import Syntax
from symgame.proof.arguments.domain_ends import Domains
from symgame.proof.arguments.logic import Formula, substitute
from symgame.proof.arguments.terms import Atom, Head, Substitution, Term
from symgame.proof.constant_names import two_readings


@dataclass(frozen=True)
class Need:
    """A condition for ``source`` to have a value; ``{}`` in ``words`` stands for the source.

    One that is not ``necessary`` is only enough: x*abs(x) has a derivative at 0, though the
    chain rule does not show it. A ``tacit`` one is shown by a step, but is no part of a fact.
    ``terms`` are those whose value is at stake, even if they cancel.
    """

    formula: Formula
    words: str
    source: sp.Expr
    necessary: bool = True
    tacit: bool = False
    terms: tuple[Term, ...] = ()
    advice: str = ""
    # For an integral: the condition without its ends, which is enough if it also converges.
    inside: Formula | None = None

    @classmethod
    def saying(cls, formula: Formula, words: str) -> "Need":
        return cls(formula, "{}", sp.Symbol(words))

    def at(self, values: Substitution) -> "Need":
        terms = tuple(term.substitute(values) for term in self.terms)
        inside = self.inside and substitute(self.inside, values)
        return replace(self, formula=substitute(self.formula, values), terms=terms, inside=inside)


@dataclass(frozen=True)
class Arbitrary:
    """A function of which only the declared properties are known."""

    head: Head
    arity: int


@dataclass(frozen=True)
class Defined:
    """An abbreviation. ``mentions`` holds what its other variables stood for when it was made."""

    parameters: tuple[Atom, ...]
    body: Term
    needs: tuple[Need, ...] = ()
    indices: int = 0
    mentions: Mapping[str, Term] = field(default_factory=dict)

    @property
    def arity(self) -> int:
        return len(self.parameters)


class Offer(ABC):
    """Definitions that are read only if they are used."""

    names: tuple[str, ...]
    read: Mapping[str, Defined]

    @abstractmethod
    def parameters(self, name: str) -> tuple[sp.Symbol, ...]: ...

    @abstractmethod
    def arguments(self, name: str, given: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
        """With those that a call may leave out."""

    @abstractmethod
    def meaning(self, name: str) -> Defined: ...


@dataclass(frozen=True)
class Vocabulary:
    """Any name that is not here is a real variable, the same one throughout the proof.

    ``borrowed`` marks the names of an earlier result, as they are read where it is reused, and
    ``replaced`` that a formula stands there for one of its arbitrary functions. If a function
    has other ends there than here, ``fitting`` is not None: it holds those of the result's
    domains that lie within the domains here. ``partials`` gives, for a name such as ``f_xt``, the
    function and the arguments that it is differentiated in.
    """

    variables: Mapping[str, Term] = field(default_factory=dict)
    constants: Mapping[str, Defined] = field(default_factory=dict)
    functions: Mapping[str, Arbitrary | Defined] = field(default_factory=dict)
    finite_sets: tuple[str, ...] = ()
    partials: Mapping[str, tuple[str, tuple[int, ...]]] = field(default_factory=dict)
    # The functions that were obtained in the proof; or, if borrowed, the numbers.
    witnesses: tuple[str, ...] = ()
    domains: Domains = field(default_factory=dict)
    fitting: Domains | None = None
    borrowed: bool = False
    replaced: bool = False
    offer: Offer | None = None

    def syntax(self, undeclared: Iterable[str] = ()) -> Syntax:
        """The reader of text in which these names are known."""
        offered = self.offer.names if self.offer else ()
        functions = [*self.functions, *self.partials, *offered]
        # With no arguments, the name of a partial derivative is a variable like any other.
        variables = [*self.variables, *self.constants, *offered, *self.partials]
        return Syntax(variables, functions, undeclared, _ambiguous)

    def is_free(self, name: str) -> bool:
        """Whether no block, binder or witness owns the variable of this name."""
        x = self.variables[name].atom
        return x is not None and x.head.name == name

    def is_offered(self, name: str) -> bool:
        """Whether the name, with no arguments, is the subject's formula at its own parameters."""
        own = name in self.variables or name in self.constants or name in self.witnesses
        own = own or (name in self.functions and not self.borrowed)
        return self.offer is not None and name in self.offer.names and not own

    def bind(self, name: str, value: Term) -> "Vocabulary":
        constants = {key: meaning for key, meaning in self.constants.items() if key != name}
        return replace(self, variables={**self.variables, name: value}, constants=constants)

    def define(self, key: str, meaning: Arbitrary | Defined) -> "Vocabulary":
        if isinstance(meaning, Defined) and not meaning.parameters:
            return replace(self, constants={**self.constants, key: meaning})
        partials = {name: of for name, of in self.partials.items() if name != key}
        return replace(self, functions={**self.functions, key: meaning}, partials=partials)

    def with_partials(self, key: str, parameters: Sequence[str]) -> "Vocabulary":
        """Beside f(x, t), the names f_x, f_xt and so on, unless they are taken."""
        if len(parameters) < 2 or key.endswith("[]"):
            return self
        orders = (way for k in (1, 2, 3) for way in product(range(len(parameters)), repeat=k))
        found = {f"{key}_{''.join(parameters[i] for i in way)}": (key, way) for way in orders}
        taken = {
            *self.functions,
            *self.variables,
            *self.constants,
            *(self.offer.names if self.offer else ()),
        }
        new = {name: of for name, of in found.items() if name not in taken}
        return replace(self, partials={**new, **self.partials})


def _ambiguous(hypothesis: str, names: list[str]) -> InputError:
    return two_readings(hypothesis, names, f"first declare it with let({', '.join(names)!r})")


def indices_of(meaning: Arbitrary | Defined) -> int:
    return meaning.indices if isinstance(meaning, Defined) else meaning.head.indices
