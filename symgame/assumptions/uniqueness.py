"""Whether the equilibrium is known to be the only one, cheaply enough to ask in every solve."""

from collections.abc import Sequence
from itertools import pairwise

from symgame.assumptions.beyond import beyond_the_paper
from symgame.assumptions.bounds import BITS, bounds, first_queue, has_linear_rank, narrowest
from symgame.assumptions.clauses import is_bounded, meets_a2, status_of
from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.interval_newton import NotEnclosed
from symgame.assumptions.stability import examined
from symgame.equilibrium.solution import Solution
from symgame.evaluation.to_ball import ball, precision, sign
from symgame.model.game import Game
from symgame.proof.verdict import Verdict

_CLAIM = "the equilibrium is unique"
_APPLIES = "the paper's uniqueness theorem applies"
_ROUGH_BITS = 24


def uniqueness(solution: Solution) -> Verdict:
    """Whether a theorem rules out a second equilibrium. docs/uniqueness.md has the linear case.

    ``refuted`` means that there is no guarantee, not that there is a second equilibrium.
    """
    game = solution.game
    found = uniqueness_at_any_prices(game, len(solution.prices) + 1)
    if found is not None:
        return found
    known, claim = bounds(game), _APPLIES
    if not known.clauses.is_covered:
        reason = "The paper's theorem needs money to matter least to those who mind waiting most."
        return Verdict("refuted", claim, reason)
    holds = clauses_at(solution)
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


def uniqueness_at_any_prices(game: Game, queues: int | None = None) -> Verdict | None:
    """The verdict for so many queues, counting queue 0; None if it hangs on A1 to A3."""
    if has_linear_rank(game) and (queues != 1 or game.can_leave):
        claim, reason = _CLAIM, "The rank cost is linear, so no prices have a second equilibrium."
    elif queues == 1 and not game.can_leave:
        source = "the order of arrival" if game.classes else "Theorem 1"
        claim, reason = _CLAIM, f"With one queue, {source} gives the only equilibrium."
    elif why := beyond_the_paper(game):
        reason = f"The rank cost is not linear, and the paper has no theorem where {why}."
        return Verdict("refuted", _APPLIES, reason)
    else:
        return None
    if game.classes and _may_tie(game):
        claim = "the shares and the costs are unique"
        reason += " Classes that weigh time equally against rank are determined only in total."
    return Verdict("proved", claim, reason)


def class_uniqueness(game: Game, queues: int) -> Verdict:
    """For a game with classes and so many queues, counting queue 0."""
    found = uniqueness_at_any_prices(game, queues)
    assert found is not None
    return found


def _may_tie(game: Game) -> bool:
    """Whether the time weights of two classes, over their rank weights, may be the same."""
    levels = [game.substitute(x.time_weight / x.rank_weight) for x in game.classes]
    if any(level.free_symbols for level in levels):
        return len(levels) > 1
    with precision(BITS):
        levels.sort(key=lambda level: ball(level).mid())
    return any(sign(high - low) != 1 for low, high in pairwise(levels))


def clauses_at(solution: Solution) -> dict[str, bool | None]:
    """Whether each clause holds, or None if undecided. A3 is looked at only under A2."""
    known = bounds(solution.game)
    holds = {"A1.bounded": is_bounded(known), "A1.integrable": known.integrable}
    cheapest = first_queue(solution.game)
    gaps = len(solution.prices) > cheapest
    holds["A2"] = not gaps or meets_a2(known, narrowest(solution.prices, cheapest)[1])
    if holds["A2"] and known.clauses.is_covered and not solution.game.can_leave:
        # Neighbouring costs then cross once, so the two parts of A3 stand or fall together.
        holds["A3.occupied"] = holds["A3.gap"] = _all_used(solution)
    return holds


def _all_used(solution: Solution) -> bool | None:
    known = bounds(solution.game)
    weight = known.weights[1]
    # A density with no kink cannot vanish on a whole interval beside v_L.
    if weight is not None and sign(weight) == 0 and not solution.game.breakpoints:
        return True
    steps = 200 * (100 + len(solution.prices))
    try:
        root, stable = examined(solution, _ROUGH_BITS, _is_filled, steps=steps)
    except NotEnclosed:
        return None
    return all(root.spells) if _is_filled(root) and stable else None


def _is_filled(root: EnclosedLineup) -> bool:
    return all(share > 0 for share, spell in zip(root.shares, root.spells, strict=True) if spell)


def _list(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
