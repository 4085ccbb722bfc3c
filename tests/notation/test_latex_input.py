import contextlib
import random

import pytest
import sympy as sp

from symgame.errors import InputError
from symgame.notation.parsing import parse, parse_condition
from symgame.notation.syntax import Syntax

TERMS = {
    r"\frac12 + \tfrac ab + \dfrac{x+1}{2y}": "1/2 + a/b + (x + 1)/(2*y)",
    r"2ab + abc + x^2y + 10\,000 + n2^n": "2*a*b + a*b*c + x^2*y + 10000 + n*2^n",
    r"\sqrt2 x + \sqrt[3]{-8} + \sqrt[5]{-32} + \sqrt[n]{y}": "sqrt(2)*x - 4 + y^(1/n)",
    r"\varepsilon \vartheta \Omega \ell": "epsilon*theta*Omega*ell",
    r"\eta + t + a + \mu m u": "eta + t + a + mu*m*u",
    r"\bar\theta + \overline{v_l} + \hat x_1 + x' + x^*": (
        "theta_bar + v_bar_l + x_hat_1 + x_prime + x_star"
    ),
    r"v_{l+1} \cdot x_{i,j} P_{\max} P_\text{lo}^2 \mathit{rate}": "v_next*x_i_j*P_max*P_lo^2*rate",
    r"a(b+c) - a + x\left[1 - y\right] \bigl(2\bigr)": "a*(b + c) - a + x*(1 - y)*2",
    r"N (B - v) + \lambda(1 - \lambda)": "N*(B - v) + lambda*(1 - lambda)",
    r"||x| - |y|| + 2|x| + |a||b| + \lvert c \rvert^2": (
        "abs(abs(x) - abs(y)) + 2*abs(x) + abs(a)*abs(b) + abs(c)^2"
    ),
    r"e^{-\lambda t} + \mathrm{e}^x + \exp\{y\}": "exp(-lambda*t) + exp(x) + exp(y)",
    r"\ln 2x + \log_2 y + \log\log z + \ln x^2": "ln(2*x) + log2(y) + ln(ln(z)) + ln(x^2)",
    r"\sin^2 x \cos \omega t + \log xy / \log z": "sin(x)^2*cos(omega*t) + log(x*y)/log(z)",
    r"\log(x) y + \ln 2 \cdot x + log(\pi)": "log(x)*y + log(2)*x + log(pi)",
    r"\max\{a, b\} + \min(a, b, c) + (x - 1)^+": "max(a, b) + min(a, b, c) + max(x - 1, 0)",
    r"\operatorname{erf}(x) \Gamma(x) \lfloor x \rfloor": "erf(x)*gamma(x)*floor(x)",
    r"\binom nk + {n \choose 2} + n!": "binomial(n, k) + binomial(n, 2) + n!",
    r"\int_a^b x\,\mathrm{d}x": "integral(x, x, a, b)",
    r"\int\limits^\infty_a \frac{x\,dx}{1 + x^4} y": "integral(x/(1 + x^4)*y, x, a, oo)",
    r"\int_0^a \int_0^x xy + 1\,dy\,dx + 1": "integral(integral(x*y + 1, y, 0, x), x, 0, a) + 1",
    r"\int_1^a \frac{dx}{x} / \int_0^a dx": "integral(1/x, x, 1, a)/integral(1, x, 0, a)",
    r"\frac{d}{dx} x^2 e^x + \frac{d \ln x}{dx}": "diff(x^2*exp(x), x) + diff(log(x), x)",
    r"\frac{\partial^2}{\partial x \partial y}(x y^2)": "diff(diff(x*y^2, y), x)",
    r"\lim_{x \downarrow a} x \cdot \lim_{x \to a^-} x": (
        "limit(x, x, a, right)*limit(x, x, a, left)"
    ),
    r"\lim_{n\to\infty} \left(1 + \frac xn\right)^n": "limit((1 + x/n)^n, n, oo)",
    r"\sum_{k=1}^n k^2 / \sum_{k \ge 0} a^k + 1": "sum(k^2, k, 1, n)/sum(a^k, k, 0, oo) + 1",
    r"\left[ a x^2 \right]_{x=1}^{b} + \left. y^2 \right|_{y=3}": "a*b^2 - a + 9",
    r"\begin{cases} x, & \text{if $x \in [0, 1)$} \\ 0 & \text{otherwise.} \end{cases}": (
        "Piecewise((x, 0 <= x < 1), (0, True))"
    ),
    r"\left\{ \begin{array}{ll} -x & x < 0 \\[2ex] x & x \geq 0 \end{array} \right.": (
        "Piecewise((-x, x < 0), (x, x >= 0))"
    ),
    r"a + f(2) \text{ where } a = f(b)^2 \text{ and } f(x) = x + 1": "(b + 1)^2 + 3",
    "\\begin{equation}\\label{eq:a_1} x^2 % a remark\n + 1. \\tag{3}\\end{equation}": "x^2 + 1",
    r"\[ \displaystyle x \, y \nonumber \]": "x*y",
}


