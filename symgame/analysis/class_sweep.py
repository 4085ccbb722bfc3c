"""The rows of a sweep of a game with classes."""

import numpy as np

from symgame.analysis.class_solve import class_result
from symgame.analysis.sweep_costs import Burden
from symgame.analysis.sweep_rows import BALKING, CLASSES, NO_ANSWER, ExactPrices, Rows
from symgame.equilibrium.adapter import Array
from symgame.equilibrium.classes.class_means import mean_burden
from symgame.equilibrium.classes.class_solution import solve_classes
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.runtime.progress import progress

_DIGITS = 13


def class_rows(game: Game, places: Array, prices: Array, exact: ExactPrices) -> Rows:
    """Solve each row of P_0..P_{L-1}; ``exact(row)`` gives its P_1..P_{L-1} exactly."""
    numbers, reasons = np.full((len(places), prices.shape[1] + 2), np.nan), {}
    with progress("Rows", len(places)) as task:
        for row in range(len(places)):
            try:
                result = class_result(solve_classes(game, exact(row), _DIGITS))
                mean = result.solution.settled(lambda x: [mean_burden(x)])
                numbers[row] = list(map(float, (*result.shares, result.balking, *mean)))
            except NoAnswerError as error:
                reasons[row] = str(error)
            task.advance()
    shares, balking = numbers[:, :-2], numbers[:, -2]
    return Rows(
        places=places,
        customers=np.full(len(places), float(game.values[game.N])),
        prices=prices,
        thresholds=np.full(shares[:, 1:].shape, np.nan),
        shares=shares,
        balking=balking,
        occupied=shares > 0,
        kinds=np.where(np.isnan(balking), NO_ANSWER, np.where(balking > 0, BALKING, CLASSES)),
        codes={},
        burden=Burden(game, np.full((len(places), 1), np.nan), known=numbers[:, -1]),
        reasons=reasons,
        caveats=game.caveats,
    )
