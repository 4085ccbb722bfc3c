"""The methods of proof, in the order in which they are tried."""

from symgame.proof.methods.arithmetic import by_arithmetic
from symgame.proof.methods.boxes import by_boxes
from symgame.proof.methods.calculus import by_concavity, by_monotonicity
from symgame.proof.methods.cases import by_alternative, by_boundary, by_cases, by_factors
from symgame.proof.methods.logarithms import by_exponentials, by_logarithms, by_powers
from symgame.proof.methods.one_variable import by_series
from symgame.proof.methods.simplify import (
    by_addition_formulas,
    by_cancelling,
    by_equation,
    by_identity,
    by_samples,
)
from symgame.proof.methods.substitution import by_substitution
from symgame.proof.methods.tangents import by_tangents
from symgame.proof.search import Method, Search

# These are tried on every goal.
DIRECT: tuple[Method, ...] = (
    by_equation,
    by_samples,
    by_substitution,
    by_tangents,
    by_cancelling,
    by_identity,
    by_series,
    by_powers,
    by_exponentials,
    by_arithmetic,
)

# These are tried while the search has depth left.
BRANCHING: tuple[Method, ...] = (
    by_cases,
    by_alternative,
    by_factors,
    by_boundary,
    by_addition_formulas,
    by_monotonicity,
    by_logarithms,
    by_concavity,
    by_boxes,
)


def new_search() -> Search:
    return Search(DIRECT, BRANCHING)
