"""What a proof rests on, and how it stands, in words."""

from symgame.notation.statements import Joined
from symgame.notation.text import typed_text
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.records import FiniteSet, Hypothesis, Let


def assumptions(ledger: Ledger) -> dict[str, str]:
    found: dict[str, str] = {}
    for line in ledger.setting:
        name = text = ""
        if isinstance(line, Hypothesis):
            name = line.name
            text = "taken on trust" if line.statement is None else typed_text(line.statement)
        elif isinstance(line, Let) and line.statement != Joined(True, ()):
            name = typed_text(line.binders)
            name += f" with {typed_text(line.where)}" if line.where else ""
            text = typed_text(line.statement)
        elif isinstance(line, Declaration) and line.properties:
            kinds = ", ".join(line.properties).replace("cdf", "a CDF")
            name = f"{typed_text(line.at())} is {kinds}"
            text = f"{name}, for {typed_text(line.binders)}"
        elif isinstance(line, FiniteSet):
            name = text = f"{line.name} is finite"
        # Two results may trust different facts under one name.
        while found.get(name, text) != text:
            name += "'"
        if name:
            found[name] = text
    return {**found, **dict.fromkeys(ledger.theorems, "a standard theorem")}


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
