"""Every symbol is named by an identifier, and different things never print alike."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import symgame as sg
from symgame.notation.latex import latex
from symgame.notation.parsing import parse
from symgame.notation.text import text

# Parameters that have the names of the theory's own letters, of constants, and of each other.
CLASHING = ["x", "z", "s", "w", "y", "l", "L", "R", "e", "pi", "v1", "v_1", "P1", "P_1", "P_max"]
CLASHING += ["a_l", "R_l", "dv_l"]


def game(**changes):
    given = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "1/v^2"}
    return sg.Game(**given | changes)


def formulas(made):
    moves = sg.solve(made, [20, 60], digits=5).sensitivity()
    return [*sg.derive(made).formulas().values(), *moves.partials, moves.formula(1, 2)]


def parts(formula):
    sides = [formula.expr, *([] if formula.lhs is None else [formula.lhs])]
    return [*sides, *formula.args, *formula.conditions, *(step.equation for step in formula.steps)]


@pytest.mark.parametrize("names", [[], CLASHING], ids=["plain", "clashing"])
def test_each_symbol_has_an_identifier_and_a_look_of_its_own(names):
    made = game(parameters=dict.fromkeys(names, 2))
    own = {made.symbol(name) for name in names}
    used = [part for formula in formulas(made) for part in parts(formula)]
    symbols = set().union(*(part.atoms(sp.Symbol) for part in used))
    functions = set().union(*(part.atoms(AppliedUndef) for part in used))
    assert [x for x in symbols | functions if not x.name.isidentifier()] == []
    assert [x for x in symbols if text(x) != x.name] == []
    # No formula of this game depends on these parameters.
    assert {x.name for x in symbols} & set(names) == set()
    things = {x.name: x for x in symbols | own}.values()
    looks = [latex(x) for x in (*things, sp.pi, sp.E)]
    assert len(set(looks)) == len(looks)


def test_a_threshold_can_be_named_in_a_claim_and_in_code():
    share = sg.derive(game()).share.expr
    assert sg.prove(share > 0, "A < v_l < v_next < B").status == "proved"
    values = {"A": 1, "B": 4, "v_l": 2, "v_next": sp.Rational(7, 2)}
    assert sp.sympify(sp.pycode(share), values) == sp.S.Half


def test_constants_read_back_beside_parameters_of_their_names():
    values = {"pi": 2, "e": 3, "gamma": 5}
    made = game(time_weight="pi*v + e*exp(v) + gamma*Gamma(v + 1) + acos(-1)", parameters=values)
    names = {symbol.name: symbol for symbol in made.time_weight.free_symbols}
    assert parse(made.to_dict()["time_weight"], names) == made.time_weight
    assert latex(names["e"] * sp.exp(made.v)) == r"\hat{e} \exp(v)"


def test_the_constant_is_not_printed_as_a_parameter_that_the_formula_lacks():
    made = game(distribution="normal(2, 1)", money_weight="pi/v^2", parameters={"pi": 2})
    density = sg.derive(made).density
    assert density.expr.has(sp.pi)
    names = {symbol.name: symbol for symbol in (*made.values, made.v)}
    assert parse(density.to_dict()["expression"], names).has(sp.pi)
