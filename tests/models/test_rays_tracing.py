"""The ray tracer against theory and its exhaustive reference, and on awkward geometry."""

import pickle

import numpy as np
import pytest

import propcore as pc
from propcore_rays._survey import Survey
from ray_support import BOARD, SOIL, STONE, C, ground, in_streets, munich, rectangle, room

METAL = pc.Material(1, 1e20, 0.01)


def tracer(objects, **options):
    return pc.model("ray_tracing", scene=pc.Scene(objects), **{"frequency_hz": 3.5e9, **options})


def village(rng, extra):
    """Three turned houses, one with a yard, and something that changes how beams are culled."""
    objects = [ground(60)]
    for k, center in enumerate([(-9, -6), (8, -5), (0, 9)]):
        angles = rng.uniform(0, 6) + np.array([0, 2, 4]) + rng.uniform(-0.3, 0.3, 3)
        offsets = np.column_stack([np.cos(angles), np.sin(angles)])
        yard = [center + 2 * offsets] if k == 0 and extra == "yard" else []
        objects.append(pc.Building(center + 7 * offsets, 0, rng.uniform(2, 9), BOARD, yard))
    if extra == "canopy":
        objects.append(pc.Floor(rectangle(-12.2, -13.1, 5.3, 4.2), 10.3, STONE))
    if extra == "slope":
        corners = [(-15, -14, 3), (15, -17, 4), (13, -9, 12), (-14, -24, 14)]
        objects.append(pc.Mesh(corners, [[0, 1, 2], [0, 1, 3]], STONE))
    return objects


@pytest.mark.parametrize("extra", ["none", "yard", "canopy", "slope"])
@pytest.mark.parametrize(
    ("max_depth", "transmission", "diffraction"),
    [(3, False, False), (3, True, False), (2, False, True), (2, True, True)],
)
def test_culling_loses_no_path(extra, max_depth, transmission, diffraction):
    rng = np.random.default_rng([len(extra), max_depth, transmission])
    model = tracer(
        village(rng, extra),
        max_depth=max_depth,
        transmission=transmission,
        diffraction=diffraction,
        over_roofs="always",
        tx_position_m=rng.uniform([-14, -14, 1], [14, 14, 11], (2, 1, 3)),
        rx_position_m=rng.uniform([-14, -14, 0.5], [14, 14, 6], (3, 3)),
    )
    loss_db = model.loss_db()
    assert np.isfinite(loss_db).any()
    np.testing.assert_allclose(loss_db, model.reference_loss_db(), rtol=0, atol=1e-9)


@pytest.mark.parametrize("transmission", [False, True])
@pytest.mark.parametrize("extra", ["yard", "canopy"])
def test_both_searches_agree(extra, transmission):
    """A tiny, far slope sends the same scene through the search in space."""
    rng = np.random.default_rng(5)
    objects = village(rng, extra)
    speck = pc.Mesh(500 + 1e-3 * np.eye(3), [[0, 1, 2]], STONE)
    link = {
        "transmission": transmission,
        "max_depth": 4,
        "tx_position_m": rng.uniform([-14, -14, 1], [14, 14, 14], (6, 1, 3)),
        "rx_position_m": rng.uniform([-16, -16, 0.5], [16, 16, 5], (60, 3)),
    }
    in_plan, in_space = (tracer(items, **link).details() for items in (objects, [*objects, speck]))
    np.testing.assert_array_equal(in_plan["path_count"], in_space["path_count"])
    np.testing.assert_allclose(in_plan["loss_db"], in_space["loss_db"], rtol=0, atol=1e-8)


