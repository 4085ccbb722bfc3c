"""The printers, and that pdflatex sets their displays within the line."""

import random
import re
import shutil
import subprocess

import pytest
import sympy as sp

import symgame as sg
from symgame.notation.display import page_for
from symgame.notation.inverse import Inverse
from symgame.notation.latex import display, latex
from symgame.notation.parsing import parse
from symgame.notation.text import text
from symgame.notation.views.tex_width import width
from tests.known import MODELS

A, B, N, v, x, t, l = sp.symbols("A B N v x t l", positive=True)
G, n, m, g, h = (sp.Function(name) for name in "Gnmgh")
following = sp.Symbol("v_next")
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
NAMES = ["local", "hat", "prime", "a_b_c", "_", "x_", "ε", "Ω_1", "é", "a%b#$&{", r"\input", "a^b"]


@pytest.mark.parametrize(
    ("expr", "wanted"),
    [
        (-v + B, "B - v"),
        (1 - G(following), r"1 - \mathcal{G}(v_{l+1})"),
        (sp.exp(t) - 1, "e^{t} - 1"),
        (sp.log(B / v) / (B / v - 1), r"\frac{\log(B/v)}{B/v - 1}"),
        (g(t) * n(v), "n_v g(t)"),
        (m(following).diff(following), "m'_{v_{l+1}}"),
        (
            N * sp.Integral(G(x).diff(x) / n(x), (x, v, B)),
            r"N \int_{v}^{B} \frac{d\mathcal{G}(x)}{n_x}",
        ),
        (h(x).diff(x).subs(x, 1 - v), "h'(1 - v)"),
        (Inverse(sp.Lambda(t, g(t)), v, 0, sp.oo), "g^{-1}(v)"),
        (sp.Sum(sp.IndexedBase("P")[l + 1], (l, 1, N)), r"\sum_{l=1}^{N} P_{l+1}"),
        (sp.Symbol("local"), r"\mathit{local}"),
        (sp.pi * sp.E**2, r"\pi e^{2}"),
        (sp.Ne(v, sp.oo, evaluate=False), r"v \neq \infty"),
        (B**3 - B**2 - A**3 + A**2, "B^{3} - B^{2} - A^{3} + A^{2}"),
    ],
)
def test_the_papers_notation(expr, wanted):
    assert latex(expr) == wanted


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("x/x", r"\frac{x}{x}"),
        ("sqrt(x)^2", r"\left(\sqrt{x}\right)^{2}"),
        ("a - (b - c)", "a - (b - c)"),
        ("(-x)^2", "(-x)^{2}"),
        ("(x^a)^b", r"\left(x^{a}\right)^{b}"),
    ],
)
def test_unevaluated_trees_stay_as_typed(source, wanted):
    assert latex(parse(source, evaluate=False)) == wanted


def random_expression(rng, depth, evaluate=True):
    if depth == 0:
        return rng.choice(
            [A, B, v, x, sp.pi, sp.Rational(rng.randint(-9, 9) or 1, rng.randint(1, 4))]
        )
    parts = [random_expression(rng, depth - rng.randint(1, depth), evaluate) for _ in range(3)]
    kind = rng.random()
    if kind < 0.7:
        return (sp.Add if kind < 0.35 else sp.Mul)(*parts, evaluate=evaluate)
    if kind < 0.9:
        power = rng.choice([-2, -1, -1, 2, sp.S.Half, sp.Rational(-1, 2), v, -v])
        return sp.Pow(parts[0], power, evaluate=evaluate)
    return rng.choice([sp.atan, sp.sin, sp.exp])(parts[0], evaluate=evaluate)


def read_latex(source):
    """LaTeX of `random_expression` as Python, by TeX's own rules of grouping."""
    source = re.sub(r"\\left|\\right|\\!|\\,", " ", source).replace(r"\cdot", " ")
    tokens = re.findall(r"\\[a-z]+|\d+|\S", source)

    def sum_until(stop):
        out = ""
        while (token := tokens.pop(0)) != stop:
            if token in "+-/^":
                out += "**" if token == "^" else token
            else:
                out += "*" * out.endswith(")") + f"({item(token)})"
        return out

    def item(token):
        if token in "({":
            return sum_until(")" if token == "(" else "}")
        if token == r"\frac":
            return f"({item(tokens.pop(0))})/({item(tokens.pop(0))})"
        if token in (r"\sqrt", r"\sin", r"\exp", r"\arctan"):
            return f"{token[1:].replace('arc', 'a')}({item(tokens.pop(0))})"
        return {"e": "exp(1)", r"\pi": "pi"}.get(token, token)

    tokens.append("$")
    return sum_until("$")


