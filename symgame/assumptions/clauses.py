"""The verdicts on A1 and A2 for a game whose symbols all have values."""

from collections.abc import Sequence

import sympy
from flint import ctx

from symgame.assumptions.bounds import (
    BITS,
    MOST_BITS,
    Bounds,
    bounds,
    capped,
    first_queue,
    narrowest,
)
from symgame.assumptions.evidence import SHOWN_BITS, decimal, with_formula
from symgame.evaluation.balls.basics import accurate, attempts
from symgame.evaluation.to_ball import ball, precision, sign
from symgame.model.game import Game
from symgame.notation.many_cases import integral
from symgame.notation.substitution import put
from symgame.proof.verdict import Status, Verdict


def status_of(holds: bool | None) -> Status:
    return "unknown" if holds is None else "proved" if holds else "refuted"


def is_bounded(known: Bounds) -> bool | None:
    return False if known.sup_y.exact == sympy.oo else known.sup_y.high.is_finite() or None


def bounded(game: Game) -> Verdict:
    known = bounds(game)
    found, holds = known.sup_y, is_bounded(known)
    place = {} if found.place is None else {"type": decimal(found.place)}
    if holds is None:
        evidence = {"sup_y_at_least": decimal(found.low)} if found.low.is_finite() else {}
        reason = "Arb could bound y(v) on only part of the support."
        return Verdict("unknown", "", reason, evidence=evidence)
    if not holds:
        reason = (
            f"y(v) is unbounded at v = {place['type']}."
            if place
            else "The money weight is constant, so y(v) divides by zero: prices sort nobody."
        )
        return Verdict("refuted", "", reason, evidence={"sup_y": "inf", **place})
    evidence = with_formula("sup_y", found.enclosure(SHOWN_BITS), known.exact_y)
    attained, how = None, ""
    if found.inside is not None:
        attained, place = True, {"type": decimal(found.inside)}
    elif found.exact is not None:
        attained = _is_attained(known)
    if place:
        words = {True: "attained at", False: "approached but not attained at", None: "beside"}
        how = f", {words[attained]} v = {place['type']}"
    evidence |= {"attained": {True: "yes", False: "no", None: "unknown"}[attained], **place}
    value = evidence.get("sup_y_exact", evidence["sup_y"])
    argument = (
        "Series with bounded remainders give the limits of y at the ends and kinks.",
        "Arb encloses y and its derivatives on the cells between them.",
    )
    return Verdict("proved", "", f"sup y = {value}{how}.", argument, evidence=evidence)


def _is_attained(known: Bounds) -> bool | None:
    """Whether y has a value, and the supremum at that, where it approaches the supremum."""
    place = known.sup_y.place
    if place is None or known.sup_y.is_flat:
        return True
    if place == sympy.oo:
        return False
    if place not in (known.stops[0], known.stops[-1]):
        ratio = known.game.substitute(known.clauses.ratio)
        return None if ratio.has(sympy.Piecewise) else _has_value(known, place) or None
    if _has_value(known, place):
        return True
    ratio = known.at_end(known.game.substitute(known.clauses.ratio), place)
    return False if ratio in (0, sympy.oo) else None


def _has_value(known: Bounds, place: sympy.Expr) -> bool:
    with precision(BITS):
        return bool(ball(put(known.y, {known.game.v: place})).is_finite())


def integrable(game: Game) -> Verdict:
    known = bounds(game)
    first = decimal(game.substitute(known.clauses.arrivals[0]))
    if known.integrable is None:
        reason = f"The order of dG/n beside v = {first} could not be found."
        return Verdict("unknown", "", reason, evidence={"type": first})
    if not known.integrable:
        reason = f"The integral diverges at v = {first}, where n(v) vanishes."
        return Verdict("refuted", "", reason, evidence={"integral": "inf", "type": first})
    with precision(SHOWN_BITS):
        whole = integral(known.integrand, (game.v, known.stops[0], known.stops[-1]))
        value = capped(lambda: ball(whole))
    if value is None or not value.is_finite():
        return Verdict("proved", "", f"The integral converges at v = {first}, where n is least.")
    shown = decimal(value)
    return Verdict("proved", "", f"The integral is {shown}.", evidence={"integral": shown})


def meets_a2(known: Bounds, gap: sympy.Expr) -> bool | None:
    answers = [known.sorts(gap)]
    answers += [] if answers[0] is False else [known.repels(gap)]
    return False if False in answers else None if None in answers else True


def gaps(game: Game, prices: Sequence[sympy.Expr]) -> Verdict:
    known = bounds(game)
    evidence = _bound(known)
    least = min((x for key, x in evidence.items() if key.startswith("smallest_gap")), key=len)
    if known.is_impossible:
        cause = "y(v)" if known.sup_y.exact == sympy.oo else "the slope of the rank cost"
        reason = f"No prices meet it, since {cause} is unbounded."
        return Verdict("refuted", "", reason, evidence=evidence)
    if len(prices) <= first_queue(game):
        reason = f"It needs prices whose gaps all exceed {least}."
        return Verdict("unknown", "", reason, evidence=evidence)
    l, gap = narrowest(prices, first_queue(game))
    holds = meets_a2(known, gap)
    evidence |= {"queue": str(l), "gap": decimal(gap), "margin": _margin(known, gap)}
    verb = {True: "exceeds", False: "does not exceed", None: "could not be compared with"}[holds]
    reason = f"The narrowest gap, P_{l} - P_{l - 1} = {evidence['gap']}, {verb} {least}."
    return Verdict(status_of(holds), "", reason, evidence=evidence)


def _exact_bound(known: Bounds) -> sympy.Expr | None:
    exact, (first, second) = known.exact_terms(), known.terms(SHOWN_BITS)
    if first.overlaps(second):
        side = None if None in exact else sign(exact[0] - exact[1])  # type: ignore[operator]
        return None if side is None else exact[side < 0]
    return exact[bool(second > first)]


def _bound(known: Bounds) -> dict[str, str]:
    if known.is_impossible:
        return {"smallest_gap": "inf"}
    evidence = with_formula("smallest_gap", known.least_gap(SHOWN_BITS), _exact_bound(known))
    first, second = known.terms(SHOWN_BITS)
    evidence |= {"y_term": decimal(first), "money_term": decimal(second)}
    if not known.clauses.has_papers_rank:
        evidence["sup_rank_slope"] = decimal(known.rank_slope.enclosure(SHOWN_BITS))
    return evidence


def _margin(known: Bounds, gap: sympy.Expr) -> str:
    exact = _exact_bound(known)
    if exact is not None and sign(gap - exact) == 0:
        return "0"
    for margin in attempts(lambda: ball(gap) - known.least_gap(ctx.prec), BITS, MOST_BITS):
        if accurate(margin, 56):
            break
    return decimal(margin)
