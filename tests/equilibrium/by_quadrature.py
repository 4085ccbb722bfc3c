"""Costs in an interval equilibrium by plain quadrature, with no symgame and no algebra."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mpmath import mp, mpf


@dataclass
class Model:
    """A game as Python functions. ``splits`` are where the integrands are not smooth."""

    support: tuple
    n: Any
    m: Any
    density: Any = lambda v: 1
    h: Any = lambda F: 10 * F
    splits: list = field(default_factory=list)
    cdf: Any = None
    known: dict = field(default_factory=dict)

    def integral(self, f, a, b):
        low, high = sorted([mpf(a), mpf(b)])
        points = [low, *(x for x in self.splits if low < x < high), high]
        if low == high:
            return 0
        # mp.quad stops at an absolute error, so a far tail has to be scaled up first.
        size = (self.splits and max(map(self.density, points))) or 1
        return mp.quad(lambda v: f(v) * self.density(v) / size, points) * size / self.total

    @cached_property
    def total(self):
        return mp.quad(self.density, [mpf(self.support[0]), *self.splits, mpf(self.support[1])])

    def mass(self, a, b):
        if self.cdf:
            return abs(self.cdf(b) - self.cdf(a))
        key = (*sorted([a, b]), mp.prec)
        if key not in self.known:
            self.known[key] = self.integral(lambda v: 1, a, b)
        return self.known[key]

    def bounds(self, thresholds):
        low, high = map(mpf, self.support)
        first, last = (low, high) if self.rises(lambda v: -self.m(v)) else (high, low)
        return [first, *map(mpf, thresholds), last]

    def rises(self, f):
        low, high = map(mpf, self.support)
        return f((2 * low + high) / 3) < f((low + 2 * high) / 3)

    def rank_and_wait(self, v, queue, thresholds):
        """The fraction ahead of type v in a queue, and the g(T) that holds its place."""
        bounds = self.bounds(thresholds)
        low, high = sorted(bounds[queue : queue + 2])
        front, back = (low, high) if self.rises(self.n) else (high, low)
        ahead = self.mass(bounds[queue + 1], bounds[-1])
        v = min(max(mpf(v), low), high)
        linear = mp.almosteq(self.h(mpf(1) / 2) * 2, self.h(mpf(1)))

        def rate(x):
            slope = self.h(mpf(1)) if linear else mp.diff(self.h, ahead + self.mass(front, x))
            return slope / self.n(x)

        return ahead + self.mass(front, v), self.integral(rate, v, back)

    def cost(self, v, queue, prices, thresholds):
        rank, wait = self.rank_and_wait(v, queue, thresholds)
        paid = self.m(mpf(v)) * mpf(prices[queue - 1]) if queue else 0
        return paid + self.h(rank) + self.n(mpf(v)) * wait
