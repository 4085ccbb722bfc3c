"""A progress line on standard error, for work that turns out to take over two seconds."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

_DELAY_SECONDS = 2.0
_REFRESH_SECONDS = 0.5
_local = threading.local()


@dataclass
class Task:
    label: str
    total: int | None
    done: int = 0

    def advance(self, steps: int = 1) -> None:
        self.done += steps

    def __str__(self) -> str:
        return self.label if self.total is None else f"{self.label} {self.done}/{self.total}"


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Task]:
    """Name the work in hand. Nested tasks share one line."""
    task = Task(label, total)
    stack: list[Task] = _local.__dict__.setdefault("stack", [])
    depth = len(stack)
    finished = threading.Event()
    painter = threading.Thread(target=_paint, args=(stack, finished), daemon=True)
    try:
        stack.append(task)
        if depth == 0:
            painter.start()
        yield task
    finally:
        del stack[depth:]
        finished.set()
        if painter.is_alive():
            painter.join()


def _in_notebook() -> bool:
    """Whether a kernel is running. A script may import ipykernel without starting one."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None


def _paint(stack: list[Task], finished: threading.Event) -> None:
    start = time.monotonic()
    if finished.wait(_DELAY_SECONDS):
        return

    def line() -> str:
        return f"{': '.join(map(str, stack[:3]))} ... {time.monotonic() - start:.0f} s"

    # A closed or missing stream must not break the computation.
    with suppress(OSError, ValueError, AttributeError):
        if _in_notebook():
            from IPython.display import display

            handle = display({"text/plain": line()}, raw=True, display_id=True)
            while not finished.wait(_REFRESH_SECONDS):
                handle.update({"text/plain": line()}, raw=True)
            handle.update({"text/plain": ""}, raw=True)
        elif sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            with Console(stderr=True).status(Text(line())) as status:
                while not finished.wait(_REFRESH_SECONDS):
                    status.update(Text(line()))
        else:
            print(line(), file=sys.stderr, flush=True)
            while not finished.wait(30):
                print(line(), file=sys.stderr, flush=True)
