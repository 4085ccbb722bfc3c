"""Whether the equilibrium is known to be the only one, cheaply enough to ask in every solve."""

from collections.abc import Sequence

from symgame.assumptions.bounds import bounds, narrowest
from symgame.assumptions.clauses import is_bounded, meets_a2, status_of
from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.interval_newton import NotEnclosed
from symgame.assumptions.stability import examined
from symgame.equilibrium.solution import Solution
from symgame.evaluation.to_ball import sign
from symgame.proof.verdict import Verdict

_CLAIM = "the equilibrium is unique"
_ROUGH_BITS = 24


def uniqueness(solution: Solution) -> Verdict:
    """Whether a theorem rules out a second equilibrium. docs/uniqueness.md has the linear case.

    ``refuted`` means that there is no guarantee, not that there is a second equilibrium.
    """
    if not solution.prices:
        return Verdict("proved", _CLAIM, "With one queue, Theorem 1 gives the only equilibrium.")
    known = bounds(solution.game)
    if known.is_linear:
        reason = "The rank cost is linear, so no prices have a second equilibrium."
        return Verdict("proved", _CLAIM, reason)
    claim = "the paper's uniqueness theorem applies"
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


def clauses_at(solution: Solution) -> dict[str, bool | None]:
    """Whether each clause holds, or None if undecided. A3 is looked at only under A2."""
    known = bounds(solution.game)
    holds = {"A1.bounded": is_bounded(known), "A1.integrable": known.integrable}
    holds["A2"] = meets_a2(known, narrowest(solution.prices)[1])
    if holds["A2"] and known.clauses.is_covered:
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