@pytest.mark.parametrize("extra", ["yard", "canopy", "slope"])
def test_reciprocity(extra):
    rng = np.random.default_rng(2)
    model = tracer(village(rng, extra), diffraction=True, over_roofs="always")
    kinds = set()
    for a, b in rng.uniform([-14, -14, 1], [14, 14, 7], (4, 2, 3)):
        there, back = model.paths(tx_position_m=[a, b], rx_position_m=[b, a])
        assert [text[::-1] for text in there.interactions] == list(back.interactions)
        np.testing.assert_allclose(there.delay_s, back.delay_s, rtol=1e-12)
        error = np.linalg.norm(there.gain - back.gain.transpose(0, 2, 1), axis=(1, 2))
        assert (error <= 1e-8 * np.linalg.norm(there.gain, axis=(1, 2))).all()
        kinds.update("".join(there.interactions))
    assert kinds == set("RTD")


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_two_ray_formula(polarization):
    d, k = np.geomspace(1, 900, 40), 2 * np.pi * 3.5e9 / C
    direct, bounced = np.hypot(d, 8.5), np.hypot(d, 11.5)
    eta = 13 - 0.2j / (2 * np.pi * 3.5e9 * 8.8541878188e-12)
    z = np.sqrt(eta - (d / bounced) ** 2) / (eta if polarization == "vertical" else 1)
    gamma = (11.5 / bounced - z) / (11.5 / bounced + z)
    field = np.exp(-1j * k * direct) / direct + gamma * np.exp(-1j * k * bounced) / bounced
    model = tracer([ground()], coherent=True, polarization=polarization, tx_position_m=[0, 0, 10])
    loss_db = model.loss_db(rx_position_m=np.column_stack([d, 0 * d, 0 * d + 1.5]))
    np.testing.assert_allclose(loss_db, -20 * np.log10(abs(field) / (2 * k)), atol=1e-7)


@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        ((2.1, 1.7, 2.4), (7.3, 4.4, 1.1)),
        ((2, 2, 2), (4, 4, 1)),  # Rays run exactly into corners.
        ((1, 1, 1), (2, 2, 2)),
        ((5, 3, 1), (5, 3, 2)),
        ((2, 3, 1.5), (8, 3, 1.5)),
    ],
)
@pytest.mark.parametrize("transmission", [False, True])
def test_paths_in_a_box(tx, rx, transmission):
    model = tracer(room(), tx_position_m=tx, rx_position_m=rx, transmission=transmission)
    counts = model.details(max_depth=[0, 1, 2, 3, 4])["path_count"]
    assert counts.tolist() == [1, 7, 25, 63, 129]


def wedge_field_db(material, angle_deg, polarization, source_m=20.0, source_z=0.0):
    """The field 5 m from the corner of a huge block, relative to free space at the corner."""
    block = pc.Building(rectangle(0, -1e7, 1e7, 0), -1e7, 1e7, material)
    model = tracer([block], max_depth=1, transmission=False, diffraction=True, coherent=True)
    angle = np.radians(angle_deg)
    loss_db = model.loss_db(
        tx_position_m=[source_m * np.cos(np.pi / 6), source_m * np.sin(np.pi / 6), source_z],
        rx_position_m=np.column_stack([5 * np.cos(angle), 5 * np.sin(angle), 0 * angle]),
        polarization=polarization,
    )
    return pc.model("free_space", frequency_hz=3.5e9).loss_db(source_m) - loss_db


@pytest.mark.parametrize(
    ("polarization", "exact_db"),
    [
        ("vertical", [-14.413, -27.932, -36.100, -45.800]),
        ("horizontal", [-12.345, -21.024, -23.885, -25.040]),
    ],
)
def test_metal_wedge_against_the_bessel_series(polarization, exact_db):
    found_db = wedge_field_db(METAL, np.array([215.0, 230, 245, 260]), polarization, 5e4)
    np.testing.assert_allclose(found_db, exact_db, atol=0.005)


@pytest.mark.parametrize("material", [METAL, STONE])
@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("boundary_deg", [150, 210])
@pytest.mark.parametrize("source_z", [0, 9])
def test_continuity_across_and_on_shadow_boundaries(material, polarization, boundary_deg, source_z):
    steps_deg = np.array([-1e-4, -1e-6, 0, 1e-6, 1e-4])
    found_db = wedge_field_db(material, boundary_deg + steps_deg, polarization, source_z=source_z)
    assert np.ptp(found_db) < 0.02


