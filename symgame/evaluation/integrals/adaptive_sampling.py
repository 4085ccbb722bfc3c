"""An ESTIMATE of an integral, by adaptive Clenshaw-Curtis rules: the radius is not a proof.

The rule samples the ends of each panel, so a spike there cannot hide. Beside an end where the
integrand is singular or steep, the variable becomes minus the logarithm of the distance to it.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from operator import mul

from flint import acb, arb, ctx, fmpq

from symgame.evaluation.balls.basics import NAN, ZERO, attempts, exponent, operation_cost, precision
from symgame.evaluation.balls.places import shifted
from symgame.evaluation.integrals.definite import total
from symgame.runtime.effort import step

Function = Callable[[arb], arb]
# A number at the precision in force.
Point = Callable[[], arb]

# Bits of the working precision that the estimate does not try to get right.
SLACK = 12
_MOST_STEPS = 1500
_BISECTIONS_AT_AN_END = 3
_OPERATIONS = 10  # In a typical integrand.
_MOST_BITS = 2**20


def estimate(
    f: Function, points: Sequence[Point], bits: int, beside: arb, *, jumps: bool, costly: bool
) -> arb:
    """Integrate over increasing ``points``, between which f is smooth.

    The error aimed at is that of ``bits``, relative to the integral of abs(f) plus ``beside``.
    The result is infinite if the integral diverges, and nan if it cannot be found.
    ``jumps`` says that f may jump at the points, ``costly`` that it holds integrals itself.
    """
    panels: list[_Panel | _Tail] = []
    infinities = []
    for a, b in pairwise(points):
        low, high = a(), b()
        left, right = _End(f, a, high, bits, jumps), _End(f, b, low, bits, jumps)
        if left.value.is_finite() and right.value.is_finite():
            panels.append(_Panel(f, low, high, left.value, right.value, left, right))
            continue
        middle = (low + high) / 2
        for end in (left, right):
            if not end.value.is_finite():
                if not (infinity := end.divergence(costly)).is_finite():
                    infinities.append(infinity)
                elif not infinities:
                    panels += end.approach(middle)
            elif end is left:
                panels.append(_Panel(f, low, middle, end.value, f(middle), left=end))
            else:
                panels.append(_Panel(f, middle, high, f(middle), end.value, right=end))
    return total(infinities) if infinities else _converge(panels, bits, beside)


def _converge(panels: "list[_Panel | _Tail]", bits: int, beside: arb) -> arb:
    for _ in range(_MOST_STEPS):
        if not all(panel.value.is_finite() and panel.error.is_finite() for panel in panels):
            return NAN
        goal = sum((panel.mass for panel in panels), beside) * arb((1, SLACK - bits))
        worst = max((p for p in panels if not p.settled), key=lambda p: p.error, default=None)
        if worst is None or not worst.error > goal:
            return sum((panel.value + arb(0, panel.error) for panel in panels), ZERO)
        panels.remove(worst)
        panels += worst.refine(goal.mid())
    return NAN


@lru_cache(maxsize=128)
def _rule(order: int, bits: int) -> tuple[list[arb], list[arb]]:
    """The nodes that this order adds to the one before, and all its weights, on [0, 1]."""
    with precision(bits + 32):
        nodes = [arb.sin_pi_fmpq(fmpq(j, 2 * order)) ** 2 for j in range(1, order, 2)]
        sums = acb.dft([acb(fmpq(1, 1 - 4 * min(k, order - k) ** 2)) for k in range(order)])
        weights = [s.real / order for s in sums]
        return nodes, [weights[0] / 2, *weights[1:], weights[0] / 2]


class _Panel:
    """The integral over one interval. ``left`` and ``right`` are the ends that it touches."""

    def __init__(
        self,
        f: Function,
        low: arb,
        high: arb,
        first: arb,
        last: arb,
        left: "_End | None" = None,
        right: "_End | None" = None,
        depth: int = 0,
    ) -> None:
        self.f, self.low, self.high = f, low, high
        self.left, self.right, self.depth = left, right, depth
        self.samples = [first, last]
        for _ in range(2):
            self._sample()
        self.value = self._sum()
        self._double()

    def _sample(self) -> None:
        order = 2 * len(self.samples) - 2
        low, width = self.low, self.high - self.low
        step(order / 2 * _OPERATIONS * operation_cost())
        merged = [NAN] * (order + 1)
        merged[::2] = self.samples
        merged[1::2] = [self.f(low + width * u) for u in _rule(order, ctx.prec | 63)[0]]
        self.samples = merged

    def _sum(self) -> arb:
        weights = _rule(len(self.samples) - 1, ctx.prec | 63)[1]
        return sum(map(mul, self.samples, weights)) * (self.high - self.low)

    def _double(self) -> None:
        before = self.value
        self._sample()
        self.value = self._sum()
        self.error = (self.value.mid() - before.mid()).abs_upper()
        # Past this point the integrand's own rounding hides any gain.
        self.settled = bool(self.error <= 2 * self.value.rad())
        if len(self.samples) < 40:
            weights = _rule(len(self.samples) - 1, ctx.prec | 63)[1]
            size = sum(map(mul, map(abs, self.samples), weights))
            self.mass = (size * (self.high - self.low)).abs_upper()

    def refine(self, goal: arb) -> "list[_Panel | _Tail]":
        order = len(self.samples) - 1
        # On a smooth integrand, twice the order gives twice the bits.
        have, need = (exponent(self.mass) - exponent(x) for x in (self.error, goal))
        highest = max(128, 1 << (min(need, ctx.prec) * 3 // 4).bit_length())
        if order < 32 or (order < highest and have * highest >= need * order):
            self._double()
            return [self]
        middle, value = (self.low + self.high) / 2, self.samples[order // 2]
        halves: list[_Panel | _Tail] = []
        for low, high, first, last, left, right in (
            (self.low, middle, self.samples[0], value, self.left, None),
            (middle, self.high, value, self.samples[-1], None, self.right),
        ):
            if (end := left or right) and self.depth >= _BISECTIONS_AT_AN_END:
                halves += end.approach(middle)
            else:
                halves.append(_Panel(self.f, low, high, first, last, left, right, self.depth + 1))
        return halves


class _End:
    """One end of a smooth stretch of the integrand, seen from inside."""

    def __init__(self, f: Function, point: Point, other: arb, bits: int, jumps: bool) -> None:
        self.f, self.point, self.bits = f, point, bits
        self.reach = (other - point()).mid()
        self.negligible = ZERO
        # How fast distance times integrand falls, against the logarithm of the distance, far in.
        self.rate = NAN
        if jumps:
            near, nearer = (self._sample(self.reach * arb((1, -k * ctx.prec))) for k in (1, 2))
            self.value = NAN if abs(nearer) > 1.25 * abs(near) else nearer
        else:
            self.value = f(point())

    def _sample(self, offset: arb) -> arb:
        """f at this offset from the end, with more precision if the approach costs digits."""
        wanted = min(ctx.prec, self.bits) - 2 * SLACK
        depth = max(exponent(self.reach) - exponent(offset), 64)
        x = shifted(self.point, offset)

        def height() -> arb:
            step(_OPERATIONS * operation_cost())
            return self.f(x)

        for value in attempts(height, ctx.prec, min(2 * ctx.prec + 8 * depth, _MOST_BITS)):
            if value.is_finite() and (
                value.rel_accuracy_bits() >= wanted or value.rad() * abs(offset) < self.negligible
            ):
                break
        return value

    def divergence(self, costly: bool) -> arb:
        """0 if the integral converges at this end, an infinity if not, nan if that is unclear.

        Distance times integrand must fall like a power of the distance. Its size is no guide:
        a normal density over x diverges at 0 however small it is there.
        """
        depth = 64 if costly else 2048
        terms = []
        with precision(96):
            for k in (depth // 2, depth, 2 * depth, 4 * depth):
                offset = self.reach * arb((1, -k))
                terms.append(self._sample(offset.mid()) * abs(offset))
            before, last = terms[-2:]
            if last.contains(0) and abs(last) < arb((1, -depth)):
                return ZERO
            if abs(last) < abs(before) * arb((1, -20)):
                return ZERO
            # A power, however weak, bends the logarithm of the terms down ever more as the depth
            # doubles. Factors such as log(x) bend it ever less.
            rises = [(b / a).log() for a, b in pairwise(terms)]
            bends = [b - a for a, b in pairwise(rises)]
            if bends[1] < 0 and bends[1] < bends[0]:
                self.rate = -rises[2] / (2 * depth * arb.const_log2())
                return ZERO
            if rises[2] > -1e-12 and bends[1] > -0.01:
                return arb.pos_inf() if last > 0 else arb.neg_inf()
        return NAN

    def approach(self, start: arb) -> "list[_Panel | _Tail]":
        """The integral between ``start`` and this end."""
        reach = start - self.point()

        def g(s: arb) -> arb:
            offset = reach * (-s).exp()
            # The ball around the offset would undo `shifted`; its effect is a relative one.
            value = self._sample(offset.mid()) * abs(offset)
            return value * arb(1, offset.rad() / offset.abs_lower() * 4)

        floor = abs(self.value * reach) if self.value.is_finite() else ZERO
        return _Tail(self, g, 0, g(ZERO), floor).refine(ZERO)


class _Tail:
    """What is left of an approach to an end, from ``start`` on in the logarithmic variable."""

    settled = False
    value = ZERO
    mass = ZERO
    rate = NAN

    def __init__(self, end: _End, g: Function, start: int, first: arb, floor: arb) -> None:
        self.end, self.g, self.start, self.first, self.floor = end, g, start, first, floor
        self.error = ((abs(first) + floor * arb(-start).exp()) * (start + 200)).abs_upper()
        # Beside any end but 0, each step nearer costs a bit of precision.
        if start > (2**36 if end.point().is_zero() else _MOST_BITS):
            self.value = NAN

    def following(self, before: "_Tail") -> "_Tail":
        """Under a weak power the integrand decays slowly, but at a rate that can be summed."""
        self.rate = (before.first / self.first).log() / (self.start - before.start)
        lasting = abs(self.rate / self.end.rate - 1) < 1e-9
        if lasting and self.rate > 0 and self.value.is_finite():
            rest = self.first / self.rate
            drift = 1 - before.rate / self.rate
            error = (rest * drift * 4 * (1 + 1 / (self.rate * self.start))).abs_upper()
            if error < self.error:
                self.value, self.mass, self.error = rest, rest.abs_upper(), error
                self.settled = bool(drift.contains(0))
        return self

    def refine(self, goal: arb) -> "list[_Panel | _Tail]":
        self.end.negligible = goal / (self.start + 200)
        stop = max(2 * self.start, 2)
        last = self.g(arb(stop))
        panel = _Panel(self.g, arb(self.start), arb(stop), self.first, last)
        return [panel, _Tail(self.end, self.g, stop, last, self.floor).following(self)]
