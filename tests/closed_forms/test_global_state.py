"""Answers depend neither on other threads nor on mpmath's global precision."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp

from symgame.evaluation.to_numpy import to_numpy

THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import symgame as sg

def work(job):
    weight, digits = job
    game = sg.Game(customers=10, support=(1, 4), time_weight=weight, money_weight="1/v^3")
    wait = sg.derive(game).arrival_time
    return wait.expr, wait.mpmath(digits)(2), sg.solve(game, [60], digits=digits).thresholds

weights = "v", "1 + v^2", "1 + sqrt(v)", "1 + exp(v)", "sqrt(1 + v^2)", "log(1 + v)", "v^1.5", "v"
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(int(sys.argv[1])) as pool:
    print(*pool.map(work, zip(weights, (15, 60, 20, 45, 30, 18, 50, 100))), sep="\\n")
"""


def test_eight_threads_give_what_one_gives():
    one, eight = (
        subprocess.run(
            [sys.executable, "-c", THREADS, count], capture_output=True, text=True, timeout=600
        )
        for count in "18"
    )
    assert len(one.stdout.splitlines()) == 8, one.stderr
    assert "Integral" not in one.stdout
    assert eight.stdout == one.stdout, eight.stderr


def test_a_low_global_precision():
    v = sp.Symbol("v", positive=True)
    # Only algebra finds this 0, and only at the float's exact value.
    gap = sp.sqrt(v) ** 3 - sp.Rational(*(2.1).as_integer_ratio()) * sp.sqrt(v)
    with mpmath.workdps(10):
        values = to_numpy(gap, [v])([2.1, 3.0])
    assert values == pytest.approx([0, 0.9 * np.sqrt(3)], rel=1e-12, abs=0)
