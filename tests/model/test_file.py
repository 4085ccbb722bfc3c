import re

import pytest
import sympy as sp

from symgame import Game, InputError, load
from tests.known import MODELS

CLEAN = """\
# Coût d'attente
title = "Café"
customers = 10
prices = [8.75, 11.45]

[types]
support = [1, 20]

[cost]
time_weight = "v^2"
money_weight = "2*epsilon/v + delta"

[parameters]
epsilon = 1
delta = 0.05
"""
GAME = Game(
    title="Café",
    customers=10,
    prices=["35/4", "229/20"],
    support=[1, 20],
    time_weight="v**2",
    money_weight="2*epsilon/v + delta",
    parameters={"epsilon": 1, "delta": "1/20"},
)
TYPESET = CLEAN.replace("^2", "²").replace("2*", "2×")
GREEK = CLEAN.replace("epsilon", "ε").replace("delta", "δ")
SHORT = 'title = "{}"\ncustomers = 10\n[types]\nsupport = [1, 4]\n[cost]\ntime_weight = "{}"\n'

SAVED = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le")},
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": TYPESET.encode("cp1252"),
    "typeset": TYPESET.encode(),
    "banner": f"# {'-*' * 40}\n# ε → 0, δ ≈ ½ ✓ 排队\n{CLEAN}".encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "upper-case keys": re.sub(r"(?m)^\[?\w+", lambda key: key[0].upper(), CLEAN).encode(),
    "other spelling": CLEAN.replace("time_w", "timeW").replace("money_", "Money-").encode(),
    "quoted numbers": re.sub(r"(?<=[ \[])[\d.]+", r'"\g<0>"', CLEAN).encode(),
    "quoted lists": re.sub(r"= \[(.*)\]", r'= "\1"', CLEAN).encode(),
    "greek": GREEK.encode(),
    "curly quotes": re.sub(r'"(.*)"', r"“\1”", CLEAN).replace(" =", "\u00a0=").encode(),
    "code fence": f"```toml\n{CLEAN}```\n".encode(),
    "separate accents": CLEAN.replace("é", "e\u0301").encode(),
    "free queue": CLEAN.replace("[8.75", "[0, 8.75").encode(),
    "format": f"format = 1\n{CLEAN}".encode(),
}


@pytest.fixture
def loaded(tmp_path):
    def loaded(content):
        path = tmp_path / "model.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path)

    return loaded


@pytest.mark.parametrize("way", SAVED)
def test_files_as_saved(loaded, way):
    assert loaded(SAVED[way]) == GAME


def test_the_greek_code_page(loaded):
    content = GREEK.replace("Café", "Ουρά").encode("cp1253", "ignore")
    assert loaded(content) == GAME.replace(title="Ουρά")


def test_long_decimals_are_exact(loaded):
    game = loaded(CLEAN.replace("0.05", "0.123456789012345678901234567891"))
    assert game.values[game.symbol("delta")] == sp.Rational(123456789012345678901234567891, 10**30)


