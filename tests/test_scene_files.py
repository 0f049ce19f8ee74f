import json
import pickle
import warnings
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh

import propcore as pc
from propcore.geometry import LocalFrame

ROOT = Path(__file__).resolve().parents[1]
FRAME = LocalFrame(60.0, 25.0)
SQUARE = [(0, 0), (20, 0), (20, 20), (0, 20), (0, 0)]
YARD = [(5, 5), (5, 15), (15, 15), (15, 5), (5, 5)]


def degrees(ring):
    return np.transpose(FRAME.to_degrees(*np.transpose(ring))[::-1]).tolist()


def footprints(tmp_path, *features, convert=degrees, **members):
    listed = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "Polygon", "coordinates": [convert(ring) for ring in rings]},
        }
        for tags, *rings in features
    ]
    path = tmp_path / "town.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **members}))
    return path


@pytest.mark.parametrize(
    ("tags", "height_m"),
    [
        ({"height": 12}, 12),
        ({"HEIGHT": "12.5 m"}, 12.5),
        ({"height": "12,5"}, 12.5),
        ({"height": "40 ft"}, 12.192),
        ({"height": "40'6\""}, 12.3444),
        ({"height": "8", "building:levels": "5"}, 8),
        ({"height": None, "building:levels": "2.5"}, 7.5),
        ({"height": "tall", "levels": 4}, 12),
        ({"height": 0, "levels": 4}, 12),
    ],
)
def test_heights_as_people_write_them(tmp_path, tags, height_m):
    scene = pc.Scene.load(footprints(tmp_path, (tags, SQUARE)))
    assert (scene.objects[0].top_m, scene.assumed_heights) == (pytest.approx(height_m), 0)


def test_an_assumed_height_is_counted_and_warned_of_unless_it_is_given(tmp_path):
    path = footprints(tmp_path, ({}, SQUARE), ({"height": 5}, np.add(SQUARE, 30)))
    with pytest.warns(UserWarning, match="1 of 2 buildings"):
        assert pc.Scene.load(path).objects[0].top_m == 10
    with warnings.catch_warnings(action="error"):
        scene = pickle.loads(pickle.dumps(pc.Scene.load(path, height_m=7, origin=FRAME)))
    assert (scene.objects[0].top_m, scene.assumed_heights, scene.frame) == (7, 1, FRAME)


def test_courtyards_and_broken_outlines(tmp_path):
    bow = [(30, 0), (50, 20), (50, 0), (30, 20)]
    high = {"height": 9}
    path = footprints(tmp_path, (high, SQUARE, YARD), (high, bow), (high, SQUARE[:2]))
    scene = pc.Scene.load(path, origin=FRAME)
    points_m = [[2, 2, 1], [10, 10, 1], [32, 10, 1], [48, 10, 1], [40, 2, 1], [2, 2, 10]]
    assert scene.inside(points_m).tolist() == [True, False, True, True, False, False]
    assert sorted(note[:18] for note in scene.notes) == ["1 outlines are inc", "1 outlines were br"]


def test_projected_and_local_footprints(tmp_path):
    def utm(ring):
        return np.add(ring, [500_000, 6_650_000]).tolist()

    path = footprints(tmp_path, ({"height": 9}, SQUARE), convert=utm)
    with pytest.raises(pc.InputError, match="set crs"):
        pc.Scene.load(path)
    assert pc.Scene.load(path, crs="local").inside([500_010, 6_650_010, 1])
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32635"}}
    path = footprints(tmp_path, ({"height": 9}, SQUARE), convert=utm, crs=crs)
    scene = pc.Scene.load(path, ground=False)
    assert scene.frame.longitude_deg == pytest.approx(27, abs=1e-3)
    assert np.ptp(scene.bounds_m, axis=0) == pytest.approx([20 / 0.9996, 20 / 0.9996, 9], abs=1e-3)


