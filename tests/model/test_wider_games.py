import json
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from symgame import Game, InputError, example, load
from symgame.model.prices import read_prices

BINS = {"edges": [1, 2, 4], "counts": [30, 10]}
TAIL = {"support": (1, "oo"), "density": "exp(-v)"}
PRICED = {"free_queue": False, "service_value": "10 + v", "money_weight": "1/v"}
HEAD = 'customers = 10\n[types]\nsupport = [1, {}]\n{}\n[cost]\ntime_weight = "{}"\n'


def game(**keys):
    return Game(**{"customers": 10, "support": (1, 4), "time_weight": "v", **keys})


def binned(histogram, **keys):
    return game(**{"histogram": histogram, "support": None, **keys})


def crowd(*classes, **keys):
    return Game(customers=10, classes=[{"time_weight": 1, **one} for one in classes], **keys)


@pytest.fixture
def loaded(tmp_path):
    def read(text):
        (tmp_path / "model.toml").write_text(text, "utf-8")
        return load(tmp_path / "model.toml")

    return read


@pytest.mark.parametrize(
    ("make", "shown"),
    [
        (lambda: game(**TAIL), "[A, oo)"),
        (lambda: game(**PRICED, prices=[2]), "leaves and pays V(v). No queue is free."),
        (lambda: game(time_weight=1, rank_weight="v"), "w(v) h(F)"),
        (lambda: game(notation={"v": "θ"}), "n(v) = v"),
        (lambda: binned(BINS), "histogram of 2 bins"),
        (lambda: example("concert-queue"), "audience 1 alpha beta"),
        (lambda: crowd({"share": "1/3", "service_value": 2}, {"share": "2/3"}), "cannot leave"),
    ],
)
def test_a_game_is_shown_and_comes_back_from_its_dictionary_and_its_pickle(make, shown):
    made = make()
    keys = json.loads(json.dumps(made.to_dict()))
    del keys["caveats"], keys["distribution"]
    copies = [Game(**keys), pickle.loads(pickle.dumps(made)), made.replace()]
    assert {made, *copies} == {made} != {game()}
    assert shown in " ".join(repr(made).split())


@pytest.mark.parametrize("end", ["oo", "inf", "∞", float("inf"), sp.oo])
def test_each_spelling_of_infinity_leaves_no_upper_end(end):
    made = game(**TAIL | {"support": (1, end)})
    assert (made.B, made.support, made.values) == (sp.oo, (1, sp.oo), {made.N: 10, made.A: 1})
    assert made.replace(B=4) == game(density="exp(-v)")
    assert game(density="exp(-v)").replace(B=end) == made


def test_a_cdf_is_rescaled_by_its_limit_which_keeps_the_parameters():
    made = game(support=(1, "oo"), cdf="k*v/(1 + v)", parameters={"k": 2})
    assert sp.simplify(made.cdf.subs(made.A, 1) - (made.v - 1) / (made.v + 1)) == 0


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("exponential(2)", stats.expon(scale=0.5)),
        ("lognormal(0, 1)", stats.lognorm(1)),
        ("gamma(2, 3)", stats.gamma(2, scale=3)),
        ("pareto(2)", stats.pareto(2)),
        ("normal(3, 1)", stats.norm(3)),
        ("weibull(2, 3)", stats.weibull_min(3, scale=2)),
    ],
)
def test_named_tails_are_scipys(name, law):
    made = game(support=(1, "oo"), distribution=name)
    density = sp.lambdify(made.v, made.substitute(made.density))
    far, whole = (integrate.quad(density, low, np.inf)[0] for low in (2.5, 1))
    assert far / whole == pytest.approx(law.sf(2.5) / law.sf(1), rel=1e-7)


def test_the_directions_are_those_of_the_weights_over_the_rank_weight():
    made = game(time_weight="v", money_weight="v", rank_weight="v^2", service_value="|v - 2| - 1")
    assert (made.time_direction, made.money_direction, made.breakpoints) == (-1, -1, (2,))
    assert game(time_weight="v^2", money_weight="2*v", rank_weight="v").money_direction == 0


def test_a_histogram_spreads_each_count_over_its_bin():
    sample = np.random.default_rng(1).lognormal(size=2000)
    counts, edges = np.histogram(sample, np.geomspace(0.01, 100, 301))
    made = binned((counts, edges))
    used = np.flatnonzero(counts)
    assert [*map(float, made.support)] == [edges[used[0]], edges[used[-1] + 1]]
    inside = slice(used[0], used[-1] + 1)
    heights = sp.lambdify(made.v, made.density)((edges[1:] + edges[:-1])[inside] / 2)
    assert heights * np.diff(edges)[inside] == pytest.approx(counts[inside])


def test_a_histograms_support_can_be_cut_and_follows_new_bins():
    made = binned({"edges": [1, 2, 3, 4, 5], "counts": [2, 0, 1, 1]})
    assert (made.breakpoints, made.caveats) == ((2, 3), ("No customer has a type with 2 < v < 3.",))
    assert made.replace(B=4).support == (1, 4)
    assert made.replace(histogram=BINS).support == (1, 4)
    assert made.replace(density="v") == game(support=(1, 5), density="v")


def test_shares_are_exact_and_may_hold_parameters():
    assert [c.share for c in crowd(*[{"share": 1 / 3}] * 3).classes] == [sp.Rational(1, 3)] * 3
    assert crowd({}).classes[0].share == 1
    made = crowd({"share": "p"}, {"share": "1 - p"}, parameters={"p": 0.5}).replace(p=0.2)
    assert [(c.name, made.substitute(5 * c.share)) for c in made.classes] == [
        ("class 1", 1),
        ("class 2", 4),
    ]
    assert made.replace(classes=made.classes) == made


