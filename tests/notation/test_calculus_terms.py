"""Derivatives, integrals, limits and sums are read as typed, and printed back."""

import pytest
import sympy as sp

from symgame.errors import InputError
from symgame.notation.parsing import parse
from symgame.notation.text import text

x, y, k, n = sp.symbols("x y k n", real=True)
READINGS = {
    "diff(x**y, x)": sp.Derivative(x**y, x),
    "diff(x**y, x, 2)": sp.Derivative(x**y, x, 2),
    "integral(exp(x), x, -oo, y)": sp.Integral(sp.exp(x), (x, -sp.oo, y)),
    "integral(integral(x*y, x, 0, y), y, 0, n)": sp.Integral(x * y, (x, 0, y), (y, 0, n)),
    "limit(x*y, x, 0)": sp.Limit(x * y, x, 0, "+-"),
    "limit(x*y, x, 0, left)": sp.Limit(x * y, x, 0, "-"),
    "limit(x*y, x, -oo)": sp.Limit(x * y, x, -sp.oo),
    "sum(k**2, k, 1, n)": sp.Sum(k**2, (k, 1, n)),
}


@pytest.mark.parametrize(("typed", "tree"), READINGS.items())
def test_text_and_sympy_read_alike(typed, tree):
    assert parse(typed) == tree
    assert parse(typed, evaluate=False) == parse(tree, evaluate=False)
    assert text(tree) == text(parse(typed, evaluate=False)) == typed


def test_nothing_cancels_in_a_typed_body():
    assert parse("integral(x/x, x, 0, 1)", evaluate=False).function != 1


def test_a_bound_variable_needs_no_declaring():
    assert parse("limit(t*y, t, 0, right)", {"y": y}, strict=True).free_symbols == {y}
    with pytest.raises(InputError, match="unknown name 't'"):
        parse("integral(t, t, 0, 1) + t", {"y": y}, strict=True)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("integral(x, x)", "both limits"),
        ("sum(k, 2, 1, n)", "the index"),
        ("diff(x^3, x, n)", "order of a derivative is a number"),
        ("diff(x^3, x, 1/2)", "second derivative"),
        ("diff(pi*(1 - pi), pi)", "e and pi are constants"),
        ("limit(x, x, 0, up)", "left or right"),
        ("limit(x, x, 2*x)", "depends on x"),
        ("integral(x, x, 0, 2, floor(x))", "without cases, bars or steps"),
    ],
)
def test_a_wrong_form_is_shown_the_right_one(typed, advice):
    with pytest.raises(InputError, match=advice):
        parse(typed)
