"""A root of the threshold relation by the Poincare-Miranda theorem, which needs no derivative.

It serves rank costs such as F^1.5, whose curvature is unbounded. Whatever h is, residual l rises
with threshold l-1 and falls with threshold l+1, so two corners settle its sign on two faces of
a box.
"""

from collections.abc import Callable, Sequence

from flint import arb


def bracket(
    residual: Callable[[Sequence[arb], int], arb], edges: Sequence[arb], reach: Sequence[arb]
) -> list[arb] | None:
    """Balls about the inner ``edges`` that hold a root, or None.

    ``reach`` is the most that each may move, signed to point towards v_L.
    """
    inner = range(1, len(edges) - 1)

    def moved(l: int, steps: dict[int, arb]) -> arb:
        places = {k: (edges[k] + step).mid() for k, step in steps.items() if k in inner}
        return residual([places.get(k, x) for k, x in enumerate(edges)], l)

    # Choose the sides so that each residual's own threshold outweighs its two neighbours.
    rows = [(arb(0), arb(0))]
    for l in inner:
        here = moved(l, {})
        below, own, above = (
            abs(moved(l, {k: reach[k - 1]}) - here).mid() if k in inner else arb(0)
            for k in (l - 1, l, l + 1)
        )
        pivot = own - below * rows[-1][0]
        rows.append((above / pivot, (own + below * rows[-1][1]) / pivot))
    sizes = [arb(0)]
    for above, value in rows[:0:-1]:
        sizes.insert(0, (value + above * sizes[0]).mid())
    if not all(size > 0 for size in sizes[:-1]):
        return None
    sides = [
        arb(0),
        *(r * size / max(sizes) for r, size in zip(reach, sizes, strict=False)),
        arb(0),
    ]
    for l in inner:
        corner = {l - 1: sides[l - 1], l: sides[l], l + 1: -sides[l + 1]}
        if not (moved(l, corner) < 0 and moved(l, {k: -x for k, x in corner.items()}) > 0):
            return None
    return [(edges[l] - sides[l]).mid().union((edges[l] + sides[l]).mid()) for l in inner]
