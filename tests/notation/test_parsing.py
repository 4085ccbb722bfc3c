from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from symgame.errors import InputError
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.input_limits import check_digits, check_queues
from symgame.notation.parsing import parse, parse_condition

x, y, v, B, N, epsilon, delta = sp.symbols("x y v B N epsilon delta", real=True)
R = sp.Rational

SPELLINGS = {
    "x^2": x**2,
    "-x^2": -(x**2),
    "2^-x": 2**-x,
    "2^3^2": 512,
    "x/y/2": x / (2 * y),
    "x^3/2": x**3 / 2,
    "ln(x)": sp.log(x),
    "Log[x]": sp.log(x),
    "log(x, 2)": sp.log(x) / sp.log(2),
    "log10(x)": sp.log(x) / sp.log(10),
    "e^x": sp.exp(x),
    "2e^x": 2 * sp.exp(x),
    "2e-3": R(1, 500),
    "2v": 2 * v,
    "2(B - v)": 2 * (B - v),
    "(1 - v)(1 + v)": (1 - v) * (1 + v),
    "N v": N * v,
    "x^2 y": x**2 * y,
    "2x/3": 2 * x / 3,
    "Nδ/ε": N * delta / epsilon,
    "ϵ − 1": epsilon - 1,
    "2×x·y÷3": 2 * x * y / 3,
    "x²y⁻¹": x**2 / y,
    "10⁻³": R(1, 1000),
    "½x": x / 2,
    "√x + √(x + 1)": sp.sqrt(x) + sp.sqrt(x + 1),
    "2πx": 2 * sp.pi * x,
    "𝑥\u00a0+\u200b１": x + 1,
    "v₁ - v_{1} + v_1": sp.Symbol("v_1", real=True),
    "||x| - |y||": abs(abs(x) - abs(y)),
    "2|x|": 2 * abs(x),
    "max(0,x)": sp.Max(0, x),
    "arctan(x)": sp.atan(x),
    "cbrt(-8)": -2,
    "5!": 120,
    "gamma(5) + beta(2, 3)": 24 + R(1, 12),
    ".5 + 5. + 1_000": R(2011, 2),
    "0.123456789012345678901234567891": R(123456789012345678901234567891, 10**30),
    "Piecewise((x, 0 < x <= 1), (2, True))": sp.Piecewise((x, (x > 0) & (x <= 1)), (2, True)),
    "x if x < 1 else 2": sp.Piecewise((x, x < 1), (2, True)),
}


@pytest.mark.parametrize("typed", SPELLINGS)
def test_formulas_as_typed(typed):
    assert sp.expand(parse(typed) - SPELLINGS[typed]) == 0 or parse(typed).equals(SPELLINGS[typed])


@pytest.mark.parametrize("name", ["N", "S", "E", "I", "Q", "O", "beta", "gamma", "lambda", "def"])
def test_reserved_names_are_plain_symbols(name):
    assert parse(f"2*{name}") == 2 * sp.Symbol(name, real=True)


def test_a_defined_name_hides_a_constant():
    assert parse("e^2 + pi", {"e": x, "pi": y}) == x**2 + y


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        ("1/2v", ["(1/2)*v", "1/(2*v)"]),
        ("N/2(B - v)", ["(N/2)*(B - v)", "N/(2*(B - v))"]),
        ("epsilon(B - A)", ["epsilon*(B - A)", "function epsilon"]),
        ("gamma*gamma(x)", ["gamma*(x)", "Gamma(x)"]),
        ("0,05", ["0.05", "0 and 05"]),
        ("1,000", ["1.000", "1000"]),
        ("v*(1,5 - v)", ["1.5", "1 and 5"]),
        ("log(2,5)", ["2.5", "2 and 5"]),
        ("e^2x", ["(e^2)*x", "e^(2*x)"]),
        ("e^-r t", ["(e^-r)*t", "e^(-r*t)"]),
        ("x^1/2", ["x^(1/2)", "(x^1)/2"]),
        ("x^-1/2", ["x^(-1/2)", "(x^-1)/2"]),
        ("x**-1/(k + 1)", ["x**(-1/(k + 1))", "(x**-1)/(k + 1)"]),
        ("√2x", ["√(2)*x", "√(2*x)"]),
        ("x^2 + y^2 - 2xy", ["x*y", "one name"]),
        ("lnx - x", ["one name", "ln(x)"]),
        ("√x²", ["√(x^k)", "(√x)^k"]),
        ("x²^3", ["the power", "its exponent"]),
        ("Δv", ["Delta*v", "Delta_v"]),
        ("|2|x| - 1|", ["open or close"]),
        ("1½", ["sum or a product"]),
    ],
)
def test_two_readings_are_both_shown(typed, readings):
    with pytest.raises(InputError) as error:
        parse(typed)
    assert all(reading in str(error.value) for reading in readings)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("", "empty"),
        ("(x + 1", "matching ')'"),
        ("x +", "formula ends"),
        ("1 000", "operator is missing"),
        ("sin x", "write sin(x)"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("exp(x, y)", "takes 1 argument"),
        ("np.exp(x)", "no attributes"),
        ("__import__('os')", "begins with a letter"),
        ("5%", "0.05"),
        ("1/0", "divides by zero"),
        ("sqrt(-2)", "no real value"),
        ("(-8)^(1/3)", "no real value"),
        ("х + 1", "cyrillic"),
        ("x < 1", "number as its value"),
        ("(x < 1) + 1", "expected numbers"),
        ("Piecewise(x, x < 1)", "(value, condition)"),
    ],
)
def test_errors_name_the_cause(typed, words):
    with pytest.raises(InputError) as error:
        parse(typed)
    assert words in str(error.value)


