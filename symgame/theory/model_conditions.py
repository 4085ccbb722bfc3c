"""What the theory needs of a game's constants: the conditions under which it is such a game.

A `Game` is checked at its own values, while its formulas keep the constants as symbols. N > 0 and
A < B go without saying.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from symgame.closed_forms.checks import Checked, compare
from symgame.closed_forms.sample_values import Point
from symgame.evaluation.kinks import as_cases
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.reach import Reach
from symgame.theory.sign_conditions import NoRule, Signs
from symgame.theory.weights import functions

OUT_OF_REACH = (
    "The waiting cost is bounded. Where it stays below what the first customer of a queue would "
    "have to bear, there is no equilibrium."
)
_LONG_WAIT = 1000
_POSITIVE = ("G", "n", "m", "w")


class Needs:
    """The conditions of each of a game's functions. ``point`` gives each symbol a value."""

    def __init__(self, game: Game, point: Point, anywhere: sp.Symbol) -> None:
        self._game, self._anywhere = game, anywhere
        self._point = {**point, game.t: sp.Rational(7, 10), game.F: sp.Rational(3, 7)}
        zero = sp.S.Zero
        self._stretches = {
            game.v: (game.A, game.B),
            game.t: (zero, sp.oo),
            game.F: (zero, sp.S.One),
        }
        ways = directions(game)
        rises = {"n": ways.arrival.sign, "m": -ways.queues.sign * ways.money_varies, "g": 1, "h": 1}
        # Each function's formula, its variable and its direction.
        self._functions = {
            name: (rule, x, rises.get(name, 0))
            for name, (x, rule) in {**functions(game), "G": (game.v, game.density)}.items()
        }

    @remembered(512)
    def of(self, name: str) -> Checked:
        """The conditions of one of the game's functions, by its letter."""
        game, (rule, x, _) = self._game, self._functions[name]
        constants = rule.free_symbols - {x, game.N}
        if rule.has(game.v, game.A, game.B):
            constants |= sp.Tuple(game.A, game.B).free_symbols
        own = tuple(signs_of(constants - {game.B} if game.A.is_nonnegative else constants))
        if not constants:
            return Checked(rule)
        try:
            return Checked(rule, (*own, *self._by_rules(name)))
        except NoRule:
            checked = self._as_checked(name)
            return Checked(rule, (*own, *checked.conditions), checked.notes)

    def _by_rules(self, name: str) -> Iterator[sp.Basic]:
        game, (rule, x, direction) = self._game, self._functions[name]
        signs = Signs(x, *self._stretches[x], game.values, self._point)
        yield from signs.smooth(rule)
        if direction:
            yield from signs.signed(rule.diff(x), direction)
        elif name == "m" and rule.has(x):
            raise NoRule
        if name in _POSITIVE:
            yield from signs.signed(rule, 1)
        if name == "g":
            start, cases = signs.at(rule, sp.S.Zero)
            yield from (*cases, *signs.constant(sp.Eq, start))
        if name == "h":
            yield from signs.finite(rule, sp.S.One)
        if name == "G":
            yield from signs.integrable(rule)
            if game.cdf is not None:
                # An end at which the CDF has only a limit is written into it as a number.
                ends = {end for end in (game.A, game.B) if not game.cdf.has(end)}
                yield from fixed(ends, game.values)

    def _as_checked(self, name: str) -> Checked:
        """The values at which the game checked a function, on its own support or a part of it."""
        game, (rule, x, direction) = self._game, self._functions[name]
        values = game.values
        scale = rule.as_independent(x, as_Add=False)[0]
        shape = rule / scale if scale.is_positive else rule
        cases = fixed(shape.free_symbols, values)
        if x == game.v:
            inside = ((sp.Ge, game.A), (sp.Le, game.B))
            cases += [
                side(end, values[end], evaluate=False) for side, end in inside if end in values
            ]
            shape = sp.Tuple(shape, game.A, game.B)
        # Symbols with no value are checked for all values, and what fails that is a caveat.
        caveats = [words for words in game.caveats if words.startswith("Results hold")]
        if not caveats or not game.substitute(shape).free_symbols - {x}:
            return Checked(rule, tuple(cases))
        every = [rule] if name in _POSITIVE else []
        every += [direction * as_cases(rule).diff(x)] if direction else []
        place = self._anywhere if x == game.v else x
        cases += [compare(sp.Ge, part.xreplace({x: place})) for part in every]
        where = {game.v: "in the support", game.t: "above 0", game.F: "from 0 to 1"}[x]
        note = f"A condition on `{place}` must hold for every `{place}` {where}."
        return Checked(rule, tuple(cases), (note, *caveats))


def ceiling_in(g: sp.Expr, t: sp.Symbol, values: Point) -> Checked:
    """The supremum of g, in its parameters if possible. If none is found, a value that it takes."""
    own = Reach(put(g, values), t).ceiling
    if own is None:
        return Checked(put(g, {t: _LONG_WAIT}))
    general, notes = Reach(g, t).ceiling, () if own == sp.oo else (OUT_OF_REACH,)
    if general is not None and (general == sp.oo) == (own == sp.oo):
        return Checked(general, notes=notes)
    return Checked(own, tuple(fixed(g.free_symbols, values)), notes)


def signs_of(symbols: Iterable[sp.Symbol]) -> Iterator[sp.Basic]:
    """The signs that symbols were given from their values, on which all algebra has relied."""
    for symbol in sorted(symbols, key=str):
        if symbol.is_nonnegative:
            yield (sp.Gt if symbol.is_positive else sp.Ge)(symbol, 0, evaluate=False)


def fixed(symbols: Iterable[sp.Symbol], values: Point) -> list[sp.Basic]:
    """That each symbol which has a value keeps it."""
    return [sp.Eq(s, values[s], evaluate=False) for s in sorted(symbols, key=str) if s in values]


def essential(conditions: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
    """Without repeats, or bounds on a symbol that a tighter bound implies."""
    kept = list(dict.fromkeys(conditions))
    for case in kept[::-1]:
        if any(other is not case and _implies(other, case) for other in kept):
            kept.remove(case)
    return tuple(kept)


def _implies(strong: sp.Basic, weak: sp.Basic) -> bool:
    if not (strong.is_Relational and weak.is_Relational):
        return False
    if strong == weak.reversed:
        return True
    if isinstance(weak, sp.Ne) and set(strong.args) == set(weak.args):
        return isinstance(strong, sp.Lt | sp.Gt)
    if strong.lhs != weak.lhs or not (strong.rhs.is_Rational and weak.rhs.is_Rational):
        return False
    # Both are constant between and beyond the two bounds.
    x = sp.Dummy(real=True)
    first, second = (case.func(x, case.rhs) for case in (strong, weak))
    places = [strong.rhs, weak.rhs, (strong.rhs + weak.rhs) / 2]
    places += [min(places) - 1, max(places) + 1]
    return all(second.xreplace({x: at}) for at in places if first.xreplace({x: at}))
