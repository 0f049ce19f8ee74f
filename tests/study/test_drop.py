"""The engine against a plain drop with the same draws, and against itself in other blocks."""

import numpy as np
import pytest

import propcore as pc
from plain_drop import Drop
from study_cases import EXAMPLES, cell, macro, users_of


@pc.Antenna.define
def lopsided(azimuth_deg, elevation_deg):
    return 9 * np.cos(np.radians(azimuth_deg - 20)) + 2 * np.sin(np.radians(elevation_deg))


@pc.define(sigma_db=5.0)
def in_house(distance_m, frequency_hz, tx_height_m):
    return 31 * np.log10(distance_m) + 20 * np.log10(frequency_hz / 1e7) - 0.1 * tx_height_m


SMALL = {"sites.hex.rings": 1}
MACROS = {"hex": {"rings": 1, "spacing_m": 800}, "height_m": 30, "power_dbm": 46, "load": 0.6}
SMALL_CELLS = {
    "poisson": {"density_per_km2": 2, "radius_m": 900},
    "height_m": 10,
    "power_dbm": 36,
    "model": {"name": "tr38901", "environment": "umi", "out_of_range": "ignore"},
}
CASES = {
    "urban macro": lambda _: macro(),
    "calibration": lambda _: pc.Study.load(
        EXAMPLES / "calibration/uma_6ghz.toml",
        SMALL | {"users.car": {"share": 0.1}, "seed": 2**40 + 5},
    ),
    "hall": lambda _: pc.Study.load(
        EXAMPLES / "calibration/indoor_30ghz.toml", {"sites.hall.columns": 2}
    ),
    "reuse, tilts and fading": lambda _: macro(
        {
            "sites.hex": {"rings": 1, "spacing_m": 400, "reuse": 3, "rotation_deg": 17},
            "sites.electrical_tilt_deg": 5,
            "sites.elements": 4,
            "sites.cable_loss_db": 2,
            "users.antenna_gain_dbi": 1.5,
            "fading": {"kind": "rayleigh"},
            "shadowing": {"sigma_db": 8, "site_correlation": 0.5},
        }
    ),
    "pattern file": lambda folder: macro(
        SMALL
        | {
            "sites.antenna": folder / "panel.msi",
            "sites.electrical_tilt_deg": 3,
            "sites.sector_reuse": True,
        }
    ),
    "Python model and antenna": lambda _: macro(
        SMALL
        | {
            "model": in_house,
            "sites.antenna": lopsided,
            "fading": {"kind": "rician", "k_factor_db": 6},
        }
    ),
    "macro and Poisson small cells": lambda _: cell(
        {"sites": [MACROS, SMALL_CELLS], "users": {"min_distance_m": 60}, "users_per_drop": 3}
    ),
    "far from the origin": lambda _: cell(
        {"sites.positions_m": [[5e5, 5.6e6], [500_030, 5.6e6]], "users.radius_m": 20}
    ),
}


@pytest.fixture(params=CASES)
def study(request, tmp_path):
    horizontal = "".join(
        f"{a} {25 * np.sin(np.radians(a - 10) / 2) ** 2:.2f}\n" for a in range(360)
    )
    vertical = "".join(f"{a} {18 * abs(np.sin(np.radians(a - 4))):.2f}\n" for a in range(360))
    (tmp_path / "panel.msi").write_text(
        f"NAME panel\nGAIN 15 dBi\nHORIZONTAL 360\n{horizontal}VERTICAL 360\n{vertical}"
    )
    return CASES[request.param](tmp_path)


def test_equals_a_plain_drop(study):
    study = study.replace({"samples": 40})
    drop = Drop(study)
    for sample, user in enumerate(users_of(study)):
        expected, nearest_m = drop.user(sample, float(user["x_m"]), float(user["y_m"]))
        assert {name: user[name].item() for name in expected} == pytest.approx(
            expected, abs=1e-3, rel=0
        )
        assert nearest_m >= study.scenario["users"]["min_distance_m"] - 1e-3


@pytest.mark.filterwarnings("ignore::propcore.ValidityWarning")
@pytest.mark.parametrize("correlated", [False, True])
def test_workers_and_blocks_change_nothing(study, correlated, tmp_path):
    changes = {"shadowing.decorrelation_m": 40, "shadowing.sigma_db": 7, "users_per_drop": 100}
    study = study.replace({"samples": 3001} | (changes if correlated else {}))
    first = study.run(samples_file=tmp_path / "first.npy")
    assert first.samples == 3001
    for options in {"workers": 3}, {"block_size": 7}, {"block_size": 4096, "workers": 2}:
        assert study.run(**options, samples_file=tmp_path / "other.npy") == first
        assert (tmp_path / "other.npy").read_bytes() == (tmp_path / "first.npy").read_bytes()
    assert study.replace({"seed": 99}).run() != first


def test_samples_past_two_to_the_32_are_new():
    study = cell({"samples": 10**10, "shadowing.sigma_db": 8})
    early, late = (study._compiled.run(k, k + 20, raw=True).samples for k in (0, 2**32))
    assert not np.isin(late["x_m"], early["x_m"]).any()
    expected, _ = Drop(study).user(2**32 + 5, late["x_m"][5], late["y_m"][5])
    assert late["power_dbm"][5] == pytest.approx(expected["power_dbm"], abs=1e-3)
