from itertools import pairwise

import mpmath
import numpy as np
import pytest

import symgame as sg
from symgame.assumptions.check import smallest_gap
from tests.known import CASES, EXPECTED
from tests.pricing.pricing_models import PAPER_WEIGHT, awkward, plain
from tests.pricing.pricing_oracle import Oracle

OPTIMA = [case for case in EXPECTED if case["arguments"][0] == "optimize"]


def load(name):
    return sg.load(CASES / f"{name}.toml")


def assert_agree(ours, theirs, digits):
    with mpmath.workdps(digits + 20):
        for one, other in zip(ours, theirs, strict=True):
            one, other = mpmath.mpf(str(one)), mpmath.mpf(str(other))
            assert abs(one - other) <= abs(other) * mpmath.mpf(10) ** -digits


def assert_solves_back(best):
    for prices in (best.prices, [str(price) for price in best.prices]):
        again = sg.solve(best.game, prices, digits=best.digits)
        assert again.interval
        assert_agree(again.thresholds, best.thresholds, best.digits - 2)


@pytest.mark.parametrize("case", OPTIMA, ids=lambda c: f"{c['model']}-{c['arguments'][-1]}")
def test_known_optima_to_36_digits(case):
    best = sg.optimize(
        sg.load(CASES / case["model"]), int(case["arguments"][-1]), digits=40, within="a2"
    )
    found, expected = best.to_dict(), case["expected"]
    for key in ("thresholds", "prices", "shares"):
        assert_agree(found[key], expected[key], 36)
    assert_agree([found["revenue_per_customer"]], [expected["revenue_per_customer"]], 36)
    assert best.binding == ()
    assert "grid search" in best.notes[0]
    assert_solves_back(best)


@pytest.mark.parametrize(("name", "least"), [("uniform-0-150", 7.9812), ("uniform-0-20", 2.6185)])
def test_equilibria_outside_a2_earn_more(name, least):
    best = sg.optimize(load(name), 4, within="equilibria")
    assert best.revenue_per_customer >= least
    assert any("A1-A3 do not all hold" in note and "A2" in note for note in best.notes)
    assert_solves_back(best)


@pytest.mark.parametrize(("queues", "within"), [(6, "a2"), (4, "equilibria")])
def test_every_digit_is_right(queues, within):
    game = load("uniform-0-20")
    fine = sg.optimize(game, queues, digits=90, within=within)
    for digits in (4, 50):
        best = sg.optimize(game, queues, digits=digits, within=within)
        assert best.binding == fine.binding
        assert_agree(best.prices, fine.prices, digits - 1)
        assert_agree(best.thresholds, fine.thresholds, digits - 1)
        assert_solves_back(best)


def test_a_binding_a2_gives_the_boundary_and_says_so():
    best = sg.optimize(load("uniform-0-20"), 6, within="a2")
    prices = [0, *map(float, best.prices)]
    tight = [l for l in range(1, 6) if abs(prices[l] - prices[l - 1] - 1) < 1e-12]
    assert tight
    assert [b for b in best.binding if b.startswith("A2")] == [
        f"A2: P_{l} - P_{l - 1}" for l in tight
    ]
    assert any("supremum" in note for note in best.notes)
    assert any(note.endswith("Refuted: A1.integrable, A2.") for note in best.notes)
    inside = [price + 1e-9 * l for l, price in enumerate(prices)]
    assert sg.check(best.game, inside)["A2"] and sg.check(best.game, inside)["A3.gap"]


def test_a_binding_deviation_cannot_be_crossed():
    best = sg.optimize(load("uniform-0-20"), 4, within="equilibria", digits=15)
    assert any(name.startswith("no deviation") for name in best.binding)
    oracle = Oracle(best.game)
    masses = oracle.mass_of(best.thresholds)
    revenue, _, _, gain = oracle.outcome(np.array([masses, masses * [0.95, 1, 1]]))
    assert revenue[1] > revenue[0]
    assert gain[0] < 1e-5 < 1e-3 < gain[1]


def assert_no_search_does_better(game, queues, within):
    oracle, best = Oracle(game), sg.optimize(game, queues, digits=15, within=within)
    ours = float(best.revenue_per_customer)
    gap = float(smallest_gap(game, 15)) if within == "a2" else None
    # The oracle's own quadrature is good to about four digits.
    assert oracle.best(queues, gap, generations=40) <= ours * (1 + 3e-4)
    earned = oracle.outcome(oracle.mass_of(best.thresholds)[None])[0][0]
    assert earned == pytest.approx(ours, rel=3e-4)
    assert_solves_back(best)
    return ours


def test_one_queue_earns_nothing():
    best = sg.optimize(sg.Game(customers=3, support=(1, 2), time_weight="v"), 1)
    assert (best.prices, best.shares, best.revenue) == ((), (1,), 0)


