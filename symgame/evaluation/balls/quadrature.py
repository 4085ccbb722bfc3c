"""The integral of one smooth branch, up to an end where it may be singular."""

from collections.abc import Sequence

import sympy
from flint import acb, arb, ctx

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.basics import NAN, precision
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.balls.germ_expansion import germs
from symgame.evaluation.balls.germs import Germ
from symgame.evaluation.balls.real import Real
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, step

_SLACK_BITS = 5


class Integrand:
    """A function of ``x`` and of parameters, compiled for Arb's Gauss-Legendre integrator."""

    def __init__(self, expr: sympy.Expr, x: sympy.Symbol, symbols: Sequence[sympy.Symbol]) -> None:
        self.expr = expr
        self._real = Real(expr, (x, *symbols))
        self._analytic = Analytic(expr, (x, *symbols))

    def at(self, point: arb, *values: arb) -> arb:
        return self._real(point, *values)

    def is_regular(self, point: arb, values: Sequence[arb]) -> bool:
        return bool(self._analytic(acb(point), *map(acb, values)).is_finite())

    def between(self, low: arb, high: arb, values: Sequence[arb], bits: int | None = None) -> arb:
        """The integral between two exact points, aiming at ``bits`` right bits."""
        complex_values = [acb(x) for x in values]
        cost = self._real.cost

        def integrand(z: acb, analytic: bool) -> acb:
            step(cost)
            if analytic:
                return self._analytic(z, *complex_values)
            return acb(self._real(z.real, *values))

        # Samples only set the tolerance, so that a tiny integral keeps its relative accuracy.
        samples = [self._real((low + (high - low) * k / 7).mid(), *values) for k in (1, 3, 6)]
        if not all(y.is_finite() for y in samples):
            return NAN
        size = max(y.abs_upper() for y in samples) * abs(high - low)
        tolerance = arb(2) ** (_SLACK_BITS - (bits or ctx.prec))
        try:
            return acb.integral(
                integrand,
                low,
                high,
                rel_tol=tolerance,
                abs_tol=(size * tolerance / 16).mid(),
                eval_limit=4000 + 100 * ctx.prec,
                depth_limit=2000 + 2 * ctx.prec,
                use_heap=True,
            ).real
        except SystemError as error:
            # Arb's integrator wraps whatever the integrand raised, Ctrl-C included.
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None


def from_singular_end(expr: sympy.Expr, x: sympy.Symbol, end: sympy.Expr, point: arb) -> arb:
    """The integral from ``end`` to an exact ``point``; not finite unless it converges.

    A germ covers a sliver beside the end. On the rest, x = end + exp(s) moves the singularity
    to infinity, where Gauss-Legendre no longer feels it.
    """
    bits = ctx.prec
    distance = point - ball(end)
    direction = 1 if distance > 0 else -1
    germ, stretched = _beside(expr, x, end, direction, bits)
    if germ is None or distance.contains(0):
        return NAN
    start = min(germ.reach, abs(distance).lower())
    first, last = germ.bounds[0][0] if germ.bounds else None, germ.rest
    gain = float(last[0].power - first.power or last[0].power) if first and last else bits
    depth = min(int(bits / max(gain, 1 / 16)) + 1, 16 * bits)
    with precision(bits + min(depth, bits)):
        low = (start.log() - depth * arb.const_log2()).lower()
        high = abs(point - ball(end)).log()
        total = germ.at(low.exp()) + stretched.between(low, high.mid(), (), bits)
        total += (high - high.mid()) * stretched.at(high)
    return direction * total


@remembered(64)
def _beside(
    expr: sympy.Expr, x: sympy.Symbol, end: sympy.Expr, direction: int, bits: int
) -> tuple[Germ | None, Integrand]:
    s = sympy.Dummy("s", real=True)
    stretched = Integrand(put(expr, {x: end + direction * sympy.exp(s)}) * sympy.exp(s), s, ())
    for germ in germs(expr, x, end, sympy.Integer(direction)):
        if (converges := germ.integrable()) is not None:
            return germ.antiderivative() if converges else None, stretched
    return None, stretched
