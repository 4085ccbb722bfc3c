"""Which terms seem equal, by the facts or by a trial. It guides guesses, and proves nothing."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from zlib import crc32

from symgame.proof.arguments.logic import Formula, Quantified, conjuncts, signs
from symgame.proof.arguments.regularity import SMOOTH
from symgame.proof.arguments.terms import ZERO, Atom, Head, Term, apply

_FLOATS: dict[str, Callable[..., float]] = {
    "inverse": lambda u: 1 / u,
    "power": lambda u, k: abs(u) ** k,
    "log": lambda u: math.log(abs(u)),
    "abs": abs,
    "pi": lambda: math.pi,
    **{name: getattr(math, name) for name in SMOOTH},
}


class Equations:
    """What the facts say that a function equals, as F'(x) = f(x)."""

    def __init__(self, facts: Iterable[Formula]) -> None:
        # For each function, a call of it at variables and what that equals.
        self.slopes: dict[Head, tuple[Atom, Term]] = {}
        self.integrals: dict[Head, tuple[Atom, Term]] = {}
        # The functions that any of the facts compare.
        self.functions: set[str] = set()
        for part in (part for fact in facts for part in conjuncts(fact)):
            if isinstance(part, Quantified) and part.every:
                compared = (f for s in signs(part.body) for f in s.term.factors)
                self.functions |= {f.head.name for f in compared if f.head.kind == "function"}
                for equation in (s.term for s in signs(part.body) if s.relation == "="):
                    self._note(equation, set(part.bound))

    def renamed(self, term: Term, x: Atom) -> Term:
        """With each derivative as the facts give it."""
        return _rewritten(term, x, self.slopes)

    def unfolded(self, term: Term, x: Atom) -> Term:
        """With each derivative, and each function that is known as an integral, as given."""
        return _rewritten(term, x, {**self.slopes, **self.integrals})

    def with_slopes(self, x: Atom) -> list[Term]:
        """The functions of x whose derivatives are given."""
        return [
            apply(replace(head, name=head.name[:-1]), *f.args[:-1], x.term)
            for head, (f, _) in self.slopes.items()
            if head.name.endswith("'")
        ]

    def _note(self, equation: Term, bound: set[Atom]) -> None:
        for f in (f for f in equation.factors if f.head.kind == "function"):
            factor = equation.cofactor(f).constant
            given = {arg.atom for arg in f.args} & bound
            if factor and given and equation.variables & bound <= given:
                value = f.term - equation.scaled(1 / Fraction(factor))
                if "'" in f.head.name:
                    self.slopes.setdefault(f.head, (f, value))
                elif any(atom.head.kind == "integral" for atom in value.factors):
                    self.integrals.setdefault(f.head, (f, value))


def look_alike(one: Term, other: Term) -> bool:
    """Whether they agree at one arbitrary point, with arbitrary functions."""
    try:
        return one != ZERO and math.isclose(_trial(one), _trial(other), rel_tol=1e-7)
    except (ArithmeticError, ValueError):
        return False


def _trial(term: Term) -> float:
    values = {}
    for atom in term.factors:
        args = [_trial(arg) for arg in atom.args]
        if atom.head.kind == "builtin" and atom.head.name in _FLOATS:
            values[atom] = _FLOATS[atom.head.name](*args)
        else:
            seed = crc32(atom.head.symbol.encode()) % 1000 + sum(
                u * (k + 2) for k, u in enumerate(args)
            )
            values[atom] = 0.6 + 0.3 * math.sin(seed)
    return sum(float(c) * math.prod(map(values.__getitem__, m)) for m, c in term.parts.items())


def _rewritten(term: Term, x: Atom, rules: dict[Head, tuple[Atom, Term]]) -> Term:
    values = {}
    for f in (f for f in term.atoms if x in f.variables and f.head in rules):
        pattern, value = rules[f.head]
        places = zip(pattern.args, f.args, strict=True)
        values[f] = value.substitute(
            {u.atom: arg for u, arg in places if u.atom in pattern.variables}
        )
    return term.replace(values)
