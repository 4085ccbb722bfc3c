"""A histogram of observed types, as a density that is constant on each bin."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import sympy

from symgame.errors import InputError
from symgame.model.keys import entries, listed
from symgame.model.messages import shown
from symgame.model.quantities import check_number
from symgame.model.smooth_pieces import Piece
from symgame.model.spans import Span
from symgame.model.validation import Validation
from symgame.notation.exact import exact
from symgame.notation.input_limits import MAX_PIECES
from symgame.notation.names import quoted

MAX_BINS = 5 * MAX_PIECES
_USAGE = "{ edges = [1, 2, 4], counts = [30, 10] }"


class Histogram(NamedTuple):
    """In the order of `numpy.histogram`."""

    counts: tuple[sympy.Expr, ...]
    edges: tuple[sympy.Expr, ...]

    @property
    def occupied(self) -> list[sympy.Expr]:
        """The ends of the range, without the empty bins at either side."""
        used = [index for index, count in enumerate(self.counts) if count]
        return [self.edges[used[0]], self.edges[used[-1] + 1]]


def read_histogram(given: Any) -> Histogram:
    if isinstance(given, tuple | list) and len(given) == 2:
        given = dict(zip(Histogram._fields, given, strict=True))
    if not isinstance(given, Mapping) or len(lists := entries(given, Histogram._fields)) != 2:
        raise InputError(
            f"expected {_USAGE}, or in Python what numpy.histogram returns, not {quoted(given)}"
        )
    counts, edges = (tuple(exact(x, key) for x in listed(lists[key])) for key in Histogram._fields)
    if len(edges) != len(counts) + 1:
        raise InputError(
            f"there must be one edge more than there are counts, as in {_USAGE}, but there are "
            f"{len(edges)} edges and {len(counts)} counts. In a pair, the counts come first."
        )
    if len(counts) > MAX_BINS:
        raise InputError(f"a histogram has at most {MAX_BINS:,} bins. Use wider ones.")
    for number in (*counts, *edges):
        check_number(number)
    for low, high in pairwise(edges):
        if high <= low:
            raise InputError(f"the edges must rise, but {shown(high)} comes after {shown(low)}")
    if not any(counts) or min(counts) < 0:
        raise InputError("no count may be negative, and at least one must be above 0")
    _refuse_heights(counts, [high - low for low, high in pairwise(edges)])
    return Histogram(counts, edges)


def _refuse_heights(counts: tuple[sympy.Expr, ...], widths: list[sympy.Expr]) -> None:
    """With bins of unequal width, heights that are taken for counts give other types."""
    area = sum(count * width for count, width in zip(counts, widths, strict=True))
    uneven = max(widths) > min(widths) * (1 + 1e-9)
    whole = all(count.is_integer for count in counts)
    if uneven and not whole and abs(area - 1) < 1e-9 < abs(sum(counts) - 1):
        raise InputError(
            "these counts look like the heights of a density. Give the number in each bin: "
            "call numpy.histogram without density=True."
        )


def histogram_density(histogram: Histogram, validation: Validation) -> sympy.Expr:
    """The density on the support, which may cut the histogram but not reach beyond it."""
    v, low, high = validation.support
    first, last = histogram.edges[0], histogram.edges[-1]
    if validation.support.symbols or low < first or high > last:
        raise InputError(
            f"the bins run from {shown(first)} to {shown(last)}, and the support from "
            f"{shown(low)} to {shown(high)}. Leave the support out, or keep it within the bins."
        )
    bins = [
        (count / (b - a), max(a, low), min(b, high))
        for count, (a, b) in zip(histogram.counts, pairwise(histogram.edges), strict=True)
        if a < high and b > low
    ]
    pieces = []
    for height, group in groupby(bins, key=lambda one: one[0]):
        level = list(group)
        pieces.append(Piece(Span(v, level[0][1], level[-1][2]), height, height))
    validation.note_steps(pieces)
    if len(pieces) == 1:
        return pieces[0].formula
    # Evaluating would compare each condition with all those before it.
    cases = [(p.formula, sympy.Lt(v, p.where.high, evaluate=False)) for p in pieces[:-1]]
    return sympy.Piecewise(*cases, (pieces[-1].formula, True), evaluate=False)
