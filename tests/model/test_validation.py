import pytest
import sympy as sp

from symgame import Game, InputError, derive, load
from symgame.model import claims
from symgame.proof.verdict import Verdict
from symgame.runtime import worker
from tests.known import MODELS

PAPER = "N/(epsilon*(B - A)) * (B*log(B/v) - (B - v)) + N*delta/epsilon"


def game(**changes):
    return Game(**({"customers": 10, "support": (0, 4), "time_weight": "v"} | changes))


@pytest.mark.parametrize(
    ("key", "formula", "words"),
    [
        ("time_weight", "(v - 1)^2 + 1", "turns near v = 1"),
        ("time_weight", "v + 0.001exp(-10^8 (v - 1.234)^2)", "turns near v = 1.234"),
        ("time_weight", "v - 1", "must be positive"),
        ("time_weight", "3", "is constant"),
        ("time_weight", "1 if v < 2 else 3", "jumps from 1 to 3 at v = 2"),
        ("time_weight", "1 + floor(v/3)", "jumps from 1 to 2 at v = 3"),
        ("density", "1/(v - 1)^2", "infinite mass beside v = 1"),
        ("density", "5 + log(v - 1)", "no real value at v = 0.5"),
        ("time_weight", "sin(v)^2 + cos(v)^2", "is constant"),
        ("time_weight", "min(v, 2)", "constant for 2 < v < 4"),
        ("time_weight", "Piecewise((v, v < 1), (2v, True))", "jumps from 1 to 2 at v = 1"),
        ("time_weight", "Piecewise((v, v < 1))", "no real value for 1 < v < 4"),
        ("time_weight", "1/(exp(v) - 2)^2", "no real value at v = 0.693147"),
        ("time_weight", "5 + log(v - 0.001)", "no real value at v = "),
        ("time_weight", "v*log(B/A)", "no real value"),
        ("time_weight", "1/sqrt(|v - 1|)", "infinite at v = 1"),
        ("time_weight", "v + (-2)^v", "needs -2 > 0"),
        ("money_weight", "3.999999 - v", "must be positive"),
        ("money_weight", "max(0, 2 - v)", "must be positive"),
        ("money_weight", "0", "must be positive"),
        ("money_weight", "1 + |v - 1|", "must be monotone"),
        ("density", "v - 0.000001", "negative at v = "),
        ("density", "floor(exp(v))", "only a*v + b"),
        ("density", "0", "no mass"),
        ("density", "1/v", "infinite mass beside v = 0"),
        ("density", "1/(v*log(8/v))", "infinite mass beside v = 0"),
        ("density", "(4 - v)^-1.01", "infinite mass beside v = 4"),
        ("density", "1/|v - 1|", "infinite mass beside v = 1"),
        ("cdf", "1 - v/4", "must increase"),
        ("cdf", "1", "no mass"),
        ("cdf", "log(v)", "no finite value at v = 0"),
        ("cdf", "Piecewise((v/8, v < 2), (v/4, True))", "jumps from 0.25 to 0.5 at v = 2"),
        ("cdf", "Piecewise((v/8, v < 4), (1, True))", "at v = 4"),
        ("waiting", "exp(t)", "g(0) must be 0"),
        ("waiting", "log(t)", "g(0) must be 0"),
        ("waiting", "t - t^2/100", "must increase"),
        ("waiting", "min(t, 1)", "constant for t > 1"),
        ("waiting", "tan(t)", "no real value at t = 1.5708"),
        ("rank", "F*(1 - F)", "decreases at F = 0.75"),
        ("rank", "N", "constant"),
    ],
)
def test_a_model_that_breaks_the_theory_is_refused_with_the_place(key, formula, words):
    with pytest.raises(InputError, match=f"^{key}: ") as error:
        game(**{key: formula})
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("key", "formula"),
    [
        ("time_weight", "1/(4 - v)"),
        ("time_weight", "v + sin(v)"),
        ("time_weight", "(v - 2)^3 + 8"),
        ("money_weight", "4log(4/v) - 4 + v"),
        ("density", "1/sqrt(v*(4 - v))"),
        ("density", "1/sqrt(|v - 1|)"),
        ("density", "1/(v*log(8/v)^2)"),
        ("density", "exp(-1/v)"),
        ("density", "exp(-10^12 (v - pi)^2)"),
        ("density", "sin(v)^2"),
        ("density", "2 + atan(1/(v - 1))"),
        ("density", "5 - log((v - 1)^2)"),
        ("waiting", "exp(t) - 1 - t"),
        ("waiting", "t/(1 + t)"),
        ("waiting", "t^1.11"),
        ("waiting", "exp(-1/t)"),
        ("waiting", "max(t, 2t - 1)"),
        ("rank", "log(F)"),
        ("rank", "-log(1 - F)"),
    ],
)
def test_a_sound_model_is_accepted_with_no_caveat(key, formula):
    assert game(**{key: formula}).caveats == ()


