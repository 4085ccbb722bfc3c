"""When the customers of a class arrive."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from flint import fmpq

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_solution import ClassSolution
from symgame.equilibrium.classes.crowd import ZERO
from symgame.equilibrium.waiting_range import ceiling
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.digits import Digits, Exact, Number
from symgame.notation.names import unused
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered
from symgame.theory.class_theorems import LEVEL, class_theory
from symgame.theory.letters import equal


class Arrival(NamedTuple):
    """How long before boarding the first and the last of a class reach a queue."""

    queue: int
    first: Number
    last: Number

    def to_dict(self) -> dict[str, Any]:
        return {"queue": self.queue, "first": str(self.first), "last": str(self.last)}


def waits(solution: ClassSolution, places: Sequence[tuple[int, int, int]]) -> list[Number]:
    """g(T) at each (level, queue, side), as in `Allocation.wait`."""
    endless = [solution.fine.wait(*place) is None for place in places]
    found = solution.settled(lambda x: [x.wait(*place) or ZERO for place in places])
    never = Digits(mpmath.inf, solution.digits)
    return [never if infinite else x for x, infinite in zip(found, endless, strict=True)]


def arrivals(solution: ClassSolution, pairs: Iterable[Sequence[int]]) -> list[Arrival]:
    """Those of each (class, queue)."""
    level = solution.fine.crowd.level
    places = [(level[k], queue, side) for k, queue in pairs for side in (0, 1)]
    times = [_time(solution.game, wait, solution.digits) for wait in waits(solution, places)]
    return [Arrival(places[k][1], *times[k : k + 2]) for k in range(0, len(places), 2)]


def _time(game: Game, wait: Number, digits: int) -> Number:
    inverse = _inverse(game)
    if inverse == LEVEL or wait in (0, mpmath.inf):
        return wait
    if isinstance(wait, Exact) and (slope := inverse / LEVEL).is_Rational:
        return Exact(wait * Exact(slope))
    # As in `Reach.require`, one who needs all that g can reach waits for ever.
    most = ceiling(game)
    bounded = most not in (None, sp.oo)
    if bounded and str(Digits(wait, digits)) == str(to_mpmath(most, (), digits)()):
        return Digits(mpmath.inf, digits)
    time: Digits = _compiled(game, digits)(Digits(wait, 2 * digits))
    return time


def _inverse(game: Game) -> sp.Expr:
    return game.substitute(class_theory(game).time_inverse.expr)


@remembered(16)
def _compiled(game: Game, digits: int) -> Any:
    return to_mpmath(_inverse(game), (LEVEL,), digits)


def arrival_distribution(solution: ClassSolution, k: int, queues: Sequence[int]) -> Formula:
    """The fraction of class k's customers in these queues who come at most t before boarding."""
    game, level, t = solution.game, solution.fine.crowd.level[k], solution.game.t
    theory, waiting = class_theory(game), game.substitute(game.waiting)

    def constants(queue: int, x: Allocation) -> list[fmpq]:
        first, last = x.ranks[level : level + 2, queue]
        part = x.masses[k, queue] / x.masses[k, queues].sum()
        return [part, first, last, x.burdens[level, queue], x.crowd.patience[level]]

    terms = []
    for queue in queues:
        found = solution.settled(lambda x, queue=queue: constants(queue, x))  # type: ignore[misc]
        part, first, last, burden, patience = map(_constant, found)
        ends = map(_constant, waits(solution, [(level, queue, 0), (level, queue, 1)]))
        earliest, latest = (x if x in (0, sp.oo) else put(_inverse(game), {LEVEL: x}) for x in ends)
        rank_cost = (burden - waiting) / patience
        ahead = put(game.substitute(theory.rank_inverse.expr), {LEVEL: rank_cost})
        during = sp.expand_mul(part * (last - ahead) / (last - first))
        during = during if solution.exact else sp.nfloat(during, solution.digits)
        terms.append(sp.Piecewise((0, t <= latest), (during, t < earliest), (part, True)))
    name = sp.Function(unused("D", {x.name for x in game.values}))
    lhs, whole = name(t), sp.Add(*terms)
    words = "Those of the class who come later stand behind that share. In this equilibrium,"
    rounded = f"Its constants are rounded to {solution.digits} digits."
    return Formula(
        whole,
        (t,),
        f"Fraction of {game.classes[k].name} that comes at most t before boarding",
        lhs,
        Steps((*theory.arrival_distribution().steps, Step(words, equal(lhs, whole)))),
        remarks=() if solution.exact else (rounded,),
        domain={t: (sp.S.Zero, sp.oo)},
    )


def _constant(number: Number) -> sp.Expr:
    if isinstance(number, Exact):
        return sp.Rational(number.numerator, number.denominator)
    return sp.oo if number == mpmath.inf else sp.Float(str(number), number.digits)
