"""LaTeX as an author wants it: named parts, their own letters, their page, and tables."""

import pickle
import re
from dataclasses import replace

import pytest
import sympy as sp

import symgame as sg
from symgame.closed_forms.formula import listing, shown
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.display import Paragraph, Table, blocks_of, page_for
from symgame.notation.latex import latex
from symgame.notation.typesetting.polish import polished
from symgame.notation.typesetting.printed_page import Page
from symgame.notation.typesetting.shown import Shown
from tests.known import MODELS
from tests.tex import compile_cleanly, needs_tex

THETA = {"v": r"\theta", "G": "F", "P": "p"}
GAMES = {
    "normal": {"density": "exp(-(v - 4)^2/8)", "money_weight": "200/v^2", "waiting": "t^2"},
    "polynomial": {"density": "v*(12 - v)", "waiting": "exp(t) - 1", "rank": "N*F^2"},
    "falling": {"density": "v*(11 - v)", "time_weight": "1/v", "money_weight": "v"},
    "weighted": {"density": "v*(11 - v)", "time_weight": "v^2", "rank_weight": "1 + v"},
    "power": {"waiting": "t^r", "money_weight": "theta_bar/v", "symbols": ["r", "theta_bar"]},
}


def forms_of(name, **more):
    usual = {"customers": 10, "support": (1, 10), "time_weight": "v", "money_weight": "1/v"}
    return sg.derive(sg.Game(**usual | GAMES[name] | more))


@pytest.fixture(scope="module")
def normal():
    return forms_of("normal")


def some_formulas(forms):
    names = ("arrival_time", "joining_cost", "price_gap", "y", "u", "mixing_probability")
    return [getattr(forms, name) for name in names]


def afresh(expr):
    """A polished expression, evaluated again."""
    return expr.func(*map(afresh, expr.args)) if expr.args else expr


@pytest.mark.parametrize("name", ["normal", "polynomial", "falling", "weighted"])
def test_the_named_and_polished_form_has_the_formulas_value(name):
    forms, compared = forms_of(name), 0
    places = {"v_prev": 2, "v_l": 3, "v_next": 7, "v_1": 3, "v_2": 7, "S": 2, "R_l": sp.S.Half}
    if name == "falling":
        places |= {key: 11 - x for key, x in places.items() if key.startswith("v")}
    every = (*forms.formulas().values(), forms.revenue(3)) if name == "normal" else None
    for formula in every or some_formulas(forms):
        if formula.lhs is None or formula.name == "grade" or formula.expr == sp.oo:
            continue
        form = shown(formula)
        candidates = [form.expr] + [form.alone] * (form.alone is not None)
        for v in (sp.Rational(5, 2), 4, 8)[: 3 if formula.expr.has(sp.Piecewise) else 1]:
            point = [places.get(x.name, v) for x in formula.args]
            wanted = formula.mpmath(15)(*point)
            for candidate in candidates:
                expr = afresh(polished(candidate.rhs, form.ascending))
                for part in form.parts:
                    expr = replace(part, body=afresh(polished(part.body))).written_out(expr)
                got = to_mpmath(forms.game.substitute(expr), formula.args, 15)(*point)
                assert float(got) == pytest.approx(float(wanted), rel=1e-12), formula.name
                compared += 1
    assert compared >= 8


def test_polishing_keeps_the_value():
    a, b = sp.symbols("a b", positive=True)
    x, y = sp.symbols("x y", real=True)
    half, third = sp.S.Half, sp.Rational(1, 3)
    factors = [sp.sqrt(2), sp.pi**-half, 2 ** sp.Rational(3, 4), a**half, b**-half, a**third]
    factors += [x**half, y**-half, -x - 1, 2 * x + 4 * y, x * y + x, x**a / x, b ** (1 / a), -third]
    point = {a: 3, b: sp.Rational(5, 7), x: -2, y: -5}
    for k in range(1, 2 ** len(factors), 53):
        expr = sp.Mul(*(factor for bit, factor in enumerate(factors) if k >> bit & 1))
        got, wanted = (complex(e.xreplace(point)) for e in (afresh(polished(expr)), expr))
        assert got == pytest.approx(wanted, rel=1e-12), expr


def test_a_formula_carries_only_the_definitions_that_it_needs(normal):
    assert normal.u.latex().count("erf") == 1
    assert normal.arrival_time.latex().count(r"\sqrt{\frac{N}{2 \sqrt{2 \pi}\, Z} \int") == 1
    assert "I(" not in normal.share.latex()
    assert r"v_l \le v < v_{l+1}" in normal.queue_arrival_time.latex()
    assert r"\text{for } A > 0" in normal.y.latex(conditions=True)
    assert pickle.loads(pickle.dumps(normal.u)).latex() == normal.u.latex()
    assert "N" not in normal.u.substitute().latex()


def test_a_document_defines_each_name_once(normal):
    formulas = list(normal.formulas().values())
    source = listing(formulas, page_for(normal))
    assert [source.count(f"{name} =") for name in ("Z", r"\Phi(z)", "I(v)")] == [1, 1, 1]
    steps = page_for(normal).tex(blocks_of(normal, steps=True))
    assert "otherwise" not in steps and steps.count("F_{l}(0) =") == 1


