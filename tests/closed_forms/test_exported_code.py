"""Formulas as code: the Python and the C are run against mpmath()."""

import ctypes
import math
import shutil
import subprocess
from itertools import product

import pytest
import sympy as sp

import symgame as sg


@pytest.fixture(scope="module")
def forms():
    return sg.derive(sg.example("three-queues"))


def game(**more):
    usual = {"customers": 10, "support": (0, 2), "time_weight": "v", "money_weight": "3 - v"}
    return sg.derive(sg.Game(**usual | more))


def in_python(formula, **values):
    space = {}
    exec(formula.code("python", **values), {}, space)  # noqa: S102
    return space[formula.name]


def agrees(function, formula, types):
    """At every point of a grid, both have one value or both have none."""
    truth, compared = formula.mpmath(15), 0
    grids = [types if x.name.startswith("v") else [1.5] for x in formula.args]
    for point in product(*grids):
        try:
            wanted = float(truth(*point))
        except sg.SymgameError:
            wanted = math.nan
        try:
            got = function(*point)
        except ValueError:
            got = math.nan
        assert got == pytest.approx(wanted, rel=1e-10, abs=1e-13, nan_ok=True), (
            formula.name,
            point,
        )
        compared += not math.isnan(wanted)
    assert compared


FIELDS = ["density", "arrival_time", "y", "u", "queue_arrival_time", "price_gap", "grade_revenue"]
TYPES = [0, 7, 14.5, 20, 21]


@pytest.mark.parametrize("name", FIELDS)
def test_python(forms, name):
    agrees(in_python(getattr(forms, name)), getattr(forms, name), TYPES)


@pytest.mark.skipif(shutil.which("gcc") is None, reason="gcc is not installed")
def test_c(forms, tmp_path):
    normal = game(density="exp(-(v - 1)^2)", time_weight="exp(v)", waiting="t^3").cost
    formulas = [*(getattr(forms, name) for name in FIELDS), normal]
    (tmp_path / "f.c").write_text("".join(formula.code("c") for formula in formulas))
    command = ["gcc", "-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", "f.c", "-of.so", "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    for formula in formulas:
        function = getattr(ctypes.CDLL(str(tmp_path / "f.so")), formula.name)
        function.restype, function.argtypes = ctypes.c_double, [ctypes.c_double] * len(formula.args)
        agrees(function, formula, [-1, 0, 0.3, 2] if formula is normal else TYPES)


def test_integrals_and_inverses_need_a_library():
    hard = game(density="exp(-(v - 1)^2)", waiting="t + t^5")
    for formula in (hard.arrival_time, hard.u):
        agrees(in_python(formula), formula, [0, 0.5, 2])
    assert "fzero" in hard.arrival_time.code("matlab")
    for language in ("c", "julia"):
        with pytest.raises(sg.NoAnswerError, match="nothing built in for an integral"):
            hard.waiting_cost.code(language)


def test_the_top_threshold_may_be_infinite():
    share = game(support=(0, "oo"), density="exp(-v)", money_weight="exp(-v)").share
    assert in_python(share)(1, math.inf) == pytest.approx(math.exp(-1))
    for end in ("oo", math.inf):
        assert float(share.mpmath(15)(1, end)) == pytest.approx(math.exp(-1))
        assert share.substitute()(1, end) == sp.exp(-1)
    with pytest.raises(sg.InputError, match="greater"):
        share.mpmath(15)("oo", 1)


def test_values_conditions_and_reserved_words(forms):
    assert in_python(forms.arrival_time, N=20)(10) == pytest.approx(math.log(2))
    x, y = sp.symbols("lambda end")
    formula = sg.Formula(x / (2 - y), (x, y), "Ratio", conditions=(y < 2,))
    assert in_python(formula)(1, 0) == 0.5
    with pytest.raises(ValueError, match="only where end < 2"):
        in_python(formula)(1, 3)
    with pytest.raises(ValueError, match=r"must be in \[0, 20\]"):
        in_python(forms.y)(math.nan)
    assert "function formula(lambda, end_)" in formula.code("julia")


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda forms: forms.y.code("pyton"), "Did you mean 'python'"),
        (lambda forms: forms.ode.code("c"), "equation"),
        (lambda forms: forms.grade.code("c"), "any function"),
    ],
)
def test_misuse(forms, use, message):
    with pytest.raises(sg.InputError, match=message):
        use(forms)
