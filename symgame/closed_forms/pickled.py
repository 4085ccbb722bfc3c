"""The parts of a formula that need help to be pickled."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import sympy as sp


class Compiled:
    """A formula's numerical function. It is pickled as the call that makes it."""

    def __init__(
        self, formula: object, method: str, options: tuple[Any, ...], function: Callable[..., Any]
    ) -> None:
        self._recipe = methodcaller(method, *options), formula
        self._function = function
        self.__doc__ = function.__doc__

    def __call__(self, /, *given: Any, **named: Any) -> Any:
        return self._function(*given, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        make, formula = self._recipe
        return make, (formula,)

    def __repr__(self) -> str:
        return f"<{self.__doc__}>"


class Undecided:
    """Pickles a relation so that SymPy does not decide it on the way back."""

    def __init__(self, relation: sp.Rel) -> None:
        self._relation = relation

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(self._relation.func, evaluate=False), self._relation.args
