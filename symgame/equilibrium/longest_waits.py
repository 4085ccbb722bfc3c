"""Whether the waits of a solution are within the reach of g."""

from functools import partial

import numpy as np
import sympy

from symgame.equilibrium.profile import Profile
from symgame.equilibrium.solution import Solution
from symgame.equilibrium.waiting_range import ceiling, waiting_notes
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.digits import Digits

_TIE_DIGITS = 30


def checked_waits(solution: Solution, *, unique: bool) -> list[str]:
    """Notes on customers who wait for ever; NoAnswerError if no wait is long enough."""
    # Only the very first type can wait for ever, but any queue can ask more than a bounded g gives.
    endless = ceiling(solution.game) == sympy.oo
    used = np.flatnonzero(solution.shares > 0).tolist()
    queues = [x for x in solution.fine.layout.options[0] if x >= 0] if endless else used
    return waiting_notes(solution.game, queues, partial(_longest_wait, solution), unique)


def _longest_wait(solution: Solution, queue: int) -> Digits:
    """g(T) for a queue's first customer, with more digits where it is close to sup g."""
    needed, most = Profile(solution).first_arrival("waiting_cost", queue), ceiling(solution.game)
    if most not in (None, sympy.oo) and str(needed) == str(to_mpmath(most, (), needed.digits)()):
        finer = Profile(solution.refined(needed.digits + _TIE_DIGITS))
        return finer.first_arrival("waiting_cost", queue)
    return needed
