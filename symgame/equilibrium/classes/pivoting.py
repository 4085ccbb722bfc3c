"""The equilibrium of classes under a linear rank cost, by complementary pivoting.

This is Lemke's method (Management Science 11, 1965). A *cover* is added to the costs, so that
the start is an equilibrium, and is then taken away. The masses move along a line until an option
empties or another becomes as cheap; that option leaves the support or enters it, and so on.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from flint import fmpq

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.crowd import ONE, ZERO, Array
from symgame.runtime.effort import step

# A linear form: the coefficient of each unknown. Unknown 0 is the weight of the cover.
Form: TypeAlias = dict[int, fmpq]
_PIVOTS_AN_OPTION = 20


class Lost(Exception):
    """The path from this start does not reach an equilibrium."""


def pivoted(start: Allocation, seed: int = 0) -> Allocation:
    """The equilibrium. ``start`` has masses that are not negative, and no circle in its support.

    The path always arrives if h is one line throughout, or if no class of the start mixes.
    """
    masses, support, slacks = start.masses, start.support.copy(), start.slacks
    wrong = np.where(support, slacks != 0, slacks < 0)
    if not wrong.any():
        return start
    # Uneven margins keep two events from coinciding.
    draw, size = random.Random(seed), _power_of_two(abs(slacks[wrong]).max())
    margins = np.array([size * draw.randrange(2**12, 2**13) for _ in slacks.flat], object)
    cover = np.where(support, -slacks, margins.reshape(slacks.shape) / 2**11) * start.open
    slacks, weight, last = slacks + cover, ONE, None
    for _ in range(_PIVOTS_AN_OPTION * masses.size):
        change, moves, rises = motion(start, support, cover)
        values, rates = np.where(support, masses, slacks), np.where(support, moves, rises)
        sense = 1 if (-change if last is None else rates[last]) > 0 else -1
        falling = list(zip(*np.nonzero(rates < 0 if sense > 0 else rates > 0), strict=True))
        room = [abs(values[cell] / rates[cell]) for cell in falling]
        if change * sense < 0 and abs(weight / change) <= min(room, default=abs(weight / change)):
            return replace(start, masses=masses - moves * (weight / change), support=support)
        if not room:
            break
        length, last = min(zip(room, falling, strict=True))
        masses, slacks = masses + moves * (sense * length), slacks + rises * (sense * length)
        weight += change * sense * length
        support[last] = not support[last]
    raise Lost


def levelled(start: Allocation) -> Allocation:
    """The masses at which the same support is indifferent, even if some are negative."""
    return replace(start, masses=start.masses + response(start, start.slacks)[0])


def response(start: Allocation, cover: Array) -> tuple[Array, Array]:
    """How masses and slacks move for each unit of these extra costs, with the support fixed."""
    change, moves, rises = motion(start, start.support, cover)
    if change == 0:
        raise Lost
    return moves / change, rises / change


def motion(start: Allocation, support: Array, cover: Array) -> tuple[fmpq, Array, Array]:
    """A direction that keeps the support indifferent: the cover's weight, masses and slacks."""
    step(support.size / 10)
    crowd, sweep = start.crowd, _Sweep(start)
    shifts = dict(sweep.shifts(support, cover))
    values, moves = sweep.solution(), np.full(support.shape, ZERO)
    for unknown, (k, first, other) in shifts.items():
        moves[k, other] = values[unknown]
        moves[k, first] -= values[unknown]
    burdens = crowd.burdens(start.slopes * crowd.ranks(moves)[1:])[crowd.level]
    costs = np.column_stack([burdens, np.full(len(burdens), ZERO)]) + cover * values[0]
    return values[0], moves, start.excess(costs, support)


class _Sweep:
    """Gaussian elimination from the last level to the first, in time linear in their number.

    The changes of F and Y in each queue are kept as forms in a few unknowns. Each equation
    removes the newest unknown in it, and each further option of a class brings one in.
    """

    def __init__(self, start: Allocation) -> None:
        self.crowd, queues = start.crowd, len(start.prices)
        self.rates = self.crowd.steps[:, None] * start.slopes * np.full(queues, ONE)
        self.rears: list[Form] = [{1 + queue: ONE} for queue in range(queues)] + [{}]
        self.ranks = [dict(form) for form in self.rears]
        self.burdens: list[Form] = [{} for _ in self.rears]
        self.weight: Form = {0: ONE}
        self.count, self.removed = queues + 1, dict[int, Form]()

    def shifts(self, support: Array, cover: Array) -> Iterator[tuple[int, tuple[int, int, int]]]:
        """Each unknown that is a mass, with its class and the options that it goes between."""
        mixers, reached = np.flatnonzero(support.sum(axis=1) > 1), len(self.rates)
        for level in sorted(set(self.crowd.level[mixers].tolist()), reverse=True):
            for queue, weight in enumerate(self.rates[level:reached].sum(axis=0)):
                _add(self.burdens[queue], self.ranks[queue], weight)
            reached, pairs = level, []
            for k in mixers[self.crowd.level[mixers] == level]:
                first, *others = np.flatnonzero(support[k]).tolist()
                pairs += [(k, first, other) for other in others]
            for k, first, other in pairs:
                gap = _add({}, self.weight, cover[k, other] - cover[k, first])
                self._impose(_add(_add(gap, self.burdens[other], ONE), self.burdens[first], -ONE))
            for k, first, other in pairs:
                self.ranks[first][self.count], self.ranks[other][self.count] = ONE, -ONE
                yield self.count, (k, first, other)
                self.count += 1
        # The front of each queue is the rear of the next dearer one.
        for front, rear in zip(self.ranks[:-1], self.rears[1:], strict=True):
            self._impose(_add(dict(front), rear, -ONE))

    def solution(self) -> Form:
        values = {unknown: ONE for unknown in range(self.count) if unknown not in self.removed}
        for unknown, form in reversed(self.removed.items()):
            values[unknown] = sum((factor * values[x] for x, factor in form.items()), ZERO)
        return values

    def _impose(self, equation: Form) -> None:
        if not equation:
            raise Lost
        unknown = max(equation)
        lead = -equation.pop(unknown)
        self.removed[unknown] = value = {x: factor / lead for x, factor in equation.items()}
        for form in (*self.ranks, *self.burdens, *self.rears, self.weight):
            if unknown in form:
                _add(form, value, form.pop(unknown))


def _add(form: Form, other: Form, times: fmpq) -> Form:
    for unknown, factor in other.items():
        form[unknown] = form.get(unknown, ZERO) + times * factor
        if not form[unknown]:
            del form[unknown]
    return form


def _power_of_two(size: fmpq) -> fmpq:
    """One within a factor of two of ``size``."""
    return fmpq(2) ** (size.p.bit_length() - size.q.bit_length())
