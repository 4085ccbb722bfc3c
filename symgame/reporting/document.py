"""A report as files: the LaTeX document, its figures, and the formulas as macros."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from symgame import __version__
from symgame.closed_forms.formula import shown
from symgame.errors import InputError, NoAnswerError, SymgameError
from symgame.notation.display import page_for
from symgame.notation.typesetting.printed_page import Page
from symgame.notation.typesetting.shown import Shown
from symgame.notation.views.tex import breakable
from symgame.reporting import canvas
from symgame.reporting.canvas import Names
from symgame.reporting.report_figures import Figure, figures_of
from symgame.reporting.report_result import Report
from symgame.runtime.effort import OutOfSteps, in_steps
from symgame.runtime.progress import progress
from symgame.theory.forms import Forms

T = TypeVar("T")

# A page that is given no width assumes this type size and line width.
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[letterpaper,margin=1in]{geometry}
\usepackage{amsmath,amssymb,booktabs,float,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\renewcommand{\arraystretch}{1.25}
\sloppy
\raggedbottom
\renewcommand{\labelitemi}{$\bullet$}
\begin{document}"""
_FIGURE_STEPS = 600_000
_COLUMN = (3.25, 2.4)
_CREDIT = (
    r"The model is that of Talak, Manjunath and Proutiere, \emph{Strategic Arrivals to Queues "
    r"Offering Priority Service} (arXiv:1704.05986)."
)


def report_files(
    report: Report, names: Names, width: str | None, digits: int | None
) -> dict[str, bytes]:
    """The contents of each file, with report.tex last. The ``width`` is that of the macros."""
    page = page_for(report, names, digits=digits)
    texts = {
        key: [f"\\section{{{page.inline(title)}}}", page.tex(blocks)]
        for key, (title, blocks) in report._sections(steps=True).items()
    }
    page.finished("")
    files = {"formulas.tex": macros(report.formulas, names, width).encode()}
    wanted = list(figures_of(report, names)) if _can_draw() else []
    drawn = []
    with progress("Drawing", len(wanted)) as task:
        for figure in wanted:
            try:
                files[f"{figure.name}.pdf"] = _capped(partial(canvas.as_pdf, figure.draw, _COLUMN))
                drawn.append(figure)
            except SymgameError as error:
                warnings.warn(f"the figure {figure.name} is left out: {error}", stacklevel=4)
            task.advance()
    for key, parts in texts.items():
        own = [figure for figure in drawn if figure.section == key]
        parts += [_row(own[k : k + 2], page) for k in range(0, len(own), 2)]
    texts["findings"].append(r"\newpage")
    title = breakable(report.game.title or "A strategic-arrival game")
    head = f"\\begin{{center}}\\LARGE {{}}{title}\\end{{center}}"
    made = f"Derived and computed by symgame {__version__}. {_CREDIT}"
    body = [part for section in texts.values() for part in section]
    text = "\n\n".join([_PREAMBLE, head, made, *body, "\\end{document}\n"])
    return files | {"report.tex": text.encode()}


def _capped(work: Callable[[], T]) -> T:
    try:
        return in_steps(_FIGURE_STEPS, work)
    except OutOfSteps:
        raise NoAnswerError(
            f"it takes over {_FIGURE_STEPS:,} steps. Draw it with symgame.plot, which has no limit."
        ) from None


def macros(forms: Forms, names: Names = None, width: str | None = None) -> str:
    r"""Two commands a formula: ``\sgArrivalTime`` is its right side, ``\sgArrivalTimeEq`` all."""
    page = page_for(forms, names, width)
    lines = [
        f"% Formulas derived by symgame {__version__}. They need amsmath and amssymb.",
        r"% \input this file; \sgName is a right side, for any mathematics, and \sgNameEq is the",
        "% whole equation with its definitions, broken to fit an equation environment.",
    ]
    for name, formula in forms.formulas().items():
        command = "\\sg" + name.title().replace("_", "")
        lines += ["", f"% {formula.title}"]
        lines += [f"% Holds where {page.line(Shown(case))}" for case in formula.conditions]
        right, whole = Shown(formula.expr, derived=True), shown(formula)
        lines.append(f"\\newcommand{{{command}}}{{{page.line(right)}}}")
        lines.append(f"\\newcommand{{{command}Eq}}{{{page.equation(whole, alone=True)}}}")
    return "\n".join(lines) + "\n"


def _can_draw() -> bool:
    try:
        canvas.require_matplotlib()
    except InputError as error:
        warnings.warn(f"the report has no figures. {error}", stacklevel=5)
        return False
    return True


def _row(figures: Sequence[Figure], page: Page) -> str:
    """One figure or two, side by side, just where they stand in the text."""
    halves = (
        "\\begin{minipage}[t]{0.48\\linewidth}\n"
        f"\\includegraphics[width=\\linewidth]{{{figure.name}.pdf}}\n"
        f"\\small\\caption{{{page.inline(figure.caption)}}}\n"
        "\\end{minipage}"
        for figure in figures
    )
    return "\n".join([r"\begin{figure}[H]\centering", "\\hfill\n".join(halves), r"\end{figure}"])
