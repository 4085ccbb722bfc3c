"""Why a derivative, an integral, a limit or a sum without variables has no value.

Each reason is established by series with remainders or by exact signs. None is a guess.
"""

from contextlib import suppress

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, behaviour
from symgame.evaluation.constants import constant_sign, is_less
from symgame.evaluation.limits import converges, limit
from symgame.notation.calculus_terms import DerivativeAt, TypedIntegral, TypedLimit
from symgame.proof.kernel.binding import replaced
from symgame.proof.kernel.calculus.derivative_rules import secant_limit
from symgame.proof.kernel.calculus.integral_rules import has_slope, span, unsigned
from symgame.proof.kernel.calculus.limit_rules import along, limit_of
from symgame.proof.kernel.conditions import INFINITIES, Atom, Sign, judged, truth
from symgame.proof.kernel.domains import domain, evaluated
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import (
    ends_of,
    has_operator,
    is_sequence,
    opened,
    operators_in,
)
from symgame.proof.kernel.points import holds_at
from symgame.proof.tactics.operators.branches import branch, guards
from symgame.proof.tactics.operators.integral_search import antiderivatives, roots
from symgame.proof.tactics.operators.valuing import Undecided, Valuing
from symgame.proof.tactics.region import region_of
from symgame.proof.wording import show_number, shown

_H, _T = sp.symbols("h t", real=True)
_EVERYWHERE = region_of([])
_FIRST_TERMS = 12


def why_no_value(search: Valuing, term: sp.Expr) -> str | None:
    """The end of a sentence that starts with the term, or None if it may have a value."""
    with attempt(), suppress(Undecided):
        if isinstance(term, TypedLimit):
            return (why := _no_limit(search, term)) and f"does not exist: {why}"
        if isinstance(term, DerivativeAt):
            return (why := _no_derivative(search, term)) and f"does not exist: {why}"
        return (_no_integral if isinstance(term, TypedIntegral) else _no_sum)(search, term)
    return None


def _no_limit(search: Valuing, term: sp.Expr, what: str = "the function") -> str | None:
    body, x, point, side = term.args
    if side.name != "+-" or point in INFINITIES:
        return _no_limit_from_one_side(search, term, what)
    sides = {"left": limit_of(body, x, point, -1), "right": limit_of(body, x, point, 1)}
    below, above = (search.value(_EVERYWHERE, one) for one in sides.values())
    if below and above and _differ(below.value, above.value):
        left, right = shown(below.value), shown(above.value)
        return f"{what} tends to {left} from the left and to {right} from the right"
    for word, one in sides.items():
        if why := _no_limit_from_one_side(search, one, what):
            return f"on the {word}, {why}"
    return None


def _no_limit_from_one_side(search: Valuing, term: sp.Expr, what: str) -> str | None:
    if (found := search.value(_EVERYWHERE, term)) is not None:
        return f"{what} tends to {shown(found.value)}" if found.value in INFINITIES else None
    if is_sequence(term):
        return None
    f = along(term, _H)[0]
    if _lacks_values(f, _H, sp.S.Zero, 1):
        return f"{what} has no values there"
    if term.args[2] is sp.oo and f.has(sp.pi):
        return None  # A sequence may be meant, and it may converge.
    return f"{what} keeps oscillating" if _oscillates(evaluated(f)) else None


def _differ(a: sp.Expr, b: sp.Expr) -> bool:
    return bool(a != b if a in INFINITIES or b in INFINITIES else constant_sign(a - b))


def _lacks_values(f: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int) -> bool:
    """Whether ``f`` has no value anywhere close to a point, on one side of it."""
    approach = Approach(x, None, -side) if point in INFINITIES else Approach(x, point, side)

    def judge(atom: Atom) -> bool | None:
        found = behaviour(atom.expr, approach) if isinstance(atom, Sign) else None
        return None if found is None else judged(atom, frozenset({found.sign}))

    return truth(domain(f), judge) is False


