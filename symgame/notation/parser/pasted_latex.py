"""Tell LaTeX from plain text, and say what its reader must know."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Form: TypeAlias = Literal["anything", "claim", "binders", "definitions"]

# Plain text has these braces too, as in v_{l+1}.
_INDEX = re.compile(r"_\{[A-Za-z0-9]+(?:[+-][A-Za-z0-9]+)?\}")
_MARKS = re.compile(r"[\\{}]|\$[^$]+\$|&\s*[=<>]|'_")
# In a string that is not raw, \frac, \beta, \times and \right arrive as control characters.
_SWALLOWED = re.compile(
    r"[\a\x08\v]|\f(?=rac|orall)|\t(?=imes|heta|frac|au\b|anh? )|\r(?=ight|ho\b)|\n(?=eq? \w)"
)


@dataclass(frozen=True)
class Known:
    """The names that the caller knows, and the author's own LaTeX for some of them."""

    symbols: Collection[str] = ()
    functions: Collection[str] = ()
    notation: Mapping[str, str] = field(default_factory=dict)
    statements: bool = False

    def __contains__(self, name: object) -> bool:
        return name in self.symbols or name in self.functions or f"{name}[]" in self.functions


def looks_like_latex(source: str) -> bool:
    return bool(_MARKS.search(_INDEX.sub("", source)) or _SWALLOWED.search(source))
