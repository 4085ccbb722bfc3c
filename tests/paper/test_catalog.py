import subprocess
import sys

import pytest

from symgame import InputError, example, load
from symgame.paper.catalog import names, source
from tests.known import CASES


@pytest.mark.parametrize("name", names())
def test_each_example_is_proved_sound_and_documented(name):
    game = example(name)
    assert f'title = "{game.title}"' in source(name)
    assert (game.caveats, game.unvalued) == ((), ())
    assert f"``{name}``" in example.__doc__


@pytest.mark.parametrize(
    ("name", "case"),
    [
        ("three-queues", "uniform-0-20"),
        ("two-queues", "uniform-5-15"),
        *[(name, name) for name in names() if name.startswith(("uniform", "linear"))],
    ],
)
def test_the_papers_examples_are_the_known_cases(name, case):
    assert example(name).replace(title=None, prices=None) == load(CASES / f"{case}.toml")


def test_the_nearest_name_is_offered():
    with pytest.raises(InputError, match="Did you mean 'three-queues'"):
        example("tree-queue")


def test_listing_the_examples_imports_no_sympy():
    code = "import sys, symgame.paper.catalog as c; print(len(c.names()), 'sympy' in sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert printed.split() == [str(len(names())), "False"]
