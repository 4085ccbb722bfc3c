"""What prove answers, and how."""

import json
import subprocess
import sys

import pytest
import sympy as sp

from symgame import InputError, prove
from tests.known import CLAIMS
from tests.proof.textbook import TEXTBOOK

x, y = sp.symbols("x y", real=True)


def status(claim, *given):
    return prove(claim, given).status


def is_true(relation, point):
    """SymPy's own exact evaluation, which shares nothing with the prover."""
    return bool(sp.sympify(relation, rational=True).subs(point))


@pytest.mark.parametrize("case", CLAIMS, ids=lambda case: case["claim"])
def test_known_claims(case):
    verdict = prove(case["claim"], case["given"])
    assert verdict.status == case["status"]
    assert bool(verdict) == (case["status"] == "proved")
    if verdict.status != "refuted":
        assert verdict.argument
    elif "==" not in case["claim"]:
        assert all(is_true(hypothesis, verdict.counterexample) for hypothesis in case["given"])
        assert not is_true(case["claim"], verdict.counterexample)


@pytest.mark.parametrize("case", [c for c in TEXTBOOK if "first" in c.group][::4], ids=str)
def test_textbook_claims(case):
    assert status(case.claim, *case.given) == case.status


@pytest.mark.parametrize(
    ("claim", "given", "point"),
    [
        ("sqrt(x**2) == x", [], -1),
        ("log(x) < x/e", ["x > 0"], sp.E),
        ("x*log(x) > -1/e", ["x > 0"], 1 / sp.E),
        ("sin(x) > 2*x/pi", ["0 < x <= pi/2"], sp.pi / 2),
        ("(x**2 - 2)**2*exp(x) > 0", ["x > 0"], sp.sqrt(2)),
        ("x != 22/7", [], sp.Rational(22, 7)),
    ],
)
def test_counterexamples_are_exact_and_simple(claim, given, point):
    assert prove(claim, given).counterexample == {"x": point}


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x/x == 1", []),
        ("sqrt(x)**2 == x", []),
        ("exp(log(x)) == x", []),
        ("log(x) <= x - 1", ["x >= 0"]),
        ("x**0 == 1", []),
        ("0**0 == 1", []),
        ("x**x > 0", ["x >= 0"]),
        ("x**y > 0", ["x >= 0", "y <= 0"]),
        ("tan(x)**2 >= 0", ["0 < x < 2"]),
        ("1/(x**2 - 2)**2 > 0", []),
        ("0*log(x) == 0", []),
        ("asin(x) < 2", ["0 < x < 1.001"]),
        ("log(a*b) == log(a) + log(b)", ["a*b > 0"]),
    ],
)
def test_a_claim_without_a_value_is_neither_proved_nor_refuted(claim, given):
    verdict = prove(claim, given)
    assert (verdict.status, verdict.counterexample) == ("unknown", None)
    assert verdict.evidence["no value at"] in verdict.reason


def test_a_claim_that_is_also_false_is_refuted_where_it_has_a_value():
    assert prove("log(x) < 5").counterexample["x"] > sp.exp(5)


def test_hypotheses_and_alternatives_can_supply_the_domain():
    assert status("x/x == 1", "x != 0") == "proved"
    assert status("x > 1", "log(x) > 0") == "proved"
    assert status("x == 0 or x/x == 1") == "proved"
    assert status("x > 0", "x**y == 4", "y == 2") == "refuted"


@pytest.mark.parametrize(
    ("claim", "given", "expected"),
    [
        # SymPy's is_increasing says that tan rises on [0, 5], and that sqrt does not on [0, 1].
        ("tan(a) < tan(b)", "0 <= a < b <= 5", "refuted"),
        ("tan(a) < tan(b)", "0 <= a < b < pi/2", "proved"),
        ("sqrt(a) < sqrt(b)", "0 <= a < b <= 1", "proved"),
        # A negative slope proves nothing across a pole.
        ("1/a > 1/b", "a < b and a != 0 and b != 0", "refuted"),
        ("exp(1/a) > exp(1/b)", "a < b and a != 0 and b != 0", "refuted"),
        # SymPy's maximum raises here: the supremum is 1, and is not attained.
        ("log(20/v)/(20/v - 1) < 1", "0 < v < 20", "proved"),
        ("log(20/v)/(20/v - 1) < 1 - 10**-30", "0 < v < 20", "refuted"),
    ],
)
def test_monotonicity_and_suprema_that_mislead_sympy(claim, given, expected):
    assert prove(claim, given).status == expected


