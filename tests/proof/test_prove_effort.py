"""Limits on the search: steps, deadlines, Ctrl-C, threads and huge numbers."""

import _thread
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy as sp

from symgame import prove
from symgame.proof.engine import decide
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.oracles.smt import satisfy
from symgame.proof.wording import shown
from tests.known import CLAIMS

# True, and beyond every method: each search runs until it is stopped.
HARD = "a**(2*b) + b**(2*c) + c**(2*a) <= a**(2*a) + b**(2*b) + c**(2*c)"
HARD_GIVEN = ["a > 0", "b > 0", "c > 0"]


def test_a_search_that_is_stopped_says_why_and_what_is_open():
    for verdict, words in [
        (prove(HARD, HARD_GIVEN, seconds=0.5), "time ran out"),
        (decide(HARD, HARD_GIVEN, steps=3_000), "all its steps"),
    ]:
        assert verdict.status == "unknown" and words in verdict.reason


def test_earlier_claims_do_not_change_what_a_claim_costs():
    claim = "sin(x)**2/x**2 + tan(x)/x > 2", "0 < x < pi/2"
    budgets = [100, 300, 1_000, 3_000, 10_000, 30_000]
    before = [decide(*claim, steps=steps).status for steps in budgets]
    assert (before[0], before[-1]) == ("unknown", "proved")
    assert [decide(*claim, steps=steps).status for steps in budgets] == before


def test_ctrl_c_is_not_taken_for_unknown():
    timer = threading.Timer(0.5, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        prove(HARD, HARD_GIVEN, seconds=600)


def test_ctrl_c_reaches_through_z3():
    a, b, c, d = symbols = sp.symbols("a b c d", positive=True)
    total = sum(s / sp.sqrt(s**2 + 63 * (a * b * c * d / s) ** sp.Rational(2, 3)) for s in symbols)
    assert satisfy([total < sp.S.Half], 300).status == "unknown"
    timer = threading.Timer(0.5, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        satisfy([total < sp.S.Half], 10**6)


def test_eight_threads_get_the_verdicts_of_one_and_leave_precision_alone():
    def verdict(case):
        return prove(case["claim"], case["given"]).to_dict()

    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(verdict, CLAIMS[::2]))
    assert together == list(map(verdict, CLAIMS[::2]))
    assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before


@pytest.mark.filterwarnings("error")
def test_a_counterexample_may_have_thousands_of_digits():
    verdict = prove("y < 5", ["x > 10^100", "y > x^50"])
    point = verdict.counterexample
    assert point["x"] > 10**100 and point["y"] > point["x"] ** 50
    for view in (repr(verdict), repr(point), json.dumps(verdict.to_dict())):
        assert "10**5001" in view


@pytest.mark.parametrize(
    ("claim", "given", "status"),
    [
        ("y > x", ["x == 10^100", "y == x^50 + 1/x"], "proved"),
        ("x^y > 5", ["x == 10^100", "y == 10^9"], "proved"),
        ("gamma(x) < 5", ["x == 10^9"], "refuted"),
        ("floor(exp(x)) < y", ["x == 10^6", "y == 2"], "refuted"),
        ("(x + y + 1)^501 > x", ["x > 0", "y > 0"], "proved"),
        ("(24*x)^0.6666666666666666 <= 24*x", ["x >= 1"], "proved"),
        ("x^0.3333333333333333*x^0.6666666666666667 == x", ["x > 0"], "proved"),
        ("x^0.3333333333333333*x^0.6666666666666666 == x", ["x > 0"], "refuted"),
        ("(1 + x)^1.584962501 >= 1 + 1.584962501*x", ["x > -1"], "proved"),
        ("(1 + x)^1.584962501 >= 1 + 1.584962502*x", ["x > -1"], "refuted"),
    ],
)
def test_huge_powers_and_long_decimals_are_never_worked_out(claim, given, status):
    verdict = prove(claim, given)
    assert verdict.status == status and status in repr(verdict)


@pytest.mark.parametrize("number", [sp.Integer(10) ** 400, -(sp.Rational(3, 10**400))])
def test_a_long_number_keeps_its_value_in_print(number):
    x = sp.Symbol("x")
    for expr in (x / number + 1, number**x, x * (number + 2), sp.Pow(x, number), (number + 1) ** x):
        assert sp.sympify(shown(expr)) == expr


def test_our_own_type_errors_are_not_taken_for_hard_expressions():
    with attempt():
        bool(sp.Symbol("x") > 0)
    with pytest.raises(TypeError), attempt():
        len(3)