def test_files_take_the_new_keys_in_any_letter_case(loaded):
    text = "Customers = 10\nFree-Queue = false\n[[Classes]]\nName = 'a'\nTime_Weight = 'k'\n"
    text += "MONEY_WEIGHT = 2\nservice_value = 0.1\n[parameters]\nK = 3\n[notation]\nk = '\\kappa'"
    one = {"name": "a", "time_weight": "k", "money_weight": 2, "service_value": "1/10"}
    same = crowd(one, free_queue=False, parameters={"k": 3}, notation={"k": "κ"})
    assert loaded(text) == same
    assert loaded(HEAD.format("inf", "density = 'exp(-v)'", "v")) == game(**TAIL)
    bins = "histogram = { edges = [1, 2, 4], counts = [30, 10] }"
    assert loaded(HEAD.format(4, bins, "v")) == binned(BINS)


def test_latex_may_use_the_models_own_letters(loaded):
    made = loaded(HEAD.format(4, "", r"\theta^{2}") + '[notation]\nv = "\\theta"')
    assert (made.time_weight, made.notation) == (made.v**2, {"v": r"\theta"})


@pytest.mark.parametrize("name", ["service_value", "rank_weight", "classes", "histogram", "inf"])
def test_a_parameter_may_have_the_name_of_an_optional_key(loaded, name):
    made = loaded(HEAD.format(f"'{name}'", "", f"{name}*v") + f"[parameters]\n{name} = 3")
    assert (made.support, made.service_value, made.rank_weight) == ((1, 3), None, 1)
    assert made.caveats == ()
    assert made.replace(**{name: 5}).support == (1, 5)


def test_a_key_that_strays_among_the_parameters_is_pointed_out(loaded):
    text = HEAD.format(4, "", "v") + "[parameters]\n"
    assert "write it under [cost]" in loaded(text + "service_value = 6").caveats[0]
    with pytest.raises(InputError, match="free_queue belongs at the top"):
        loaded(text + "free_queue = false")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: game(support=(1, "oo")), "cannot be uniform"),
        (lambda: game(support=(1, "oo"), density="1/v"), "infinite mass in its tail"),
        (lambda: game(support=(1, "oo"), distribution="power(2)"), "infinite mass"),
        (lambda: game(support=(1, "oo"), distribution="triangular(2)"), "needs an upper end"),
        (lambda: game(support=(0, "oo"), distribution="beta(2, 3)"), "no types above 1"),
        (lambda: game(support=(1, "oo"), cdf="log(v)"), "no finite value"),
        (lambda: game(**TAIL, money_weight="B - v"), "money_weight: the types have no upper end"),
        (lambda: game(**TAIL, parameters={"k": "B/2"}), "parameter k: the types have no upper"),
        (lambda: game(**TAIL, money_weight="50 - v"), "m(v) must be positive"),
        (lambda: game(rank_weight="2*v"), "n(v)/w(v) is constant"),
        (lambda: game(rank_weight="4 + v^2"), "n(v)/w(v) must be monotone"),
        (lambda: game(rank_weight="1 + v", money_weight="8 + v^2"), "m(v)/w(v) must be monotone"),
        (lambda: game(rank_weight="2 - v"), "w(v) must be positive"),
        (lambda: game(service_value="1/(v - 2)"), "V(v) has no real value at v = 2"),
        (lambda: game(free_queue=False, money_weight=1), "needs a service_value"),
        (lambda: game(free_queue="no"), "expected true or false"),
        (lambda: game(**PRICED, prices=[0, 2]), "no free queue, so give a price above 0"),
        (lambda: read_prices(game(**PRICED)), "no free queue, so give a price above 0"),
        (lambda: game(notation={"vv": "x"}), "notation: there is no symbol 'vv'"),
        (lambda: binned(BINS, support=(0, 4)), "Leave the support out"),
        (lambda: binned(BINS, density="v"), "only one of density and histogram"),
        (lambda: binned(([1, 2, 4], [30, 10])), "the counts come first"),
        (lambda: binned(([1], [2, 1])), "edges must rise"),
        (lambda: binned(([1, -1], [1, 2, 3])), "no count may be negative"),
        (lambda: binned(np.histogram([1, 3, 3], [1, 2, 5], density=True)), "density=True"),
        (lambda: crowd(*[{"share": 0.333}] * 3), "they sum to 0.999"),
        (lambda: crowd({"share": 0}, {"share": 1}), "class 1: share: it must be above 0"),
        (lambda: crowd({"share": 1}, {}), "class 2: share is missing"),
        (lambda: crowd(*[{"share": 0.5, "name": "a"}] * 2), "2 classes are named 'a'"),
        (lambda: crowd({"share": 0.5, "money_weight": 1}, {"share": 0.5}), "class 2 has no money"),
        (lambda: crowd({"time_weight": "v"}), "cannot depend on v"),
        (lambda: crowd({"shar": 1}), "Did you mean 'share'"),
        (lambda: crowd({}, support=(1, 2)), "Keep [types] or [[classes]]"),
        (lambda: crowd({}, money_weight=1), "Give it in each class"),
        (lambda: crowd({"money_weight": 1}, free_queue=False), "class 1 needs a service_value"),
        (lambda: crowd({}, prices=[1]), "paid queues need a money_weight"),
        (lambda: Game(customers=1, classes={"share": 1}), "in double brackets"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(InputError) as error:
        make()
    assert words in str(error.value)
