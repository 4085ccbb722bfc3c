"""Expressions compiled to functions of balls, which work at the precision in force.

The radius of a result covers rounding rigorously and quadrature by its estimate. A result that
is not finite means no value, or none at this precision.
"""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import acb, arb, ctx

from symgame.evaluation.estimates.functions import ball_function
from symgame.evaluation.estimates.landmarks import landmarks
from symgame.evaluation.estimates.numbers import NAN, Lazy, Value, atom, infinite, is_real, key, now
from symgame.evaluation.estimates.quadrature import SLACK, integrate
from symgame.evaluation.estimates.roots import bracketed_root, monotone_root, side
from symgame.evaluation.floats.python_code import OPAQUE, free, hoist, parts, translate
from symgame.evaluation.to_ball import precision

# Integrands by body and variable: integrals that share one share what it remembers.
Shared = dict[Hashable, "_Integrand"]

_REMEMBERED = 4096
_SCAN_POINTS = 64
_SCAN_DEPTHS = (7, 8, 10, 12, 16, 20, 28, 36, 48, 64)


class Kernel:
    """``Kernel(exprs, args)(*values)`` is the list of the expressions' balls."""

    def __init__(
        self,
        exprs: Sequence[sp.Expr],
        args: Sequence[sp.Symbol],
        shared: Shared | None = None,
        fold: bool = True,
    ) -> None:
        shared = {} if shared is None else shared
        self._code, constants, nodes = translate(tuple(exprs), tuple(args), ball_function, fold)
        self._constants = [constant(c, shared) for c in constants]
        self._known: dict[int, list[acb]] = {}
        self._nodes = [
            (_integral if isinstance(node, sp.Integral) else _inverse)(node, args, shared)
            for node in nodes
        ]

    def __call__(self, *values: Value) -> list[acb]:
        constants = self._known.get(ctx.prec)
        if constants is None:
            constants = self._known[ctx.prec] = [c() for c in self._constants]
        return self._code(*map(now, values), *constants, *[node(values) for node in self._nodes])


def constant(expr: sp.Expr, shared: Shared | None = None) -> Lazy:
    if expr.is_Atom:
        return Lazy(partial(atom, expr), expr)
    kernel = Kernel([expr], (), shared, fold=False)
    return Lazy(lambda: kernel()[0], expr)


def _lazy(
    exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol], shared: Shared
) -> Callable[[Sequence[Value]], list[Value]]:
    """A function from the arguments' values to the expressions' values, not yet computed."""

    def one(expr: sp.Expr) -> Callable[[Sequence[Value]], Value]:
        if expr in args:
            index = list(args).index(expr)
            return lambda values: values[index]
        if not expr.free_symbols:
            value = constant(expr, shared)
            return lambda values: value
        kernel = Kernel([expr], args, shared)
        used = [i for i, arg in enumerate(args) if arg in expr.free_symbols]
        return lambda values: Lazy(
            lambda: kernel(*values)[0], (kernel, key(*(values[i] for i in used)))
        )

    getters = [one(expr) for expr in exprs]
    return lambda values: [get(values) for get in getters]


def _inverse(node: sp.Expr, args: Sequence[sp.Symbol], shared: Shared) -> Callable[..., acb]:
    (t,) = node.args[0].variables
    body, symbols, meanings = hoist(node.args[0].expr, t)
    g = Kernel([body], (t, *symbols), shared)
    inputs = _lazy([*node.args[1:], *meanings], args, shared)

    def solve(values: Sequence[Value]) -> acb:
        y, low, high, *fixed = map(now, inputs(values))
        return monotone_root(lambda x: g(x, *fixed)[0] - y, low, high) if is_real(y) else NAN

    return solve


def _integral(node: sp.Expr, args: Sequence[sp.Symbol], shared: Shared) -> Callable[..., acb]:
    function, x, low, high = parts(node)
    body, symbols, meanings = hoist(function, x)
    if (body, x) not in shared:
        shared[body, x] = _Integrand(body, x, symbols, shared)
    integrand = shared[body, x]
    inputs = _lazy([low, high, *meanings], args, shared)
    return lambda values: integrand.between(*inputs(values))


