"""What a proof rests on, and how it stands, in words."""

from functools import lru_cache

from symgame.notation.statements import Joined
from symgame.notation.text import typed_text
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.records import FiniteSet, Hypothesis, Let, Setting


def assumptions(ledger: Ledger) -> dict[str, str]:
    found: dict[str, str] = {}
    for line in ledger.setting:
        name, text = _named(line)
        # Two results may trust different facts under one name.
        while found.get(name, text) != text:
            name += "'"
        if name:
            found[name] = text
    return {**found, **dict.fromkeys(ledger.theorems, "a standard theorem")}


@lru_cache(maxsize=1024)
def _named(line: Setting) -> tuple[str, str]:
    """The name and the text of what a line assumes; empty if it assumes nothing."""
    if isinstance(line, Hypothesis):
        return line.name, "taken on trust" if line.statement is None else typed_text(line.statement)
    if isinstance(line, Let) and line.statement != Joined(True, ()):
        where = f" with {typed_text(line.where)}" if line.where else ""
        return typed_text(line.binders) + where, typed_text(line.statement)
    if isinstance(line, Declaration) and line.properties:
        kinds = ", ".join(line.properties).replace("cdf", "a CDF")
        name = f"{typed_text(line.at())} is {kinds}"
        return name, f"{name}, for {typed_text(line.binders)}"
    name = f"{line.name} is finite" if isinstance(line, FiniteSet) else ""
    return name, name


def verdict(ledger: Ledger, status: str) -> str:
    claims = ledger.claims
    failed = [claim.name for claim in claims if not claim.finding]
    count = f"{len(claims)} step{'s' * (len(claims) != 1)}"
    details = {
        "proved": f"{count} checked",
        "open": f"{count} checked, and the proof is not finished",
        "failed": f"of {count}, not proved: {', '.join(failed)}",
        "contradictory": "the hypotheses cannot all hold, so the steps show nothing",
    }
    return f"Status: {status}; {details[status]}."
