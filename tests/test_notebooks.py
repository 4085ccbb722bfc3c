from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def kinds_shown(cell):
    """The kinds of output of a cell, without the progress line, which ends up empty."""
    shown = [output for output in cell.outputs if output.get("data") != {"text/plain": ""}]
    return {kind for o in shown for kind in o.get("data", [o.get("name")]) if kind != "stderr"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_runs_and_shows_what_was_committed(path, tmp_path):
    committed, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.outputs for cell in code_cells(committed))
    assert list(map(kinds_shown, code_cells(fresh))) == list(
        map(kinds_shown, code_cells(committed))
    )
