"""The child's side of `worker`: read a job, run it from a clean slate, and write the outcome."""

import builtins
import faulthandler
import itertools
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, BinaryIO

from sympy.core import random
from sympy.core.cache import clear_cache

Job = tuple[bytes, int, float]

# The parent enforces the cap on time. This one ends an orphan that is stuck inside one C call.
_ORPHAN_FACTOR = 8
_import = builtins.__import__


def _serve() -> None:
    # Ctrl-C reaches every process of a terminal, and the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    builtins.__import__ = _uncounted_import
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        call, calls, seconds = jobs.get()
        faulthandler.dump_traceback_later(seconds * _ORPHAN_FACTOR, exit=True)
        try:
            function, args = pickle.loads(call)
            _reply(replies, "returned", _counted(function, args, calls, replies))
        except Exception as error:
            _reply(replies, "raised", error)
        faulthandler.cancel_dump_traceback_later()


def _listen(jobs: "queue.SimpleQueue[Job]") -> None:
    """The pipe closes when the parent ends, however it ends."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _counted(function: Callable[..., Any], args: Any, calls: int, replies: BinaryIO) -> Any:
    made = itertools.count()

    def count(*_: Any) -> None:
        if next(made) > calls:
            _reply(replies, "out of steps", None)
            os._exit(0)

    # Earlier jobs must not change what this one costs or finds.
    clear_cache()
    random.seed(0)
    sys.settrace(count)
    try:
        return function(*args)
    finally:
        sys.settrace(None)


def _uncounted_import(*args: Any, **options: Any) -> Any:
    """SymPy imports as it goes, and only the first job would pay for that."""
    counter = sys.gettrace()
    sys.settrace(None)
    try:
        return _import(*args, **options)
    finally:
        sys.settrace(counter)


def _reply(replies: BinaryIO, outcome: str, value: Any) -> None:
    replies.write(pickle.dumps((outcome, pickle.dumps(value))))
    replies.flush()


if __name__ == "__main__":
    _serve()
