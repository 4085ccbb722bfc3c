"""The kinds of kink and jump, and the expressions whose signs switch them."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy

from symgame.evaluation.derivative import derivative
from symgame.evaluation.nodes import OPAQUE, parts, symbols_in
from symgame.notation.many_cases import MANY
from symgame.notation.substitution import put

STEPS = (sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling)
JUMPS = (sympy.Piecewise, *STEPS)
KINKS = (sympy.Abs, sympy.Min, sympy.Max, *JUMPS)


def as_piecewise(node: sympy.Basic) -> sympy.Basic | None:
    """Abs, sign, Heaviside, Min or Max as a Piecewise; None for any other node."""
    if isinstance(node, sympy.Min | sympy.Max):
        first, rest = node.args[0], node.func(*node.args[1:], evaluate=False)
        wins = sympy.Le if isinstance(node, sympy.Min) else sympy.Ge
        cases = [(first, wins(first, rest, evaluate=False)), (rest, True)]
    elif isinstance(node, sympy.Abs | sympy.sign | sympy.Heaviside):
        x = node.args[0]
        if isinstance(node, sympy.Heaviside):
            below, at, above = 0, node.args[1], 1
        else:
            below, at, above = (-x, 0, x) if isinstance(node, sympy.Abs) else (-1, 0, 1)
        negative, positive = sympy.Lt(x, 0, evaluate=False), sympy.Gt(x, 0, evaluate=False)
        cases = [(below, negative), (above, positive), (at, True)]
    else:
        return None
    return sympy.Piecewise(*cases, evaluate=False)


def without_kinked_functions(expr: sympy.Expr) -> sympy.Expr:
    """``expr`` with Piecewise as its only kind of switch."""
    return expr.replace(lambda node: as_piecewise(node) is not None, as_piecewise)


def as_cases(expr: sympy.Expr) -> sympy.Expr:
    """Abs, sign, Min and Max as the Piecewise that a reader expects. sign(0) becomes 1."""

    def cases(node: sympy.Expr) -> sympy.Expr:
        if isinstance(node, sympy.Min | sympy.Max):
            return node.rewrite(sympy.Piecewise)
        size = node.args[0] if isinstance(node, sympy.Abs) else sympy.S.One
        return sympy.Piecewise((size, node.args[0] >= 0), (-size, True))

    return expr.replace(
        lambda node: isinstance(node, sympy.Abs | sympy.sign | sympy.Min | sympy.Max), cases
    )


class Steps(NamedTuple):
    """A function of ``x`` that is ``heights[k]`` below ``edges[k]``, and the last beyond them."""

    x: sympy.Symbol
    edges: tuple[sympy.Rational, ...]
    heights: tuple[sympy.Rational, ...]


@lru_cache(maxsize=64)
def steps_of(node: sympy.Basic) -> Steps | None:
    """A Piecewise of many constants on rising ranges, such as a histogram; None for any other."""
    if not isinstance(node, sympy.Piecewise) or len(node.args) <= MANY:
        return None
    heights, (*tests, last) = zip(*(case.args for case in node.args), strict=True)
    if last is not sympy.true or not all(isinstance(test, sympy.Lt) for test in tests):
        return None
    variables, edges = zip(*(test.args for test in tests), strict=True)
    plain = variables[0].is_Symbol and len(set(variables)) == 1
    if not (plain and all(number.is_Rational for number in (*edges, *heights))):
        return None
    rising = all(a.p * b.q < b.p * a.q for a, b in pairwise(edges))
    return Steps(variables[0], edges, heights) if rising else None


def with_steps_summed(expr: sympy.Expr) -> sympy.Expr:
    """``expr`` with each integral of steps between two fractions worked out."""
    sums = {}
    for node in expr.atoms(sympy.Integral):
        body, x, low, high = parts(node)
        steps = steps_of(body) if low.is_Rational and high.is_Rational and low < high else None
        if steps and steps.x == x:
            stops = pairwise([low, *(min(max(edge, low), high) for edge in steps.edges), high])
            sums[node] = sum(y * (b - a) for y, (a, b) in zip(steps.heights, stops, strict=True))
    return put(expr, sums)


def jumps_with(expr: sympy.Expr, symbols: set[sympy.Symbol]) -> bool:
    """Whether ``expr`` may have a jump whose place depends on ``symbols``."""
    for node in expr.atoms(*JUMPS):
        piecewise = isinstance(node, sympy.Piecewise)
        tests = [pair.cond for pair in node.args] if piecewise else [node]
        if any(test.free_symbols & symbols for test in tests):
            return True
    return False


@lru_cache(maxsize=4096)
def has_kink(expr: sympy.Basic, x: sympy.Symbol) -> bool:
    """Whether a kink in ``expr`` holds ``x``."""
    return any(x in symbols_in(node) for node in expr.atoms(*KINKS))


@lru_cache(maxsize=4096)
def switch_of(
    node: sympy.Basic, x: sympy.Symbol
) -> tuple[sympy.Expr, Callable[[int], sympy.Basic]]:
    """The expression whose sign settles a kink or a relation, and what it is for each sign."""
    first, *others = node.args
    if isinstance(node, sympy.Rel):
        return first - others[0], lambda s: node.func(s, 0)
    if isinstance(node, sympy.Min | sympy.Max):
        first, second, *others = _rivals(node, x)
        wins = 1 if isinstance(node, sympy.Max) else -1
        return first - second, lambda s: node.func(
            first if s == wins else second, *others, evaluate=False
        )
    if isinstance(node, sympy.Abs):
        return first, lambda s: s * first
    return first, lambda s: node.func(s, *others)


def _rivals(node: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    """The arguments of Min or Max, with those that are free of x as one."""
    moving, fixed = sympy.sift(node.args, lambda arg: x in arg.free_symbols, binary=True)
    return [*moving, node.func(*fixed)] if moving and fixed else list(node.args)


def own_switches(node: sympy.Basic, x: sympy.Symbol) -> list[sympy.Expr]:
    """The expressions at whose zeros this very node may have a kink or a jump."""
    if isinstance(node, sympy.Min | sympy.Max):
        return [a - b for a, b in combinations(_rivals(node, x), 2)]
    is_switched = isinstance(node, sympy.Rel | sympy.Abs | sympy.sign | sympy.Heaviside)
    return [switch_of(node, x)[0]] if is_switched else []


def switches(expr: sympy.Basic, x: sympy.Symbol) -> Iterator[sympy.Expr]:
    """Those of every node but inside an integrand or an inverted function."""
    if x in symbols_in(expr):
        yield from own_switches(expr, x)
        for arg in expr.args[1:] if isinstance(expr, OPAQUE) else expr.args:
            yield from switches(arg, x)


class Line(NamedTuple):
    slope: sympy.Expr
    root: sympy.Expr


@lru_cache(maxsize=4096)
def line_of(expr: sympy.Expr, x: sympy.Symbol) -> Line | None:
    """``expr`` as slope*(x - root), if it is that."""
    if has_kink(expr, x) or any(x in symbols_in(node) for node in expr.atoms(*OPAQUE)):
        return None
    slope = derivative(expr, x)
    return (
        None if slope == 0 or x in slope.free_symbols else Line(slope, -put(expr, {x: 0}) / slope)
    )
