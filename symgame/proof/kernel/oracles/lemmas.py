"""True facts about the functions that Z3 sees only as unknown numbers.

Each fact is SMT-LIB text about a value ``w = f(u)``, or about it and a second one ``z = f(v)``.
Each is guarded by the domain of ``f``, so it says nothing where ``f`` has no value.
"""

from collections.abc import Iterator

import sympy as sp

from symgame.evaluation.workload import multiplied_out, power

_SIGN_OF_ARGUMENT = "(and (= (> {u} 0) (> {w} 0)) (= (< {u} 0) (< {w} 0)))"
_WITHIN_ARGUMENT = "(and (=> (> {u} 0) (< {w} {u})) (=> (< {u} 0) (> {w} {u})))"
_WITHIN_ONE = "(< (- 1) {w} 1)"
_RISES = "(and (= (< {u} {v}) (< {w} {z})) (= (< {v} {u}) (< {z} {w})))"
_FALLS = "(and (= (< {u} {v}) (> {w} {z})) (= (< {v} {u}) (> {z} {w})))"
_SLOPE_WITHIN_ONE = "(=> (< {u} {v}) (< (- {u} {v}) (- {w} {z}) (- {v} {u})))"
_APART_WITHIN_PI = "(< (- {pi}) (- {u} {v}) {pi})"
_SUM_WITHIN_PI = "(< (- {pi}) (+ {u} {v}) {pi})"
_SUM_BEYOND_PI = "(< {pi} (+ {u} {v}) (* 3 {pi}))"

# Facts about one value. For a power, u is the base and p the exponent.
SINGLE: dict[type, tuple[str, ...]] = {
    sp.exp: (
        "(> {w} 0)",
        "(ite (= {u} 0) (= {w} 1) (> {w} (+ 1 {u})))",
        "(=> (< {u} 0) (< {w} 1))",
        "(<= (* {w} (- 1 {u})) 1)",
    ),
    sp.log: (
        "(=> (= {u} 1) (= {w} 0))",
        "(=> (and (> {u} 0) (distinct {u} 1)) (and (< {w} (- {u} 1)) (> (* {w} {u}) (- {u} 1))))",
    ),
    sp.sin: (
        "(<= (- 1) {w} 1)",
        _WITHIN_ARGUMENT,
        "(=> (= {u} 0) (= {w} 0))",
        "(=> (< 0 {u} {pi}) (> {w} 0))",
        "(=> (= {u} {pi}) (= {w} 0))",
    ),
    sp.cos: (
        "(<= (- 1) {w} 1)",
        "(>= (* 2 {w}) (- 2 (* {u} {u})))",
        "(=> (< (- {pi}) (* 2 {u}) {pi}) (> {w} 0))",
    ),
    sp.tan: (
        "(=> (< 0 (* 2 {u}) {pi}) (> {w} {u}))",
        "(=> (< (- {pi}) (* 2 {u}) 0) (< {w} {u}))",
    ),
    sp.atan: (_SIGN_OF_ARGUMENT, _WITHIN_ARGUMENT, "(< (- {pi}) (* 2 {w}) {pi})"),
    sp.asinh: (_SIGN_OF_ARGUMENT, _WITHIN_ARGUMENT),
    sp.sinh: (_SIGN_OF_ARGUMENT, "(and (=> (> {u} 0) (> {w} {u})) (=> (< {u} 0) (< {w} {u})))"),
    sp.cosh: ("(>= (* 2 {w}) (+ 2 (* {u} {u})))",),
    sp.tanh: (_SIGN_OF_ARGUMENT, _WITHIN_ARGUMENT, _WITHIN_ONE),
    sp.erf: (_SIGN_OF_ARGUMENT, _WITHIN_ONE),
    sp.LambertW: (
        f"(=> (>= (* {{u}} {{e}}) (- 1)) (and {_SIGN_OF_ARGUMENT} (<= (- 1) {{w}} {{u}})))",
    ),
    sp.gamma: ("(=> (> {u} 0) (> {w} 0))",),
    sp.floor: ("(and (<= {w} {u}) (< {u} (+ {w} 1)) (is_int {w}))",),
    sp.ceiling: ("(and (>= {w} {u}) (> {u} (- {w} 1)) (is_int {w}))",),
    sp.Pow: (
        "(=> (> {u} 0) (> {w} 0))",
        "(=> (and (= {u} 0) (> {p} 0)) (= {w} 0))",
        "(=> (and (> {u} 0) (= {p} 1)) (= {w} {u}))",
        "(=> (> {u} 0) (= (> {w} 1) (> (* {p} (- {u} 1)) 0)))",
        "(=> (> {u} 0) (= (< {w} 1) (< (* {p} (- {u} 1)) 0)))",
    ),
}

