"""Averages over the customers who take each option."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Numbers
from symgame.equilibrium.curves import LEAVE, Curves, float_curves, product, quotient
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.panels import integrate
from symgame.errors import NoAnswerError
from symgame.evaluation.limits import converges

# A function of a row, a stretch, an option and a position.
Cost: TypeAlias = Callable[[Array, Array, Array, Array], Array]
Part: TypeAlias = Literal["waiting", "rank", "money", "leaving"]
BURDEN: tuple[Part, ...] = ("waiting", "rank", "leaving")
# A tail that thins out by a lower power than this needs more digits than are affordable.
_SLOWEST = 0.09


class InfiniteMean(NoAnswerError):
    """A mean cost is infinite; ``sign`` says which way."""

    sign = 1


def parts(lineup: Lineup, *names: Part) -> Cost:
    """The sum of some parts of the cost, in the user's units."""
    curves = lineup.curves

    def cost(row: Array, stretch: Array, option: Array, at: Array) -> Array:
        total = curves.zeros(len(at))
        if "waiting" in names:
            total += product(curves.time(at), lineup.wait(row, stretch, option, at))
        if "money" in names:
            total += product(curves.money(at), lineup.charges[row, option])
        mine = np.where(option == LEAVE, "leaving" in names, "rank" in names)
        if mine.any():
            rank = lineup.rank(row[mine], stretch[mine], option[mine], at[mine])
            total[mine] += lineup.rank_cost(option[mine], rank, at[mine])
        return total if curves.game.rank_weight == 1 else total * curves.unit(at)

    return cost


def summed(
    lineup: Lineup,
    f: Cost,
    stretches: Sequence[int] | None = None,
    cuts: Numbers = (),
    spare: int = 0,
) -> Array:
    """For each row and option, a cost ``f(row, stretch, option, at)`` summed over its takers.

    Divided by their share, that is their mean. Only ``stretches`` count, if they are given.
    ``cuts`` are further positions at which the cost has a kink. The last ``spare`` of the
    working digits are not needed.
    """
    curves, layout = lineup.curves, lineup.layout
    row, slot = (x.ravel() for x in np.indices((len(lineup.bounds), len(layout.option))))
    if stretches is not None:
        row, slot = (x[np.isin(layout.stretch[slot], stretches)] for x in (row, slot))
    stretch, option = layout.stretch[slot], layout.option[slot]

    def weighted(index: Array, at: Array) -> Array:
        if not curves.costs.endless:
            return by_takers(index, at)
        # Far out, waits are slow to find. None costs more than all the ranks, or than leaving.
        most = curves.scale + (abs(curves.leaving(at)) if curves.can_leave else 0)
        most = most * curves.unit(at) * curves.density(at) * curves.width
        counts, values = ~(most < size[index] * curves.eps / 16), curves.zeros(len(at))
        if counts.any():
            values[counts] = by_takers(index[counts], at[counts])
        return values

    def by_takers(index: Array, at: Array) -> Array:
        chances = curves.zeros(len(at)) + 1
        for mixed in layout.mixed.tolist():
            if (mine := np.flatnonzero(stretch[index] == mixed)).size:
                every = lineup.probabilities(row[index[mine]], mixed, at[mine])
                chances[mine] = every[np.arange(mine.size), slot[index[mine]] - layout.first[mixed]]
        values = f(row[index], stretch[index], option[index], at)
        return np.asarray(values * chances * curves.density(at))

    low, high = lineup.bounds[row, stretch], lineup.bounds[row, stretch + 1]
    size = curves.scale
    if _is_weighted(curves):
        middle = (low + high) / 2
        size = size * curves.unit(middle) + abs(f(row, stretch, option, middle))
    size = size * abs(curves.mass(low, high)) * 10**spare
    if _is_weighted(curves) or curves.costs.endless:
        # A heavy tail magnifies the rounding of the positions beside its end.
        powers = [_thinning(lineup, f, row, slot, side)[0] for side in (0, 1)]
        size = size * curves.eps ** (np.maximum(np.minimum(*powers), _SLOWEST) - 1).astype(
            size.dtype
        )
    sums = curves.zeros(*lineup.charges.shape)
    cuts = [*_peaks(lineup), *lineup.cuts, *cuts]
    np.add.at(sums, (row, option), integrate(curves, weighted, low, high, size, cuts))
    return sums


