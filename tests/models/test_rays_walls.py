import math
from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from propcore_rays import _waypoints

ROOT = Path(__file__).resolve().parents[2]
BRICK, CONCRETE, BOARD = map(pc.Material.named, ["brick", "concrete", "plasterboard"])
HEAVY = pc.Material.named("concrete", loss_db=60)
PLATE = [(-5, -20), (30, -20), (30, 20), (-5, 20)]


def free_db(distance_m, frequency_hz=1.8e9):
    return pc.model("free_space").loss_db(distance_m, frequency_hz=frequency_hz)


def bound(name, objects, **parameters):
    scene = objects if isinstance(objects, pc.Scene) else pc.Scene(objects)
    return pc.model(name, scene=scene, **{"frequency_hz": 1.8e9} | parameters)


def ends(tx_m, rx_m):
    return {"tx_position_m": tx_m, "rx_position_m": rx_m}


@pytest.fixture(scope="module")
def office():
    return pc.Scene.load(ROOT / "examples/buildings/office.json")


@pytest.fixture(scope="module")
def town():
    return pc.Scene.load(ROOT / "examples/buildings/town.geojson")


@pytest.mark.parametrize(
    ("method", "frequency_hz", "name", "counts"),
    [
        ("cost231", 1.8e9, "cost231_multi_wall", {"light_walls": 1, "heavy_walls": 2}),
        (
            "keenan_motley",
            1.8e9,
            "keenan_motley",
            {"plasterboard_walls": 1, "concrete_walls": 2, "reference_loss_db": free_db(1.0)},
        ),
        (
            "attenuation_factor",
            914e6,
            "attenuation_factor",
            {"method": "same_floor", "concrete_walls": 2, "other_partitions_db": 3.4},
        ),
    ],
)
def test_each_law_equals_its_closed_form(method, frequency_hz, name, counts):
    light = pc.Material.named("wood", loss_db=3.4) if method == "attenuation_factor" else BOARD
    walls = [pc.Wall((x, -9), (x, 9), 0, 12, m) for x, m in enumerate([light, CONCRETE, CONCRETE])]
    floors = [pc.Floor(PLATE, z, CONCRETE) for z in (0, 3, 6, 9)]
    model = bound("multi_wall", walls + floors, method=method, frequency_hz=frequency_hz)
    found = model.details(**ends([-1, 0, 1], [11, 0, 10]))
    expected = pc.model(name, frequency_hz=frequency_hz, floors=3, **counts).loss_db(15.0)
    assert (found["walls"], found["floors"]) == (3, 3)
    assert found["loss_db"] == pytest.approx(expected, abs=1e-9)


def test_a_joint_and_a_doubled_wall_count_once():
    walls = [pc.Wall((5, 0), end, 0, 3, BRICK) for end in [(5, 4), (5, -4), (5, 4), (5, 0)]]
    found = bound("multi_wall", walls).details(**ends([0, 0, 1], [[9, 0, 1], [9, 2, 1], [5, 1, 1]]))
    assert found["walls"].tolist() == [1, 1, 0]


def test_published_losses_hold_in_their_band_and_never_for_metal():
    link = ends([0, 0, 1], [9, 0, 1])
    wall = [pc.Wall((5, -4), (5, 4), 0, 3, BRICK)]
    with pytest.warns(pc.ValidityWarning, match="losses='slab'"):
        bound("multi_wall", wall, frequency_hz=5e9).loss_db(**link)
    metal = [pc.Wall((5, -4), (5, 4), 0, 3, pc.Material.named("metal"))]
    assert 200 < bound("multi_wall", metal).details(**link)["walls_db"] < math.inf


def test_a_lossless_slab_of_a_quarter_and_a_half_wave():
    # With index n, a quarter wave passes 2n / (1 + n²) of the field, and a half wave all.
    wall = [pc.Wall((5, -4), (5, 4), 0, 3, pc.Material(4, 0, 0.125))]
    model = bound("multi_wall", wall, losses="slab", frequency_hz=[299792458.0, 599584916.0])
    found = model.details(**ends([0, 0, 1], [9, 0, 1]))["walls_db"]
    assert found == pytest.approx([-20 * math.log10(0.8), 0], abs=1e-9)


