"""Limits on the effort of a search: a count of steps, and the user's deadline.

A search calls `step` as it goes, and stops only there. Steps do not depend on the machine or its
load, so a search that runs out of them gives the same answer every time. Time does, so nothing
that a time-out has touched is remembered.
"""

import functools
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

T = TypeVar("T")
P = ParamSpec("P")

_COUNTLESS = 2.0**40


class GaveUp(Exception):
    """A search ended without an answer."""


class OutOfSteps(GaveUp):
    """It used all its steps, and would do so again."""


class OutOfTime(GaveUp):
    """It ran out of time or memory. Another try may fare better."""


@dataclass(eq=False)
class _Limit:
    steps: float = math.inf
    end: float = math.inf


class _Reached(BaseException):
    """Passes every handler on its way to the call that set the limit."""


_limits: ContextVar[tuple[_Limit, ...]] = ContextVar("limits", default=())
_timeouts: ContextVar[int] = ContextVar("timeouts", default=0)


def step(count: float = 1) -> None:
    """Count work against every limit in force. 10,000 steps are about a second of it.

    ``step(0)`` only looks at the deadline.
    """
    for limit in _limits.get():
        limit.steps -= count
        if limit.steps < 0 or time.monotonic() > limit.end:
            raise _Reached(limit)


def in_steps(steps: int, work: Callable[[], T]) -> T:
    """Return ``work()``, or raise `OutOfSteps` once it has counted more than ``steps``.

    >>> in_steps(5, lambda: step(6))
    Traceback (most recent call last):
    symgame.runtime.effort.OutOfSteps: stopped after 5 steps
    """
    return _under(_Limit(steps=steps), work, lambda: OutOfSteps(f"stopped after {steps:,} steps"))


def counted(work: Callable[[], T]) -> tuple[T, float]:
    """``work()``, and the steps that it took."""
    limit = _Limit(steps=_COUNTLESS)
    return _under(limit, work, OutOfSteps), _COUNTLESS - limit.steps


def in_seconds(seconds: float, work: Callable[[], T]) -> T:
    """Return ``work()``, or raise `OutOfTime` at its first step after ``seconds`` on the clock."""
    limit = _Limit(end=time.monotonic() + seconds)
    return _under(limit, work, lambda: timed_out(f"stopped after {seconds:g} s"))


def _under(limit: _Limit, work: Callable[[], T], failure: Callable[[], GaveUp]) -> T:
    token = _limits.set((*_limits.get(), limit))
    try:
        return work()
    except _Reached as reached:
        if reached.args[0] is not limit:
            raise
        raise failure() from None
    finally:
        _limits.reset(token)


def timed_out(message: str) -> OutOfTime:
    """The error to raise for a time-out. It keeps the results in the making out of every cache."""
    _timeouts.set(_timeouts.get() + 1)
    return OutOfTime(message)


def remembered(most: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Like `functools.lru_cache`, but a result that met a time-out is worked out again."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        results: OrderedDict[Hashable, T] = OrderedDict()
        lock = threading.Lock()

        @functools.wraps(function)
        def recall(*args: P.args, **kwargs: P.kwargs) -> T:
            key = (args, tuple(kwargs.items()))
            with lock:
                if key in results:
                    results.move_to_end(key)
                    return results[key]
            before = _timeouts.get()
            result = function(*args, **kwargs)
            if _timeouts.get() == before:
                with lock:
                    results[key] = result
                    if len(results) > most:
                        results.popitem(last=False)
            return result

        return recall

    return decorate


class remembered_property(Generic[T]):
    """Like `functools.cached_property`, but a value that met a time-out is worked out again."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function = function
        self.__doc__ = function.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        before = _timeouts.get()
        value = self._function(instance)
        if _timeouts.get() == before:
            instance.__dict__[self._name] = value
        return value
