"""The power laws: other people's values, identities and refusals."""

import json
from pathlib import Path

import numpy as np
import pytest

import propcore as pc

STANDARD = Path(__file__).parents[1] / "data" / "standard"
DISTANCES_M = np.geomspace(1, 1e5, 41)


def outside_cases(name):
    return json.loads((STANDARD / f"{name}.json").read_text())["cases"]


def test_close_in_is_the_3gpp_office_with_los():
    model = pc.model("close_in", exponent=1.73)
    for case in outside_cases("tr38901_inh_los"):
        link = case["inputs"]
        slant_m = np.hypot(link["distance_m"], link["tx_height_m"] - link["rx_height_m"])
        # 3GPP rounds the free-space constant 32.4478 to 32.4.
        loss_db = model.loss_db(slant_m, frequency_hz=link["frequency_hz"]) - 0.0478
        assert loss_db == pytest.approx(case["loss_db"], abs=1e-3)


def test_alpha_beta_gamma_is_p1411_over_the_roofs():
    model = pc.model("alpha_beta_gamma", alpha=4.39, beta_db=-6.27, gamma=2.3)
    for case in outside_cases("p1411_rooftop_nlos"):
        link = {name: case["inputs"][name] for name in ("distance_m", "frequency_hz")}
        assert model.loss_db(**link) == pytest.approx(case["loss_db"], abs=1e-3)


@pytest.mark.parametrize(("sharpness", "lift_db"), [(None, 6.0206), (4, 1.50515), (1e6, 0)])
def test_smooth_dual_slope_rounds_the_corner_and_keeps_the_asymptotes(sharpness, lift_db):
    broken = pc.model("dual_slope", breakpoint_m=1e6, reference_loss_db=40)
    smooth = broken.bind(transition="smooth", sharpness=sharpness)
    assert smooth.loss_db([1, 1e6, 1e12]) == pytest.approx([40, 160 + lift_db, 400], abs=1e-4)


def test_dual_slope_defaults_to_a_street():
    model = pc.model("dual_slope", frequency_hz=299_792_458, tx_height_m=10, rx_height_m=2.5)
    assert model.details(500)["breakpoint_m"] == pytest.approx(100)
    free_db = pc.model("free_space", frequency_hz=299_792_458).loss_db(100)
    assert model.loss_db([10, 100, 1000]) == pytest.approx(free_db + np.array([-20, 0, 40]))
    assert model.reference_loss_db(1000) == pytest.approx(free_db + 40)


def test_multi_slope_takes_any_number_of_slopes():
    one = pc.model("multi_slope", exponents=[3], breakpoints_m=[], frequency_hz=1e9)
    law = pc.model("log_distance", exponent=3, frequency_hz=1e9)
    assert one.loss_db(DISTANCES_M) == pytest.approx(law.loss_db(DISTANCES_M))
    five = one.bind(
        exponents=[2, 0, 3, 1, 4], breakpoints_m=[10, 100, 1e3, 1e4], reference_loss_db=0
    )
    assert five.loss_db(10.0 ** np.arange(6)) == pytest.approx([0, 20, 20, 50, 60, 100])


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("multi_slope", {"exponents": [2, 3], "breakpoints_m": [10, 20]}, "have 2 and 2"),
        ("multi_slope", {"exponents": [2, 3, 4], "breakpoints_m": [20, 10]}, "above 0 and rise"),
        ("multi_slope", {"exponents": [2, -3], "breakpoints_m": [10]}, "cannot be negative"),
        ("multi_slope", {"exponents": [2, 3], "breakpoints_m": [0.5]}, "reference_distance_m"),
        ("dual_slope", {"breakpoint_m": 0.5}, "at least reference_distance_m"),
        ("dual_slope", {"breakpoint_m": 50, "sharpness": 2}, "only with transition='smooth'"),
        ("dual_slope", {}, "needs tx_height_m, rx_height_m"),
        ("close_in", {}, "needs exponent"),
    ],
)
def test_refusals(name, parameters, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model(name, frequency_hz=1e9, **parameters).loss_db(100)
