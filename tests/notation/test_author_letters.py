"""The letters that an author may choose."""

import pytest

from symgame.errors import InputError
from symgame.notation.typesetting.author_letters import checked_notation

GOOD = [r"\theta", r"\bar\theta", r"\underline{v}", r"\mathcal{F}_0", "p^*", "x'", r"c_{\max}"]
BAD = [
    *(r"\input{a}", r"\def\a{b}", "^^5cinput", "x^^41", "{x", "x}", "}x{", "x%", "$x$y", "a b"),
    *("x_1_2", "x^1'", r"\bar", r"\text{\par}", "x#", "x&", "\\", "\theta", "", 3, "2", "x+y"),
]


@pytest.mark.parametrize("letter", GOOD)
def test_a_symbol_is_kept_as_it_is_written(letter):
    assert checked_notation({"v": letter}) == {"v": letter}


@pytest.mark.parametrize("letter", BAD)
def test_nothing_else_is_admitted(letter):
    with pytest.raises(InputError, match=r"^v: "):
        checked_notation({"v": letter})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"epsilom": "k"}, "Did you mean 'epsilon'"),
        ({"v": "N"}, "both be printed"),
        ({"v": r"\bar{x}", "G": r"\bar x"}, "both be printed"),
        (["v"], "expected names"),
    ],
)
def test_unknown_names_and_clashes_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        checked_notation(table, ["v", "N", "epsilon"])