def test_parameters_that_differ_in_case_stay_apart(loaded):
    game = loaded(CLEAN.replace("2*epsilon", "Delta") + "Delta = 3\n")
    assert game.substitute(game.money_weight) == 3 / game.v + sp.Rational(1, 20)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_the_known_models_are_proved_sound(path):
    game = load(path)
    assert (game.time_direction, game.money_direction, game.caveats) == (1, -1, ())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("time_weight", "time_wieght", "[cost]: unknown key 'time_wieght'. Did you mean 'time_w"),
        ("[cost]", "[costs]", "unknown key 'costs'. Did you mean 'cost'"),
        ("[types]\n", "", "support belongs under [types]"),
        ("0.05", "0.05\nprices = [1]", "prices belongs at the top"),
        ("0.05", "0.05\nwaiting = 't^2'", "waiting belongs under [cost]"),
        ("customers = 10", "", "customers is missing"),
        ("customers = 10", "customers = 10\nCustomers = 11", "customers is given twice"),
        ("customers = 10", "customers = 10\ncustomers = 11", "line 4 is not valid TOML"),
        ("customers = 10", "customers = 2024-01-01", "customers: expected a number"),
        ("customers = 10", "customers = '1,000'", "could be 1.000, 1000"),
        ("customers = 10", "format = 2\nnovelty = 1", "reads format 1, not 2"),
        ("0.05", "0,05", "'0.05' or '0, 05'"),
        ("0.05", "1/20", "goes in quotes"),
        ("0.05", "nan", "parameter delta: expected a finite number"),
        ("[8.75, 11.45]", "[1,5, 7,25]", "prices: '1,5, 7,25' could be '1.5, 7.25'"),
        ("[8.75, 11.45]", "'8,75'", "prices: '8,75' could be '8.75' or '8, 75'"),
        ("[8.75, 11.45]", "[11.45, 8.75]", "prices: each price must be above"),
        ("[1, 20]", "[20, 1]", "support: the lower end must come first"),
        ("[1, 20]", "[-inf, 20]", "support: only the upper end may be infinite"),
        ("[1, 20]", "[1, 20", "not valid TOML"),
        ("2*epsilon", "2*epsilom", "money_weight: unknown name 'epsilom'. Did you mean 'epsilon'"),
        ("v^2", "__import__('os').getcwd()", "time_weight: _ has no meaning"),
        ("v^2", "v.conjugate()", "no attributes"),
        ("v^2", "eval('1')", "time_weight: "),
        ("epsilon = 1", "'x=print(1)' = 1", "cannot be a name"),
        (CLEAN, "# nothing", "holds no model"),
        (CLEAN, "PK\x03\x04\x00\x00 a spreadsheet", "not a text file"),
    ],
    ids=lambda given: repr(given[:20]),
)
def test_errors_name_the_file_the_key_and_the_cause(loaded, old, new, words):
    with pytest.raises(InputError, match=r"model\.toml: ") as error:
        loaded(CLEAN.replace(old, new))
    assert words in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("title", ["x", "€5 queue", "Größe", "Coût d'attente à l'aéroport"])
def test_a_short_file_with_typeset_formulas(loaded, encoding, title):
    game = loaded(SHORT.format(title, "½×v²").encode(encoding))
    assert (game.title, game.time_weight) == (title, game.v**2 / 2)


@pytest.mark.parametrize(
    "content",
    [
        SHORT.format("x", "μ*v").encode("cp1253") + b"[parameters]\nmu = 2\n",
        TYPESET.encode().replace("é".encode(), b"\xe9"),
    ],
    ids=["one Greek letter", "two encodings"],
)
def test_a_formula_in_a_doubtful_code_page_asks_for_utf_8(loaded, content):
    with pytest.raises(InputError, match=r"(?s)time_weight: .*save the file as UTF-8"):
        loaded(content)


def test_a_code_page_is_not_blamed_for_other_errors(loaded):
    with pytest.raises(InputError, match="must be positive") as error:
        loaded(SHORT.format("Café", "v - 2").encode("cp1252"))
    assert "UTF-8" not in str(error.value)


def test_paths_that_cannot_be_read(tmp_path):
    (tmp_path / "model.toml").write_text("")
    with pytest.raises(InputError, match=r"no such file\. Did you mean 'model\.toml'"):
        load(tmp_path / "modle.toml")
    with pytest.raises(InputError, match="it is a folder"):
        load(tmp_path)
    with pytest.raises(InputError, match="expected the path"):
        load(3)


@pytest.mark.parametrize("name", ["in", "for", "then", "exists", "forall"])
def test_a_parameter_may_be_named_like_a_word_of_a_statement(name, tmp_path):
    path = tmp_path / "model.toml"
    costs = f'[cost]\ntime_weight = "v"\nmoney_weight = "({name} + 0)/v + k"'
    values = f'[parameters]\n{name} = 3\nk = "2*{name}"'
    path.write_text(f"customers = 10\n[types]\nsupport = [1, 4]\n{costs}\n{values}\n")
    game = load(path)
    assert game.substitute(game.money_weight) == 3 / game.v + 6
