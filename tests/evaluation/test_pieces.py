from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Abs, Max, Min, Piecewise, Rational

import symgame as sg
from symgame.evaluation.kinks import has_kink
from symgame.evaluation.pieces import Branches, Splitter
from symgame.evaluation.to_ball import sign
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.notation.many_cases import integral

x, k = sp.symbols("x k", real=True)
KINKED = [
    Abs(Abs(x - 1) - 2) * sp.sign(x),
    Max(x, 1 - x, 2 * x - 2, Rational(3, 4)) + Min(x, 1, sp.pi / 4),
    Piecewise((Abs(x), (x > -1) & (x < 2)), (sp.Heaviside(x - 3), (x > 0) | (x < -2)), (7, True)),
    sp.exp(Piecewise((x, Abs(x) < 1), (2, sp.Eq(x, 2)), (Max(x, 0), True))),
]


@pytest.mark.parametrize("expr", KINKED, ids=str)
def test_pieces_are_smooth_and_agree_with_the_formula(expr):
    parts = Splitter(x, sign).split(expr, sp.S(-4), sp.S(4))
    assert (parts[0].low, parts[-1].high) == (-4, 4)
    assert all(left.high == right.low for left, right in pairwise(parts))
    for low, high, formula in parts:
        assert not has_kink(formula, x)
        for share in (Rational(1, 1000), Rational(2, 5), Rational(999, 1000)):
            place = low + share * (high - low)
            assert abs(sp.N((formula - expr).subs(x, place))) < 1e-12


def test_a_case_that_cannot_be_placed_stays_and_the_others_are_settled():
    expr = Piecewise((1, sp.cos(x) < x), (2, x < 0), (3, True))
    assert [part.value for part in Splitter(x, sign).split(expr, sp.S(-1), sp.S(1))] == [
        Piecewise((1, sp.cos(x) < x), (other, True)) for other in (2, 3)
    ]


def test_branches_follow_the_side_of_each_place():
    branches = Branches(Piecewise((1, x < k), (2, x < 3), (4, True)) * Abs(k - x), x)
    assert set(branches.places) == {k, 3}

    def branch(sides):
        return branches.branch([sides[place] for place in branches.places])

    assert branch({k: -1, 3: 1}) == k - x
    assert branch({k: 1, 3: -1}) == 2 * (x - k)
    assert branch({k: 1, 3: 0}) == (x - k) * Piecewise((2, x < 3), (4, True))


def test_a_histogram_makes_its_threshold_type_indifferent():
    bars = [(1 + 3 * i % 7, 1 + Rational(i, 8), 1 + Rational(i + 1, 8)) for i in range(40)]
    cases = ", ".join(f"({height}, v <= {top})" for height, _, top in bars)
    game = sg.Game(
        customers=10,
        support=(1, 6),
        density=f"Piecewise({cases})",
        time_weight="v",
        money_weight="20/v^2",
    )
    assert game.breakpoints == tuple(top for *_, top in bars[:-1])
    result = sg.solve(game, [5], digits=20)
    with mpmath.workdps(30):
        cut = mpmath.mpf(result.thresholds[0])
        mass = sum(height * (b - a) for height, a, b in bars)
        # The threshold type is first in the paid queue, or last of all in the free one.
        wait = 10 * sum(h * mpmath.log(b / max(a, cut)) for h, a, b in bars if b > cut) / mass
        assert abs(5 * 20 / cut**2 + cut * wait - 10) < 1e-17


def test_many_steps_are_integrated_alike_in_floats_and_in_balls():
    x, a, b = sp.symbols("x a b", positive=True)
    edges, heights = [sp.Rational(k, 7) for k in range(7, 38)], [k % 4 for k in range(30)]
    cases = [(y, x < edge) for y, edge in zip(heights[:-1], edges[1:-1], strict=True)]
    area = integral(sp.Piecewise(*cases, (heights[-1], True), evaluate=False) / x, (x, a, b))
    low, high = np.array([[1, 1.3, 2, 3.01], [37 / 7, 4.9, 3, 3.02]])
    stops = np.clip(np.array(edges, float), low[:, None], high[:, None])
    truth = np.diff(np.log(stops)) @ heights
    assert raw_numpy([area], [a, b])(low, high)[0] == pytest.approx(truth, rel=1e-13)
    assert to_numpy(area, [a, b])(low, high) == pytest.approx(truth, rel=1e-13)