def test_an_error_points_at_the_name_and_offers_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'epsilon'") as error:
        parse("2*v + epsilom", {"v": v, "epsilon": epsilon}, strict=True)
    assert str(error.value).splitlines()[1:] == ["    2*v + epsilom", "          ^^^^^^^"]


def test_an_error_holds_no_terminal_codes():
    with pytest.raises(InputError) as error:
        parse("x\x1b[2J")
    assert "\x1b" not in str(error.value)


def test_conditions():
    assert parse_condition("0 < x ≤ y") == (sp.Lt(0, x) & (x <= y))
    assert parse_condition("x = 1 or x ≠ y and not x > 2") == sp.Eq(x, 1) | (sp.Ne(x, y) & (x <= 2))
    assert parse_condition("(x < 0) | (|x| > 1)") == (x < 0) | (abs(x) > 1)
    with pytest.raises(InputError, match="comparison"):
        parse_condition("x + 1")


@pytest.mark.parametrize("typed", ["x/x", "sqrt(x)^2", "exp(log(x))", "0*log(x)", "1/x - 1/x"])
def test_the_tree_as_typed_keeps_its_domain(typed):
    assert parse(typed, evaluate=False).atoms(sp.Pow, sp.log)
    assert not parse(typed).atoms(sp.Pow, sp.log)


def test_conditions_as_typed_are_not_decided():
    assert isinstance(parse_condition("1 < 2", evaluate=False), sp.Lt)
    assert isinstance(parse_condition("log(x) < 1 or log(x) >= 1", evaluate=False), sp.Or)


def test_the_callers_functions_take_primes_and_indices():
    f = sp.Function("f")
    functions = {"n'": lambda a: f(1, a), "c[]": lambda *a: f(2, *a), "c[]'": lambda *a: f(3, *a)}
    found = parse("n'(x) + c[y + 1] + c[y](x) + c[y]'(x)", functions=functions)
    assert found == f(1, x) + f(2, y + 1) + f(2, y, x) + f(3, y, x)


def test_own_symbols_are_matched_by_name():
    own = sp.Symbol("v", integer=True) * 0.1 + sp.Symbol("v") + sp.Symbol(r"\varepsilon")
    assert parse(own, {"v": v, "epsilon": epsilon}, strict=True) == R(11, 10) * v + epsilon


@pytest.mark.parametrize("name", ["a b", "x=print(1)", r"\input{a}", "[red]x", "=A1", "_x", "x\ny"])
@pytest.mark.parametrize(
    "kind",
    [
        sp.Symbol,
        sp.Dummy,
        lambda name: sp.Function(name)(x),
        lambda name: sp.IndexedBase(sp.Symbol(name))[1],
        lambda name: sp.Integral(x, (sp.Symbol(name), 0, 1)),
    ],
)
def test_names_that_could_act_as_code_are_refused(name, kind):
    with pytest.raises(InputError, match="cannot be a name"):
        parse(kind(name) + 1)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (0.05, R(1, 20)),
        (0.1 + 0.2, R(30000000000000004, 10**17)),
        (sp.Float(0.1 + 0.2), R(30000000000000004, 10**17)),
        (sp.Float("0.1", 40), R(1, 10)),
        (np.float32(0.1), R(1, 10)),
        (np.float64(1e-9), R(1, 10**9)),
        (np.int8(3), 3),
        (np.array(2.5), R(5, 2)),
        (Fraction(1, 3), R(1, 3)),
        (Decimal("0.30"), R(3, 10)),
        (mpmath.mpf(-0.1), -R(Fraction(0.1))),
        (Digits(Fraction(2**200 + 1, 2**200), 70), 1 + R(1, 2**200)),
        (" 1/150 ", R(1, 150)),
        ("pi/2", sp.pi / 2),
    ],
)
def test_numbers_are_exact(given, expected):
    assert exact(given) == expected


@pytest.mark.parametrize(
    "given",
    [None, True, np.True_, 1j, [1], "x", "oo", float("nan"), float("inf"), mpmath.inf, sp.I, x],
)
def test_other_things_are_not_numbers(given):
    with pytest.raises(InputError, match=r"^price: "):
        exact(given, "price")


def test_counts():
    assert [check_digits(d) for d in (np.int64(50), "50", 50.0)] == [50] * 3
    assert check_queues(1000) == 1000
    for bad in (0, -1, 2.5, True, "many", None, 10**9, float("inf"), 10**5000):
        with pytest.raises(InputError, match="digits must be a whole number"):
            check_digits(bad)
