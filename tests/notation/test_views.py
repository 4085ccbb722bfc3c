import csv
import io
import pickle
from fractions import Fraction

import mpmath
import pytest

from symgame.notation.digits import Digits
from symgame.notation.display import Bullets, Heading, Math, Paragraph, Table
from symgame.notation.views.csv import to_csv
from symgame.notation.views.markdown import to_markdown
from symgame.notation.views.terminal import to_text
from symgame.notation.views.tex import to_tex
from symgame.runtime import progress as progress_module
from tests.tex import compile_body, needs_tex

AWKWARD = "[red]50% & $x_1^2$ #{\\input{secret}} <b>~|\x1b[2J Åström ε Σ ς 東京 🙂"


def test_the_terminal_shows_markup_and_escapes_as_text():
    shown = to_text([Heading(AWKWARD), Table(["name"], [[AWKWARD]])])
    assert shown.count("[red]50%") == 2
    assert "\x1b" not in shown


def test_a_wide_table_never_cuts_a_number():
    number = "0." + "1234567890" * 20
    assert number in to_text([Table(["a", "b"], [["some words " * 20, number]])])


def test_a_table_that_is_too_wide_is_split_and_keeps_its_first_column():
    shown = to_text([Table(["queue", *"abcd"], [["first", *["0." + "7" * 30] * 4]])])
    assert shown.count("first") == 2
    assert max(map(len, shown.splitlines())) <= 100


def test_markdown_keeps_text_as_text_and_mathematics_as_mathematics():
    shown = to_markdown([Paragraph(("<b>*a*</b> ", Math("v_l", "v_l")))])
    assert shown == r"&lt;b&gt;\*a\*&lt;/b&gt; $v_l$"


def test_markdown_leaves_out_what_mathjax_lacks():
    assert "allowbreak" not in to_markdown([Paragraph(Math(r"a,\allowbreak b", "a, b"))])


@needs_tex
def test_any_text_and_any_table_compile(tmp_path):
    long = Table(["queue", "share"], [[str(row), "0." + "7" * 300] for row in range(100)])
    source = to_tex([Heading(AWKWARD), Bullets([AWKWARD]), Table([AWKWARD] * 3, []), long])
    assert "\\input" not in source
    compile_body(tmp_path, source)


def test_csv_keeps_numbers_and_disarms_formulas():
    rows = list(csv.reader(io.StringIO(to_csv(["=a"], [["-1.5e-3"], ["-a+1"], ["x,y"]]))))
    assert rows == [["'=a"], ["-1.5e-3"], ["'-a+1"], ["x,y"]]


def test_digits_print_in_full_at_default_precision_and_survive_pickling():
    third = pickle.loads(pickle.dumps(Digits(Fraction(2, 3), 40)))
    assert isinstance(third, mpmath.mpf)
    assert str(third) == f"{third}" == "0." + "6" * 39 + "7"
    assert f"{third:.20f}" == "0." + "6" * 19 + "7"


def test_progress_appears_on_standard_error_only_after_its_delay(monkeypatch, capsys):
    with progress_module.progress("Quick"):
        pass
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress_module, "_DELAY_SECONDS", 0)
    # A script may import this without running a kernel.
    pytest.importorskip("ipykernel")
    seen = ""
    with progress_module.progress("Slow", 3):
        for _ in range(3000):
            seen += capsys.readouterr().err
            if seen:
                break
            progress_module.time.sleep(0.01)
    assert seen.startswith("Slow 0/3")


def test_progress_does_not_hide_an_error():
    with pytest.raises(ZeroDivisionError), progress_module.progress("Failing"):
        _ = 1 / 0
