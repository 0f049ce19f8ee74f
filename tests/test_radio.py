import inspect
import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants, integrate, optimize, stats

import propcore as pc
from propcore import radio

DATA = Path(__file__).parent / "data"
FUNCTIONS = [name for name in radio.__all__ if "p2040" not in name.lower()]
SAMPLE = {
    "frequency_hz": 2.4e9,
    "polarization": "tm",
    "incidence_deg": 30.0,
    "temperature_k": 290.0,
}
CONCRETE = {"frequency_hz": 3.5e9, "relative_permittivity": 5.24, "conductivity_s_per_m": 0.123}
ANGLES_DEG = np.array([0, 10, 45, 70, 89.9])


def sample_arguments(name):
    return {
        argument: SAMPLE.get(argument, 0.9 if argument.endswith("probability") else 2.0)
        for argument in inspect.signature(getattr(radio, name)).parameters
    }


NUMBERS = [(f, name) for f in FUNCTIONS for name in sample_arguments(f) if name != "polarization"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "name"), NUMBERS)
def test_every_number_broadcasts_and_passes_nan_on(function, name):
    call, arguments = getattr(radio, function), sample_arguments(function)
    scalar = call(**arguments)
    assert type(scalar) is (complex if function.endswith("coefficient") else float)
    assert np.isfinite(scalar)
    array = call(**arguments | {name: [[arguments[name]], [math.nan]]})
    assert array.shape == (2, 1)
    assert_allclose(array[0], scalar, rtol=1e-13)
    assert np.isnan(array[1, 0])
    assert np.isnan(call(**arguments | {name: math.nan}))
    assert call(**arguments | {name: []}).shape == (0,)


@pytest.mark.parametrize(("function", "name"), NUMBERS)
def test_every_number_is_checked(function, name):
    call, arguments = getattr(radio, function), sample_arguments(function)
    endless = -math.inf if name == "loss_db" else math.inf
    with pytest.raises(pc.InputError, match=rf"{function}: {name}\[1\] = {endless} is impossible"):
        call(**arguments | {name: [arguments[name], endless]})
    with pytest.raises(pc.InputError, match=f"{name} must be a real number"):
        call(**arguments | {name: "2"})


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        ("w_to_dbm", "power_w", 0),
        ("wavelength_m", "frequency_hz", -1),
        ("eirp_dbm", "cable_loss_db", -3),
        ("thermal_noise_dbm", "noise_figure_db", -1),
        ("radio_horizon_m", "height_m", -1),
        ("earth_radius_factor", "refractivity_lapse_n_per_km", 157),
        ("reflection_coefficient", "incidence_deg", 91),
        ("transmission_coefficient", "relative_permittivity", 0.5),
        ("rayleigh_roughness_m", "incidence_deg", 90),
        ("fade_margin_db", "edge_probability", 90),
        ("area_coverage", "sigma_db", 0),
    ],
)
def test_impossible_values(function, name, value):
    with pytest.raises(pc.InputError, match=f"{name} = {value} is impossible: it must be"):
        getattr(radio, function)(**sample_arguments(function) | {name: value})


def test_other_mistakes_are_explained():
    with pytest.raises(pc.InputError, match=r"margin_db \(2,\), sigma_db \(3,\)"):
        radio.edge_coverage([1, 2], sigma_db=[1, 2, 3])
    with pytest.raises(pc.InputError, match="vertical at a wall"):
        radio.reflection_coefficient(0, polarization="vertical", **CONCRETE)
    with pytest.warns(pc.ValidityWarning, match="looks like MHz") as caught:
        radio.wavelength_m(900)
    assert caught[0].filename == __file__


def test_the_package_is_reached_lazily():
    assert pc.__getattr__("radio") is radio


