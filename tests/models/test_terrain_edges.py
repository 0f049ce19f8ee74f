"""Knife edges, the rounded obstacle, Durkin, Lee and the effective height."""

from math import log10, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.special import fresnel

import propcore as pc
from propcore.testing._profiles import synthetic_profile
from propcore_terrain import effective_height_m

# A wavelength of 1 m over a flat earth. On ground at -10 m the ray runs at 0 m.
FLAT = {"frequency_hz": 299_792_458, "tx_height_m": 10, "rx_height_m": 10}
FLAT["earth_radius_factor"] = 1e15


def over(name, tops_m, spacing_m=1000, **options):
    profile = pc.Profile([-10, *tops_m, -10], spacing_m=spacing_m)
    return pc.model(name, **FLAT).details(profile, **options)


def j(height_m, near_m, far_m):
    nu = height_m * sqrt(2 / near_m + 2 / far_m)
    return 6.9 + 20 * log10(sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)


def test_the_exact_edge_follows_the_fresnel_integrals():
    nu = np.concatenate([np.linspace(-8, 8, 1601), [-300, -40, 40, 300]])
    rows = np.stack([np.full_like(nu, -10), nu * sqrt(250), np.full_like(nu, -10)], axis=1)
    model = pc.model("knife_edge", profile=pc.Profile(rows, spacing_m=1000), **FLAT)
    found = model.details()
    s, c = fresnel(found["nu"])
    assert found["nu"] == approx(nu, abs=1e-9)
    expected_db = -20 * np.log10(np.hypot(1 - c - s, c - s) / 2)
    assert found["diffraction_db"] == approx(expected_db, abs=1e-9)
    assert expected_db.min() == approx(-1.37, abs=0.005)
    fit_db = model.details(method="approximate")["diffraction_db"]
    assert fit_db[nu > -0.78] == approx(expected_db[nu > -0.78], abs=0.15)
    free_db = pc.model("free_space").loss_db(2000, frequency_hz=FLAT["frequency_hz"])
    assert found["loss_db"] == approx(free_db + expected_db)


def test_the_bulge_and_the_clutter_raise_an_edge():
    profile = pc.Profile([0, 0, 0], spacing_m=10e3, clutter_m=[50, 4, 50])
    nu = pc.model("knife_edge", **FLAT).details(profile, earth_radius_factor=4 / 3)["nu"]
    assert nu == approx((1e8 / (2 * 4 / 3 * 6371e3) + 4 - 10) * sqrt(4 / 10e3))


@pytest.mark.parametrize("name", ["rounded_obstacle", "epstein_peterson", "deygout", "durkin"])
@pytest.mark.parametrize("top_m", [-100, -5, 60])
def test_one_sharp_ridge_is_a_knife_edge(name, top_m):
    expected_db = over("knife_edge", [-200, top_m, -200], method="approximate")["diffraction_db"]
    assert over(name, [-200, top_m, -200])["diffraction_db"] == approx(expected_db)


def test_two_ridges():
    first_db, second_db = j(90 - 60 / 2, 1000, 1000), j(60 - 90 / 2, 1000, 1000)
    assert over("epstein_peterson", [90, 60])["diffraction_db"] == approx(first_db + second_db)
    corrected = over("epstein_peterson", [90, 60], spacing_correction=True)
    assert corrected["diffraction_db"] == approx(first_db + second_db + 10 * log10(4 / 3))
    main_db = j(90, 1000, 2000)
    assert over("deygout", [90, 60])["diffraction_db"] == approx(main_db + second_db)
    assert over("deygout", [90, 60], method="p526")["diffraction_db"] == approx(
        main_db + (1 - np.exp(-main_db / 6)) * (second_db + 10.12)
    )


def test_close_points_are_one_edge_where_their_rays_meet():
    found = over("epstein_peterson", [40, 40], spacing_m=200)
    assert (found["edge_count"], found["diffraction_db"]) == (1, approx(j(60, 300, 300)))
    assert over("epstein_peterson", [40, 40], 200, merge_distance_m=199)["edge_count"] == 2


def test_durkins_cases():
    plane_db = 40 * log10(4000) - 40
    clear, tight = over("durkin", [-100], 2000), over("durkin", [-5], 2000)
    assert clear["loss_db"] == clear["free_space_db"] < plane_db
    assert (tight["edge_count"], tight["loss_db"]) == (0, approx(plane_db + j(-5, 2000, 2000)))
    short = over("durkin", [-1], 100)
    assert short["loss_db"] == approx(short["free_space_db"] + j(-1, 100, 100))
    three = over("durkin", [60, 80, 60])
    assert three["loss_db"] == approx(plane_db + 3 * j(20, 1000, 1000))
    # The rays over the inner two meet at 2500 m, 90 m up.
    four = over("durkin", [60, 80, 80, 60])
    assert four["edge_count"] == 4
    assert four["diffraction_db"] == approx(2 * j(24, 1000, 1500) + j(30, 1500, 1500))


