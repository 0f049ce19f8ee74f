"""Scenes, and their queries against plain loops over every face."""

import pickle

import numpy as np
import pytest

import propcore as pc
from propcore_rays import _optics_reference as plain
from ray_support import BOARD, STONE, case_scene, ground, read_case, rectangle

YARD = pc.Building(rectangle(0, 0, 10, 10), 0, 9, STONE, [rectangle(4, 4, 6, 6)])


def test_the_index_misses_no_crossing():
    rng = np.random.default_rng(0)
    starts = rng.uniform(0, 50, (80, 2))
    walls = [pc.Wall(a, a + rng.normal(0, 6, 2), 0, rng.uniform(2, 9), BOARD) for a in starts]
    shards = rng.uniform(0, [50, 50, 9], (30, 1, 3)) + rng.normal(0, 5, (30, 3, 3))
    mesh = pc.Mesh(shards.reshape(-1, 3), np.arange(90).reshape(-1, 3), STONE)
    scene = pc.Scene([ground(), YARD, *walls, mesh])
    a, b = rng.uniform([-9, -9, -1], [59, 59, 12], (2, 200, 3))
    b[:20, 0], b[20:40, :2] = a[:20, 0], a[20:40, :2]
    faces, found = plain.faces_of(scene), scene.crossings(a, b)
    expected = [
        (k, faces.index(face))
        for k in range(len(a))
        for _, face in plain.crossed(faces, a[k].tolist(), b[k].tolist())
    ]
    assert len(expected) > 500
    assert list(zip(found.segment, found.face, strict=True)) == expected
    np.testing.assert_array_equal(scene.line_of_sight(a, b), ~np.isin(range(200), found.segment))


def test_a_joint_counts_once_and_an_end_on_a_wall_not_at_all():
    corners = [(0, 0), (0, 5), (0, 9), (4, 5)]
    scene = pc.Scene(pc.Wall(corners[1], corners[k], 0, 3, BOARD) for k in (0, 2, 3, 0, 1))
    assert len(scene.faces) == 4
    assert scene.crossings([-1, 4, 1], [1, 6, 1]).face.tolist() == [0]
    assert scene.line_of_sight([0, 2, 1], [3, 2, 1]) is True


def test_inside_buildings():
    scene = pc.Scene([ground(), YARD])
    points = [[1, 1, 1], [5, 5, 1], [1, 1, 10], [1, 1, -1], [11, 1, 1], [0, 3, 1]]
    assert scene.building_at(points).tolist() == [1, -1, -1, -1, -1, 1]
    assert scene.inside(points[0]) is True
    np.testing.assert_allclose(scene.clearance_m([[5, 5, 8], [13, 14, 30]]), [1, np.sqrt(466)])


def test_a_mesh_gives_the_faces_and_wedges_of_its_objects():
    case = read_case("manhattan_reflection")
    objects, mesh = case_scene(case, 0), case_scene(case, 0, "mesh")
    assert np.bincount(mesh.faces["kind"]).tolist() == [144, 0, 37]
    assert len(mesh.wedges) == len(objects.wedges) == 36 * 8


def test_it_is_a_value():
    scene = pc.Scene([YARD, pc.Mesh(np.eye(3), [[0, 1, 2]], [pc.Material.named("Glass")])])
    assert pickle.loads(pickle.dumps(scene)) == eval(scene._source()) == scene != pc.Scene([YARD])
    with pytest.raises(AttributeError):
        scene.objects = ()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pc.Material(0.5, 0, 1), "relative_permittivity"),
        (lambda: pc.Material(3, 0, 0), "thickness_m"),
        (lambda: pc.Material.named("brik"), "Did you mean 'brick'"),
        (lambda: pc.Wall((0, 0), (1, np.nan), 0, 3, STONE), r"end_m\[1\] is nan"),
        (lambda: pc.Wall((0, 0, 0), (1, 1), 0, 3, STONE), r"start_m must be \(x, y\)"),
        (lambda: pc.Wall((0, 0), (1, 1), 3, 0, STONE), "below bottom_m"),
        (lambda: pc.Floor([(0, 0), (1, 1)], 0, STONE), "at least 3 corners"),
        (lambda: pc.Floor(rectangle(0, 0, 1, 1), 0, "brick"), "pc.Material.named"),
        (lambda: pc.Mesh(np.eye(3), [[0, 1, 3]], STONE), "there are 3 vertices"),
        (lambda: pc.Mesh(np.eye(3), [[0, 1, 2]], [STONE] * 2), "2 materials for 1"),
        (lambda: pc.Scene([STONE]), "object 0 is a Material"),
        (lambda: pc.Scene("plan.json"), "Scene.load"),
        (lambda: pc.Scene([]).inside([0, np.nan, 0]), "not finite"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(pc.InputError, match=words):
        make()


def test_too_many_faces(monkeypatch):
    monkeypatch.setattr(pc.Scene, "MOST_FACES", 8)
    with pytest.raises(pc.InputError, match="at most 8 faces, not 9"):
        pc.Scene([YARD])
