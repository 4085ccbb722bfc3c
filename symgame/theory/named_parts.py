"""A game's formulas in named parts: its distribution, its weights and its recurring integrals.

The named form is the general formula with only the short parts put in. Each name stands for the
closed form that the formula itself was made from, so the two are equal by construction.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Protocol

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.formula import Formula, Steps, shown
from symgame.closed_forms.tidy import common_factors_out
from symgame.errors import SymgameError
from symgame.model.game import Game
from symgame.notation.inverse import Inverse
from symgame.notation.names import unused
from symgame.notation.ordering import INTEGRALS
from symgame.notation.sizes import size, stays_small
from symgame.notation.substitution import put
from symgame.notation.text import primed
from symgame.notation.typesetting.shown import Naming, Part, Shown
from symgame.runtime.effort import remembered
from symgame.theory.letters import G, Letters, equal, m, n

# The `size` from which a part is worth a name, and up to which a formula by itself needs none.
_LONG_CONSTANT = 9
_LONG_PART = 14
_SHORT_FORMULA = 26
_DENSITY = sp.Function("G'")
Point = Mapping[sp.Symbol, sp.Expr]


class Source(Protocol):
    """The theory of one game."""

    game: Game
    letters: Letters

    def general(self, name: str) -> Formula: ...

    def closed(self, expr: sp.Basic) -> sp.Expr: ...


def in_named_parts(formula: Formula, theory: Source, general: sp.Basic) -> Formula:
    """The formula, which is ``general`` in closed form, ready to be printed in named parts."""
    find = partial(_named, theory, formula.lhs, formula.expr, general)
    game = theory.game
    symbols = tuple(map(str, (game.v, *game.values, *game.unvalued)))
    return _with(replace(formula, notation=game.notation, symbols=symbols), find)


def as_sum_of(formula: Formula, terms: Sequence[tuple[Formula, Point]]) -> Formula:
    """The formula, which is the sum of others, each at a point, in the names that they use."""
    return _with(formula, partial(_summed, formula.lhs, terms))


def _with(formula: Formula, find: Callable[[], Shown]) -> Formula:
    naming = Naming(formula.equation, partial(_in_order, find, formula.ascending))
    steps = (
        replace(step, naming=naming, notation=formula.notation, symbols=formula.symbols)
        for step in formula.steps
    )
    return replace(formula, naming=naming, steps=Steps(steps))


def _in_order(find: Callable[[], Shown], ascending: tuple[sp.Symbol, ...]) -> Shown:
    return replace(find(), ascending=ascending)


def _named(theory: Source, lhs: sp.Expr | None, closed: sp.Basic, general: sp.Basic) -> Shown:
    return _glossary(theory).shown(lhs, closed, general)


def _summed(lhs: sp.Expr, terms: Sequence[tuple[Formula, Point]]) -> Shown:
    forms = [(shown(formula), point) for formula, point in terms]
    total = sp.Add(*(put(getattr(form.expr, "rhs", form.expr), point) for form, point in forms))
    return Shown(equal(lhs, common_factors_out(total)), forms[0][0].parts)


@remembered(64)
def _glossary(theory: Source) -> "_Glossary":
    return _Glossary(theory)


class _Glossary:
    """The names of one game. They do not depend on which formula is printed first."""

    def __init__(self, theory: Source) -> None:
        self._theory, self._letters = theory, theory.letters
        v = self._letters.v
        self._constants: list[Part] = []
        self._normal: Part | None = None
        self._steps: Part | None = None
        self._name_constants(theory.closed(G(v)), theory.closed(G(v).diff(v)))
        weights = [] if self._letters.weighted else [m(v), n(v)]
        candidates = [(G(v), G(v)), (_DENSITY(v), G(v).diff(v)), *((x, x) for x in weights)]
        parts = [Part(call, self._closed(general)) for call, general in candidates]
        self._functions = {part.name: part for part in parts if self._is_long(part.body)}
        # For each integrand: the end that its name counts from, the sign, and the name.
        self._integrals: dict[sp.Expr, tuple[sp.Expr, int, Part]] = {}
        for letter, integral in zip(INTEGRALS, self._recurring(), strict=False):
            body = self._term(integral)
            if self._is_long(body) and not body.has(sp.nan, sp.zoo) and body.is_finite is not False:
                _, low, high = integral.limits[0]
                queue = [x for x in self._letters.thresholds if x in integral.free_symbols]
                part = Part(sp.Function(unused(letter, self._letters.taken))(v, *queue), body)
                anchor = (high, -1) if low == v else (low, 1)
                self._integrals[integral.function] = (*anchor, part)

    @remembered(2048)
    def shown(self, lhs: sp.Expr | None, closed: sp.Basic, general: sp.Basic) -> Shown:
        integrals = [part for *_, part in self._integrals.values()]
        names = [*reversed(integrals), *self._functions.values()]
        parts = (*names, *self._constants, *filter(None, [self._normal, self._steps]))
        parts = tuple(map(self._with_own_variable, parts))
        plain = self._with_constants(closed)
        # The density and the distribution are their own definitions.
        own = lhs is not None and lhs == general
        expr = plain if own else self._term(general)
        if (
            not any(part.calls_in(expr) for part in names)
            or expr.has(sp.nan, sp.zoo)
            or size(plain) < size(expr)
        ):
            expr = plain
        if own and primed(lhs):
            lhs = _DENSITY(self._letters.v)
        whole, alone = (x if lhs is None else equal(lhs, x) for x in (expr, plain))
        short = size(plain) <= _SHORT_FORMULA and not plain.has(sp.Piecewise)
        # Nor does a mere multiple of one part gain by its name.
        short |= (
            expr.is_Mul and sum(not factor.is_Atom for factor in expr.args) == 1 and size(expr) < 6
        )
        return Shown(whole, parts, alone if short else None)

    def _with_own_variable(self, part: Part) -> Part:
        """G and Z stand inside integrals over x, so their own integrals are over another letter."""
        x, inner = self._letters.x, self._letters.inner
        is_inside = part.name == "G" or part in self._constants
        keep = not is_inside or part.body.has(inner)
        return part if keep else Part(part.call, part.body.xreplace({x: inner}))

    def _is_long(self, body: sp.Expr) -> bool:
        named = any(
            part.calls_in(body)
            for part in (*self._constants, *filter(None, [self._normal, self._steps]))
        )
        return named or size(body) >= _LONG_PART or body.has(sp.Integral, sp.Piecewise)

    def _recurring(self) -> Iterator[sp.Integral]:
        """The integrals from a type to an end of the support or of its queue."""
        seen = set()
        for name in ("y", "waiting_cost", "queue_waiting_cost"):
            with suppress(SymgameError):
                for integral in sorted(self._theory.general(name).expr.atoms(sp.Integral), key=str):
                    ends = integral.limits[0][1:]
                    alone = self._letters.v not in integral.function.free_symbols
                    if alone and self._letters.v in ends and integral.function not in seen:
                        seen.add(integral.function)
                        yield integral

    def _name_constants(self, cdf: sp.Expr, density: sp.Expr) -> None:
        """Phi for error functions, f for a density's cases in integrals, Z for a long divisor."""
        letters = self._letters
        if cdf.has(sp.erf, sp.erfc):
            z = letters.symbol("z", real=True)
            call = sp.Function(unused("Phi", letters.taken))(z)
            self._normal = Part(call, (1 + sp.erf(z / sp.sqrt(2))) * sp.S.Half)
        cases = density.atoms(sp.Piecewise)
        if cdf.has(sp.Integral) and (own := [x for x in cases if letters.v in x.free_symbols]):
            call = sp.Function(unused("f", letters.taken))(letters.v)
            self._steps = Part(call, max(sp.ordered(own), key=size))
        divisors = [
            power.base.primitive()[1]
            for power in self._with_constants(density).atoms(sp.Pow)
            if power.exp == -1 and letters.v not in power.free_symbols
        ]
        long = [x for x in divisors if size(x) >= _LONG_CONSTANT or x.has(sp.Integral)]
        if long := [x for x in long if letters.x not in x.free_symbols]:
            body = max(sp.ordered(long), key=size)
            self._constants = [Part(letters.symbol("Z"), body)]

    def _closed(self, general: sp.Basic) -> sp.Expr:
        return self._with_constants(self._theory.closed(general))

    def _with_constants(self, expr: sp.Basic) -> sp.Basic:
        """A closed form with Phi and Z in it."""
        if isinstance(expr, sp.Eq):
            return equal(*map(self._with_constants, expr.args))
        if self._normal:
            Phi = self._normal.call.func

            def at(z: sp.Expr) -> sp.Expr:
                return Phi(sp.factor_terms(sp.sqrt(2) * z))

            expr = expr.replace(sp.erf, lambda z: 2 * at(z) - 1)
            expr = expr.replace(sp.erfc, lambda z: 2 - 2 * at(z))
        if steps := self._steps:
            places = (self._letters.v, self._letters.x, self._letters.inner)
            expr = expr.xreplace({steps.written_out(x): x for x in map(steps.call.func, places)})
        for part in self._constants:
            multiples = {x: x.primitive() for x in expr.atoms(sp.Add) | {part.body}}
            signs = {part.body: part.call, -part.body: -part.call}
            expr = put(expr, {x: k * signs[y] for x, (k, y) in multiples.items() if y in signs})
        return expr

    def _name(self, node: sp.Basic) -> sp.Expr | None:
        """What a node of the general theory is called, if it has a name."""
        if isinstance(node, sp.Integral) and node.function in self._integrals:
            anchor, sign, part = self._integrals[node.function]
            _, low, high = node.limits[0]
            if {low, high} - {anchor} <= {self._letters.v, *self._letters.thresholds}:
                upper, lower = (
                    0 if x == anchor else part.call.func(x, *part.call.args[1:])
                    for x in (high, low)
                )
                return sign * (upper - lower)
        call = (node.name, 0, node.args[0]) if isinstance(node, AppliedUndef) else primed(node)
        if call and (function := self._functions.get(call[0] + "'" * call[1])):
            # At an end of the support a function may have only a limit.
            return function.call.func(call[2]) if call[2] not in self._letters.ends else None
        return None

    def _has_names(self, node: sp.Basic) -> bool:
        if self._name(node) is not None:
            return True
        if found := primed(node):
            return self._has_names(found[2])
        if isinstance(node, sp.Integral):
            return self._has_names(node.function) and self._stands(node)
        return not isinstance(node, sp.Derivative) and any(map(self._has_names, node.args))

    def _stands(self, integral: sp.Integral) -> bool:
        """Whether an integral has no closed form, or one too long to be worth reading."""
        closed = self._theory.closed(integral)
        return bool(closed.has(sp.Integral))

    def _term(self, node: sp.Basic) -> sp.Expr:
        """A node of the general theory for this game, with names for its long parts."""
        if (name := self._name(node)) is not None:
            return name
        if isinstance(node, sp.Eq):
            return equal(*map(self._term, node.args))
        if not self._has_names(node) or self._is_simple(node):
            return self._closed(node)
        if isinstance(node, sp.Piecewise):
            return sp.Piecewise(*((self._term(value), test) for value, test in node.args))
        if isinstance(node, sp.Integral):
            factor, rest = self._term(node.function).as_independent(*node.variables, as_Add=False)
            return factor * sp.Integral(rest, *node.limits)
        if node.is_Add or node.is_Mul:
            # What has no name is put in together, so that G(b) - G(a) is one difference.
            named = [arg for arg in node.args if self._has_names(arg)]
            rest = node.func(*(arg for arg in node.args if arg not in named))
            return common_factors_out(
                node.func(_shorter(self._closed(rest)), *map(self._term, named))
            )
        if node.is_Pow:
            return self._term(node.base) ** self._term(node.exp)
        # A function of something with names: h, its slope, or the inverse of g.
        level = sp.Dummy("level", positive=True)
        if found := primed(node):
            inner, outer = found[2], sp.Function(found[0])(level).diff(level, found[1])
        elif isinstance(node, Inverse):
            inner, outer = node.args[1], Inverse(node.args[0], level, *node.args[2:])
        elif isinstance(node, AppliedUndef):
            inner, outer = node.args[0], node.func(level)
        else:
            return self._closed(node)
        return put(self._closed(outer), {level: self._term(inner)})

    def _is_simple(self, node: sp.Basic) -> bool:
        """Whether it is an integral that is clearer with the density written in."""
        if not isinstance(node, sp.Integral):
            return False
        return not any(
            x.func == G and not x.args[0].is_number for x in _outside_slopes(node.function)
        )


def _shorter(expr: sp.Expr) -> sp.Expr:
    """Factored, if that saves much, as it does with the derivatives of a quotient."""
    if size(expr) < _LONG_PART or not (expr.is_rational_function() and stays_small(expr)):
        return expr
    factored = sp.factor(expr)
    return factored if size(factored) < 0.75 * size(expr) else expr


def _outside_slopes(expr: sp.Basic) -> Iterator[sp.Basic]:
    yield expr
    found = primed(expr)
    for arg in [found[2]] if found else expr.args:
        yield from _outside_slopes(arg)
