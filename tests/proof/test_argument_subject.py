"""A proof about a subject: its formulas can be named, and their hypotheses are supplied."""

import pytest
import sympy as sp

import symgame as sg
from symgame import InputError
from symgame.proof.arguments.argument import Proof
from symgame.proof.subject import Definition, Subject

A, B, r = sp.symbols("A B r", positive=True)
v, x = sp.symbols("v x", real=True)
SUBJECT = Subject(
    {"A": A, "B": B, "r": r},
    {
        "W": Definition((v,), sp.Integral(1 / x, (x, v, B)), (v > A, v < B)),
        "width": Definition((), B - A),
        "T": Definition((v,), v**2, (sp.Eq(r, 1),)),
    },
    (A < B,),
)


def test_hypotheses_are_supplied_for_free_variables_and_listed():
    p = Proof(about=SUBJECT)
    assert p.attempt("W'(w) < 0 < width") and "w < B" not in p.assumptions
    assert p.step("W = log(B/v)") and p
    assert {"A < B", "v > A", "v < B"} <= p.assumptions.keys()
    assert "Given: v < B" in str(p) and "Define W(v)" in str(p)
    assert Proof(within=p).step("W(v) > 0")


@pytest.mark.parametrize("claim", ["W(2*B) < 0", "for all v > 0: W'(v) < 0", "diff(T(v), r) = 0"])
def test_a_formula_says_nothing_outside_its_hypotheses(claim):
    assert "could not show" in Proof(about=SUBJECT).step(claim).reason


def test_a_supplied_hypothesis_must_be_shown_where_the_result_is_used():
    lemma = Proof(about=SUBJECT)
    lemma.conclude("W(v) > 0")
    assert not Proof(about=SUBJECT).use(lemma, where="v = B")
    assert Proof(about=SUBJECT).use(lemma, where="v = (A + B)/2")


def test_a_proof_about_a_game_reaches_the_ends_of_its_types():
    game = sg.example("three-queues")
    p = sg.Proof(about=game)
    assert p.step("T(B) = 0 and G(A) = 0") and "A < v" not in p.assumptions
    assert p.step(sg.derive(game).y <= sp.Symbol("epsilon") / sp.Symbol("N")) and p
    assert "A < v" in p.assumptions and not p.attempt("y(v) <= epsilon/N/2")


def test_a_witness_is_not_exported_as_the_formula_of_its_name():
    lemma, p = Proof(about=SUBJECT), Proof(about=SUBJECT)
    assert lemma.obtain("W", "W = -1") and lemma.step("W(v) > 0") and lemma.conclude("W < 0")
    with pytest.raises(InputError, match="only its own proof"):
        p.use(lemma)


def test_a_name_can_be_taken_only_before_it_is_used():
    p = Proof(about=SUBJECT)
    p.function("T(v)")
    assert not p.attempt("T(v) >= 0")
    assert p.step("width > 0")
    with pytest.raises(InputError, match="already in use"):
        p.let("width < 0")
