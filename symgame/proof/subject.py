"""What a claim is about: symbols and formulas that it may name, and what holds of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp


class Definition(NamedTuple):
    """``name(*parameters)`` is ``body`` wherever the ``hypotheses`` hold.

    The hypotheses are SymPy conditions on the parameters and on the subject's symbols. A name
    without arguments stands for the body at its own parameters.
    """

    parameters: tuple[sp.Symbol, ...]
    body: sp.Expr
    hypotheses: tuple[sp.Basic, ...] = ()


@dataclass(frozen=True)
class Subject:
    """The names that a claim may use, and the ``hypotheses`` that always stand.

    What a symbol declares, such as ``positive=True``, is a hypothesis too. A definition is looked
    up only if a claim names it, so ``definitions`` may work each one out on demand.
    """

    symbols: Mapping[str, sp.Symbol] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    hypotheses: tuple[sp.Basic, ...] = ()
    # The LaTeX in which a name may be written.
    notation: Mapping[str, str] = field(default_factory=dict)
