import mpmath
import pytest
from scipy.optimize import minimize_scalar

import symgame as sg
from symgame.pricing.global_search import Search
from tests.known import CASES
from tests.pricing.pricing_models import plain, seeded
from tests.pricing.pricing_oracle import evolved_revenue
from tests.pricing.test_pricing import assert_agree


def revenue_at(game, prices, digits):
    return sg.solve(game, [str(price) for price in prices], digits=digits).revenue_per_customer


def assert_is_a_peak(best, moves):
    """Moving the prices within their last three digits loses revenue, whichever way."""
    digits = 2 * best.digits
    with mpmath.workdps(digits + 10):
        prices, step = (
            [mpmath.mpf(str(x)) for x in best.prices],
            mpmath.mpf(10) ** (3 - best.digits),
        )
        peak = revenue_at(best.game, prices, digits)
        assert_agree([peak], [best.revenue_per_customer], best.digits - 2)
        for move in moves:
            for way in (step, -step):
                moved = [price + way * part for price, part in zip(prices, move, strict=True)]
                assert revenue_at(best.game, moved, digits) < peak


def test_the_default_is_not_held_back_by_a2():
    game = plain(support=(1, 3), money_weight="1/v")
    best, under_a2 = sg.optimize(game, 2), sg.optimize(game, 2, within="a2", digits=5)
    with mpmath.workdps(40):
        # By hand: the threshold type pays what it saves in rank, less the wait that it takes on.
        def revenue(v):
            return v * (10 - 5 * v * mpmath.log(3 / v)) * (3 - v) / 2

        assert_agree(best.thresholds, [mpmath.findroot(lambda v: mpmath.diff(revenue, v), 2)], 29)
    assert float(under_a2.revenue_per_customer) == pytest.approx(4.6166, abs=1e-4)
    assert best.revenue_per_customer >= 5.9453
    assert "A1-A3 do not all hold at these prices. Refuted: A2." in best.notes


def test_the_best_prices_can_make_types_mix():
    best = sg.optimize(sg.load(CASES / "linear-money.toml"), 4, digits=12)
    assert best.revenue_per_customer >= 0.999256
    assert not best.interval and best.binding == ()
    assert_is_a_peak(best, [(1, 0, 0), (0, 1, 0), (0, 0, 1)])


def test_an_optimum_where_a_stretch_opens_has_its_digits():
    best = sg.optimize(sg.load(CASES / "convex-rank.toml"), 4, digits=12)
    assert float(best.revenue_per_customer) == pytest.approx(7.5022, abs=5e-5)
    assert best.binding == ("a stretch opens: type 2.95933 from queue 1 to 0",)
    assert best.interval
    assert_is_a_peak(best, [(1, 0, 0), (0, 1, 1)])


def test_the_result_says_when_the_assumptions_hold():
    best = sg.optimize(sg.example("uniform-20-150"), 2, digits=8)
    assert "A1-A3 hold at these prices." in best.notes and sg.check(best.game, best.prices)


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
def test_a_constant_money_weight_fills_the_queues_equally(objective):
    best = sg.optimize(plain(money_weight="2", density="v"), 4, objective=objective)
    assert (best.prices, best.shares) == ((1.25, 2.5, 3.75), (0.25,) * 4)
    assert best.revenue_per_customer == 10 / 2 * 3 / 8


def test_a_constant_money_weight_with_a_convex_rank_cost():
    # The last type is indifferent, so a share S pays 5 (1 - S^2), which earns most at 1/sqrt(3).
    best = sg.optimize(plain(money_weight="2", rank="N*F^2"), 2, digits=20)
    with mpmath.workdps(30):
        assert_agree(
            [*best.prices, best.shares[1]], [mpmath.mpf(10) / 3, 3 ** mpmath.mpf(-0.5)], 19
        )


def test_a_constant_money_weight_has_no_intervals_to_search():
    with pytest.raises(sg.NoAnswerError, match=r'constant.*within="all"'):
        sg.optimize(plain(money_weight="2"), 2, within="a2")


def test_fewer_queues_are_returned_if_more_add_nothing(monkeypatch):
    starts = Search._starts
    # No model at hand is like that, so the search is given no start for a third queue.
    monkeypatch.setattr(Search, "_starts", lambda s, n, b: starts(s, n, b) if n == 2 else ())
    game = plain(money_weight="1/v^2")
    best = sg.optimize(game, 3, digits=8)
    assert_agree(best.prices, sg.optimize(game, 2, digits=8).prices, 7)
    assert any(note.startswith("Fewer queues earn as much") for note in best.notes)


def test_the_best_threshold_for_welfare():
    best = sg.optimize(plain(money_weight="1/v^2"), 2, digits=20, objective="welfare")
    with mpmath.workdps(40):
        # By hand: a queue from a to b waits in proportion to (b^2 - a^2)/2 - a^2 log(b/a).
        v = mpmath.findroot(lambda v: v - 1 / v - 2 * v * mpmath.log(4 / v), 2.5)
        assert_agree(best.thresholds, [v], 19)


def test_welfare_where_types_mix():
    game = plain(money_weight="1/v^(1/4)")
    best = sg.optimize(game, 2, digits=8, objective="welfare")

    def cost(price):
        overall = sg.welfare(game, [price], digits=15).overall
        return float(overall.waiting) + float(overall.rank)

    found = minimize_scalar(cost, bounds=(3, 10), options={"xatol": 2e-4})
    assert not best.interval
    assert float(best.prices[0]) == pytest.approx(found.x, rel=1e-4)


@pytest.mark.parametrize("seed", [5, 7, 9])
def test_evolution_over_all_prices_does_no_better(seed):
    game, queues = seeded(seed)
    ours = float(sg.optimize(game, queues, digits=12).revenue_per_customer)
    assert ours * 0.98 < evolved_revenue(game, queues, seed) <= ours * (1 + 1e-10)
