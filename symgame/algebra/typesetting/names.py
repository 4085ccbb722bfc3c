"""Names as LaTeX. Whatever a name holds, it is set as a name and never as a command."""

import re
import unicodedata

_GREEK = frozenset(
    [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "varepsilon",
        "zeta",
        "eta",
        "theta",
        "vartheta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "pi",
        "rho",
        "sigma",
        "tau",
        "upsilon",
        "phi",
        "varphi",
        "chi",
        "psi",
        "omega",
        "ell",
        "Gamma",
        "Delta",
        "Theta",
        "Lambda",
        "Xi",
        "Pi",
        "Sigma",
        "Upsilon",
        "Phi",
        "Psi",
        "Omega",
    ]
)
_LETTER = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)$")
_INDEX = re.compile(r"\{([A-Za-z0-9]+(?:[-+,][A-Za-z0-9]+)*)\}")


def name_latex(name: str) -> str:
    r"""A symbol's name, with what follows an underscore or a letter's digits as a subscript.

    >>> print(*map(name_latex, ["v_{l+1}", "epsilon", "x2", "local", "P_max"]))
    v_{l+1} \epsilon x_{2} \mathit{local} P_{\mathrm{max}}
    """
    stem, _, index = name.partition("_")
    if not index and (numbered := re.fullmatch(r"([^\W\d_]+)([0-9]+)", name)):
        stem, index = numbered.groups()
    if not stem or not index:
        return _word(name, "mathit")
    if braced := _INDEX.fullmatch(index):
        return f"{_word(stem, 'mathit')}_{{{braced[1]}}}"
    if index == "star":
        return f"{{{_word(stem, 'mathit')}^{{*}}}}"
    return f"{_word(stem, 'mathit')}_{{{_word(index, 'mathrm')}}}"


def _word(word: str, font: str) -> str:
    if word in _GREEK:
        return "\\" + word
    body = "".join(map(_character, word))
    if len(word) == 1 and body[-1] != "}" and word != "_":
        return body.strip()
    return body if re.fullmatch("[0-9]+", word) else f"\\{font}{{{body}}}"


def _character(sign: str) -> str:
    if sign.isascii() and sign.isalnum():
        return sign
    if sign in "_'":
        return r"\_" if sign == "_" else r"{}^{\prime}"
    if greek := _LETTER.match(unicodedata.name(sign, "")):
        word = greek[2].lower().replace("lamda", "lambda")
        word = word.title() if greek[1] == "CAPITAL" else word
        if word in _GREEK:
            return f"\\{word} "
    return f"\\mathtt{{[{ord(sign):X}]}}"
