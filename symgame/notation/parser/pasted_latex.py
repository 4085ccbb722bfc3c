"""Recognise pasted LaTeX, and spell it the plain way for the error message."""

import re

from symgame.notation.names import GREEK
from symgame.notation.parser.callable_functions import FUNCTIONS

# In a string that is not raw, \frac, \beta, \times and \right arrive as control characters.
_SWALLOWED = re.compile(r"\f(?=rac)|\x08(?=eta|ig)|\t(?=imes|heta|frac|au\b)|\r(?=ight|ho\b)|\a|\v")
_ESCAPES = dict(zip("\f\b\t\r\a\v", "fbtrav", strict=True))
_INDEX = re.compile(r"_\{[A-Za-z0-9]+(?:[+-][A-Za-z0-9]+)?\}")
_COMMANDS = {"cdot": "*", "times": "*", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">="}
_COMMANDS |= {"ne": "!=", "neq": "!=", "infty": "oo", "varepsilon": "epsilon", "varphi": "phi"}
_DECORATION = re.compile(r"\\(?:left|right|[bB]igg?[lr]?|q?quad)(?![A-Za-z])|\\[,;:! ()\[\]]|\$")
_GROUP = r"\{([^{}]*)\}"

ADVICE = (
    r"Write a/b for \frac{a}{b}, sqrt(x) for \sqrt{x}, x^(a + b) for x^{a + b}, * for \cdot, "
    "round brackets for braces, and names without a backslash."
)


def looks_like_latex(source: str) -> bool:
    return bool(re.search(r"[\\{}]|\$.*\$", _INDEX.sub("", source)) or _SWALLOWED.search(source))


def plain_spelling(source: str) -> str:
    r"""A best effort, to show and never to use.

    >>> plain_spelling(r"\frac{N}{\epsilon} \log\left(\frac{B}{v}\right)")
    '(N/epsilon) log((B/v))'
    """
    text = _SWALLOWED.sub(lambda match: "\\" + _ESCAPES[match[0]], source)
    text = _DECORATION.sub(" ", text).replace(r"\{", "(").replace(r"\}", ")")
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    for _ in range(20):
        text = re.sub(rf"\\(?:mathrm|operatorname|text){_GROUP}", r" \1", text)
        text = re.sub(rf"\\[dt]?frac\s*{_GROUP}\s*{_GROUP}", _fraction, text)
        text = re.sub(rf"(\^|\\sqrt){_GROUP}", r"\1(\2)", text)
    text = re.sub(r"\\([A-Za-z]+)", _command, text)
    text = " ".join(text.replace("{", "(").replace("}", ")").split())
    text = re.sub(r"([A-Za-z]+) ?\(", lambda m: m[1] + ("(" if m[1] in FUNCTIONS else "*("), text)
    return text.replace("( ", "(").replace("/ ", "/").replace(" )", ")")


def _command(match: re.Match[str]) -> str:
    """An unknown command keeps its backslash, so that the result is not offered."""
    name = _COMMANDS.get(match[1], match[1])
    known = match[1] in _COMMANDS or name in FUNCTIONS or name in GREEK.values()
    return f" {name}" if known else match[0]


def _fraction(match: re.Match[str]) -> str:
    parts = [part.strip() for part in match.groups()]
    top, bottom = (p if re.fullmatch(r"\\?[A-Za-z]+|[0-9.]+", p) else f"({p})" for p in parts)
    return f" ({top}/{bottom})"
