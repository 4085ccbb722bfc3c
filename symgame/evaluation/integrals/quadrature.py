"""The integral of one smooth branch between two points where it is regular."""

from collections.abc import Sequence

import sympy
from flint import acb, arb, ctx

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.basics import NAN, ZERO, exponent, is_wide, precision, side
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.straight_line import Shared
from symgame.evaluation.nodes import symbols_in
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, step

_SLACK_BITS = 5
_MANY_SCALES = 64
_MOST_POLES = 3


class Integrand:
    """A function of ``x`` and of parameters, compiled for Arb's Gauss-Legendre integrator."""

    def __init__(
        self,
        expr: sympy.Expr,
        x: sympy.Symbol,
        symbols: Sequence[sympy.Symbol],
        shared: Shared | None = None,
    ) -> None:
        self.expr = expr
        # Most integrands are singular at 0, if anywhere.
        self._poles = [sympy.S.Zero]
        self._real = Real(expr, (x, *symbols), shared)
        self._analytic = Analytic(expr, (x, *symbols), shared)

    @property
    def cost(self) -> float:
        return self._real.cost

    def at(self, point: arb, *values: arb) -> arb:
        return self._real(point, *values)

    def is_regular(self, point: arb, values: Sequence[arb]) -> bool:
        # Off the real line, or a kink under an inner integral would not show.
        around = acb(point, arb(0, (1, -8 * ctx.prec)))
        return bool(self._analytic(around, *map(acb, values)).is_finite())

    def between(
        self, low: arb, high: arb, values: Sequence[arb], bits: int, beside: arb = ZERO
    ) -> arb:
        """The integral between two exact points, aiming at ``bits`` of it plus ``beside``."""
        # Arb's integrator never finishes with 0, whose tolerance is 0 too.
        if self._real.args[0] not in symbols_in(self.expr):
            return self.at(low, *values) * (high - low)
        for pole in self._poles:
            centre = ZERO if pole is sympy.S.Zero else ball(pole)
            direction = side(low - centre)
            near, far = direction * (low - centre), direction * (high - centre)
            if near > 0 and far > 0 and (near > _MANY_SCALES * far or far > _MANY_SCALES * near):
                smooth = stretched(self.expr, self._real.args, pole, direction)
                with precision(ctx.prec + 4 + abs(exponent(near.min(far))).bit_length()):
                    a, b = near.log(), far.log()
                    area = smooth.gauss(a.mid(), b.mid(), values, bits, beside)
                    area += sum((s - s.mid()) * smooth.at(s, *values) for s in (a, b))
                    return direction * area
        return self.gauss(low, high, values, bits, beside)

    def mind(self, pole: sympy.Expr) -> None:
        """Note a singular point, so that a stretch beside it is taken in the logarithm."""
        if pole not in self._poles:
            self._poles = [pole, *self._poles[-_MOST_POLES:]]

    def gauss(
        self, low: arb, high: arb, values: Sequence[arb], bits: int, beside: arb = ZERO
    ) -> arb:
        """The same, by Arb's integrator alone."""
        complex_values = [acb(x) for x in values]
        cost = self._real.cost

        def integrand(z: acb, analytic: bool) -> acb:
            step(cost)
            # Over a whole panel the complex value is looser than the real one, and quicker.
            if analytic or is_wide(z.real):
                value = self._analytic(z, *complex_values)
                if analytic or value.is_finite():
                    return value
            return acb(self._real(z.real, *values))

        # Samples only set the tolerance, so that a tiny integral keeps its relative accuracy.
        places = (1, 3, 6) if beside.is_zero() else (3,)
        samples = [self._real((low + (high - low) * k / 7).mid(), *values) for k in places]
        if not all(y.is_finite() for y in samples):
            return NAN
        size = max(y.abs_upper() for y in samples) * abs(high - low) + beside
        tolerance = arb(2) ** (_SLACK_BITS - bits)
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


@remembered(64)
def stretched(
    expr: sympy.Expr, args: tuple[sympy.Symbol, ...], pole: sympy.Expr, direction: int
) -> Integrand:
    """The integrand in s, where x = pole + direction exp(s): that takes the pole far away."""
    s = sympy.Dummy("s", real=True)
    moved = put(expr, {args[0]: pole + direction * sympy.exp(s)})
    return Integrand(moved * sympy.exp(s), s, args[1:])
