import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e[-+]?\d+)?")


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(cell):
    """A cell's outputs, without warnings and the progress line, which ends up empty."""
    outputs = (output for output in cell.outputs if output.get("name") != "stderr")
    return [output for output in outputs if output.get("data") != {"text/plain": ""}]


def kinds_shown(cell):
    return {kind for output in shown(cell) for kind in output.get("data", ["stdout"])}


def numbers_shown(cell):
    texts = (x.get("text") or x["data"].get("text/plain", "") for x in shown(cell))
    numbers = NUMBER.findall("\n".join(texts))
    # A cell with this tag shows the rounding errors of floats, which differ between machines.
    return len(numbers) if "rounding" in cell.metadata.get("tags", ()) else numbers


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_runs_and_shows_what_was_committed(path, tmp_path):
    committed, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    for old, new in zip(code_cells(committed), code_cells(fresh), strict=True):
        assert old.outputs
        assert kinds_shown(new) == kinds_shown(old), old.source
        assert numbers_shown(new) == numbers_shown(old), old.source
