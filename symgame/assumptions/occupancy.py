"""Assumption A3, read off an enclosed equilibrium in which queues are intervals."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import sympy
from flint import arb

from symgame.assumptions.bounds import bounds
from symgame.assumptions.evidence import SHOWN_BITS, SHOWN_DIGITS, decimal
from symgame.assumptions.interval_newton import enclose
from symgame.assumptions.relation import Root
from symgame.assumptions.stability import is_equilibrium
from symgame.equilibrium.thresholds.precision import find
from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import ball, precision, to_ball
from symgame.model.game import Game
from symgame.proof.verdict import Verdict


def from_thresholds(
    game: Game, prices: Sequence[sympy.Expr], guess: Sequence[Any] | None = None
) -> tuple[Verdict, Verdict] | None:
    """A3.occupied and A3.gap, or None if no interval equilibrium can be proved."""

    def is_sharp(root: Root) -> bool:
        values = [*root.shares, *(x for x in _margins(game, prices, root) if x.is_finite())]
        return root.bits > 2000 or all(x.rel_accuracy_bits() > 56 for x in values)

    try:
        guess = guess or find(game, prices, SHOWN_DIGITS).thresholds
        steps = 1000 * (80 + len(prices))
        root = enclose(game, prices, guess, SHOWN_BITS, is_sharp, steps=steps)
        stable = is_equilibrium(game, prices, root)
    except NoAnswerError:
        return None
    return (_occupied(prices, root), _gap(game, prices, root)) if stable else None


def _occupied(prices: Sequence[sympy.Expr], root: Root) -> Verdict:
    if len(root.used) <= len(prices):
        queue = len(root.used)
        reason = f"Queue {queue} is empty: no type finds its better rank worth the price."
        return Verdict("refuted", "", reason, evidence={"queue": str(queue)})
    least = min(range(len(root.shares)), key=lambda l: root.shares[l].mid())
    evidence = {"smallest_share": decimal(root.shares[least]), "queue": str(least)}
    if all(share > 0 for share in root.shares):
        reason = "In the interval equilibrium, every queue has a positive share."
        return Verdict("proved", "", reason, evidence=evidence)
    return Verdict("unknown", "", "A share could not be told from zero.", evidence=evidence)


def _margins(game: Game, prices: Sequence[sympy.Expr], root: Root) -> list[arb]:
    """For each l, the rank cost along queue l less m(v_L) (P_{l+1} - P_l)."""
    known = bounds(game)
    with precision(root.bits):
        rank = to_ball(game.substitute(game.rank), [game.F])
        above = list(accumulate(reversed(root.shares[1:])))[::-1]
        best, worst = (extended(x) for x in known.ranks)
        ranks = [worst, *map(rank, above), *[best] * (len(prices) + 1 - len(root.used))]
        weight, paid = extended(known.weights[1]), [sympy.S.Zero, *prices]
        return [
            ranks[l] - ranks[l + 1] - weight * ball(paid[l + 1] - paid[l])
            for l in range(len(prices))
        ]


def _gap(game: Game, prices: Sequence[sympy.Expr], root: Root) -> Verdict:
    margins, known = _margins(game, prices, root), bounds(game)
    top = root.used[-1]
    broken = [l for l, margin in enumerate(margins) if margin <= 0]
    if not broken and top < len(prices) and known.clauses.is_covered:
        broken = [top]  # exactly the inequality that keeps the last type out of the empty queue
    l = broken[0] if broken else min(range(len(margins)), key=lambda l: margins[l].mid())
    evidence = {"queue": str(l + 1), "gap": decimal(prices[l] - (prices[l - 1] if l else 0))}
    if (weight := known.weights[1]) is not None:
        with precision(root.bits):
            slack = margins[l] / ball(weight)
            largest = slack + ball(prices[l] - (prices[l - 1] if l else 0))
        endless = weight == 0 and not broken
        evidence["largest_gap"] = "inf" if endless else decimal(largest)
        evidence["margin"] = "inf" if endless else decimal(slack)
    if broken:
        reason = f"P_{l + 1} - P_{l} is not below its bound."
        if known.clauses.is_covered:
            reason = f"P_{l + 1} - P_{l} is too large for the last type to prefer queue {l + 1}."
        return Verdict("refuted", "", reason, evidence=evidence)
    if all(margin > 0 for margin in margins):
        reason = "In the interval equilibrium, every price gap is below its bound."
        return Verdict("proved", "", reason, evidence=evidence)
    reason = f"P_{l + 1} - P_{l} could not be told from its bound."
    return Verdict("unknown", "", reason, evidence=evidence)


def extended(value: sympy.Expr | None) -> arb:
    """A limit as a ball: infinite if it is, and nan if it is not known."""
    if value in (sympy.oo, -sympy.oo):
        return arb.pos_inf() if value == sympy.oo else arb.neg_inf()
    return arb.nan() if value is None else ball(value)
