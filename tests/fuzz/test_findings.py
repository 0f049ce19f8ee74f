"""Inputs that once gave another error than `InputError`, or a result that could not be used."""

import io
import json
import zipfile

import ezdxf
import numpy as np
import pytest

import propcore as pc
from fuzz.harness import written
from fuzz.targets import TARGETS
from propcore.files import _coordinates, _headers, atomic_write, read_table

HUGE, ENDLESS = "1" + "0" * 400, "9" * 5000


def changed(name, old, new, seed=0):
    data = TARGETS[name].inputs()[seed].decode()
    assert old in data
    return data.replace(old, new, 1).encode()


@pytest.mark.parametrize(
    ("name", "seed", "old", "new", "message"),
    [
        ("text", 3, "cp1251", "\0", "no text encoding"),
        ("msi_pattern", 0, "GAIN 15", "GAIN 1e30", "line 3: the GAIN .* beyond"),
        ("msi_pattern", 0, "80 0.4", "80 1e308", "line 7: .* not an angle"),
        ("ant_pattern", 0, "-0.1\n", "-1e308\n", "not a Radio Mobile gain"),
        ("floor_plan", 0, "47", ENDLESS, "latitude_deg"),
        ("footprints", 0, "8.001", HUGE, "feature 1"),
        ("osm", 1, 'lon="8"', 'lon="-inf"', "node 0"),
        ("osm", 1, 'lat="47.001"', 'lat="1e308"', "node 2"),
        ("wall_list", 0, "0 9 0 0", "0 9 1e308 0", "a corner lies"),
        ("obj_mesh", 0, "v 0 0 0", "v 0 0 nan", "line 2"),
        ("obj_mesh", 0, "v 9 0 3", "v 1e308 0 3", "line 4"),
        ("gltf_mesh", 0, "[1, 2, 1]", "[1e308, 2, 1]", "a vertex"),
        ("gltf_mesh", 0, '"translation"', '"children"', "cannot be read as GLB"),
        ("dxf", 0, "door\n 10\n2.0", "door\n11\n2.0", "cannot be read as DXF"),
        ("scenario", 0, "25", ENDLESS, "not valid TOML"),
        ("user_data", 0, "1.0", HUGE, "damaged"),
        ("user_data", 0, "1.0", "[" * 5000, "damaged"),
        ("dxf", 0, " 70\n6\n", " 1\nsix\n", "states no unit"),
        ("workbook", 0, 'row r="3"', 'row r="2147483648"', "a row beyond"),
        ("scenario_change", 1, "[1]", "[²]", "choose"),
        ("scenario", 2, "[90, 0]", "[1e308, 0]", r"users.polygon_m\[1\]\[0\]"),
        ("geotiff", 0, "0.5", "NaN", "not georeferenced"),
        ("geotiff", 0, "7, 0", "7, -1e308", "not georeferenced"),
        ("c_api", 3, "[99]", f"[{HUGE}]", "breakpoints_m"),
        ("geotiff", 1, '"offset": 1', '"offset": 1e308', "no heights have"),
        ("dxf", 0, " 42\n0.5\n", " 42\n-inf\n", "LWPOLYLINE|cannot be read"),
    ],
    ids=lambda value: str(value)[:16].replace("\0", ""),
)
def test_a_changed_seed_is_refused(name, seed, old, new, message):
    with pytest.raises(pc.InputError, match=message):
        TARGETS[name].run(changed(name, old, new, seed))


def _without(key):
    return lambda file: file["header"].get("facts", file["header"]).pop(key)


def _fact(key, value):
    return lambda file: file["header"]["facts"].update({key: value})


