"""What smoothness says, and does not say: in several variables, and at the end of a domain."""

import pytest

from symgame import Proof


@pytest.mark.parametrize(
    ("hypothesis", "claim", "holds"),
    [
        ("diff(f(x, y), y) = 0", "continuous(f(x, y))", False),
        ("f'(x, y) = 0", "diff(f(x, y), x) = diff(f(x, y), x)", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "differentiable(f(x, y))", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "continuous(c(x, y))", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "diff(f(x, x), x) = 2*f'(x, x)", False),
        ("diff(f(x, y), y) = 0", "integral(f(t, y)^2, t, 0, 1) >= 0", False),
        ("integrable(first(x))", "continuous(first(x))", False),
        ("diff(f(x, y), y) = 0", "integral(f(x, t)^2, t, 0, 1) >= 0", True),
        ("diff(f(x, y), y) = 0", "diff(f(x, y^2), y) = 0", True),
        ("differentiable(f(x, y))", "continuous(c(x, y)) and continuous(first(x))", True),
        ("differentiable(f(x, y))", "diff(f(x, y)^2, y) = 2*f(x, y)*f'(x, y)", True),
    ],
)
def test_a_partial_derivative_speaks_of_one_direction(hypothesis, claim, holds):
    p = Proof()
    p.function("f(x, y)")
    p.define("c(x, y) = 2*f(x, y)")
    p.define("first(x) = f(x, 0)")
    p.assume(f"for all x, y: {hypothesis}")
    assert bool(p.step(f"for all x, y: {claim}")) == holds
