"""Running Z3, for `prove` and for `Proof`.

The limit on a search is Z3's own count of its work, which does not depend on the machine's load.
The clock is only a backstop for work that Z3 fails to count; nothing that it cut short is kept.
"""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal, TypeAlias

from symgame.runtime.effort import step, timed_out

Status: TypeAlias = Literal["sat", "unsat", "unknown"]

_POLL_SECONDS = 0.02
_STATUS: dict[str, Status] = {"sat": "sat", "unsat": "unsat", "unknown": "unknown"}


class Runner:
    """A Z3 ``solver`` within limits: its core, or one ``tactic``.

    Z3's default strategies are not offered, since they switch procedures by the clock.

    >>> runner = Runner(resources=1_000, seconds=5)
    >>> runner.solver.from_string("(declare-const x Real) (assert (< x x))")
    >>> runner.check()
    'unsat'
    """

    def __init__(
        self, resources: int, seconds: float, tactic: str | None = None, context: Any = None
    ) -> None:
        import z3

        self.context = context or z3.Context()
        if tactic is None:
            self.solver = z3.SimpleSolver(ctx=self.context)
        else:
            self.solver = z3.Tactic(tactic, self.context).solver()
        self._resources, self._seconds = min(resources, 2**31), seconds
        self.was_cut_short = False
        self.solver.set("ctrl_c", False, "rlimit", self._resources, "timeout", int(1000 * seconds))

    def allow(self, resources: int) -> None:
        """Set the limit on each later check."""
        if resources != self._resources:
            self._resources = resources
            self.solver.set("rlimit", resources)

    def check(self, brief: bool = False) -> Status:
        """Whether the assertions can all hold. A ``brief`` search cannot be interrupted."""
        start = time.monotonic()
        status = _STATUS[str(self.solver.check() if brief else self._check_aside())]
        # Z3's core gives the same reason for either limit.
        self.was_cut_short = status == "unknown" and time.monotonic() - start >= self._seconds
        if self.was_cut_short:
            timed_out("Z3 ran out of time")
        return status

    def resources_used(self) -> int:
        return int(dict(iter(self.solver.statistics())).get("rlimit count", 0))

    def _check_aside(self) -> Any:
        """Z3 works in a thread of its own, so that Ctrl-C and a deadline reach the caller."""
        with ThreadPoolExecutor(1, "symgame-z3") as pool:
            check = pool.submit(self.solver.check)
            try:
                while not wait([check], _POLL_SECONDS).done:
                    step(0)
            finally:
                # An interruption that comes before the search has begun is lost.
                while not check.done():
                    self.solver.interrupt()
                    wait([check], _POLL_SECONDS)
        return check.result()
