"""A count as an unknown smooth function of the prices: Gaussian-process regression.

The kernel is Matérn's of order 5/2. Its lengths and the noise are those of highest posterior
density, as in chapter 5 of Rasmussen and Williams, *Gaussian Processes for Machine Learning*.
The matrices are small, so calls that BLAS would spread over threads are avoided: on a busy machine
they take twenty times as long.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from symgame.equilibrium.adapter import Array

# The logarithms of the noise, as a part of the signal's variance, and of a length: their prior
# means and standard deviations.
_NOISE = (-7.0, 2.0)
_LENGTH = (1.0, 0.6)
# Counts with no noise at all must not make the matrix singular.
_LEAST_NOISE = 1e-8


class DemandCurve:
    """It works on square roots, whose noise is about the same for small counts and large."""

    def __init__(self, dimension: int) -> None:
        self._mean, self._spread = np.array([_NOISE, *[_LENGTH] * dimension]).T
        self._settings = self._mean

    def tune(self, tried: Array, counts: Array) -> None:
        """Choose the lengths and the noise that suit these observations."""

        def surprise(settings: Array) -> float:
            factor, white = _whitened(tried, counts, settings)
            misfit = len(counts) / 2 * np.log(white @ white) + np.log(np.diag(factor)).sum()
            return float(misfit + (((settings - self._mean) / self._spread) ** 2).sum() / 2)

        if counts.any():
            simplex = self._settings + np.vstack([0 * self._spread, np.diag(self._spread / 2)])
            options = {"initial_simplex": simplex, "xatol": 0.2, "fatol": 0.05}
            self._settings = minimize(
                surprise, self._settings, method="Nelder-Mead", options=options
            ).x

    def predict(self, tried: Array, counts: Array, at: Array) -> tuple[Array, Array]:
        """The root of the count at each point, and its standard deviation."""
        factor, white = _whitened(tried, counts, self._settings)
        shared = np.einsum("ij,jk", np.linalg.inv(factor), _kernel(tried, at, self._settings))
        signal = white @ white / len(white)
        unexplained = np.maximum(1 - (shared**2).sum(axis=0), 0)
        return np.maximum(np.einsum("i,ik", white, shared), 0), np.sqrt(signal * unexplained)


def _whitened(tried: Array, counts: Array, settings: Array) -> tuple[Array, Array]:
    noise = (np.exp(settings[0]) + _LEAST_NOISE) * np.eye(len(tried))
    factor = np.linalg.cholesky(_kernel(tried, tried, settings) + noise)
    return factor, np.linalg.solve(factor, np.sqrt(counts))


def _kernel(first: Array, second: Array, settings: Array) -> Array:
    lengths = np.exp(settings[1:])
    apart = 5**0.5 * cdist(first / lengths, second / lengths)
    return np.asarray((1 + apart + apart**2 / 3) * np.exp(-apart))
