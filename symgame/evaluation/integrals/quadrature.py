"""The integral of one smooth branch between two points where it is regular."""

from collections.abc import Sequence

import sympy
from flint import acb, arb, ctx

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.basics import NAN, ZERO
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.straight_line import Shared
from symgame.runtime.effort import step

_SLACK_BITS = 5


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
        self._real = Real(expr, (x, *symbols), shared)
        self._analytic = Analytic(expr, (x, *symbols), shared)

    @property
    def cost(self) -> float:
        return self._real.cost

    def at(self, point: arb, *values: arb) -> arb:
        return self._real(point, *values)

    def is_regular(self, point: arb, values: Sequence[arb]) -> bool:
        return bool(self._analytic(acb(point), *map(acb, values)).is_finite())

    def between(
        self, low: arb, high: arb, values: Sequence[arb], bits: int, beside: arb = ZERO
    ) -> arb:
        """The integral between two exact points, aiming at ``bits`` of it plus ``beside``."""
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
