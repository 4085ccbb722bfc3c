"""The expressions that searches evaluate, and their forms with numbers written in."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy

from symgame.evaluation.at_ends import at_ends
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import with_steps_summed
from symgame.evaluation.limits import limit
from symgame.evaluation.nodes import without_empty_integrals
from symgame.model.game import Game
from symgame.notation.many_cases import integral
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.derivation import theory
from symgame.theory.directions import directions
from symgame.theory.weights import weights

# An argument's index, and the end at which it stands: 0 for v_0, 1 for v_L.
Pin: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Term:
    """An expression in ``args``, types first. The game's parameters may stay symbols in it.

    Attributes
    ----------
    outer
        The arguments that often stand at an end of the support, where parts have only a limit.
    cancels
        Whether it is a difference of antiderivatives, which floats may not resolve.
    """

    expr: sympy.Expr
    args: tuple[sympy.Symbol, ...]
    outer: tuple[Pin, ...] = ()
    cancels: bool = False


def orientation(game: Game) -> int:
    """+1 if dearer queues hold larger types, -1 if they hold smaller ones."""
    return directions(game).queues.sign


def ends(game: Game) -> tuple[sympy.Expr, sympy.Expr]:
    """The exact types v_0 and v_L."""
    first, last = directions(game).queues.ordered(game.support)
    return first, last


@remembered(512)
def named(game: Game, name: str) -> Term:
    """A derived formula, a weight or the rank cost."""
    if name in ("money_weight", "time_weight"):
        return Term(getattr(weights(game), name.removesuffix("_weight")), (game.v,))
    if name == "rank":
        return Term(weights(game).rank, (game.F,))
    if name == "mass":
        density = named(game, "density")
        low, high = sympy.Dummy("low", real=True), sympy.Dummy("high", real=True)
        return Term(integral(density.expr, (*density.args, low, high)), (low, high))
    formula, letters = theory(game).formula(name), theory(game).letters
    inner = [k for k, arg in enumerate(formula.args) if arg in letters.thresholds]
    outer = ((inner[0], 0), (inner[-1], 1)) if inner else ()
    return Term(formula.expr, formula.args, outer, cancels=True)


@remembered(512)
def slope(term: Term, index: int) -> Term:
    """The derivative by one argument, between kinks."""
    found = derivative(term.expr, term.args[index])
    return replace(term, expr=found.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero))


@remembered(512)
def valued(game: Game, term: Term | str) -> Term:
    """The term with the game's values put in."""
    term = named(game, term) if isinstance(term, str) else term
    return replace(term, expr=with_steps_summed(put(term.expr, game.values)))


@remembered(512)
def pinned(game: Game, term: Term, pins: tuple[Pin, ...]) -> Term | None:
    """The valued term with some arguments written in as ends, if it has such a form."""
    inward = orientation(game), -orientation(game)
    places = {term.args[index]: (ends(game)[end], inward[end]) for index, end in pins}
    expr = valued(game, term).expr
    if far := [symbol for symbol, (end, _) in places.items() if end == sympy.oo]:
        expr = _at_infinity(expr, far)
    near = {symbol: place for symbol, place in places.items() if symbol not in far}
    expr = at_ends(expr, near) if near and expr is not None else expr
    return None if expr is None else replace(term, expr=expr)


def _at_infinity(expr: sympy.Expr, symbols: list[sympy.Symbol]) -> sympy.Expr | None:
    """The limit as these types grow together, if it has a formula."""
    v = symbols[0]
    expr = without_empty_integrals(put(expr, dict.fromkeys(symbols, v)))
    end = {v: (sympy.oo, -1)}
    if (found := at_ends(expr, end)) is None and expr.free_symbols == {v}:
        found = limit(expr, v, sympy.oo, -1)
    return at_ends(sympy.expand_mul(expr), end) if found is None else found


@remembered(512)
def awkward_ends(game: Game, term: Term, types: int) -> tuple[Pin, ...]:
    """The ends that need a form of their own, for a term of so many types.

    They are infinity, and those where it reads 0 * inf or h' is so steep that a rank of 0 must
    be exact.
    """
    far = [(k, end) for end in (0, 1) if ends(game)[end] == sympy.oo for k in range(types)]
    if not term.outer:
        return tuple(far)
    steepness = put(valued(game, slope(named(game, "rank"), 0)).expr, {game.F: 0})

    def is_awkward(index: int, end: int) -> bool:
        plain = put(valued(game, term).expr, {term.args[index]: ends(game)[end]})
        return any(x.has(sympy.nan, sympy.zoo) for x in [plain, *[steepness] * end])

    near = (pin for pin in term.outer if pin not in far and is_awkward(*pin))
    return (*far, *(pin for pin in near if pinned(game, term, (pin,))))