@pytest.mark.parametrize("high", ["1e-9", "1e9"])
def test_any_scale_of_support(high):
    made = game(support=(0, high), money_weight=PAPER, parameters={"epsilon": 1, "delta": 0})
    assert (made.money_direction, made.caveats) == (-1, ())


@pytest.mark.parametrize(
    ("weight", "direction"), [("5 - v", -1), ("v^2", 1), ("max(1, 3 - v)", -1), ("2", 0), (None, 0)]
)
def test_directions(weight, direction):
    made = game(time_weight="cbrt(4 - v)", money_weight=weight)
    assert (made.time_direction, made.money_direction) == (-1, direction)


def test_breakpoints_are_exact_and_sorted():
    made = game(
        density="1 + floor(v/3) + |v^2 - 2| + |v - 7|",
        time_weight="max(v, 2v - c)",
        money_weight="Piecewise((3 - v, v < 2), (2/v, v > 2))",
        parameters={"c": 0.5},
    )
    assert made.breakpoints == (sp.S.Half, sp.sqrt(2), 2, 3)
    assert made.money_weight.subs(made.v, 2) == 1


def test_a_density_may_lack_a_value_at_one_point():
    made = game(support=(0, "sqrt(3)"), density="2 + atan((3*v - v^3)/(1 - 3*v^2))")
    assert made.breakpoints == (1 / sp.sqrt(3),)
    # The density is 2 + 3 atan(v), less pi past the jump.
    ahead = derive(made.replace(money_weight="2 - v")).share.mpmath(20)(0, 1)
    assert float(ahead) == pytest.approx(0.6217619665771948, rel=1e-14)


def test_the_examples_are_checked_without_the_worker(monkeypatch):
    monkeypatch.setattr(
        worker, "isolated", lambda *args, **_: pytest.fail(f"SymPy was asked {args}")
    )
    for path in MODELS:
        load(path)
    assert game(rank="log(F)", money_weight="4log(4/v)", density="1/sqrt(v)").caveats == ()


def test_a_slip_of_ours_is_not_blamed_on_the_model(monkeypatch):
    monkeypatch.setattr(claims.Claims, "sign", lambda: None)
    with pytest.raises(TypeError):
        game()


def test_a_weight_has_at_an_end_the_value_just_inside():
    made = game(money_weight="Piecewise((9 - 2v, v < 1), (8 - v, v < 4), (0, True))")
    assert made.money_weight.subs(made.v, 4) == 4


def test_a_gap_in_the_types_is_a_caveat():
    assert game(density="max(0, v - 1)").caveats == ("No customer has a type with 0 < v < 1.",)


def test_the_papers_model_is_sound_for_all_values():
    made = game(customers="N", support=("A", "B"), symbols=["epsilon", "delta"], money_weight=PAPER)
    assert (made.money_direction, made.caveats) == (-1, ())


@pytest.mark.parametrize(
    ("key", "formula", "words"),
    [
        ("time_weight", "v^(r - 1)", "n(v) increases"),
        ("money_weight", "r - v", "m(v) is positive"),
        ("density", "v^(r - 2)", "finite mass"),
        ("waiting", "t + r - 1", "g(0) = 0"),
        ("distribution", "triangular(r)", "4 - r > 0"),
    ],
)
def test_a_model_that_is_sound_for_some_values_has_a_caveat(key, formula, words):
    [caveat] = game(symbols=["r"], **{key: formula}).caveats
    assert "values of r" in caveat
    assert words in caveat


@pytest.mark.parametrize("changes", [{"waiting": "t + r"}, {"rank": "-r*F"}, {"density": "-v^r"}])
def test_a_model_that_is_sound_for_no_values_is_refused(changes):
    with pytest.raises(InputError):
        game(symbols=["r"], **changes)


def test_what_the_prover_leaves_open_is_a_caveat(monkeypatch):
    monkeypatch.setattr(claims, "_prove", lambda *_: Verdict("unknown"))
    [caveat] = game(time_weight="v + sin(v)").caveats
    assert "could not be proved, that n(v) increases for 0 < v < 4" in caveat
