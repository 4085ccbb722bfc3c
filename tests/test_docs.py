"""The examples in the README and the manual are real."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from symgame.cli.arguments import as_typed, build_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(test)
    assert tried and not failed


@pages_with("console")
def test_command_examples(page, tmp_path, monkeypatch, capsys):
    from symgame.cli import main

    monkeypatch.chdir(tmp_path)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        assert main(shlex.split(command, comments=True)[1:]) != 2
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown or "...", capsys.readouterr().out, flags)


def test_every_verb_and_flag_is_in_the_manual():
    manual = (ROOT / "docs" / "command-line.md").read_text()
    (verbs,) = (action for action in build_parser()._actions if action.dest == "verb")
    for verb, parser in verbs.choices.items():
        assert f"symgame {verb}" in manual
        assert all(
            flag in manual for action in parser._actions[1:] for flag in action.option_strings
        )
        example = parser.epilog.split("symgame ")[1].split(" > ")[0]
        assert build_parser().parse_args(as_typed(shlex.split(example))).verb == verb


def test_links_lead_somewhere():
    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
