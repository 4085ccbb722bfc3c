"""A count as an unknown smooth function of the prices: Gaussian-process regression.

The kernel is Matérn's of order 5/2. Its lengths and the noise are those of highest posterior
density, as in chapter 5 of Rasmussen and Williams, *Gaussian Processes for Machine Learning*.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from symgame.equilibrium.adapter import Array

# The logarithms of the noise, as a part of the signal's variance, and of a length: their prior
# means, standard deviations and limits.
_NOISE = (-7.0, 2.0, -14.0, 3.0)
_LENGTH = (1.0, 0.6, -3.0, 4.0)


class DemandCurve:
    """It works on square roots, whose noise is about the same for small counts and large."""

    def __init__(self, dimension: int) -> None:
        self._mean, self._spread, *self._limits = np.array([_NOISE, *[_LENGTH] * dimension]).T
        self._settings = self._mean

    def tune(self, tried: Array, counts: Array) -> None:
        """Choose the lengths and the noise that suit these observations."""

        def surprise(settings: Array) -> float:
            factor, white = _whitened(tried, counts, settings)
            misfit = len(counts) / 2 * np.log(white @ white) + np.log(np.diag(factor)).sum()
            return float(misfit + (((settings - self._mean) / self._spread) ** 2).sum() / 2)

        if counts.any():
            bounds = np.transpose(self._limits)
            self._settings = minimize(surprise, self._settings, bounds=bounds, tol=1e-4).x

    def predict(self, tried: Array, counts: Array, at: Array) -> tuple[Array, Array]:
        """The root of the count at each point, and its standard deviation."""
        factor, white = _whitened(tried, counts, self._settings)
        shared = solve_triangular(factor, _kernel(tried, at, self._settings), lower=True)
        signal = white @ white / len(white)
        unexplained = np.maximum(1 - (shared**2).sum(axis=0), 0)
        return np.maximum(white @ shared, 0), np.sqrt(signal * unexplained)


def _whitened(tried: Array, counts: Array, settings: Array) -> tuple[Array, Array]:
    noise = np.exp(settings[0]) * np.eye(len(tried))
    factor = cholesky(_kernel(tried, tried, settings) + noise, lower=True)
    return factor, solve_triangular(factor, np.sqrt(counts), lower=True)


def _kernel(first: Array, second: Array, settings: Array) -> Array:
    lengths = np.exp(settings[1:])
    apart = 5**0.5 * cdist(first / lengths, second / lengths)
    return np.asarray((1 + apart + apart**2 / 3) * np.exp(-apart))
