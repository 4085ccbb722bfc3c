"""Compile LaTeX as an author would."""

import shutil
import subprocess

import pytest

needs_tex = pytest.mark.skipif(
    shutil.which("pdflatex") is None,
    reason="pdflatex is missing: install texlive-latex-base and texlive-latex-recommended",
)


def compile_cleanly(path):
    """Run plain pdflatex, and fail on an error or an overfull box."""
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name],
        cwd=path.parent,
        capture_output=True,
        timeout=300,
    )
    log = path.with_suffix(".log").read_text(errors="replace")
    assert run.returncode == 0, log[-2000:]
    assert "Overfull" not in log, log[log.index("Overfull") :][:1000]
    assert "Missing character" not in log


def compile_body(folder, body, preamble=""):
    path = folder / "document.tex"
    path.write_text(
        "\\documentclass{article}\\usepackage[letterpaper,margin=1in]{geometry}\n"
        f"\\usepackage{{amsmath,amssymb,booktabs}}\n{preamble}\n"
        f"\\begin{{document}}\\raggedright\n{body}\n\\end{{document}}\n"
    )
    compile_cleanly(path)