def _oscillates(f: sp.Expr) -> bool:
    """Whether, as h falls, ``f`` tends to different things at different phases of one wave."""
    angles = {wave.args[0] for wave in f.atoms(sp.sin, sp.cos) if wave.has(_H)}
    angles = {u for u in angles if limit(u, _H, sp.S.Zero, 1) in INFINITIES}
    if len(angles) != 1 or has_operator(f) or (u := angles.pop()).has(sp.floor, sp.ceiling):
        return False
    ends = []
    for phase in (k * sp.pi / 2 for k in range(4)):
        frozen = replaced(f, {sp.sin(u): sp.sin(phase), sp.cos(u): sp.cos(phase)})
        ends.append(limit(frozen, _H, sp.S.Zero, 1))
    known = [end for end in ends if end is not None]
    return any(_differ(known[0], end) for end in known[1:])


def _no_derivative(search: Valuing, term: sp.Expr) -> str | None:
    there = opened(term, term.args[2])
    if holds_at(domain(there), {}) is False:
        return "the function has no value there"
    for inner in () if there.has(sp.Piecewise) else operators_in(there):
        if why := why_no_value(search, inner):
            return f"{shown(inner)} {why}"
    why = _no_limit(search, secant_limit(term, _H), "the difference quotient")
    return f"there is a kink or a jump, and {why}" if why and "from the left" in why else why


def _no_integral(search: Valuing, term: sp.Expr) -> str | None:
    if (direction := search.order(_EVERYWHERE, *ends_of(term))) == 0:
        return None
    low, high = map(evaluated, ends_of(term)[::direction])
    inside = region_of([span(term, _T, direction)[1]])
    typed = opened(term, _T)
    f = branch(search, inside, typed, _T) if has_operator(typed) else evaluated(typed)
    cuts = [root for u in guards(typed, _T) + guards(f, _T) for root in roots(u, _T, inside)]
    cuts = [
        c for c in dict.fromkeys(cuts) if c.is_number and _is_below(low, c) and _is_below(c, high)
    ]
    for point, side in [(low, 1), *((c, side) for c in cuts for side in (-1, 1)), (high, -1)]:
        place = "toward " + shown(point) if point in INFINITIES else "beside " + show_number(point)
        if _lacks_values(typed, _T, point, side):
            return f"does not exist: its integrand has no values on a stretch {place}"
        if converges(f, _T, point, side) is False:
            return f"diverges {place}"
    for primitive in () if cuts else antiderivatives(search, inside, term, f, _T):
        if search.side_condition(inside, has_slope(primitive, typed, _T)) is not None:
            for point, side in ((low, 1), (high, -1)):
                if _no_limit(search, limit_of(primitive, _T, point, side)):
                    return f"diverges toward {shown(point)}"
            break
    return None


def _is_below(a: sp.Expr, b: sp.Expr) -> bool:
    return a is -sp.oo or b is sp.oo or is_less(a, b)


def _no_sum(search: Valuing, term: sp.Expr) -> str | None:
    low, high = map(evaluated, ends_of(term))
    if low in INFINITIES:
        return None
    if holds_at(span(term, _T)[0], {}) is False:
        return "needs whole limits, the upper at least the lower less one"
    typed = opened(term, _T)
    if not (low.is_Integer and (high.is_Integer or high is sp.oo)):
        return None
    places = [root for u in guards(typed, _T) for root in roots(u, _T, _EVERYWHERE)]
    for k in [*(low + j for j in range(_FIRST_TERMS)), *places]:
        if k.is_Integer and low <= k <= high and holds_at(domain(opened(term, k)), {}) is False:
            return f"has a term without a value, at the index {k}"
    if high is not sp.oo:
        return None
    f = evaluated(typed)
    size = limit(unsigned(f), _T, sp.oo, -1)
    # A series engine's leading term is monotone, so the sum diverges if the integral does.
    if (size is not None and _differ(size, sp.S.Zero)) or converges(f, _T, sp.oo, -1) is False:
        return "diverges"
    return None
