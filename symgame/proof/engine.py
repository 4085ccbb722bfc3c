"""Deciding a claim: `prove`."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any

from symgame.algebra.budget import OutOfTime, within
from symgame.errors import InputError
from symgame.proof.inquiry import Inquiry
from symgame.proof.problem import read_problem
from symgame.proof.search import LIBRARY_FAILURES
from symgame.proof.verdict import Verdict


def prove(claim: Any, given: Iterable[Any] | Any = (), *, seconds: float = 10) -> Verdict:
    """Decide an equality or inequality over the real numbers.

    Parameters
    ----------
    claim
        A relation, a chain such as ``0 < x <= 1``, or several joined by ``and``, ``or`` and
        ``not``; as text or in SymPy. Every name stands for any real number.
    given
        The hypotheses, in the same forms: one, or a list. What SymPy symbols declare about
        themselves (``positive=True``, ``integer=True``) counts among them.
    seconds
        How long to try, by the clock.

    Returns
    -------
    Verdict
        ``proved``, with the argument, if the claim has a real value and is true wherever the
        hypotheses hold. ``refuted``, with an exact counterexample, if it has a value and is
        false at such a point. ``contradictory`` if there is no such point. Otherwise
        ``unknown``, with what remains open; that includes a claim that lacks a value somewhere.

    Examples
    --------
    >>> prove("log(B/v) <= B/v - 1", given=["0 < v", "v < B"]).status
    'proved'
    >>> prove("exp(x) > 1 + x").counterexample
    {'x': 0}
    >>> prove("x/x == 1").evidence["no value at"]
    'x = 0'
    """
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < math.inf:
        raise InputError(f"seconds must be a positive number, not {seconds!r}.")
    end = time.monotonic() + float(seconds)
    problem = read_problem(claim, given)
    inquiry = Inquiry(problem)
    try:
        verdict = within(end - time.monotonic(), inquiry.decide, wall=True)
    except OutOfTime:
        verdict = inquiry.so_far(f"The time ran out after {float(seconds):g} s.")
    except InputError:
        raise
    except LIBRARY_FAILURES as error:
        verdict = inquiry.so_far(f"The search stopped: {error}.")
    return replace(verdict, claim=problem.statement())
