import os
import re
import sys

import pytest
import sympy

import symgame as sg
from symgame.notation.display import Equation
from symgame.notation.latex import display
from symgame.notation.views.tex import to_tex
from symgame.reporting import output_files as files
from symgame.reporting.document import macros
from symgame.runtime.effort import step
from tests.known import CASES
from tests.tex import compile_body, compile_cleanly, needs_tex


@needs_tex
@pytest.mark.filterwarnings("error:the figure")
@pytest.mark.parametrize("name", ["truncated-normal", "balking-no-free-queue"])
def test_a_report_compiles_cleanly(name, tmp_path):
    """tests/benchmarks/exhaustive.py does this for every known model."""
    result = sg.report(sg.load(CASES / f"{name}.toml"), tmp_path, prices=[2, 5], queues=2)
    source = (tmp_path / "report.tex").read_text()
    assert result.equilibrium is not None
    assert source.count(r"\includegraphics") >= 5
    assert source.count(r"\begin{equation}") > 30
    assert r"\_" not in source
    compile_cleanly(tmp_path / "report.tex")


@needs_tex
def test_a_mixed_equilibrium_and_an_awkward_title(tmp_path):
    game = sg.example("two-queues").replace(title="100% & more_$ \\input{x} #1 Ström 東")
    sg.report(game, tmp_path, prices=[0.3])
    source = (tmp_path / "report.tex").read_text()
    assert "queue-choice.pdf" in source
    assert r"\input" not in source
    compile_cleanly(tmp_path / "report.tex")


@needs_tex
@pytest.mark.filterwarnings("error:the figure")
def test_a_report_on_classes_opens_with_its_findings_in_the_authors_letters(tmp_path):
    result = sg.report(sg.example("business-leisure"), tmp_path, prices=[40], names={"P": "p"})
    source = (tmp_path / "report.tex").read_text()
    first_page = source[: source.index(r"\newpage")]
    for text in (first_page, repr(result).partition("The model")[0].replace("\n", " ")):
        assert "the best price is 90, and revenue is then 45/2 a customer, 125" in text
    assert "p_l" in source and "P_l" not in source + (tmp_path / "formulas.tex").read_text()
    compile_cleanly(tmp_path / "report.tex")


@needs_tex
def test_a_formula_taller_than_a_page_is_split(tmp_path):
    x = sympy.Symbol("x")
    tall = display(sum(sympy.exp(x / k) / (x + k) ** k for k in range(1, 200)))
    assert tall.latex.count("\n& ") > 25
    compile_body(tmp_path, to_tex([Equation(tall, "A long sum")]))


@needs_tex
def test_a_symbolic_game_stops_after_the_assumptions(tmp_path):
    game = sg.Game(customers=10, support=[1, 2], time_weight="v", waiting="t^r", symbols=["r"])
    result = sg.report(game, tmp_path)
    assert result.equilibrium is None
    assert "a value for r" in result.missing["equilibrium"]
    compile_cleanly(tmp_path / "report.tex")


@needs_tex
def test_every_macro_can_be_used_in_a_paper(tmp_path):
    source = macros(sg.derive(sg.example("three-queues")))
    (tmp_path / "formulas.tex").write_text(source)
    names = re.findall(r"\\newcommand\{(\\\w+Eq)\}", source)
    assert r"\sgArrivalTimeEq" in names
    body = "\n".join(rf"\begin{{equation}}{name}\end{{equation}}" for name in names)
    compile_body(tmp_path, body + r" $T = \sgArrivalTime$", r"\input{formulas}")


@needs_tex
def test_reproduce_writes_four_figures_and_two_tables(tmp_path):
    written = sg.reproduce(tmp_path).files
    assert sorted(path.suffix for path in written) == [".pdf"] * 4 + [".tex"] * 2
    tables = [path.read_text() for path in written if path.suffix == ".tex"]
    assert "135.28" in tables[0] and "7.9172" in tables[1]
    compile_body(tmp_path, "\n".join(tables))


def test_without_matplotlib_the_report_has_no_figures_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(UserWarning, match="matplotlib"):
        sg.report(sg.example("all-pay-auction"), tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["formulas.tex", "report.tex"]


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failure_midway_leaves_the_earlier_files_whole(failure, tmp_path, monkeypatch):
    files.write_all(tmp_path, {"a.pdf": b"old", "report.tex": b"old"})
    replace = os.replace

    def fail_on_the_report(source, target):
        if str(source).endswith("report.tex"):
            raise failure
        replace(source, target)

    monkeypatch.setattr(os, "replace", fail_on_the_report)
    with pytest.raises((sg.InputError, KeyboardInterrupt)):
        files.write_all(tmp_path, {"a.pdf": b"new", "b.pdf": b"new", "report.tex": b"new"})
    kept = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert kept == {"a.pdf": b"old", "report.tex": b"old"}


def test_a_figure_that_never_ends_is_left_out(tmp_path, monkeypatch):
    def forever(*_, **__):
        while True:
            step(1000)

    monkeypatch.setattr(sg.plot, "arrival_times", forever)
    with pytest.warns(UserWarning, match="arrival-times is left out: it takes over 600,000 steps"):
        sg.report(sg.example("all-pay-auction"), tmp_path)
    assert "includegraphics" not in (tmp_path / "report.tex").read_text()


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(sg.InputError, match="is a file"):
        sg.report(sg.example("two-queues"), tmp_path / "notes" / "report")
    assert (tmp_path / "notes").read_text() == "mine"
