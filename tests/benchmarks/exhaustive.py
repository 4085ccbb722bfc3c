"""Two checks in full, of which the test suite has a sample. They take several minutes.

Run them with ``pytest tests/benchmarks/exhaustive.py``.
"""

import pytest

import symgame as sg
from tests.known import MODELS
from tests.paper.test_proofs import accepted_when_flipped, checked  # noqa: F401
from tests.tex import compile_cleanly, needs_tex


@needs_tex
@pytest.mark.filterwarnings("error:the figure")
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_the_report_of_each_known_model_compiles_cleanly(path, tmp_path):
    sg.report(sg.load(path), tmp_path)
    compile_cleanly(tmp_path / "report.tex")


def test_every_step_of_the_paper_is_rejected_once_flipped(checked, monkeypatch):  # noqa: F811
    assert accepted_when_flipped(checked[1], monkeypatch) == []
