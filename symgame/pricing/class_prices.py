"""The best prices for a game with classes: climb from piece to piece, from many starts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import sympy as sp

from symgame.analysis.class_solve import class_result
from symgame.analysis.equilibrium import Equilibrium
from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.class_solution import ClassSolution, allocate
from symgame.equilibrium.classes.crowd import ZERO, Array, crowd
from symgame.equilibrium.classes.pivoting import Lost
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game
from symgame.pricing.class_pieces import Piece
from symgame.pricing.goal import Goal
from symgame.runtime.progress import progress

_SEARCH_DIGITS = 20
_SAMPLES, _CLIMBS, _HOPS, _MOST_STEPS = 40, 3, 6, 60
_GAIN, _NUDGE = 1e-11, 1e-7
# Prices this many times the most that any class would pay for a finite rank cost never stop rising.
_RUNAWAY = 1e6


class ClassPricer:
    """The best prices of one game, for each number of queues in turn."""

    def __init__(self, game: Game, goal: Goal) -> None:
        if not goal.mixes:
            raise InputError(
                f'within="{goal.within}" is about intervals of types, and this game has classes. '
                'Use within="all" (--within all), the default.'
            )
        self.game, self.objective = game, goal.objective
        self.crowd, self.draw = crowd(game, _SEARCH_DIGITS), np.random.default_rng(0)
        self._best = [self._at(np.array([])) if game.free_queue else None]

    @np.errstate(all="ignore")
    def best(self, queues: int, digits: int) -> Equilibrium:
        with progress(f"Best prices for {queues} queues"):
            while len(self._best) < queues:
                self._best.append(self._search(len(self._best), self._best[-1]))
            found = self._best[queues - 1]
            if found is None:
                raise NoAnswerError("no prices were found at which there is an equilibrium")
            return self._confirmed(self._rounded(found), queues, digits)

    def _search(self, count: int, fewer: Piece | None) -> Piece | None:
        """The best of at most ``count`` prices. It is ``fewer`` unless more do better."""
        known = np.array([]) if fewer is None else _prices(fewer)
        starts = [self._random(count) for _ in range(_SAMPLES * count)]
        for index, (low, high) in enumerate(zip([0, *known], [*known, np.inf], strict=True)):
            between = [(low + high) / 2] if high < np.inf else [1.05 * low, 1.5 * low]
            starts += [np.insert(known, index, price) for price in between]
        sampled = sorted(filter(None, map(self._at, starts)), key=lambda x: -x.value)
        best = max(map(self._climb, sampled[: _CLIMBS * count]), key=_value, default=None)
        for _ in range(_HOPS * count if best else 0):
            assert best is not None
            spread = self.draw.choice([0.02, 0.1, 0.5]) * self.draw.normal(size=len(_prices(best)))
            if hop := self._at(np.sort(_prices(best) * np.exp(spread))):
                best = max(best, self._climb(hop), key=_value)
        if best is None or (fewer is not None and not _beats(best, fewer)):
            return fewer
        used = _prices(best)[best.here.shares[1:-1].astype(float) > 1e-9]
        return best if len(used) in (0, len(_prices(best))) else self._climb(self._at(used) or best)

    @cached_property
    def _most_paid(self) -> Array:
        """Roughly the most that each class would pay."""
        people = self.crowd
        low, high = (people.rank_and_slope(people.number(x))[0] or ZERO for x in (0.001, 0.999))
        patience = people.patience[people.level]
        worth = np.where(people.may_leave, people.leaving, patience * high) - patience * low
        return np.asarray(np.where(worth > 0, worth, patience * (high - low)) / people.fee, float)

    def _random(self, count: int) -> Array:
        fractions = self.draw.uniform(size=count) ** self.draw.choice([1, 1, 3])
        return np.sort(self.draw.choice(self._most_paid, self.draw.choice([1, count])) * fractions)

    def _at(self, prices: Array, near: Piece | None = None) -> Piece | None:
        """None if the prices are out of order, or have no equilibrium."""
        menu = np.append(0, prices)
        if not (np.diff(menu) > 0).all():
            return None
        if menu[-1] > _RUNAWAY * self._most_paid.max():
            raise NoAnswerError(
                "Revenue has no maximum that can be found: it keeps rising as the top price does, "
                "since the rank cost makes the very first place worth any price."
            )
        with suppress(NoAnswerError):
            here = allocate(self.crowd, self.crowd.numbers(menu), near.here if near else None)
            if (piece := Piece(here, self.objective)).is_sustained:
                return piece
        return None

    def _climb(self, best: Piece) -> Piece:
        for _ in range(_MOST_STEPS):
            better = next((x for x in self._moves(best) if _beats(x, best)), None)
            if better is None:
                break
            best = better
        return best

    def _moves(self, start: Piece) -> Iterator[Piece]:
        """The peak of this piece, and then of those across the walls that it touches."""
        origin, touched = _prices(start), np.array([], int)
        with suppress(Lost):
            target, touched = start.peak(1.0)
            yield from self._along(start, target - origin)
        for wall in touched:
            normal = start.normals[wall].astype(float)
            across = origin - normal * (_NUDGE * origin.max() / np.linalg.norm(normal))
            with suppress(Lost):
                if neighbour := self._at(across, start):
                    yield from self._along(start, neighbour.peak(1.0)[0] - origin)

    def _along(self, start: Piece, step: Array) -> Iterator[Piece]:
        """The best of this step and its doubles; or shorter ones, if the piece is curved."""
        origin, best = _prices(start), start
        if abs(step).max() < _GAIN * origin.max():
            return
        while (further := self._at(origin + step, best)) and _beats(further, best):
            best, step = further, 2 * step
        yield best
        for _ in range(0 if self.crowd.linear else 8):
            step = step / 3
            yield self._at(origin + step, start) or start

    def _rounded(self, best: Piece) -> Piece:
        """Rounder prices, where they do as well."""
        for digits in range(1, 5):
            prices = np.array([float(f"{x:.{digits}g}") for x in _prices(best)])
            if (other := self._at(prices, best)) and not _beats(best, other):
                return other
        return best

    def _confirmed(self, found: Piece, queues: int, digits: int) -> Equilibrium:
        game, count = self.game, len(found.here.prices)
        try:
            touched = found.peak(1e-4)[1] if count > 1 else None
            alone = touched is None or found.summit(found.here.crowd, touched)[1]
            most = ceiling(game)
            is_rational = most is None or most == sp.oo or most.is_Rational
            solution = ClassSolution(game, digits, partial(_refined, found, touched), is_rational)
            if _beats(found, Piece(solution.fine, self.objective), 1e-8):
                raise Lost
        except Lost:
            raise NoAnswerError(
                "The best prices that were found could not be refined to the digits asked. They "
                f"are near {', '.join(f'{x:.6g}' for x in _prices(found))}."
            ) from None
        if count > 1 and solution.settled(lambda x: x.prices[1:2])[0] <= 0:
            raise NoAnswerError("No prices are best: the first would have to fall to 0.")
        result = class_result(solution)
        notes = ["That these prices are the best of all rests on a search, and is not proved."]
        if count < queues:
            notes.append("No prices for more queues than these were found to do better.")
        if not alone:
            notes.append("Other prices near these do equally well.")
        return replace(result, notes=(*result.notes, *notes))


def _refined(found: Piece, touched: Array | None, working: int, _: Allocation | None) -> Allocation:
    game, top = found.here.crowd.game, found.here
    people = crowd(game, working)
    if touched is not None:
        top = found.summit(people if people.linear else crowd(game, 2 * working), touched)[0]
    prices = top.prices if people.linear else people.numbers(map(people.real, top.prices))
    return allocate(people, prices, top)


def _prices(piece: Piece) -> Array:
    return piece.here.prices[1:].astype(float)


def _value(piece: Piece) -> float:
    return float(piece.value)


def _beats(piece: Piece, other: Piece, margin: float = _GAIN) -> bool:
    return float(piece.value - other.value) > margin * abs(_value(other))
