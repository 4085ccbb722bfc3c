import csv
import io
import json
import math

import pytest
from scipy.integrate import quad

import symgame as sg
from tests.known import CASES, EXPECTED


def test_rows_gains_and_grades():
    result = sg.compare(sg.load(CASES / "uniform-0-20.toml"), queues=3)
    two, three, _ = (
        float(case["expected"]["revenue_per_customer"])
        for case in EXPECTED
        if (case["model"], case["arguments"][0]) == ("uniform-0-20.toml", "optimize")
    )
    rows = json.loads(json.dumps(result.to_dict()))["rows"]
    assert [row["queues"] for row in rows] == [2, 3]
    assert [float(row["gain"]) for row in rows] == pytest.approx([two, three - two], rel=1e-13)
    assert rows[0]["relative_gain"] is None
    assert float(rows[1]["relative_gain"]) == pytest.approx(three / two - 1, rel=1e-13)

    def paid_by_those_beyond(v):
        weight = (20 * math.log(20 / v) - (20 - v)) / 2 + 0.5
        return 10 * (1 - v / 20) / weight / 20

    assert float(result.grades) == pytest.approx(quad(paid_by_those_beyond, 0, 20)[0], rel=1e-8)
    lines = list(csv.DictReader(io.StringIO(result.to_csv())))
    assert [line["queues"] for line in lines] == ["2", "3", "continuum"]
    assert lines[1]["revenue_per_customer"] == rows[1]["revenue_per_customer"]
    assert "no upper bound" in " ".join(repr(result).split())


def test_rows_without_an_answer_say_why():
    result = sg.compare(sg.load(CASES / "uniform-5-15.toml").replace(delta=0), queues=3)
    for row in result.rows:
        assert (row.revenue_per_customer, row.gain) == (None, None)
        assert "no maximum" in row.reason
    assert "L = 2, 3" in repr(result)


def test_one_queue_is_no_comparison():
    with pytest.raises(sg.InputError, match="at least 2"):
        sg.compare(sg.example("uniform-0-20"), queues=1)