@pytest.mark.parametrize("evaluate", [True, False])
def test_both_printers_keep_the_value(evaluate):
    rng = random.Random(5)
    point = {
        A: sp.Rational(3, 7),
        B: sp.Rational(13, 9),
        v: sp.Rational(5, 11),
        x: sp.Rational(7, 3),
    }
    compared = 0
    for _ in range(150):
        expr = random_expression(rng, 3, evaluate)
        if expr.has(sp.I, sp.zoo, sp.nan, sp.sinh, sp.atanh):
            continue
        wanted = complex(expr.evalf(30, subs=point))
        for source in (text(expr), read_latex(latex(expr))):
            read = sp.sympify(source, {symbol.name: number for symbol, number in point.items()})
            assert complex(read.evalf(30)) == pytest.approx(wanted, rel=1e-9, abs=1e-12), source
        compared += 1
    assert compared > 100


def test_plain_text_is_read_back_by_the_parser():
    formula = sg.derive(sg.example("three-queues")).joining_cost
    known = {text(symbol): symbol for symbol in formula.expr.free_symbols}
    point = {
        symbol: sp.Rational(k + 2, 7) for k, symbol in enumerate(sorted(known.values(), key=str))
    }
    read = parse(text(formula.expr), known)
    assert float(read.subs(point)) == pytest.approx(float(formula.expr.subs(point)))


def test_plain_text_names_an_arbitrary_inverse():
    assert text(Inverse(sp.Lambda(t, g(t)), v, 0, sp.oo)) == "g_inverse(v)"


def pdflatex(body, folder):
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}\setlength\textwidth{6.5in}"
    (folder / "page.tex").write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    return run.stdout


@needs_tex
def test_a_derivation_fits_the_page(tmp_path):
    every = [
        sg.derive(),
        sg.derive(rank="linear"),
        *(sg.derive(sg.load(path)) for path in MODELS[::4]),
    ]
    body = "\n\n".join(page_for(forms).tex(forms._blocks(steps=True)) for forms in every)
    assert "Overfull" not in pdflatex(body + every[-1].substitute().latex(), tmp_path)


@needs_tex
def test_awkward_displays_fit_the_page(tmp_path):
    rng = random.Random(2)
    many = sp.symbols("W0:70")
    long = sp.Add(*many)
    awkward = [
        *(sp.Symbol(name) ** 2 + sp.Function(name)(v) ** 2 for name in NAMES),
        *(sp.Eq(v, random_expression(rng, 7), evaluate=False) for _ in range(25)),
        sp.Mul(*many),
        sp.Max(*many, evaluate=False),
        sp.Integer(7) ** 300 * v / 3**200 - 5**250,
        sp.Symbol("w" * 90) + 1,
        sp.exp(sp.sqrt(long)) / long,
        sp.Piecewise((long, long < 1), (1 / long, True)),
        sp.Integral(x * long, (x, 0, long)) + sp.Sum((long + l) ** 2, (l, 1, N)),
        sp.And(*(symbol > 1 for symbol in many[:30]), evaluate=False),
        Inverse(sp.Lambda(t, t * sp.exp(t + long)), long, 0, sp.oo),
        sp.Derivative(sp.sin(long + x), x),
    ]
    body = "\n\n".join(rf"\begin{{equation}}{display(e).latex}\end{{equation}}" for e in awkward)
    assert r"Overfull \hbox" not in pdflatex(body, tmp_path)


@needs_tex
def test_widths_are_not_underestimated(tmp_path):
    rng = random.Random(3)
    sources = [latex(random_expression(rng, 5)) for _ in range(60)]
    sources += [latex(formula.expr) for formula in sg.derive().formulas().values()]
    measure = r"\setbox0\hbox{$\displaystyle %s$}\typeout{WIDTH \the\wd0}"
    log = pdflatex("\n".join(measure % source for source in sources), tmp_path)
    for source, real in zip(sources, re.findall(r"WIDTH ([\d.]+)pt", log), strict=True):
        assert 0.6 * width(source) - 10 <= float(real) <= width(source) + 3, source


def test_a_named_part_shows_the_variable_that_is_bound_in_it():
    shown = display(sp.Integral(sp.sqrt(x + sp.Add(*sp.symbols("a0:40"))), (x, 0, 1))).latex
    assert r"\sqrt{\phi_{1}(x)}" in shown
    assert r"\text{where } \phi_{1}(x) =" in shown
