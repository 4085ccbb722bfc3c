"""The last steps of a proof: that what it has shown is what `derive` gives.

The derived formula is written in the proof's words, and the checker must reach it from the proof's
own results. So the step fails if either of the two changes.
"""

import sympy as sp
from sympy.printing.str import StrPrinter

from symgame.closed_forms.formula import Formula
from symgame.notation.inverse import Inverse
from symgame.notation.text import inverted, primed
from symgame.proof.arguments.argument import Proof
from symgame.theory.letters import G

_INDEXED = {
    "v_prev": "v[l - 1]",
    "v_l": "v[l]",
    "v_next": "v[l + 1]",
    "P_prev": "P[l - 1]",
    "P_l": "P[l]",
    "c_l": "c[l]",
    "F_l": "F[l]",
    "T_l": "T[l]",
}


class _ProofWords(StrPrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _INDEXED.get(symbol.name, str(symbol.name))

    def _print_Function(self, call: sp.Function) -> str:
        if isinstance(call, Inverse):
            return f"{inverted(call)}_inv({self._print(call.args[1])})"
        name = call.func.__name__
        return f"{_INDEXED.get(name, name)}({self.stringify(call.args, ', ')})"

    def _print_Derivative(self, slope: sp.Expr) -> str:
        found = primed(slope)
        assert found is not None
        name, order, argument = found
        return _INDEXED.get(name, name) + "'" * order + f"({self._print(argument)})"

    _print_Subs = _print_Derivative

    def _print_Integral(self, integral: sp.Integral) -> str:
        *inner, (x, low, high) = integral.limits
        body = sp.Integral(integral.function, *inner) if inner else integral.function
        return f"integral({self.stringify((body / G(x).diff(x), x, low, high, G(x)), ', ')})"


def agrees(
    p: Proof, formula: Formula, *, where: str = "", by: str, lhs: str = "", case: int = 0
) -> None:
    """Check a formula for all that ``where`` ranges over.

    ``lhs`` is the proof's name for its left side, and ``case`` picks one case of a `Piecewise`.
    """
    expr = formula.expr.replace(sp.Piecewise, lambda *cases: cases[case][0])
    sides = expr.args if formula.lhs is None else (formula.lhs, expr)
    left, right = map(_ProofWords().doprint, sides)
    scope = f"for all {where}: " if where else ""
    p.note(f"As derive gives it: {formula.title[0].lower()}{formula.title[1:]}.")
    p.step(f"{scope}{lhs or left} = {right}", by=by)
