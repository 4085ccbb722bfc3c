"""The models and answers in tests/cases, which were computed without symgame."""

import json
from pathlib import Path

CASES = Path(__file__).parent / "cases"
MODELS = sorted(CASES.glob("*.toml"))
EXPECTED = json.loads((CASES / "expected.json").read_text())
CLAIMS = json.loads((CASES / "claims.json").read_text())