class _Integrand:
    """Integrates one function, starting from a nearby pair of limits where it has met one."""

    def __init__(
        self, body: sp.Expr, x: sp.Symbol, symbols: Sequence[sp.Symbol], shared: Shared
    ) -> None:
        marks = landmarks(body, x)
        self._f = Kernel([body], (x, *symbols), shared)
        self._points = _lazy(marks.points, symbols, shared)
        self._switches = [Kernel([s], (x, *symbols), shared) for s in marks.functions]
        self._used = [symbols.index(s) for s in free(*marks.functions) if s != x]
        self._jumps = body.has(sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
        self._costly = any(x in node.free_symbols for node in body.atoms(*OPAQUE))
        self._known: dict[Hashable, acb] = {}
        self._recent: deque[tuple[Hashable, float, float, Value, Value, acb]] = deque(maxlen=24)
        self._scan: tuple[Hashable, arb, arb, list[Value]] | None = None

    def between(self, a: Value, b: Value, *fixed: Value) -> acb:
        if not all(is_real(now(end)) or infinite(now(end)) for end in (a, b)):
            return NAN
        setting, ends = (ctx.prec, key(*fixed)), key(a, b)
        if (setting, ends) not in self._known:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            value = self._from_nearby(a, b, fixed, setting)
            if value is None:
                value = self._afresh(a, b, fixed, arb(0))
            self._known[setting, ends] = value
            if value.is_finite():
                self._recent.append((setting, float(now(a).real), float(now(b).real), a, b, value))
        return self._known[setting, ends]

    def _from_nearby(self, a: Value, b: Value, fixed: Sequence[Value], setting: Any) -> acb | None:
        low, high = float(now(a).real), float(now(b).real)
        options = [entry for entry in reversed(self._recent) if entry[0] == setting]
        if not options:
            return None
        _, x, y, old_a, old_b, old = min(options, key=lambda e: abs(e[1] - low) + abs(e[2] - high))
        # A long step is still cheaper than going back to a singular end.
        stays = [end for end, was in ((a, old_a), (b, old_b)) if key(end) == key(was)]
        singular = any(not self._f(end, *fixed)[0].is_finite() for end in stays)
        if not abs(x - low) + abs(y - high) <= abs(high - low) * (64 if singular else 1 / 3):
            return None
        beside = old.abs_lower() / (64 if singular else 4)
        value = old + self._afresh(a, old_a, fixed, beside) + self._afresh(old_b, b, fixed, beside)
        # Subtracting from a larger integral may leave too little.
        return value if value.rel_accuracy_bits() >= ctx.prec - 2 * SLACK else None

    def _afresh(self, a: Value, b: Value, fixed: Sequence[Value], beside: arb) -> acb:
        if key(a) == key(b) and (type(a) is Lazy or now(a).is_exact()):
            return acb(0)
        # An outer integral may put a limit nearer to a singular point than this precision tells.
        bits = ctx.prec
        depth = max(min(z.bits(), z.rel_accuracy_bits()) for z in (now(a), now(b)))
        with precision(bits if depth <= bits else 1 << depth.bit_length()):
            if now(a).real > now(b).real:
                return -self._upward(b, a, fixed, bits, beside)
            return self._upward(a, b, fixed, bits, beside)

    def _upward(self, a: Value, b: Value, fixed: Sequence[Value], bits: int, beside: arb) -> acb:
        low, high = now(a).real, now(b).real
        if low == high:
            return acb(0)
        marks = self._points(fixed)
        marks += self._zeros(low, high, fixed, marks)
        points = [a]
        inside = [p for p in marks if is_real(now(p)) and low < now(p).real < high]
        for point in sorted(inside, key=lambda p: now(p).real.mid()):
            if now(point).real > now(points[-1]).real:
                points.append(point)
        f = self._f
        return integrate(
            lambda x: f(x, *fixed)[0],
            [*points, b],
            bits,
            beside,
            jumps=self._jumps,
            costly=self._costly,
        )

    def _zeros(
        self, low: arb, high: arb, fixed: Sequence[Value], marks: Sequence[Value]
    ) -> list[Value]:
        """Where the switches change sign. Only what lies outside the last scan is scanned."""
        if not self._switches:
            return []
        low, high = low.mid().max(arb(-(2**64))), high.mid().min(arb(2**64))
        setting = key(*(fixed[i] for i in self._used))
        start, stop, zeros = (
            self._scan[1:] if self._scan and self._scan[0] == setting else (low, low, [])
        )
        width = high.max(stop) - low.min(start)
        zeros = list(zeros)
        for a, b in ((low, start), (stop, high)):
            if not a < b:
                continue
            count = int(float((b - a) / width) * _SCAN_POINTS) + 2
            grid = [a + (b - a) * i / count for i in range(1, count)] + [a, b]
            for depth in _SCAN_DEPTHS if count > 8 else ():
                grid += [a + (b - a) / 2**depth, b - (b - a) / 2**depth]
            for switch in self._switches:
                found = [x for p in (*marks, *zeros) if a < (x := now(p).real) < b]
                zeros += _sign_changes(switch, sorted(x.mid() for x in grid + found), fixed)
        self._scan = setting, low.min(start), high.max(stop), zeros
        return zeros


def _sign_changes(switch: Kernel, grid: Sequence[arb], fixed: Sequence[Value]) -> list[Value]:
    def f(x: acb) -> acb:
        return switch(x, *fixed)[0]

    signs = [(x, side(f(acb(x)))) for x in grid]
    zeros: list[Value] = [acb(x) for x, sign in (signs[0], signs[-1]) if not sign]
    signs = [pair for pair in signs if pair[1]]
    for (a, before), (b, after) in pairwise(signs):
        if before != after:
            zeros.append(Lazy(partial(bracketed_root, f, a, b)))
    return zeros
