"""Names: of steps and goals that are renamed, repeated or retracted, and of variables."""

import pytest

from symgame import InputError, Proof


def test_a_goal_that_is_replaced_is_not_exported():
    p = Proof()
    p.step("x^2 > x", name="main")
    p.goal("x^2 > x", name="main")
    p.goal("x^2 >= 0", name="main")
    p.step("x^2 >= 0", name="easy")
    p.retract("main")
    assert p and p.to_dict()["conclusions"] == ["x^2 >= 0"]
    q = Proof()
    assert q.use(p) and not q.conclude("x^2 > x")


def test_a_goal_stays_open_whatever_takes_its_name():
    p = Proof()
    p.step("x^2 > x", name="main")
    p.goal("x^2 > x", name="main")
    assert p.step("x^2 >= 0", name="main")
    assert (p.status, p.to_dict()["conclusions"]) == ("open", [])
    assert not Proof().use(p) and not Proof(within=p).attempt("x^2 > x")


def test_a_goal_that_is_proved_cannot_be_replaced():
    p = Proof()
    p.goal("x^2 >= 0", name="main")
    p.conclude()
    with pytest.raises(InputError, match="taken"):
        p.goal("x^2 > x", name="main")


def test_a_contradiction_is_found_after_a_retraction():
    p = Proof()
    p.assume("x > 0")
    p.step("x > 1", name="wrong")
    assert p.status == "failed"
    p.retract("wrong")
    p.assume("x < 0")
    assert p.status == "contradictory"
