"""What is printed as LaTeX reads back as the same expression."""

import random
from functools import partial

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import symgame as sg
from symgame.notation.inverse import Inverse
from symgame.notation.latex import display, latex, typed_math
from symgame.notation.parsing import parse, parse_condition
from symgame.notation.syntax import Syntax
from symgame.notation.text import primed

NAMES = "v N d E f lambda eta gamma epsilon varphi x2 rate v_next P_max x_1 theta_bar v_star v_1_"
SYMBOLS = {name: sp.Symbol(name, positive=True) for name in NAMES.split()}
SYMBOLS["x"] = x = sp.Symbol("x", real=True)
t = sp.Symbol("t", real=True)
UNARY = [sp.exp, sp.sin, sp.atan, sp.erf, sp.Abs, sp.tanh, sp.floor, sp.sign, sp.asinh]
POSITIVE = [sp.log, sp.gamma, sp.LambertW, sp.sqrt, sp.factorial, lambda a: sp.uppergamma(x, a)]


def random_formula(rng, depth):
    if depth == 0:
        fraction = sp.Rational(rng.randint(1, 12), rng.randint(1, 4))
        return rng.choice([*SYMBOLS.values(), *[fraction, -fraction] * 3, sp.pi, sp.E])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    exponent = rng.choice([-2, -1, 3, sp.S.Half, sp.Rational(-2, 3), x / 2, -SYMBOLS["v"]])
    positive = a if a.is_positive else 1 + a**2
    makers = [
        *[lambda: a + b, lambda: a - b, lambda: a * b, lambda: a / b if b != 0 else a] * 3,
        lambda: positive**exponent,
        lambda: rng.choice(UNARY)(a + x),
        lambda: rng.choice(POSITIVE)(positive * SYMBOLS["N"]),
        lambda: sp.Max(x, SYMBOLS["v"]) * a,
        lambda: sp.Piecewise((a, (x < 1) & (SYMBOLS["v"] > 2)), (b, True)),
        lambda: sp.Integral(a / (1 + t**2), (t, SYMBOLS["v"], rng.choice([x, sp.oo]))) * b,
        lambda: sp.Sum(a * t + x, (t, 1, SYMBOLS["N"])) * b,
        lambda: sp.Derivative(sp.sin(x) * SYMBOLS["v"], x) * b,
    ]
    return rng.choice(makers)()


@pytest.mark.parametrize("seed", range(2))
def test_a_random_formula(seed):
    rng = random.Random(seed)
    for _ in range(60):
        formula = random_formula(rng, 3)
        # Braces make even a lone name LaTeX.
        found = parse(f"{{{latex(formula)}}}", SYMBOLS, strict=True)
        # SymPy multiplies 2*(a + b) out in some places and not in others.
        assert found == formula or sp.expand_mul(found) == sp.expand_mul(formula), latex(formula)


def at_a_point(expr):
    """Its value where each symbol is a number that depends on the name alone, ends in order."""
    fixed = {"A": 1, "v_prev": 2, "v_l": 3, "v": 4, "v_next": 5, "B": 7}
    point = {
        y: fixed.get(y.name, 1) + sp.Rational(sum(map(ord, y.name)) % 17 + 1, 19)
        for y in expr.free_symbols
    }
    return expr.xreplace(point).evalf(20)


def same_value(found, expected):
    a, b = at_a_point(found), at_a_point(expected)
    return a.is_number and (a == b or abs(a - b) < 1e-15 * abs(b))


def test_a_formula_too_long_for_a_line():
    rng, seen = random.Random(0), ""
    for _ in range(4):
        parts = (random_formula(rng, 3) for _ in range(60))
        parts = [
            p for p in parts if p.is_positive and not p.has(sp.Integral, sp.Sum, sp.Derivative)
        ]
        top, bottom = sp.Add(*parts[::2]), sp.Add(*parts[1::2])
        formula = rng.choice([top - bottom, sp.log(top) / bottom + sp.sqrt(bottom)])
        printed = display(formula).latex
        assert same_value(parse(f"{{}}{printed}", SYMBOLS, strict=True), formula), printed
        seen += printed
    assert "where" in seen
    assert r"\\" in seen


def stand_in(name, *args):
    """A function of its own for each name."""
    return sum((k + 1) * (sum(map(ord, name)) + y) ** 2 for k, y in enumerate(args)) / 1000


def slope(name, y):
    return stand_in(name, t).diff(t).subs(t, y)


def concrete(expr):
    is_arbitrary = lambda part: isinstance(part, Inverse) and part.args[0].has(AppliedUndef)  # noqa: E731
    expr = expr.replace(is_arbitrary, lambda f: stand_in(f.args[0].expr.name + "_inv", f.args[1]))
    expr = expr.xreplace(
        {f: slope(*primed(f)[::2]) for f in expr.atoms(sp.Derivative, sp.Subs) if primed(f)}
    )
    expr = expr.replace(lambda f: isinstance(f, AppliedUndef), lambda f: stand_in(f.name, *f.args))
    expr = expr.replace(lambda f: isinstance(f, sp.Integral), lambda f: sp.Integral(*f.args))
    return expr.replace(lambda f: isinstance(f, sp.Derivative), lambda f: sp.diff(*f.args))


def read_back(formula):
    equation = formula.equation
    functions = {
        "Lambda": sp.Tuple,
        "Inverse": lambda rule, *rest: Inverse(sp.Lambda(*rule), *rest),
    }
    for name in {call.name for call in equation.atoms(AppliedUndef)}:
        functions[name] = partial(stand_in, name)
        functions[name + "_inv"] = partial(stand_in, name + "_inv")
        functions[name + "'"] = partial(slope, name)
    symbols = {y.name: y for y in equation.atoms(sp.Symbol)}
    found = parse_condition("{}" + formula.latex(), symbols, functions=functions, evaluate=False)
    return zip(map(concrete, found.args), map(concrete, equation.args), strict=True)


@pytest.mark.parametrize("name", ["three-queues", "linear-money", "war-of-attrition"])
def test_the_formulas_of_an_example(name):
    for field, formula in sg.derive(sg.example(name)).formulas().items():
        for found, expected in read_back(formula):
            assert found == expected or same_value(found, expected), (field, formula.latex())


@pytest.mark.parametrize(
    "typed",
    [
        "for all v in [A, B), l in 0..L - 1: T[l]'(v) <= P[l + 1]*(B - v) + n'(v)^2",
        "if x > 0 and not (y = 1) then (exists z > x: g(z) = g_inv(y) or z not in K)",
        "sum(P[k], k, 1, n_0)*b = integral(g(x)/n(x), x, a, b, G(x)) <= diff(g(n(v)), v)",
        "continuous(g(x)) and indicator(0 < x <= 1) <= abs(x) + max(x, e^x)",
    ],
)
def test_a_statement(typed):
    syntax = Syntax([], ["T[]", "P[]", "n", "g", "g_inv", "G"])
    printed = typed_math(syntax.statement(typed))
    assert typed_math(syntax.statement(printed.latex)).latex == printed.latex
