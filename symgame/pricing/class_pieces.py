"""Revenue or welfare of a game with classes, near given prices.

While the same classes use the same options, and h is linear, the masses are linear in the prices
and the objective is quadratic. Such a *piece* of the prices ends at its walls: a mass or a slack
that reaches zero. For another h all this holds to first order.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.crowd import ONE, ZERO, Array, Crowd
from symgame.equilibrium.classes.linearising import rounded, under_rank_cost
from symgame.equilibrium.classes.pivoting import Lost, levelled, response
from symgame.equilibrium.waiting_range import ceiling
from symgame.pricing.goal import Objective

_TIGHT = 1e-8
_MOST_STEPS = 30


@dataclass(frozen=True, eq=False)
class Piece:
    here: Allocation
    objective: Objective

    @cached_property
    def value(self) -> fmpq:
        constant, *factors = self._terms(self.here)
        return constant + self.here.prices[1:] @ factors

    @cached_property
    def walls(self) -> Array:
        return self._walls(self.here)

    @cached_property
    def is_sustained(self) -> bool:
        """Whether g reaches every wait."""
        return all(room >= -_TIGHT for room in map(float, self._reach(self.here)))

    def peak(self, radius: float) -> tuple[Array, Array]:
        """The piece's best prices within a relative distance, and the walls that they touch."""
        from scipy.optimize import minimize

        prices = self.here.prices[1:].astype(float)
        unit, size = prices.max(), abs(float(self.value)) or 1.0
        gradient, curvature = (x.astype(float) / size for x in self._quadratic)
        gradient, curvature = gradient * unit, curvature * unit**2
        lengths = np.linalg.norm(self.normals.astype(float), axis=1)
        distances = np.maximum(self.walls.astype(float) / (lengths * unit), 0)
        near = np.flatnonzero((lengths > 0) & (distances <= radius * len(prices)))
        normals, distances = self.normals[near].astype(float) / lengths[near, None], distances[near]
        inside = {
            "type": "ineq",
            "fun": lambda d: distances + normals @ d,
            "jac": lambda _: normals,
        }
        step = minimize(
            lambda d: -(gradient + curvature @ d / 2) @ d,
            np.zeros(len(prices)),
            jac=lambda d: -gradient - curvature @ d,
            bounds=[(-radius, radius)] * len(prices),
            constraints=[inside] if near.size else [],
            method="SLSQP",
            options={"ftol": 1e-15},
        ).x
        return prices + unit * step, near[distances + normals @ step < _TIGHT]

    def summit(self, crowd: Crowd, touched: Array) -> tuple[Allocation, bool]:
        """The stationary point along these walls, and whether it is the only one near by.

        It is found by Newton's method, which takes one exact step if h is linear.
        """
        count, tiny = len(self.here.prices) - 1, _tiny(crowd) * self.here.prices.max()
        walls = touched[_pivots(self.normals[touched].T)] if touched.size else touched
        start, weights = self.here, np.full(len(walls), ZERO)

        def piece(prices: Array) -> Piece:
            moved = replace(start, crowd=crowd, prices=prices, masses=rounded(start.masses, crowd))
            return Piece(under_rank_cost(moved, levelled), self.objective)

        def slope(at: Piece) -> Array:
            return np.asarray(at._quadratic[0] + weights @ at.normals[walls])

        current = piece(start.prices)
        for _ in range(_MOST_STEPS):
            start, normals = current.here, current.normals[walls]
            curvature = current._quadratic[1]
            if not crowd.linear:
                nudged = start.prices + tiny * np.eye(count + 1, dtype=int)[1:]
                curvature = np.array([slope(piece(x)) - slope(current) for x in nudged]) / tiny
            system = np.block([[curvature, normals.T], [normals, np.full((len(walls),) * 2, ZERO)]])
            step, alone = _solved(system, -np.append(slope(current), current.walls[walls]))
            prices, weights = start.prices + np.append(ZERO, step[:count]), weights + step[count:]
            if not crowd.linear:
                prices, weights = (crowd.numbers(map(crowd.real, x)) for x in (prices, weights))
            current = piece(prices)
            if crowd.linear or abs(step[:count]).max() < tiny:
                return current.here, alone
        raise Lost

    @cached_property
    def normals(self) -> Array:
        """The gradient of each wall."""
        shift, moved = self._moved
        return np.array([(self._walls(x) - self.walls) / shift for x in moved]).T

    @cached_property
    def _quadratic(self) -> tuple[Array, Array]:
        """The objective's gradient, and its curvature under the tangents of h."""
        (shift, moved), terms = self._moved, self._terms(self.here)
        slopes = np.array([(self._terms(x) - terms) / shift for x in moved])
        gradient = slopes[:, 0] + terms[1:] + slopes[:, 1:] @ self.here.prices[1:]
        return gradient, slopes[:, 1:] + slopes[:, 1:].T

    @cached_property
    def _moved(self) -> tuple[fmpq, list[Allocation]]:
        """The allocation after a rise in each price in turn."""
        here, moved = self.here, []
        shift = ONE if here.crowd.linear else _tiny(here.crowd) * here.prices.max()
        for own in np.eye(len(here.prices), len(here.prices) + 1, dtype=int)[1:]:
            moves, _ = response(here, here.crowd.fee[:, None] * own)
            prices, masses = here.prices + shift * own[:-1], here.masses + shift * moves
            moved.append(replace(here, prices=prices, masses=masses))
        return shift, moved

    def _terms(self, at: Allocation) -> Array:
        """The objective is the first of these, plus each of the others times a price."""
        if self.objective == "revenue":
            return np.append(ZERO, at.shares[1:-1])
        # Payments are transfers, so they are taken out of what customers bear.
        spent = (at.crowd.time * at.crowd.fee) @ at.masses[:, 1:-1]
        return np.append(-at.crowd.share @ at.class_costs, spent)

    def _walls(self, at: Allocation) -> Array:
        options = np.where(at.support, at.masses, at.slacks)[at.open]
        return np.concatenate([options, np.diff(at.prices), self._reach(at)])

    def _reach(self, at: Allocation) -> Array:
        """The part of a bounded g that the longest wait in each queue leaves unused."""
        most = ceiling(at.crowd.game)
        if most in (None, sp.oo):
            return np.array([], object)
        top = at.crowd.number(most)
        waits = (at.wait(0, queue, 0) for queue in range(len(at.prices)))
        return np.array([-ONE if wait is None else 1 - wait / top for wait in waits], object)


def _tiny(crowd: Crowd) -> fmpq:
    """A step whose difference quotient has half the working digits."""
    return fmpq(10) ** -(crowd.digits // 2)


def _reduced(matrix: Array) -> tuple[Array, list[int]]:
    reduced, rank = fmpq_mat(matrix.tolist()).rref()
    rows = np.array(reduced.tolist(), object)[:rank]
    return rows, (rows != 0).argmax(axis=1).tolist()


def _pivots(matrix: Array) -> list[int]:
    """The first columns that are independent."""
    return _reduced(matrix)[1]


def _solved(matrix: Array, right: Array) -> tuple[Array, bool]:
    """A solution, with 0 for each unknown that is free, and whether none is."""
    rows, pivots = _reduced(np.column_stack([matrix, right]))
    if len(right) in pivots:
        raise Lost
    solution = np.full(len(right), ZERO)
    solution[pivots] = rows[:, -1]
    return solution, len(pivots) == len(right)
