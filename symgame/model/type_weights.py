"""Check the parts of the cost that depend on the type: n, m, w and V.

Dividing a type's costs by its rank weight changes no choice, so it is n/w and m/w that must be
monotone.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from symgame.errors import InputError
from symgame.evaluation.to_ball import sign
from symgame.model.monotone import Monotone
from symgame.model.smooth_pieces import Piece, tidied
from symgame.model.validation import Validation
from symgame.notation.names import about

_LETTERS = {
    "rank_weight": "w(v)",
    "time_weight": "n(v)",
    "money_weight": "m(v)",
    "service_value": "V(v)",
}


class TypeWeights(NamedTuple):
    time_weight: sympy.Expr | None = None
    money_weight: sympy.Expr | None = None
    rank_weight: sympy.Expr = sympy.S.One
    service_value: sympy.Expr | None = None
    time_direction: int = 0
    money_direction: int = 0


def read_weights(given: Mapping[str, Any], validation: Validation) -> TypeWeights:
    found: dict[str, Any] = {}
    for key, subject in _LETTERS.items():
        if key not in given:
            continue
        with about(key):
            formula = validation.quantities.formula(given[key], "v")
            pieces = validation.pieces(formula, validation.support, subject)
            found[key] = tidied(formula, pieces, validation.quantities)
            unit = found.get("rank_weight", sympy.S.One)
            if key == "rank_weight":
                Monotone(pieces, subject, validation.claims).check_continuous()
                for piece in pieces:
                    validation.positive(piece, subject, strict=True)
            elif key != "service_value":
                if unit.has(validation.support.x):
                    subject += "/w(v)"
                    pieces = validation.pieces(found[key] / unit, validation.support, subject)
                direction = _direction(pieces, subject, validation, strict=key == "time_weight")
                found[key.replace("weight", "direction")] = direction
    return TypeWeights(**found)


def _direction(pieces: list[Piece], subject: str, validation: Validation, *, strict: bool) -> int:
    """The way that a weight moves with v. One that is not positive and monotone is refused."""
    curve = Monotone(pieces, subject, validation.claims)
    direction = curve.direction(1 if strict else -1)
    if strict and not direction:
        curve.check_continuous()
        raise InputError(
            f"{subject} is constant, so all types would be alike in waiting and none would have an "
            "arrival time of its own. It must rise or fall with v. For customers who are alike, "
            "use classes."
        )
    curve.check(direction, strict=strict)
    # A monotone weight is positive inside if it is not negative at its lower end.
    least, piece = (curve.start, pieces[0]) if direction > 0 else (curve.end, pieces[-1])
    found = None if least is None else sign(least)
    if found != 1 and not (found == 0 and piece.expr.has(piece.where.x)):
        for piece in pieces[:: direction or 1]:
            validation.positive(piece, subject, strict=True)
        if found == -1:
            whole = validation.support
            place = whole.at(whole.low if direction > 0 else whole.high)
            raise InputError(f"{subject} must be positive, but it is negative beside {place}")
    return direction