# Facts about an ordered pair of values of one function. For a power, z = v**q.
PAIRED: dict[type, tuple[str, ...]] = {
    sp.exp: (_RISES,),
    sp.log: (f"(=> (and (> {{u}} 0) (> {{v}} 0)) {_RISES})",),
    sp.sin: (
        _SLOPE_WITHIN_ONE,
        f"(=> (and (< 0 (- {{v}} {{u}}) (* 2 {{pi}})) {_SUM_WITHIN_PI}) (< {{w}} {{z}}))",
    ),
    sp.cos: (
        _SLOPE_WITHIN_ONE,
        "(=> (and (< (- {v}) {u} {v}) (<= {v} {pi})) (> {w} {z}))",
        f"(=> (and {_APART_WITHIN_PI} {_SUM_WITHIN_PI}) (> (+ {{w}} {{z}}) 0))",
        f"(=> (and {_APART_WITHIN_PI} {_SUM_BEYOND_PI}) (< (+ {{w}} {{z}}) 0))",
    ),
    sp.tan: ("(=> (< (- {pi}) (* 2 {u}) (* 2 {v}) {pi}) (< {w} {z}))",),
    sp.asin: ("(=> (and (<= (- 1) {u}) (< {u} {v}) (<= {v} 1)) (< {w} {z}))",),
    sp.cosh: ("(=> (< (- {v}) {u} {v}) (< {w} {z}))",),
    sp.atan: (_RISES, _SLOPE_WITHIN_ONE),
    sp.asinh: (_RISES, _SLOPE_WITHIN_ONE),
    sp.tanh: (_RISES, _SLOPE_WITHIN_ONE),
    sp.sinh: (_RISES,),
    sp.erf: (_RISES,),
    sp.LambertW: (f"(=> (and (>= (* {{u}} {{e}}) (- 1)) (>= (* {{v}} {{e}}) (- 1))) {_RISES})",),
    sp.Pow: (
        f"(=> (and (= {{p}} {{q}}) (> {{p}} 0) (>= {{u}} 0) (>= {{v}} 0)) {_RISES})",
        f"(=> (and (= {{p}} {{q}}) (< {{p}} 0) (> {{u}} 0) (> {{v}} 0)) {_FALLS})",
        "(=> (and (= {u} {v}) (> {u} 1) (< {p} {q})) (< {w} {z}))",
        "(=> (and (= {u} {v}) (< 0 {u} 1) (< {p} {q})) (> {w} {z}))",
    ),
}

_LARGEST_MULTIPLE = 8


def links(term: sp.Expr) -> Iterator[tuple[list[sp.Expr], sp.Expr]]:
    """Other ways to write ``term``, each valid when the expressions beside it are positive."""
    if isinstance(term, sp.exp) or term.is_Pow:
        base, exponent = term.as_base_exp()
        pieces = [piece.as_coeff_Mul() for piece in sp.Add.make_args(multiplied_out(exponent))]
        if all(k.is_Rational and max(abs(k.p), k.q) <= _LARGEST_MULTIPLE for k, _ in pieces):
            powers = [sp.Pow(power(base, rest), k, evaluate=False) for k, rest in pieces]
            if len(pieces) > 1 or pieces[0][0] != 1:
                yield [base], sp.Mul(*powers, evaluate=False)
    elif isinstance(term, sp.log):
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term.args[0])]
        squares = [(base**2, k / 2) if k.is_even else (base, k) for base, k in powers]
        for form in [powers] if squares == powers else [powers, squares]:
            if not any(base.is_negative for base, _ in form):
                yield [base for base, _ in form], sp.Add(*[k * sp.log(base) for base, k in form])
    elif isinstance(term, sp.LambertW) and len(term.args) == 1:
        yield [term.args[0] + sp.exp(-1)], term.args[0] * sp.exp(-term)
    elif isinstance(term, sp.erfc):
        yield [], 1 - sp.erf(term.args[0])
    elif isinstance(term, sp.sinh | sp.cosh):
        yield [], term.rewrite(sp.exp, deep=False)
    elif isinstance(term, sp.tanh):
        yield [], 1 - 2 / (sp.exp(2 * term.args[0]) + 1)
    elif isinstance(term, sp.tan):
        cosine = sp.cos(term.args[0])
        yield [cosine**2], sp.sin(term.args[0]) / cosine
