"""P.1812, P.452 and their diffraction methods against the ITU's validation values."""

import math

import numpy as np
import pytest

import itu_paths
import propcore as pc

MRAD = 1000 * math.pi / 180
# The Recommendations' symbols, with the entry of `details` and its scale.
SYMBOLS = {
    "Lb": ("loss_db", 1),
    "Ep": ("field_dbuv_m", 1),
    "Lbc": ("combined_db", 1),
    "Lbfs": ("free_space_db", 1),
    "Lb0p": ("line_of_sight_db", 1),
    "Lb0b": ("anomalous_line_of_sight_db", 1),
    "Ld50": ("median_diffraction_db", 1),
    "Ldb": ("anomalous_diffraction_db", 1),
    "Ldp": ("diffraction_db", 1),
    "Lbulla": ("bullington_db", 1),
    "Lbulls": ("smooth_bullington_db", 1),
    "Ldsph": ("spherical_earth_db", 1),
    "Lbs": ("troposcatter_db", 1),
    "Lba": ("ducting_db", 1),
    "phi_path": ("center_latitude_deg", 1),
    "b0": ("ducting_percent", 1),
    "omega": ("sea_fraction", 1),
    "dtm": ("longest_land_m", 1e-3),
    "dlm": ("longest_inland_m", 1e-3),
    "dlt": ("tx_horizon_m", 1e-3),
    "dlr": ("rx_horizon_m", 1e-3),
    "theta_t": ("tx_horizon_deg", MRAD),
    "theta_r": ("rx_horizon_deg", MRAD),
    "theta": ("angular_distance_deg", MRAD),
    "hte": ("tx_duct_height_m", 1),
    "hre": ("rx_duct_height_m", 1),
    "hm": ("roughness_m", 1),
}


def hold_to(model_name, cases, count, tolerance):
    model, cases = pc.model(model_name, out_of_range="ignore"), list(cases)
    assert len(cases) == count
    for name, arguments, expected in cases:
        details = model.details(**arguments)
        symbols = SYMBOLS.keys() & expected.keys()
        assert len(symbols) >= 18
        for symbol in symbols:
            key, scale = SYMBOLS[symbol]
            assert scale * details[key] == pytest.approx(expected[symbol], abs=tolerance), (
                name,
                symbol,
            )
        if "path" in expected:
            assert details["line_of_sight"] == (expected["path"] == "los"), name


@pytest.mark.parametrize("model", ["p1812", "p452"])
def test_generated_cases(model):
    hold_to(model, itu_paths.generated(model), 100, 1e-6)


def test_public_cases_of_p1812(shared):
    hold_to("p1812", itu_paths.public_p1812(shared), 63, 1e-6)


def test_public_cases_of_p452(shared):
    hold_to("p452", itu_paths.public_p452(shared), 595, 1e-5)


@pytest.mark.parametrize("name", ["p1812", "p452"])
def test_reference_on_generated_cases(name):
    for case, arguments, expected in itu_paths.generated(name):
        loss_db = pc.model(name).reference_loss_db(**arguments)
        assert loss_db == pytest.approx(expected["Lb"], abs=1e-6), case
        kernel_db = pc.model(name).loss_db(**arguments, out_of_range="ignore")
        assert kernel_db == pytest.approx(loss_db, abs=1e-9), case


