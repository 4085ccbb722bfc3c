"""What holds for every numerical result: it pickles, and ignores mpmath's global precision."""

import pickle

import mpmath
import pytest

import symgame as sg
from symgame.pricing.refinement import NotRefined
from tests.pricing.pricing_models import plain

GAME = plain(money_weight="1/v^2", waiting="4*t/(1 + t)")
JOBS = {
    "solve": lambda: sg.solve(GAME, [30, 70]),
    "mixed": lambda: sg.solve(GAME.replace(waiting="t"), [5], digits=3),
    "sensitivity": lambda: sg.solve(GAME, [30, 70]).sensitivity(),
    "optimize": lambda: sg.optimize(GAME, 4),
    "open optimize": lambda: sg.optimize(plain(money_weight="sqrt(4 - v)"), 2, within="equilibria"),
    "compare": lambda: sg.compare(GAME, 3, within="equilibria"),
    "sweep": lambda: sg.sweep(GAME, "P1", [-1, 30.1, 150]),
    "welfare": lambda: sg.welfare(GAME.replace(waiting="t"), [30.1, 70], digits=20),
}


@pytest.mark.parametrize("name", JOBS)
def test_a_copy_and_a_run_at_low_global_precision_give_the_same_result(name):
    with mpmath.workdps(3):
        result = JOBS[name]()
        data, copy = result.to_dict(), pickle.loads(pickle.dumps(result))
    assert data == copy.to_dict() == JOBS[name]().to_dict()
    if isinstance(result, sg.Equilibrium):
        assert copy.arrival_time(2) == result.arrival_time(2)


def test_a_failure_to_refine_can_cross_to_another_process():
    assert "did not converge" in str(pickle.loads(pickle.dumps(NotRefined())))
