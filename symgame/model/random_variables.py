"""Read a ``sympy.stats`` variable. Only its density and its range are used, never its CDF."""

from typing import Any

import sympy

from symgame.algebra.names import quoted
from symgame.errors import InputError
from symgame.model.families import Shape
from symgame.model.quantities import Quantities


def read_random_variable(source: Any, quantities: Quantities) -> tuple[Shape, str]:
    """The shape and the name of a continuous variable X, or of a*X + b."""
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
    law = variable.pspace.distribution
    if not isinstance(law.set, sympy.Interval | type(sympy.Reals)):
        raise InputError("the range of this variable is not one interval. Give the density.")
    v = quantities.symbols["v"]
    density = quantities.formula(law.pdf(x).xreplace({x: (v - shift) / slope}), "v")
    low, high = (
        slope * quantities.formula(end, None) + shift for end in (law.set.inf, law.set.sup)
    )
    if quantities.substitute(slope).is_negative:
        low, high = high, low
    family = type(law).__name__.removesuffix("Distribution")
    name = f"a {family} variable of sympy.stats" if family.isalnum() else "a sympy.stats variable"
    return Shape(density.as_independent(v, as_Add=False)[1], {}, low, high), name
