"""The tactics, in the order in which they are tried."""

from symgame.proof.tactics.arithmetic import by_arithmetic
from symgame.proof.tactics.boxes import by_boxes
from symgame.proof.tactics.calculus import by_concavity, by_monotonicity
from symgame.proof.tactics.changes import by_lambert, by_substitution
from symgame.proof.tactics.logarithms import by_exponentials, by_logarithms, by_powers
from symgame.proof.tactics.one_variable import by_series
from symgame.proof.tactics.search import Search, Tactic
from symgame.proof.tactics.simplify import (
    by_addition_formulas,
    by_cancelling,
    by_equation,
    by_identity,
    by_samples,
)
from symgame.proof.tactics.splitting import (
    by_alternative,
    by_boundary,
    by_branches,
    by_cases,
    by_factors,
)
from symgame.proof.tactics.sums import by_terms
from symgame.proof.tactics.tangents import by_tangents

# These are tried on every goal.
DIRECT: tuple[Tactic, ...] = (
    by_terms,
    by_equation,
    by_samples,
    by_branches,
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
BRANCHING: tuple[Tactic, ...] = (
    by_cases,
    by_lambert,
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