ABC = "a > 0 and b > 0 and c > 0"


@pytest.mark.parametrize(
    ("claim", "given", "expected"),
    [
        (
            "sqrt(4*a + 1) + sqrt(4*b + 1) + sqrt(4*c + 1) <= sqrt(21)",
            f"{ABC} and a + b + c == 1",
            "proved",
        ),
        (
            "sqrt(4*a + 1) + sqrt(4*b + 1) + sqrt(4*c + 1) <= 4.58",
            f"{ABC} and a + b + c == 1",
            "refuted",
        ),
        (
            "a/sqrt(b + c) + b/sqrt(c + a) + c/sqrt(a + b) >= sqrt(3/2)",
            f"{ABC} and a + b + c == 1",
            "proved",
        ),
        ("abs(exp(x) - 1 - x - x**2/2)/exp(x) <= 1/4000", "-1/10 <= x <= 1/10", "proved"),
        ("abs(exp(x) - 1 - x - x**2/2)/exp(x) <= 1/6000", "-1/10 <= x <= 1/10", "refuted"),
        ("log(x*y**2) == log(x) + 2*log(abs(y))", "x > 0 and y != 0", "proved"),
        ("abs(x*cos(y) + y*sin(x)) <= 1.45", "-1 <= x <= 1 and -1 <= y <= 1", "proved"),
        ("abs(x*cos(y) + y*sin(x)) <= 1.38", "-1 <= x <= 1 and -1 <= y <= 1", "refuted"),
        ("log(3*x*y) > log(x*y) + 1", "x*y > 0", "proved"),
        ("LambertW(x) <= log(1 + x)", "x >= 0", "proved"),
        ("LambertW(x) >= -1", "x >= -1/e", "proved"),
        ("LambertW(x) > -1", "x >= -1/e", "refuted"),
    ],
)
def test_radicals_absolute_values_logarithms_and_lambert(claim, given, expected):
    assert status(claim, given) == expected


def test_proved_shows_that_the_hypotheses_can_hold():
    assert prove("x > 1", "x**2 == 2 and x > 0").evidence == {
        "the hypotheses hold": "at x = sqrt(2)"
    }
    assert "between" in prove("x < 1", "cos(x) == x").evidence["the hypotheses hold"]
    assert status("x == x", "exp(x) < 1 + x") == "contradictory"
    assert status("x == x", "acos(-1) < 3") == "contradictory"


def test_what_sympy_symbols_declare_counts_as_hypotheses():
    p, n = sp.Symbol("p", positive=True), sp.Symbol("n", integer=True)
    assert status(sp.log(p) <= p - 1) == "proved"
    assert status(sp.log(p) <= p - 1, "p < 0") == "contradictory"
    assert status(n**2 >= n) == "proved"
    assert prove(n**2 > 2 * n - 1).counterexample == {"n": 1}
    assert status(sp.Ne(n**2, 2)) != "refuted"


def test_piecewise_integrals_and_connectives():
    ramp = sp.Piecewise((x**2, x < 1), (1 + 2 * sp.log(x), True))
    assert status(ramp >= 0) == "proved"
    assert status(ramp > 0) == "refuted"
    assert status(sp.Piecewise((x, x > 1)) > 1) == "unknown"
    assert status(sp.Implies(x > y, sp.exp(x) > sp.exp(y))) == "proved"
    assert status(sp.Integral(sp.exp(-(y**2)), (y, 0, 1)) < sp.Rational(3, 4)) == "proved"
    assert status(sp.Integral(sp.exp(-(y**2)), (y, 0, x)) < 1, "0 < x < 2") == "proved"
    assert status(sp.Function("f")(x) > 0, sp.Function("f")(x) > 1) == "proved"
    assert status("not (x < x**2 < x**3 < 0)", "x < oo") == "proved"


