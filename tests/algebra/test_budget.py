import importlib
import subprocess
import sys
import time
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


def test_an_import_is_left_to_finish(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(0.3)\nready = True\n")
    monkeypatch.syspath_prepend(tmp_path)

    def work():
        importlib.import_module("slow_to_import")
        forever()

    with pytest.raises(OutOfTime):
        within(0.01, work, wall=True)
    assert sys.modules.pop("slow_to_import").ready


def test_budgets_started_under_an_expiring_budget_do_not_hang():
    def nest():
        while True:
            within(1000, int)

    for _ in range(20):
        with pytest.raises(OutOfTime):
            within(0.001, nest, wall=True)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_finalizer_is_left_to_finish():
    finished = []

    class Slow:
        def __del__(self):
            time.sleep(0.2)
            finished.append(True)

    def work():
        Slow()
        forever()

    with pytest.raises(OutOfTime):
        within(0.01, work, wall=True)
    assert finished


@pytest.mark.parametrize("base", ["5", "5/3"])
def test_a_power_that_could_not_be_stopped_is_never_started(base):
    script = f"""
import sympy
from symgame.algebra.balls import sign
from symgame.algebra.bounded import guarded
from symgame.algebra.budget import OutOfTime, within

log = sympy.log(sympy.Rational("{base}"), evaluate=False)
try:
    within(1000, lambda: sympy.logcombine(10**30 * log + sympy.log(7)))
except OutOfTime:
    print("gave up", sign(log - sympy.Rational(str(log.evalf(100))) + sympy.S(10) ** -90))
print((sympy.S(2) ** (4 * 10**6)).p.bit_length())
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert run.stdout.split() == [b"gave", b"up", b"1", b"4000001"], run.stderr
