"""Many integrals at once in float64, each over an interval inside which it is smooth."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from symgame.evaluation.floats.array_functions import Array

# f(x, *fixed), where each fixed value is a scalar or has one entry for each interval.
Function = Callable[..., Any]

# The step between two rules; the finer one is then right to about rounding.
_AGREEMENT = 1e-10
_BLOCK = 4096


def rows(fixed: Sequence[Any], index: Any) -> list[Any]:
    return [value[index] if np.ndim(value) else value for value in fixed]


def integrate_each(f: Function, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
    result = np.empty(len(low))
    for start in range(0, len(low), _BLOCK):
        block = slice(start, start + _BLOCK)
        result[block] = _clenshaw_curtis(f, low[block], high[block], rows(fixed, block))
    return result


@cache
def _weights(order: int) -> Array:
    k = np.minimum(np.arange(order), order - np.arange(order))
    weights = np.fft.fft(1 / (1 - 4.0 * k**2)).real / order
    return np.concatenate([weights[:1] / 2, weights[1:], weights[:1] / 2])


def _sample(f: Function, x: Array, fixed: Sequence[Any]) -> Array:
    return np.broadcast_to(f(x, *fixed), x.shape)


def _clenshaw_curtis(f: Function, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
    result, left = np.empty(len(low)), np.arange(len(low))
    inner = np.nextafter(low, high), (low + high) / 2, np.nextafter(high, low)
    first, *middle, last = _sample(f, np.stack([low, *inner, high]), fixed)
    # An end may be a jump, so it is sampled from inside unless it is singular.
    samples = np.where(np.isfinite(first + last), middle, [first, middle[1], last])
    wide = high - low > np.minimum(abs(low), abs(high))
    for order in (4, 8, 16, 32, 64):
        nodes = np.sin(np.pi / 2 * np.arange(1, order, 2) / order)[:, None] ** 2
        width = high[left] - low[left]
        before, samples = samples, np.empty((order + 1, len(left)))
        samples[::2], samples[1::2] = (
            before,
            _sample(f, low[left] + width * nodes, rows(fixed, left)),
        )
        # Not `@`: a threaded BLAS costs more than it saves here.
        mean = np.einsum("i,ij", _weights(order), samples)
        step = abs(mean - np.einsum("i,ij", _weights(order // 2), before))
        result[left] = mean * width
        size = np.einsum("i,ij", _weights(order), abs(samples))
        # Over a wide range, samples that are all 0 may have missed the mass beside an end.
        todo = ~(step <= _AGREEMENT * size) | (size == 0) & wide[left]
        todo |= np.isinf(mean)
        if not todo.all():
            left, samples = left[todo], samples[:, todo]
        if not len(left):
            return result
        if not np.isfinite(mean[todo]).any() or not samples.any():
            break
    result[left] = _tanh_sinh(f, low[left], high[left], rows(fixed, left))
    return result


def _tanh_sinh(f: Function, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
    halves = [_Half(f, low, high - low, fixed), _Half(f, high, low - high, fixed)]
    total = halves[0].divergence + halves[1].divergence
    left = np.flatnonzero(total == 0)
    size = np.zeros(len(low))
    for level in range(1, 8):
        step, before, mass = 2.0**-level, total[left], size[left] / 2
        value = before / 2
        for half in halves:
            t = (
                np.arange(0, half.reach, step)
                if level == 1
                else np.arange(step, half.reach, 2 * step)
            )
            u = 1 / (1 + np.exp(np.pi * np.sinh(t)))
            weights = step * np.pi * np.cosh(t) * u * (1 - u) * np.where(t == 0, 0.5, 1)
            terms = half.sample(u[:, None], left) * weights[:, None]
            value, mass = value + terms.sum(axis=0), mass + abs(terms).sum(axis=0)
        total[left], size[left] = value, mass
        if level > 1:
            left = left[abs(value - before) > _AGREEMENT * mass]
        if not len(left):
            break
    return np.asarray(total * (high - low))


class _Half:
    """The integrand seen from one end. Nearer to a singular end than floats go, a power law."""

    def __init__(self, f: Function, end: Array, width: Array, fixed: Sequence[Any]) -> None:
        self.f, self.end, self.width, self.fixed = f, end, width, fixed
        singular = ~np.isfinite(_sample(f, end, fixed))
        share = np.clip(2.0**-27 * abs(end / width), 2.0**-120, 0.125)
        x = np.stack([end + width * share, end + 2 * width * share])
        self.near, far = _sample(f, x, fixed)
        distance = (x - end) / width
        power = np.log(far / self.near) / np.log(distance[1] / distance[0])
        self.power = np.where(np.isfinite(power), power, 0.0)
        self.cutoff = np.where(singular, distance[0], 0.0)
        diverges = singular & (self.power < -1 + 1e-6)
        self.divergence = np.where(diverges, np.sign(self.near) * np.inf, 0.0)
        self.reach = 6.0 if singular.any() else 4.0

    def sample(self, u: Array, index: Any) -> Array:
        x = self.end[index] + self.width[index] * u
        values = _sample(self.f, x, rows(self.fixed, index))
        if self.reach < 6:
            return values
        model = self.near[index] * (u / self.cutoff[index]) ** self.power[index]
        return np.where(u < self.cutoff[index], model, values)


def sums_between(pieces: Array, start: Any, stop: Any) -> Array:
    """``pieces[start:stop].sum()`` for many ranges, accurate even for a small part of the whole."""
    finite = np.isfinite(pieces)
    clean = np.where(finite, pieces, 0.0)
    forward, size = _differences(clean, start, stop)
    backward, other_size = _differences(clean[::-1], len(pieces) - stop, len(pieces) - start)
    total = np.where(size <= other_size, forward, backward)
    if not finite.all():
        for bad, value in (
            (pieces == np.inf, np.inf),
            (pieces == -np.inf, -np.inf),
            (np.isnan(pieces), np.nan),
        ):
            count = np.concatenate([[0], np.cumsum(bad)])
            total = total + np.where(count[stop] > count[start], value, 0.0)
    return total


def _differences(pieces: Array, start: Any, stop: Any) -> tuple[Array, Array]:
    sums = np.concatenate([[0.0], np.cumsum(pieces)])
    # Knuth's two-sum recovers what each addition rounded away.
    added = sums[1:] - sums[:-1]
    lost = np.concatenate([[0.0], np.cumsum((sums[:-1] - (sums[1:] - added)) + (pieces - added))])
    return (sums[stop] - sums[start]) + (lost[stop] - lost[start]), abs(sums[start])
