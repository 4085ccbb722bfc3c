"""The integral of one smooth branch, from an end where it is singular."""

import sympy
from flint import arb, ctx

from symgame.evaluation.asymptotics.expansion import Approach
from symgame.evaluation.asymptotics.tails import Tail, integral_tail
from symgame.evaluation.balls.basics import NAN, precision
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.integrals.quadrature import stretched
from symgame.runtime.effort import remembered


def from_singular_end(expr: sympy.Expr, x: sympy.Symbol, end: sympy.Expr, point: arb) -> arb:
    """The integral from ``end`` to an exact ``point``; infinite if it is shown to diverge.

    A series covers a sliver beside the end. On the rest, x = end + exp(s) moves the singularity
    to infinity, where Gauss-Legendre no longer feels it.
    """
    bits = ctx.prec
    distance = point - ball(end)
    direction = 1 if distance > 0 else -1
    tail = _tail(expr, x, end, direction)
    if tail is None or distance.contains(0):
        return NAN
    if tail.limit != 0:
        return arb.pos_inf() * (direction if tail.limit == sympy.oo else -direction)
    start = min(tail.reach, abs(distance).lower())
    wanted, depth = tail.at(start).abs_upper() * arb((1, -bits)), 2
    while depth < 16 * bits and not tail.error_at(start * arb((1, -depth))) <= wanted:
        depth += 1 + depth // 8
    smooth = stretched(expr, (x,), end, direction)
    with precision(bits + min(depth, bits)):
        low = (start.log() - depth * arb.const_log2()).lower()
        high = abs(point - ball(end)).log()
        total = tail.at(low.exp()) + smooth.gauss(low, high.mid(), (), bits)
        total += (high - high.mid()) * smooth.at(high)
    return direction * total


@remembered(64)
def _tail(expr: sympy.Expr, x: sympy.Symbol, end: sympy.Expr, direction: int) -> Tail | None:
    return integral_tail(expr, Approach(x, end, direction))
