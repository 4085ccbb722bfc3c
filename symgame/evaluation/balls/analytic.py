"""Evaluation on complex balls that is finite only where the expression is analytic.

Arb's integrator bounds its error from such values. One that ignored a branch cut or a kink
would give a tight and wrong integral.
"""

from functools import partial
from math import inf, prod

import sympy
from flint import acb

from symgame.evaluation.balls.arb_functions import Function, look_up, rewritten
from symgame.evaluation.balls.basics import NAN
from symgame.evaluation.balls.real import constant
from symgame.evaluation.balls.straight_line import Program, Step, remembered, strictly
from symgame.evaluation.kinks import as_piecewise
from symgame.evaluation.nodes import kind_of, symbols_in

_NAN = acb(NAN, NAN)


class Analytic(Program):
    """Continues a real expression off the real line."""

    undefined = _NAN

    def _step(self, node: sympy.Basic) -> Step:
        if not symbols_in(node):
            value = constant(node)
            return remembered(lambda: acb(value())), ()
        if node.is_Add:
            return (lambda first, *rest: sum(rest, first)), node.args
        if node.is_Mul:
            return (lambda first, *rest: prod(rest, start=first)), node.args
        if node.is_Pow:
            if node.exp.is_Integer:
                exponent = int(node.exp)
                if exponent < 0:
                    return (lambda z: (1 / z) ** -exponent), (node.base,)
                return (lambda z: z**exponent), (node.base,)
            return (lambda z, w: z**w if z.real > 0 else _NAN), node.args
        if isinstance(node, sympy.Piecewise):
            return self._one_branch(node, lambda z, relation: strictly(z.real, relation))
        if kind_of(node) in self.nested:
            return self._nested(node)
        if found := look_up(node):
            function, args = found
            has_no_cuts = (
                len(args) == 1 and function.strip == (-inf, inf) and function.height == inf
            )
            return (function.apply if has_no_cuts else partial(_apply, function)), args
        other = rewritten(node)
        other = as_piecewise(node) if other is None else other
        return self._unsupported() if other is None else ((lambda z: z), (other,))


def _apply(function: Function, z: acb, *parameters: acb) -> acb:
    low, high = function.strip
    inside = z.real > low and z.real < high
    below_cuts = abs(z.imag) < function.height or not z.real.contains(0)
    if inside and below_cuts and all(x.imag.is_zero() for x in parameters):
        return function.apply(z, *parameters)
    return _NAN
