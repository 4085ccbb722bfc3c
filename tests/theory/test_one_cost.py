"""The cost is stated once: scaling a term of it is the same as scaling that weight in a game."""

import re
from fractions import Fraction
from functools import cache

import pytest

import symgame as sg
from symgame.paper.proofs import single_queue, y_bounds
from symgame.paper.proofs.errata import Review
from symgame.theory import forms, queue
from symgame.theory.letters import g, h, m, n, w

# Each term's key in a game, the cost with it doubled, and what that does to the prices of interest.
TERMS = {
    "money_weight": (lambda v, P, F, t: 2 * m(v) * P + w(v) * h(F) + n(v) * g(t), "1/2"),
    "rank": (lambda v, P, F, t: m(v) * P + 2 * w(v) * h(F) + n(v) * g(t), "2"),
    "time_weight": (lambda v, P, F, t: m(v) * P + w(v) * h(F) + 2 * n(v) * g(t), "1"),
}
# With a different factor on each, one run shows a term that is missed or taken for another.
FACTORS = {"money_weight": 2, "rank": 3, "time_weight": 5}
TERMS["all"] = (lambda v, P, F, t: 2 * m(v) * P + 3 * w(v) * h(F) + 5 * n(v) * g(t), "3/2")
SINGLE = list(FACTORS)
PAPERS = {"time_weight": "v", "money_weight": "k/v^2", "rank": "N*F"}
MIRRORED = {"time_weight": "5 - v", "money_weight": "k/(5 - v)^2", "rank": "N*F^2"}
MIXING = {"time_weight": "v", "money_weight": "k/v", "rank": "N*F"}
OPPOSED = {"time_weight": "v", "money_weight": "k*v", "rank": "N*F"}
BOUNDED = PAPERS | {"waiting": "2*t/(1 + t)"}
CONSTANT = PAPERS | {"money_weight": "k"}
STEEP = PAPERS | {"rank": "log(F)"}
NUMBER = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?")


def formulas(game, prices):
    def value(formula):
        types = sorted(("1.5", "2.25", "3.5"), reverse=game.money_direction > 0)
        point = dict(zip(("v_prev", "v_l", "v_next"), types, strict=True))
        point |= {
            "v": "2.5",
            "P_prev": 1,
            "P_l": 3,
            "P_mean": 2,
            "S": 2,
            "S_l": "0.3",
            "R_l": "0.3",
        }
        return str(formula.mpmath(12)(*(point[arg.name] for arg in formula.args)))

    found = sg.derive(game).formulas()
    del found["grade"]
    return {name: value(formula) for name, formula in found.items() if formula.lhs is not None}


def check(game, prices):
    return sg.check(game, prices).to_dict()


def check_symbols(game, prices):
    result = sg.check(game.replace(k=None))
    return {
        name: (result[name].status, dict(result[name].evidence)) for name in ("A1.bounded", "A2")
    }


def solve(game, prices):
    result = sg.solve(game, prices, digits=15)
    costs = [str(result.cost("1.9", queue)) for queue in range(len(result.shares))]
    chances = list(map(str, result.probabilities("1.9")))
    return result.to_dict(), costs, chances, str(result.arrival_time("1.1"))


def certify(game, prices):
    return sg.solve(game, prices, digits=15, certify=True).to_dict()


def sensitivity(game, prices):
    found = sg.solve(game, prices, digits=15).sensitivity()
    return [list(map(str, row)) for row in found.derivatives]


def welfare(game, prices):
    return sg.welfare(game, prices).to_dict()


def sweep(game, prices):
    last = f"P{len(prices)}"
    by_price = sg.sweep(game, last, [prices[-1] * k for k in (1, 2, 50)], prices=prices)
    return by_price.to_dict(), sg.sweep(game, "k", ["0.9", "1.1"], prices=prices).to_dict()


def optimize(game, prices):
    return sg.optimize(game, 2, digits=12).to_dict()


