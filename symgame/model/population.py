"""The distribution of types, from a density, a CDF, a named distribution or a histogram."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from symgame.errors import InputError
from symgame.model.distributions import read_distribution
from symgame.model.histogram import histogram_density, read_histogram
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
    """Read whichever of the four is given. The default is uniform."""
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}: each states the types in full")
    if not given:
        if validation.support.high is sympy.oo:
            raise InputError(
                "types with no upper end cannot be uniform. Give a density, a cdf or a "
                'distribution, such as distribution = "exponential(1)".'
            )
        return Population(sympy.S.One, name="uniform")
    [(key, source)] = given.items()
    with about(key):
        if key == "distribution":
            density, name = read_distribution(source, quantities, validation)
            return Population(density, name=name)
        if key == "histogram":
            return Population(histogram_density(read_histogram(source), validation))
        formula = quantities.formula(source, "v")
        if key == "density":
            return Population(validation.density(formula))
        cdf, density = validation.cdf(formula)
        return Population(density, cdf)