@pytest.mark.parametrize(
    ("name", "within"),
    [
        ("triangular", "a2"),
        ("triangular", "equilibria"),
        ("step in the density", "a2"),
        ("kink in the money weight", "equilibria"),
        ("tiny support", "equilibria"),
        ("huge support", "a2"),
        ("decreasing time weight", "equilibria"),
        ("increasing money weight", "equilibria"),
        ("both reversed", "a2"),
        ("negative types", "a2"),
        ("exponential rank", "a2"),
        ("no closed form", "a2"),
        ("narrow peak", "a2"),
        ("mass with only a limit at the top", "a2"),
        ("weight vanishes slowly", "equilibria"),
    ],
)
def test_awkward_models_against_differential_evolution(name, within):
    assert_no_search_does_better(awkward(name), 3, within)


@pytest.mark.parametrize("name", ["linear-money", "convex-rank", "beta-exponential-wait"])
def test_equilibria_earn_no_less_than_a2(name):
    narrow, wide = (assert_no_search_does_better(load(name), 3, x) for x in ("a2", "equilibria"))
    assert wide >= narrow


def test_an_optimum_on_a_kink_is_exact():
    best = sg.optimize(awkward("kink in the money weight"), 2, digits=30, within="equilibria")
    assert_agree(best.thresholds, [3], 29)
    with mpmath.workdps(40):
        assert_agree(best.prices, [10 - 10 * mpmath.log(mpmath.mpf(4) / 3)], 29)
    assert any("kink" in note for note in best.notes)


def test_cancellation_in_floats_does_not_mislead_the_search():
    # Near B, m = (B - v)^2/30 + 10 delta and revenue is (B - v)/m, which peaks at this value.
    best = sg.optimize(awkward("nearly free money"), 2, digits=10, within="a2")
    assert float(best.revenue_per_customer) == pytest.approx((30 / 1e-11) ** 0.5 / 2, rel=1e-5)


def test_a_supremum_that_empties_the_top_queue_says_so():
    best = sg.optimize(load("uniform-0-20"), 8, digits=15, within="a2")
    assert "A3.occupied: queue 7" in best.binding
    assert best.shares[-1] == 0
    assert any("not all filled" in note for note in best.notes)
    assert_solves_back(best)


@pytest.mark.parametrize("queues", [10, 30])
def test_too_many_queues_cannot_be_filled(queues):
    with pytest.raises(sg.NoAnswerError, match=r"cannot all be filled.*fewer queues"):
        sg.optimize(load("uniform-0-20"), queues, within="a2")


def test_a_queue_that_adds_nothing_is_priced_to_stay_empty():
    # So flat a weight makes each queue thousands of times narrower than the one below.
    game = sg.Game(customers=10, support=(1, 4), time_weight="v", money_weight="10 - v/1000")
    best = sg.optimize(game, 4, digits=10, within="equilibria")
    assert [share > 0 for share in best.shares] == [True, True, True, False]
    assert any("priced to stay empty" in note for note in best.notes)
    assert_solves_back(best)


@pytest.mark.parametrize(
    ("A", "B", "level", "run", "queues"),
    [(2, 3, 5, 2000, 2), (0.5, 6, 10, 300, 3), (0.5, 6, 10, 1000, 3), (2, 3, 10, 100, 4)],
)
def test_a_nearly_flat_money_weight_is_priced_where_types_start_to_mix(A, B, level, run, queues):
    game = sg.Game(customers=1, support=(A, B), time_weight="v", money_weight=f"{level} - v/{run}")
    best = sg.optimize(game, queues, digits=10, within="equilibria")

    def indifference(*inner):
        # By hand: a threshold type's two costs have one slope when its gap is run times its wait.
        v = [A, *inner, B]
        return [
            level * run * mpmath.log(v[l + 1] / v[l]) - (v[l + 1] - v[l - 1])
            for l in range(1, queues)
        ]

    with mpmath.workdps(40):
        v = [*mpmath.findroot(indifference, [B] * (queues - 1)), B]
        gaps = [run * mpmath.log(high / low) / (B - A) for low, high in pairwise(v)]
        revenue = sum(gap * (B - low) / (B - A) for gap, low in zip(gaps, v, strict=False))
        assert abs(best.revenue / revenue - 1) < 1e-9


@pytest.mark.parametrize("within", ["a2", "equilibria", "all"])
def test_a_bounded_waiting_cost_limits_the_price(within):
    game = plain(money_weight="1/v^2", waiting="3*(1 - exp(-t))")
    best = sg.optimize(game, 2, within=within)
    with mpmath.workdps(40):
        # By hand: queue 0's first customer needs 10/3 log(v_1), which may not pass 3.
        v = mpmath.exp("0.9")
        assert_agree(best.prices, [v**2 * (10 - 10 * v * mpmath.log(4 / v) / 3)], 29)
    assert best.binding == ("existence: longest wait in queue 0",)
    assert best.uniqueness
    assert_solves_back(best)
    with pytest.raises(sg.NoAnswerError, match="no equilibrium"):
        sg.solve(game, [float(best.prices[0]) + 1e-6])


