"""Expressions that other packages evaluate, and that no reader needs to see derived."""

from collections.abc import Callable
from typing import TypeAlias

import sympy as sp

from symgame.theory.interval_theorems import ManyQueues
from symgame.theory.letters import G
from symgame.theory.queue import Queue, general_weights

Ingredient: TypeAlias = tuple[sp.Expr, tuple[sp.Symbol, ...]]


def ingredients(many: ManyQueues) -> dict[str, Callable[[], Ingredient]]:
    """For arbitrary G, n, m and h: what makes each expression and its arguments, by name."""
    letters, queue, v = many.letters, many.queue, many.v
    ahead, density = letters.rank, G(v).diff(v)
    only, terms = Queue(letters, *letters.ends), general_weights(v, ahead)
    rank, in_queue = letters.shaped(terms.rank), (v, *many.pair)

    def money_grade_revenue() -> Ingredient:
        # The continuum of grades, if its price weighs as money does: the order is the queues'.
        saved = (ahead * rank.diff(ahead)).subs(ahead, letters.above(v))
        return letters.integral(saved * density / terms.money, letters.A, letters.B), ()

    return {
        "money_weight": lambda: (terms.money, (v,)),
        "time_weight": lambda: (terms.time, (v,)),
        "rank_cost": lambda: (rank, (ahead,)),
        "rank_slope": lambda: (rank.diff(ahead), (ahead,)),
        "weight_ratio": lambda: (many.weight_ratio, (v,)),
        "wait_integrand": lambda: (only.wait_per_rank, (v,)),
        "waiting_paid": lambda: (terms.time * queue.waiting_cost(v) * density, in_queue),
        "money_grade_revenue": money_grade_revenue,
    }
