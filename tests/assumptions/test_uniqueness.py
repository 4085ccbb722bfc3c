"""The theorem for a linear rank cost, and the paper's conditions for any other."""

import pytest

import symgame as sg
from tests.assumptions.uniqueness_proof import linear_rank_cost


def game(**keys):
    usual = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v^3"}
    return sg.Game(**usual | keys)


def test_the_proof_checks():
    proof = linear_rank_cost()
    assert [step.name for step in proof.steps if not step] == []
    assert proof.status == "proved"


@pytest.mark.parametrize(
    "keys",
    [
        {"rank": "3 + N*F/2"},
        {"rank": "(F + 2)^2 - F^2"},
        {"rank": "N*Max(F, 2*F - 1)"},
        {"rank": "N*F^k", "parameters": {"k": 1}},
        {"time_weight": "1/v"},
        {"waiting": "100*t/(1 + t)"},
        {"support": (0, 4), "money_weight": "5 - v"},
    ],
    ids=str,
)
def test_any_linear_rank_cost_has_one_equilibrium(keys):
    found = sg.solve(game(**keys), [3], digits=8).uniqueness
    assert found and "linear" in found.reason


def test_the_papers_example_is_unique_though_it_breaks_a1():
    paper = sg.example("three-queues")
    assert sg.solve(paper).uniqueness and not sg.check(paper)


@pytest.mark.parametrize("rank", ["N*Max(F, 2*F - 0.999)", "N*F + 1e-60*F^2"])
def test_a_rank_cost_that_is_nearly_linear_is_not_taken_for_one(rank):
    assert sg.solve(game(rank=rank), [7, 70], digits=8).uniqueness.status == "refuted"


def test_other_rank_costs_need_the_papers_conditions():
    convex = game(rank="N*(F + F^2)/2")
    assert sg.solve(convex, [7, 14]).uniqueness
    assert sg.solve(convex, [7, 70]).uniqueness.evidence["A3.occupied"] == "refuted"
    assert not sg.solve(convex.replace(time_weight="1/v"), [12, 24]).uniqueness
