"""How many textbook claims `prove` decides: python -m tests.benchmarks.claims [GROUP].

GROUP keeps the groups whose heading contains it. The exit status is 1 if a verdict is wrong.
"""

import statistics
import sys
import time
from collections import Counter

from symgame import prove
from tests.proof.textbook import CALCULUS, TEXTBOOK, outcome


def main(group: str = "") -> int:
    outcomes: Counter[str] = Counter()
    times = []
    for case in (case for case in TEXTBOOK + CALCULUS if group in case.group):
        start = time.process_time()
        verdict = prove(case.claim, case.given)
        times.append(time.process_time() - start)
        status = outcome(verdict) if case in CALCULUS else verdict.status
        kind = "right" if status == case.status else "undecided" if status == "unknown" else "WRONG"
        outcomes[kind] += 1
        if kind != "right" or times[-1] > 2:
            print(f"{kind:9} {times[-1]:5.2f} s  {status}: {case}", flush=True)
    print(f"{len(times)} claims: {dict(outcomes)}")
    print(f"processor time: median {statistics.median(times):.2f} s, total {sum(times):.0f} s")
    return int(outcomes["WRONG"] > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