def test_p526_on_the_diffraction_losses_of_p1812():
    grounds = {0: (22, 0.003), 1: (80, 5)}
    tried = set()
    for case, arguments, expected in itu_paths.generated("p1812"):
        link = {key: arguments[key] for key in ("frequency_hz", "tx_height_m", "rx_height_m")}
        link["earth_radius_factor"] = 157 / (157 - arguments["refractivity_lapse_n_per_km"])
        profile = arguments["profile"]
        edge = pc.model("bullington").details(profile=profile, **link)
        assert edge["diffraction_db"] == pytest.approx(expected["Lbulla"], abs=1e-6), case
        # P.1812 rounds the 92.448 dB of free space at 1 km and 1 GHz.
        assert edge["loss_db"] == pytest.approx(
            expected["Lbfs"] + 0.0477832 + expected["Lbulla"], abs=1e-6
        )
        if expected["omega"] not in grounds:
            continue
        tried.add((expected["omega"], arguments["polarization"]))
        link["relative_permittivity"], link["conductivity_s_per_m"] = grounds[expected["omega"]]
        link["polarization"] = arguments["polarization"]
        delta = pc.model("delta_bullington").details(profile=profile, **link)
        assert delta["diffraction_db"] == pytest.approx(expected["Ld50"], abs=1e-6), case
        link["tx_height_m"] += profile.elevation_m[0] - expected["hstd"]
        link["rx_height_m"] += profile.elevation_m[-1] - expected["hsrd"]
        sphere = pc.model("spherical_earth").details(profile.length_m, **link)
        assert sphere["diffraction_db"] == pytest.approx(expected["Ldsph"], abs=1e-6), case
    assert len(tried) == 4


LINK = {"frequency_hz": 600e6, "tx_height_m": 20, "rx_height_m": 5}
PLACES = {
    "tx_latitude_deg": 50,
    "tx_longitude_deg": 8,
    "rx_latitude_deg": 50.2,
    "rx_longitude_deg": 8,
}
HILL = pc.Profile([100, 120, 180, 150, 90, 100], spacing_m=4000)
BOTH = pytest.mark.parametrize("name", ["p1812", "p452"])


def bound(name, **changes):
    return pc.model(name, **{"profile": HILL} | LINK | PLACES | changes)


@BOTH
def test_details_report_the_refractivity(name):
    details = bound(name).details()
    assert (details["refractivity_n"], details["refractivity_lapse_n_per_km"]) == (325, 45)
    given = bound(name).details(refractivity_n=[300, 350], refractivity_lapse_n_per_km=57)
    assert given["refractivity_n"].tolist() == [300, 350]
    assert given["earth_radius_m"] == pytest.approx([1.57 * 6371e3] * 2)
    assert np.diff(given["troposcatter_db"]) == pytest.approx(-0.15 * 50)


@BOTH
@pytest.mark.parametrize(
    ("parameter", "value"),
    [
        ("time_percent", 0),
        ("time_percent", 90),
        ("refractivity_lapse_n_per_km", -40),
        ("refractivity_lapse_n_per_km", 157),
        ("refractivity_n", 1.000325),
        ("tx_height_m", 0),
        ("rx_latitude_deg", 120),
        ("tx_longitude_deg", 400),
        ("rx_coast_distance_m", -1),
        ("polarization", "circular"),
    ],
)
def test_impossible_input_is_named(name, parameter, value):
    with pytest.raises(pc.InputError, match=parameter):
        bound(name, **{parameter: value}).loss_db()


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("p1812", "location_percent", 100),
        ("p1812", "location_sigma_db", -1),
        ("p452", "temperature_k", 15),
        ("p452", "dry_pressure_hpa", 101325),
        ("p452", "tx_gain_dbi", 1000),
    ],
)
def test_wrong_units_are_named(name, parameter, value):
    with pytest.raises(pc.InputError, match=parameter):
        bound(name, **{parameter: value}).loss_db()


@pytest.mark.parametrize("name", ["bullington", "delta_bullington", "p1812", "p452"])
def test_a_profile_needs_an_inner_point(name):
    model = pc.model(name, **LINK | (PLACES if name.startswith("p") else {}))
    two = pc.Profile([0, 0], spacing_m=50e3)
    with pytest.raises(pc.InputError, match="at least 3 points"):
        model.loss_db(profile=two)
    losses_db = model.loss_db(profile=[two, HILL], out_of_range="nan")
    np.testing.assert_allclose(losses_db, [np.nan, model.loss_db(profile=HILL)])


