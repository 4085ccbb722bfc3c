"""Time budgets for calls that may not return.

A watcher thread raises an exception inside the thread that overran. That needs no signal and
no child process, so it works the same in a notebook, in a worker thread and on Windows. It
cannot interrupt one long C call: Z3 gets its own timeout, and the parser bounds big numbers.
"""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import mpmath

T = TypeVar("T")

_POLL_SECONDS = 0.02
# A budget counts processor time, so that a busy machine gets the same answers as an idle one.
# This factor bounds how long the user waits all the same.
_WALL_FACTOR = 8


class OutOfTime(Exception):
    """A call ran past its budget and was stopped."""


def within(seconds: float, work: Callable[[], T], *, wall: bool = False) -> T:
    """Return ``work()``, or raise `OutOfTime` once it has used ``seconds``.

    Budgets nest. ``wall=True`` counts elapsed time in place of processor time.

    >>> within(5, lambda: 6 * 7)
    42
    """

    # One class a call tells nested budgets apart; a BaseException passes `except Exception`.
    class Stop(BaseException):
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    cpu_end = time.process_time() + seconds
    wall_end = time.monotonic() + seconds * (1 if wall else _WALL_FACTOR)
    done = threading.Event()
    guard = threading.Lock()
    running = [True]
    fired = [False]

    def watch() -> None:
        # Keep firing: a library's bare `except` may swallow the first one.
        while not done.wait(_POLL_SECONDS):
            if time.monotonic() > wall_end or (not wall and time.process_time() > cpu_end):
                with guard:
                    if not running[0]:
                        return
                    fired[0] = True
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Stop))
                done.wait(5 * _POLL_SECONDS)

    precision = mpmath.mp.prec
    try:
        try:
            threading.Thread(target=watch, name="symgame-budget", daemon=True).start()
            result = work()
        finally:
            running[0] = False
            with guard:
                if fired[0]:
                    _let_pending_exception_land()
            done.set()
    except Stop:
        pass
    except Exception:
        # ctypes and some libraries turn the interruption into an error of their own.
        if not fired[0]:
            raise
    else:
        if not fired[0]:
            return result
    done.set()
    # SymPy may have been stopped between raising mpmath's precision and restoring it.
    mpmath.mp.prec = precision
    raise OutOfTime(f"stopped after {seconds:g} s")


def _let_pending_exception_land() -> None:
    """Python delivers an asynchronous exception on a call or a loop: give it both, here."""
    for _ in range(2):
        time.sleep(0)
