"""What each macro and word of LaTeX means in a formula."""

from symgame.notation.typesetting.symbols import ACCENTS as _ACCENTS
from symgame.notation.typesetting.symbols import LETTERS


def _listed(row: str) -> tuple[str, ...]:
    return tuple(row.split())


def _by_spelling(rows: dict[str, str]) -> dict[str, str]:
    return {typed: meant for meant, row in rows.items() for typed in row.split()}


RELATIONS = ("<", "<=", ">", ">=", "=", "!=")
# Signs, by the macro or the characters that make them.
SIGNS = _by_spelling(
    {
        **{sign: sign for sign in "+_'!,;."},
        "-": "- − –",
        "*": r"* \cdot \times \ast \star \cdotp × · ⋅ ∗",
        "/": r"/ \div \slash ÷",
        "^": "^ **",
        "<": r"< \lt",
        ">": r"> \gt",
        "<=": r"<= \le \leq \leqslant \leqq ≤ ⩽",
        ">=": r">= \ge \geq \geqslant \geqq ≥ ⩾",
        "=": r"= == := \equiv \coloneqq \triangleq",
        "!=": r"!= \ne \neq ≠",
        "in": r"\in ∈",
        "not in": r"\notin ∉",
        ":": r": \colon",
        "prime": r"\prime ′ ’",
        "to": r"\to \rightarrow \longrightarrow →",
        "right": r"\downarrow \searrow",
        "left": r"\uparrow \nearrow",
        "mapsto": r"\mapsto",
        "dots": r"\dots \ldots \cdots \dotsc \dotsb …",
        "over": r"\over",
        "choose": r"\choose",
    }
)
# The words of logic, which may be macros, text or bare letters.
WORDS = _by_spelling(
    {
        "and": r"and \land \wedge",
        "or": r"or \lor \vee",
        "not": r"not \neg \lnot",
        "if": "if when whenever provided given assuming",
        "then": "then",
        "otherwise": "otherwise else elsewhere",
        "where": "where with",
        "for": "for",
        "for all": r"\forall ∀",
        "exists": r"exists \exists ∃",
        "implies": r"implies \implies \Rightarrow \Longrightarrow ⇒",
        "iff": r"iff \iff \Leftrightarrow \Longleftrightarrow ⇔",
        "since": r"since by because using from via see as cf \because",
        "on": "on",
        "true": "true",
        "false": "false",
    }
)
PHRASES = {
    r"if\s+and\s+only\s+if": "iff",
    r"for\s+(?:all|every|each|any)(?:\s+reals?(?:\s+numbers?)?)?": "for all",
    r"for\s+some|there\s+(?:exists|is)": "exists",
    r"such\s+that|s\.t\.|we\s+have": ":",
    r"(?:provided|given|assuming)\s+that|as\s+long\s+as": "if",
}
# Commands that take arguments, by the name under which they are read.
COMMANDS = _by_spelling(
    {
        "frac": r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
        "binom": r"\binom \dbinom \tbinom",
        "sqrt": r"\sqrt √",
        "abs": r"\abs",
        "int": r"\int ∫",
        "sum": r"\sum ∑",
        "lim": r"\lim",
        "brace": r"\underbrace \overbrace",
        "oo": r"\infty ∞",
    }
)
DIFFERENTIALS = _by_spelling({"d": r"\dd \diff \dif \rmd", "partial": r"\partial ∂"})
GREEK_LETTERS = {"\\" + name: name for name in LETTERS}
ACCENTS = {"\\" + name: name for name in _ACCENTS}
ACCENTS |= {r"\overline": "bar", r"\widehat": "hat", r"\widetilde": "tilde"}
FONTS = _by_spelling(
    {
        "cal": r"\mathcal \mathscr",
        "bold": r"\mathbf \boldsymbol \bm",
        "bb": r"\mathbb \mathbbm \mathds",
        "frak": r"\mathfrak",
    }
)

_TRIGONOMETRIC = "sin cos tan cot sec csc sinh cosh tanh coth sech arcsin arccos arctan"
# Functions that need no brackets, by their names in plain text.
OPERATOR_NAMES = {name: name for name in f"{_TRIGONOMETRIC} exp log ln min max erf erfc".split()}
OPERATOR_NAMES |= {"sgn": "sign", "arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh"}

