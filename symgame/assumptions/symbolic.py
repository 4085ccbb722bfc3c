"""The conditions that A1 and A2 put on symbols that have no value.

A clause is proved if it holds for all their values, refuted if it holds for none, and otherwise
unknown, with the condition as evidence.
"""

from collections.abc import Sequence

import sympy

from symgame.assumptions.bounds import first_queue, narrowest
from symgame.assumptions.clauses import status_of
from symgame.assumptions.evidence import decimal
from symgame.assumptions.open_bounds import open_bounds
from symgame.model.game import Game
from symgame.notation.names import unused
from symgame.proof.verdict import Verdict
from symgame.theory.clause_statements import least_gap
from symgame.theory.power_rule import by_power_rule
from symgame.theory.weights import weights


def without_idle_symbols(game: Game) -> Game:
    """The game with numbers only, if its symbols appear just in g, on which no clause depends."""
    terms = weights(game)
    parts = [game.density, terms.time, terms.money, terms.rank, game.N, game.A, game.B]
    parts += [] if terms.leaving is None else [terms.leaving]
    used = {x for part in parts for x in game.substitute(part).free_symbols}
    if not game.unvalued or used & set(game.unvalued):
        return game
    return game.replace(waiting="t", **{symbol.name: 1 for symbol in game.unvalued})


def integrable(game: Game) -> Verdict:
    condition = open_bounds(game).convergence
    if condition is None:
        return Verdict("unknown", "", "No condition was found. Give the symbols values.")
    if condition in (sympy.true, sympy.false):
        reason = f"The integral {'converges' if condition else 'diverges'} for all values."
        return Verdict(status_of(bool(condition)), "", reason)
    shown = open_bounds(game).text(condition)
    return Verdict("unknown", "", f"It holds exactly if {shown}.", evidence={"condition": shown})


def bounded(game: Game) -> Verdict:
    analysis = open_bounds(game)
    top = analysis.sup_y
    if top is not None:
        shown = "inf" if top.shown == sympy.oo else analysis.text(top.shown)
        status = status_of(top.high != sympy.oo)
        return Verdict(status, "", f"sup y = {shown}.", (top.why,), evidence={"sup_y": shown})
    evidence = {
        "y": analysis.text(sympy.factor_terms(by_power_rule(analysis.put(analysis.clauses.y))))
    }
    if analysis.is_continuous:
        reason = "y is continuous on the closed support, though no formula for sup y was found."
        return Verdict("proved", "", reason, evidence=evidence)
    return Verdict("unknown", "", "No bound was found. Give the symbols values.", evidence=evidence)


def gaps(game: Game, prices: Sequence[sympy.Expr]) -> Verdict:
    analysis = open_bounds(game)
    top, steepest, weight = analysis.sup_y, analysis.rank_slope, analysis.first_weight
    if any(x is not None and x.low == sympy.oo for x in (top, steepest)):
        reason = "No prices meet it, since its right side is infinite."
        return Verdict("refuted", "", reason, evidence={"smallest_gap": "inf"})
    name = "m_A" if analysis.clauses.ends[0] == game.A else "m_B"
    taken = {s.name for s in (*game.values, *game.unvalued)}
    terms = least_gap(
        sympy.Symbol(unused("sup_rank_slope", taken)) if steepest is None else steepest.shown,
        sympy.Symbol(unused("sup_y", taken)) if top is None else top.shown,
        sympy.oo if weight == sympy.oo else sympy.Symbol(unused(name, taken)),
    )
    bound = (
        analysis.text(terms[0])
        if terms[1] == 0
        else f"max({analysis.text(terms[0])}, {analysis.text(terms[1])})"
    )
    evidence = {"smallest_gap": bound, "condition": f"P_{{l+1}} - P_l > {bound}"}
    if weight is not None:
        evidence[unused(name, taken)] = "inf" if weight == sympy.oo else analysis.text(weight)
    if len(prices) <= first_queue(game):
        reason = f"It needs prices whose gaps all exceed {bound}."
        return Verdict("unknown", "", reason, evidence=evidence)
    l, gap = narrowest(prices, first_queue(game))
    evidence |= {
        "queue": str(l),
        "gap": decimal(gap),
        "condition": f"{analysis.text(gap)} > {bound}",
    }
    holds = None
    if steepest is not None and top is not None and weight is not None:
        high, low = (
            least_gap(steepest.high, top.high, weight),
            least_gap(steepest.low, top.low, weight),
        )
        if all(analysis.holds(sympy.Gt, gap, game.substitute(term)) for term in high):
            holds = True
        elif any(analysis.holds(sympy.Le, gap, game.substitute(term)) for term in low):
            holds = False
    words = {True: "All values give", False: "No values give", None: "It holds exactly if"}
    reason = f"{words[holds]} {evidence['condition']}."
    return Verdict(status_of(holds), "", reason, evidence=evidence)
