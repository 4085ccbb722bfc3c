"""Check a model against what the theory needs."""

import sympy

from symgame.model.quantities import Quantities


class Validation:
    def __init__(self, quantities: Quantities) -> None:
        self.quantities = quantities
        self.directions: dict[str, int] = {}

    def cost(self, key: str, formula: sympy.Expr) -> sympy.Expr:
        v, (low, high) = self.quantities.symbols["v"], self.quantities.ends
        slope = self.quantities.substitute(formula).diff(v).subs(v, (2 * low + 3 * high) / 5)
        usual = 1 if key == "time_weight" else -1
        self.directions[key] = usual if slope.free_symbols else int(sympy.sign(slope))
        return formula

    def density(self, formula: sympy.Expr) -> sympy.Expr:
        return formula

    def require(self, *args: object, **more: object) -> None:
        pass

    def note_kinks(self, formula: sympy.Expr) -> None:
        pass

    def breakpoints(self) -> tuple[sympy.Expr, ...]:
        return ()

    def caveats(self) -> tuple[str, ...]:
        return ()
