"""Every model against the values that other implementations gave."""

import json
from pathlib import Path

import pytest

import propcore as pc

FILES = {
    path.stem: json.loads(path.read_text())
    for folder in ("classic", "standard")
    for path in sorted((Path(__file__).parent / "data" / folder).glob("*.json"))
}


@pytest.mark.parametrize("name", [name for name, file in FILES.items() if file["call"]])
def test_outside_values(name):
    file = FILES[name]
    call = getattr(pc.model(file["model"], out_of_range="ignore"), file["call"])
    absolute = file.get("tolerance_db", file.get("tolerance_absolute", 0))
    assert len(file["cases"]) >= 30
    for case in file["cases"]:
        expected = case["loss_db" if file["call"] == "loss_db" else "probability"]
        assert call(**case["inputs"]) == pytest.approx(
            expected, abs=absolute, rel=file.get("tolerance_relative", 0)
        ), case