@BOTH
def test_coast_distances_come_from_the_zones(name):
    zone = ["coastal"] * 2 + ["sea"] * 96 + ["coastal"] * 3
    strait = pc.Profile(np.zeros(101), spacing_m=1000, zone=zone)
    model = bound(name, profile=strait, time_percent=1)
    found = model.details()
    assert (found["tx_coast_distance_m"], found["rx_coast_distance_m"]) == (1500, 2500)
    assert found["loss_db"] == pytest.approx(model.reference_loss_db(), abs=1e-9)
    inland = model.details(tx_coast_distance_m=500e3, rx_coast_distance_m=500e3)
    coupling_db = sum(
        3 * math.exp(-0.25 * km**2) * (1 + math.tanh(0.07 * (50 - height_m)))
        for km, height_m in ((1.5, 20), (2.5, 5))
    )
    assert inland["ducting_db"] - found["ducting_db"] == pytest.approx(coupling_db)


def test_default_spread_over_places_ends_above_the_clutter():
    wooded = pc.Profile(HILL.elevation_m, spacing_m=4000, clutter_m=[0, 0, 0, 0, 0, 15])
    model = bound("p1812", profile=wooded, rx_height_m=[2, 20, 30])
    sigma_db = (0.52 + 0.024 * 0.6) * 100**0.28 * np.array([1, 0.5, 0])
    assert model.details()["location_sigma_db"] == pytest.approx(sigma_db)
    margin_db = model.loss_db(location_percent=90) - model.loss_db()
    assert margin_db == pytest.approx(1.2816 * sigma_db, abs=1e-3)


@pytest.mark.parametrize(("point", "counts"), [(4, False), (5, True), (95, True), (96, False)])
def test_p452_ignores_clutter_within_50_m_of_an_end(point, counts):
    losses_db = [
        bound("p452").loss_db(
            profile=pc.Profile(np.zeros(101), spacing_m=10, clutter_m=m * (np.arange(101) == point))
        )
        for m in (0, 40)
    ]
    assert losses_db[1] > losses_db[0] + 20 if counts else losses_db[1] == losses_db[0]


def test_p452_gases_at_any_share_of_sea():
    """On the water line, where the share matters most and is hardest to interpolate."""
    for wet in range(0, 101, 7):
        zone = np.where(np.arange(101) < wet, "sea", "inland")
        coast = pc.Profile(np.zeros(101), spacing_m=1000, zone=zone)
        found = bound("p452", profile=coast, frequency_hz=22.235e9, rx_height_m=20).details()
        vapor = 7.5 + 2.5 * found["sea_fraction"]
        gas_db = pc.model("p676_gas").loss_db(100e3, frequency_hz=22.235e9, water_vapor_g_m3=vapor)
        assert found["gas_db"] == pytest.approx(gas_db, rel=1e-11)


@BOTH
def test_awkward_profiles_agree_with_the_reference(name):
    generator = np.random.default_rng(1)
    for count in (3, 4, 5, 17, 33, 34, 35, 64, 65, 66, 257, 258):
        for relief_m, length_m in ((0, 80e3), (3, 300.0), (30, 20e3), (4000, 900e3)):
            steps = generator.random(count) ** 4 + 1e-3
            distance_m = steps.cumsum() - steps[0]
            profile = pc.Profile(
                relief_m * generator.random(count) - 400,
                distance_m=distance_m * (length_m / distance_m[-1]),
                clutter_m=generator.choice([0, 0, 20], count),
                zone=np.repeat(generator.choice(["sea", "coastal", "inland"], count), 19)[:count],
            )
            model = bound(name, profile=profile, time_percent=3)
            assert model.loss_db() == pytest.approx(model.reference_loss_db(), abs=1e-9)


def test_over_a_smooth_earth_delta_bullington_is_the_sphere():
    flat = pc.Profile(np.full(1001, 70.0), spacing_m=60)
    assert pc.model("delta_bullington", **LINK).loss_db(profile=flat) == pytest.approx(
        pc.model("spherical_earth", **LINK).loss_db(60e3), abs=1e-9
    )


def test_the_sphere_warns_where_one_term_gives_too_strong_a_field():
    sea = {"relative_permittivity": 80, "conductivity_s_per_m": 5}
    model = pc.model("spherical_earth", frequency_hz=10e6, tx_height_m=1, rx_height_m=1, **sea)
    with pytest.warns(pc.ValidityWarning, match="above that of free space"):
        model.loss_db(10e3)
