"""A proof that enclosed stretches are an equilibrium: nobody gains by another option."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from symgame.assumptions.bounds import capped, narrowest
from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.interval_newton import Enough, NotEnclosed, enclose, is_in_order
from symgame.assumptions.rivals import Rivalry, first_empty, host_of, stays_out
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.solution import Solution
from symgame.evaluation.balls.basics import accurate
from symgame.evaluation.to_ball import precision
from symgame.proof.verdict import Verdict

CLAIM = "no type gains by deviating"
_STEPS = 50_000


def examined(
    solution: Solution, bits: int, enough: Enough, *, steps: int
) -> tuple[EnclosedLineup, Verdict]:
    """A solution enclosed, and whether it is an equilibrium. Close calls get a second look."""
    root = enclose(solution, bits, enough, steps=steps)
    if verdict := is_equilibrium(root):
        return root, verdict
    finer = 2 * root.bits
    with suppress(NotEnclosed):
        root = enclose(solution, finer, partial(is_known_to, finer), steps=steps)
        verdict = is_equilibrium(root)
    return root, verdict


def is_known_to(bits: int, root: EnclosedLineup) -> bool:
    """Whether the inner bounds and the shares have so many right bits."""
    with precision(root.bits):
        values = *(x.value for x in root.bounds[1:-1]), *root.shares, root.balking
        return all(accurate(x, bits) for x in values)


def is_equilibrium(root: EnclosedLineup) -> Verdict:
    """Proved or unknown: a root that fails this is not thereby shown to be no equilibrium."""
    leaves = root.terms.game.can_leave
    if len(root.prices) == 1 and not leaves:
        return Verdict("proved", CLAIM, "There is no other queue to move to.")
    if not leaves and _is_sorted(root) and stays_out(root):
        reason = "Neighbouring queues' costs cross at most once, and so only at their threshold."
        return Verdict("proved", CLAIM, reason)
    with precision(root.bits):
        doubt = capped(lambda: next(_doubts(root), ""), _STEPS + 1000 * len(root.options))
    if doubt is None:
        return Verdict("unknown", CLAIM, "Comparing the queues' costs in Arb took too many steps.")
    if doubt:
        return Verdict("unknown", CLAIM, f"Arb could not show that {doubt}.")
    other = "option" if leaves else "queue"
    reason = f"Arb shows on all of each stretch that no other {other} costs less"
    mixes = max(map(len, root.options)) > 1
    return Verdict("proved", CLAIM, reason + ", and that probabilities lie in [0, 1]" * mixes + ".")


def _is_sorted(root: EnclosedLineup) -> bool:
    known = root.terms.known
    relevant = root.exact_prices[1 : len(root.options) + 1 - known.clauses.is_covered]
    in_order = is_in_order(root.terms, root.options)
    return in_order and (not relevant or bool(known.sorts(narrowest(relevant)[1])))


def _doubts(root: EnclosedLineup) -> Iterator[str]:
    stretches = [Rivalry(root, k) for k in range(len(root.options))]
    # The comparisons take the waits to fall along each stretch, so this comes first.
    for stretch, shared in zip(stretches, root.options, strict=True):
        # A probability is linear in the price, and they sum to 1.
        for l in _extremes(shared):
            if not stretch.is_joined(l):
                yield f"the probability of {_taking(l)} is never negative"
    # An empty queue that costs more than another empty one is no better.
    rivals = [l for l in root.queues if l <= first_empty(root)] + [
        LEAVE
    ] * root.terms.game.can_leave
    for l in rivals:
        beaten = {k for k, shared in enumerate(root.options) if l in shared}
        # Costs are continuous, so a tie at a bound is settled from the side where it is easier.
        for k in (*range(len(stretches)), *reversed(range(len(stretches)))):
            if k not in beaten and stretches[k].beats(l, beaten):
                beaten.add(k)
        for host in (x.host for k, x in enumerate(stretches) if k not in beaten):
            who = "that leaves" if host == LEAVE else f"in queue {host}"
            yield f"no type {who} gains {'by leaving' if l == LEAVE else f'in queue {l}'}"


def _extremes(shared: tuple[int, ...]) -> list[int]:
    """Of several options: leaving, the cheapest queue and the dearest."""
    return sorted({shared[0], host_of(shared), shared[-1]}) if len(shared) > 1 else []


def _taking(option: int) -> str:
    return "leaving" if option == LEAVE else f"joining queue {option}"
