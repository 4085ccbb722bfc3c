"""How wide the printer's LaTeX is in 10 pt Computer Modern, erring on the wide side."""

import re
from collections import deque
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{cases\}|\\\\(?:\[[^]]*\])?|\\[A-Za-z]+|\\.|.")
_ACCENTS = "bar hat tilde dot ddot check breve vec overline underline widehat widetilde"
_SCRIPT = 0.84
_SPACED = {
    **dict.fromkeys(("+", "-"), (7.8, 4.5)),
    **dict.fromkeys(("=", "<", ">", r"\leq", r"\geq", r"\neq"), (7.8, 5.6)),
    **dict.fromkeys((r"\le", r"\ge"), (7.8, 5.6)),
    r"\times": (7.8, 4.5),
    r"\cdot": (2.8, 4.5),
    r"\mapsto": (10.0, 5.6),
    ",": (2.8, 1.7),
}
_GLYPHS = {
    **dict.fromkeys("0123456789/", 5.0),
    **dict.fromkeys("ilt()[]|'", 3.9),
    **dict.fromkeys("abcdegjopqrsvyzI", 5.3),
    **dict.fromkeys("ABCEFGJLOPQRSTUVYZw", 8.1),
    **dict.fromkeys("mMW", 10.8),
    **dict.fromkeys((r"\delta", r"\epsilon", r"\theta", r"\ell", r"\rho", r"\xi"), 5.2),
    **dict.fromkeys((r"\bigl", r"\bigr"), 1.0),
    **dict.fromkeys((r"\biggl", r"\biggr"), 4.5),
    **dict.fromkeys(("\\" + name for name in _ACCENTS.split()), 0.0),
    **dict.fromkeys((r"\left", r"\right"), 6.0),
    **dict.fromkeys((".", r"\displaystyle", r"\!", r"\limits", r"\hphantom"), 0.0),
    **dict.fromkeys((r"\log", r"\exp", r"\sin", r"\cos", r"\tan"), 18.0),
    r"\,": 1.7,
    r"\int": 12.0,
    r"\sum": 16.2,
    r"\sqrt": 10.6,
    r"\infty": 10.0,
    r"\quad": 10.0,
    r"\qquad": 20.0,
}
_FONTS = (r"\mathit", r"\mathrm", r"\mathcal", r"\mathtt", r"\mathbb", r"\mathbf", r"\text")


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    """The natural width in points, in display style."""
    return _run(deque(_TOKEN.findall(latex)), 1.0, ())


def _run(tokens: deque[str], scale: float, stops: tuple[str, ...]) -> float:
    total = 0.0
    while tokens and not tokens[0].startswith(stops):
        total += _item(tokens, scale)
    return total


def _item(tokens: deque[str], scale: float) -> float:
    token = tokens.popleft()
    if token == "{":
        inside = _run(tokens, scale, ("}",))
        tokens.popleft()
        return inside
    if token in ("_", "^"):
        # A subscript and a superscript share their room.
        sizes = [_item(tokens, _SCRIPT)]
        if tokens and tokens[0] in ("_", "^"):
            tokens.popleft()
            sizes.append(_item(tokens, _SCRIPT))
        return max(sizes) + 0.5
    if token == r"\frac":
        return max(_item(tokens, scale), _item(tokens, scale)) + 4.1
    if token == r"\begin{cases}":
        return _cases(tokens, scale)
    if token in _FONTS or token == r"\operatorname":
        return _item(tokens, scale) + (0.0 if token == r"\mathcal" else 3.4)
    if token in _SPACED:
        glyph, space = _SPACED[token]
        return scale * glyph + (space if scale == 1 else 0.0)
    return scale * _glyph(token)


def _glyph(token: str) -> float:
    if token in _GLYPHS:
        return _GLYPHS[token]
    if token.isspace():
        return 0.0
    if token.startswith(
        (r"\arc", r"\max", r"\min", r"\lim", r"\co", r"\sinh", r"\tanh", r"\sec", r"\csc")
    ):
        return 5.4 * len(token)
    return 9.3 if token.isupper() else 8.4 if token.startswith("\\") else 5.9


def _cases(tokens: deque[str], scale: float) -> float:
    values, tests = [], [0.0]
    ends = ("\\\\", r"\end{cases}")
    while True:
        values.append(_run(tokens, scale, ("&", *ends)))
        if tokens[0] == "&":
            tokens.popleft()
            tests.append(10.0 + _run(tokens, scale, ends))
        if tokens.popleft() == r"\end{cases}":
            return max(values) + max(tests) + 14.0
