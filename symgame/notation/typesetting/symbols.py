"""Names as LaTeX. Whatever a name holds, it is set as a name and never as a command."""

import re
import unicodedata

from symgame.notation.names import NEIGHBOURS, spelled

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_SMALL += " upsilon phi chi psi omega varepsilon vartheta varpi varrho varsigma varphi ell"
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
LETTERS = frozenset(f"{_SMALL} {_CAPITAL}".split())
ACCENTS = ("bar", "hat", "tilde", "dot", "ddot", "check", "breve", "vec", "overline", "underline")
_LETTER = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)$")
_NAMED_ACCENTS = ("bar", "hat", "tilde", "dot", "ddot", "check", "underline")
_PAPERS = {name: indexed for indexed, name in NEIGHBOURS.items()}
_PAPERS |= {"v_l": "v_l", "S_next": "S_{l+1}"}
_SHIFTED = re.compile(r"[A-Za-z0-9]+[-+][A-Za-z0-9]+")
# Symbols that would be taken for the constants.
_HATTED = {"e": r"\hat{e}", "pi": r"\hat{\pi}"}


def name_latex(name: str) -> str:
    r"""A symbol's name, with what follows an underscore as a subscript. No two are set alike.

    >>> print(*map(name_latex, ["v_next", "epsilon", "x_2", "x2", "P_max", "v_1_", "e"]))
    v_{l+1} \epsilon x_{2} \mathit{x2} P_{\mathrm{max}} \tilde{v}_{1} \hat{e}
    >>> print(*map(name_latex, ["theta_bar", "x_hat_1", "x_prime"]))
    \bar\theta \hat{x}_{1} {x'}
    """
    if name in _HATTED:
        return _HATTED[name]
    marked = re.fullmatch(r".*[^_]_", name) is not None
    name = name.removesuffix("_") if marked else name
    stem, _, index = name.partition("_")
    if not stem or not index:
        stem, index = name, ""
    head = rf"\tilde{{{_word(stem, 'mathit')}}}" if marked else _word(stem, "mathit")
    accent, _, rest = index.partition("_")
    if accent in _NAMED_ACCENTS and not marked:
        # The plain hat and tilde already tell our own symbols from others.
        wide = accent == "tilde" or (accent == "hat" and stem in _HATTED)
        command = "\\" + "wide" * wide + accent
        name = f"{stem}_{rest}"
        head, index = command + (head if stem in LETTERS else f"{{{head}}}"), rest
    if not index:
        return head
    if index == "prime":
        return grouped(f"{head}'")
    if index == "star":
        return grouped(f"{head}^{{*}}")
    if stem in ("dv", "dP") and index in ("l", "next", "prev") and not marked:
        return "d" + name_latex(name[1:])
    if name in _PAPERS:
        return head + _PAPERS[name].removeprefix(stem)
    shifted = index.strip("{}").replace("_plus_", "+").replace("_minus_", "-")
    if _SHIFTED.fullmatch(shifted) and spelled(f"{stem}_{{{shifted}}}") == spelled(name):
        return f"{head}_{{{shifted}}}"
    return f"{head}_{{{_word(index, 'mathrm')}}}"


def function_latex(name: str) -> str:
    """A function's name. The distribution G is set as the paper sets it."""
    return r"\mathcal{G}" if name == "G" else name_latex(name)


def grouped(symbol: str) -> str:
    """In braces, ready for another script. TeX would drop those round a lone accented letter."""
    accented = re.match(rf"\{{*\\(?:wide|math)?(?:{'|'.join(ACCENTS)}|ring)", symbol)
    return "{" + symbol + "{}" * bool(accented) + "}"


def _word(word: str, font: str) -> str:
    if word in LETTERS:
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
        if word in LETTERS:
            return f"\\{word} "
    return f"\\mathtt{{[{ord(sign):X}]}}"
