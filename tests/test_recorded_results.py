"""Results that must not drift, recorded from release 0.1.0 through the public names alone.

Other tests show that answers are right. These show that a change of method keeps all of them,
for weights in each of the four directions. `python -m tests.test_recorded_results` records anew.
"""

import json

import mpmath
import pytest

import symgame as sg
from tests.known import CASES

RECORD = CASES / "recorded.json"
DIGITS = 25
PLAIN = {"customers": 10, "support": (1, 4)}
GAMES = {
    "three queues": lambda: sg.example("three-queues"),
    "linear money": lambda: sg.example("linear-money"),
    "convex rank": lambda: sg.load(CASES / "convex-rank.toml").replace(prices=[7, 9]),
    "truncated normal": lambda: sg.load(CASES / "truncated-normal.toml").replace(prices=[15, 24]),
    "mirrored": lambda: sg.Game(
        **PLAIN, time_weight="5 - v", money_weight="1/(5 - v)^2", waiting="t^2", prices=[25, 60]
    ),
    "both rise": lambda: sg.Game(**PLAIN, time_weight="v", money_weight="v", prices=[2.5]),
    "both fall": lambda: sg.Game(**PLAIN, time_weight="1/v", money_weight="1/v^2", prices=[40]),
    "kinked": lambda: sg.Game(
        **PLAIN, time_weight="v", money_weight="1/v^2", distribution="triangular(2)", prices=[35]
    ),
}
FIELDS = [
    *("density", "cdf", "waiting_cost", "arrival_time", "cost", "share", "queue_waiting_cost"),
    *("queue_arrival_time", "joining_cost", "threshold_residual", "price_gap", "y", "u"),
    "grade_revenue",
]


def formulas(game):
    low, high = (game.values[end] for end in (game.A, game.B))
    thresholds = [low + (high - low) * k / 7 for k in (2, 3, 5)][:: -game.money_direction]
    inner = low + (high - low) * 4 / 11
    arguments = {
        "share": thresholds[1:],
        "queue_waiting_cost": [inner, *thresholds[:2]],
        "queue_arrival_time": [inner, *thresholds[:2]],
        "joining_cost": [inner, *thresholds[1:], 3],
        "threshold_residual": [*thresholds, 2, 5],
        "price_gap": thresholds,
        "u": thresholds[1:],
        "grade_revenue": [],
    }
    forms = sg.derive(game)
    return {
        name: getattr(forms, name).mpmath(DIGITS)(*arguments.get(name, [inner])) for name in FIELDS
    }


def assumptions(game):
    result = sg.check(game)
    return {name: result[name].status for name in result if result[name].status != "unknown"}


def equilibrium(game):
    result = sg.solve(game, digits=DIGITS)
    middle = (game.values[game.A] + game.values[game.B]) / 2
    return {
        "thresholds": result.thresholds,
        "shares": result.shares,
        "revenue": result.revenue,
        "arrival_time": result.arrival_time(middle),
        "costs": [result.cost(middle, queue) for queue in range(len(result.shares))],
        "derivatives": result.sensitivity().derivatives,
    }


def welfare(game):
    result = sg.welfare(game, digits=15)
    parts = ("waiting", "rank", "money", "total", "saving")
    return {"share_gaining": result.share_gaining} | {x: getattr(result.overall, x) for x in parts}


def best_prices(game):
    within = "a2" if game.time_direction != game.money_direction else "equilibria"
    result = sg.optimize(game, 2, digits=15, within=within)
    return {"prices": result.prices, "revenue": result.revenue}


def as_text(value):
    if isinstance(value, dict):
        return {key: as_text(item) for key, item in value.items()}
    return [as_text(item) for item in value] if isinstance(value, tuple | list) else str(value)


JOBS = {job.__name__: job for job in (formulas, assumptions, equilibrium, welfare, best_prices)}
RECORDED = json.loads(RECORD.read_text()) if RECORD.exists() else {}


def assert_same(found, recorded):
    if isinstance(recorded, dict):
        for key in recorded:
            assert_same(found[key], recorded[key])
    elif isinstance(recorded, list):
        for pair in zip(found, recorded, strict=True):
            assert_same(*pair)
    elif recorded.isalpha():
        assert found == recorded
    else:
        with mpmath.workdps(DIGITS + 5):
            assert mpmath.mpf(found) == mpmath.mpf(recorded)


@pytest.mark.parametrize(
    ("name", "job"), [(name, job) for name, jobs in RECORDED.items() for job in jobs]
)
def test_the_result_is_the_recorded_one(name, job):
    assert_same(as_text(JOBS[job](GAMES[name]())), RECORDED[name][job])


if __name__ == "__main__":
    record = {name: {} for name in GAMES}
    for name, make in GAMES.items():
        for job, work in JOBS.items():
            try:
                record[name][job] = as_text(work(make()))
            except sg.NoAnswerError as error:
                print(f"{name}, {job}: {error}")
    RECORD.write_text(json.dumps(record, indent=1) + "\n")
