"""What a capable user would write by hand for each benchmark."""

import math

import mpmath
import numpy as np
from scipy import integrate, optimize

import symgame as sg


def uniform_gap(before, v, after, low, high, delta, log):
    """P_l - P_{l-1} in the paper's example, where N cancels."""
    width = high - low
    money = (high * log(high / v) - (high - v)) / width + delta
    return (after - before - v * log(after / v)) / width / money


def many_queues(start):
    """Thresholds for P_l = 2l on U[0, 20] with delta = 1e-6, to 50 digits."""
    with mpmath.workdps(55):
        low, high, delta = mpmath.mpf(0), mpmath.mpf(20), mpmath.mpf("1e-6")

        def relations(*inner):
            v = [low, *inner, high]
            triples = zip(v, v[1:], v[2:], strict=False)
            return [uniform_gap(*three, low, high, delta, mpmath.log) - 2 for three in triples]

        return list(mpmath.findroot(relations, start, tol=1e-52, verify=False))


def truncated_normal(start):
    """Thresholds of truncated-normal.toml at the prices 15 and 24, to 50 digits."""
    with mpmath.workdps(55):

        def density(x):
            return mpmath.exp(-((x - 4) ** 2) / 8)

        def mass(a, b):
            width = mpmath.sqrt(8)
            rise = mpmath.erf((b - 4) / width) - mpmath.erf((a - 4) / width)
            return mpmath.sqrt(2 * mpmath.pi) * rise

        total = mass(1, 10)

        def relation(before, v, after, gap):
            waiting = v * mpmath.quad(lambda x: density(x) / x, [v, after])
            return 180 * (mass(before, after) - waiting) / total - gap * 200 / v**2

        return list(
            mpmath.findroot(lambda a, b: [relation(1, a, b, 15), relation(a, b, 10, 9)], start)
        )


def closed_arrival_times(v):
    return 0.5 * np.log(20 / v)


def integrated_arrival_times(v):
    def density(x):
        return math.exp(-((x - 4) ** 2) / 8)

    def waiting(x):
        return integrate.quad(lambda x: density(x) / x, x, 10, epsabs=0, epsrel=1e-12)[0]

    total = integrate.quad(density, 1, 10, epsabs=0, epsrel=1e-13)[0]
    return np.sqrt(180 / total * np.array([waiting(x) for x in v]))


def two_queue_thresholds(prices):
    def excess(v, price):
        return uniform_gap(5, v, 15, 5, 15, 0.01, math.log) - price

    return np.array([optimize.brentq(excess, 5, 15, args=(price,)) for price in prices])


def best_revenue(queues):
    """Differential evolution over the thresholds of uniform-0-150, under A2 and A3."""

    def gaps_and_shares(inner):
        v = np.concatenate([[0], np.sort(inner), [150]])
        return uniform_gap(v[:-2], v[1:-1], v[2:], 0, 150, 1 / 150, np.log), np.diff(v) / 150

    def loss(inner):
        gaps, shares = gaps_and_shares(inner)
        broken = np.maximum(1 - gaps, 0).sum() + np.maximum(gaps - 150 * shares[:-1], 0).sum()
        return 100 * broken - np.cumsum(gaps) @ shares[1:]

    found = optimize.differential_evolution(loss, [(0.01, 149.99)] * (queues - 1), seed=1, tol=1e-8)
    return -found.fun


def evolved_prices(game, queues):
    """Differential evolution over the price gaps, with `solve` inside."""

    def loss(gaps):
        return -float(sg.solve(game, np.cumsum(gaps), digits=10).revenue_per_customer)

    limits = [(0.01, 12)] * (queues - 1)
    return -optimize.differential_evolution(loss, limits, seed=1, tol=1e-4, polish=False).fun