def test_a_histogram_is_written_out_once():
    bins = {"edges": list(range(1, 22)), "counts": [7 * k % 11 + 1 for k in range(20)]}
    game = sg.Game(customers=10, histogram=bins, time_weight="v")
    assert sg.derive(game).cost.latex().count(r"\begin{cases}") == 1


def test_a_changed_formula_is_not_printed_as_the_old_one(normal):
    assert replace(normal.u, expr=sp.S.One).latex().endswith("= 1")


def test_powers_cancel_and_accents_are_set():
    forms = forms_of("power")
    assert forms.first_order_condition.latex().endswith("r v T(v)^{r - 1} = 0")
    assert r"\bar\theta" in forms.price_gap.latex()


def test_the_authors_letters(normal):
    source = normal.joining_cost.latex(THETA)
    assert r"\theta_l \le \theta < \theta_{l+1}" in source
    assert "p_{l}" in source
    assert "F(" in source
    assert not re.search(r"mathcal|\bv|P_", source)
    assert r"n_{\theta}" in sg.derive().cost.latex(THETA)
    assert "{p^*}_{l}" in normal.price_gap.latex({"P": "p^*"})
    own = forms_of("power", notation={"v": r"\nu", "r": "k"})
    assert own.arrival_time.latex({"r": "a"}).startswith(r"T(\nu)")
    assert own.arrival_time.latex({"r": "a"}).endswith("^{1/a}")
    assert r"\nu" in own.arrival_time.steps.latex()
    assert r"\nu" in own.game._repr_markdown_()
    assert page_for(own).label("type $v_{1}$") == r"type $\nu_{1}$"


def test_dummies_and_named_parts_step_aside(normal):
    source = normal.cost.latex({"v": "x", "N": "Z", "A": "I"})
    assert r"\int_{x}^{B}" in source
    assert r"\, dx" not in source
    assert "Z =" not in source
    assert "I(x)" not in source
    assert r"\mathrm{d}x" in normal.cost.latex({"v": "d"})
    assert "Q'(T(v))" in normal.first_order_condition.latex({"G": "F"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": {"v": "B"}}, "both be printed as B"),
        ({"names": {"v": "T"}}, "both be printed as T"),
        ({"names": {"N": "v_l"}}, "both be printed"),
        ({"names": {"vv": "x"}}, "Did you mean 'v'"),
        ({"names": {"v": r"\input{a}"}}, "no letter"),
        ({"width": 3.25}, "such as '3.25in'"),
        ({"width": "1cm"}, "between"),
    ],
)
def test_bad_options(normal, options, message):
    with pytest.raises(sg.InputError, match=message):
        normal.queue_arrival_time.latex(**options)


def test_an_equilibrium_is_a_booktabs_table_with_few_digits():
    result = sg.solve(sg.example("three-queues"))
    source = result.latex(THETA)
    assert r"\toprule" in source
    assert r"$\theta_l$" in source
    assert "15.0245 " in source
    assert "15.02453250 " in result.latex(digits=10)


def test_rounding_spoils_no_bound_and_joins_no_two_numbers():
    rows = [["1.23456781"], ["1.23456789"]]
    assert "1.2345678 " in Page().tex([Table(["a"], rows)])
    assert "1.23456781 " in Page().tex([Table(["a"], rows, bounds=True)])
    assert "0.123456789, 2.0" in Page(digits=3).tex([Paragraph("in [0.123456789, 2.0]")])


def test_prose_has_no_raw_names():
    words = Paragraph("S_l, share_0 and money_weight are 1e-9.")
    assert Page().tex([words]) == r"$S_{l}$, share 0 and money weight are $1 \times 10^{-9}$."


def test_limits_show_their_side():
    x = sp.Symbol("x")
    sides = [
        latex(sp.Limit(x, x, point, side)) for point, side in ((0, "+"), (0, "+-"), (sp.oo, "-"))
    ]
    assert sides == [r"\lim_{x \to 0^+} x", r"\lim_{x \to 0} x", r"\lim_{x \to \infty} x"]


def test_numbered_parts_keep_their_meaning_through_a_document():
    page, x = Page(), sp.Symbol("x")
    roots = [sp.sqrt(x + sp.Add(*sp.symbols(f"{letter}0:40"))) for letter in "aba"]
    sources = [page.equation(Shown(root)) for root in roots]
    assert [r"\phi_{1}" in source for source in sources] == [True, False, True]
    assert "where" not in sources[2]


@needs_tex
@pytest.mark.parametrize("width", ["360pt", "3.25in"])
def test_no_formula_is_overfull(tmp_path, width):
    every = [sg.derive(), forms_of("normal"), *(sg.derive(sg.load(path)) for path in MODELS)]
    sources = {x.latex(width=width) for forms in every for x in forms.formulas().values()}
    unusual = (x for name in GAMES for x in some_formulas(forms_of(name)))
    sources |= {x.latex({"v": r"\bar x_0"}, width, conditions=True) for x in unusual}
    body = "\n".join(rf"\begin{{equation}}{source}\end{{equation}}" for source in sorted(sources))
    body += every[1].joining_cost.steps.latex(THETA, width)
    body += sg.solve(sg.example("three-queues")).latex(width=width)
    path = tmp_path / "page.tex"
    path.write_text(
        rf"\documentclass[11pt]{{article}}\usepackage{{amsmath,amssymb,booktabs}}"
        rf"\setlength\textwidth{{{width}}}\begin{{document}}\raggedright{body}\end{{document}}"
    )
    compile_cleanly(path)