def test_powers():
    assert_allclose(radio.dbm_to_w([0, 30, 50]), [1e-3, 1, 100])
    assert_allclose(radio.w_to_dbm(np.array([1, 100], np.uint8)), [30, 50])
    assert radio.eirp_dbm(43, gain_dbi=17, cable_loss_db=2) == 58
    # A half-wave dipole's directivity is 1.641.
    assert radio.erp_to_eirp_dbm(0) == pytest.approx(10 * math.log10(1.641), abs=0.005)
    assert radio.eirp_to_erp_dbm(radio.erp_to_eirp_dbm(60)) == pytest.approx(60)


def test_the_greatest_loss_leaves_just_the_margin():
    link = {"tx_power_dbm": 23, "tx_gain_dbi": 2, "rx_gain_dbi": 17, "other_loss_db": 3}
    loss_db = radio.max_loss_db(sensitivity_dbm=-100, margin_db=8, **link)
    assert loss_db == 131
    assert radio.received_power_dbm(loss_db=loss_db, **link) == -92


def test_thermal_noise():
    assert radio.thermal_noise_dbm(1) == pytest.approx(-173.975, abs=5e-4)
    assert radio.thermal_noise_dbm(1e6, noise_figure_db=5) == pytest.approx(-108.975, abs=5e-4)
    cold = radio.thermal_noise_dbm(1e6, noise_figure_db=10 * math.log10(1.5), temperature_k=30)
    assert radio.dbm_to_w(cold) / (constants.k * 1e6) == pytest.approx(30 + 145)


def test_field_strength_and_aperture_against_pycraf():
    # pycraf 2.1: 1 kW EIRP at 1 km and 600 MHz, and a 17 dBi antenna at 2.4 GHz.
    loss_db, field, link = 88.01080822955625, 104.76820702943, {"eirp_dbm": 60, "frequency_hz": 6e8}
    assert radio.field_strength_dbuv_m(loss_db, **link) == pytest.approx(field, abs=1e-7)
    assert radio.loss_from_field_db(field, **link) == pytest.approx(loss_db, abs=1e-7)
    assert radio.effective_aperture_m2(2.4e9, gain_dbi=17) == pytest.approx(0.06223132650952)


@pytest.mark.parametrize("zone", [1, 2, 5])
def test_a_fresnel_zone_lengthens_the_path_by_half_wavelengths(zone):
    radius_m = radio.fresnel_radius_m(6e9, tx_distance_m=3e3, rx_distance_m=9e3, zone=zone)
    excess_m = math.hypot(3e3, radius_m) + math.hypot(9e3, radius_m) - 12e3
    assert excess_m == pytest.approx(zone * radio.wavelength_m(6e9) / 2, rel=2e-5)
    assert radio.wavelength_m(6e9) == constants.c / 6e9


def test_clearance_against_the_geometry_of_a_sphere():
    radius_m, path = 1.2 * 6371e3, {"tx_distance_m": 10e3, "rx_distance_m": 30e3}
    tx = (radius_m + 150) * np.exp(-1j * 10e3 / radius_m)
    rx = (radius_m + 60) * np.exp(1j * 30e3 / radius_m)
    above_m = np.interp(0, [tx.imag, rx.imag], [tx.real, rx.real]) - (radius_m + 80)
    found = radio.fresnel_clearance(
        6e9,
        tx_altitude_m=150,
        rx_altitude_m=60,
        obstacle_altitude_m=80,
        earth_radius_factor=1.2,
        **path,
    )
    assert found * radio.fresnel_radius_m(6e9, **path) == pytest.approx(above_m, abs=2e-3)


def test_horizon():
    assert_allclose(radio.radio_horizon_m([0, 1, 100]), [0, 4122, 41220], rtol=1e-4)
    # From one radius up, the horizon lies 60 degrees away.
    assert radio.radio_horizon_m(6371e3, earth_radius_factor=1) == pytest.approx(
        6371e3 * math.pi / 3
    )