def test_the_claims_of_validation_do_not_load_z3():
    script = (
        "import sys, symgame\n"
        "for claim in ('1 < 20/v', '20*log(20/v) > 20 - v', 'log(20/v)/(20/v - 1) <= 1'):\n"
        "    assert symgame.prove(claim, '0 < v < 20')\n"
        "assert 'z3' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_verdict_shows_its_counterexample_and_both_sides():
    verdict = prove("exp(x) <= 2*x + 1", "x >= 2")
    assert json.loads(json.dumps(verdict.to_dict()))["counterexample"] == {"x": "2"}
    for view in (repr(verdict), verdict._repr_markdown_()):
        assert "refuted" in view and "x = 2" in view and "38905609893" in view


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"claim": "x + 1"}, "comparison"),
        ({"claim": x**2 == x * x + 0 * y}, "sympy.Eq"),
        ({"claim": "x > 0", "given": [x != 0]}, "sympy.Ne"),
        ({"claim": "x > 0", "given": 3}, "comparison"),
        ({"claim": "x > 0", "seconds": 0}, "positive"),
        ({"claim": "x > 0", "seconds": "ten"}, "positive"),
        ({"claim": sp.Eq(sp.Symbol("z", imaginary=True) ** 2, x, evaluate=False)}, "real"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        prove(**arguments)


@pytest.mark.parametrize("word", ["for", "when", "iff"])
def test_a_word_is_not_read_as_a_factor(word):
    with pytest.raises(InputError, match=word):
        prove(f"log(x) < x {word} x > 0")


def heading(verdict):
    return verdict.to_dict()["claim"]


def test_every_declaration_that_a_proof_may_use_is_shown():
    p, n = sp.Symbol("p", positive=True), sp.Symbol("n", integer=True, nonnegative=True)
    f = sp.Function("f", positive=True)
    assert heading(prove(sp.Gt(p**3, 0, evaluate=False))) == "p**3 > 0, given p > 0"
    assert heading(prove(n**2 >= n)) == "n**2 >= n, given n >= 0 and n is whole"
    assert heading(prove(f(x) + y > 1 / (1 + p), [p > 0, y > 1])).endswith(
        ", given y > 1 and p > 0 and f(x) > 0"
    )
    assert "SymPy reduced the claim to True" in prove(p**3 > 0).reason


@pytest.mark.parametrize(
    "symbol",
    [
        sp.Symbol("ε", positive=True),
        sp.Symbol("v_{l+1}", positive=True),
        sp.Symbol("u", extended_positive=True),
        sp.Symbol("u", negative=False),
        sp.Dummy("x", positive=True),
    ],
)
def test_a_declaration_is_read_however_it_is_spelled(symbol):
    assert status(sp.Gt(symbol + x, -1, evaluate=False), x > -1) == "proved"


def test_a_dummy_is_not_the_symbol_of_the_same_name():
    point = prove(sp.Eq(sp.Dummy("x"), x)).counterexample
    assert len(set(point.values())) == 2


@pytest.mark.parametrize(
    ("claim", "given", "words"),
    [
        ("x^(-2) == 5", "x == 0", "It has a value nowhere that the hypotheses hold."),
        ("log(x) > 7", "x < 0", "It has a value nowhere that the hypotheses hold."),
        ("log(x) + log(-x) == 3", "", "It has a value nowhere."),
        ("sqrt(x - exp(x)) == 3", "", "It has a value nowhere."),
        ("sqrt(x) < 2", "x < 1", "It is true wherever it has one and the hypotheses hold."),
        ("sqrt(x) + sqrt(-x) == 0", "", "It is true wherever it has one."),
    ],
)
def test_a_claim_is_called_true_only_if_it_has_a_value_somewhere(claim, given, words):
    reason = prove(claim, given).reason
    assert words in reason
    assert ("true" in reason) == ("true" in words)
