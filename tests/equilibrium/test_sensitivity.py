"""dv_l/dP_j, as numbers and as formulas, against finite differences of `solve`."""

import json
from fractions import Fraction
from itertools import product

import pytest
from mpmath import mp

import symgame as sg
from tests.known import CASES

STEP = Fraction(1, 10**15)


def game_named(name):
    if name == "reversed":
        return sg.Game(customers=10, support=(1, 4), time_weight="v", money_weight="12/(5 - v)**3")
    if name == "free last type":
        return sg.load(CASES / "uniform-5-15.toml").replace(delta=0)
    return sg.load(CASES / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("uniform-5-15", ["20"]),
        ("uniform-0-20", ["8.4", "10.4", "11.8"]),
        ("uniform-0-20", ["8.75", "40"]),
        ("convex-rank", ["7", "9"]),
        ("reversed", ["3", "9"]),
        ("free last type", ["20", "30", "30.1"]),
    ],
)
def test_numbers_and_formulas_agree_with_central_differences(name, prices):
    game, prices = game_named(name), list(map(Fraction, prices))
    result = sg.solve(game, prices, digits=25)
    slopes, numbers = result.sensitivity(), range(1, len(prices) + 1)

    def moved(j, step):
        shifted = [price + step * (k == j) for k, price in enumerate(prices, 1)]
        return sg.solve(game, shifted, digits=45).thresholds

    sides = {j: (moved(j, STEP), moved(j, -STEP)) for j in numbers}
    for l, j in product(numbers, numbers):
        formula = slopes.formula(l, j).mpmath(25)(*result.thresholds, *prices)
        with mp.workdps(50):
            truth = (sides[j][0][l - 1] - sides[j][1][l - 1]) * STEP.denominator / 2
            assert mp.almosteq(slopes.derivatives[l - 1][j - 1], truth, 1e-24, 1e-29)
            assert mp.almosteq(formula, truth, 1e-24, 1e-29)


def test_the_formula_keeps_parameters_and_its_derivation():
    slopes = sg.solve(game_named("uniform-5-15"), [20]).sensitivity()
    formula = slopes.formula(1, 1)
    assert {"A", "B", "delta", "epsilon"} <= {x.name for x in formula.expr.free_symbols}
    assert "Cramer" in formula.steps[-1].words
    assert formula.latex().count("P_") >= 2
    assert slopes.to_csv().splitlines()[1] == f"1,1,{slopes.derivatives[0][0]}"
    assert json.loads(json.dumps(slopes.to_dict()))["derivatives"] == [
        [str(slopes.derivatives[0][0])]
    ]
    with pytest.raises(sg.InputError, match="from 1 to 1"):
        slopes.formula(0, 1)


def test_without_thresholds_there_is_nothing_to_differentiate():
    game = game_named("uniform-5-15")
    with pytest.raises(sg.InputError, match="one queue"):
        sg.solve(game, []).sensitivity()