def test_refractivity_against_pycraf():
    # pycraf 2.1 has the three-term form of ITU-R P.453, which agrees within 0.02 %.
    found = radio.refractivity_n(
        temperature_k=[288.15, 303], pressure_hpa=[1013.25, 950], water_vapor_g_m3=[7.5, 20]
    )
    assert_allclose(found, [317.72037, 357.00811], rtol=2e-4)
    assert_allclose(radio.earth_radius_factor([0, 39.25]), [1, 4 / 3])


def test_snell_gives_the_path_of_least_time():
    crossing = optimize.minimize_scalar(lambda x: math.hypot(x, 1) + 1.5 * math.hypot(2 - x, 1)).x
    found = radio.refraction_angle_deg(math.degrees(math.atan(crossing)), to_index=1.5)
    assert found == pytest.approx(math.degrees(math.atan(2 - crossing)), abs=1e-5)
    leaving = radio.refraction_angle_deg([41.8, 41.9], from_index=1.5, to_index=1)
    assert np.isnan(leaving).tolist() == [False, True]


def test_a_lossless_interface_obeys_fresnels_sine_and_tangent_laws():
    glass = {"frequency_hz": 1e9, "relative_permittivity": 2.25, "conductivity_s_per_m": 0}
    angles_deg = ANGLES_DEG[1:]
    i = np.radians(angles_deg)
    t = np.arcsin(np.sin(i) / 1.5)
    through = 2 * np.sin(t) * np.cos(i) / np.sin(i + t)
    for polarization, reflected, transmitted in (
        ("TE", -np.sin(i - t) / np.sin(i + t), through),
        ("TM", np.tan(i - t) / np.tan(i + t), through / np.cos(i - t)),
    ):
        surface = glass | {"polarization": polarization}
        assert_allclose(radio.reflection_coefficient(angles_deg, **surface), reflected)
        assert_allclose(radio.transmission_coefficient(angles_deg, **surface), transmitted)
        assert radio.reflection_coefficient(90, **surface) == pytest.approx(-1)


@pytest.mark.parametrize("thickness_m", [0.01, 0.2])
@pytest.mark.parametrize("polarization", ["te", "tm"])
def test_a_lossy_slab_against_its_transfer_matrix(polarization, thickness_m):
    omega, angles = 2 * math.pi * 3.5e9, np.radians(ANGLES_DEG)
    permittivity = 5.24 - 0.123j / (omega * constants.epsilon_0)
    normal = np.sqrt(permittivity - np.sin(angles) ** 2)
    ratio = normal / np.cos(angles) / (1 if polarization == "te" else permittivity)
    phase = omega / constants.c * thickness_m * normal
    transmitted = 2 / (2 * np.cos(phase) + 1j * (ratio + 1 / ratio) * np.sin(phase))
    reflected = 0.5j * (1 / ratio - ratio) * np.sin(phase) * transmitted
    slab = CONCRETE | {"polarization": polarization, "thickness_m": thickness_m}
    assert_allclose(radio.transmission_coefficient(ANGLES_DEG, **slab), transmitted, rtol=1e-8)
    assert_allclose(radio.reflection_coefficient(ANGLES_DEG, **slab), reflected, rtol=1e-8)


@pytest.mark.filterwarnings("error")
def test_a_thick_lossy_slab_is_a_half_space():
    surface = CONCRETE | {"polarization": "tm"}
    assert_allclose(
        radio.reflection_coefficient(ANGLES_DEG, thickness_m=1e3, **surface),
        radio.reflection_coefficient(ANGLES_DEG, thickness_m=None, **surface),
    )
    assert radio.transmission_coefficient(0, thickness_m=1e3, **surface) == 0


def test_roughness_criteria_bound_the_phase_between_two_rays():
    phase_per_m = 4 * math.pi * math.cos(math.radians(60)) * 28e9 / constants.c
    wave = {"incidence_deg": 60, "frequency_hz": 28e9}
    assert radio.rayleigh_roughness_m(**wave) * phase_per_m == pytest.approx(math.pi / 2)
    assert radio.fraunhofer_roughness_m(**wave) * phase_per_m == pytest.approx(math.pi / 8)
    mean_field = stats.norm.expect(lambda z: math.cos(phase_per_m * 2e-3 * z))
    assert radio.roughness_factor(roughness_m=2e-3, **wave) == pytest.approx(mean_field)