def test_openstreetmap_ways_and_multipolygons(tmp_path):
    corners = degrees([*SQUARE[:4], *YARD[:4], *np.add(SQUARE[:4], 30)])
    text = "".join(f'<node id="{k}" lon="{x}" lat="{y}"/>' for k, (x, y) in enumerate(corners))
    tags = '<tag k="building" v="yes"/><tag k="building:levels" v="2"/>'
    for name, nodes in enumerate(
        [(0, 1, 2), (0, 3, 2), (4, 5, 6, 7, 4), (8, 9, 10, 11, 8), (9, 99)]
    ):
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        text += f'<way id="{name}">{refs}{tags * (name > 2)}</way>'
    members = "".join(f'<member type="way" ref="{k}"/>' for k in range(3))
    text += f'<relation id="1">{members}{tags}<tag k="type" v="multipolygon"/></relation>'
    (tmp_path / "map.osm").write_text(f"<osm>{text}</osm>")
    scene = pc.Scene.load(tmp_path / "map.osm", origin=FRAME)
    points_m = [[2, 2, 5], [10, 10, 5], [40, 40, 5], [40, 40, 7]]
    assert scene.inside(points_m).tolist() == [True, False, True, False]
    assert any(note.startswith("1 outlines are incomplete") for note in scene.notes)


def test_real_towns(shared):
    folder = shared / "samples" / "buildings"
    with pytest.warns(UserWarning, match="neither a height nor levels"):
        helsinki = pc.Scene.load(folder / "helsinki_osm_buildings.geojson")
    features = json.loads((folder / "helsinki_osm_buildings.geojson").read_bytes())["features"]
    bare = sum(not {"height", "building:levels"} & f["properties"].keys() for f in features)
    left_out = next(int(note.split()[0]) for note in helsinki.notes if "left out" in note)
    assert bare - left_out <= helsinki.assumed_heights <= bare
    munich = pc.Scene.load(folder / "cost231_munich_buildings.res", ground=False)
    assert len(munich.objects) == 2088
    assert (munich.faces["kind"] == munich.WALL).sum() == 17445


def test_a_plan_with_openings_and_stories():
    scene = pc.Scene.load(ROOT / "examples/buildings/office.json", materials={"wood": "metal"})

    def between(start_m, end_m):
        faces = scene.faces[scene.crossings(start_m, end_m).face]
        return [scene.materials[index].name for index in faces["material"]]

    assert between([6.5, -1, 13], [6.5, 7, 13]) == ["concrete"]
    assert between([4, -1, 1.5], [4, 7, 1.5]) == ["glass", "brick"]
    assert between([4, -1, 2.7], [4, 1, 2.7]) == ["concrete"]
    assert between([14.5, 5, 1], [14.5, 7, 1]) == ["metal"]
    assert sum(isinstance(item, pc.Floor) for item in scene.objects) == 6


WALL = {"start_m": [0, 0], "end_m": [4, 0], "bottom_m": 0, "top_m": 3, "material": "brick"}
HOLE = {"from_m": 3, "to_m": 5, "bottom_m": 0, "top_m": 2}


@pytest.mark.parametrize(
    ("plan", "options", "words"),
    [
        ({"walls": [WALL]}, {}, '"version"'),
        ({"version": 2}, {}, "its version is 2"),
        ({"version": 1}, {}, "holds no wall"),
        ({"version": 1, "wall": []}, {}, "unknown field `wall`"),
        ({"version": 1, "walls": [WALL | {"material": "brik"}]}, {}, r"walls\[0\].*'brick'"),
        ({"version": 1, "walls": [WALL | {"top_m": -1}]}, {}, r"walls\[0\].*below"),
        ({"version": 1, "walls": [WALL | {"openings": [HOLE]}]}, {}, "leaves the wall"),
        ({"version": 1, "walls": [WALL]}, {"unit": "mm"}, "no option unit"),
        ({"version": 1, "walls": [WALL]}, {"materials": {"oak": "wood"}}, "names 'oak'"),
        ({"type": "FeatureCollection", "features": [3]}, {}, "feature 1"),
        ({"type": "Point", "coordinates": [1, 2]}, {}, "no building"),
    ],
)
def test_a_wrong_file_names_its_fault(tmp_path, plan, options, words):
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(pc.InputError, match=f"plan.json: .*{words}"):
        pc.Scene.load(tmp_path / "plan.json", **options)


