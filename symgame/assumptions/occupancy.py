"""Assumption A3, read off the enclosed equilibrium."""

from collections.abc import Sequence

import sympy
from flint import arb

from symgame.assumptions.bounds import bounds, first_queue
from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.enclosed_terms import extended
from symgame.assumptions.evidence import SHOWN_BITS, decimal
from symgame.assumptions.interval_newton import NotEnclosed
from symgame.assumptions.stability import examined
from symgame.equilibrium.solution import Solution
from symgame.evaluation.balls.basics import accurate
from symgame.evaluation.to_ball import ball, precision, sign
from symgame.model.game import Game
from symgame.proof.verdict import Verdict
from symgame.theory.directions import directions

_NO_GAP = Verdict("unknown", "", "It needs two queues.")


def occupancy(solution: Solution) -> tuple[Verdict, Verdict]:
    """A3.occupied and A3.gap."""

    def is_sharp(root: EnclosedLineup) -> bool:
        values = [*root.shares, *(x for x in _margins(root).values() if x.is_finite())]
        return root.bits > 2000 or all(accurate(x, 56) for x in values)

    steps = 1000 * (80 + len(solution.prices))
    try:
        root, stable = examined(solution, SHOWN_BITS, is_sharp, steps=steps)
    except NotEnclosed as error:
        return by_prices(solution.game, solution.prices, str(error))
    if not stable:
        return by_prices(solution.game, solution.prices, stable.reason.removesuffix("."))
    with precision(root.bits):
        return _occupied(root, stable), _gap(root)


def by_prices(game: Game, prices: Sequence[sympy.Expr], why: str) -> tuple[Verdict, Verdict]:
    """What the prices alone say of every equilibrium, where none could be enclosed.

    The last customer of a queue does not wait, and anyone can have that place at its price.
    """
    known, top, ways = bounds(game), len(prices), directions(game)
    occupied = gap = Verdict("unknown", "", f"No equilibrium could be proved: {why}.")
    (best, worst), weight = known.ranks, known.weights[1]
    if best is None or worst is None or weight is None or not ways.aligned:
        return occupied, gap
    if top == first_queue(game):
        return occupied, _NO_GAP
    premium = prices[-1] - (0 if game.free_queue else prices[0])
    side = -1 if best == -sympy.oo else sign(weight * premium - (worst - best))
    if side in (0, 1):
        reason = f"Queue {top} is empty: it costs every type more than the worst rank does."
        occupied = gap = Verdict("refuted", "", reason, evidence={"queue": str(top)})
    elif not ways.money_varies:
        reason = "With a constant money weight, the last type never prefers a dearer queue."
        gap = Verdict("refuted", "", reason, evidence={"queue": str(top)})
        if side == -1 and not game.can_leave:
            reason = "The last type is indifferent between all queues, which differ in rank."
            occupied = Verdict("proved", "", reason)
    return occupied, gap


def _occupied(root: EnclosedLineup, stable: Verdict) -> Verdict:
    argument = ("The ends of the stretches are enclosed.", stable.reason)
    if empty := [l for l in root.queues if not root.spells[l]]:
        worth = (
            "it worth joining" if root.terms.game.can_leave else "its better rank worth the price"
        )
        reason = f"Queue {empty[0]} is empty: no type finds {worth}."
        return Verdict("refuted", "", reason, argument, evidence={"queue": str(empty[0])})
    least = min(root.queues, key=lambda l: root.shares[l].mid())
    evidence = {"smallest_share": decimal(root.shares[least]), "queue": str(least)}
    if all(root.shares[l] > 0 for l in root.queues):
        reason = "In equilibrium, every queue has a positive share."
        return Verdict("proved", "", reason, argument, evidence=evidence)
    return Verdict("unknown", "", "A share could not be told from zero.", evidence=evidence)


def _margins(root: EnclosedLineup) -> dict[int, arb]:
    """For each l, the rank cost along queue l less m(v_L) (P_{l+1} - P_l)."""
    weight = extended(root.terms.known.weights[1])
    ranks = [root.term("rank_cost", share).value for share in root.at_least]
    # If v_L comes last, this is what it saves in the next queue: nothing, where it uses both.
    ties = set(root.options[-1]) if directions(root.terms.game).aligned else set()
    margins = {}
    for l in root.queues[:-1]:
        along = ranks[l] - ranks[l + 1] if root.spells[l] else 0
        paid = weight * (root.prices[l + 1] - root.prices[l])
        margins[l] = arb(0) if {l, l + 1} <= ties else along - paid
    return margins


def _gap(root: EnclosedLineup) -> Verdict:
    margins, known = _margins(root), root.terms.known
    if not margins:
        return _NO_GAP
    aligned, host = directions(known.game).aligned, root.options[-1][0]
    broken = [l for l, margin in margins.items() if margin <= 0]
    if not broken and aligned and host == len(root.spells) - 2 and not root.spells[-1]:
        broken = [host]  # exactly the inequality that keeps the last type out of the empty queue
    l = broken[0] if broken else min(margins, key=lambda l: margins[l].mid())
    gap = root.exact_prices[l + 1] - root.exact_prices[l]
    evidence = {"queue": str(l + 1), "gap": decimal(gap)}
    if (weight := known.weights[1]) is not None:
        slack, endless = margins[l] / ball(weight), weight == 0 and not broken
        evidence["largest_gap"] = "inf" if endless else decimal(slack + ball(gap))
        evidence["margin"] = "inf" if endless else decimal(slack)
    if broken:
        reason = f"P_{l + 1} - P_{l} is not below its bound"
        reason += f", so the last type does not prefer queue {l + 1}." if aligned else "."
        return Verdict("refuted", "", reason, evidence=evidence)
    if all(margin > 0 for margin in margins.values()):
        reason = "In equilibrium, every price gap is below its bound."
        return Verdict("proved", "", reason, evidence=evidence)
    reason = f"P_{l + 1} - P_{l} could not be told from its bound."
    return Verdict("unknown", "", reason, evidence=evidence)
