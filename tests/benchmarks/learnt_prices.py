"""What learnt prices earn, as a part of the best revenue, from starts a factor of three off.

Run `python -m tests.benchmarks.learnt_prices [SEEDS [NAME ...]]`.
"""

import sys

import numpy as np

import symgame as sg
from tests.pricing.pricing_models import plain

GAMES = {
    "paper": (sg.example("uniform-0-20"), (2, 3)),
    "inverse-square": (plain(money_weight="1/v^2"), (2, 3, 4)),
    "exponential": (
        plain(support=(1, "oo"), density="exp(-v/2)", money_weight="1/2 + 20/v^2"),
        (2, 3),
    ),
    "balking": (sg.example("balking").replace(service_value=108), (2, 3)),
    "no-free-queue": (
        plain(money_weight="12/v^2", service_value="90 + 9*v", free_queue=False),
        (1, 2),
    ),
    "classes": (sg.example("business-leisure"), (2, 3)),
}


def earned(game, start, seed):
    run = sg.learn(sg.simulate(game, seed=seed), start, rounds=300, seed=seed)
    return float(sg.solve(game, run.prices, digits=6).revenue_per_customer)


def main(seeds=20, *names):
    print("game, queues: median (least) from above; from below")
    for name in names or GAMES:
        game = GAMES[name][0].replace(customers=180)
        for queues in GAMES[name][1]:
            best, cells = sg.optimize(game, queues, digits=6), []
            for factor in (3, 1 / 3):
                start = [factor * float(price) for price in best.prices]
                parts = [earned(game, start, seed) for seed in range(int(seeds))]
                parts = np.divide(parts, float(best.revenue_per_customer))
                cells.append(f"{np.median(parts):.1%} ({parts.min():.1%})")
            print(f"{name}, {queues}: {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