def test_street_behind_two_buildings():
    blocks = [pc.Building(rectangle(x, -500, x + 10, 500), 0, 15, STONE) for x in (20, 60)]
    link = {"tx_position_m": [0, 0, 10], "rx_position_m": [90, 3, 1.5], "transmission": False}
    model = tracer([ground(), *blocks], diffraction=True, **link)
    assert model.loss_db(diffraction=False) == model.loss_db(over_roofs="never") == np.inf
    assert model.paths().interactions.tolist() == ["DD"]
    np.testing.assert_allclose(model.paths().points_m[0, :2, ::2], [[20, 15], [70, 15]])
    assert model.details()["over_roofs"] == 1
    assert model.loss_db() == pytest.approx(model.reference_loss_db(max_depth=0), abs=1e-9)
    assert 120 < model.loss_db() < 150
    assert model.loss_db(rx_position_m=[65, 0, 1.5]) == np.inf


def test_houses_that_join_flush_have_no_edge_there():
    row = [pc.Building(rectangle(x, 0, x + 10, 8), 0, 9, STONE) for x in (0, 10)]
    block = pc.Building(rectangle(0, 0, 20, 8), 0, 9, STONE)
    link = {"tx_position_m": [3, -6, 12], "rx_position_m": [[14, -4, 2], [15, 14, 2]]}
    joined, whole = (
        tracer(items, diffraction=True, transmission=False, **link).loss_db()
        for items in (row, [block])
    )
    np.testing.assert_allclose(joined, whole, atol=1e-9)


def test_roughness_weakens_the_reflection_alone():
    rough = pc.Floor(rectangle(-99, -99, 99, 99), 0, pc.Material(13, 0.2, 100, roughness_m=0.01))
    link = {"tx_position_m": [0, 0, 3], "rx_position_m": [8, 0, 3]}
    ratio = tracer([rough]).paths(**link).gain / tracer([ground()]).paths(**link).gain[:, :1, :1]
    factor = np.exp(-8 * (np.pi * 0.01 * 0.6 * 3.5e9 / C) ** 2)
    np.testing.assert_allclose(ratio[:, 0, 0], [1, factor])


def test_antennas_weigh_each_path_by_its_own_angles():
    link = {"tx_position_m": [2, 2, 2.13], "rx_position_m": [12, 4.3, 1.06]}
    model = tracer([*room(), pc.Floor(rectangle(10, 0, 20, 6), 0, SOIL)], **link)
    aimed = model.bind(tx_antenna="tr38901", tx_azimuth_deg=80, tx_downtilt_deg=9)
    aimed = aimed.bind(rx_antenna=pc.Antenna.load("tr38901"), rx_azimuth_deg=250)
    plain, gain_dbi = model.paths(), pc.Antenna.load("tr38901").gain_dbi
    expected_db = gain_dbi(
        plain.departure_azimuth_deg - 80, plain.departure_elevation_deg, downtilt_deg=9
    ) + gain_dbi(plain.arrival_azimuth_deg - 250, plain.arrival_elevation_deg)
    found = abs(aimed.paths().gain[:, 0, 0] / plain.gain[:, 0, 0])
    np.testing.assert_allclose(20 * np.log10(found), expected_db, atol=1e-4)
    assert plain.departure_azimuth_deg[0] == pytest.approx(np.degrees(np.arctan2(10, 2.3)))
    assert aimed.loss_db() == pytest.approx(aimed.reference_loss_db(), abs=1e-9)


