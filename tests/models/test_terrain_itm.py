"""Longley-Rice against NTIA's program, and its fast paths against the plain one."""

import csv
import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from propcore.core._radial import radial_loss_db
from terrain_support import hilly

DATA = Path(__file__).parents[1] / "data" / "itm"
PATHS = json.loads((DATA / "itm_p2p.json").read_text())["cases"]
AREAS = json.loads((DATA / "itm_area.json").read_text())["cases"]
# The same constants as NTIA's should give its values to this; the model's own bar is 0.01 dB.
TOLERANCE_DB = 1e-5

# NTIA's cases give all three percentages in every mode.
pytestmark = pytest.mark.filterwarnings("ignore::propcore.UnusedParameterWarning")

CLIMATES = {
    1: "equatorial",
    2: "continental_subtropical",
    3: "maritime_subtropical",
    4: "desert",
    5: "continental_temperate",
    6: "maritime_temperate_land",
    7: "maritime_temperate_sea",
}
MODES = {0: "single_message", 1: "accidental", 2: "mobile", 3: "broadcast"}
SITINGS = {0: "random", 1: "careful", 2: "very_careful"}
POLARIZATIONS = {0: "horizontal", 1: "vertical"}
# NTIA's keys, and our parameter with its factor or its options.
PARAMETERS = {
    "h_tx_m": ("tx_height_m", 1),
    "h_rx_m": ("rx_height_m", 1),
    "f_mhz": ("frequency_hz", 1e6),
    "epsilon": ("relative_permittivity", 1),
    "sigma": ("conductivity_s_per_m", 1),
    "n_0": ("refractivity_n", 1),
    "time": ("time_percent", 1),
    "location": ("location_percent", 1),
    "situation": ("situation_percent", 1),
    "d_km": ("distance_m", 1e3),
    "delta_h_m": ("terrain_irregularity_m", 1),
    "pol": ("polarization", POLARIZATIONS),
    "climate": ("climate", CLIMATES),
    "mdvar": ("variability", {tens + k: m for k, m in MODES.items() for tens in (0, 10, 20, 30)}),
    "siting_tx": ("tx_siting", SITINGS),
    "siting_rx": ("rx_siting", SITINGS),
}
# Words of the warning for each of NTIA's bits, from the lowest.
WARNINGS = [
    "tx_height_m",
    "rx_height_m",
    "frequency_hz",
    "distance_m",
    "at most 2000 km",
    "difference of the effective heights",
    "distance_m",
    "tx horizon angle",
    "rx horizon angle",
    "tx horizon at least",
    "rx horizon at least",
    "tx horizon at most",
    "rx horizon at most",
    "standard deviations",
    "at least 250 N-units",
]
LINK = {"frequency_hz": 900e6, "tx_height_m": 30, "rx_height_m": 2}


def arguments(given):
    ours = {}
    for key, value in given.items():
        name, meaning = PARAMETERS[key]
        ours[name] = meaning.get(value, value) if isinstance(meaning, dict) else value * meaning
    ours["location_variability"] = given["mdvar"] // 10 in (0, 2)
    ours["situation_variability"] = given["mdvar"] < 20
    return ours


def model_of(case):
    if "elevation_m" not in case:
        return pc.model("itm_area", **arguments(case["in"]))
    profile = pc.Profile(case["elevation_m"], spacing_m=case["spacing_m"])
    return pc.model("itm", profile=profile, **arguments(case["in"]))