@pytest.mark.parametrize("length_m", [80e3, 100e3])
def test_a_smooth_earth_is_a_rounded_obstacle(length_m):
    radio = {"frequency_hz": 3e9, "tx_height_m": 60, "rx_height_m": 60}
    profile = pc.Profile(np.zeros(1001), spacing_m=length_m / 1000)
    found = pc.model("rounded_obstacle", **radio).details(profile)
    assert found["obstacle_radius_m"] == approx(4 / 3 * 6371e3, rel=0.01)
    x = 2.188 * 3000 ** (1 / 3) * 8495 ** (-2 / 3) * length_m / 1000
    y = 9.575e-3 * 3000 ** (2 / 3) * 8495 ** (-1 / 3) * 60
    gain_db = 17.6 * sqrt(y - 1.1) - 5 * log10(y - 1.1) - 8
    # Two of P.526's fits for one shape. The model's declaration states how far apart they are.
    residue_db = 17.6 * x - 10 * log10(x) - 11 - 2 * gain_db
    assert 2 < found["diffraction_db"] - residue_db < 3


def test_two_ridges_are_not_a_rounded_obstacle():
    with pytest.warns(pc.ValidityWarning, match="no valley between the horizons"):
        over("rounded_obstacle", [90, 0, 90])


@pytest.mark.parametrize(
    ("name", "choices"),
    [("rounded_obstacle", {}), ("lee_point_to_point", {"environment": "tokyo"}), ("durkin", {})],
)
def test_the_defaults_agree_with_the_reference(name, choices):
    model = pc.model(name, frequency_hz=900e6, tx_height_m=30, rx_height_m=2, **choices)
    profiles = [synthetic_profile(length_m) for length_m in np.geomspace(500, 60e3, 100)]
    expected_db = model.reference_loss_db(profiles)
    assert model.loss_db(profiles, out_of_range="ignore") == approx(expected_db, abs=1e-9)


@pytest.mark.parametrize("environment", pc.model("lee").info.parameters["environment"].choices)
def test_lee_on_level_ground_is_the_area_model(environment):
    link = {"frequency_hz": [[150e6], [2e9]], "tx_height_m": 40, "rx_height_m": [1.5, 5]}
    link["environment"] = environment
    profile = pc.Profile(np.full(51, 120), spacing_m=100)
    found_db = pc.model("lee_point_to_point", **link).loss_db(profile)
    assert found_db == approx(pc.model("lee", **link).loss_db(5000))


def test_lee_on_slopes_and_in_shadow():
    model = pc.model("lee_point_to_point", environment="suburban", **FLAT).bind(tx_height_m=30)

    def path(*elevation_m):
        return pc.Profile(elevation_m, distance_m=[0, 2000, 3000, 4000])

    rising = model.details(path(0, 0, 0, 10))
    assert rising["effective_height_m"] == approx(60)
    assert rising["loss_db"] == approx(rising["area_loss_db"] - 20 * log10(2))
    assert model.details(path(0, 0, 0, 10), slope_distance_m=2000)["effective_height_m"] == 40
    shadowed = model.details(path(0, 70, 20, 0))
    assert shadowed["loss_db"] == approx(shadowed["area_loss_db"] + j(50, 2000, 2000))
    with pytest.warns(pc.ValidityWarning, match="effective height is above 0"):
        assert model.details(path(0, 0, 10, 0))["height_gain_db"] == 0
    with pytest.warns(pc.ValidityWarning, match="below free space"):
        model.loss_db(path(0, 0, 0, 900))


def test_the_effective_height_is_over_the_ground_from_3_to_15_km():
    lengths_m = np.array([2e3, 9e3, 40e3])
    # The ground falls by 1 m in 100.
    batch = pc.Profile(500 - np.outer(lengths_m, np.linspace(0, 0.01, 8)), spacing_m=lengths_m / 7)
    assert effective_height_m(batch, 30) == approx([30, 30 + 60, 30 + 90])
    assert effective_height_m(list(batch), [[30], [40]])[1] == approx([40, 100, 130])
    with pytest.raises(pc.InputError, match="tx_height_m must be"):
        effective_height_m(batch, -1)
    with pytest.raises(pc.InputError, match=r"must be a pc\.Profile"):
        effective_height_m([1, 2], 30)
