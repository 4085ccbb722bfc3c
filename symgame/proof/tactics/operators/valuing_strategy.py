"""The method for each kind of term, and what is tried on those that have no closed form."""

from collections.abc import Iterable

import sympy as sp

from symgame.notation.calculus_terms import DerivativeAt, TypedIntegral, TypedLimit, TypedSum
from symgame.proof.tactics.operators.comparing import (
    by_comparing,
    by_convergence,
    by_signs_of_terms,
)
from symgame.proof.tactics.operators.derivative_search import derivative_value
from symgame.proof.tactics.operators.integral_search import integral_value
from symgame.proof.tactics.operators.limit_search import limit_value
from symgame.proof.tactics.operators.sum_search import sum_value
from symgame.proof.tactics.operators.valuing import Method, Valuing
from symgame.proof.tactics.strategy import BRANCHING, DIRECT


def new_valuing(antiderivatives: Iterable[sp.Lambda] = ()) -> Valuing:
    """The search for a claim with calculus in it."""
    methods: dict[type, Method] = {
        DerivativeAt: derivative_value,
        TypedIntegral: integral_value,
        TypedLimit: limit_value,
        TypedSum: sum_value,
    }
    estimates = (by_convergence, by_comparing, by_signs_of_terms)
    return Valuing((DIRECT, BRANCHING), methods, estimates, antiderivatives)
