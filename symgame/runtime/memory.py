"""Results that are kept while one claim is decided, and no longer.

A cache that outlived the claim would make the steps that the next one takes, and so its
verdict, depend on what was asked before it or in another thread.
"""

import functools
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, TypeVarTuple

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_results: ContextVar[dict[Hashable, Any] | None] = ContextVar("results", default=None)


@contextmanager
def fresh_memory() -> Iterator[None]:
    token = _results.set({})
    try:
        yield
    finally:
        _results.reset(token)


def recalled(function: Callable[[*Arguments], T]) -> Callable[[*Arguments], T]:
    """Keep results until the enclosing `fresh_memory` ends, or else the outermost such call."""

    @functools.wraps(function)
    def recall(*args: *Arguments) -> T:
        results = _results.get()
        if results is None:
            with fresh_memory():
                return recall(*args)
        key = function, args
        if key not in results:
            results[key] = function(*args)
        result: T = results[key]
        return result

    return recall
