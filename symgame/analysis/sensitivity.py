"""The derivatives of the thresholds with respect to the prices, at an equilibrium."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symgame.analysis.equilibrium import Equilibrium
from symgame.closed_forms.formula import Formula
from symgame.equilibrium.thresholds.precision import Attempt, settled
from symgame.equilibrium.thresholds.profile import IntervalProfile
from symgame.equilibrium.thresholds.threshold_search import jacobian, tridiagonal
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Equation, Heading, Math, Paragraph, Table
from symgame.notation.latex import display
from symgame.notation.views.csv import to_csv
from symgame.runtime.progress import progress
from symgame.theory.threshold_slopes import linear_system, partial_derivatives, threshold_derivative


@dataclass(frozen=True, repr=False)
class Sensitivity(Displayed):
    """How each threshold moves with each price.

    Attributes
    ----------
    derivatives
        ``derivatives[l - 1][j - 1]`` is the value of dv_l/dP_j.
    partials
        The derivatives of c_l(v_l) - c_{l-1}(v_l) with respect to v_{l-1}, v_l, v_{l+1},
        P_{l-1} and P_l, as formulas.
    notes
        Where a derivative holds on one side only.

    Examples
    --------
    >>> import symgame as sg
    >>> slopes = sg.solve(sg.example("three-queues"), digits=8).sensitivity()
    >>> slopes.derivatives[0]
    (0.49164068, -0.038925937)
    >>> slopes.formula(1, 2).args
    (v_1, v_2, P_1, P_2)
    """

    derivatives: tuple[tuple[Digits, ...], ...]
    partials: tuple[Formula, ...]
    notes: tuple[str, ...]
    _game: Game
    _occupied: tuple[bool, ...]

    def formula(self, l: int, j: int) -> Formula:
        """dv_l/dP_j as a formula in v_1..v_{L-1} and P_1..P_{L-1}, with its derivation."""
        count = len(self.derivatives)
        if not all(isinstance(k, int | np.integer) and 1 <= k <= count for k in (l, j)):
            raise InputError(f"l and j must be whole numbers from 1 to {count}, not {l!r}, {j!r}")
        return threshold_derivative(self._game, self._occupied, int(l), int(j))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""
        return {
            "derivatives": [list(map(str, row)) for row in self.derivatives],
            "partials": [formula.to_dict() for formula in self.partials],
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """One line for each threshold l and price j."""
        return to_csv(("l", "j", "dv_l/dP_j"), self._rows())

    def _rows(self) -> list[tuple[str, str, str]]:
        rows = enumerate(self.derivatives, 1)
        return [(str(l), str(j), str(x)) for l, row in rows for j, x in enumerate(row, 1)]

    def _blocks(self) -> Iterator[Block]:
        yield Heading("How thresholds move with prices")
        difference = Math("R_l = c_l(v_l) - c_{l-1}(v_l)", "R_l = c_l(v_l) - c_{l-1}(v_l)")
        yield Equation(
            display(linear_system(self._game)), ("Each ", difference, " stays zero, so:")
        )
        for formula in self.partials:
            yield Equation(display(formula.equation))
        yield Table(("l", "j", Math("dv_l/dP_j", "dv_l/dP_j")), self._rows())
        yield from map(Paragraph, self.notes)


def sensitivity(equilibrium: Equilibrium) -> Sensitivity:
    profile, game, count = equilibrium._profile, equilibrium.game, len(equilibrium.prices)
    if not count:
        raise InputError("one queue has no thresholds or prices: solve with prices first")
    if not isinstance(profile, IntervalProfile):
        raise NoAnswerError(
            "types mix between queues at these prices, so there are no thresholds to "
            "differentiate; sweep shows how the shares move"
        )
    candidate = profile.candidate
    if {*candidate.thresholds} & {*candidate.fine.costs.numbers(game.breakpoints)}:
        raise NoAnswerError("a threshold lies on a kink of the model, so it has no derivative")
    with progress("Differentiating"):
        values = settled(candidate, _derivatives)
    occupied = tuple(candidate.fine.occupied.tolist())
    notes = () if all(occupied) else ("These hold for price changes that fill no empty queue.",)
    rows = tuple(tuple(values[start : start + count]) for start in range(0, len(values), count))
    return Sensitivity(rows, partial_derivatives(game), notes, game, occupied)


def _derivatives(attempt: Attempt) -> list[Any]:
    """Solve the linear system once for each price, among the occupied queues."""
    costs, occupied = attempt.costs, attempt.occupied
    used = np.flatnonzero(occupied)
    moves = np.zeros((len(occupied), len(used) + 1), object)
    if len(used) > 1:
        prices, bounds = attempt.prices[None, used], attempt.bounds[None, np.append(occupied, True)]
        around = bounds[:, :-2], bounds[:, 1:-1], bounds[:, 2:]
        values = costs.residual(*around, prices[:, :-1], prices[:, 1:])
        # The residual is linear in the two prices, with the money weight for its slope.
        weights = costs.evaluate("money_weight", (bounds[0, 1:-1],))
        right, rows = np.zeros((len(used), len(used) - 1), object), np.arange(len(used) - 1)
        right[rows, rows], right[rows + 1, rows] = weights, -weights
        diagonals = [
            np.repeat(x, len(used), axis=0) for x in jacobian(costs, prices, bounds, values)
        ]
        moves[used, 1:-1] = tridiagonal(costs, diagonals, right) * costs.sign
    return list(moves[1:, np.cumsum(occupied)[:-1]].T.flat)
