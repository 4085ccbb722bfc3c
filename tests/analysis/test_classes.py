"""Games with classes, against known fractions and against each customer's own reckoning."""

import json
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import symgame as sg

RANKS = {
    "N*F": lambda F: 20 * F,
    "N*F^2": lambda F: 20 * F**2,
    "N*sqrt(F)": lambda F: 20 * np.sqrt(F),
    "N*max(F, 3*F - 1)": lambda F: 20 * np.maximum(F, 3 * F - 1),
}


@pytest.fixture(scope="module")
def flight():
    return sg.example("business-leisure")


def random_classes(seed):
    draw = random.Random(seed)
    sizes = [draw.randint(1, 9) for _ in range(draw.randint(1, 5))]
    leaving, rank = draw.random() < 0.6, draw.choice(["N*F", *RANKS])
    classes = [
        {
            "share": Fraction(size, sum(sizes)),
            "time_weight": draw.randint(1, 4),
            "money_weight": draw.randint(1, 4),
            "rank_weight": draw.randint(1, 2),
        }
        | ({"service_value": draw.randint(5, 40)} if leaving else {})
        for size in sizes
    ]
    free = not leaving or draw.random() < 0.5
    game = sg.Game(customers=20, classes=classes, rank=rank, free_queue=free)
    return game, sorted(draw.sample(range(1, 12), draw.randint(1, 3))), RANKS[rank]


def costs_by_time(result, rank_cost, queue, times):
    """What each class would pay in a queue, by counting those who came earlier."""
    ahead = np.full(times.shape, float(sum(map(float, result.shares[queue + 1 :]))))
    for group in result.game.classes:
        if chance := float(result.probabilities(group.name)[queue]):
            later = result.arrival_distribution(group.name, queue).numpy()(times)
            ahead += float(group.share) * chance * (1 - later)
    price = float((0, *result.prices)[queue])
    return [
        float(x.money_weight) * price
        + float(x.rank_weight) * rank_cost(np.maximum(ahead, 0))
        + float(x.time_weight) * times
        for x in result.game.classes
    ]


@pytest.mark.parametrize("seed", range(10))
def test_no_class_gains_by_another_queue_or_time(seed):
    game, prices, rank_cost = random_classes(seed)
    result = sg.solve(game, prices, digits=15)
    assert sum(map(float, result.shares)) + float(result.balking) == pytest.approx(1, abs=1e-14)
    times = np.linspace(0, 125, 1001)
    for queue in range(not game.free_queue, len(prices) + 1):
        found = costs_by_time(result, rank_cost, queue, times)
        for group, costs, own in zip(game.classes, found, result.class_costs, strict=True):
            assert costs.min() >= float(own) - 1e-6
            if result.probabilities(group.name)[queue]:
                first, last = map(float, result.arrival_time(group.name, queue))
                assert costs[(times > last) & (times < first)] == pytest.approx(float(own))
    for group, own in zip(game.classes, result.class_costs, strict=True):
        if game.can_leave:
            assert float(own) <= group.service_value + 1e-12
            leaves = result.probabilities(group.name)[-1]
            assert not leaves or float(own) == pytest.approx(float(group.service_value))


@pytest.mark.parametrize(
    ("prices", "shares", "revenue", "costs"),
    [
        ([10], "7/48 41/48", "205/24", "180 675/4"),
        ([40], "3/4 1/4", "10", "180 105"),
        ([100], "5/6 1/6", "50/3", "675/4 180"),
        ([25, 40], "125/168 1/8 11/84", "1405/168", "180 585/7"),
    ],
)
def test_known_fractions(flight, prices, shares, revenue, costs):
    result = sg.solve(flight, prices, certify=True)
    found = json.loads(json.dumps(result.to_dict()))
    assert (found["shares"], found["class_costs"]) == (shares.split(), costs.split())
    assert (found["revenue_per_customer"], found["balking"]) == (revenue, "0")
    assert result.shares == tuple(map(Fraction, shares.split()))
    assert result.certificate and pickle.loads(pickle.dumps(result)) == result


def test_the_concert_queue_has_its_published_equilibrium():
    """Jain, Juneja and Shimkin: uniform arrivals on [-beta D/alpha, D], at twice the least cost."""
    game = sg.example("concert-queue").replace(alpha=3, beta=2, D=45)
    result = sg.solve(game)
    waited = result.arrival_distribution("audience").mpmath(20)
    for wait in (0, 10, 25, 30):
        served_before = 1 - waited(wait)
        moment = 45 * served_before - wait
        assert (moment + 30) / (45 + 30) == pytest.approx(served_before, abs=1e-15)
    assert result.arrival_time("audience") == (30, 0)
    assert sg.welfare(game).price_of_anarchy == 2


