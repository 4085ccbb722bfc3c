"""Terms of plain text, put together with the brackets that they need and no more."""

import re

CONSTANTS = ("e", "pi")
_NAME = re.compile(r"\b[A-Za-z]\w*")


def _outline(text: str) -> str:
    """The text without what its brackets hold, up to any that closes an earlier one."""
    depth, kept = 0, []
    for character in text:
        depth -= character in ")]"
        if depth < 0:
            break
        if depth == 0:
            kept.append(character)
        depth += character in "(["
    return "".join(kept)


def closed(text: str) -> str:
    """The term as one unit.

    >>> closed("a*b"), closed("log(a*b)"), closed("(a + b)")
    ('(a*b)', 'log(a*b)', '(a + b)')
    """
    return f"({text})" if re.search(r"[-+*/^ ]", _outline(text)) else text


def as_factor(text: str) -> str:
    return f"({text})" if re.search(r"[-+ ]", _outline(text)) else text


def raised(base: str, exponent: str) -> str:
    # The grammar would ask whether x^1/2 is a root.
    is_one = re.fullmatch(r"1(\.0*)?", exponent)
    return f"{closed(base)}^{f'({exponent})' if is_one else closed(exponent)}"


def divided(top: str, bottom: str) -> str:
    is_one_factor = not re.search(r"[-+*/ ]", _outline(bottom))
    return f"{as_factor(top)}/{bottom if is_one_factor else closed(bottom)}"


def root(body: str, degree: str) -> str:
    """An odd root of a negative number is real."""
    if degree in ("2", "3"):
        return f"{'sqrt' if degree == '2' else 'cbrt'}({body})"
    if degree.isdigit() and degree[-1] in "13579":
        return f"(sign({body})*abs({body})^(1/{degree}))"
    return raised(body, divided("1", degree))


def names_of(text: str) -> set[str]:
    return set(_NAME.findall(text))


def operator_variables(text: str) -> set[str]:
    """The variables of the derivatives, integrals, limits and sums in a term.

    >>> operator_variables("diff(max(x, a), x) + f(y, z)")
    {'x'}
    """
    calls = re.finditer(r"\b(?:diff|integral|limit|sum)\(", text)
    return {name for call in calls for name in _outline(text[call.end() :]).split(", ")[1:2]}
