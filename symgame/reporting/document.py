"""A report as files: the LaTeX document, its figures, and the formulas as macros."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from symgame import __version__
from symgame.errors import InputError, NoAnswerError, SymgameError
from symgame.notation.display import Inline, Math
from symgame.notation.latex import latex
from symgame.notation.views.tex import breakable, inline, to_tex
from symgame.pricing.queue_counts import compare
from symgame.reporting import canvas, figures
from symgame.reporting.price_figures import price_sweep
from symgame.reporting.report_result import Report
from symgame.runtime.effort import OutOfSteps, in_steps
from symgame.runtime.progress import progress
from symgame.theory.directions import directions
from symgame.theory.forms import Forms

T = TypeVar("T")

# The formula breaker assumes this type size and line width.
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[letterpaper,margin=1in]{geometry}
\usepackage{amsmath,amssymb,booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\raggedright
\raggedbottom
\renewcommand{\labelitemi}{$\bullet$}
\begin{document}"""
_FIGURE_STEPS = 600_000
_CREDIT = (
    r"The model is that of Talak, Manjunath and Proutiere, \emph{Strategic Arrivals to Queues "
    r"Offering Priority Service} (arXiv:1704.05986)."
)


@dataclass(frozen=True)
class _Figure:
    name: str
    section: int
    caption: Inline
    draw: Callable[[Any], object]


def report_files(report: Report) -> dict[str, bytes]:
    """The contents of each file, with report.tex last."""
    files = {"formulas.tex": macros(report.formulas).encode()}
    sections = [
        [f"\\section{{{inline(title)}}}", to_tex(blocks)]
        for title, blocks in report._sections(steps=True).items()
    ]
    wanted = list(_figures(report)) if _can_draw() else []
    with progress("Drawing", len(wanted)) as task:
        for figure in wanted:
            try:
                files[f"{figure.name}.pdf"] = _capped(partial(canvas.as_pdf, figure.draw))
            except SymgameError as error:
                warnings.warn(f"the figure {figure.name} is left out: {error}", stacklevel=4)
            else:
                sections[figure.section].append(_float(figure))
            task.advance()
    title = breakable(report.game.title or "A strategic-arrival game")
    head = f"\\begin{{center}}\\LARGE {{}}{title}\\end{{center}}"
    made = f"Derived and computed by symgame {__version__}. {_CREDIT}"
    body = [part for section in sections for part in section]
    text = "\n\n".join([_PREAMBLE, head, made, *body, "\\end{document}\n"])
    return files | {"report.tex": text.encode()}


def _capped(work: Callable[[], T]) -> T:
    try:
        return in_steps(_FIGURE_STEPS, work)
    except OutOfSteps:
        raise NoAnswerError(
            f"it takes over {_FIGURE_STEPS:,} steps. Draw it with symgame.plot, which has no limit."
        ) from None


def macros(forms: Forms) -> str:
    r"""Two commands a formula: ``\sgArrivalTime`` is its right side, ``\sgArrivalTimeEq`` all."""
    lines = [
        f"% Formulas derived by symgame {__version__}. They need amsmath and amssymb.",
        r"% \input this file; \sgName is a right side, for any mathematics, and \sgNameEq is the",
        "% whole equation, broken to fit the inside of an equation environment.",
    ]
    for name, formula in forms.formulas().items():
        command = "\\sg" + name.title().replace("_", "")
        lines += ["", f"% {formula.title}"]
        lines += [f"% Holds where {case}" for case in formula.to_dict()["conditions"]]
        lines.append(f"\\newcommand{{{command}}}{{{latex(formula.expr)}}}")
        lines.append(f"\\newcommand{{{command}Eq}}{{{formula.latex()}}}")
    return "\n".join(lines) + "\n"


def _can_draw() -> bool:
    try:
        canvas.require_matplotlib()
    except InputError as error:
        warnings.warn(f"the report has no figures. {error}", stacklevel=5)
        return False
    return True


def _figures(report: Report) -> Iterator[_Figure]:
    game = report.game
    if game.unvalued:
        return
    if directions(game).money_varies:
        caption: Inline = ("The function ", Math("y(v)", "y(v)"), " of A1 and A2.")
        yield _Figure("y-bound", 2, caption, partial(figures.y_bound, game))
    priced = report.equilibrium is not None and report.equilibrium.prices
    result = report.equilibrium if priced else report.best or report.equilibrium
    if result is not None:
        at, section = (" at the best prices", 4) if result is report.best else ("", 3)
        heavy = " A curve is heavy over the types who join that queue." if result.prices else ""
        yield _Figure(
            "arrival-times",
            section,
            f"Arrival times{at}.{heavy}",
            partial(figures.arrival_times, result),
        )
        if result.prices:
            yield _Figure(
                "joining-costs",
                section,
                f"The least cost of joining each queue{at}.",
                partial(figures.joining_costs, result),
            )
        if not result.interval:
            yield _Figure(
                "queue-choice",
                section,
                "Who joins which queue.",
                partial(figures.queue_choice, result),
            )
    if game.money_weight is None:
        return
    swept = cache(partial(price_sweep, game))
    if directions(game).money_varies:
        yield _Figure(
            "threshold-price",
            4,
            "With one paid queue: the threshold against its price.",
            lambda ax: figures.threshold_against_price(swept(), ax),
        )
    yield _Figure(
        "revenue-price",
        4,
        "With one paid queue: revenue against its price.",
        lambda ax: figures.revenue_against_price(swept(), ax),
    )
    if report.best is not None:
        most = max(4, len(report.best.shares))
        yield _Figure(
            "revenue-queues",
            4,
            "The best revenue from each number of queues.",
            lambda ax: figures.revenue_against_queues(compare(game, most, digits=8), ax),
        )


def _float(figure: _Figure) -> str:
    return "\n".join(
        [
            r"\begin{figure}[!htbp]\centering",
            rf"\includegraphics[width=0.72\linewidth]{{{figure.name}.pdf}}",
            rf"\caption{{{inline(figure.caption)}}}",
            r"\end{figure}",
        ]
    )
