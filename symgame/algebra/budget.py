"""Time budgets for calls that may not return.

A watcher thread raises an exception inside the thread that overran. That needs no signal and
no child process, so it works the same in a notebook, in a worker thread and on Windows. It
cannot interrupt one long C call: Z3 gets its own timeout, and the parser bounds big numbers.
"""

import ctypes
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType
from typing import TypeVar

import mpmath

T = TypeVar("T")

_POLL_SECONDS = 0.02
# A budget counts processor time, so that a busy machine gets the same answers as an idle one.
# This factor bounds how long the user waits all the same.
_WALL_FACTOR = 8
# Held to interrupt a thread, and to start one: until it runs, a new thread has its parent's id.
_GUARD = threading.RLock()
_INNERMOST: ContextVar[type[BaseException] | None] = ContextVar("budget", default=None)
_WEAK_REFERENCES = (weakref.__file__, weakref.WeakSet.add.__code__.co_filename)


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
    caller = sys._getframe()
    running = [True]
    fired = [False]

    def watch() -> None:
        # Keep firing: a library's bare `except` may swallow the first one.
        while not done.wait(_POLL_SECONDS):
            if time.monotonic() > wall_end or (not wall and time.process_time() > cpu_end):
                with _GUARD:
                    if not running[0]:
                        return
                    if _must_finish(worker.value, caller):
                        continue
                    fired[0] = True
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Stop))
                done.wait(5 * _POLL_SECONDS)

    precision = mpmath.mp.prec
    outer = _INNERMOST.get()
    try:
        try:
            _INNERMOST.set(Stop)
            start(threading.Thread(target=watch, name="symgame-budget", daemon=True))
            result = work()
        finally:
            running[0] = False
            _INNERMOST.set(outer)
            with _GUARD:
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
    _INNERMOST.set(outer)
    # SymPy may have been stopped between raising mpmath's precision and restoring it.
    mpmath.mp.prec = precision
    raise OutOfTime(f"stopped after {seconds:g} s")


def give_up() -> None:
    """End the innermost budget now, before work that could not be stopped. Else do nothing."""
    if stop := _INNERMOST.get():
        raise stop


def start(thread: threading.Thread) -> None:
    """Start a thread from code that may be running under a budget."""
    with _GUARD:
        thread.start()


def _must_finish(worker: int, caller: FrameType) -> bool:
    """An import that is cut short may never succeed again, and a finalizer prints a traceback."""
    frame = sys._current_frames().get(worker)
    while frame is not None and frame is not caller:
        file, name = frame.f_code.co_filename, frame.f_code.co_name
        if file.startswith("<frozen importlib") or name == "__del__" or file in _WEAK_REFERENCES:
            return True
        frame = frame.f_back
    return False


def _let_pending_exception_land() -> None:
    """Python delivers an asynchronous exception on a call or a loop: give it both, here."""
    for _ in range(2):
        time.sleep(0)
