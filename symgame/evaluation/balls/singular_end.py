"""The integral of one smooth branch, from an end where it is singular."""

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import NAN, precision
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.balls.germ_expansion import germs
from symgame.evaluation.balls.germs import Germ
from symgame.evaluation.balls.quadrature import Integrand
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered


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
