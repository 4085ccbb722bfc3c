"""Classes of identical customers, in place of a continuum of types."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.model.keys import WEIGHTS, entries, listed, read_words
from symgame.model.messages import shown
from symgame.model.quantities import check_number
from symgame.model.validation import Validation
from symgame.notation.names import about, quoted

# Shares that were worked out in floats miss 1 by their rounding.
_ROUNDING = sympy.Rational(1, 10**12)


@dataclass(frozen=True)
class CustomerClass:
    """A share of the customers, all alike. Without a service value they cannot leave."""

    name: str
    share: sympy.Expr
    time_weight: sympy.Expr
    money_weight: sympy.Expr | None = None
    rank_weight: sympy.Expr = sympy.S.One
    service_value: sympy.Expr | None = None


def class_tables(given: Any) -> list[dict[str, Any]]:
    """A copy of each class as it was given, under the keys' own spelling."""
    rows = [] if isinstance(given, Mapping | str) else listed(given)
    rows = [asdict(row) if isinstance(row, CustomerClass) else row for row in rows]
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            "expected one table a class. In a file, begin each with [[classes]], in double "
            f"brackets; in Python, give a list of dicts. This is {quoted(given)}"
        )
    tables = []
    for number, row in enumerate(rows, 1):
        with about(f"class {number}"):
            tables.append(entries(row, [field.name for field in fields(CustomerClass)]))
    return tables


def read_classes(tables: list[dict[str, Any]], validation: Validation) -> tuple[CustomerClass, ...]:
    classes = []
    for number, table in enumerate(tables, 1):
        with about(f"class {number}: name"):
            name = read_words(table.get("name", "")) or f"class {number}"
        with about(name):
            whole = {"share": 1} if len(tables) == 1 else {}
            classes.append(CustomerClass(name, **_constants(whole | table, validation)))
    for name, count in Counter(group.name for group in classes).items():
        if count > 1:
            raise InputError(f"{count} classes are named {quoted(name)}. Give each its own name.")
    unpriced = [group.name for group in classes if group.money_weight is None]
    if 0 < len(unpriced) < len(classes):
        raise InputError(f"{unpriced[0]} has no money_weight. Give one to every class, or to none.")
    total = _total_share(classes, validation)
    return tuple(replace(group, share=group.share / total) for group in classes)


def _constants(table: dict[str, Any], validation: Validation) -> dict[str, sympy.Expr]:
    for key, example in (("share", 0.25), ("time_weight", 1)):
        if key not in table:
            raise InputError(f"{key} is missing. Add it, as in {key} = {example}.")
    constants = {}
    for key in ("share", *WEIGHTS):
        if key in table:
            with about(key):
                constants[key] = validation.quantities.formula(table[key], None)
                value = validation.quantities.substitute(constants[key])
                if not value.free_symbols:
                    check_number(value)
                if key != "service_value" and not value.is_positive:
                    validation.require(value, f"it must be above 0, not {shown(value)}")
    return constants


def _total_share(classes: list[CustomerClass], validation: Validation) -> sympy.Expr:
    total = sympy.Add(*(group.share for group in classes))
    value = validation.quantities.substitute(total)
    if validation.claims.sign(value - 1) == 0:
        return sympy.S.One if total.expand() == 1 else total
    if value.is_Rational and abs(value - 1) < _ROUNDING:
        return total
    raise InputError(
        f"the shares must sum to 1, but they sum to {shown(value)}. A share may be a fraction or "
        'a formula in quotes, such as "1/3" or "1 - p".'
    )
