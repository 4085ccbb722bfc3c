"""What a proof rests on, and how it stands, in words."""

from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.printing import PLAIN
from symgame.proof.arguments.records import FiniteSet, Hypothesis, Let
from symgame.proof.arguments.statements import Joined


def assumptions(ledger: Ledger) -> dict[str, str]:
    found: dict[str, str] = {}
    for line in ledger.setting:
        name = text = ""
        if isinstance(line, Hypothesis):
            name = line.name
            text = "taken on trust" if line.statement is None else PLAIN.statement(line.statement)
        elif isinstance(line, Let) and line.statement != Joined(True, ()):
            name = PLAIN.binders(line.binders)
            name += f" with {PLAIN.statement(line.where)}" if line.where else ""
            text = PLAIN.statement(line.statement)
        elif isinstance(line, Declaration) and line.properties:
            kinds = ", ".join(line.properties).replace("cdf", "a CDF")
            name = f"{PLAIN.term(line.at())} is {kinds}"
            text = f"{name}, for {PLAIN.binders(line.binders)}"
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
