"""A root of the threshold relation by the Poincare-Miranda theorem, which needs no derivative.

It serves rank costs such as F^1.5, whose curvature is unbounded. Whatever h is, a residual is
monotone in the two neighbouring thresholds and depends on no others. So corners settle its sign
on a face of a box, and every third threshold can be moved at once.
"""

from collections.abc import Callable, Sequence
from itertools import product

from flint import arb

from symgame.assumptions.sloped import Sloped, solve_sloped


def bracket(
    residuals: Callable[[Sequence[arb]], list[arb]], points: Sequence[arb], reach: Sequence[arb]
) -> list[arb] | None:
    """Balls that hold a root, each within ``reach`` of its point; or None."""
    indices = range(len(points))

    def moved(sides: Sequence[arb], ways: Sequence[int]) -> list[arb]:
        return [(points[k] + ways[k % 3] * sides[k]).mid() for k in indices]

    # Choose the sides so that each residual's own threshold outweighs its two neighbours.
    here = residuals(points)
    nudged = [residuals(moved(reach, ways)) for ways in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    rows = []
    for k in indices:
        near = [j for j in (k - 1, k, k + 1) if j in indices]
        pulls = {j: -abs(nudged[j % 3][k] - here[k]).mid() for j in near}
        rows.append(Sloped(-pulls[k], pulls | {k: -pulls[k]}))
    sizes = [size.mid() for size in solve_sloped(rows)]
    if not all(size > 0 for size in sizes):
        return None
    largest = max(sizes)
    sides = [most * size / largest for most, size in zip(reach, sizes, strict=True)]
    for ways in product((-1, 1), repeat=3):
        values = residuals(moved(sides, ways))
        if not all(ways[k % 3] * values[k] < 0 for k in indices):
            return None
    return list(map(arb.union, moved(sides, (-1, -1, -1)), moved(sides, (1, 1, 1))))