def mean_waiting(lineup: Lineup) -> Array:
    """For each row, the mean cost of waiting. That of rank is the same in every lineup."""
    return np.asarray(summed(lineup, parts(lineup, "waiting")).sum(axis=1))


def mean_burden(lineup: Lineup) -> Array:
    """For each row, the mean cost of waiting, rank and leaving, in the user's units."""
    return np.asarray(summed(lineup, parts(lineup, *BURDEN)).sum(axis=1))


def require_finite(lineup: Lineup, f: Cost) -> float:
    """The part of the working digits that quadrature keeps, for a lineup of one row."""
    curves, layout, powers = lineup.curves, lineup.layout, []
    for side, stretch in enumerate((0, len(layout) - 1)):
        slot = layout.first[stretch : stretch + 1]
        (power,), (near,) = _thinning(lineup, f, 0 * slot, slot, side)
        end = curves.game.support[:: curves.direction][side]
        if power < 1e-3 and (key := _endless_weight(curves, end, layout.leaves[stretch])):
            error = InfiniteMean(
                f"the mean cost is infinite: {key} has no finite mean towards v = {end}. solve "
                "gives the cost to each type"
            )
            error.sign = 1 if near > 0 else -1
            raise error
        if power < _SLOWEST and _is_weighted(curves):
            raise NoAnswerError(
                f"the mean cost is infinite, or converges too slowly towards v = {end} to be found"
            )
        powers.append(power)
    return float(min(powers))


def _thinning(lineup: Lineup, f: Cost, row: Array, slot: Array, side: int) -> tuple[Array, Array]:
    """How the sum of a cost beside an end of the support falls with the distance to that end.

    It gives the power, up to 1, and a sample. Slots that do not reach that end have the power 1.
    """
    curves, layout, stretch = lineup.curves, lineup.layout, lineup.layout.stretch[slot]
    powers, samples = np.ones(len(slot)), curves.zeros(len(slot))
    mine = np.flatnonzero(stretch == side * (len(layout) - 1))
    if not mine.size:
        return powers, samples
    keys = row[mine], stretch[mine], layout.option[slot[mine]]
    end, other = (lineup.bounds[keys[0], keys[1] + k] for k in (side, 1 - side))
    at = [curves.inside(end + (other - end) * curves.eps**power) for power in (0.35, 0.7)]
    far, near = (f(*keys, x) * curves.density(x) * abs(x - end) for x in at)
    fall, nearer = (
        abs(quotient(*pair)).astype(float) for pair in ((near, far), (at[1] - end, at[0] - end))
    )
    found = np.log(fall) / np.log(nearer)
    powers[mine], samples[mine] = np.where(found < 0.97, found, 1), near
    return powers, samples


def _endless_weight(curves: Curves, end: sympy.Expr, leaves: bool) -> str | None:
    """The key of a weight whose mean is proved to be infinite beside an end."""
    game = curves.game
    side = 1 if end == game.support[0] else -1
    for key in ["service_value"] if leaves else ["rank_weight", "money_weight"]:
        weighted = game.substitute((getattr(game, key) or sympy.S.Zero) * game.density)
        if converges(weighted, game.v, end, side) is False:
            return key
    return None


def _is_weighted(curves: Curves) -> bool:
    """Whether a cost can be far larger than that of rank."""
    return bool(curves.can_leave or curves.game.rank_weight != 1)


def _peaks(lineup: Lineup) -> Array:
    """Positions around each narrow peak of the density, which quadrature might step over."""
    curves = float_curves(lineup.curves.game)
    at = curves.probes
    dense = curves.mass(at[:-1], at[1:]) > np.maximum(4 * np.diff(at) / curves.width, 1e-3)
    rims = np.flatnonzero(np.diff(dense, prepend=False, append=False))
    return lineup.curves.numbers(at[rims])
