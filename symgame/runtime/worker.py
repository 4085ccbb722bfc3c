"""One child process for the SymPy calls that may crash, hang or fill the memory.

It starts at the first call. A call that passes a cap ends the process, so SymPy is never left
half way through anything, and the next call starts another.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from symgame.runtime.effort import OutOfSteps, step, timed_out

T = TypeVar("T")

# SymPy makes about two million calls a second.
DEFAULT_CALLS = 2_000_000
MOST_BYTES = 2**30
# Only a single long operation on huge numbers is this slow.
_SLOWEST_CALLS_A_SECOND = 400_000
_START_SECONDS = 2.0
_POLL_SECONDS = 0.02


def isolated(function: Callable[..., T], *args: Any, calls: int = DEFAULT_CALLS) -> T:
    """Return ``function(*args)``, worked out in the child, or raise what it raises.

    ``function`` is named at the top of a module. After ``calls`` Python calls this raises
    `OutOfSteps`; on a crash, or the cap on processor time or memory, `OutOfTime`.

    >>> import sympy
    >>> isolated(sympy.integrate, sympy.Symbol("x"))
    x**2/2
    """
    seconds = _START_SECONDS + calls / _SLOWEST_CALLS_A_SECOND
    job = pickle.dumps((pickle.dumps((function, args)), calls, seconds))
    # A forked process must not talk to its parent's child.
    outcome, value = _workers.setdefault(os.getpid(), _Worker()).ask(job, seconds)
    if outcome == "raised":
        if isinstance(value, MemoryError):
            raise timed_out("SymPy ran out of time or memory")
        raise value
    result: T = value
    return result


def attempt(function: Callable[..., T], *args: Any, calls: int = DEFAULT_CALLS) -> T | None:
    """`isolated` for one of SymPy's own searches, which fail with errors of every type: None."""
    return isolated(_or_none, function, *args, calls=calls)


def _or_none(function: Callable[..., T], *args: Any) -> T | None:
    try:
        return function(*args)
    except MemoryError:
        raise
    except Exception:
        return None


class _Child:
    def __init__(self) -> None:
        import psutil

        # A module, not multiprocessing: that would run the user's script again.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker_loop"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"},
        )
        self._usage = psutil.Process(self._process.pid)
        self._replies: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="symgame-worker", daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("died", b""))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _used(self) -> tuple[float, int]:
        """Processor seconds and bytes. On Windows, a venv's Python is a launcher with a child."""
        import psutil

        with suppress(psutil.NoSuchProcess):
            family = [self._usage, *self._usage.children()]
            return (
                sum(sum(member.cpu_times()[:2]) for member in family),
                sum(member.memory_info().rss for member in family),
            )
        return 0.0, 0

    def ask(self, job: bytes, seconds: float) -> tuple[str, Any]:
        assert self._process.stdin
        end = self._used()[0] + seconds
        with suppress(OSError):
            self._process.stdin.write(job)
            self._process.stdin.flush()
        while True:
            try:
                outcome, value = self._replies.get(timeout=_POLL_SECONDS)
                break
            except queue.Empty:
                step(0)
            used, size = self._used()
            if used > end or size > MOST_BYTES:
                raise timed_out("SymPy ran out of time or memory")
        if outcome == "died":
            raise timed_out("SymPy crashed")
        if outcome == "out of steps":
            raise OutOfSteps("SymPy found nothing in the steps allowed")
        return outcome, pickle.loads(value)

    def kill(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()


class _Worker:
    """Lets threads take turns with the child, and replaces it when it has ended."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._child: _Child | None = None

    def ask(self, job: bytes, seconds: float) -> tuple[str, Any]:
        while not self._turn.acquire(timeout=_POLL_SECONDS):
            step(0)
        try:
            if self._child is None or not self._child.alive:
                self.stop()
                self._child = _Child()
            return self._child.ask(job, seconds)
        except BaseException:
            self.stop()
            raise
        finally:
            self._turn.release()

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()


_workers: dict[int, _Worker] = {}
atexit.register(lambda: _workers.get(os.getpid(), _Worker()).stop())
