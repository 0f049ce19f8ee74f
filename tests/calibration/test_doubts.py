"""Readings that a fit would swallow without a word: wrong units, columns and limits."""

from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from cli_support import command  # noqa: F401
from propcore.calibration import read_measurements

DISTANCE_M = np.geomspace(100, 5000, 400)
LOSS_DB = (25 + 33 * np.log10(DISTANCE_M) + np.random.default_rng(0).normal(0, 6, 400)).round()
LAW = ["reference_loss_db", "exponent"]


@pytest.mark.parametrize(
    ("distance_m", "loss_db", "frequency_hz", "words"),
    [
        (DISTANCE_M / 1000, LOSS_DB, 1.8e9, "dB more than in free space"),
        (DISTANCE_M / 1000, LOSS_DB + 20, None, "dB more than in free space"),
        (DISTANCE_M * 1000, LOSS_DB, np.full(400, 1.8e9), "dB less than in free space"),
        (DISTANCE_M, 250 - LOSS_DB, 1.8e9, "falls with distance, by 3[234] dB"),
        (LOSS_DB, DISTANCE_M / 20, None, "are the columns right"),
        (DISTANCE_M, np.minimum(LOSS_DB, 135), 1.8e9, "the greatest loss, 135 dB"),
    ],
)
def test_unlikely_readings_are_warned_of(distance_m, loss_db, frequency_hz, words):
    law = pc.model("log_distance", reference_distance_m=0.1)
    with pytest.warns(pc.ValidityWarning, match=words) as caught:
        fit = pc.fit(law, loss_db, LAW, distance_m=distance_m, frequency_hz=frequency_hz)
    assert len(caught) == 1
    assert fit.notes[0] in str(caught[0].message)


def test_sound_and_censored_readings_are_not():
    for loss_db, limit_db in (LOSS_DB, None), (np.minimum(LOSS_DB, 135), 135):
        options = {"distance_m": DISTANCE_M, "frequency_hz": 1.8e9, "max_loss_db": limit_db}
        assert pc.fit("log_distance", loss_db, LAW, **options).notes == ()


@pytest.mark.filterwarnings("default::propcore.ValidityWarning")
def test_the_command_warns_once_and_fits_a_bare_law(command):  # noqa: F811
    rows = np.column_stack([DISTANCE_M / 1000, LOSS_DB])
    np.savetxt("m.csv", rows, "%.4f", ",", header="distance (m),loss", comments="")
    done = command("fit m.csv log_distance free_space --frequency 1.8GHz")
    assert done.status == 0, done.err
    assert done.err.count("more than in free space") == 1


@pytest.mark.parametrize(("unit", "faults"), [("km", 0), ("m", 1)])
def test_distances_are_compared_with_the_positions(tmp_path, unit, faults):
    rows = [f"{x_m},0,{x_m / 1000},{90 + x_m / 100}" for x_m in range(100, 900, 100)]
    Path(tmp_path, "m.csv").write_text("\n".join([f"x,y,distance ({unit}),loss", *rows]))
    Path(tmp_path, "s.csv").write_text("x,y\n0,0\n")
    found = read_measurements(tmp_path / "m.csv", sites=tmp_path / "s.csv")
    assert len(found.rows) == 8
    assert ["0.001 times the way" in fault.problem for fault in found.faults] == [True] * faults


def test_a_fitted_reference_loss_holds_at_its_own_frequency():
    tuned = pc.fit("log_distance", LOSS_DB, LAW, distance_m=DISTANCE_M, frequency_hz=1.8e9).model
    assert tuned.in_range(500, frequency_hz=[1.85e9, 3.5e9]).tolist() == [True, False]
