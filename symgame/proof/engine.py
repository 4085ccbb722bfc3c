"""Deciding a claim: `prove` and `recheck` for users, and `decide` for the rest of the package."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.errors import InputError, NoAnswerError
from symgame.notation.names import quoted
from symgame.proof.certificate import decoded, encoded
from symgame.proof.claim_reading import read_problem
from symgame.proof.claim_text import read_statement, statement_of
from symgame.proof.inquiry import Inquiry
from symgame.proof.judgements import verdict_of
from symgame.proof.kernel.conditions import conjuncts
from symgame.proof.kernel.domains import holds
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import operators_in
from symgame.proof.kernel.replay import Judgement, judge
from symgame.proof.kernel.sequents import Refused
from symgame.proof.links import by_links, rechecked
from symgame.proof.problem import Problem
from symgame.proof.verdict import Verdict
from symgame.proof.wording import beside
from symgame.runtime.effort import OutOfSteps, OutOfTime, in_seconds, in_steps
from symgame.runtime.memory import fresh_memory

if TYPE_CHECKING:
    from symgame.proof.calculus_inquiry import CalculusInquiry

# About ten seconds of processor time.
DEFAULT_STEPS = 100_000
_MOST_STEPS_TO_RECHECK = 1_000_000
_TOO_LARGE = "Its terms are too large, or cannot be written in real numbers."
_CUT_SHORT = (
    "The check was cut short: Z3 ran out of time, and no step was refused. "
    "Try again when the machine is less busy."
)

Limit: TypeAlias = Callable[[Callable[[], None]], Any]


def prove(
    claim: Any,
    given: Iterable[Any] | Any = (),
    *,
    variables: Iterable[str] | str = (),
    seconds: float | None = None,
    read: Callable[[Any, Any, Any], Problem] = read_problem,
) -> Verdict:
    """Decide a claim. The public `symgame.prove` describes the arguments and the verdict.

    ``read`` makes a problem of the claim, the hypotheses and the variables.
    """
    if seconds is None:
        limit = partial(in_steps, DEFAULT_STEPS)
    elif isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < math.inf:
        raise InputError(f"seconds must be a positive number, not {seconds!r}.")
    else:
        limit = partial(in_seconds, float(seconds))
    return by_links(read(claim, given, variables), partial(_verdict, limit=limit), read)


def decide(
    claim: Any,
    given: Iterable[Any] | Any = (),
    *,
    steps: int = DEFAULT_STEPS,
    antiderivatives: Iterable[sp.Lambda] | None = None,
) -> Verdict:
    """As `prove`, within a number of steps. Ten thousand take about a second.

    Integrals are only enclosed, unless ``antiderivatives`` is a list of functions to try on them.
    If that has any, SymPy's own search for more is not started.

    >>> decide("log(x) < x", "x > 0", steps=10_000).status
    'proved'
    """
    return _verdict(read_problem(claim, given), partial(in_steps, steps), antiderivatives)


def recheck(certificate: Mapping[str, Any] | str | os.PathLike[str]) -> Verdict:
    """Check a certificate with the kernel alone, searching for nothing.

    Parameters
    ----------
    certificate
        A verdict's ``certificate``, or the name of a JSON file that holds one. It is data: its
        claim and hypotheses are read as text, and nothing in it is run.

    Returns
    -------
    Verdict
        The status that the certificate asks for, if the kernel accepts every step. Otherwise
        ``unknown``, with the step that it refused.

    Examples
    --------
    >>> certificate = prove("log(x) <= x - 1", "x > 0").certificate
    >>> recheck(certificate).status
    'proved'
    >>> recheck({**certificate, "claim": "log(x) < x - 1"}).status
    'unknown'
    """
    problem, status, proof, point, links = decoded(certificate)
    if links is not None:
        return rechecked(problem, status, links, recheck)

    def replay() -> Judgement:
        return judge(problem.claim, problem.hypotheses(), status, proof, point)

    with fresh_memory(), beside({x.name for x in problem.symbols}):
        verdict = Verdict("unknown", "", _TOO_LARGE)
        with attempt():
            try:
                judgement = in_steps(_MOST_STEPS_TO_RECHECK, replay)
                certify = partial(encoded, statement_of(problem), judgement)
                verdict = replace(verdict_of(problem, judgement), _certify=certify)
            except Refused as refusal:
                verdict = Verdict("unknown", "", f"The kernel refuses the certificate: {refusal}.")
            except OutOfSteps:
                verdict = Verdict("unknown", "", "The certificate takes too many steps to check.")
            except OutOfTime:
                verdict = Verdict("unknown", "", _CUT_SHORT)
        return _headed(verdict, problem)


def _inquiry(
    problem: Problem, antiderivatives: Iterable[sp.Lambda] | None
) -> "Inquiry | CalculusInquiry":
    terms = [term for part in (problem.claim, *problem.given) for term in operators_in(part)]
    terms = [term for term in terms if not term.has(AppliedUndef)]
    if antiderivatives is None:
        terms = [term for term in terms if not isinstance(term, sp.Integral)]
    if not terms:
        return Inquiry(problem)
    from symgame.proof.calculus_inquiry import CalculusInquiry

    return CalculusInquiry(problem, antiderivatives or ())


def _verdict(
    problem: Problem, limit: Limit, antiderivatives: Iterable[sp.Lambda] | None = ()
) -> Verdict:
    with fresh_memory(), beside({x.name for x in problem.symbols}):
        inquiry = _inquiry(problem, antiderivatives)
        why_stopped = _TOO_LARGE
        with attempt():
            try:
                limit(inquiry.search)
                why_stopped = "No method applies."
            except OutOfSteps:
                why_stopped = "The search used all its steps."
            except OutOfTime:
                why_stopped = "The time ran out."
        verdict = Verdict("unknown", "", _TOO_LARGE)
        with attempt():
            try:
                if (judgement := inquiry.judgement()) is None:
                    verdict = inquiry.undecided(why_stopped)
                else:
                    verdict = verdict_of(problem, judgement, inquiry.crossing)
                    verdict = replace(
                        verdict, _certify=partial(_certificate, problem, judgement, limit)
                    )
            except Refused as refusal:
                verdict = Verdict("unknown", "", f"The kernel refuses what was found: {refusal}.")
    return _headed(verdict, problem)


def _headed(verdict: Verdict, problem: Problem) -> Verdict:
    reason = " ".join([verdict.reason, *problem.remarks])
    return replace(verdict, claim=problem.heading(), reason=reason)


def _certificate(problem: Problem, judgement: Judgement, limit: Limit) -> dict[str, Any]:
    """The text of a claim from SymPy may read as another form of it, which needs its own proof."""
    statement = statement_of(problem)
    if problem.typed is not None:
        return encoded(statement, judgement)
    with suppress(InputError):
        stated = read_statement(statement)
        if _meaning(stated) == _meaning(problem):
            return encoded(statement, judgement)
        again = _verdict(stated, limit)
        if again.status == judgement.status and (certificate := again.certificate):
            return certificate
    raise NoAnswerError(
        f"A certificate states its claim as text, and {quoted(statement.claim)} does not read back "
        "as a claim that is decided. Give the claim as text."
    )


def _meaning(problem: Problem) -> object:
    return holds(problem.claim), holds(problem.claim, False), set(conjuncts(problem.hypotheses()))
