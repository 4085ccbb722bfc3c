"""What differs between the languages that a formula is exported to. SymPy prints the terms."""

import keyword
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy.printing.c import C99CodePrinter, reserved_words
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.julia import JuliaCodePrinter
from sympy.printing.octave import OctaveCodePrinter
from sympy.printing.pycode import PythonCodePrinter

from symgame.errors import InputError
from symgame.notation.names import quoted, suggestion


@dataclass(frozen=True)
class Language:
    """Templates for lines of code. An empty one is a line that the language does without.

    ``calls`` has the special functions, and the integral and the inverse if there is a library
    for them. ``support`` has the lines that a function needs if its code holds the key.
    """

    title: str
    printer: type[CodePrinter]
    reserved: frozenset[str]
    comment: str
    opening: str
    parameter: str
    entry: str
    declare: str
    assign: str
    branches: tuple[str, str, str, str]
    negation: str
    both: str
    refuse: str
    result: str
    closing: str
    infinity: str
    calls: Mapping[str, str]
    support: Mapping[str, str]
    preamble: str = ""


class _PythonPrinter(PythonCodePrinter):
    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_MATH = "abs fabs sqrt cbrt pow exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_MATH += " floor ceil erf erfc gamma tgamma lgamma min max pi"

_PYTHON_INTEGRAL = """\
def integral(f, a, b, *marks):
    from scipy.integrate import quad
    cuts = sorted({a, b, *(x for x in marks if min(a, b) < x < max(a, b))}, reverse=b < a)
    total = size = error = 0.0
    for low, high in zip(cuts, cuts[1:]):
        part, doubt, *_ = quad(f, low, high, epsabs=0, epsrel=1e-12, limit=500, full_output=1)
        total, size, error = total + part, size + abs(part), error + doubt
    if not error <= 1e-8 * size:
        raise ArithmeticError("an integral could not be computed to eight digits")
    return total"""
_PYTHON_INVERSE = """\
def inverse(f, level, low):
    from scipy.optimize import brentq
    if level == float("inf"):
        return level
    if f(low) >= level:
        return low
    step = 1.0
    while f(low + step) < level and step < 1e300:
        step *= 2
    return brentq(lambda t: f(t) - level, low, low + step, xtol=1e-300, maxiter=2000)"""
_MATLAB_INTEGRAL = """\
function total = integrate(f, a, b, varargin)
    marks = [varargin{:}];
    cuts = unique([a, b, marks(min(a, b) < marks & marks < max(a, b))]);
    total = 0;
    for piece = 2:numel(cuts)
        total = total + sign(b - a) * quadgk(@(s) arrayfun(f, s), cuts(piece - 1), ...
            cuts(piece), 'RelTol', 1e-11, 'AbsTol', realmin);
    end
end"""
_MATLAB_INVERSE = """\
function root = inverse(f, level, low)
    step = 1;
    while f(low + step) < level && step < 1e300
        step = 2 * step;
    end
    if level == Inf
        root = Inf;
    elseif f(low) >= level
        root = low;
    else
        root = fzero(@(s) f(s) - level, [low, low + step], optimset('TolX', 0));
    end
end"""