def test_a_bounded_waiting_cost_can_need_more_queues():
    game = plain(money_weight="1/v^2", waiting="1.7*t/(1 + t)")
    two, three = sg.compare(game, 3, within="equilibria").rows
    assert two.equilibrium is None and "g(t) stays below 1.7" in two.reason
    # Each of the two cheaper queues spans the widest ratio of types that g allows.
    np.testing.assert_allclose(np.array(three.equilibrium.thresholds, float), np.exp([0.51, 1.02]))
    assert_solves_back(three.equilibrium)


def test_there_is_no_gain_over_a_single_queue_that_has_no_equilibrium():
    result = sg.compare(plain(money_weight="1/v^2", waiting="3*(1 - exp(-t))"), 2)
    assert result.rows[0].revenue_per_customer > 18.38 and result.rows[0].gain is None
    assert "with one queue there is no equilibrium" in result.notes[-1]


def test_a_bounded_waiting_cost_limits_the_price_when_weights_move_together():
    # The free queue holds the types above v_1, and the paid one needs 10/3 log(v_1).
    best = sg.optimize(plain(money_weight="v", waiting="2.5*tanh(t)"), 2, within="equilibria")
    assert best.binding == ("existence: longest wait in queue 1",)
    assert float(best.thresholds[0]) == pytest.approx(np.exp(0.75), rel=1e-14)


def test_a_bounded_waiting_cost_gives_revenue_a_maximum():
    game = plain(money_weight="(4 - v)^2", waiting="4*t/(1 + t)")
    best = sg.optimize(game, 2, digits=12, within="equilibria")
    assert float(best.thresholds[0]) == pytest.approx(np.exp(1.2), rel=1e-11)
    with pytest.raises(sg.NoAnswerError, match="no maximum"):
        sg.optimize(game, 3, within="equilibria")


def test_no_price_helps_a_type_that_would_wait_for_ever():
    with pytest.raises(sg.NoAnswerError, match=r"g\(t\) stays below 500"):
        sg.optimize(load("uniform-0-20").replace(waiting="500*t/(1 + t)"), 3)


@pytest.mark.parametrize("queues", [2, 3])
def test_proportional_weights(queues):
    # By hand: a gap is the waiting cost that it saves, 10/9 (1/v_l - 1/v_{l-1}), and the
    # first-order conditions then put the thresholds in geometric progression.
    game = plain(time_weight="v^2", money_weight="3*v^2")
    best = sg.optimize(game, queues, within="equilibria")
    with mpmath.workdps(40):
        assert_agree(
            best.thresholds, [mpmath.root(4**k, queues) for k in range(queues - 1, 0, -1)], 29
        )
    assert best.binding == ()


@pytest.mark.parametrize("weight", ["v", "v^2 + 4"])
def test_weights_that_move_together_against_differential_evolution(weight):
    assert_no_search_does_better(plain(money_weight=weight), 3, "equilibria")


def test_a_best_threshold_in_a_thin_tail():
    game = plain(distribution="exponential(20)", money_weight="exp(-25*v)")
    best = sg.optimize(game, 2, digits=12, within="equilibria")
    # Revenue is 10 exp(25 v) (exp(-20 v) - exp(-80)), up to a factor and 1e-25 of itself.
    assert float(best.thresholds[0]) == pytest.approx(4 - np.log(5) / 20, rel=1e-11)


@pytest.mark.parametrize("within", ["a2", "all"])
def test_a_best_queue_too_narrow_for_the_grid_is_named_as_the_cause(within):
    # Revenue is about d/(d^2 + 1e-24) at a distance d from B, which peaks at d = 1e-12.
    with pytest.raises(sg.NoAnswerError, match="best top queue is narrower"):
        sg.optimize(plain(money_weight="(4 - v)^2 + 1e-24"), 3, within=within)


def test_a2_can_be_impossible():
    with pytest.raises(sg.NoAnswerError, match=r"No prices meet A2.*equilibria"):
        sg.optimize(
            load("linear-money").replace(support=(0, 1), money_weight="2 - v"), 2, within="a2"
        )


@pytest.mark.parametrize("within", ["a2", "equilibria", "all"])
@pytest.mark.parametrize(
    ("name", "evidence"), [("uniform-5-15", "e-64"), ("linear-money", "about")]
)
def test_revenue_without_a_maximum(name, evidence, within):
    with pytest.raises(sg.NoAnswerError, match=f"no maximum.*{evidence}"):
        sg.optimize(load(name).replace(delta=0), 3, within=within)


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"queues": 0}, "queues"),
        ({}, {"queues": 5000}, "at most"),
        ({}, {"queues": 2, "digits": 0}, "digits"),
        ({}, {"queues": 2, "within": "any"}, "equilibria"),
        ({}, {"queues": 2, "objective": "profit"}, '"revenue" or "welfare"'),
        ({"money_weight": None}, {"queues": 2}, "money_weight"),
        ({"delta": None}, {"queues": 2}, "delta"),
    ],
)
def test_bad_requests(changes, arguments, message):
    game = sg.Game(
        customers=10,
        support=(5, 15),
        time_weight="v",
        money_weight=PAPER_WEIGHT,
        parameters={"delta": 1},
    )
    with pytest.raises(sg.InputError, match=message):
        sg.optimize(game.replace(**changes), **arguments)
