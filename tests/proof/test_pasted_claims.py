import json

import pytest

import symgame as sg
from symgame.cli import main

CHAIN = r"""
\begin{align}
  (a+b)^2 &= a^2 + 2ab \nonumber \\
          &\quad + b^2 && \text{by expanding} \\
          &\le %s \label{eq:key} \\
          &\le 3(a^2 + b^2).
\end{align}
"""


@pytest.fixture(scope="module")
def true_chain():
    return sg.prove(CHAIN % "2a^2 + 2b^2")


@pytest.mark.parametrize(
    ("claim", "given", "status"),
    [
        (r"\log\left(\frac{B}{v}\right) \leq \frac{B}{v} - 1", "0 < v < B", "proved"),
        (r"$e^{-\lambda t} \geq 1 - \lambda t$", (), "proved"),
        (r"\int_{v}^{B} \frac{dx}{x} = \log B - \log v", r"0 < v \le B", "proved"),
        (r"\lim_{v \to 0^+} v \log v = 0", (), "proved"),
        (r"\log_2 x < \log x", "x > 1", "refuted"),
        (r"N(B - v) \ge 0", ["N > 0", "v < B"], "proved"),
        (r"\sqrt{ab} \le \frac{a + b}{2} \quad \text{for all } a, b \ge 0.", (), "proved"),
        (r"x^2 > x \qquad (x > 0)", (), "refuted"),
        (r"x^2 > x \quad \forall x > 1", "x < 0", "contradictory"),
        (r"x^2 \ge 0, \quad x = 1", (), "refuted"),
        (
            r"\begin{gather} |x| = x, \quad x > 0 \\ |x| = -x, \quad x < 0 \end{gather}",
            (),
            "proved",
        ),
        (
            r"\begin{gather} |x| = x, \quad x > 0 \\ |x| = x, \quad x < 0 \end{gather}",
            (),
            "refuted",
        ),
        (r"\sum_{k=1}^n (2k - 1) = n^2 \ge n", "n >= 0", "proved"),
        (r"c > 0 \text{ where } c = x^2", "c > 1", "proved"),
    ],
)
def test_a_claim_and_its_certificate(claim, given, status):
    verdict = sg.prove(claim, given)
    assert verdict.status == status
    assert sg.recheck(json.loads(json.dumps(verdict.certificate))).status == status


def test_the_reading_is_shown():
    assert "read as: 2*a*b <= a^2 + b^2." in sg.prove(r"2ab \le a^2 + b^2").reason


def test_a_plain_hypothesis_cannot_hide_a_product():
    for claim in (r"\sqrt{ab} \ge a", r"\sqrt{a b} \ge 0"):
        with pytest.raises(sg.InputError, match=r"the product a[ *]b"):
            sg.prove(claim, "ab > 0")


def test_a_hypothesis_for_all_values_is_not_taken_for_one():
    with pytest.raises(sg.InputError):
        sg.prove("a <= 0", r"a \le x^2 \quad \forall x")


def test_a_second_claim_is_not_taken_for_a_condition():
    assert sg.prove(r"p^2 \ge 0, \quad q \le 1").status == "refuted"
    with pytest.raises(sg.InputError, match=r"a condition.* or a second claim"):
        sg.prove(r"p \le 1, \quad p \le q")


def test_a_true_chain(true_chain):
    assert [link.status for link in true_chain.links] == ["proved"] * 3
    assert true_chain
    assert sg.recheck(true_chain.certificate)


def test_a_false_link_is_named():
    verdict = sg.prove(CHAIN % "a^2 + b^2")
    assert [link.status for link in verdict.links] == ["proved", "refuted", "proved"]
    assert verdict.reason.startswith("Link 2 of 3 (on line 3) is false: a**2 + 2*a*b + b**2 <= a")
    assert verdict.counterexample["a"] * verdict.counterexample["b"] > 0
    assert sg.recheck(verdict.certificate).status == "refuted"
    assert verdict.to_dict()["links"][1]["status"] == "refuted"


def test_an_undecided_link_is_named():
    verdict = sg.prove(r"0 < 1 = \frac{x}{x}")
    assert (verdict.status, verdict.certificate) == ("unknown", None)
    assert verdict.reason.startswith("Link 2 of 2 is not decided")


def test_a_changed_certificate_is_refused(true_chain):
    good = true_chain.certificate
    first, second, third = good["links"]
    false = "a^2 + 2*a*b + b^2 <= a^2"
    for changes in [
        {"claim": good["claim"] + " and (a < 0)"},
        {"links": [first, second]},
        {"links": [first, {"claim": second["claim"]}, third]},
        {"status": "refuted"},
        {
            "claim": good["claim"].replace(second["claim"], false),
            "links": [first, {**second, "claim": false, "given": ["b = 0"]}, third],
        },
    ]:
        assert sg.recheck(good | changes).status == "unknown"
    with pytest.raises(sg.InputError, match="links"):
        sg.recheck(good | {"links": [1]})


def test_a_step_of_a_proof():
    proof = sg.Proof()
    proof.function("g(t)", "increasing")
    proof.let(r"\theta \in (0, 1)")
    assert proof.step(r"\begin{align} g(\theta^2) &< g(\theta) \\ &< g(1). \end{align}")
    assert not proof.attempt(r"g(\theta) < g(\theta^2)")


def test_a_chain_about_a_game_in_its_own_notation():
    notation = {"v": r"\theta", "G": "H", "B": r"\bar\theta"}
    game = sg.Game(customers=10, support=(1, 2), time_weight=r"\theta", notation=notation)
    assert sg.prove(sg.derive(game).cost.latex(), about=game)
    # Only the first link names the function that confines the type to the support.
    verdict = sg.prove(r"H(\theta) = \frac{\theta - A}{\bar\theta - A} \le 1", about=game)
    assert verdict
    assert sg.recheck(verdict.certificate)


def test_a_model_file(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(
        "customers = 10\n[parameters]\nepsilon = 2\nrate = 3\n[types]\nsupport = [1, 2]\n"
        "density = 'e^{-rate v}'\n[cost]\ntime_weight = \"\\frac{v}{\\epsilon}\"\n"
    )
    game = sg.load(path)
    assert game.time_weight == game.symbol("v") / game.symbol("epsilon")


def test_one_queue():
    pasted = sg.one_queue(r"NF + v\,t^{2}", support=(1, 2))
    assert pasted.to_dict() == sg.one_queue("N*F + v*t^2", support=(1, 2)).to_dict()


def test_the_command_line(capsys):
    assert main(["prove", CHAIN % "a^2 + b^2"]) == 1
    assert "Link 2 of 3" in capsys.readouterr().out
