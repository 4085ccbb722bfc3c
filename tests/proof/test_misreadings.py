"""Claims that a hasty reading would decide wrongly."""

import pytest
import sympy as sp

import symgame as sg


@pytest.mark.parametrize(
    "claim",
    [
        r"\int_0^1 dx \int_0^x y\,dy = \frac16",
        r"\frac{d \ln (3 p^2)}{d \ln p} = 2",
        r"\frac{d \ln y}{dx} = 0",
        r"x^2 > 1 \iff x > 1 \quad (x > 0)",
        r"\begin{align} |x| &= x && \text{if } x \ge 0 \\ &= 2x && \text{if } x \le 0 \end{align}",
        r"\sin^{(4)}(x) = \sin x",
        r"(e^x)^{(2)} = e^x",
        r"y' = 2x \text{ where } y = x^2",
        r"a_{n+1} > a_n \text{ where } a_n = 2^n",
        "integral(1, x, -1, 1, x/abs(x)) == 2",
    ],
)
def test_it_is_refused(claim):
    with pytest.raises(sg.InputError):
        sg.prove(claim)


@pytest.mark.parametrize("claim", [r"\int_A^B v\,dG = \frac{A+B}{2}", "revenue > 0"])
def test_a_name_of_the_game_is_no_free_variable(claim):
    with pytest.raises(sg.InputError):
        sg.prove(claim, about=sg.example("three-queues"))


@pytest.mark.parametrize(
    "claim",
    [r"\sum_{k=1}^\infty x^k = \frac{x}{1-x}, \quad |x| < 1", r"x^2 \le 1 \quad (|x| \le 1)"],
)
def test_a_bound_on_a_size_is_a_condition(claim):
    assert sg.prove(claim).status == "proved"


def test_a_variable_under_floor_is_no_index_of_a_sequence():
    claim = "limit(sum(1, k, floor(x), floor(x))*sign(x - floor(x)), x, oo) == 0"
    assert sg.prove(claim, seconds=1).status == "unknown"


def test_a_sequence_is_not_said_to_oscillate():
    assert "no real value" not in sg.prove("limit(sin(pi*n), n, oo) == 0", seconds=1).reason


def test_a_derivative_of_any_order_is_no_crash():
    x, n = sp.symbols("x n")
    with pytest.raises(sg.InputError):
        sg.prove(sp.Eq(sp.Derivative(x**3, (x, n)), 0, evaluate=False))