def drawing(units=4):
    document = ezdxf.new(units=units)
    space = document.modelspace()
    corners = [(0, 0), (8000, 0), (8000, 5000), (0, 5000)]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "A-WALL"})
    space.add_circle((2000, 2500), 500, dxfattribs={"layer": "Concrete"})
    space.add_line((1000, 0), (1000, 5000), dxfattribs={"layer": "DIMS"})
    document.blocks.new("pane").add_line((0, 0), (5000, 0))
    space.add_blockref("pane", (6000, 0), dxfattribs={"layer": "glass", "rotation": 90})
    return document


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_drawing_has_a_material_for_each_layer(tmp_path, form):
    drawing().saveas(tmp_path / "plan.dxf", fmt=form)
    scene = pc.Scene.load(tmp_path / "plan.dxf", materials={"a-wall": "brick"}, height_m=2.6)
    faces = scene.faces[scene.crossings([-1, 2.6, 1], [7, 2.6, 1]).face]
    names = [scene.materials[index].name for index in faces["material"]]
    assert names == ["brick", "concrete", "concrete", "glass"]
    assert scene.bounds_m.tolist() == [[0, 0, 0], [8, 5, 2.6]]
    assert scene.notes == ("layers without a material were left out: 'DIMS'",)


def test_a_drawing_that_an_editor_saved_again(tmp_path):
    drawing().saveas(path := tmp_path / "plan.dxf")
    first = pc.Scene.load(path, height_m=3)
    path.write_bytes(path.read_text("utf-8").replace("\n", " \r").encode("utf-16"))
    assert pc.Scene.load(path, height_m=3) == first


def test_doubts_about_a_drawing(tmp_path):
    path, document = tmp_path / "plan.dxf", drawing(units=0)
    inner = [(200, 200), (7800, 200), (7800, 4800), (200, 4800)]
    document.modelspace().add_lwpolyline(inner, close=True, dxfattribs={"layer": "A-WALL"})
    document.saveas(path)
    with pytest.raises(pc.InputError, match="states no unit"):
        pc.Scene.load(path)
    with pytest.warns(UserWarning, match="count twice"):
        pc.Scene.load(path, unit="mm", material="brick", height_m=3)
    drawing(units=6).saveas(path)
    with pytest.raises(pc.InputError, match="m across"):
        pc.Scene.load(path)


@pytest.mark.parametrize("kind", ["obj", "stl", "ply", "glb", "gltf"])
def test_meshes(tmp_path, kind):
    box, path = trimesh.creation.box(bounds=[[0, 0, 0], [4, 3, 6]]), tmp_path / f"box.{kind}"
    box.export(path)
    axis = {} if kind in ("glb", "gltf") else {"up": "y"}
    scene = pc.Scene.load(path, material="brick", unit="m", **axis)
    assert scene.bounds_m.tolist() == [[0, -6, 0], [4, 0, 3]]
    assert (len(scene.faces), scene.materials) == (6, (pc.Material.named("brick"),))
    if kind != "obj":
        path.write_bytes(path.read_bytes()[:-40])
        with pytest.raises(pc.InputError, match=f"box.{kind}"):
            pc.Scene.load(path, material="brick")


def test_an_obj_with_named_materials_and_a_concave_face(tmp_path):
    corners = [(4, 0), (4, 1), (1, 1), (1, 4), (0, 4), (0, 0)]
    text = "".join(f"v {x} {y} 0\n" for x, y in corners)
    text += "usemtl itu_marble\nf 1 2 3 4 5 6\nv 0 0 3\nusemtl Pane\nf 6/1 1/1 -1/1\n"
    (tmp_path / "room.obj").write_text(text)
    with pytest.warns(UserWarning, match="no unit or axis"):
        scene = pc.Scene.load(tmp_path / "room.obj", materials={"pane": "glass"})
    assert [material.name for material in scene.materials] == ["marble", "glass"]
    assert scene.line_of_sight([[2, 2, 1], [0.5, 3, 1]], [[2, 2, -1], [0.5, 3, -1]]).tolist() == [
        True,
        False,
    ]