def check_case(case):
    """Return whether the intermediate values and the warnings were compared too."""
    model, expected, name = model_of(case), case["out"], case["id"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = model.details()
    accepted = [expected["loss_db"], *case.get("loss_db_alternatives", [])]
    errors_db = np.abs(np.subtract(accepted, found["loss_db"]))
    assert errors_db.min() < TOLERANCE_DB, name
    assert model.reference_loss_db() == pytest.approx(found["loss_db"], abs=1e-9), name
    if errors_db[0] >= TOLERANCE_DB:
        return False
    pairs = {
        "mode": expected["mode"],
        "free_space_db": expected["a_fs_db"],
        "reference_attenuation_db": expected["a_ref_db"],
        "terrain_irregularity_m": expected["delta_h_m"],
        "surface_refractivity_n": expected["n_s"],
    }
    for k, end in enumerate(("tx", "rx")):
        pairs[f"{end}_effective_height_m"] = expected["h_eff_m"][k]
        pairs[f"{end}_horizon_distance_m"] = expected["horizon_dist_m"][k]
        pairs[f"{end}_horizon_angle_rad"] = expected["horizon_angle_rad"][k]
    assert {key: found[key] for key in pairs} == pytest.approx(pairs, rel=1e-6, abs=1e-8), name
    text = " ".join(str(warning.message) for warning in caught)
    raised = {words for bit, words in enumerate(WARNINGS) if expected["warnings"] >> bit & 1}
    assert {words for words in WARNINGS if words in text} == raised, name
    return True


def test_paths_agree_with_ntia():
    assert len(PATHS) == 400
    assert sum(map(check_case, PATHS)) >= 400 - 42


def test_areas_agree_with_ntia():
    assert sum(check_case(case) for case in AREAS if "bad_input" not in case) == 400


@pytest.mark.parametrize("case", [c for c in AREAS if "bad_input" in c], ids=lambda c: c["id"])
def test_refuses_what_ntia_refuses(case):
    with pytest.raises(pc.InputError, match=PARAMETERS[case["bad_input"]][0]):
        model_of(case).loss_db()


def read_vectors(path):
    keys = {
        "h_tx__meter": "h_tx_m",
        "h_rx__meter": "h_rx_m",
        "delta_h__meter": "delta_h_m",
        "tx_siting_criteria": "siting_tx",
        "rx_siting_criteria": "siting_rx",
    }
    rows = [
        {keys.get(key, key.lower().replace("__", "_")): float(value) for key, value in row.items()}
        for row in csv.DictReader(path.read_text().splitlines())
    ]
    assert len(rows) == 5
    return [(row.pop("a_db"), row) for row in rows]


def test_ntia_path_vectors(shared):
    folder = shared / "conformance" / "itm"
    lines = (folder / "ntia_pfls.csv").read_text().split()
    for (loss_db, given), line in zip(read_vectors(folder / "ntia_p2p.csv"), lines, strict=True):
        _, spacing_m, *elevation_m = map(float, line.split(","))
        model = model_of({"in": given, "elevation_m": elevation_m, "spacing_m": spacing_m})
        assert model.loss_db(out_of_range="ignore") == pytest.approx(loss_db, abs=0.01)


def test_ntia_area_vectors(shared):
    for loss_db, given in read_vectors(shared / "conformance" / "itm" / "ntia_area.csv"):
        assert model_of({"in": given}).loss_db() == pytest.approx(loss_db, abs=0.1)


def test_a_mountain_obstructs_a_path_in_the_line_of_sight_range():
    ground_m = np.zeros((2, 101))
    ground_m[1, 50] = 300
    found = pc.model("itm", **LINK).details(profile=pc.Profile(ground_m, spacing_m=100))
    assert found["mode"].tolist() == [1, 1]
    assert found["obstructed"].tolist() == [0, 1]
    assert found["tx_horizon_distance_m"][1] == found["rx_horizon_distance_m"][1] == 5000


def test_the_bulge_of_the_earth_obstructs_beyond_the_horizon():
    model = pc.model("itm", **LINK)
    horizon_m = model.details(profile=pc.Profile([0, 0], spacing_m=5e3))["diffraction_start_m"]
    sea = pc.Profile(np.zeros((2, 1001)), spacing_m=[0.99e-3 * horizon_m, 1.01e-3 * horizon_m])
    assert model.details(profile=sea)["obstructed"].tolist() == [0, 1]


def test_an_uneven_profile_is_refused():
    model, ground_m = pc.model("itm", **LINK), [10, 40, 20, 10]
    even = pc.Profile(ground_m, distance_m=[0, 3000, 6000, 9000])
    uneven = pc.Profile(ground_m, distance_m=[0, 1000, 6000, 9000])
    with pytest.raises(pc.InputError, match="evenly spaced"):
        model.loss_db(profile=uneven)
    with pytest.raises(pc.InputError, match="evenly spaced"):
        model.reference_loss_db(profile=uneven)
    first, second = model.loss_db(profile=[even, uneven], out_of_range="nan")
    assert first == pytest.approx(model.loss_db(profile=pc.Profile(ground_m, spacing_m=3000)))
    assert np.isnan(second)
    assert np.isnan(radial_loss_db(model, uneven, {})).all()


@pytest.mark.parametrize(
    ("ground_m", "changes", "words"),
    [
        (np.full(50, 8000), {}, "150 to 400 N-units"),
        (np.full(50, -400), {"refractivity_n": 400}, "150 to 400 N-units"),
        (np.zeros(50), {"relative_permittivity": 1, "polarization": "horizontal"}, "resistive"),
        (
            [0, 100, *[0] * 46, 100, 0],
            {"frequency_hz": 20e6, "relative_permittivity": 81, "conductivity_s_per_m": 5},
            "rounded-earth distance",
        ),
    ],
)
def test_says_why_a_path_has_no_loss(ground_m, changes, words):
    model, profile = pc.model("itm", **LINK | changes), pc.Profile(ground_m, spacing_m=100)
    with pytest.raises(pc.InputError, match=words):
        model.loss_db(profile=profile)
    assert np.isnan(radial_loss_db(model, profile, {})[-1])


def test_the_last_bit_of_the_spacing_does_not_move_the_loss():
    for case in PATHS:
        if "loss_db_alternatives" in case:
            spacing_m = case["spacing_m"] * (1 + 1e-13 * np.arange(-3, 4))
            nudged = pc.Profile([case["elevation_m"]] * 7, spacing_m=spacing_m)
            assert np.ptp(model_of(case).loss_db(profile=nudged, out_of_range="ignore")) < 1e-8


def grounds():
    """Ground on which heights tie, the hull is long, or the earth's curvature changes."""
    generator, x = np.random.default_rng(3), np.arange(700)
    hills = np.cumsum(generator.normal(size=700))
    return {
        "sea": np.zeros(700),
        "ramp": 0.7 * x,
        "whole metres": np.round(0.3 * hills) + 50,
        "coast": np.maximum(20 * hills, 0),
        "square wave": 40.0 * (x // 7 % 2),
        "one spike": 500.0 * (x == 300),
        "dome": 3000 - (x - 350) ** 2 / 50,
        "descent": 4000 - 5.5 * x + 3 * hills,
        "noise": generator.uniform(0, 300, 700),
    }


@pytest.mark.parametrize("name", grounds())
def test_kernel_equals_reference_on_awkward_ground(name):
    model = pc.model("itm", **LINK, time_percent=5, location_percent=80, out_of_range="ignore")
    counts = (2, 3, 4, 5, 11, 33, 34, 65, 241, 251, 400, 700)
    profiles = [pc.Profile(grounds()[name][:count], spacing_m=90) for count in counts]
    expected = model.reference_loss_db(profile=profiles)
    assert model.loss_db(profile=profiles) == pytest.approx(expected, abs=1e-9)


def check_radial(model, profile):
    expected = model.loss_db(profile=profile._prefixes(), out_of_range="ignore")
    found = radial_loss_db(model, profile, {})
    assert np.isnan(found[0])
    np.testing.assert_allclose(found[1:], expected, rtol=0, atol=1e-6, equal_nan=False)


@pytest.mark.parametrize("spacing_m", [30, 400])
@pytest.mark.parametrize("name", grounds())
def test_a_radial_equals_its_paths_on_awkward_ground(name, spacing_m):
    check_radial(pc.model("itm", **LINK), pc.Profile(grounds()[name], spacing_m=spacing_m))


def test_a_radial_equals_its_paths_on_real_ground():
    for case in PATHS[::3]:
        if case["in"]["sigma"] < 1:  # Over the sea some of the shorter paths have no loss.
            profile = pc.Profile(case["elevation_m"], spacing_m=case["spacing_m"])
            check_radial(pc.model("itm", **arguments(case["in"])), profile)


def test_a_long_radial_keeps_its_digits():
    ground_m = 2000 + np.cumsum(np.random.default_rng(1).normal(size=12_000))
    check_radial(pc.model("itm", **LINK), pc.Profile(ground_m, spacing_m=10))


def test_absurd_numbers_give_nan():
    model = pc.model("itm", **LINK, out_of_range="nan")
    hills = pc.Profile(grounds()["noise"], spacing_m=90)
    assert np.isnan(model.loss_db(profile=hills, tx_height_m=[np.nan, -1, 0, 1e300])).all()
    assert np.isnan(model.loss_db(profile=hills, refractivity_n=[np.nan, -1e300, 1e300])).all()
    for spacing_m in (1e30, 1e-300):
        profile = pc.Profile(grounds()["noise"], spacing_m=spacing_m)
        assert np.isnan(model.loss_db(profile=profile))
        assert radial_loss_db(model, profile, {}).shape == (700,)


@pytest.mark.parametrize("tx_height_m", [1, 30, 900])
def test_a_map_warns_as_its_single_links_do(tx_height_m, monkeypatch):
    """The radial's kernel has the limits a second time, as bits in their order."""
    model, site = pc.model("itm", **LINK, refractivity_n=262), (44.5, -71.5)

    def make_map():
        with pytest.warns(pc.ValidityWarning, match="limits") as caught:
            result = pc.terrain_map(
                model.bind(tx_height_m=tx_height_m), hilly(site), site, radius_m=5e3
            )
        return result, [str(warning.message) for warning in caught]

    fast, fast_warnings = make_map()
    monkeypatch.setattr("propcore.coverage._losses.radial_plans", lambda *_: None)
    plain, plain_warnings = make_map()
    assert fast_warnings == plain_warnings
    np.testing.assert_array_equal(fast.in_range, plain.in_range)
    np.testing.assert_allclose(fast.loss_db, plain.loss_db, rtol=1e-6)
