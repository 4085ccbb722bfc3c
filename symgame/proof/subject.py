"""What a claim is about: symbols and formulas that it may name, and what holds of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp


class Definition(NamedTuple):
    """``name(*parameters)`` is ``body`` wherever the ``hypotheses`` hold.

    The hypotheses are comparisons of the parameters and the subject's symbols. Those that are also
    ``edges`` may hold with equality, if the body has a value there. A name without arguments stands
    for the body at its own parameters. ``remarks`` go with every result that uses it. If it is
    ``abridged``, a call may give its first argument alone.
    """

    parameters: tuple[sp.Symbol, ...]
    body: sp.Expr
    hypotheses: tuple[sp.Basic, ...] = ()
    edges: tuple[sp.Basic, ...] = ()
    remarks: tuple[str, ...] = ()
    abridged: bool = False


@dataclass(frozen=True)
class Subject:
    """The names that a claim may use, and the ``hypotheses`` that always stand.

    What a symbol declares, such as ``positive=True``, is a hypothesis too. A definition is looked
    up only if a claim names it, so ``definitions`` may work each one out on demand.

    Attributes
    ----------
    variables, ranges
        Each of the ranges stands once all the variables in it are named.
    values
        One case of the symbols. A hypothesis that fails there must not be supplied.
    notation
        The LaTeX that stands for a name.
    """

    symbols: Mapping[str, sp.Symbol] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    hypotheses: tuple[sp.Basic, ...] = ()
    variables: frozenset[sp.Symbol] = frozenset()
    ranges: tuple[sp.Basic, ...] = ()
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    notation: Mapping[str, str] = field(default_factory=dict)
