"""Revenue as a formula in the thresholds of a given number of queues."""

from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from symgame.closed_forms.condition_guard import substituted
from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.theory.derivation import GeneralTheory, theory
from symgame.theory.letters import equal
from symgame.theory.model_conditions import essential
from symgame.theory.named_parts import as_sum_of
from symgame.theory.obligations import all_proved

_INTERVALS = "This takes it that each queue holds the types between two thresholds, and that "
_WITH_FREE_QUEUE = _INTERVALS + "nobody leaves."
_WITHOUT = _INTERVALS + "just the types between `v_0` and `v_1` leave."


def revenue(own: GeneralTheory, game: Game | None, queues: int) -> Formula:
    """Per customer, in v_1, v_2 and so on: each price gap times the share who pay it."""
    letters, is_free = own.letters, game is None or game.free_queue
    last = queues - is_free
    types = [letters.type_symbol(f"v_{l}") for l in range(1, last + 1)]
    bounds = [letters.ends[0], *types, letters.ends[1]]
    pieces, conditions = [], []
    for l in range(1, last + 1):
        # An end is written into the general formula, since a closed form may have only a limit.
        name = "takings" if is_free or l > 1 else "entry_takings"
        part = own.stated(name, (l == 1, l == last))
        point = dict(zip(letters.thresholds, bounds[l - 1 : l + 2], strict=True))
        pieces.append((part, point))
        conditions += [substituted(case, point) for case in part.conditions]

    parts, lhs = [part for part, _ in pieces], letters.symbol("R") / letters.N
    total = sp.Add(*(put(part.expr, point) for part, point in pieces))
    l, here = letters.symbol("l", integer=True), letters.thresholds[1]
    gaps = sp.Sum(letters.above(here) * (letters.prices[1] - letters.prices[0]), (l, 1, last))
    names = ["entry_takings"] * (not is_free) + ["takings"] * (is_free or last > 1)
    steps = (
        *dict.fromkeys(step for name in names for step in own.outline(name).steps),
        Step("Each price gap is paid by everyone beyond its threshold:", equal(lhs, gaps)),
        Step("Put in the price gaps:", equal(lhs, total)),
    )
    notes = [note for part in parts for note in part.remarks]
    if game is not None and game.can_leave:
        notes.append(_WITH_FREE_QUEUE if is_free else _WITHOUT)
    whole = replace(
        parts[0],
        expr=total,
        args=tuple(types),
        title="Revenue per customer, in the thresholds",
        lhs=lhs,
        steps=Steps(steps),
        conditions=essential(conditions),
        remarks=tuple(dict.fromkeys(notes)),
        domain=dict.fromkeys(types, (letters.A, letters.B)),
        ascending=letters.directions.queues.ordered(types),
        rederive=None if game is None else partial(_with_values, game, queues),
        name="revenue",
        prover=partial(all_proved, tuple(part.prover for part in parts)),
    )
    return whole if game is None else as_sum_of(whole, pieces)


def _with_values(game: Game, queues: int, /, **values: Any) -> Formula:
    changed = game.replace(**values)
    return revenue(theory(changed), changed, queues)
