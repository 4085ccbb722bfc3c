"""Random games with every option, and their costs from nothing but who joins what."""

import random
from itertools import pairwise

import numpy as np
import sympy

import symgame as sg

BOUNDED = [
    {"support": (1, 4)},
    {"support": (1, 5), "density": "6 - v"},
    {"support": (0.5, 6), "density": "(v - A)*(B - v)**2"},
    {"support": (1, 3), "density": "Min(v - A, 2*(B - v))"},
    {"histogram": {"edges": [1, 2, 2.5, 4], "counts": [30, 5, 20]}},
    {"histogram": {"edges": [1, 2, 3, 4, 6], "counts": [10, 0, 25, 5]}},
]
UNBOUNDED = [
    {"support": (1, "oo"), "density": "exp(-v/2)"},
    {"support": (1, "oo"), "density": "v*exp(-v)"},
    {"support": (1, "oo"), "density": "v**-4"},
]
VALUES = ["k", "k", "k*(2 + v)/4", "k*sqrt(v/2)", "2*k/v", "k*v**2/5", "k*Min(1, v/2)"]
VALUES += ["k*(1 + (v - 2)**2/4)", "k*(1.3 - exp(-v))"]


def random_game(seed):
    """A game and its prices. Time and money weights are drawn in units of the rank weight."""
    pick = random.Random(seed)
    types = pick.choice(BOUNDED if pick.random() < 0.75 else UNBOUNDED)
    unit = pick.choice(["1", "1", "1", "1 + v", "1/v"])
    money = ["1/v", "4/v**2", "1", "1", "exp(-v/2)", "1/2 + 2/v**2", "v/2"]
    money += ["(7 - v)/4"] if types in BOUNDED else []
    time = pick.choice(["v", "v", "1 + v**2", "sqrt(v)", "1/(1 + v)"])
    keys = {
        "rank_weight": unit,
        "time_weight": f"({time})*({unit})",
        "money_weight": f"({pick.choice(money)})*({unit})",
        "rank": pick.choice(["N*F", "N*F", "N*F", "N*F**2", "N*(exp(F) - 1)"]),
    }
    if pick.random() < 0.9:
        keys["service_value"] = f"({pick.choice(VALUES)})*({pick.choice([unit, unit, '1'])})"
        keys["parameters"] = {"k": round(pick.uniform(1, 10), 2)}
        keys["free_queue"] = pick.random() < 0.65
    count = pick.randint(0 if keys.get("free_queue") else 1, 3)
    size = 10 ** pick.uniform(-0.5, 0.8)
    prices = np.cumsum([size * pick.uniform(0.05, 1) for _ in range(count)]).round(3)
    return sg.Game(customers=10, **types, **keys), prices.tolist()


class Crowd:
    """The types of a result in small cells, in the order of arrival, and what each would pay."""

    def __init__(self, result, cells=3000):
        self.result, game = result, result.game
        marks = [float(x) for part in result.stretches for x in part[:2]]
        marks = sorted({*marks, *map(float, game.breakpoints)})
        parts = (1 - np.cos(np.linspace(0, np.pi, cells))) / 2
        # Cells grow with the type, so that they also cover a tail.
        reach = [*marks[:-1], 1e5 * (marks[-2] + 1)] if marks[-1] == np.inf else marks
        spans = pairwise(np.log1p(reach))
        edges = [np.expm1(low + (high - low) * parts**1.5) for low, high in spans]
        self.edges = np.unique(np.clip(np.concatenate(edges), marks[0], marks[-1]))
        self.edges = self.edges[np.append(True, np.diff(self.edges) > 1e-13 * self.edges[1:])]
        self.edges = self.edges[:: game.time_direction]
        self.types = (self.edges[1:] + self.edges[:-1]) / 2
        mass = self.curve(game.density)(self.types) * abs(np.diff(self.edges))
        self.mass = mass / mass.sum()
        self.chances = result.probabilities(self.types)
        self.takers = self.mass @ self.chances

    def curve(self, expr):
        game = self.result.game
        compiled = sympy.lambdify(game.v, game.substitute(sympy.sympify(expr or 0)))
        return lambda x: compiled(x) + 0 * x

    def parts(self):
        """The cost of waiting, rank and money to each type in each queue."""
        game, prices = self.result.game, np.array([0, *self.result.prices], float)
        n, m, w = (
            self.curve(x)(self.types)[:, None]
            for x in (game.time_weight, game.money_weight, game.rank_weight)
        )
        h = sympy.lambdify(game.F, game.substitute(game.rank))
        joining = self.mass[:, None] * self.chances[:, : len(prices)]
        ahead = joining.sum(axis=0)[::-1].cumsum()[::-1] - joining.sum(axis=0)
        backs = ahead + joining.cumsum(axis=0)
        middle, back, front = (h(np.clip(backs - joining * x, 1e-300, 1)) for x in (0.5, 0, 1))
        # A type is indifferent to swapping places with its neighbour.
        steps = (back - front) * w / n
        waits = steps[::-1].cumsum(axis=0)[::-1] - (middle - front) * w / n
        return n * waits, w * middle, m * prices

    def costs(self):
        game, costs = self.result.game, sum(self.parts())
        if not game.free_queue:
            costs[:, 0] = np.inf
        if game.service_value is None:
            return costs
        return np.column_stack([costs, self.curve(game.service_value)(self.types)])

    def regret(self):
        """The most that a type gains by leaving an option that it uses, beside its own cost."""
        costs = self.costs()
        best = costs.min(axis=1, keepdims=True)
        size = abs(best) + self.curve(self.result.game.rank_weight)(self.types)[:, None]
        return ((costs - best) / size)[self.chances > 0].max()
