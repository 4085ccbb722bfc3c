"""Try to beat the best prices by differential evolution, on seeded models.

Run `python -m tests.benchmarks.best_prices [FIRST LAST]` for the seeds from FIRST up to LAST.
"""

import sys

import symgame as sg
from tests.pricing.pricing_models import seeded
from tests.pricing.pricing_oracle import evolved_revenue


def main(first=0, last=50):
    beaten = matched = 0
    for seed in range(first, last):
        game, queues = seeded(seed)
        best = sg.optimize(game, queues, digits=12)
        ours, theirs = float(best.revenue_per_customer), evolved_revenue(game, queues, seed)
        beaten += theirs > ours * (1 + 1e-10)
        matched += theirs > ours * (1 - 1e-2)
        kind = "intervals" if best.interval else "mixing"
        print(f"{seed}: {queues} queues, {kind}, {ours:.10g} against {theirs:.10g}", flush=True)
    print(f"Of {last - first}, evolution beat {beaten}, and came within 1% of {matched}.")
    return beaten > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
