"""The rule that covers the ranges of several variables by boxes."""

from fractions import Fraction

import sympy as sp

from symgame.evaluation.constants import ball_signs
from symgame.evaluation.ranges import REALS, Box, range_of
from symgame.evaluation.to_ball import precision
from symgame.evaluation.workload import weight
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import (
    ANY,
    FALSE,
    Atom,
    Condition,
    Sign,
    Valued,
    atoms,
    every,
    judged,
    negate,
    some,
    truth,
    variables,
)
from symgame.proof.kernel.facts import Facts
from symgame.proof.kernel.operators import has_operator
from symgame.proof.kernel.points import compiled
from symgame.proof.kernel.sequents import Sequent, require
from symgame.runtime.effort import step


def boxes(
    facts: Facts, goal: Condition, splits: tuple[tuple[int, sp.Symbol, sp.Rational], ...]
) -> list[Sequent]:
    """On each box a hypothesis fails or the goal holds.

    Box 0 is the ranges of the goal's variables. A split names a box, and puts the two halves of
    it that lie either side of a value in its place, under the next two numbers.
    """
    whole, first = to_cover(facts, goal)
    left = {0: first}
    for count, (number, x, value) in enumerate(splits):
        require(number in left and x in first, "it splits a box that is not there")
        left.update(enumerate(halves(left.pop(number), x, value), 2 * count + 1))
    require(all(on_box(whole, box) for box in left.values()), "a box is not enclosed")
    return []


def to_cover(facts: Facts, goal: Condition) -> tuple[Condition, Box]:
    # On a box that is one point, Arb may simplify an integrand, which then gains values.
    is_plain = not any(isinstance(a, Valued) and has_operator(a.expr) for a in atoms(goal))
    require(is_plain, "boxes do not show that an integral has a value")
    symbols = variables(goal)
    given = every(part for part in facts.without() if set(variables(part)) <= set(symbols))
    return some([negate(given), goal]), {x: facts.box.get(x, REALS) for x in symbols}


def halves(box: Box, x: sp.Symbol, value: sp.Rational) -> tuple[Box, Box]:
    cut, whole = Fraction(value.p, value.q), box[x]
    require(whole.low < cut < whole.high, "it splits a box outside itself")
    below, above = whole._replace(high=cut, high_open=False), whole._replace(low=cut, low_open=True)
    return {**box, x: below}, {**box, x: above}


def on_box(condition: Condition, box: Box) -> bool | None:
    return truth(condition, lambda atom: _judge(atom, box))


def _judge(atom: Atom, box: Box) -> bool | None:
    if not isinstance(atom, Sign):
        return None
    step(1 + weight(atom.expr) // 3)
    signs = range_of(atom.expr, box).signs
    function, symbols = compiled(atom.expr)
    is_tame = all(box[x].is_bounded and smooth(atom.expr, x) != FALSE for x in symbols)
    if judged(atom, signs) is not None or not is_tame:
        return judged(atom, signs)
    # The mean value form, whose error falls with the square of the width.
    with precision(96):
        balls = {x: box[x].ball() for x in symbols}
        if not function(*balls.values()).is_finite():
            return None
        total = function(*(ball.mid() for ball in balls.values()))
        for x, ball in balls.items():
            slope, arguments = compiled(derivative(atom.expr, x))
            total += slope(*(balls[y] for y in arguments)) * (ball - ball.mid())
    return judged(atom, signs & (ball_signs(total) or ANY))