def test_doubled_split_and_empty_walls_change_nothing():
    def wall(y0, y1, top_m=3):
        return pc.Wall((5, y0), (5, y1), 0, top_m, BOARD)

    link = {"tx_position_m": [2, 3, 1.5], "diffraction": False}
    link["rx_position_m"] = [[8, 3, 1.5], [3, 3, 1.5], [7.1, 4.2, 1], [1, 1, 1]]
    plain = tracer([*room(), wall(0, 6)], **link).details()
    for walls in ([wall(0, 6), wall(6, 0)], [wall(0, 3), wall(3, 6), wall(2, 2), wall(1, 2, 0)]):
        found = tracer([*room(), *room(), *walls], **link).details()
        np.testing.assert_array_equal(found["path_count"], plain["path_count"])
        np.testing.assert_allclose(found["loss_db"], plain["loss_db"], atol=1e-9)


def test_no_ray_slips_under_a_wall_where_it_meets_the_ground():
    model = tracer([*room(), pc.Wall((5, 0), (5, 6), 0, 3, BOARD)], transmission=False)
    assert model.loss_db(tx_position_m=[2, 3, 1.5], rx_position_m=[8, 3, 1.5]) == np.inf


@pytest.mark.parametrize("slope", [[], [pc.Mesh(np.eye(3), [[0, 1, 2], [0, 0, 1]], STONE)]])
def test_antennas_on_faces_edges_and_corners(slope):
    objects = [*room(), pc.Building(rectangle(4, 2, 6, 4), 0, 2, BOARD), *slope]
    points = np.array([(x, y, z) for x in (0, 4, 5) for y in (0, 2, 3) for z in (0, 1, 2)], float)
    model = tracer(objects, diffraction=True, max_depth=2, out_of_range="nan")
    loss_db = model.loss_db(tx_position_m=points[:, None], rx_position_m=points)
    np.testing.assert_array_equal(np.isnan(loss_db), np.eye(len(points), dtype=bool))
    assert np.nanmin(loss_db) > 35


def test_empty_scene_is_free_space():
    model = tracer([], diffraction=True, tx_position_m=[0, 0, 0], rx_position_m=[3, 4, 12])
    assert model.loss_db() == pytest.approx(pc.model("free_space").loss_db(13, frequency_hz=3.5e9))
    assert model.paths().gain[0, 0, 0].real > 0 > model.paths().gain[0, 1, 1].real


def test_a_receiver_owes_nothing_to_the_others(monkeypatch):
    rng = np.random.default_rng(3)
    model = tracer(village(rng, "yard"), diffraction=True, max_depth=2, tx_position_m=[1, 0, 4])
    rx_m = rng.uniform([-16, -16, 0.5], [16, 16, 12], (40, 3))
    together = model.loss_db(rx_position_m=rx_m)
    assert together.tolist() == [model.loss_db(rx_position_m=point) for point in rx_m]
    assert together.tolist() == model.loss_db(rx_position_m=rx_m, workers=3).tolist()
    monkeypatch.setattr(Survey, "most_paths", 300)
    assert together.tolist() == model.loss_db(rx_position_m=rx_m).tolist()


def test_further_frequencies_reuse_the_geometry(monkeypatch):
    model = tracer(room(), tx_position_m=[1, 2, 1], rx_position_m=[[7, 3, 2], [4, 4, 1]])
    singly = [model.loss_db(frequency_hz=hertz).tolist() for hertz in (1e9, 2e9, 28e9)]
    searches = []
    monkeypatch.setattr(Survey, "light_edges", lambda survey: searches.append(survey))
    assert model.loss_db(frequency_hz=[[1e9], [2e9], [28e9]]).tolist() == singly
    assert len(searches) == 1


def test_limits(monkeypatch):
    model = tracer(room(), tx_position_m=[1, 2, 1], rx_position_m=[7, 3, 2])
    with pytest.raises(pc.InputError, match=r"max_depth.*0 to 6"):
        model.loss_db(max_depth=7)
    shards = pc.Mesh(np.random.default_rng(0).random((300, 3)), np.arange(300).reshape(-1, 3), SOIL)
    with pytest.raises(pc.InputError, match="may have 60 faces, not 100"):
        model.loss_db(scene=pc.Scene([shards]), max_depth=6)
    monkeypatch.setattr(Survey, "most_paths", 10)
    with pytest.raises(pc.InputError, match="too many paths"):
        model.loss_db()


