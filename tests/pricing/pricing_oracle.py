"""Best revenue by differential evolution: over all prices, and over intervals of types.

`Oracle` works from the cost alone, with no derived formula.
A queue is an interval of the mass p of types, counted from the type that minds money most. In
it the type that minds waiting least arrives first, and each waits just long enough that the next
one does not want its place.
"""

import numpy as np
import sympy as sp
from scipy.optimize import differential_evolution

import symgame as sg
from symgame.equilibrium.hunt import estimate

STEPS = 200
PLACES = (1 - np.cos(np.linspace(0, np.pi, STEPS + 1))) / 2


class Oracle:
    def __init__(self, game):
        def compiled(expr, variable=game.v):
            code = sp.lambdify(variable, game.substitute(expr), ["scipy", "numpy"])
            return lambda x: code(x) + np.zeros(np.shape(x))

        self.n, self.m = compiled(game.time_weight), compiled(game.money_weight)
        self.h = compiled(game.rank, game.F)
        low, high = (float(game.values[end]) for end in (game.A, game.B))
        if game.money_direction > 0:
            low, high = high, low
        self.types = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 400_001))) / 2
        middles = (self.types[1:] + self.types[:-1]) / 2
        masses = np.cumsum(compiled(game.density)(middles) * abs(np.diff(self.types)))
        self.masses = np.append(0, masses / masses[-1])
        self.patient_first = self.n(middles[1000]) < self.n(middles[-1000])

    def mass_of(self, thresholds):
        types = np.array([float(x) for x in thresholds])
        order = np.argsort(self.types)
        return np.interp(types, self.types[order], self.masses[order])

    @np.errstate(all="ignore")
    def outcome(self, inner):
        """Revenue, price gaps, rank spreads and largest gain, for rows of threshold masses."""
        edges = np.pad(np.sort(inner, axis=1), ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))
        low, high = edges[:, :-1, None], edges[:, 1:, None]
        masses = low + (high - low) * PLACES
        types = np.interp(masses, self.masses, self.types)
        middles = np.interp((masses[..., 1:] + masses[..., :-1]) / 2, self.masses, self.types)
        rank = self.h(1 - high + (high - low) * (PLACES if self.patient_first else 1 - PLACES))
        steps = abs(np.diff(rank)) / self.n(middles)
        way = slice(None, None, -1 if self.patient_first else 1)
        waits = np.pad(np.cumsum(steps[..., way], axis=-1), ((0, 0), (0, 0), (1, 0)))[..., way]
        n, m = self.n(types), self.m(types)
        own = rank + n * waits
        gaps = (own[:, :-1, -1] - own[:, 1:, 0]) / m[:, 1:, 0]
        prices = np.pad(np.cumsum(gaps, axis=1), ((0, 0), (1, 0)))
        # An outsider takes the first place of a queue or its last.
        gain = np.zeros(len(edges))
        for queue in range(prices.shape[1]):
            extra = (prices[:, queue, None] - prices)[..., None] * m
            for end in (0, -1):
                cost = rank[:, queue, end, None, None] + n * waits[:, queue, end, None, None]
                gains = np.delete(own - cost - extra, queue, axis=1)
                gain = np.fmax(gain, np.nanmax(gains, axis=(1, 2)))
        revenue = (prices * np.diff(edges)).sum(axis=1)
        return revenue, gaps, abs(rank[..., -1] - rank[..., 0]), gain

    def best(self, queues, smallest_gap=None, seed=0, generations=150):
        """The most found under A2 and A3, or among equilibria when there is no smallest gap."""
        last_weight = self.m(self.types[-1])

        @np.errstate(all="ignore")
        def loss(points):
            revenue, gaps, spreads, gain = self.outcome(points.T)
            if smallest_gap is None:
                breach = np.maximum(gain / spreads.sum(axis=1) - 1e-12, 0)
            else:
                breach = np.maximum(
                    1 - gaps / smallest_gap, last_weight * gaps / spreads[:, :-1] - 1
                )
                breach = np.maximum(breach, 0).sum(axis=1)
            return np.nan_to_num(np.where(breach > 0, breach, -revenue), nan=1e9)

        result = differential_evolution(
            loss,
            [(1e-9, 1 - 1e-9)] * (queues - 1),
            vectorized=True,
            updating="deferred",
            polish=False,
            maxiter=generations,
            tol=1e-7,
            seed=seed,
        )
        return -result.fun if result.fun < 0 else None


def evolved_revenue(game, queues, seed, generations=9):
    """The most that evolution over the price gaps finds, as `solve` confirms it."""
    oracle, known = Oracle(game), {}
    # Nobody pays more than this for the whole range of the rank cost.
    most = (oracle.h(1.0) - oracle.h(0.0)) / oracle.m(oracle.types[-1])

    def prices(logs):
        return np.cumsum(np.append(0, most * np.exp(logs)))

    def loss(logs):
        nearest = min(known, key=lambda other: abs(logs - other).max(), default=None)
        found = estimate(game, prices(logs), known.get(nearest))
        if found is None:
            return 0.0
        known[tuple(logs)] = found
        return -found.revenue[0]

    result = differential_evolution(
        loss, [(-5, 0)] * (queues - 1), popsize=5, maxiter=generations, polish=False, seed=seed
    )
    return float(sg.solve(game, prices(result.x)[1:], digits=12).revenue_per_customer)