OPENERS = {"{": "{", "(": "(", "[": "[", r"\lbrack": "[", r"\{": "set", r"\lbrace": "set"}
OPENERS |= {r"\lfloor": "floor", r"\lceil": "ceiling", r"\lvert": "|"}
CLOSERS = {"}": "{", ")": "(", "]": "[", r"\rbrack": "[", r"\}": "set", r"\rbrace": "set"}
CLOSERS |= {r"\rfloor": "floor", r"\rceil": "ceiling", r"\rvert": "|"}
BARS = ("|", r"\vert", r"\mid")

TEXT = _listed(r"\text \textrm \textit \textnormal \textup \textbf \mbox \hbox \emph")
UPRIGHT = _listed(r"\mathrm \mathit \mathsf \mathtt \operatorname")
SPACES = (
    *[
        r"\,",
        r"\;",
        r"\:",
        r"\>",
        r"~",
        r"\thinspace",
        r"\medspace",
        r"\thickspace",
        r"\enspace",
        r"\space",
    ],
    "\\ ",
)
GAPS = (r"\quad", r"\qquad", r"\hfill")
WRAPPERS = ("$", "$$", r"\(", r"\)", r"\[", r"\]")
IGNORED = _listed(
    r"\! \nonumber \notag \displaystyle \textstyle \scriptstyle \limits \nolimits \rm \it "
    r"\qedhere \allowbreak \displaybreak \mathstrut \strut \therefore \middle \negthinspace "
    r"\MoveEqLeft \small \footnotesize \noindent \qed"
)
# These are dropped together with an argument.
DROPPED = _listed(
    r"\label \tag \hspace \vspace \phantom \hphantom \vphantom \color \intertext "
    r"\shortintertext \eqref \ref \cref \Cref \cite \footnote"
)
# Only the braces of the argument go. The second kind drops an argument first.
UNWRAPPED = _listed(r"\boxed \mathrel \mathbin \mathop \ensuremath \smash \lefteqn \mathclap")
ANNOTATED = _listed(r"\overset \underset \stackrel \textcolor")

CASES = ("cases", "dcases")
ONE_ROW = ("multline", "multlined", "dmath")
WITH_COLUMNS = ("array", "alignat", "alignedat", "IEEEeqnarray")
DISPLAYS = (
    *["equation", "displaymath", "math", "subequations", "align", "aligned", "flalign", "eqnarray"],
    *("gather", "gathered", "split", *ONE_ROW, *WITH_COLUMNS),
)

# Why some well-known macros are not read.
REFUSED = _by_spelling(
    {
        "stands for two formulas. State each by itself.": r"\pm \mp ±",
        "makes no exact claim. Bound the difference instead.": r"\approx \sim \simeq \ll \gg "
        r"\propto \lesssim \gtrsim",
        "is not read. State the bound for every value of its variable.": r"\sup \inf \argmin "
        r"\argmax \arg \limsup \liminf",
        "is not read. Write the exponential of a sum of logarithms.": r"\prod",
        "is not read. Write each integral with its own limits.": r"\iint \iiint \oint",
        r"is a norm. For an absolute value, write \lvert x \rvert.": r"\| \lVert \rVert \Vert",
        "is not read. Write a percentage as a decimal, such as 0.05.": r"\%",
    }
)
KNOWN = frozenset(
    typed
    for table in (
        *(SIGNS, WORDS, COMMANDS, DIFFERENTIALS, GREEK_LETTERS, ACCENTS, FONTS, OPENERS, CLOSERS),
        *(BARS, TEXT, UPRIGHT, SPACES, GAPS, IGNORED, DROPPED, UNWRAPPED, ANNOTATED, REFUSED),
        ["\\" + name for name in (*OPERATOR_NAMES, "left", "right", "begin", "end", "not")],
        ["\\big" + more + side for more in ("", "g") for side in ("", "l", "r")],
    )
    for typed in table
    if typed.startswith("\\")
)
