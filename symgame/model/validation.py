"""Check each formula of a model against what the theory needs of it.

A condition that fails is refused with the place where it fails. One that can be neither proved nor
refuted, or that holds only for some values of the valueless symbols, becomes a caveat.
"""

import sympy
from sympy import S

from symgame.errors import InputError
from symgame.evaluation.likely_limits import likely_converges, likely_limit, value_at
from symgame.evaluation.to_ball import sign
from symgame.model.claims import Claims
from symgame.model.definedness import around_holes, check_defined, check_size
from symgame.model.messages import shown, written
from symgame.model.monotone import Monotone
from symgame.model.quantities import Quantities
from symgame.model.smooth_pieces import Piece, split, tidied
from symgame.model.spans import Span
from symgame.notation.names import about
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered_property

_MOST_GAPS = 5


class Validation:
    """The checks on one model. Each returns the formula in the form that the game keeps."""

    def __init__(self, quantities: Quantities) -> None:
        self.quantities = quantities
        self.claims = Claims()
        self._kinks: set[sympy.Expr] = set()
        with about("customers"):
            N = quantities.symbols["N"]
            self.require(N, f"there must be more than 0, not {shown(quantities.substitute(N))}")
        if "A" in quantities.symbols:
            self._check_support(*quantities.ends)

    @remembered_property
    def support(self) -> Span:
        return Span(self.quantities.symbols["v"], *self.quantities.ends)

    def _check_support(self, low: sympy.Expr, high: sympy.Expr) -> None:
        if high is S.Infinity:
            return
        with about("support"):
            if sign(high - low) in (0, -1):
                given = f"[{shown(low)}, {shown(high)}]"
                raise InputError(f"the lower end must come first and the ends differ, not {given}")
        if (high - low).free_symbols:
            self.claims.given.append(sympy.Lt(low, high, evaluate=False))

    def breakpoints(self) -> tuple[sympy.Expr, ...]:
        return tuple(self.claims.in_order(self._kinks))

    def caveats(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.claims.caveats))

    def require(self, formula: sympy.Expr, fault: str, *, strict: bool = True) -> None:
        """Refuse with the words ``fault`` a constant that is not positive."""
        value = self.quantities.substitute(formula)
        found = None if not strict and value.is_nonnegative else self.claims.sign(value)
        if found == -1 or (found == 0 and strict) or value.has(sympy.nan, sympy.zoo, sympy.I):
            raise InputError(fault)
        if found is None and not self.claims.holds(value, None, strict=strict):
            self.claims.assume(f"{written(value)} {'>' if strict else '>='} 0", value.free_symbols)

    def negative_at(self, formula: sympy.Expr, need: str) -> str | None:
        """A place in the support where a formula in v is below 0, if there is one."""
        expr = self.quantities.substitute(formula)
        point = self.claims.failure(expr, self.support, need, strict=False)
        return None if point is None else self.support.at(point)

    def cost(self, key: str, formula: sympy.Expr) -> sympy.Expr:
        """Check the waiting cost or the rank cost."""
        t, F = self.quantities.symbols["t"], self.quantities.symbols["F"]
        subject, whole = (
            ("g(t)", Span(t, S.Zero, S.Infinity))
            if key == "waiting"
            else ("h(F)", Span(F, S.Zero, S.One))
        )
        pieces = self.pieces(formula, whole, subject)
        curve = Monotone(pieces, subject, self.claims)
        curve.check(1, strict=True)
        if key == "waiting":
            fault = "g(0) must be 0, so that not waiting costs nothing, but it is {0}"
            curve.check_equal(curve.start, S.Zero, "g(0) = 0", fault)
        return tidied(formula, pieces, self.quantities)

    def density(self, formula: sympy.Expr) -> sympy.Expr:
        pieces = self.pieces(formula, self.support, "the density", holes=True)
        for piece in pieces:
            self.positive(piece, "the density", strict=False)
            for point, side in ((piece.where.low, 1), (piece.where.high, -1)):
                converges = _has_finite_mass(piece, point, side)
                place = (
                    f"beside {piece.where.at(point)}"
                    if point.is_finite is not False
                    else "in its tail"
                )
                if converges is None:
                    valueless = piece.expr.free_symbols - {piece.where.x}
                    self.claims.assume(f"the density has a finite mass {place}", valueless)
                elif not converges:
                    raise InputError(
                        f"the density has an infinite mass {place}, so no constant factor "
                        "makes it a distribution"
                    )
        self._note_gaps([piece for piece in pieces if piece.where.vanishes(piece.expr)], pieces)
        return tidied(formula, pieces, self.quantities)

    def cdf(self, formula: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """The CDF rescaled to run from 0 to 1 over the support, and its density."""
        whole = self.support
        pieces = self.pieces(formula, whole, "the CDF")
        curve = Monotone(pieces, "the CDF", self.claims)
        curve.check(1, strict=False)
        self._note_gaps([piece for piece in pieces if curve.is_flat(piece)], pieces)
        values: list[sympy.Expr] = []
        for piece, name, point, limit in (
            (pieces[0], "A", whole.low, curve.start),
            (pieces[-1], "B", whole.high, curve.end),
        ):
            if limit is None or limit.is_infinite:
                raise InputError(f"the CDF has no finite value at {whole.at(point)}")
            if point is S.Infinity:
                # The limit keeps the parameters as symbols.
                general = likely_limit(piece.formula, whole.x, point, -1)
                agrees = general is not None and self.quantities.substitute(general) == limit
                values.append(general if agrees else limit)
                continue
            typed = value_at(self.quantities.substitute(formula), whole.x, point)
            if typed is not None:
                jump = (
                    f"the CDF jumps between {{0}} and {{1}} at {whole.at(point)}. {curve.NO_JUMPS}"
                )
                curve.check_equal(typed, limit, "the CDF is continuous at its ends", jump)
            # Keep A and B as symbols, unless the formula has only a limit there.
            direct = value_at(piece.expr, whole.x, point) is not None
            symbol = self.quantities.symbols[name]
            values.append(piece.formula.xreplace({whole.x: symbol}) if direct else limit)
        formula = tidied(formula, pieces, self.quantities)
        cases = formula.replace(_is_kink, lambda node: node.rewrite(sympy.Piecewise))
        return (cases - values[0]) / (values[1] - values[0]), cases.diff(whole.x)

    def note_kinks(self, formula: sympy.Expr) -> None:
        """Record the breakpoints of a density that is known to be sound."""
        pieces = split(formula, self.support, self.quantities, self.claims)
        self._kinks.update(piece.where.low for piece in pieces[1:])

    def note_steps(self, pieces: list[Piece]) -> None:
        """Record the breakpoints and the gaps of a density that is constant on each piece."""
        self._kinks.update(piece.where.low for piece in pieces[1:])
        self._note_gaps([piece for piece in pieces if piece.expr == 0], pieces)

    def pieces(
        self, formula: sympy.Expr, whole: Span, subject: str, *, holes: bool = False
    ) -> list[Piece]:
        """The smooth pieces. With ``holes``, the formula may lack a value at single points."""
        check_size(self.quantities.substitute(formula), whole)
        pieces = split(formula, whole, self.quantities, self.claims)
        if holes:
            pieces = [part for piece in pieces for part in around_holes(piece, self.claims)]
        for piece in pieces:
            check_defined(piece, subject, self.claims)
        if whole.x == self.quantities.symbols["v"]:
            self._kinks.update(piece.where.low for piece in pieces[1:])
        return pieces

    def positive(self, piece: Piece, subject: str, *, strict: bool) -> None:
        need = "positive" if strict else "not negative"
        point = self.claims.failure(piece.expr, piece.where, f"{subject} is {need}", strict=strict)
        if point is not None:
            must = "must be positive, but it is not" if strict else "is negative"
            raise InputError(f"{subject} {must} at {piece.where.at(point)}")

    def _note_gaps(self, empty: list[Piece], pieces: list[Piece]) -> None:
        if len(empty) == len(pieces):
            raise InputError(f"there is no mass at all for {self.support}")
        for piece in empty[:_MOST_GAPS]:
            self.claims.caveats.append(f"No customer has a type with {piece.where}.")
        if more := len(empty[_MOST_GAPS:]):
            self.claims.caveats.append(f"The types have {more} more such gap{'s' * (more > 1)}.")


def _has_finite_mass(piece: Piece, point: sympy.Expr, side: int) -> bool | None:
    x = piece.where.x
    if point is not S.Infinity:
        return likely_converges(piece.expr, x, point, side)
    u = sympy.Dummy("u", positive=True)
    return likely_converges(put(piece.expr, {x: 1 / u}) / u**2, u, S.Zero, 1)


def _is_kink(node: sympy.Basic) -> bool:
    return isinstance(node, sympy.Abs | sympy.Min | sympy.Max)
