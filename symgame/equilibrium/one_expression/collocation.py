"""A high-precision solver for one equation U' = f(s, U), by Chebyshev collocation.

The method is implicit, so it takes long steps along a solution that attracts its neighbours.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import precision

# Given s, the function from U to f and its derivative in U; nan where f has no value.
Field = Callable[[arb], Callable[[arb], tuple[arb, float]]]

_MOST_STEPS = 1200
_GUARD_BITS = 40


@lru_cache(maxsize=16)
def _rule(degree: int, bits: int) -> tuple[list[arb], arb_mat, arb_mat, np.ndarray]:
    """Nodes on [0, 1], and the maps from values there to coefficients and to running integrals."""
    n = degree
    with precision(bits + 20):
        cosines = [arb.cos_pi_fmpq(fmpq(j, n)) for j in range(2 * n)]

        def chebyshev(k: int, j: int) -> arb:
            return cosines[k * (n - j) % (2 * n)]

        def integral(k: int, j: int) -> arb:
            if k < 2:
                return chebyshev(k + 1, j) / (2 + 6 * k)
            return (chebyshev(k + 1, j) / (k + 1) - chebyshev(k - 1, j) / (k - 1)) / 4

        halve, every = [2, *[1] * (n - 1), 2], range(n + 1)
        fit = arb_mat(
            [[chebyshev(k, j) * 2 / (n * halve[j] * halve[k]) for j in every] for k in every]
        )
        starts = [integral(k, 0) for k in every]
        running = (
            arb_mat([[integral(k, j) - starts[k] for k in every] for j in every]) * fit
        ).mid()
        rough = np.array([float(x) for x in running.entries()]).reshape(n + 1, n + 1)
        return [((1 - c) / 2).mid() for c in cosines[: n + 1]], fit.mid(), running, rough


class Trajectory:
    """The solution through (start, value), continued as far as it is asked for.

    Each step is held to an absolute error of ``2**-bits``, and none crosses one of ``breaks``.
    """

    def __init__(
        self, field: Field, start: arb, value: arb, bits: int, degree: int, breaks: Sequence[arb]
    ) -> None:
        self._field, self._bits, self._degree, self._breaks = field, bits, degree, breaks
        self._edges, self._value = [start], value
        self._pieces: list[list[arb]] = []
        self._step, self._tries = 0.5, 0

    def __call__(self, s: arb) -> arb:
        with precision(self._bits + _GUARD_BITS):
            s = s.mid()
            while not (self._pieces and self._edges[-1] >= s):
                self._advance()
            index = max(bisect_left(self._edges, s), 1) - 1
            low, high = self._edges[index : index + 2]
            u = (2 * s - low - high) / (high - low)
            last = before = arb(0)
            for coefficient in self._pieces[index][:0:-1]:
                last, before = (2 * u * last - before + coefficient).mid(), last
            return (u * last - before + self._pieces[index][0]).mid()

    def _advance(self) -> None:
        self._tries += 1
        if self._tries > _MOST_STEPS or self._step < 2.0 ** -min(self._bits, 900):
            raise NoAnswerError("its solution cannot be followed across the support")
        low = self._edges[-1]
        high = min([(low + self._step).mid(), *(b for b in self._breaks if b > low)])
        values = self._collocate(low, high)
        if values is None:
            self._step = float(high - low) / 3
            return
        coefficients = (_rule(self._degree, ctx.prec)[1] * values).mid().entries()
        tail = sum(abs(c) for c in coefficients[-3:]) * 2**self._bits + 2.0**-_GUARD_BITS
        # The tail falls about like the step to the power of the degree.
        gain = float((-tail.log() / self._degree).exp())
        if tail < 1:
            self._edges.append(high)
            self._pieces.append(coefficients)
            self._value = values[self._degree, 0]
            self._step = float(high - low) * (2 if tail < 2.0**-25 else max(gain, 1))
        else:
            self._step = float(high - low) * min(max(0.8 * gain, 0.2), 0.7)

    @np.errstate(all="ignore")
    def _collocate(self, low: arb, high: arb) -> arb_mat | None:
        """U at the nodes, by Newton's method with residuals in balls and corrections in floats."""
        nodes, _, running, rough = _rule(self._degree, ctx.prec)
        width, size = high - low, len(nodes)
        # The field may jump at a break, so its ends are sampled from just inside.
        inset = arb((1, -self._bits - 20))
        fields = [self._field((low + width * u).mid()) for u in (inset, *nodes[1:-1], 1 - inset)]
        slope = fields[0](self._value)[0]
        values = arb_mat(size, 1, [self._value + slope * width * u for u in nodes]).mid()
        start, last = arb_mat(size, 1, [self._value] * size), np.inf
        for count in range(12 + self._bits // 25):
            rates, derivatives = zip(
                *(f(u) for f, u in zip(fields, values.entries(), strict=True)), strict=True
            )
            residual = start + running * arb_mat(size, 1, rates) * width - values
            jacobian = np.eye(size) - rough * (float(width) * np.array(derivatives))
            gaps = np.array([float(x) for x in residual.entries()])
            if not (np.isfinite(gaps).all() and np.isfinite(jacobian).all()):
                return None
            try:
                change = np.linalg.solve(jacobian, gaps)
            except np.linalg.LinAlgError:
                return None
            values = (values + arb_mat(size, 1, change.tolist())).mid()
            largest = abs(change).max()
            if largest < 2.0 ** -(self._bits + 4):
                return values
            if count > 2 and not largest < last:
                return None
            last = largest
        return None
