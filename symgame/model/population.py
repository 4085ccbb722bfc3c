"""The distribution of types, from a density, a CDF or a named distribution."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from symgame.errors import InputError
from symgame.model.distributions import read_distribution
from symgame.model.quantities import Quantities
from symgame.model.validation import Validation
from symgame.notation.names import about


class Population(NamedTuple):
    density: sympy.Expr
    cdf: sympy.Expr | None = None
    name: str = ""


def read_population(
    quantities: Quantities, validation: Validation, given: Mapping[str, Any]
) -> Population:
    """Read whichever of density, cdf and distribution is given. The default is uniform."""
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}: each states the types in full")
    if not given:
        return Population(sympy.S.One, name="uniform")
    [(key, source)] = given.items()
    with about(key):
        if key == "distribution":
            density, name = read_distribution(source, quantities, validation)
            return Population(density, name=name)
        formula = quantities.formula(source, "v")
        if key == "density":
            return Population(validation.density(formula))
        cdf, density = validation.cdf(formula)
        return Population(density, cdf)