def test_a_material_outside_its_band():
    wall = pc.Wall((0, 0), (0, 9), 0, 3, pc.Material.named("concrete"))
    model = tracer(
        [wall], tx_position_m=[1, 2, 1], rx_position_m=[7, 3, 2], frequency_hz=[9e8, 2e9]
    )
    with pytest.warns(pc.ValidityWarning, match=r"concrete \(1 GHz to 100 GHz\) for 1 of 2"):
        model.loss_db()
    assert np.isnan(model.loss_db(out_of_range="nan")).tolist() == [True, False]
    assert model.in_range().tolist() == [False, True]


def test_it_is_a_model_like_any_other():
    model = tracer(room(), tx_position_m=[1, 2, 1], tx_antenna="tr38901")
    assert eval(repr(model)) == pickle.loads(pickle.dumps(model)) == model
    entry = pc.model("p2109", building="traditional", elevation_deg=0, frequency_hz=3.5e9)
    link = {"rx_position_m": [[7, 3, 2], [np.nan, 0, 0]]}
    expected_db = model.loss_db(**link) + entry.loss_db()
    np.testing.assert_allclose((model + entry).loss_db(**link), expected_db)
    np.testing.assert_allclose((model + entry).reference_loss_db(**link), expected_db)
    assert model.paths(**link)[1] is None
    for words, wrong in {
        "needs rx_position_m": {},
        "not distance_m": {"distance_m": 5},
        "last axis is 3": {"rx_position_m": [1, 2]},
        r"rx_position_m\[1, 2\] is inf": {"rx_position_m": [[2, 2, 2], [1, 1, np.inf]]},
        "at the transmitter": {"rx_position_m": [1, 2, 1]},
        "must be a pc.Scene": {"scene": "plan.json"},
        "do not broadcast": {**link, "frequency_hz": [1e9, 2e9, 3e9]},
    }.items():
        with pytest.raises(pc.InputError, match=words):
            model.loss_db(**wrong)
    with pytest.raises(pc.InputError, match="only excess losses"):
        model + pc.model("free_space")
    with pytest.raises(pc.InputError, match="has no paths"):
        pc.model("free_space").paths()


def test_munich_is_reciprocal(shared):
    scene = munich(shared / "samples/buildings/cost231_munich_buildings.res")
    model = pc.model("ray_tracing", scene=scene, frequency_hz=947e6, transmission=False)
    mast_m, streets_m = [1281.36, 1381.27, 13], in_streets(scene, (1180, 1280), (1380, 1480), 12)
    down = model.details(tx_position_m=mast_m, rx_position_m=streets_m)
    up = model.details(tx_position_m=streets_m, rx_position_m=mast_m)
    assert down["path_count"].sum() > 50
    np.testing.assert_array_equal(down["path_count"], up["path_count"])
    np.testing.assert_allclose(down["loss_db"], up["loss_db"], atol=1e-8)


@pytest.mark.parametrize(("tx_gap_m", "rx_gap_m"), [(1e-3, 20), (20, 1e-3), (1e-3, 1e-3)])
def test_the_string_over_the_roofs_reaches_an_antenna_on_a_facade(tx_gap_m, rx_gap_m):
    house = pc.Building(rectangle(0, -500, 30, 500), 0, 25, STONE)
    model = tracer([house], transmission=False, diffraction=True)
    link = {"tx_position_m": [-tx_gap_m, 0, 3], "rx_position_m": [30 + rx_gap_m, 0, 1.5]}
    assert model.paths(**link).interactions.tolist() == ["DD"]
    assert model.loss_db(**link) == pytest.approx(model.reference_loss_db(**link), abs=1e-9)
    assert model.loss_db(**link | {"rx_position_m": [30 - 1e-3, 0, 1.5]}) == np.inf
