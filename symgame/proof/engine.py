"""Deciding a claim: `prove` for users, and `decide` for the rest of the package."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

from symgame.errors import InputError
from symgame.proof.claim_reading import read_problem
from symgame.proof.failures import attempt
from symgame.proof.inquiry import Inquiry
from symgame.proof.problem import Problem
from symgame.proof.verdict import Verdict
from symgame.proof.wording import beside
from symgame.runtime.effort import OutOfSteps, OutOfTime, in_seconds, in_steps
from symgame.runtime.memory import fresh_memory

# About ten seconds of processor time.
DEFAULT_STEPS = 100_000


def prove(
    claim: Any,
    given: Iterable[Any] | Any = (),
    *,
    variables: Iterable[str] | str = (),
    seconds: float | None = None,
) -> Verdict:
    """Decide an equality or inequality over the real numbers.

    Parameters
    ----------
    claim
        A relation, a chain such as ``0 < x <= 1``, or several joined by ``and``, ``or`` and
        ``not``; as text or in SymPy. Every name but ``e`` and ``pi`` stands for any real number.
    given
        The hypotheses, in the same forms: one, or a list. What SymPy symbols declare about
        themselves (``positive=True``, ``integer=True``) counts among them.
    variables
        Names that are variables and not constants, such as ``"pi"`` or ``"e, pi"``.
    seconds
        How long to try, by the clock. By default the search takes a fixed number of steps, about
        ten seconds' worth, so that the verdict does not depend on how busy the machine is.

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
    if seconds is None:
        limit = partial(in_steps, DEFAULT_STEPS)
    elif isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < math.inf:
        raise InputError(f"seconds must be a positive number, not {seconds!r}.")
    else:
        limit = partial(in_seconds, float(seconds))
    return _verdict(read_problem(claim, given, variables), limit)


def decide(claim: Any, given: Iterable[Any] | Any = (), *, steps: int = DEFAULT_STEPS) -> Verdict:
    """As `prove`, within a number of steps. Ten thousand take about a second.

    >>> decide("log(x) < x", "x > 0", steps=10_000).status
    'proved'
    """
    return _verdict(read_problem(claim, given), partial(in_steps, steps))


def _verdict(problem: Problem, limit: Callable[[Callable[[], None]], Any]) -> Verdict:
    with fresh_memory(), beside({x.name for x in problem.symbols}):
        inquiry = Inquiry(problem)
        why_stopped = "Its terms are too large, or cannot be written in real numbers."
        with attempt():
            try:
                limit(inquiry.search)
                why_stopped = "No method applies."
            except OutOfSteps:
                why_stopped = "The search used all its steps."
            except OutOfTime:
                why_stopped = "The time ran out."
        verdict = inquiry.verdict(why_stopped)
    reason = " ".join([verdict.reason, *problem.remarks])
    return replace(verdict, claim=problem.statement(), reason=reason)