@pytest.mark.parametrize("latex", TERMS)
def test_it_is_the_same_as_plain_text(latex):
    names = {name: sp.Symbol(name, real=True) for name in ("eta", "mu")}
    assert parse(latex) == parse(TERMS[latex], names)


def test_it_is_kept_as_typed():
    assert parse(r"\frac{x}{x}", evaluate=False) == parse("x/x", evaluate=False) != 1


@pytest.mark.parametrize(
    ("swallowed", "raw"),
    [
        ("\frac{\alpha}{\beta} \neq \theta \times \rho", r"\frac\alpha\beta \neq \theta \rho"),
        ("\tan x \ne \varepsilon^{\nu}", r"\tan x \ne \varepsilon^\nu"),
        ("\begin{gather} a = b \\ c = d \\end{gather}", r"a = b \land c = d"),
        ("\\frac{1}{x} <\n u", r"\frac1x < u"),
    ],
)
def test_swallowed_backslashes(swallowed, raw):
    assert parse_condition(swallowed) == parse_condition(raw)


def test_plain_text_keeps_its_meaning():
    assert parse("ab_{1} + v_{l+1}\n+ u") == sum(sp.symbols("ab_1 v_next u", real=True))


@pytest.mark.parametrize(
    ("latex", "one", "other"),
    [
        (r"a/bc \cdot 2", r"\frac{a}{b} c", r"\frac{a}{b c}"),
        (r"\sin^{-1} x", r"\arcsin x", r"\frac{1}{\sin x}"),
        (r"\log x y", r"\log(x y)", r"\log(x) y"),
        (r"\sin x / y", r"\sin(x/y)", r"\sin(x)/y"),
        (r"\ln(1+x)^2", r"\ln((1+x)^2)", r"(\ln(1+x))^"),
        (r"f(x+1) \cdot 2", r"f \cdot (x+1)", "function f"),
        (r"x(t) \cdot x", r"x \cdot (t)", "function x"),
        (r"\pi x^10", "x^{10}", r"x^{1} \cdot 0"),
        (r"2\frac12", r"2 + \frac12", r"2 \cdot \frac12"),
        (r"\pi |a|b|c|", r"|a| \cdot b", r"\lvert a |b| c"),
        (r"{a+b}^2", "(a+b)", "braces do not show"),
        (r"\sum_{k=1}^n k + k^2", r"\sum (a + b)", r"(\sum a) + b"),
        (r"\frac{d}{dx}(1+x) x", "[(1+x) x]", "(1+x)] x"),
        (r"\frac{dy}{dx}", "a function of x", "a constant"),
        (r"\phi - \varphi", "one variable", "two"),
        (r"0 < a, b \le 1", "0 < a and b", r"0 < a \le 1 and"),
        (r"n \in \mathbb{N}", r"\mathbb{Z}_{\ge 0}", r"\mathbb{Z}_{> 0}"),
        (r"\begin{gather} a = b \\ -c = d \end{gather}", "continue the sum", "a new equation"),
    ],
)
def test_two_readings_are_both_shown(latex, one, other):
    with pytest.raises(InputError) as error:
        parse(latex)
    assert one in str(error.value)
    assert other in str(error.value)


