"""The equilibrium of a game with classes, and what is to be said about it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from symgame.analysis.class_arrivals import waits
from symgame.analysis.class_equilibrium import ClassEquilibrium, ClassStretch
from symgame.analysis.equilibrium import Option
from symgame.assumptions.certify import Certificate
from symgame.assumptions.uniqueness import class_uniqueness
from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_solution import ClassSolution
from symgame.equilibrium.waiting_range import ceiling
from symgame.notation.digits import Digits
from symgame.proof.verdict import Verdict
from symgame.theory.reach import Reach

_MOST_TIES = 3


def class_result(solution: ClassSolution) -> ClassEquilibrium:
    game, digits, (taken, _) = solution.game, solution.digits, solution.choices
    count = len(solution.fine.prices)

    def revenues(x: Allocation) -> list[object]:
        return [x.revenue * x.crowd.number(game.values[game.N]), x.revenue]

    *shares, balking = solution.settled(lambda x: x.shares)
    revenue, per_customer = solution.settled(revenues)
    options: list[Option] = [*range(count), "leave"]
    stretches = (
        ClassStretch(group.name, group.name, tuple(options[x] for x in np.flatnonzero(row)))
        for group, row in zip(game.classes, taken, strict=True)
    )
    unique = class_uniqueness(game, count)
    empty = [str(l) for l, share in enumerate(shares) if not share and (l or game.free_queue)]
    notes = [f"Nobody joins queue {' or '.join(empty)}."] if empty else []
    fields = {
        "prices": tuple(solution.settled(lambda x: x.prices[1:])),
        "stretches": tuple(stretches),
        "shares": tuple(shares),
        "balking": balking,
        "revenue": revenue,
        "revenue_per_customer": per_customer,
        "class_costs": tuple(solution.settled(lambda x: x.class_costs)),
        "regret": solution.settled(lambda _: [0])[0],
        "notes": (*notes, *_long_waits(solution, bool(unique)), *_ties(solution), *game.caveats),
    }
    return ClassEquilibrium(
        game=game,
        thresholds=None,
        interval=False,
        digits=digits,
        uniqueness=unique,
        method=_method(solution),
        solution=solution,
        **fields,  # type: ignore[arg-type]
    )


def certified(result: ClassEquilibrium) -> ClassEquilibrium:
    """Exact fractions enclose themselves, and were checked for deviations as they are."""
    claim = "no class gains by deviating"
    if not result.solution.exact:
        why = "Classes are certified only with rational input and a linear rank cost."
        found = Certificate("unknown", why, None, None, None, Verdict("unknown", claim, why))
        return replace(result, certificate=found)
    revenue, per_customer, balking, *shares = (
        (x, x)
        for x in (result.revenue, result.revenue_per_customer, result.balking, *result.shares)
    )
    stable = Verdict("proved", claim, "The cost of every option was compared in fractions.")
    why = "The numbers are exact, and no class gains by deviating."
    found = Certificate(
        "proved", why, None, revenue, per_customer, stable, (), tuple(shares), balking
    )
    return replace(result, certificate=found)


def _method(solution: ClassSolution) -> str:
    if solution.exact:
        return "pivoting in exact fractions"
    steps = "pivoting" if solution.fine.crowd.linear else "Newton's method with pivoting"
    return f"{steps}, at two precisions that agree to {solution.digits} digits"


def _long_waits(solution: ClassSolution, unique: bool) -> Iterator[str]:
    """Notes on customers who wait for ever; NoAnswerError if no wait is long enough."""
    game, taken = solution.game, solution.choices[0][:, :-1]
    if ceiling(game) == np.inf and solution.fine.crowd.rank_ends[0] is not None:
        return
    reach, level = Reach(game.substitute(game.waiting), game.t), solution.fine.crowd.level
    for queue in np.flatnonzero(taken.any(axis=0)).tolist():
        (wait,) = waits(solution, [(level[taken[:, queue]].min(), queue, 0)])
        who = f"the first customer of queue {queue}"
        if reach.require(Digits(wait, solution.digits), who, only=unique):
            yield f"T{who[1:]} waits for ever. Shares and revenue are finite all the same."


def _ties(solution: ClassSolution) -> Iterator[str]:
    """What is left open among classes that mind waiting equally."""
    level, (taken, cheapest) = solution.fine.crowd.level, solution.choices
    tied = [np.flatnonzero(level == j) for j in np.flatnonzero(np.bincount(level) > 1)]
    notes = []
    for members in tied:
        *others, last = (solution.game.classes[k].name for k in members)
        who = f"{', '.join(others)} and {last}" if len(others) < 4 else f"{last} and its like"
        who = f"The classes {who} weigh time equally against rank"
        if _can_trade(taken[members], cheapest[members]):
            notes.append(
                f"{who}, and can trade places at no cost. Only their total in each option is "
                "determined, and their costs; this is one of the ways to divide it."
            )
        elif (taken[members, :-1].sum(axis=0) > 1).any():
            notes.append(
                f"{who}, so their order within a queue is not determined. Here they arrive "
                "evenly mixed."
            )
    yield from notes[:_MOST_TIES]
    if len(notes) > _MOST_TIES:
        yield f"{len(notes) - _MOST_TIES} more groups of classes tie likewise."


def _can_trade(taken: np.ndarray, cheapest: np.ndarray) -> bool:
    """Whether some class can take up a further option, and others move on to close the circle."""
    reach = (taken.T @ cheapest) | np.eye(taken.shape[1], dtype=bool)
    for _ in range(taken.shape[1].bit_length()):
        reach = reach @ reach
    return bool(((taken.T @ (cheapest & ~taken)) & reach.T).any())
