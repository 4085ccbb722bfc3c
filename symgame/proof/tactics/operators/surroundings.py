"""What the hypotheses and the goal around a term offer."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symgame.proof.kernel.binding import replaced
from symgame.proof.kernel.conditions import (
    Condition,
    atoms,
    conjuncts,
    every,
)
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.operators import new_variable, operators_in
from symgame.proof.tactics.region import Region, region_of
from symgame.runtime.memory import recalled


def primitive_from(expr: sp.Expr, term: sp.Expr) -> sp.Lambda | None:
    """The function whose rise the integral or sum would be, if ``expr`` were 0."""
    line = linear_in(expr, term)
    if line is None or line[0] == 0:
        return None
    is_sum, t = isinstance(term, sp.Sum), new_variable("u", expr)
    for end, sign in zip(term.args[1][:0:-1], (1, -1), strict=True):
        for x in sorted(end.free_symbols - term.args[0].free_symbols, key=str):
            if (place := linear_in(end + int(is_sum and sign > 0), x)) and place[0].is_Rational:
                with suppress(ArithmeticError, ValueError):
                    moved = {x: (t - place[1]) / place[0]}
                    return sp.Lambda(t, replaced(-sign * line[1] / line[0], moved))
    return None


@recalled
def terms_in(condition: Condition) -> tuple[sp.Expr, ...]:
    """The outermost derivatives, integrals, limits and sums, those of the first atoms first."""

    def found() -> Iterator[sp.Expr]:
        for atom in atoms(condition):
            yield from operators_in(atom.expr)

    return tuple(dict.fromkeys(found()))


def plain(region: Region) -> Region:
    """The hypotheses that are free of calculus."""
    return region_of(part for part in region.hypotheses if not terms_in(part))


def within(region: Region, *conditions: Condition) -> Region:
    return region_of(conjuncts(every([region.condition, *conditions])))


def variable_for(name: str, region: Region, *beside: sp.Expr) -> sp.Symbol:
    return new_variable(name, *region.variables, *beside)