_PYTHON = Language(
    "Python",
    _PythonPrinter,
    frozenset(keyword.kwlist) | _words("math special mpmath integral inverse abs min max float"),
    comment="# {}",
    opening="def {name}({args}):",
    parameter="{}",
    entry="{0} = float({0})",
    declare="",
    assign="{} = {}",
    branches=("if {}:", "elif {}:", "else:", ""),
    negation="not ({})",
    both=" and ",
    refuse='raise ValueError("{}")',
    result="return {}",
    closing="",
    infinity="math.inf",
    calls={
        "erf": "math.erf({})",
        "erfc": "math.erfc({})",
        "gamma": "math.gamma({})",
        "loggamma": "math.lgamma({})",
        "erfi": "float(special.erfi({}))",
        "Ei": "float(special.expi({}))",
        "Si": "float(special.sici({})[0])",
        "Ci": "float(special.sici({})[1])",
        "LambertW": "float(special.lambertw({}).real)",
        # SciPy's are only for a positive first argument.
        "uppergamma": "float(mpmath.gammainc({}))",
        "lowergamma": "float(mpmath.gammainc({each[0]}, 0, {each[1]}))",
        "Integral": "integral({})",
        "Inverse": "inverse({})",
    },
    support={
        "math.": "import math",
        "mpmath.": "import mpmath",
        "special.": "from scipy import special",
        "integral(": _PYTHON_INTEGRAL,
        "inverse(": _PYTHON_INVERSE,
    },
)
_C = Language(
    "C",
    C99CodePrinter,
    frozenset(reserved_words) | _words(f"{_MATH} fmin fmax main y0 y1 yn j0 j1 jn NAN INFINITY"),
    comment="// {}",
    opening="double {name}({args}) {{",
    parameter="double {}",
    entry="",
    declare="double {};",
    assign="{} = {};",
    branches=("if ({}) {{", "}} else if ({}) {{", "}} else {{", "}}"),
    negation="!({})",
    both=" && ",
    refuse="return NAN; // {}",
    result="return {};",
    closing="}}",
    infinity="INFINITY",
    calls={"erf": "erf({})", "erfc": "erfc({})", "gamma": "tgamma({})", "loggamma": "lgamma({})"},
    support={},
    preamble="#include <math.h>\n\n",
)
_JULIA = Language(
    "Julia",
    JuliaCodePrinter,
    _words(
        f"{_MATH} baremodule begin break catch const continue do else elseif end export false "
        "finally for function global if import in isa let local macro module quote return struct "
        "true try using where while error Inf Float64 Base ccall"
    ),
    comment="# {}",
    opening="function {name}({args})",
    parameter="{}",
    entry="{0} = Float64({0})",
    declare="",
    assign="{} = {}",
    branches=("if {}", "elseif {}", "else", "end"),
    negation="!({})",
    both=" && ",
    refuse='error("{}")',
    result="return Float64({})",
    closing="end",
    infinity="Inf",
    # These are in the C library that comes with Julia, so no package is needed.
    calls={
        name: f"ccall((:{own}, Base.Math.libm), Float64, (Float64,), {{}})"
        for name, own in {"erf": "erf", "erfc": "erfc", "gamma": "tgamma"}.items()
    },
    support={},
)
_MATLAB = Language(
    "MATLAB",
    OctaveCodePrinter,
    _words(
        f"{_MATH} break case catch classdef continue else elseif end for function global if "
        "otherwise parfor persistent return spmd switch try while error Inf real expint gammaln "
        "integrate inverse f a b s marks cuts total piece root level low step sign"
    ),
    comment="% {}",
    opening="function {out} = {name}({args})",
    parameter="{}",
    entry="{0} = double({0});",
    declare="",
    assign="{} = {};",
    branches=("if {}", "elseif {}", "else", "end"),
    negation="~({})",
    both=" && ",
    refuse="error('{}');",
    result="{out} = {};",
    closing="end",
    infinity="Inf",
    calls={
        "erf": "erf({})",
        "erfc": "erfc({})",
        "gamma": "gamma({})",
        "loggamma": "gammaln({})",
        "Ei": "(-real(expint(-({}))))",
        "Integral": "integrate(@{})",
        "Inverse": "inverse(@{})",
    },
    support={"integrate(": _MATLAB_INTEGRAL, "inverse(": _MATLAB_INVERSE},
)
_LANGUAGES = {"python": _PYTHON, "c": _C, "julia": _JULIA, "matlab": _MATLAB}


def language_named(name: object) -> Language:
    if isinstance(name, str) and name.lower() in _LANGUAGES:
        return _LANGUAGES[name.lower()]
    raise InputError(
        f"the language must be 'python', 'c', 'julia' or 'matlab', not {quoted(name)}."
        + suggestion(str(name), _LANGUAGES)
    )
