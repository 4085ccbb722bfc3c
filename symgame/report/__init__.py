"""Figures, tables and the LaTeX document."""

import sys
from types import ModuleType
from typing import Any


class _Verb(ModuleType):
    """``symgame.report`` is both this package and the verb, so the package takes the call."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        from symgame.report.main_job import report

        return report(*arguments, **options)


sys.modules[__name__].__class__ = _Verb
