"""P.1812, P.452 and their diffraction methods against the ITU's validation values."""

import math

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
        # A log's field strength is at the case's own power.
        symbols = SYMBOLS.keys() & expected.keys() - (set() if "path" in expected else {"Ep"})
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
        free_db = pc.model("free_space").loss_db(
            profile.length_m, frequency_hz=link["frequency_hz"]
        )
        for details in (edge, delta, sphere):
            assert details["loss_db"] == pytest.approx(free_db + details["diffraction_db"])
    assert len(tried) == 4
