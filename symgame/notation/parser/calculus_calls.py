"""``diff``, ``integral``, ``limit`` and ``sum`` in a claim or a formula."""

from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.calculus_terms import SIDE_WORDS, nested
from symgame.notation.parser.callable_functions import ANY_NUMBER, Function, Maker

MAX_ORDER = 10
_STEPS = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
_FORMS = {
    "diff": "diff(x^3, x), or diff(x^3, x, 2) for the second derivative",
    "integral": "integral(x^2, x, 0, 1), with the variable and both limits",
    "limit": "limit(1/x, x, oo), or limit(x*log(x), x, 0, right) from one side",
    "sum": "sum(k^2, k, 1, n), with the index and both limits",
}


def _operands(name: str, args: tuple[Any, ...], counts: range) -> list[Any]:
    """The body, its variable and the rest. Limits may be bracketed, as SymPy has them."""
    flat = [part for arg in args for part in (arg if isinstance(arg, tuple) else [arg])]
    is_numbers = all(isinstance(part, sp.Expr) for part in flat)
    if flat[1:2] in ([sp.E], [sp.pi]):
        raise InputError('e and pi are constants. To make one a variable, pass variables="pi".')
    if len(flat) not in counts or not is_numbers or not flat[1].is_Symbol:
        raise InputError(f"write this as in {_FORMS[name]}.")
    return flat


def _end(end: sp.Expr) -> sp.Expr:
    """A typed -oo is a product."""
    factors = sp.Mul.make_args(end)
    return sp.Mul(*factors) if set(factors) <= {sp.oo, -sp.oo, sp.S.NegativeOne} else end


def _diff(make: Maker, *args: Any) -> Any:
    body, *rest = _operands("diff", args, range(2, ANY_NUMBER))
    counts: list[tuple[sp.Symbol, Any]] = []
    for before, item in zip([body, *rest], rest, strict=False):
        if item.is_Symbol:
            counts.append((item, 1))
        elif before.is_Symbol and item.is_Integer and item > 0:
            counts[-1] = (before, item)
        else:
            raise InputError(f"write this as in {_FORMS['diff']}.")
    if sum(order for _, order in counts) > MAX_ORDER:
        raise InputError(f"the order of a derivative may be up to {MAX_ORDER}.")
    if any(not body.has(x) for x, _ in counts[1:]):
        # In diff(x^3, x, n), that would be 0 where the nth derivative was meant.
        raise InputError("the order of a derivative is a number, and each variable must be in it.")
    return nested(make, sp.Derivative, body, counts)


def _integral(make: Maker, *args: Any) -> Any:
    body, x, low, high, *against = _operands("integral", args, range(4, 6))
    if against and against[0].has(*_STEPS):
        raise InputError(
            "an integral against dG needs a G without cases, bars or steps. Write G' in it."
        )
    if against:
        body = make(sp.Mul, body, nested(make, sp.Derivative, against[0], [(x, 1)]))
    return nested(make, sp.Integral, body, [(x, _end(low), _end(high))])


def _sum(make: Maker, *args: Any) -> Any:
    body, k, low, high = _operands("sum", args, range(4, 5))
    return nested(make, sp.Sum, body, [(k, _end(low), _end(high))])


def _limit(make: Maker, *args: Any) -> Any:
    body, x, point, *words = _operands("limit", args, range(3, 5))
    if words and str(words[0]) not in SIDE_WORDS:
        raise InputError("the side of a limit is left or right.")
    if x in point.free_symbols:
        raise InputError(f"{x} cannot tend to a point that depends on {x}.")
    side, point = SIDE_WORDS[str(words[0])] if words else "+-", _end(point)
    inward = {sp.oo: "-", -sp.oo: "+"}.get(point, side)
    if inward not in side:
        raise InputError(f"{point} cannot be approached from the {words[0]}.")
    return make(sp.Limit, body, x, point, sp.Symbol(inward))


CALCULUS = {
    name: Function(write, 1, ANY_NUMBER, "anything")
    for write, names in (
        (_diff, "diff Derivative"),
        (_integral, "integral Integral integrate"),
        (_limit, "limit Limit"),
        (_sum, "sum Sum"),
    )
    for name in names.split()
}
