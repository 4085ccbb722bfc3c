import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from symgame import Game, InputError, example
from symgame.model.prices import read_prices

R = sp.Rational
KEYS = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v^3"}


def game(**changes):
    return Game(**(KEYS | changes))


def test_text_and_sympy_give_the_same_game():
    v, k = sp.Symbol("v", negative=True), sp.Symbol("k", integer=True)
    typed = game(money_weight="0.1k/v³", parameters={"k": "2.5"})
    own = game(
        customers=np.int64(10),
        support=sp.Interval(1, 4),
        time_weight=v,
        money_weight=0.1 * k / v**3,
        parameters={k: 2.5},
    )
    assert typed == own
    assert hash(typed) == hash(own)
    assert typed != own.replace(k=3)
    assert own.substitute(k * own.N) == 25


def test_a_game_cannot_be_changed():
    support, parameters = [1, 4], {"k": 2}
    made = game(support=support, parameters=parameters)
    support[1], parameters["k"] = 9, 9
    made.values.clear()
    with pytest.raises(AttributeError):
        made.waiting = 0
    assert made.replace(title="Again").values == game(parameters={"k": 2}).values


def test_a_game_survives_pickling():
    made = example("three-queues")
    assert pickle.loads(pickle.dumps(made)) == made


def test_symbols_carry_the_sign_of_their_value():
    made = game(support=(0, 4), parameters={"a": -1, "b": 0}, symbols=["r"])
    assert made.v.is_positive and made.B.is_positive and made.symbol("r").is_positive
    assert made.A.is_nonnegative and made.A.is_positive is None
    assert made.symbol("a").is_real and made.symbol("a").is_nonnegative is None
    assert game(support=(-1, 1), time_weight="2 + v", money_weight=1).v.is_positive is None


def test_values_may_depend_on_each_other():
    made = game(support=(1, "2*b"), parameters={"δ": "1/(B - A)", "b": "N/4"})
    assert made.values[made.symbol("delta")] == R(1, 4)
    assert made.replace(N=22).values[made.symbol("δ")] == R(1, 10)


def test_symbols_without_values():
    made = game(customers="N", support=("A", "B"), waiting="t^r", symbols=["r", "A", "B"])
    assert [symbol.name for symbol in made.unvalued] == ["r", "A", "B", "N"]
    with pytest.raises(InputError, match=r"solve needs numbers.* r, A, B, N"):
        made.require_numbers("solve")
    valued = made.replace(r=2, A=1, B=4, N=10)
    valued.require_numbers("solve")
    assert valued == game(waiting="t^r", parameters={"r": 2})
    assert valued.replace(r=None, B=None).unvalued == (made.symbol("r"), made.B)


def test_replacing_the_types_drops_the_old_statement():
    made = game(density="v").replace(distribution="normal(2, 1)").replace(money_weight=None)
    assert made == game(distribution="normal(2, 1)", money_weight=None)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"customers": None}, "customers is missing"),
        ({"customers": -1}, "customers: there must be more than 0"),
        ({"customers": True}, "customers: expected a number"),
        ({"support": (4, 1)}, "support: the lower end must come first"),
        ({"support": (1, 1)}, "support: the lower end must come first"),
        ({"support": (1, 2, 3)}, "support: expected the two ends"),
        ({"support": {1, 2}}, "support: expected a list"),
        ({"support": ("-oo", 1)}, "support: only the upper end may be infinite"),
        ({"support": (1, 1e200)}, "out of range"),
        ({"waitng": "t"}, "Did you mean 'waiting'"),
        ({"g": "t"}, "Did you mean 'waiting'"),
        ({"waiting": "t^r"}, "waiting: unknown name 'r'"),
        ({"rank": "NF"}, "Did you mean N*F"),
        ({"rank": "v*F"}, "rank: this is a function of F and cannot depend on v"),
        ({"time_weight": sp.Function("n")(sp.Symbol("v"))}, "the function n has no formula"),
        ({"time_weight": lambda v: v}, "expected a number or a formula"),
        ({"density": "1", "cdf": "v"}, "only one of density and cdf"),
        ({"parameters": {"v": 1}}, "the name v is taken"),
        ({"parameters": {"log": 1}}, "meaning of its own"),
        ({"parameters": {"a;b": 1}}, "cannot be a name"),
        ({"parameters": {"B": 5}}, "B is already set by support"),
        ({"parameters": {"ε": 1, "epsilon": 2}}, "epsilon is given twice"),
        ({"parameters": {"a": "b", "b": "2a"}}, "depends on itself"),
        ({"parameters": {"a": "1/(A - 1)"}}, "parameter a: expected a finite real number"),
        ({"parameters": {"r": 1}, "symbols": ["r"]}, "r also has a value"),
        ({"title": "x" * 1000}, "title: expected text"),
    ],
)
def test_bad_input_names_the_key_and_the_cause(changes, words):
    with pytest.raises(InputError) as error:
        game(**changes)
    assert words in str(error.value)


def test_replace_offers_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'delta'"):
        example("three-queues").replace(delt=1)


@pytest.mark.parametrize(
    "prices",
    [
        [8.75, 11.45],
        (0, "8.75", Decimal("11.45")),
        np.array([8.75, 11.45], dtype=np.float32),
        iter([Fraction(35, 4), "11.45*epsilon"]),
        "8.75,11.45",
        "[0, 8.75, 11.45]",
        "8.75; 11.45",
        None,
    ],
)
def test_price_lists(prices):
    assert read_prices(example("three-queues"), prices) == (R(35, 4), R(229, 20))


def test_one_price_and_none():
    assert read_prices(game(), 5) == (5,)
    assert read_prices(game(), None) == read_prices(game(prices=[5]), [0]) == ()


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ([5, 4], "4 comes after 5"),
        ([5, 5], "5 comes after 5"),
        ([0, 0, 1], "0 comes after 0"),
        ([-1], "-1 comes after 0"),
        (["log(6)", "log(2) + log(3)"], "must be above"),
        ("1,5, 7,25", "'1.5, 7.25' or '1, 5, 7, 25'"),
        ("8,75; 11,45", "could be 8.75"),
        ("1,,2", "empty"),
        ([[1, 2]], "expected a number"),
        ([float("nan")], "finite"),
        (["v"], "cannot depend on v"),
        (["r"], "no value for r"),
        (range(1, 10**9), "at most"),
    ],
)
def test_bad_prices(prices, words):
    with pytest.raises(InputError, match=r"^prices: ") as error:
        read_prices(game(symbols=["r"]), prices)
    assert words in str(error.value)


def test_prices_need_a_money_weight():
    with pytest.raises(InputError, match="need a money_weight"):
        game(money_weight=None, prices=[1])


def test_the_dictionary_states_the_same_game():
    made = example("three-queues").replace(density="1 + |v - 5|", delta="1/150")
    keys = json.loads(json.dumps(made.to_dict()))
    assert keys.pop("caveats") == []
    assert keys["parameters"] == {"epsilon": "1", "delta": "1/150"}
    assert Game(**keys) == made


def test_the_display_shows_the_model_as_it_was_read():
    made = game(distribution="gamma(2, rate=4)", money_weight="r - v", symbols=["r"], prices=[0.5])
    for words in ("gamma(shape=2, scale=0.25)", "m(v) = r - v", "P_1 = 0.5", *made.caveats):
        assert words in " ".join(repr(made).split())
    assert "m_v" in made._repr_markdown_().replace("{v}", "v")
