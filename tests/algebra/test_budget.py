from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

from symgame.algebra.budget import OutOfTime, within


def forever():
    while True:
        pass


def test_stops_endless_work():
    with pytest.raises(OutOfTime):
        within(0.05, forever)


def test_stops_work_in_a_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(OutOfTime):
        pool.submit(within, 0.05, forever).result()


def test_the_outer_budget_is_not_mistaken_for_the_inner_one():
    seen = []

    def inner():
        try:
            within(1000, forever)
        except OutOfTime:
            seen.append("inner")

    with pytest.raises(OutOfTime):
        within(0.05, inner)
    assert seen == []


def test_a_result_reached_by_swallowing_the_interruption_is_discarded():
    def swallow():
        try:
            forever()
        except BaseException:
            return "half done"

    with pytest.raises(OutOfTime):
        within(0.05, swallow)


def test_errors_of_the_work_pass_through():
    with pytest.raises(ZeroDivisionError):
        within(5, lambda: 1 / 0)


def test_precision_is_restored_after_a_stop():
    def raise_precision():
        mpmath.mp.dps = 200
        forever()

    with pytest.raises(OutOfTime):
        within(0.05, raise_precision)
    assert mpmath.mp.dps == 15
