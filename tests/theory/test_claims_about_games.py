"""Claims that name a game's formulas, and the proofs of the closed forms that they rest on."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import symgame as sg
from symgame import Proof, prove
from symgame.closed_forms import integration
from symgame.closed_forms.checks import Lemma
from symgame.notation.display import plain
from symgame.paper.catalog import names
from symgame.theory.derivation import theory

KEYS = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "2/v^2"}
CHANGES = {
    "r is 1": {"time_weight": "v^r", "parameters": {"r": 1}},
    "r is 2": {"time_weight": "v^r", "parameters": {"r": 2}},
    "pareto": {"support": (1, "oo"), "distribution": "pareto(1, a)", "parameters": {"a": 3}},
    "weighted": {"time_weight": "v^2", "rank_weight": "1 + v", "service_value": "20"},
    "bounded wait": {"waiting": "1 - exp(-t)"},
    "steps": {"density": "Piecewise((3, v < 2), (1, True))"},
}


@cache
def game(name):
    return sg.Game(**KEYS | CHANGES[name]) if name in CHANGES else sg.example(name)


def rechecked(verdict):
    return sg.recheck(json.loads(json.dumps(verdict.certificate))).status


@pytest.mark.parametrize(
    ("name", "claim", "status"),
    [
        ("three-queues", "y(v) <= epsilon/N", "proved"),
        ("three-queues", "y(v) <= epsilon/(2*N)", "refuted"),
        ("three-queues", "diff(arrival_time(v), v) < 0", "proved"),
        ("three-queues", r"T'(v) < 0", "proved"),
        ("three-queues", r"\mathcal{G}(v) \le \frac{1}{2}", "refuted"),
        ("three-queues", "T(B) == 0 and G(A) == 0", "proved"),
        ("three-queues", "diff(cost(v), N) == 0", "refuted"),
        ("three-queues", "limit(T(v), B, oo) == 0", "proved"),
        ("three-queues", "integral(h(G(x))*density(x), x, A, B) == N/2", "proved"),
        ("three-queues", "share(v_l, v_next) == G(v_next) - G(v_l)", "proved"),
        ("three-queues", "arrival_time > 0", "proved"),
        ("r is 2", "diff(waiting_cost(v), v) < 0", "proved"),
        ("pareto", "T(v) < N/v", "proved"),
        ("pareto", "integral(density(x), x, A, oo) == 1", "proved"),
        ("weighted", "cost(v) == w(v)*h(G(v)) + n(v)*g(T(v))", "proved"),
        ("weighted", "cost(v) <= V(v)", "refuted"),
    ],
)
def test_a_claim_gets_its_status_and_a_certificate(name, claim, status):
    verdict = prove(claim, about=game(name))
    assert (verdict.status, rechecked(verdict)) == (status, status)


def test_the_hypotheses_follow_the_arguments_and_are_listed():
    verdict = prove("waiting_cost(a) < waiting_cost(2*b)", about=game("r is 2"))
    for case in ("A < a", "a < B", "A < 2*b", "2*b < B", "r != 1", "r > 0", "N > 0"):
        assert case in plain(verdict.claim)
    at = verdict.counterexample
    assert 0 < at["A"] < at["a"] < at["B"] and at["A"] < 2 * at["b"] < at["B"] and at["r"] != 1


def test_a_symbol_that_is_bound_keeps_its_name():
    verdict = prove("limit(T(v), B, oo) == 0", about=game("three-queues"))
    assert plain(verdict.claim).startswith("limit(T(v), B, oo) = 0")


@pytest.mark.parametrize(
    ("name", "claim", "message"),
    [
        ("three-queues", "y(100) > 0", "100 < B, which is false in this game"),
        ("three-queues", "limit(y(v), v, B) == epsilon/N", "from the left"),
        ("three-queues", "integral(G(x), x, A, oo) > 0", "fails far out"),
        ("three-queues", "integral(h(2*G(x)), x, A, B) > 0", "could not be shown"),
        ("three-queues", "share(v) > 0", r"share takes \(v_l, v_next\)"),
        ("three-queues", "V(v) > 0", "no service_value"),
        ("three-queues", "threshold_relation(v) > 0", "is an equation"),
        ("pareto", "T(B) == 0", "has no B"),
        ("r is 1", "diff(waiting_cost(v), r) == 0", "only where r = 1"),
        ("bounded wait", "T(v) > 0", "false in this game"),
    ],
)
def test_a_formula_is_not_used_where_it_does_not_hold(name, claim, message):
    with pytest.raises(sg.InputError, match=message):
        prove(claim, about=game(name))


def test_a_formula_comes_as_sympy_with_its_conditions():
    model = game("three-queues")
    bound = sp.Symbol("epsilon") / sp.Symbol("N")
    y = sg.derive(model).y
    theory.cache_clear()  # as after many other games
    verdict = prove(y <= bound, about=model)
    assert plain(verdict.claim).startswith("y(v) <= epsilon/N") and rechecked(verdict) == "proved"
    # Only the condition r != 1 gives this multiple a value, and A < 2 < B makes the next positive.
    slope = sg.derive(game("r is 2")).waiting_cost.diff("B") * sp.Symbol("z")
    assert "r != 1" in plain(prove(sp.Eq(slope, slope, evaluate=False), about=game("r is 2")).claim)
    density = sg.derive(game("steps")).density.expr.subs(game("steps").v, sp.Rational(3, 2))
    assert prove(sp.Gt(density, 0, evaluate=False), about=game("steps"))


def test_a_counterexample_that_may_be_no_game_refutes_nothing():
    keys = {"time_weight": "v + sin(k*v)", "symbols": ["k"]}
    verdict = prove("diff(n(v), v) > 0", about=sg.Game(**KEYS | keys))
    assert verdict.status == "unknown" and "may not make a game" in verdict.reason


def test_a_wrong_closed_form_is_not_proved_and_no_claim_rests_on_it(monkeypatch):
    # This antiderivative of 1/x**5 is off by less than the samples can see.
    def slightly_off(integrand, x, sign):
        yield -(1 + sp.Rational(1, 10**40)) / (4 * x**4)

    monkeypatch.setattr(integration, "candidates", slightly_off)
    model = sg.Game(**KEYS | {"time_weight": "v^5"}, title="Slightly off")
    wait = sg.derive(model).waiting_cost
    assert not wait.expr.has(sp.Integral) and wait.status == "checked numerically"
    assert "This closed form is checked numerically, not proved." in str(wait)
    exact = "N*(1/v^4 - 1/B^4)/(4*(B - A))"
    verdict = prove(f"waiting_cost(v) == {exact}", about=model)
    assert prove("T(v) > 0", about=model)
    assert verdict and "its integrals are used" in verdict.reason


def test_an_inverse_is_proved_by_composition():
    t = sp.Symbol("t", positive=True)
    time = sg.derive(game("one-queue")).arrival_time
    assert time.status == pickle.loads(pickle.dumps(time)).status == "proved"
    assert any(lemma.right.name == "t" for lemma in time.prover.lemmas if lemma.right.is_Symbol)
    assert not replace(time.prover, lemmas=(Lemma(sp.sqrt(t**3), t),))()


@pytest.mark.parametrize("name", names())
def test_the_closed_forms_of_the_examples_are_proved(name):
    statuses = {key: x.status for key, x in sg.derive(game(name)).formulas().items()}
    assert "checked numerically" not in statuses.values()
    assert game(name).classes or statuses["arrival_time"] == "proved"


def test_a_proof_names_the_formulas_too():
    first = Proof("Later", about=game("three-queues"))
    assert first.step("diff(T(v), v) < 0")
    second = Proof("Bounded", within=first, about=game("three-queues"))
    assert not second.attempt("y(v) <= epsilon/(2*N)")
    assert second.conclude("y(v) <= epsilon/N") and second.status == "proved"


def test_a_plain_claim_imports_no_model():
    code = (
        "import sys, symgame as sg; sg.prove('1 < 2'); sg.Proof();"
        "sys.exit('symgame.model.game' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
