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
from symgame.notation.display import page_for
from symgame.notation.input_limits import check_digits, check_queues
from symgame.pricing.optimize import optimize
from symgame.reporting.canvas import Names
from symgame.reporting.document import report_files
from symgame.reporting.output_files import writable_folder, write_all
from symgame.reporting.report_result import Report
from symgame.runtime.progress import progress
from symgame.theory.forms import derive

T = TypeVar("T")

# Best prices for more queues than this take long, so they wait to be asked for.
_MOST_QUEUES_UNASKED = 8
_DIGITS = 50


def report(
    game: Game,
    out: str | os.PathLike[str] | None = None,
    *,
    prices: Any = None,
    queues: int | None = None,
    digits: int | None = None,
    names: Names = None,
    width: str | None = None,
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
        Significant digits. By default 50 are computed, and the document prints 6 of them.
    names
        Your own letters, as in `Formula.latex`, for the document, its figures and the macros.
    width
        The width of your text, such as ``"3.25in"``, which the macros are broken to fit.
    """
    require_game(game, "report", numbers=False, classes=True)
    folder = None if out is None else writable_folder(out)
    # Letters or a width that cannot be used are refused before the work.
    page_for(game, names, width, digits)
    printed, digits = digits, check_digits(_DIGITS if digits is None else digits)
    prices = read_prices(game, prices) if prices is not None or game.prices else ()
    counts = [min(len(prices) + game.free_queue, _MOST_QUEUES_UNASKED)] if prices else [3, 2]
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
        equilibrium = best = None
        if prices or game.free_queue:
            equilibrium = attempt("equilibrium", lambda: solve(game, digits=digits))
        else:
            missing["equilibrium"] = "The model has no free queue and no prices."
        if not game.can_pay:
            missing["best"] = "The model has no money weight, so it has one queue and no prices."
        else:
            best = attempt("best", lambda: _first_optimum(game, counts, digits))
        result = Report(game, forms, assumptions, equilibrium, best, MappingProxyType(missing))
        if folder is None:
            return result
        return replace(result, files=write_all(folder, report_files(result, names, width, printed)))


def _first_optimum(game: Game, counts: list[int], digits: int) -> Equilibrium:
    try:
        return optimize(game, counts[0], digits=digits)
    except NoAnswerError:
        if len(counts) == 1:
            raise
        return _first_optimum(game, counts[1:], digits)
