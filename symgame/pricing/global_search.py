"""The global search in float64: the dynamic program proposes, and the ascent decides."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import sympy as sp

from symgame.errors import NoAnswerError
from symgame.pricing.ascent import Ascent, Summit, is_better
from symgame.pricing.constraints import Limits, Tariff
from symgame.pricing.dynamic_program import Candidate, Program, is_new
from symgame.pricing.floats import Array, Floats
from symgame.pricing.grid import make_grid, two_queue_revenue
from symgame.pricing.terms import Terms

# A gentle penalty finds maxima whose feasible set slips between grid points; a harsh one
# finds those that a gentle one would trade for a breach.
_GENTLE, _HARSH = 0.1, 1000.0
# A candidate this far below the best maximum so far cannot make it up between grid points.
_HOPELESS = 0.02
# The search gives up when this many climbs all end this far from feasible.
_PATIENCE, _FAR = 4, 0.05
# More thresholds than this are placed by spreading out the best path for this many.
_PROGRAM_QUEUES = 40


class Search:
    """One game's grid and stage revenues, to be searched under either set of constraints."""

    def __init__(self, terms: Terms, queues: int) -> None:
        size = 150 + 3 * min(queues, _PROGRAM_QUEUES)
        self.floats = Floats(terms)
        self.grid = make_grid(self.floats, size)
        if not self._floats_suffice():
            self.floats = Floats(terms, careful=True)
            self.grid = make_grid(self.floats, size * 2 // 3)
        self.program = Program(self.floats, self.grid)
        if not 0 < self.program.scale < np.inf:
            raise NoAnswerError("The revenue of this model could not be evaluated in float64.")

    def _floats_suffice(self) -> bool:
        """Whether plain float64 gets the revenue of two queues right, near the ends too."""
        floats, sample = self.floats, self.grid[-2:0:-8]
        careful = Floats(floats.terms, careful=True)
        # A type's gain from moving is as small, beside its cost, as the support beside its ends.
        tolerance = 1e-6 * min(1, (floats.end - floats.start) / max(-floats.start, floats.end))
        # Quadrature loses no digits to speak of, and is slow to check.
        if floats.terms["price_gap"].expr.has(sp.Integral):
            rough, right = (
                f("tail", sample) / f("money_weight", sample) for f in (floats, careful)
            )
        else:
            rough, right = (two_queue_revenue(f, sample) for f in (floats, careful))
        return bool((abs(rough - right) <= tolerance * right.max()).all())

    def best(
        self, queues: int, limits: Limits | None, seeds: Sequence[Summit] = ()
    ) -> tuple[Ascent, Summit]:
        """The highest feasible maximum, or else the point that is nearest to feasible.

        ``seeds`` are points known to be good, which the answer must match.
        """
        limits = limits and Limits(float(limits.smallest_gap))
        ascent = Ascent(self.floats, self.grid, limits)
        summits: list[Summit] = []
        for candidate in self._candidates(min(queues, _PROGRAM_QUEUES), limits):
            level = max((s.revenue for s in summits if s.is_feasible), default=-np.inf)
            if candidate.value > level * (1 - _HOPELESS):
                summits.append(ascent.climb(self._spread(candidate, queues)))
            if len(summits) >= _PATIENCE and max(s.slack for s in summits) < -_FAR:
                break
        best = summits[0]
        for summit in summits[1:]:
            best = summit if is_better(summit, best) else best
        for seed in seeds:
            if is_better(seed, best):
                climbed = ascent.climb(seed.positions)
                best = climbed if is_better(climbed, best) else best
        return ascent, best

    def unconstrained(self, queues: int) -> Tariff:
        """The program as the paper prints it, whose answer need not be an equilibrium."""
        free = {at: np.zeros((at, len(self.grid) - at - 1)) for at in self.program.middle}
        # These limits ask only that prices increase.
        ascent = Ascent(self.floats, self.grid, Limits(1e-6 * self.program.scale))
        summits = [
            ascent.climb(self._spread(candidate, queues))
            for candidate in self.program.candidates(queues, free, 0)
        ]
        return ascent.tariff(max(summits, key=lambda summit: summit.revenue).positions)

    def _candidates(self, queues: int, limits: Limits | None) -> list[Candidate]:
        program = self.program
        breaches = program.against_assumptions(limits) if limits else program.against_deviations()
        if self.floats.terms.ceiling is not None:
            waits = program.against_ceiling()
            breaches = {at: np.maximum(breaches[at], waits[at]) for at in breaches}
        found = program.candidates(queues, breaches, _GENTLE)
        path = found[0].path
        if any(
            breaches[b][a, c - b - 1] for a, b, c in zip(path, path[1:], path[2:], strict=False)
        ):
            safe = [c for c in program.candidates(queues, breaches, _HARSH) if is_new(c, found)]
            return [c for pair in zip_longest(found, safe) for c in pair if c is not None]
        return found

    def _spread(self, candidate: Candidate, queues: int) -> Array:
        positions = self.grid[list(candidate.path)]
        if len(positions) == queues + 1:
            return positions
        paid = np.interp(
            np.linspace(1, len(positions) - 1, queues), np.arange(len(positions)), positions
        )
        return np.append(positions[0], paid)
