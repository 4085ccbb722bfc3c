"""Whether the equilibrium is known to be the only one, cheaply enough to ask in every solve."""

from collections.abc import Sequence
from typing import Any

import sympy

from symgame.assumptions.bounds import bounds
from symgame.assumptions.clauses import is_bounded, meets_a2, status_of
from symgame.assumptions.interval_newton import enclose
from symgame.assumptions.relation import Root
from symgame.assumptions.stability import narrowest
from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import sign
from symgame.model.game import Game
from symgame.proof.verdict import Verdict

_CLAIM = "the equilibrium is unique"
_ROUGH_BITS = 24


def uniqueness(
    game: Game, prices: Sequence[sympy.Expr], thresholds: Sequence[Any] | None
) -> Verdict:
    """Whether a theorem rules out a second equilibrium. docs/uniqueness.md has the linear case.

    ``refuted`` means that there is no guarantee, not that there is a second equilibrium.
    """
    if not prices:
        return Verdict("proved", _CLAIM, "With one queue, Theorem 1 gives the only equilibrium.")
    known = bounds(game)
    if known.is_linear:
        reason = "The rank cost is linear, so no prices have a second equilibrium."
        return Verdict("proved", _CLAIM, reason)
    claim = "the paper's uniqueness theorem applies"
    if not known.clauses.is_covered:
        reason = "The paper's theorem needs money to matter least to those who mind waiting most."
        return Verdict("refuted", claim, reason)
    holds = {"A1.bounded": is_bounded(known), "A1.integrable": known.integrable}
    holds["A2"] = meets_a2(known, narrowest(prices)[1])
    if holds["A2"]:
        # Neighbouring costs then cross once, so the two parts of A3 stand or fall together.
        holds["A3.occupied"] = holds["A3.gap"] = _all_used(game, prices, thresholds)
    failed = [name for name, answer in holds.items() if answer is False]
    undecided = [name for name, answer in holds.items() if answer is None]
    needs = "For this rank cost the theorem needs A1 to A3"
    if failed:
        reason = f"{needs}, and these prices and weights fail {_list(failed)}."
    elif undecided:
        reason = f"{needs}, and {_list(undecided)} could not be decided."
    else:
        reason = "A1 to A3 hold, with sup h' in place of N, so this is the only equilibrium."
    status = status_of(False if failed else None if undecided else True)
    evidence = {name: status_of(answer) for name, answer in holds.items()}
    return Verdict(status, claim, reason, evidence=evidence)


def _all_used(
    game: Game, prices: Sequence[sympy.Expr], thresholds: Sequence[Any] | None
) -> bool | None:
    weight = bounds(game).weights[1]
    # A density with no kink cannot vanish on a whole interval beside v_L.
    if weight is not None and sign(weight) == 0 and not game.breakpoints:
        return True
    if thresholds is None:
        return None
    steps = 200 * (100 + len(prices))
    try:
        root = enclose(game, prices, thresholds, _ROUGH_BITS, _is_filled, steps=steps)
    except NoAnswerError:
        return None
    settled = root.used[-1] == len(root.used) - 1 and _is_filled(root)
    return len(root.used) > len(prices) if settled else None


def _is_filled(root: Root) -> bool:
    return all(share > 0 for share in root.shares)


def _list(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