def test_irrational_input_gives_every_digit():
    # One class splits so that m P + h(share) = h(1).
    lone = [{"time_weight": "sqrt(2)", "money_weight": "pi"}]
    result = sg.solve(sg.Game(customers=10, classes=lone, rank="N*F^3"), [2], digits=60)
    with mpmath.workdps(80):
        assert abs(result.shares[1] - mpmath.cbrt(1 - mpmath.pi / 5)) < 1e-60


def test_a_share_far_below_rounding_is_found():
    lone = [{"time_weight": 1, "money_weight": "sqrt(2)"}]
    price = "0.7071067811865475244008443621048490392848359376884740365883398689953662392310535"
    share = sg.solve(sg.Game(customers=1, classes=lone), [price], digits=10).shares[1]
    with mpmath.workdps(120):
        assert abs(share / (1 - mpmath.sqrt(2) * mpmath.mpf(price)) - 1) < 1e-10


def test_200_classes_and_10_queues_with_one_money_weight():
    # The last type is indifferent between all queues in use, so m P_l + N S_l = N.
    classes = [{"share": "1/200", "time_weight": k + 1, "money_weight": 2} for k in range(200)]
    result = sg.solve(sg.Game(customers=100, classes=classes), range(3, 30, 3))
    assert result.shares == (Fraction(3, 50),) * 9 + (Fraction(23, 50),)


def test_ties_say_what_is_determined():
    twins = [{"name": x, "share": "1/2", "time_weight": 1, "money_weight": 2} for x in "ab"]
    result = sg.solve(sg.Game(customers=10, classes=twins), [1])
    assert result.shares == (Fraction(1, 5), Fraction(4, 5))
    assert "Only their total" in " ".join(result.notes)
    twins[1]["money_weight"] = 1
    notes = " ".join(sg.solve(sg.Game(customers=10, classes=twins), [1]).notes)
    assert "order within a queue is not determined" in notes and "Only their total" not in notes


def test_where_there_is_no_equilibrium(flight):
    with pytest.raises(sg.NoAnswerError, match="h\\(1\\) is infinite"):
        sg.solve(flight.replace(rank="1/(1 - F)"))
    with pytest.raises(sg.NoAnswerError, match="stays below"):
        sg.solve(flight.replace(waiting="t/(1 + t)"))
    # Leaving keeps the queue short of its infinite end: 1/(1 - F) = V.
    lone = [{"time_weight": 1, "service_value": 5}]
    result = sg.solve(sg.Game(customers=10, classes=lone, rank="1/(1 - F)"))
    assert float(result.balking) == pytest.approx(0.2, abs=1e-15)


def test_derivatives_sweeps_and_welfare(flight):
    # At P = 100 business splits, with 1.5 P = N (1 - S), and revenue per customer is P S.
    slopes = sg.solve(flight, [100]).sensitivity()
    assert float(slopes.shares[1][0]) == pytest.approx(-1.5 / 180) and not slopes.notes
    assert float(slopes.revenue_per_customer[0]) == pytest.approx(1 / 6 - 150 / 180)
    by_size = sg.solve(flight, [100]).sensitivity("N")
    assert float(by_size.revenue[0]) == pytest.approx(100)
    assert "rise only" in sg.solve(flight, [90]).sensitivity().notes[0]

    swept = sg.sweep(flight, "P1", [10, 40, 100])
    assert swept.revenue_per_customer == pytest.approx([205 / 24, 10, 50 / 3])
    # At 40 each class has a queue to itself, and waits for half the rank cost that it spans.
    waiting = 180 * (0.75**2 + 0.25**2) / 2
    assert swept.mean_cost[1] == pytest.approx(90 + waiting)
    judged = sg.welfare(flight, [40])
    assert float(judged.overall.waiting) == pytest.approx(waiting)
    assert (float(judged.overall.rank), float(judged.overall.money)) == (90, 15)
    assert judged.gainers == (("business", "business"),) and judged.share_gaining == 0.25


def test_the_formulas_of_classes_hold_in_an_equilibrium(flight):
    game = flight.replace(rank="N*F^2", waiting="exp(t) - 1")
    result, forms = sg.solve(game, [40]), sg.derive(game)
    own = {"P_l": 40, "c_k": result.cost("business"), "m_k": 1.5, "n_k": 4}
    first, _ = result.arrival_time("business")
    assert float(forms.arrival_time.mpmath(15)(F=0, **own)) == pytest.approx(float(first))
    later = result.arrival_distribution("business").mpmath(15)(1)
    ahead = forms.arrival_distribution.mpmath(15)(t=1, **own)
    assert float(ahead) == pytest.approx(0.25 * (1 - float(later)))
    with pytest.raises(sg.InputError, match="continuum"):
        _ = forms.y
    with pytest.raises(sg.InputError, match="business"):
        result.cost("busines")
