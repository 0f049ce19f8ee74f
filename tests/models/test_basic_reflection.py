"""The ray sums: a ray tracer's values, identities and refusals."""

import json

import numpy as np
import pytest

import propcore as pc

LINK = {"frequency_hz": 900e6, "tx_height_m": 10, "rx_height_m": 1.5}
STREET = {"street_width_m": 20, "wall_relative_permittivity": 5, "wall_conductivity_s_per_m": 0.05}
DISTANCES_M = np.geomspace(10, 1e4, 50)
POLARIZATIONS = ["vertical", "horizontal"]


def test_two_ray_over_average_ground():
    model = pc.model("two_ray", **LINK)
    assert model.loss_db(100) == pytest.approx(74.16, abs=0.005)
    assert model.loss_db(100, polarization="horizontal") == pytest.approx(75.66, abs=0.005)


@pytest.mark.parametrize(("polarization", "part"), [("vertical", 0), ("horizontal", 6)])
def test_two_ray_sums_the_rays_of_sionna(shared, polarization, part):
    scene = json.loads((shared / "conformance/raytracing/ground.json").read_text())
    ground = scene["materials"]["ground"]
    frequency_hz = np.array(scene["frequencies_hz"])
    model = pc.model(
        "two_ray",
        polarization=polarization,
        frequency_hz=frequency_hz,
        relative_permittivity=ground["eps_r"],
        conductivity_s_per_m=ground["sigma_s_per_m"],
        tx_height_m=scene["transmitter"][2],
    )
    assert len(scene["receivers"]) == 16
    for receiver in scene["receivers"]:
        # Sionna's own delays have too few digits for a phase.
        field = sum(
            np.array([complex(*gain[part : part + 2]) for gain in path["sionna_gain"]])
            * np.exp(-2j * np.pi * frequency_hz * path["delay_ns"] * 1e-9)
            for path in receiver["paths"]
        )
        x_m, y_m, z_m = receiver["position"]
        loss_db = model.loss_db(np.hypot(x_m, y_m), rx_height_m=z_m)
        assert loss_db == pytest.approx(-20 * np.log10(abs(field)), abs=0.002)


@pytest.mark.parametrize(
    ("ground", "permittivity", "conductivity"),
    [("poor", 4, 0.001), ("good", 25, 0.02), ("fresh_water", 81, 0.01), ("sea", 81, 5)],
)
def test_a_named_ground_only_sets_defaults(ground, permittivity, conductivity):
    model = pc.model("two_ray", **LINK)
    by_numbers = model.bind(relative_permittivity=permittivity, conductivity_s_per_m=conductivity)
    assert model.loss_db(100, ground=ground) == by_numbers.loss_db(100) != model.loss_db(100)


def test_two_ray_ends_as_plane_earth():
    two_ray = pc.model("two_ray", polarization="horizontal", **LINK)
    assert two_ray.loss_db(50e3) == pytest.approx(
        pc.model("plane_earth", **LINK).loss_db(50e3), abs=0.01
    )


def test_plane_earth_warns_short_of_the_crossover():
    crossover_m = pc.model("two_ray_crossover", **LINK).details(1)["crossover_m"]
    model = pc.model("plane_earth", **LINK)
    free_db = pc.model("free_space", **LINK).loss_db(crossover_m)
    assert model.loss_db(crossover_m) == pytest.approx(free_db)
    with pytest.warns(pc.ValidityWarning, match="crossover"):
        model.loss_db(0.99 * crossover_m)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_a_street_with_walls_of_air_is_two_rays(polarization):
    air = {"wall_relative_permittivity": 1, "wall_conductivity_s_per_m": 0}
    street = pc.model("street_canyon", rays=22, polarization=polarization, **LINK, **STREET | air)
    two_ray = pc.model("two_ray", polarization=polarization, **LINK)
    assert street.loss_db(DISTANCES_M) == pytest.approx(two_ray.loss_db(DISTANCES_M), abs=1e-9)


@pytest.mark.parametrize(("polarization", "cancels"), [("vertical", True), ("horizontal", False)])
def test_a_metal_wall_shorts_the_field_along_it(polarization, cancels):
    # The far wall and the ground are out of the way, so the near wall's image acts alone.
    model = pc.model(
        "street_canyon",
        polarization=polarization,
        relative_permittivity=1,
        conductivity_s_per_m=0,
        street_width_m=1e5,
        tx_wall_distance_m=5,
        rx_wall_distance_m=1e-4,
        wall_relative_permittivity=1,
        wall_conductivity_s_per_m=1e7,
        **LINK,
    )
    gain_db = pc.model("free_space", **LINK).loss_db(100) - model.loss_db(100)
    assert gain_db < -40 if cancels else gain_db == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize("rays", [4, 6, 10, 22])
def test_a_street_is_reciprocal_and_symmetric(rays):
    model = pc.model("street_canyon", rays=rays, **LINK, **STREET)
    loss_db = model.loss_db(DISTANCES_M, tx_wall_distance_m=3, rx_wall_distance_m=12)
    mirrored_db = model.loss_db(DISTANCES_M, tx_wall_distance_m=17, rx_wall_distance_m=8)
    swapped_db = model.loss_db(
        DISTANCES_M, tx_wall_distance_m=12, rx_wall_distance_m=3, tx_height_m=1.5, rx_height_m=10
    )
    assert mirrored_db == pytest.approx(loss_db, abs=1e-9)
    assert swapped_db == pytest.approx(loss_db, abs=1e-9)


def test_antennas_stand_mid_street_by_default():
    model = pc.model("street_canyon", **LINK, **STREET)
    middle_db = model.loss_db(200, tx_wall_distance_m=10, rx_wall_distance_m=10)
    assert [model.loss_db(200), model.reference_loss_db(200)] == pytest.approx([middle_db] * 2)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"street_width_m": 20}, "needs wall_relative_permittivity, wall_conductivity_s_per_m"),
        (STREET | {"rx_wall_distance_m": 20}, "rx_wall_distance_m is below street_width_m"),
        (STREET | {"relative_permittivity": 0.5}, "at least 1"),
        (STREET | {"rays": 5}, "4, 6, 10, 22"),
    ],
)
def test_street_refusals(parameters, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model("street_canyon", **LINK, **parameters).loss_db(100)
