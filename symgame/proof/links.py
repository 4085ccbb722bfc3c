"""A chain pasted from LaTeX, decided link by link. It is proved only if every link is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from symgame.errors import InputError
from symgame.notation.display import plain
from symgame.notation.latex import math
from symgame.notation.parser.pasted_latex import looks_like_latex
from symgame.notation.parsing import parse_condition
from symgame.proof.certificate import encoded
from symgame.proof.claim_reading import Chained, read_problem
from symgame.proof.claim_text import read_statement, statement_of
from symgame.proof.kernel.replay import Decision, Judgement
from symgame.proof.problem import Problem, Statement
from symgame.proof.verdict import Verdict

_WORST_FIRST = ("contradictory", "refuted", "unknown", "proved")
_SHARED = ("format", "given", "variables", "functions")


def by_links(
    problem: Problem,
    decide: Callable[[Problem], Verdict],
    read: Callable[[Any, Any, Any], Problem] = read_problem,
) -> Verdict:
    """The verdict of ``decide``, on each link if the problem has links."""
    if not isinstance(problem, Chained):
        return decide(problem)
    # What one link's sums and formulas need of a variable holds along the whole chain.
    counts = [f"{x} = floor({x})" for x in problem.counters]
    names = {x.name: x for x in problem.counters}
    given = (*problem.given, *(parse_condition(text, names, evaluate=False) for text in counts))
    apart = (read(text, [*problem.premises, *counts], problem.letters) for text, _ in problem.links)
    links = [replace(x, given=given, declared=problem.declared, remarks=()) for x in apart]
    verdicts = [_link(link, decide(link)) for link in links]
    whole = _together(problem, verdicts, [row for _, row in problem.links])
    if whole.status == "unknown":
        return whole
    return replace(whole, _certify=partial(_certificate, whole.status, links, verdicts))


def _link(link: Problem, verdict: Verdict) -> Verdict:
    """The hypotheses are those of the whole, and are shown once."""
    return replace(verdict, claim=(math(link.written[0]),))


def _together(problem: Problem, links: Sequence[Verdict], rows: Sequence[int] = ()) -> Verdict:
    count, statuses = len(links), [link.status for link in links]
    worst = min(statuses, key=_WORST_FIRST.index)
    place = statuses.index(worst)
    first = links[place]
    if worst == "contradictory":
        reason = first.reason
    elif worst == "proved":
        reason = first.reason.replace("It has", "Each link has", 1)
        first = replace(first, _steps=())
    else:
        row = f" (on line {rows[place]})" if len(set(rows)) > 1 and rows[place] != place + 1 else ""
        fault = "is false" if worst == "refuted" else "is not decided"
        reason = f"Link {place + 1} of {count}{row} {fault}: {plain(first.claim)}. {first.reason}"
    return replace(
        first,
        claim=problem.heading(),
        reason=" ".join([reason, *problem.remarks]),
        links=tuple(links),
        _certify=None,
    )


def _certificate(
    status: Decision, links: Sequence[Problem], verdicts: Sequence[Verdict]
) -> dict[str, Any]:
    """The claim is the links joined by "and". Each link that settles it brings its own proof."""
    texts = [statement_of(link) for link in links]
    parts = [
        (verdict.status == status and verdict.certificate) or {"claim": text.claim}
        for verdict, text in zip(verdicts, texts, strict=True)
    ]
    whole = texts[0]._replace(
        claim=_joined(parts),
        variables=tuple(sorted({name for text in texts for name in text.variables})),
        functions=tuple(sorted({function for text in texts for function in text.functions})),
    )
    own = [{key: part[key] for key in part if key not in _SHARED} for part in parts]
    return _with_links(whole, status, own)


def _with_links(whole: Statement, status: Decision, parts: Any) -> dict[str, Any]:
    return {**encoded(whole, Judgement(status, None, None)), "links": parts}


def _joined(parts: Sequence[Mapping[str, Any]]) -> str:
    return " and ".join(f"({part['claim']})" for part in parts)


def rechecked(
    problem: Problem, status: Decision, parts: Any, recheck: Callable[[Any], Verdict]
) -> Verdict:
    """Check a chain's certificate: each link's proof, under the hypotheses of the whole."""
    if not isinstance(parts, list) or not parts or not all(map(_is_link, parts)):
        raise InputError("the certificate is broken: 'links' must list claims with their proofs.")
    statement = statement_of(problem)
    if statement.claim != _joined(parts) or looks_like_latex(statement.claim):
        return Verdict("unknown", problem.heading(), "The claim is not what its links say.")
    data = _with_links(statement, status, parts)
    shared, verdicts = {key: data[key] for key in _SHARED}, []
    for part in parts:
        link = read_statement(statement._replace(claim=part["claim"]))
        unproved = Verdict("unknown", "", "The certificate has no proof of it.")
        verdicts.append(_link(link, recheck({**part, **shared}) if "status" in part else unproved))
    whole = _together(problem, verdicts)
    if whole.status not in (status, "unknown"):
        return Verdict("unknown", whole.claim, "The status is not what its links show.")
    return whole if whole.status == "unknown" else replace(whole, _certify=partial(dict, data))


def _is_link(part: Any) -> bool:
    return isinstance(part, Mapping) and isinstance(part.get("claim"), str) and "links" not in part
