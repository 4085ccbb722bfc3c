import json

import symgame as sg

DIFFER = {
    "delta",
    "prices.4",
    "revenue.U[0,20].4",
    "revenue.U[0,150].4",
    "revenue.U[20,150].3",
    "revenue.U[20,150].4",
    "gain.U[0,20].3",
    "gain.U[0,20].4",
    "gain.U[0,150].4",
    "gain.U[20,150].3",
    "gain.U[20,150].4",
    "diversity",
    "sufficient-gap",
    "A1",
    "zero-weight",
    "program",
    "outside-a2",
    "stage-revenue",
    "top-grade",
    "grades",
}

# Computed without symgame.
QUOTED = {
    "delta": ["1/(B - A)", "2.2605"],
    "revenue.U[0,20].4": ["2.5166"],
    "revenue.U[0,150].4": ["7.9172"],
    "revenue.U[20,150].3": ["7.7549"],
    "revenue.U[20,150].4": ["7.8529"],
    "program": ["2.6245", "13.7", "0.04"],
    "grades": ["1.6673", "2.2605"],
    "three-queues": ["15.025", "17.925"],
    "top-grade": ["1.0986"],
}


# One test, so that parallel runs do the work once.
def test_reproduction():
    result = sg.reproduce()
    assert {item.key for item in result.items if not item.agrees} == DIFFER
    assert all(result[key].explanation for key in DIFFER)
    for key, numbers in QUOTED.items():
        text = f"{result[key].recomputed} {result[key].explanation}"
        assert [number for number in numbers if number not in text] == []

    data = json.loads(json.dumps(result.to_dict()))
    theirs, ours = data["price_table"]["rows"][2:4]
    assert theirs[2:] == ours[2:] == ["134.35", "143.46", "-", "71.68", "79.75", "-"]
    assert data["revenue_table"]["rows"][4][2:] == ["7.5277", "7.8320", "7.9172"]
    assert len(result.to_csv().splitlines()) == len(result.items) + 1
    assert f"{len(result.items) - len(DIFFER)} of {len(result.items)}" in repr(result)