@pytest.mark.parametrize(
    ("latex", "words"),
    [
        (r"\E[x]", r"unknown macro \E"),
        (r"\farc{1}{2}", r"Did you mean '\frac'"),
        (r"\begin{matrix} 1 \end{matrix}", "'matrix'"),
        (r"a \pm b", "two formulas"),
        (r"1 + \cdots + n", r"\sum"),
        (r"\int x\,dx", "both limits"),
        (r"\int_0^1 x", "differential"),
        (r"\sum_{k=1}^n a_k", "varies with k"),
        (r"\left. \frac{d}{dx} x^2 \right|_{x=1}", "inside an operator"),
        (r"a &= b & c &= d \\ &= f & &= g", "any equation above"),
        (r"\frac{1}{x", "never closed"),
        (r"\frac{1}", "missing"),
        (r"\frac{1}{0}", "read as:\n    1/0"),
        (r"x \text{ for odd values}", "words are not read"),
        (r"a \text{ where } a = a + 1", "by itself"),
        ("{" * 50 + "x" + "}" * 50, "nested too deeply"),
        (r"\ln" * 500 + " x", "nested too deeply"),
    ],
)
def test_errors_name_the_cause(latex, words):
    with pytest.raises(InputError) as error:
        parse(latex)
    assert words in str(error.value)


def test_known_names_and_an_authors_letters():
    v, rate, first = sp.symbols("v rate v_1")
    names = {"v": v, "rate": rate, "v_1": first}
    found = parse(r"rate(\theta - \theta_1)", names, strict=True, notation={"v": r"\theta"})
    assert found == rate * (v - first)


STATEMENTS = {
    r"\int_v^B \frac{d\mathcal{G}(x)}{n_x} > 0": "integral(1/n(x), x, v, B, G(x)) > 0",
    r"T_l'(v_{l+1}) = n'_v G^2(v) P_l (a + b)": "T[l]'(v_next) = n'(v)*G(v)^2*P[l]*(a + b)",
    r"\left. \frac{dG(t)}{dt} \right|_{t = 2v} = 1": "G'(2*v) = 1",
    r"G(x) > 0 \quad \forall x, y \in (0, 1]": "for all x, y in (0, 1]: G(x) > 0",
    r"\forall k \in \{1, \dots, L\},\ P_k > 0": "for all k in 1..L: P[k] > 0",
    r"$G(x) < 1$ for all $B > x \ge A$.": "for all x in [A, B): G(x) < 1",
    r"\exists z > 0 \text{ such that } G(z) = 0": "exists z > 0: G(z) = 0",
    r"x > 1 \implies G(x) > 0": "if x > 1 then G(x) > 0",
    r"G(x) > 0, \quad x > 1": "if x > 1 then G(x) > 0",
    r"""\begin{align} a &= b && \text{by (3)} \\ &\le c \nonumber \\ &\quad - d \quad\text{(AM-GM)}
    \\ &\overset{(a)}{<} f & (\text{since } x > 0) \\ -g &= h. \end{align}""": (
        "a = b <= c - d < f and -g = h"
    ),
    r"\begin{eqnarray} a &=& 2\left(b \right. \\ && \left. + c\right) \end{eqnarray}": (
        "a = 2*(b + c)"
    ),
    r"\begin{multline} a + b \\ - c = d + \\ + f \end{multline}": "a + b - c = d + f",
    r"\begin{align} G(x) &\le 1, \quad x > 0 \\ &< 2 \quad \text{Lemma 3} \end{align}": (
        "if x > 0 then G(x) <= 1 < 2"
    ),
    r"\begin{align} a &= b & c &= d \end{align}": "a = b and c = d",
}


@pytest.mark.parametrize("latex", STATEMENTS)
def test_a_statement_is_the_same_as_plain_text(latex):
    syntax = Syntax([], ["G", "n", "P[]", "T[]"])
    assert syntax.statement(latex) == syntax.statement(STATEMENTS[latex])


def test_any_latex_is_read_or_raises_our_error():
    rng, read = random.Random(0), 0
    sources = [*TERMS, *STATEMENTS]
    for _ in range(500):
        one, other = rng.choices(sources, k=2)
        cut, start = rng.randrange(len(one)), rng.randrange(len(other))
        source = one[:cut] + other[start : start + rng.randrange(9)] + one[cut + rng.randrange(4) :]
        with contextlib.suppress(InputError):
            rng.choice([parse, Syntax([], ["G", "n", "P[]"]).statement])(source)
            read += 1
    assert read > 25
