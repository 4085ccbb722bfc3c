r"""Backslashes that Python or TOML took for escapes: "\frac" arrives as a form feed and "rac"."""

import re

from symgame.notation.latex_input.macros import KNOWN
from symgame.notation.parser.tokens import error_at

_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_ESCAPED = re.compile(r"([\a\b\f\n\r\t\v])([A-Za-z]+)")
_NEW_LINE = re.compile(r"\n(?!(?:u|eq?|ot(?:in)?|onumber|otag|eg)(?![A-Za-z]))")
# Of a row's two backslashes, one is left.
_HALF_ROW = re.compile(r"(?<!\\)\\(?=[\r\n&]|\[[\d.]+[a-z]{2}\])|(?<=\s)\\(?= )")


def restored(source: str) -> str:
    r"""The LaTeX as it was typed.

    >>> print(restored("\frac{\alpha}{2} \neq \theta"))
    \frac{\alpha}{2} \neq \theta
    """
    # In a string that kept one of these, a new line is just that.
    is_raw = re.search(r"(?<!\\)\\[abfnrtv]", source) is not None

    def macro(match: re.Match[str]) -> str:
        typed = "\\" + _ESCAPES[match[1]] + match[2]
        before, after = source[: match.start()], source[match.end() :]
        if is_raw and match[1] == "\n":
            return match[0]
        if typed in (r"\nu", r"\ne"):
            if before.rstrip(" ").endswith(("\\", "$$", r"\[")) or typed + after[:1] == r"\ne^":
                return match[0]
            if typed == r"\nu" and _NEW_LINE.search(source):
                message = (
                    r"this could be \nu or a new line with u. Put r before the string's quotes, "
                    "or a space before the u."
                )
                raise error_at(source, match.start(), match.end(), message)
        return typed if typed in KNOWN or match[1] in "\a\b\f\v" else match[0]

    text = _ESCAPED.sub(macro, source)
    return _HALF_ROW.sub(r"\\\\", text) if "\begin" in source else text
