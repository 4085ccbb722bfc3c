"""The main job: a model's formulas, assumptions, equilibrium and best prices together."""

import os
from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any, TypeVar

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import solve
from symgame.assumptions.check import check
from symgame.errors import NoAnswerError
from symgame.model.game import Game, require_game
from symgame.model.prices import read_prices
from symgame.notation.input_limits import check_digits, check_queues
from symgame.pricing.optimize import optimize
from symgame.reporting.document import report_files
from symgame.reporting.output_files import writable_folder, write_all
from symgame.reporting.report_result import Report
from symgame.runtime.progress import progress
from symgame.theory.forms import derive

T = TypeVar("T")

# Best prices for more queues than this take long, so they wait to be asked for.
_MOST_QUEUES_UNASKED = 8


def report(
    game: Game,
    out: str | os.PathLike[str] | None = None,
    *,
    prices: Any = None,
    queues: int | None = None,
    digits: int = 50,
) -> Report:
    """Derive, check, solve and optimize a game, and optionally write it all up in LaTeX.

    Parameters
    ----------
    game
        The game. If a symbol has no value, the report stops after the assumptions.
    out
        A folder for ``report.tex``, its figures, and ``formulas.tex``, a file of macros.
    prices
        P_1..P_{L-1}. The default is the game's own.
    queues
        How many queues to find the best prices for. The default is as many as are priced, or
        else three, or two if three have no answer.
    digits
        Significant digits.
    """
    require_game(game, "report", numbers=False)
    folder = None if out is None else writable_folder(out)
    prices, digits = read_prices(game, prices), check_digits(digits)
    counts = [min(len(prices) + 1, _MOST_QUEUES_UNASKED)] if prices else [3, 2]
    counts = counts if queues is None else [check_queues(queues)]
    game = game if prices == (game.prices or ()) else game.replace(prices=prices)
    missing: dict[str, str] = {}

    def attempt(name: str, work: Callable[[], T]) -> T | None:
        if game.unvalued:
            missing[name] = f"This needs a value for {', '.join(map(str, game.unvalued))}."
            return None
        try:
            return work()
        except NoAnswerError as error:
            missing[name] = f"No answer: {error}"
            return None

    with progress("Report"):
        forms, assumptions = derive(game), check(game)
        forms.formulas()
        equilibrium, best = attempt("equilibrium", lambda: solve(game, digits=digits)), None
        if game.money_weight is None:
            missing["best"] = "The model has no money weight, so it has one queue and no prices."
        else:
            best = attempt("best", lambda: _first_optimum(game, counts, digits))
        result = Report(game, forms, assumptions, equilibrium, best, MappingProxyType(missing))
        if folder is None:
            return result
        return replace(result, files=write_all(folder, report_files(result)))


def _first_optimum(game: Game, counts: list[int], digits: int) -> Equilibrium:
    try:
        return optimize(game, counts[0], digits=digits)
    except NoAnswerError:
        if len(counts) == 1:
            raise
        return _first_optimum(game, counts[1:], digits)