@pytest.mark.parametrize(("wall_db", "bends"), [(3, 0), (60, 1)])
def test_the_path_goes_through_a_light_wall_and_round_a_heavy_one(wall_db, bends):
    wall = pc.Wall((10, -90), (10, 10), -90, 90, pc.Material.named("brick", loss_db=wall_db))
    model = bound("dominant_path", [wall], **ends([0, 0, 1], [20, 0, 1]))
    expected = free_db(20 * 2**0.5) + 17.5 if bends else free_db(20) + 3
    # The waypoint stands 1 cm off the corner.
    assert model.loss_db() == pytest.approx(expected, abs=0.02)
    assert model.paths().interactions.tolist() == ["D" * bends]
    assert model.details()["departure_azimuth_deg"] == pytest.approx(45 if bends else 90, abs=0.1)


def test_a_courtyard_is_reached_over_the_roof_and_a_room_not_at_all():
    yard = [(20, -5), (40, -5), (40, 5), (20, 5)]
    block = pc.Building([(10, -50), (60, -50), (60, 50), (10, 50)], 0, 11, CONCRETE, [yard])
    model = bound("dominant_path", [block], environment="urban", nlos_exponent=2)
    found = model.loss_db(**ends([0, 0, 1], [[30, 0, 1], [15, 0, 1]]))
    assert found.tolist() == [pytest.approx(free_db(10 + 20 * 2**0.5) + 17.5, abs=0.02), math.inf]
    assert model.paths(**ends([0, 0, 1], [15, 0, 1])).count == 0


def test_footprints_are_a_town_unless_told_otherwise(town):
    model = bound("dominant_path", town, **ends([0, -40, 10], [130, 70, 1.5]))
    assert model.loss_db() == model.loss_db(environment="urban")
    assert model.loss_db() > model.loss_db(environment="indoor") + 10


