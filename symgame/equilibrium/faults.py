"""Does any type gain by deviating? Floats search the margins, and precision decides close ones."""

from dataclasses import dataclass

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, float_curves
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.margins import GAIN, Margins, margins, measured
from symgame.equilibrium.repair import FLOAT_DOUBT, SLIGHT
from symgame.equilibrium.solution import Solution
from symgame.errors import NoAnswerError
from symgame.notation.digits import Digits


@dataclass(frozen=True)
class Deviation:
    """The type ``type`` gains ``gain`` by moving from the option ``queue`` to ``better``."""

    type: Digits
    queue: int
    better: int
    gain: Digits

    def __str__(self) -> str:
        own, better = ("leaving" if x == LEAVE else f"queue {x}" for x in (self.queue, self.better))
        return f"type {self.type} would gain {self.gain} by moving from {own} to {better}"


class NotIntervals(NoAnswerError):
    """The solution of the threshold relation is not an equilibrium."""

    def __init__(self, deviation: Deviation) -> None:
        super().__init__(deviation)
        self.deviation = deviation

    def __str__(self) -> str:
        return f"the queues are not intervals at these prices: if they were, {self.deviation}"


@dataclass(frozen=True)
class Faults:
    """Margins of ``lineup`` that are certainly negative."""

    lineup: Lineup
    margins: Margins

    @property
    def deviation(self) -> Deviation:
        """The largest gain. An infinite one comes last, since a finite one says more."""
        found, lineup = self.margins, self.lineup
        order = np.where(found.value == -np.inf, 0, found.value)
        worst = found.take(min(range(len(found)), key=lambda k: (found.kind[k], order[k])))
        gain = -worst.value * lineup.curves.scale if worst.kind == GAIN else 0
        at = np.array([worst.at])
        (gain,) = gain * lineup.curves.unit(lineup.curves.inside(at))
        own = lineup.layout.options[worst.stretch][0]
        return Deviation(
            Digits(lineup.curves.types(at)[0], 6), own, int(worst.option), Digits(gain, 2)
        )


@np.errstate(all="ignore")
def float_check(lineup: Lineup) -> tuple[Array, Array]:
    """For each row, the largest gain found (0 if none), and whether floats leave it in doubt."""
    found = margins(lineup, FLOAT_DOUBT)
    gains, doubts = np.zeros(len(lineup.bounds)), np.asarray(_narrow(lineup).any(axis=1))
    np.fmax.at(gains, found.row, np.where(found.kind == GAIN, -found.value, 0))
    doubts[found.row[_suspect(found)]] = True
    return gains * lineup.curves.scale, doubts & ~(gains > FLOAT_DOUBT)


@np.errstate(all="ignore")
def find_faults(solution: Solution, *, last_try: bool = False) -> Faults | None:
    """What keeps the solution from being an equilibrium; None if nothing does."""
    fine, layout = solution.fine, solution.fine.layout
    options = fine.curves.options(len(solution.prices) + 1)
    if len(options) == 1:
        return None
    rough = fine.converted(float_curves(solution.game))
    found = margins(rough, FLOAT_DOUBT)
    clear = (found.value < -SLIGHT) & (found.kind == GAIN)
    if clear.any():
        # Only the worst few need to be confirmed.
        order = np.argsort(np.where(np.isfinite(found.value), found.value, -SLIGHT))
        worst = found.take(order[clear[order]][:3])
        faults, _ = _confirmed(solution, worst, measured(fine, worst, rough))
        if faults is not None:
            return faults

    examined = np.zeros((1, len(layout), fine.charges.shape[1]), bool)
    suspects = found.take(_suspect(found))
    examined[0, suspects.stretch, suspects.option] = True
    narrow = _narrow(rough)[0]
    examined[0, narrow] = True
    examined[0, :, layout.option[narrow[layout.stretch]]] = True
    among = np.array(np.nonzero(examined[:, :, options]))
    among[2] = options[among[2]]
    if not among.size:
        return None
    # The extreme that floats saw lies between these, however narrow it is.
    spread = np.outer([-1, 1], [1e-11, 1e-8, 1e-5, 1e-3]).ravel()
    widths = np.diff(rough.bounds[0])[suspects.stretch]
    hints = (suspects.at[:, None] + widths[:, None] * spread).ravel()
    noise = solution.coarse.curves.eps**0.5
    close = margins(fine, noise, among, hints)
    faults, tied = _confirmed(solution, close, close.value)
    # A wrong tilt is enough, but the gain that it causes may need more digits to show.
    shown = faults is not None and (faults.margins.kind == GAIN).any()
    if tied and not shown and not last_try:
        return find_faults(
            solution.refined(solution.limit(2 * solution.digits, 100)), last_try=True
        )
    return faults


def _confirmed(solution: Solution, found: Margins, values: Array) -> tuple[Faults | None, bool]:
    """The margins that two precisions agree are negative, and whether rounding hides a sign."""
    rough = measured(solution.coarse, found, solution.fine)
    if (values != values).any():
        raise NoAnswerError(
            "the costs have no value for some type, so deviations cannot be checked"
        )
    sure = ((values == rough) & (values != 0)) | (abs(values - rough) * 1000 < abs(values))
    sure &= (found.kind == GAIN) | (abs(values) > solution.coarse.curves.eps * 2**20)
    wrong = sure & (values < 0)
    at = solution.fine.curves.numbers(found.at)
    exact = Margins(found.kind, found.row, found.stretch, found.option, at, values)
    return Faults(solution.fine, exact.take(wrong)) if wrong.any() else None, not sure.all()


def _suspect(found: Margins) -> Array:
    return np.asarray(~(found.value > np.where(found.kind == GAIN, FLOAT_DOUBT, SLIGHT)))


def _narrow(lineup: Lineup) -> Array:
    low, high = lineup.bounds[:, :-1], lineup.bounds[:, 1:]
    return np.asarray(~(high - low > np.maximum(abs(low), abs(high)) * FLOAT_DOUBT))
