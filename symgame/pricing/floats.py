"""The search's terms as functions of float64 arrays of positions."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.pricing.terms import Term, Terms

Array: TypeAlias = NDArray[Any]


class Floats:
    """Evaluates a term by name. ``careful`` pays for a guard against cancellation."""

    def __init__(self, terms: Terms, *, careful: bool = False) -> None:
        self.terms = terms
        self.careful = careful
        self.start, self.end = float(terms.start.n(30)), float(terms.end.n(30))
        self.kinks = np.array([float(kink.n(30)) for kink in terms.kinks])

    def __call__(self, name: str, *args: Any) -> Array:
        term = self.terms[name]
        values = self._evaluate(term, args)
        failed = ~np.isfinite(values)
        if failed.any():
            # A closed form may have only a limit at an end of the support.
            retry = [np.broadcast_to(x, values.shape)[failed] for x in args]
            count = len(args) - term.priced
            retry[:count] = [np.clip(x, *self._just_inside()) for x in retry[:count]]
            values[failed] = self._evaluate(term, retry)
        return values

    def _evaluate(self, term: Term, args: Any) -> Array:
        count = len(args) - term.priced
        types = [self.terms.sign * np.asarray(x, dtype=float) for x in args[:count]]
        with np.errstate(all="ignore"):
            values = _compiled(term, self.careful)(*types, *args[count:])
        return np.array(np.broadcast_to(values, np.broadcast(*args).shape), dtype=float)

    def _just_inside(self) -> tuple[float, float]:
        least = 1e-60 * (self.end - self.start)
        low, high = (max(least, 2 * np.spacing(abs(x))) for x in (self.start, self.end))
        return self.start + low, self.end - high


@lru_cache(maxsize=512)
def _compiled(term: Term, careful: bool) -> Callable[..., Any]:
    if careful:
        return to_numpy(term.expr, term.args)
    code = raw_numpy([term.expr], term.args)
    return lambda *args: code(*args)[0]
