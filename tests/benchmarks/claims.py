"""How many textbook claims `prove` decides: python -m tests.benchmarks.claims [GROUP].

GROUP keeps the groups whose heading contains it. The exit status is 1 if a verdict is wrong.
"""

import statistics
import sys
import time
from collections import Counter

from symgame import prove
from tests.proof.textbook import TEXTBOOK


def main(group: str = "") -> int:
    outcomes: Counter[str] = Counter()
    times = []
    for case in (case for case in TEXTBOOK if group in case.group):
        start = time.process_time()
        status = prove(case.claim, case.given).status
        times.append(time.process_time() - start)
        outcome = (
            "right" if status == case.status else "undecided" if status == "unknown" else "WRONG"
        )
        outcomes[outcome] += 1
        if outcome != "right" or times[-1] > 2:
            print(f"{outcome:9} {times[-1]:5.2f} s  {status}: {case}", flush=True)
    print(f"{len(times)} claims: {dict(outcomes)}")
    print(f"processor time: median {statistics.median(times):.2f} s, total {sum(times):.0f} s")
    return int(outcomes["WRONG"] > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