def test_edge_coverage_and_margin_against_scipy():
    margins_db, shares = np.linspace(-80, 40, 25), [1e-12, 0.1, 0.5, 0.95, 1 - 1e-9]
    assert_allclose(radio.edge_coverage(margins_db, sigma_db=8), stats.norm.cdf(margins_db / 8))
    assert_allclose(radio.fade_margin_db(shares, sigma_db=8), 8 * stats.norm.ppf(shares))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("margin_db", [-30, -2, 0, 7, 40])
@pytest.mark.parametrize(("sigma_db", "exponent"), [(8, 3.5), (1, 2), (12, 0.185), (12, 0.01)])
def test_area_coverage_against_integration(margin_db, sigma_db, exponent):
    def ring(r):
        return 2 * r * stats.norm.cdf((margin_db - 10 * exponent * math.log10(r)) / sigma_db)

    crossing = min(10 ** min(margin_db / (10 * exponent), 0), 0.5)
    expected = integrate.quad(ring, 0, 1, points=[max(crossing, 1e-6)], epsabs=1e-13)[0]
    found = radio.area_coverage(margin_db, sigma_db=sigma_db, exponent=exponent)
    assert found == pytest.approx(expected, rel=1e-7)


def test_the_area_margin_inverts_area_coverage():
    shares = np.array([1e-6, 0.3, 0.95, 0.99999])[:, None]
    cell = {"sigma_db": [0.1, 8, 12], "exponent": [4, 3.5, 0.1]}
    found = radio.area_coverage(radio.area_fade_margin_db(shares, **cell), **cell)
    assert_allclose(found, np.broadcast_to(shares, (4, 3)), rtol=1e-11)


def test_materials_against_sionna():
    peer = json.loads((DATA / "standard" / "p2040_materials.json").read_text())
    assert peer["cases"]
    for case in peer["cases"]:
        found = radio.p2040_material(**case.pop("inputs"))._asdict()
        assert found == pytest.approx(case, rel=peer["tolerance_relative"])


def test_a_material_outside_its_band():
    frequencies_hz = [900e6, 2e9, math.nan]
    with pytest.warns(
        pc.ValidityWarning, match=r"plywood \(1 GHz to 40 GHz\) for 1 of 3"
    ) as caught:
        found = radio.p2040_material("Plywood", frequencies_hz)
    assert [warning.filename for warning in caught] == [__file__]
    assert_allclose(found, [[2.71, 2.71, math.nan], [0.33, 0.33, math.nan]])
    assert_allclose(radio.p2040_material("plywood", frequencies_hz, out_of_range="ignore"), found)
    voided = radio.p2040_material("plywood", frequencies_hz, out_of_range="nan")
    assert np.isnan(voided).tolist() == [[True, False, True]] * 2
    with pytest.raises(pc.InputError, match="outside"):
        radio.p2040_material("plywood", 900e6, out_of_range="raise")
    with pytest.raises(pc.InputError, match="Did you mean 'concrete'"):
        radio.p2040_material("concret", 2e9)
    with pytest.raises(pc.InputError, match=r"frequency_hz\[1\] = 0"):
        radio.p2040_material("wood", [1e9, 0])


def test_a_link_with_no_path_receives_nothing():
    found = radio.received_power_dbm(tx_power_dbm=30, loss_db=[100, math.inf])
    assert found.tolist() == [-70, -math.inf]


def test_a_temperature_in_celsius_is_refused():
    with pytest.raises(pc.InputError, match="temperature_k"):
        radio.refractivity_n(temperature_k=15, pressure_hpa=1013, water_vapor_g_m3=7.5)
