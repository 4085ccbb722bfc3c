"""Balls that carry their derivatives by a few unknowns, and linear systems of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from flint import arb

from symgame.evaluation.balls.basics import operation_cost
from symgame.runtime.effort import step


@dataclass(frozen=True, slots=True, eq=False)
class Sloped:
    """``slopes`` leaves out the unknowns on which the value does not depend.

    ``exact`` marks an end of the support or of the ranks, where a formula may have only a limit.
    """

    value: arb
    slopes: Mapping[int, arb] = field(default_factory=dict)
    exact: sympy.Expr | None = None

    def __add__(self, other: "Sloped") -> "Sloped":
        step(operation_cost() * (1 + len(other.slopes)))
        slopes = dict(self.slopes)
        for index, slope in other.slopes.items():
            slopes[index] = slopes[index] + slope if index in slopes else slope
        return Sloped(self.value + other.value, slopes)

    def __sub__(self, other: "Sloped") -> "Sloped":
        return self + other.scaled(-1)

    def __mul__(self, other: "Sloped") -> "Sloped":
        moved = self.scaled(other.value) + other.scaled(self.value)
        return Sloped(self.value * other.value, moved.slopes)

    def scaled(self, factor: arb | int) -> "Sloped":
        return Sloped(self.value * factor, {k: x * factor for k, x in self.slopes.items()})


def solve_sloped(rows: Sequence[Sloped]) -> list[arb]:
    """Encloses each x with ``slopes . x = value`` in all rows; nan if they may be singular.

    Elimination keeps a band, so it takes linear time on the threshold relation.
    """
    by_lead: dict[int, list[Sloped]] = defaultdict(list)
    for row in rows:
        by_lead[min(row.slopes, default=-1)].append(row)
    pivots = []
    for column in range(len(rows)):
        pivot = next((row for row in by_lead[column] if not row.slopes[column].contains(0)), None)
        if pivot is None:
            return [arb.nan()] * len(rows)
        pivots.append(pivot)
        for row in by_lead.pop(column):
            if row is not pivot:
                reduced = row + pivot.scaled(-row.slopes[column] / pivot.slopes[column])
                rest = {k: x for k, x in reduced.slopes.items() if k != column}
                by_lead[min(rest, default=-1)].insert(0, Sloped(reduced.value, rest))
    found: dict[int, arb] = {}
    for column, pivot in reversed(list(enumerate(pivots))):
        settled = sum(x * found[k] for k, x in pivot.slopes.items() if k != column)
        found[column] = (pivot.value - settled) / pivot.slopes[column]
    return [found[column] for column in range(len(rows))]