def _count(index, value):
    return lambda file: file["counts"].__setitem__(index, value)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("result", _without("checks")),
        ("result", _fact("sectors", [])),
        ("result", _fact("checks", [[]] * 4)),
        ("result", _fact("scenario", {"samples": 3})),
        ("result", _fact("notes", ["\ud800"])),
        ("result", lambda file: file["header"].update(check_count=2**40)),
        ("result", lambda file: file.update(counts=[0] * len(file["counts"]))),
        ("result", _count(0, 1e160)),
        ("result", _count(0, 2)),
        ("result", _count(6, 9)),
        ("checkpoint", _without("isas")),
        ("checkpoint", lambda file: file["header"]["probe_dbm"].pop()),
        ("checkpoint", lambda file: file["header"].update(sector_count=2)),
        ("checkpoint", lambda file: file.update(counts=[2 * count for count in file["counts"]])),
        ("checkpoint", lambda file: (file["places"].pop(15), file["counts"].pop(15))),
    ],
)
def test_an_archive_with_impossible_contents_is_refused(name, damage):
    file = json.loads(TARGETS[name].inputs()[0])
    damage(file)
    with pytest.raises(pc.InputError, match="damaged"):
        TARGETS[name].run(json.dumps(file).encode())


@pytest.mark.parametrize("offset", [6, 8, 10])
def test_an_archive_with_an_unknown_version_flag_or_method_is_refused(offset):
    data = bytearray(TARGETS["archive_bytes"].inputs()[0])
    data[data.index(b"PK\x01\x02") + offset] = 99
    with pytest.raises(pc.InputError, match="damaged"):
        TARGETS["archive_bytes"].run(bytes(data))


def test_an_archive_takes_no_memory_on_the_word_of_an_array():
    stream = io.BytesIO()
    header = {"descr": "|u1", "fortran_order": False, "shape": (10**15,)}
    np.lib.format.write_array_header_1_0(stream, header)
    with zipfile.ZipFile("a.npz", "w") as archive:
        archive.writestr("header.npy", stream.getvalue())
    with pytest.raises(pc.InputError, match="damaged"):
        pc.StudyResult.load("a.npz")


def _doubling_blocks(drawing):
    drawing.blocks.new("0").add_line((0, 0), (9, 0))
    for level in range(1, 16):
        block = drawing.blocks.new(str(level))
        for x in range(4):
            block.add_blockref(str(level - 1), (x, level))
    drawing.modelspace().add_blockref("15", (0, 0))


def _grid_of_blocks(drawing):
    drawing.blocks.new("0").add_line((0, 0), (9, 0))
    drawing.modelspace().add_blockref("0", (0, 0)).grid((30_000, 30_000), (1, 1))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (_doubling_blocks, "more than 2,000,000 entities"),
        (_grid_of_blocks, "more than 2,000,000 entities"),
        (lambda drawing: drawing.modelspace().add_circle((0, 0), 1e7), "100 km across"),
        (lambda drawing: drawing.modelspace().add_circle((0, 0), 1e30), "does not lie within"),
    ],
)
def test_a_small_drawing_cannot_grow_without_bound(draw, message):
    drawing = ezdxf.new(units=6)
    draw(drawing)
    drawing.saveas("a.dxf")
    with pytest.raises(pc.InputError, match=message):
        pc.Scene.load("a.dxf", material="brick")


def test_long_runs_of_one_character_are_read():
    """Each took a time that grew with the square of its length or faster: here, many minutes."""
    assert _headers.split_header("(" * 300_000 + "height") == ("height", "")
    assert _headers.split_header("aB" * 300_000 + "aFt")[1] == "Ft"
    with pytest.raises(pc.InputError, match="not a coordinate"):
        _coordinates.Notation.of("", "latitude").degrees("40" + "\t" * 300_000 + "!")
    with pytest.raises(pc.InputError, match="not a number"):
        TARGETS["sg3_profile"].run(changed("sg3_profile", "50", "0" * 130_000 + "!"))


def test_a_header_of_empty_names_is_refused():
    with pytest.raises(pc.InputError, match="at least one column"):
        read_table(written("a.csv", "1,2\n"), header=["", ""])


@pytest.mark.parametrize("use", [pc.model, pc.Scene.load, lambda at: atomic_write(at).__enter__()])
def test_the_home_of_an_unknown_user_is_a_missing_path(use):
    with pytest.raises(pc.InputError, match="no-such-user"):
        use("~no-such-user/a.json")
