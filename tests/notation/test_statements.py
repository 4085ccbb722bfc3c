"""One grammar reads formulas, claims and statements, and what is printed reads back."""

from fractions import Fraction

import pytest
import sympy as sp

import symgame as sg
from symgame.errors import InputError
from symgame.notation.latex import typed_math
from symgame.notation.parser.refusals import refusing
from symgame.notation.parsing import parse, parse_condition
from symgame.notation.syntax import Syntax
from symgame.notation.text import text, typed_text

x = sp.Symbol("x", real=True)


def read(source):
    return Syntax([], ["f", "n", "G", "P[]", "T[]"]).statement(source)


def horner(levels, factor="x"):
    return "".join(f"{k % 7 - 3}/5 - {factor}*(" for k in range(levels)) + "1" + ")" * levels


@pytest.mark.parametrize(
    "source",
    [
        "a = b <= c < d",
        "for all x, y in [A, B), t >= 0, l in 0..L - 1, k in ..: f(x) > y*t",
        "exists z in (a, b): f'(z) = 0 and (z > 1 or z < 0)",
        "if (for all x: f(x) > 0) then x not in K",
        "not (a > b or continuous(f(a)))",
        "N/epsilon*(B - v)/(B - A)*log(B/A) - (a - b) >= -1/2*x^2",
        "T[l + 1]'(v) = diff(f(v)^2, v) - sum(P[k], k, 1, m)",
        "integral(indicator(a < x <= b)/n(x), x, A, B, G(x)) = max(e, abs(a))",
    ],
)
def test_a_statement_prints_as_it_was_typed(source):
    assert typed_text(read(source)) == source


@pytest.mark.parametrize(
    ("source", "meaning"),
    [
        ("x^2 >= 0 for all x", "for all x: x^2 >= 0"),
        ("e > 0, for every e > 1", "for all e > 1: e > 0"),
        ("x > 0 if x > 1 or y > 1", "if x > 1 or y > 1 then x > 0"),
        ("there is z ∈ [0,1] such that z² = z", "exists z in [0, 1]: z^2 = z"),
        ("a > 0 and for all x: x > a or x <= a", "a > 0 and (for all x: x > a or x <= a)"),
        ("x in (-oo, 1]", "x <= 1"),
        ("for all n in 1..2: n > 1.", "for all n in 1..2: n > 1"),
    ],
)
def test_other_spellings(source, meaning):
    assert read(source) == read(meaning)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("for all x > 0, x^2 > 0", "expected the form 'for all x in"),
        ("if x > 0: x > 1", "expected the form 'if"),
        ("if c > 0 then x > 0 for all x > 1 and y > 0", "Put it first"),
        ("for all x = 1: x > 0", "expected the form"),
        ("for all x, x: x > 0", "twice"),
        ("for all x in R: x > 0", "expected a range"),
        ("x in 1..3", "range of integers"),
        ("x + 1", "expected a comparison"),
        ("indicator(for all x: x > 0) = 1", "only compare numbers"),
        ("a > 0 and b > 0 and 1/2c > 0", "could be"),
    ],
)
def test_a_broken_statement_names_its_fault(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_a_claim_is_a_statement_without_quantifiers():
    assert parse_condition("x in (0, 1]").as_set() == sp.Interval.Lopen(0, 1)
    assert sg.prove("if x > 1 then x^2 > x").status == "proved"
    assert sg.prove("if x > 0 then x^2 > x").status == "refuted"
    with pytest.raises(InputError, match="'for' has no meaning in a formula"):
        parse_condition("for all x: x > 0")


def test_an_element_of_the_whole_line_must_have_a_value():
    assert not sg.Proof().attempt("1/x in (-oo, oo)")


def test_latex_keeps_the_order_and_brackets_what_would_run_on():
    shown = typed_math(read("sum(P[k], k, 1, m)*b - a = n'(v)^2")).latex
    assert shown == r"\left(\sum_{k=1}^{m} P_{k}\right)\, b - a = (n'_v)^{2}"


@pytest.mark.parametrize(("levels", "factor"), [(44, "x"), (200, "x"), (70, "(x - 1)/2")])
@pytest.mark.parametrize("evaluate", [True, False])
def test_a_deep_horner_form_keeps_its_value(levels, factor, evaluate):
    point = Fraction(3, 7)
    step, value = point if factor == "x" else (point - 1) / 2, Fraction(1)
    for k in reversed(range(levels)):
        value = Fraction(k % 7 - 3, 5) - step * value
    found = parse(horner(levels, factor), evaluate=evaluate)
    assert found.xreplace({x: sp.Rational(point)}).doit() == sp.Rational(value)


def test_a_deep_horner_form_keeps_its_domain():
    assert not sg.Proof().attempt(f"if x = 0 then 0*({horner(30, '(1/x)')}) = 0")
    assert sg.prove(f"{horner(60)} < 0", "0 <= x <= 1/10").status == "proved"


@pytest.mark.parametrize(
    "source", [horner(501), "sin(" * 200 + "x" + ")" * 200, "not (" * 99 + "x > 0" + ")" * 99]
)
def test_what_is_deeper_is_refused(source):
    for reader in parse, read:
        with pytest.raises(InputError, match="nested too deeply"):
            reader(source)


def test_a_number_of_any_length_prints_and_reads_back():
    expr = x / (3 * sp.Integer(10) ** 400) + (7 * sp.Integer(10) ** 400) ** x
    assert len(text(expr)) < 50
    assert parse(text(expr)) == expr


def test_only_sympys_type_errors_are_blamed_on_the_input():
    with pytest.raises(InputError, match="cannot be worked out"), refusing("this"):
        bool(x > 0)
    with pytest.raises(TypeError), refusing("this"):
        text(x, beside=1)
