"""Read a ``sympy.stats`` variable. Only its density and its range are used, never its CDF."""

from typing import Any

import sympy

from symgame.errors import InputError
from symgame.model.definedness import restrictions
from symgame.model.families import Shape
from symgame.model.quantities import Quantities
from symgame.notation.bounded import substitute
from symgame.notation.names import quoted
from symgame.proof.kernel.conditions import NONZERO


def read_random_variable(
    source: Any, quantities: Quantities
) -> tuple[Shape, list[sympy.Expr], str]:
    """The shape of a continuous X or a*X + b, what is not negative in its range, and its name.

    Some of SymPy's ranges are too wide. The true one ends where the family's density, for
    arbitrary arguments, stops being real: at 1 for (1 - x^a)^(b - 1), even if b is 3.
    """
    if not isinstance(source, sympy.Expr):
        raise InputError(
            'expected a named distribution such as "normal(4, 2)", or a sympy.stats variable, '
            f"not {quoted(source)}"
        )
    from sympy.stats.crv import SingleContinuousPSpace
    from sympy.stats.rv import RandomSymbol

    variables = source.atoms(RandomSymbol)
    if len(variables) != 1:
        raise InputError("expected one sympy.stats variable. For a formula, use density or cdf.")
    [variable] = variables
    if not isinstance(variable.pspace, SingleContinuousPSpace):
        raise InputError("the types must have a continuous distribution, and this one is not")
    x = sympy.Dummy("x", real=True)
    line = source.xreplace({variable: x})
    if line.diff(x).has(x):
        raise InputError("only a*X + b of a sympy.stats variable X is read. Give the density.")
    slope, shift = (quantities.formula(part, None) for part in (line.diff(x), line.subs(x, 0)))
    given = variable.pspace.distribution
    # SymPy would round while it works out the density from floats, so they go in afterwards.
    slots = [sympy.Dummy(real=True) if _is_quantity(arg) else arg for arg in given.args]
    law = given.func(*slots)
    v = quantities.symbols["v"]
    pairs = zip(slots, given.args, strict=True)
    values = {slot: quantities.formula(arg, None) for slot, arg in pairs if slot != arg}
    values[x] = (v - shift) / slope

    def filled(expr: sympy.Expr) -> sympy.Expr:
        return quantities.formula(substitute(expr, values), "v")

    if not isinstance(law.set, sympy.Interval | type(sympy.Reals)):
        raise InputError("the range of this variable is not one interval. Give the density.")
    general = law.pdf(x).as_independent(x, as_Add=False)[1]
    density = filled(general)
    bases = [
        filled(inner)
        for _, inner, allowed in restrictions(general)
        if allowed != NONZERO and inner.has(x)
    ]
    low, high = (slope * filled(end) + shift for end in (law.set.inf, law.set.sup))
    if quantities.substitute(slope).is_negative:
        low, high = high, low
    family = type(law).__name__.removesuffix("Distribution")
    name = f"a {family} variable of sympy.stats" if family.isalnum() else "a sympy.stats variable"
    return Shape(density.as_independent(v, as_Add=False)[1], {}, low, high), bases, name


def _is_quantity(arg: sympy.Basic) -> bool:
    return isinstance(arg, sympy.Expr) and not isinstance(arg, sympy.Lambda)
