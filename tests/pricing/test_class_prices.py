"""The best prices for classes."""

from fractions import Fraction
from itertools import combinations

import mpmath
import numpy as np
import pytest

import symgame as sg


def test_business_pays_all_that_it_would():
    best = sg.optimize(sg.example("business-leisure"), 2)
    assert (best.prices, best.revenue_per_customer) == ((90,), Fraction(45, 2))


def test_one_class_has_evenly_spaced_prices():
    game = sg.Game(customers=12, classes=[{"time_weight": 5, "money_weight": 2}])
    best = sg.optimize(game, 4)
    assert best.prices == (Fraction(3, 2), 3, Fraction(9, 2))
    assert best.revenue_per_customer == Fraction(6 * 3, 2 * 4)


def test_a_convex_rank_cost_gives_every_digit():
    # The price is 1 - S^2, so P S is greatest at S^2 = 1/3.
    game = sg.Game(customers=1, classes=[{"time_weight": 1, "money_weight": 1}], rank="F^2")
    best = sg.optimize(game, 2, digits=40)
    with mpmath.workdps(60):
        assert abs(best.revenue_per_customer - 2 / mpmath.sqrt(27)) < 1e-40


def test_no_prices_on_a_grid_do_better():
    classes = [
        {"share": "1/2", "time_weight": 1, "money_weight": 4, "service_value": 18},
        {"share": "1/3", "time_weight": 3, "money_weight": 2, "service_value": 14},
        {"share": "1/6", "time_weight": 2, "money_weight": 1, "service_value": 25},
    ]
    game = sg.Game(customers=20, classes=classes)
    grid = combinations(np.arange(1, 22), 2)
    most = max(sg.solve(game, prices).revenue_per_customer for prices in grid)
    assert most <= sg.optimize(game, 3).revenue_per_customer < 1.1 * most


def test_a2_is_not_about_classes():
    with pytest.raises(sg.InputError, match="has classes"):
        sg.optimize(sg.example("business-leisure"), 2, within="a2")
