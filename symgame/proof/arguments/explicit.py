"""Handing integrals, series and limits of known functions to `prove`, whose kernel decides them."""

from collections.abc import Sequence

import sympy as sp

from symgame.notation.calculus_terms import TypedIntegral, TypedLimit, TypedSum
from symgame.notation.decimals import formed
from symgame.proof.arguments.concrete import Export, asked, usable_facts
from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.convergence import Approach
from symgame.proof.arguments.logic import Formula, Names, Sign
from symgame.proof.arguments.primitives import families, integrand_at, separate
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Term, apply, total


class _NotExplicit(Exception):
    """The term has a part that `prove` cannot be told about."""


def explicitly(
    term: Term, relation: str | None, facts: Sequence[Formula], names: Names
) -> Finding | None:
    """Whether ``term relation 0``; with no relation, whether the term has a value.

    None if there is nothing to hand over.
    """
    export = _Explicit(names)
    try:
        value = export.whole(term)
    except _NotExplicit:
        return None
    if not export.made:
        return None
    claim = export.relation(value, relation or "=", sp.S.Zero if relation else value)
    given, left_out = usable_facts(Sign(term, "="), facts)
    # A fact's integrals stay unknown numbers: `prove` would take it to say that they exist.
    return asked(claim, given, left_out, export, facts, names, calculus=True)


class _Explicit(Export):
    """``made`` holds the integrals and limits, each under a variable that stands in for it."""

    def __init__(self, names: Names) -> None:
        super().__init__(total=False)
        self.names = names
        self.made: dict[Atom, sp.Expr] = {}
        self.bound: set[Atom] = set()

    def whole(self, term: Term) -> sp.Expr:
        for limit in [atom for atom in term.factors if atom.head.kind == "limit"]:
            term = term.with_factors({limit: self._limit(limit, term)})
        for first, *others in families(term):
            if others[1:] or not others or first.head.measure:
                raise _NotExplicit
            x = self._variable()
            span = (self.term(x.term), self.whole(first.args[-1]), self.whole(others[0].args[-1]))
            part = self._named(TypedIntegral(self.whole(integrand_at(first, x.term)), span))
            term = term.with_factors({others[0]: first.term + part})
        if any(atom.head.template is not None for atom in term.factors):
            raise _NotExplicit
        parts = (sp.Mul(sp.Rational(c), *map(self._factor, m)) for m, c in term.parts.items())
        return sp.Add(*parts)

    def _factor(self, atom: Atom) -> sp.Expr:
        if atom in self.made:
            return self.made[atom]
        moves = not atom.variables.isdisjoint(self.bound) or any(
            a.head.template for a in atom.term.atoms
        )
        if not atom.args or not moves:
            return self.atom(atom)
        if atom.head.kind != "builtin" or atom.head.name == "fraction":
            raise _NotExplicit
        args, name = list(map(self.whole, atom.args)), atom.head.name
        if name == "positive":
            return sp.Piecewise((1, sp.Gt(args[0], 0, evaluate=False)), (0, True))
        if name == "inverse":
            return 1 / args[0]
        return formed({"power": sp.Pow, "abs": sp.Abs}.get(name) or getattr(sp, name), *args)

    def _limit(self, limit: Atom, term: Term) -> Term:
        """A limit; or what an improper integral or a series adds to the start that the term has."""
        way = Approach.of(limit)
        x = self._variable(way.integer)
        body, far = integrand_at(limit, x.term), way.side * sp.oo
        if not limit.head.name.startswith("value"):
            raise _NotExplicit
        if all(atom.head.template is None for atom in body.factors):
            point = far if way.point is None else self.whole(way.point)
            side = sp.Symbol("+" if (way.side > 0) == (way.point is not None) else "-")
            return self._named(TypedLimit(self.whole(body), self.term(x.term), point, side))
        pieces = [(inner.atom, outer) for inner, outer in separate(body, x).items()]
        ups = [(f, c) for f, c in pieces if f and f.head.template and f.args[-1].atom == x]
        kind = "sum" if way.integer else "integral"
        plain = all(f.head.kind == kind and not f.head.measure for f, _ in ups)
        fixed = all(x not in arg.variables for f, _ in ups for arg in f.args[:-1])
        if (
            len(ups) < len(pieces)
            or not plain
            or not fixed
            or way.point
            or (way.integer and way.side < 0)
        ):
            raise _NotExplicit
        own = ups[0][0]
        starts = (a for a in term.factors if (a.head, a.args[:-1]) == (own.head, own.args[:-1]))
        start = next((a.args[-1] for a in starts), ZERO)
        summand = self.whole(total(c * integrand_at(f, x.term) for f, c in ups))
        span = (self.term(x.term), self.whole(start + ONE if way.integer else start), far)
        before = total(c * apply(f.head, *f.args[:-1], start) for f, c in ups)
        return before + self._named((TypedSum if way.integer else TypedIntegral)(summand, span))

    def _variable(self, integer: bool = False) -> Atom:
        self.bound.add(x := self.names.fresh("x", integer))
        return x

    def _named(self, value: sp.Expr) -> Term:
        self.made[stand_in := self.names.fresh("value")] = value
        return stand_in.term
