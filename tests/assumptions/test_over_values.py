"""A1 and the bound of A2 for a range of values, against each value on its own."""

import numpy as np
import pytest

import symgame as sg
from symgame.assumptions.over_values import over_values

CODES = {"proved": 1, "refuted": -1}


def game(**keys):
    usual = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v^3"}
    return sg.Game(**usual | keys)


@pytest.mark.parametrize(
    ("model", "parameter", "values"),
    [
        (lambda: sg.example("two-queues"), "delta", [0.001, 3]),
        (lambda: sg.example("three-queues"), "epsilon", [0.25, 7]),
        (lambda: game(money_weight="k/v^3", parameters={"k": 12}), "k", [0.5, 40]),
        (lambda: game(rank="N*F^2"), "N", [3, 200]),
        (lambda: game(waiting="t^r", parameters={"r": 2}), "r", [0.5]),
    ],
)
def test_each_value_agrees_with_check(model, parameter, values):
    found = over_values(model(), parameter, np.array(values, float))
    for row, value in enumerate(values):
        single = sg.check(model().replace(**{parameter: value}), [])
        assert found.bounded[row] == CODES[single["A1.bounded"].status]
        assert found.integrable[row] == CODES[single["A1.integrable"].status]
        terms = np.array([float(single["A2"].evidence[key]) for key in ("y_term", "money_term")])
        assert (found.lows[row] <= terms).all() and (terms <= found.highs[row]).all()
        assert found.lows[row] == pytest.approx(found.highs[row], rel=1e-10)


def test_a_value_that_is_not_positive_is_left_undecided():
    found = over_values(sg.example("two-queues"), "delta", np.array([0.0, 1.0]))
    assert found.bounded.tolist() == [0, 1] and np.isnan(found.highs[0]).all()


def test_a_parameter_that_reshapes_y_gets_no_shortcut():
    model = game(money_weight="1/v^k", parameters={"k": 3})
    assert over_values(model, "k", np.array([2.0, 3.0])) is None


def test_integrability_may_change_along_the_range():
    model = game(support=(0, 1), time_weight="v^k", money_weight="1", parameters={"k": 2})
    found = over_values(model, "k", np.array([0.5, 1, 2]))
    assert found.integrable.tolist() == [1, 0, -1] and np.isinf(found.lows[:, 0]).all()