def optimize_under_a2(game, prices):
    return sg.optimize(game, 2, digits=12, within="a2").to_dict()


def compare(game, prices):
    return sg.compare(game, 2, digits=10).to_dict()


EXPERIMENTS = {
    "intervals": (
        PAPERS,
        [25, 60],
        [formulas, check, check_symbols, solve, certify, sensitivity, welfare, sweep],
    ),
    "best prices": (PAPERS, [], [optimize, optimize_under_a2, compare]),
    "convex rank": (MIRRORED, [30], [formulas, check, certify, welfare, compare]),
    "mixing": (MIXING, [2], [check, certify, solve, sensitivity, welfare, sweep]),
    "opposed weights": (OPPOSED, [2], [check, certify]),
    "constant money weight": (CONSTANT, [3], [formulas, solve]),
    "bounded waiting cost": (BOUNDED, [25], [check, solve]),
    "steep rank cost": (STEEP, [5], [formulas]),
}


@pytest.fixture
def restate(monkeypatch):
    """Gives `queue.cost` another body, which reaches whoever has imported it."""
    yield lambda term: monkeypatch.setattr(queue.cost, "__code__", TERMS[term][0].__code__)
    forms._general.cache_clear()


@cache
def game_of(experiment, doubled, title):
    """What is remembered of a game goes by its title too, so the two sides share nothing."""
    keys = EXPERIMENTS[experiment][0]
    factors = FACTORS if doubled == "all" else {doubled: 2} if doubled else {}
    keys = keys | {key: f"{factor}*({keys[key]})" for key, factor in factors.items()}
    return sg.Game(customers=10, support=(1, 4), parameters={"k": 1}, title=title, **keys)


def outcome(job, game, prices):
    try:
        return job(game, prices)
    except sg.NoAnswerError as error:
        return str(error)


def assert_same(found, wanted, path=""):
    if isinstance(wanted, dict):
        assert found.keys() == wanted.keys(), path
        for key in wanted.keys() - {"model", "title"}:
            assert_same(found[key], wanted[key], f"{path}/{key}")
    elif isinstance(wanted, list | tuple):
        assert len(found) == len(wanted), path
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_same(*pair, f"{path}/{index}")
    else:
        texts = str(found), str(wanted)
        assert NUMBER.sub("#", texts[0]) == NUMBER.sub("#", texts[1]), path
        ours, theirs = (list(map(float, NUMBER.findall(text))) for text in texts)
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-12), path


@pytest.mark.parametrize(
    ("experiment", "job", "term"),
    [
        (name, job, term)
        for name, (*_, jobs) in EXPERIMENTS.items()
        for job in jobs
        # Whether a bounded waiting cost reaches far enough differs from term to term.
        for term in (SINGLE if name == "bounded waiting cost" else ["all"])
    ],
)
def test_a_scaled_term_is_a_scaled_weight(experiment, job, term, restate):
    prices = [price * Fraction(TERMS[term][1]) for price in EXPERIMENTS[experiment][1]]
    wanted = outcome(job, game_of(experiment, term, "Doubled weight"), prices)
    assert not isinstance(wanted, str) or experiment == "bounded waiting cost"
    restate(term)
    assert_same(outcome(job, game_of(experiment, None, f"Doubled {term}"), prices), wanted)


@pytest.mark.parametrize("term", SINGLE)
def test_the_papers_proofs_notice_another_cost(term, restate, monkeypatch):
    restate(term)
    forms._general.cache_clear()
    monkeypatch.setattr(y_bounds, "Game", lambda **keys: sg.Game(**keys, title=f"Doubled {term}"))
    review = Review()
    if term == "money_weight":
        proof = y_bounds.linear_money_weight(review)
    else:
        proof = single_queue.theorem_1(review, single_queue.lemma_1(review))
    assert [step for step in proof.steps if not step] == [proof.steps[-1]]
