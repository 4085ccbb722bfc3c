"""How thresholds move with prices: the implicit function theorem on the threshold relation.

Write R_l = c_l(v_l) - c_{l-1}(v_l), which is zero at an equilibrium. It involves only v_l, its
two neighbours and two prices, so the derivatives dv_l/dP_j solve a tridiagonal system.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import sympy as sp

from symgame.closed_forms.condition_guard import substituted
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.runtime.effort import remembered
from symgame.theory.derivation import theory
from symgame.theory.interval_theorems import INNER, Outer
from symgame.theory.letters import equal

# A determinant written out grows like the Fibonacci numbers.
MOST_QUEUES = 10
_PARTIALS = {
    "a_l": "`v_prev`",
    "b_l": "`v_l`",
    "c_l": "`v_next`",
    "d_l": "`P_prev`",
    "e_l": "`P_l`",
}


@remembered(64)
def partial_derivatives(game: Game, outer: Outer = INNER) -> tuple[Formula, ...]:
    """The derivatives of R_l by v_{l-1}, v_l, v_{l+1}, P_{l-1} and P_l."""
    residual = theory(game).stated("threshold_residual", outer)
    letters = theory(game).letters
    R = letters.symbol("R_l")
    start = Step("This is zero at a threshold between two queues in use:", equal(R, residual.expr))
    formulas: list[Formula] = []
    for (name, variable), argument in zip(_PARTIALS.items(), residual.args, strict=True):
        lhs, expr = letters.symbol(name), residual.expr.diff(argument)
        step = Step(f"Differentiate `{R}` with respect to {variable}:", equal(lhs, expr))
        title = f"The derivative of {R} with respect to {variable.strip('`')}"
        again = partial(_partial_with, game, len(formulas))
        derived = replace(residual, expr=expr, lhs=lhs, title=title, steps=Steps((start, step)))
        formulas.append(replace(derived, rederive=again, name=name))
    return tuple(formulas)


def _partial_with(game: Game, index: int, /, **values: Any) -> Formula:
    return partial_derivatives(game.replace(**values))[index]


def _derivative_with(game: Game, *which: Any, **values: Any) -> Formula:
    return threshold_derivative(game.replace(**values), *which)


def threshold_derivative(game: Game, occupied: Sequence[bool], l: int, j: int) -> Formula:
    """dv_l/dP_j as a function of v_1..v_{L-1} and P_1..P_{L-1}.

    ``occupied`` says which of the L queues have customers; the others stay empty.
    """
    if sum(occupied) > MOST_QUEUES:
        raise NoAnswerError(
            f"a derivative is written out as one formula for up to {MOST_QUEUES} occupied queues, "
            f"not {sum(occupied)}; `partials` gives the tridiagonal system that it solves"
        )
    partials, letters = partial_derivatives(game), theory(game).letters
    numbers = range(1, len(occupied))
    types = [letters.type_symbol(f"v_{k}") for k in numbers]
    prices = [letters.symbol(f"P_{k}", positive=True) for k in numbers]
    used = [k for k, full in enumerate(occupied) if full]
    bounds = [letters.ends[0], *(types[k - 1] for k in used[1:]), letters.ends[1]]
    paid = [(sp.S.Zero, *prices)[k] for k in used]

    rows, conditions = [], []
    for i in range(1, len(used)):
        point = dict(
            zip(partials[0].args, (*bounds[i - 1 : i + 2], *paid[i - 1 : i + 1]), strict=True)
        )
        # A closed form has only a limit at an infinite end, so that is written in beforehand.
        here = partial_derivatives(game, (bounds[i - 1] is sp.oo, bounds[i + 1] is sp.oo))
        below, own, above, cheap, dear = (formula.expr.xreplace(point) for formula in here)
        push = {used[i - 1]: -cheap, used[i]: -dear}.get(j, sp.S.Zero)
        rows.append((below, own, above, push))
        conditions += [substituted(case, point) for case in here[0].conditions]
    # The threshold of an empty queue moves with that of the next occupied one.
    index = sum(k < l for k in used) - 1
    expr = _solution(rows, index) if 0 <= index < len(rows) else sp.S.Zero

    lhs = sp.Derivative(types[l - 1], prices[j - 1], evaluate=False)
    steps = (
        partials[0].steps[0],
        *(formula.steps[1] for formula in partials),
        Step("While the same queues stay in use, small changes obey", linear_system(game)),
        Step("Solve this tridiagonal system by Cramer's rule:", equal(lhs, expr)),
    )
    constant = [case for case in partials[0].conditions if not case.has(*partials[0].args)]
    support = partials[0].domain[partials[0].args[1]]
    return replace(
        partials[0],
        expr=expr,
        args=(*types, *prices),
        lhs=lhs,
        title=f"The derivative of {types[l - 1]} with respect to {prices[j - 1]}",
        steps=Steps(steps),
        domain=dict.fromkeys(types, support) | dict.fromkeys(prices, (sp.S.Zero, sp.oo)),
        ascending=letters.directions.queues.ordered(types),
        conditions=tuple(dict.fromkeys((*constant, *conditions))),
        rederive=partial(_derivative_with, game, occupied, l, j),
        name="threshold_derivative",
    )


def linear_system(game: Game) -> sp.Eq:
    """The total differential of R_l, set to zero."""
    symbol = theory(game).letters.symbol
    changes = (symbol("d" + variable.strip("`")) for variable in _PARTIALS.values())
    terms = (symbol(name) * change for name, change in zip(_PARTIALS, changes, strict=True))
    return equal(sp.Add(*terms), sp.S.Zero)


def _solution(rows: Sequence[tuple[sp.Expr, ...]], index: int) -> sp.Expr:
    """One unknown of a tridiagonal system whose rows are (below, diagonal, above, right side)."""
    below, diagonal, above, right = zip(*rows, strict=True)

    def determinant(start: int, stop: int) -> sp.Expr:
        before, current = sp.S.Zero, sp.S.One
        for k in range(start, stop):
            link = below[k] * above[k - 1] * before if k > start else 0
            before, current = current, diagonal[k] * current - link
        return current

    def cofactor(k: int) -> sp.Expr:
        first, last = sorted((index, k))
        path = above[first:last] if index < k else below[first + 1 : last + 1]
        return prod(-x for x in path) * determinant(0, first) * determinant(last + 1, len(rows))

    total = sp.Add(*(cofactor(k) * x for k, x in enumerate(right) if x != 0))
    return total / determinant(0, len(rows))