def test_between_distant_floors_the_path_goes_along_the_facade(office):
    model = bound("dominant_path", office, tx_position_m=[4, 3, 1.5])
    rx_m = [[4, 3, 1.5 + 3 * story] for story in range(1, 5)]
    steps_db = np.diff(model.loss_db(rx_position_m=rx_m))
    assert steps_db[0] > 10 > 3 > steps_db[-1] > 0
    assert model.paths(rx_position_m=rx_m[0]).interactions.tolist() == [""]
    bends_m = model.paths(rx_position_m=rx_m[-1]).points_m[0]
    assert (bends_m[:, 1] < 0).all()
    assert (bends_m[:, 2] // 3).tolist() == [0, 4]


def test_the_search_finds_what_trying_every_way_finds(town):
    random = np.random.default_rng(3)
    walls = [
        pc.Wall(start, start + random.uniform(-9, 9, 2), 0, 3, [HEAVY, BRICK, CONCRETE][k % 3])
        for k, start in enumerate(random.uniform(0, 20, (10, 2)))
    ]
    rooms = bound("dominant_path", [*walls, pc.Floor(PLATE, 3, HEAVY)], bend_loss_db=5)
    streets = bound("dominant_path", town, environment="urban", bend_loss_db=8)
    for model, tx_m, rx_m in [
        (rooms, [1, 2, 2], random.uniform([0, 0, 1], [20, 19, 2], (25, 3))),
        (streets, [0, -40, 10], [[130, 70, 1.5], [-126, 100, 1.5], [0, 110, 1.5]]),
    ]:
        found = model.loss_db(**ends(tx_m, rx_m))
        assert found == pytest.approx(model.reference_loss_db(**ends(tx_m, rx_m)), abs=1e-9)


def test_legs_to_nearby_corners_alone_lose_little(town, monkeypatch):
    rx_m = np.random.default_rng(1).uniform([-200, -140, 1.5], [200, 140, 1.5], (900, 3))
    link = ends([0, -40, 10], rx_m[~town.inside(rx_m)])
    model = bound("dominant_path", town, environment="urban")
    exact_db = model.loss_db(**link)
    monkeypatch.setattr(_waypoints, "NEARBY", 24)
    excess_db = model.loss_db(**link) - exact_db
    assert excess_db.min() > -1e-9
    assert 0 < excess_db.mean() < 0.5


@pytest.mark.parametrize("name", ["multi_wall", "dominant_path"])
def test_a_receiver_depends_on_neither_the_others_nor_the_threads(name, office):
    rx_m = np.random.default_rng(2).uniform(0, [24, 14, 15], (4200, 3))
    model = bound(name, office, tx_position_m=[4, 3, 2.5])
    together = model.loss_db(rx_position_m=rx_m, workers=2)
    assert together[::100].tolist() == model.loss_db(rx_position_m=rx_m[::100]).tolist()


@pytest.mark.parametrize("environment", ["indoor", "urban"])
def test_degenerate_scenes_and_antennas_on_walls(environment):
    wall = pc.Wall((5, -4), (5, 4), 0, 3, BRICK)
    for objects in [], [wall, wall, pc.Wall((1, 1), (1, 1), 0, 3, BRICK)]:
        model = bound("dominant_path", objects, environment=environment, bend_loss_db=0)
        link = ends([[5, 0, 1], [5, 4, 3], [0, 0, 1]], [[9, 0, 1], [5, -4, 0], [0, 0, 2]])
        assert model.loss_db(**link) == pytest.approx(free_db([4, 73**0.5, 1]))


def test_street_parameters_of_even_rows():
    rows = [
        pc.Building([(x, -500), (x + 30, -500), (x + 30, 500), (x, 500)], 0, top_m, CONCRETE)
        for x, top_m in [(50, 12), (100, 18), (150, 15), (200, 40)]
    ]
    scene = pc.Scene(rows)
    found = scene.street_parameters([0, 0, 30], [[190, 0, 1.5], [190, 190, 1.5], [20, 0, 1.5]])
    assert found["los"].tolist() == [False, False, True]
    for name, expected in {
        "roof_height_m": [15, 15],
        "building_separation_m": [50, 50 * 2**0.5],
        "street_width_m": [20, 20],
        "street_angle_deg": [90, 45],
    }.items():
        assert found[name][:2] == pytest.approx(expected)
    model = pc.model("walfisch_ikegami", frequency_hz=1e9)
    assert model.loss_db(**found)[2] == pytest.approx(model.loss_db(20, los=True))
    assert math.isnan(model.loss_db(**scene.street_parameters([0, 0, 30], [160, 0, 1.5])))
    link = pc.scene_link(model, [0, 0, 30], [190, 0, 1.5], scene=scene)
    assert link.loss_db == pytest.approx(model.loss_db(**found)[0])


@pytest.mark.parametrize("name", ["multi_wall", "dominant_path", "ray_tracing", "ray_launching"])
def test_a_link_so_short_that_it_would_gain_is_out_of_range(name):
    model = bound(name, [], **ends([0, 0, 1], [[0.013, 0, 1], [0.014, 0, 1]]))
    assert model.in_range().tolist() == [False, True]
    with pytest.warns(pc.ValidityWarning, match="below λ/4π.* 1 of 2"):
        model.loss_db(**{"rays": 16} if name == "ray_launching" else {})


@pytest.mark.parametrize("name", ["multi_wall", "dominant_path", "ray_tracing", "ray_launching"])
def test_positions_in_another_frame_than_the_scene_are_out_of_range(name):
    model = bound(name, [pc.Wall((691_000, 5_334_000), (691_020, 5_334_000), 505, 515, BRICK)])
    here, there = [691_010, 5_334_010, 507], [691_010, 5_333_990, 507]
    assert model.in_range(**ends([here, [600_000, 5_334_000, 900]], there)).all()
    for words, link in {
        "far from the scene, which spans x = 691000 to": ends([0, 0, 507], [0, 20, 507]),
        "far below the scene, which starts at z = 505": ends(here, [*there[:2], 1.5]),
    }.items():
        with pytest.raises(pc.InputError, match=words):
            model.loss_db(**link, out_of_range="raise")


def test_a_call_that_breaks_several_rules_warns_once():
    model = bound(
        "multi_wall", [pc.Wall((5, -9), (5, 9), 0, 3, BRICK)], **ends([0, 0, 1], [9, 0, 1])
    )
    with pytest.warns(pc.ValidityWarning) as caught:
        model.loss_db(frequency_hz=1800)
    assert len(caught) == 1
    assert str(caught[0].message).count("multi_wall:") > 1
