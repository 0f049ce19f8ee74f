"""Ray launching converges on tracing, and knows its own error."""

import numpy as np
import pytest

import propcore as pc
from ray_support import BOARD, STONE, ground, room

SCENE = pc.Scene([*room(12, 5), pc.Wall((6, 0), (6, 5), 0, 3, BOARD)])
RX_M = np.random.default_rng(0).uniform([0.5, 0.5, 0.5], [11.5, 4.5, 2.5], (60, 3))
LINK = {"scene": SCENE, "tx_position_m": [2.2, 1.9, 2.3], "frequency_hz": 3.5e9}


@pytest.mark.parametrize(
    "options",
    [{}, {"polarization": "horizontal", "tx_antenna": "tr38901", "tx_azimuth_deg": 70}],
)
def test_converges_on_tracing_within_its_stated_error(options):
    rx_m = RX_M[SCENE.clearance_m(RX_M) > 0.3]
    exact_db = pc.model("ray_tracing", **LINK, **options).loss_db(rx_position_m=rx_m)
    model = pc.model("ray_launching", **LINK, **options, radius_m=0.3, rx_position_m=rx_m)
    few, many = (model.details(rays=rays) for rays in (4000, 200_000))
    few_db, many_db = (np.sqrt(np.mean((r["loss_db"] - exact_db) ** 2)) for r in (few, many))
    assert many_db < min(0.1, few_db / 4)
    surprise = (few["loss_db"] - exact_db) / few["sampling_error_db"]
    assert 0.5 < np.median(abs(surprise)) / 0.6745 < 1.6


def test_no_sphere_reaches_through_a_wall():
    model = pc.model("ray_launching", **LINK, transmission=False, rays=20_000)
    found = model.details(rx_position_m=[[5.8, 2, 1.5], [6.2, 2, 1.5]])
    assert np.isfinite(found["loss_db"]).tolist() == [True, False]
    assert np.isnan(found["sampling_error_db"]).tolist() == [False, True]
    np.testing.assert_allclose(found["sphere_radius_m"], 0.2)


def test_a_receiver_owes_nothing_to_the_others():
    model = pc.model("ray_launching", **LINK, rays=2000)
    together = model.loss_db(rx_position_m=RX_M, frequency_hz=[[1e9], [3.5e9]])[1]
    assert together[:6].tolist() == [model.loss_db(rx_position_m=point) for point in RX_M[:6]]
    assert together.tolist() == model.loss_db(rx_position_m=RX_M, workers=3).tolist()


def test_antennas_on_faces_and_an_empty_scene():
    model = pc.model("ray_launching", **LINK, rays=500, tx_antenna="isotropic")
    on_faces = {"tx_position_m": [6, 2, 3], "rx_position_m": [[0, 0, 0], [6, 1, 1], [3, 2, 0]]}
    assert np.isfinite(model.loss_db(**on_faces)).all()
    alone = model.loss_db(scene=pc.Scene([]), rx_position_m=[2.2, 1.9, 12.3])
    assert alone == pytest.approx(pc.model("free_space", frequency_hz=3.5e9).loss_db(10))


def test_level_rays_reach_a_far_receiver_of_a_flat_scene():
    """Uniform directions would send one ray into each sphere, and err by decibels."""
    wall = pc.Wall((-300, 20), (300, 20), 0, 20, STONE)
    rx_m = [[x_m, 0, 2] for x_m in range(200, 300, 10)]
    link = {"scene": pc.Scene([wall]), "tx_position_m": [0, 0, 6], "frequency_hz": 3.5e9}
    exact_db = pc.model("ray_tracing", **link).loss_db(rx_position_m=rx_m)
    found_db = pc.model("ray_launching", **link, rays=200_000).loss_db(rx_position_m=rx_m)
    assert np.sqrt(np.mean((found_db - exact_db) ** 2)) < 0.3


@pytest.mark.parametrize(
    ("bottom_m", "tx_m", "transmission"),
    [(0, [-9, 1, 3], False), (0, [-9, 1, 3], True), (0, [2, 1, 3], False), (4, [-3, 1, 3], False)],
)
def test_only_rays_that_cannot_come_down_are_dropped(bottom_m, tx_m, transmission):
    """The roof is seen from below through a wall, from inside, or through an open bottom."""
    house = pc.Building([(0, -9), (20, -9), (20, 9), (0, 9)], bottom_m, 5, STONE)
    model = pc.model(
        "ray_launching",
        **LINK | {"scene": pc.Scene([house, ground()]), "tx_position_m": tx_m},
        rx_position_m=[[12, 0, 1.4], [-5, 0, 1.4]],
        transmission=transmission,
        rays=800,
    )
    np.testing.assert_allclose(model.loss_db(), model.reference_loss_db(), rtol=0, atol=1e-9)
