"""Time symgame beside hand-written code, and check that the two agree.

Run `python tests/benchmarks/speed.py`, with row names to run only those.
"""

import compileall
import itertools
import os
import platform
import subprocess
import sys
import time
import tracemalloc
from fractions import Fraction
from functools import partial
from pathlib import Path

import baselines
import mpmath
import numpy as np

import symgame as sg

CASES = Path(__file__).parents[1] / "cases"


def best_time(work, repeats=5):
    """The least elapsed time of several runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def ours(work, repeats=5):
    """As best_time, after a first run whose extra time is the one-off derivation."""
    first, _ = best_time(work, 1)
    seconds, result = best_time(work, repeats)
    return seconds, max(0.0, first - seconds), result


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def agree(found, wanted, digits):
    with mpmath.workdps(digits + 10):
        pairs = zip(found, wanted, strict=True)
        assert all(abs(a - b) <= abs(b) * mpmath.mpf(10) ** -digits for a, b in pairs)


def faster(seconds, baseline, target):
    return f"{baseline / seconds:.1f}x faster", f"{target}x", baseline / seconds >= target


def within(seconds, baseline, target):
    return f"{seconds / baseline:.2f}x the time", f"within {target}x", seconds <= target * baseline


def solving(queues, delta):
    game = sg.load(CASES / "uniform-0-20.toml").replace(delta=delta)
    return lambda: sg.solve(game, range(2, 2 * queues, 2), digits=50)


def queues_100():
    seconds, once, result = ours(solving(100, "1e-6"))
    start = list(map(float, result.thresholds))
    baseline, wanted = best_time(lambda: baselines.many_queues(start), 1)
    agree(result.thresholds, wanted, 49)
    return "100 queues, 50 digits", seconds, baseline, once, *faster(seconds, baseline, 20)


def queues_1000():
    small, large = solving(100, "1e-6"), solving(1000, "1e-8")
    (baseline, _, _), (seconds, once, result) = ours(small), ours(large, 3)
    with mpmath.workdps(70):
        v = [mpmath.mpf(0), *result.thresholds, mpmath.mpf(20)]
        ends = v[0], v[-1], mpmath.mpf("1e-8"), mpmath.log
        agree([baselines.uniform_gap(*v[l : l + 3], *ends) for l in range(999)], [2] * 999, 40)
    memory = peak_megabytes(large) / peak_megabytes(small)
    ratio, target, met = within(seconds, baseline, 15)
    ratio += f", {memory:.1f}x the memory"
    return (
        "1,000 queues, against our 100",
        seconds,
        baseline,
        once,
        ratio,
        target,
        met and memory <= 15,
    )


def normal_solve():
    game = sg.load(CASES / "truncated-normal.toml")
    seconds, once, result = ours(lambda: sg.solve(game, [15, 24], digits=50))
    baseline, wanted = best_time(lambda: baselines.truncated_normal([5, 6.5]), 3)
    agree(result.thresholds, wanted, 49)
    return "truncated normal, 50 digits", seconds, baseline, once, *faster(seconds, baseline, 5)


def times_closed():
    game, v = sg.example("uniform-0-20"), np.random.default_rng(1).uniform(0, 20, 10**6)
    once, compiled = best_time(lambda: sg.derive(game).arrival_time.numpy(), 1)
    seconds, more, found = ours(lambda: compiled(v), 30)
    baseline, wanted = best_time(lambda: baselines.closed_arrival_times(v), 30)
    # The hand-written form loses digits beside v = B, so only the absolute error is comparable.
    np.testing.assert_allclose(found, wanted, rtol=1e-12, atol=2e-16)
    return (
        "T(v), 1e6 types, closed form",
        seconds,
        baseline,
        once + more,
        *within(seconds, baseline, 1.5),
    )


def times_integrated():
    game, v = (
        sg.load(CASES / "truncated-normal.toml"),
        np.random.default_rng(1).uniform(1, 10, 10**6),
    )
    seconds, once, found = ours(lambda: sg.derive(game).arrival_time.numpy()(v))
    baseline, wanted = best_time(lambda: baselines.integrated_arrival_times(v[: 10**4]), 3)
    np.testing.assert_allclose(found[: 10**4], wanted, rtol=1e-12)
    return (
        "T(v), 1e6 types, no closed form",
        seconds,
        100 * baseline,
        once,
        *faster(seconds, 100 * baseline, 50),
    )


def sweep():
    game, prices = sg.example("two-queues"), np.linspace(4, 99, 10**4)
    seconds, once, result = ours(lambda: sg.sweep(game, "P1", prices), 10)
    baseline, wanted = best_time(lambda: baselines.two_queue_thresholds(prices), 3)
    np.testing.assert_allclose(result.thresholds[:, 0], wanted, rtol=1e-10)
    return "sweep of 1e4 prices", seconds, baseline, once, *faster(seconds, baseline, 10)


def sweep_parameter():
    game, deltas = sg.example("two-queues"), np.linspace(0.001, 0.04, 10**4)
    baseline, _, _ = ours(lambda: sg.sweep(game, "P1", np.linspace(4, 99, 10**4)), 10)
    seconds, once, result = ours(lambda: sg.sweep(game, "delta", deltas), 10)
    gaps = baselines.uniform_gap(5, result.thresholds[:, 0], 15, 5, 15, deltas, np.log)
    np.testing.assert_allclose(gaps, 20, rtol=1e-9)
    work = "sweep of 1e4 values of delta, against our prices"
    return work, seconds, baseline, once, *within(seconds, baseline, 10)


def welfare():
    game = sg.example("three-queues")
    baseline, _, _ = ours(lambda: sg.solve(game, digits=1000), 3)
    seconds, once, result = ours(lambda: sg.welfare(game, digits=1000), 3)
    # With one queue, type v waits log(20/v)/2, so the mean of v times that is 5/2.
    agree([result.single_queue.waiting], [2.5], 999)
    work = "`welfare` at 1,000 digits, against our `solve`"
    return work, seconds, baseline, once, *within(seconds, baseline, 10)


def mixing():
    game, prices = sg.example("uniform-0-20"), ["0.2226", "9.0898", "11.7048"]
    seconds, once, result = ours(lambda: sg.solve(game, prices, digits=30))
    assert str(result.revenue_per_customer) == "2.6121665568326561663124566497"
    return "4 queues with mixing, 30 digits", seconds, 1.7, once, *faster(seconds, 1.7, 3)


def mixing_100():
    game = sg.load(CASES / "uniform-0-20.toml").replace(delta="1e-6")

    def solving(queues):
        # A cheap first queue makes types mix between it and the free one.
        return lambda: sg.solve(game, [0.2, *range(10, 6 + 2 * queues, 2)], digits=30)

    (baseline, _, few), (seconds, once, many) = ours(solving(10), 3), ours(solving(100), 3)
    assert not few.interval and not many.interval and all(many.shares)
    work = "100 queues with mixing, against our 10"
    return work, seconds, baseline, once, *within(seconds, baseline, 15)


def classes():
    weights = [{"time_weight": k, "money_weight": Fraction(200, k)} for k in range(1, 201)]
    game = sg.Game(customers=100, classes=[row | {"share": "1/200"} for row in weights])
    seconds, once, result = ours(lambda: sg.solve(game, range(3, 30, 3)), 2)
    assert sum(result.shares) == 1
    return "200 classes and 10 queues, exactly", seconds, 10.0, once, *faster(seconds, 10.0, 1)


def pieces():
    """Load and solve games that no cache has met, with constant and with linear pieces."""
    normal, turns = sg.load(CASES / "truncated-normal.toml"), itertools.count(1)

    def seconds_for(density):
        def work():
            game = normal.replace(density=density(next(turns)))
            return sg.solve(game, [15, 24])

        return best_time(work, 3)[0]

    def bars(count, slope, turn):
        cases = (
            f"({turn + 7 * k % 11} + {slope * (1 + k % 3)}*v, v <= {1 + Fraction(9 * k, count)})"
            for k in range(1, count + 1)
        )
        return f"Piecewise({', '.join(cases)})"

    baseline = seconds_for(lambda turn: f"exp(-(v - 4)**2/{8 + turn})")
    few, many = (max(seconds_for(partial(bars, n, slope)) for slope in (0, 1)) for n in (50, 200))
    ratio, target, met = within(few, baseline, 5)
    ratio += f", and 200 pieces take {many / few:.1f}x as long as 50"
    name = "load and solve, a density of 50 pieces, against a truncated normal"
    return name, few, baseline, None, ratio, f"{target}, and linear", met and many <= 5 * few


def best_prices():
    game = sg.example("uniform-0-150")
    seconds, once, result = ours(lambda: sg.optimize(game, 8, digits=15, within="a2"), 3)
    baseline, revenue = best_time(lambda: baselines.best_revenue(8), 1)
    assert result.revenue_per_customer >= revenue - 1e-12
    script = (
        "import resource, symgame as sg; sg.optimize(sg.example('uniform-0-150'), 8, within='a2');"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    megabytes = int(python("-c", script)) / (1e6 if sys.platform == "darwin" else 1e3)
    ratio, target, met = faster(seconds, baseline, 10)
    ratio += (
        f", {megabytes:.0f} MB, revenue {result.revenue_per_customer:.6f} against {revenue:.6f}"
    )
    return "best prices, 8 queues", seconds, baseline, once, ratio, target, met and megabytes < 500


def best_of_all_prices():
    game = sg.load(CASES / "linear-money.toml")
    seconds, once, result = ours(lambda: sg.optimize(game, 4, digits=15), 2)
    baseline, revenue = best_time(lambda: baselines.evolved_prices(game, 4), 1)
    assert result.revenue_per_customer >= revenue - 1e-12
    ratio, target, met = faster(seconds, baseline, 20)
    ratio += f", revenue {result.revenue_per_customer:.6f} against {revenue:.6f}"
    return "best of all prices, 4 queues", seconds, baseline, once, ratio, target, met


def python(*words):
    return subprocess.run(
        [sys.executable, *words], capture_output=True, text=True, check=True
    ).stdout


def whole_process(words, expected, target, repeats):
    # pip compiled SymPy when it installed it; a checkout may not have been.
    compileall.compile_dir(Path(sg.__file__).parent, quiet=1)
    seconds, output = best_time(lambda: python("-m", "symgame", *words), repeats)
    baseline, _ = best_time(lambda: python("-c", "import sympy"), 7)
    assert expected in output
    return (
        f"`symgame {' '.join(words)}`",
        seconds,
        baseline,
        None,
        *within(seconds, baseline, target),
    )


def process_solve():
    return whole_process(["solve", "three-queues"], "15.0245324967092027952474785", 4, 7)


def process_prove():
    return whole_process(["prove"], "Theorem 3", 40, 2)


ROWS = [
    queues_100,
    queues_1000,
    normal_solve,
    times_closed,
    times_integrated,
    sweep,
    pieces,
    sweep_parameter,
    welfare,
    mixing,
    mixing_100,
    classes,
    best_prices,
    best_of_all_prices,
    process_solve,
    process_prove,
]


def main(names):
    rows = {row.__name__: row for row in ROWS}
    if unknown := set(names) - set(rows):
        sys.exit(f"No row is named {', '.join(unknown)}. The rows are {', '.join(rows)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | symgame | baseline | one-off | result | target |\n|---|---|---|---|---|---|")
    for name in names or rows:
        work, *times, ratio, target, met = rows[name]()
        cells = ["" if seconds is None else f"{seconds:.3g} s" for seconds in times]
        verdict = f"{target}: {'met' if met else '**missed**'}"
        print(f"| {' | '.join([work, *cells, ratio, verdict])} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
