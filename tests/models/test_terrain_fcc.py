"""The FCC's curves against its own program, with HAAT and contours."""

import csv

import numpy as np
import pytest

import propcore as pc
from propcore_terrain import contour_m, height_above_average_terrain_m

FREQUENCIES_HZ = {"low_vhf": 98e6, "high_vhf": 200e6, "uhf": 600e6}


@pytest.fixture
def fm():
    return pc.model("fcc_curves", frequency_hz=98e6, haat_m=150)


def field(model, distance_m, **link):
    return model.details(distance_m, **link)["field_dbuv_m"]


@pytest.mark.parametrize(("file", "count"), [("fcc_cases.csv", 108), ("fcc_curves.csv", 168 * 13)])
def test_the_fccs_values(shared, file, count):
    folder = shared / "conformance" / "p1546"
    model = pc.model("fcc_curves", curves=folder / "fcc_curves.csv", out_of_range="nan")
    with (folder / file).open() as stream:
        points = [
            (row, float(row.get("haat_m") or key.removeprefix("e_h")), float(value))
            for row in csv.DictReader(stream)
            for key, value in row.items()
            if key.startswith(("e_h", "field"))
        ]
    assert len(points) == count
    for row, haat_m, expected in points:
        distance_m = float(row["d_km"]) * 1e3
        link = {"frequency_hz": FREQUENCIES_HZ[row["band"]], "time_percent": row["time_pct"]}
        if row["time_pct"] == "10" or distance_m <= 300e3:
            assert field(model, distance_m, haat_m=haat_m, **link) == pytest.approx(
                expected, abs=1e-6
            ), row


def test_class_a_and_class_c_reach_their_contours(shared):
    """47 CFR 73.211(b): the 60 dBu contours of the classes of FM station, to the kilometre."""
    model = pc.model("fcc_curves", curves=shared / "conformance/p1546/fcc_curves.csv")
    link = {"frequency_hz": 98e6, "erp_w": [6e3, 50e3, 100e3], "haat_m": [100, 150, 600]}
    assert np.round(contour_m(model, field_dbuv_m=60, **link) / 1e3).tolist() == [28, 52, 92]


def test_the_three_curves(fm):
    rare, median, common = (field(fm, [14e3, 80e3], time_percent=t) for t in (10, 50, 90))
    assert rare[0] == median[0] == common[0]
    assert rare[1] - median[1] == pytest.approx(median[1] - common[1])
    assert rare[1] > median[1]


@pytest.mark.parametrize("time_percent", [10, 50, 90])
def test_the_rim_of_the_table_equals_the_reference(fm, time_percent):
    distance_m = np.array(
        [[1.5e3], [1.55e3], [15e3], [16e3], [500e3 if time_percent == 10 else 3e5]]
    )
    link = {"haat_m": [30, 30.2, 1550, 1600], "time_percent": time_percent}
    expected = fm.reference_loss_db(distance_m, **link)
    np.testing.assert_allclose(fm.loss_db(distance_m, **link), expected, rtol=0, atol=1e-9)


def test_the_fccs_rules_come_with_a_warning(fm):
    with pytest.warns(pc.ValidityWarning, match="haat_m"):
        assert fm.loss_db(20e3, haat_m=-40) == fm.loss_db(20e3, haat_m=30)
    with pytest.warns(pc.ValidityWarning, match="distance_m"):
        assert field(fm, 1e3) == pytest.approx(106.92)
    with pytest.warns(pc.ValidityWarning, match="rx_height_m"):
        fm.loss_db(20e3, rx_height_m=1.5)


def test_refusals(fm):
    with pytest.raises(pc.InputError, match="174 to 216 MHz"):
        fm.loss_db(20e3, frequency_hz=150e6)
    with pytest.raises(pc.InputError, match="distance_m"):
        fm.loss_db(301e3)
    with pytest.raises(pc.InputError, match="no distance within the model"):
        contour_m(fm, field_dbuv_m=-80)
    with pytest.raises(pc.InputError, match="no field strength"):
        contour_m(pc.model("free_space", frequency_hz=1e9), field_dbuv_m=60)


def test_contours_up_to_the_end_of_the_table(fm):
    distance_m = np.array([2e3, 14e3, 120e3, 299e3])
    fields = field(fm, distance_m, erp_w=5e3)
    np.testing.assert_allclose(contour_m(fm, field_dbuv_m=fields, erp_w=5e3), distance_m)


def test_haat_does_not_depend_on_the_sampling():
    slopes = [pc.Profile(500 - 0.01 * np.arange(0, 20e3, s), spacing_m=s) for s in (30, 700, 4500)]
    np.testing.assert_allclose(height_above_average_terrain_m(slopes, 60), 60 + 95)
    assert height_above_average_terrain_m(slopes[0], 60, end_m=15e3) == pytest.approx(60 + 90)
    batch = pc.Profile([[0, 0, 0], [10, 0, 0]], spacing_m=[16e3, 8e3])
    np.testing.assert_allclose(height_above_average_terrain_m(batch, 0), [0, 10 - 15.625 / 13])


def test_haat_refuses_a_short_radial():
    with pytest.raises(pc.InputError, match=r"radials\[0\] ends at 9000 m"):
        height_above_average_terrain_m([pc.Profile([0, 0], spacing_m=9e3)], 50)
