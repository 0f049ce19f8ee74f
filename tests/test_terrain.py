import gzip
import pickle
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio

import propcore as pc
from terrain_support import slope_m, write_hgt, write_tif

GEOD = pyproj.Geod(ellps="WGS84")
DEGREES = (0.01, 0, 10.0, 0, -0.01, 50.0)
STEPS = np.arange(100, 112, dtype="f4").reshape(3, 4)


def center_of(row, column):
    return 50 - 0.01 * (row + 0.5), 10 + 0.01 * (column + 0.5)


@pytest.mark.parametrize(
    ("origin", "names"),
    [
        ((0, 0), ["S01W001", "S01E000", "N00W001", "N00E000"]),
        ((-17, 180), ["S18E179", "S18W180", "S17E179", "S17W180"]),
        ((45, -72), ["n44w073", "N44W072", "N45W073", "N45W072"]),
    ],
)
def test_a_profile_crosses_the_corner_of_four_tiles(tmp_path, origin, names):
    for name, (down, left) in zip(names, [(1, 1), (1, 0), (0, 1), (0, 0)], strict=True):
        write_hgt(tmp_path, f"{name}.hgt", origin[0] - down, origin[1] - left, origin)
    terrain = pc.Terrain.open(tmp_path)
    start, end = (
        (origin[0] - 0.4, origin[1] - 0.5),
        (origin[0] + 0.6, (origin[1] + 180.3) % 360 - 180),
    )
    profile = terrain.profile(start, end)
    count = len(profile.elevation_m)
    points = GEOD.npts(*start[::-1], *end[::-1], count, initial_idx=0, terminus_idx=0)
    longitude, latitude = np.array(points).T
    assert profile.length_m == pytest.approx(GEOD.inv(*start[::-1], *end[::-1])[2], abs=1e-6)
    assert 92.5 < profile.spacing_m <= terrain.spacing_m < 92.7
    np.testing.assert_allclose(profile.elevation_m, slope_m(latitude, longitude, origin), atol=1e-5)
    back = terrain.profile(end, start).elevation_m[::-1]
    np.testing.assert_allclose(back, profile.elevation_m, atol=1e-5)


@pytest.mark.parametrize("packing", ["zip", "gz", "fine"])
def test_packed_and_one_second_tiles(tmp_path, packing):
    side = 3601 if packing == "fine" else 1201
    path = write_hgt(tmp_path, "S34E018.hgt", -34, 18, (-34, 18), side)
    data, folder = path.read_bytes(), tmp_path / "tiles" / "deeper"
    folder.mkdir(parents=True)
    if packing == "zip":
        with zipfile.ZipFile(folder / "SI34.zip", "w") as archive:
            archive.writestr("SI34/S34E018.hgt", data)
            archive.writestr("__MACOSX/SI34/._S34E018.hgt", b"fork")
    elif packing == "gz":
        (folder / "S34E018.hgt.gz").write_bytes(gzip.compress(data, 1))
    else:
        path.rename(folder / "S34E018.HGT")
    terrain = pickle.loads(pickle.dumps(pc.Terrain.open(tmp_path / "tiles")))
    assert terrain.elevation_m(-33.25, 18.5) == pytest.approx(5800)
    assert terrain.spacing_m == pytest.approx(111_195 / (side - 1))


def test_a_missing_tile_and_a_void_are_named_unless_filled(tmp_path):
    path = write_hgt(tmp_path, "S01W001.hgt", -1, -1, (0, 0))
    cells = np.fromfile(path, ">i2").reshape(1201, 1201)
    cells[600, 300] = -32768
    cells.tofile(path)
    terrain, filled = pc.Terrain.open(tmp_path), pc.Terrain.open(tmp_path, fill_m=7)
    with pytest.raises(pc.InputError, match=r"lacks the tiles S01E000.hgt, S01E001.hgt \(first"):
        terrain.profile((-0.2, -0.5), (-0.2, 1.5))
    with pytest.raises(
        pc.InputError, match=r"S01W001.hgt has a void at latitude -0.50000, .*fill_m"
    ):
        terrain.elevation_m(-0.5, -0.75)
    assert filled.elevation_m([-0.5, -0.5, 5], [-0.75, -0.5, 5]) == pytest.approx([7, 1900, 7])
    # The void does not leak into the cell beside it.
    assert terrain.elevation_m(-0.5, -0.75 + 0.7 / 1200) == pytest.approx(1302)
    assert np.isnan(terrain.elevation_m(np.nan, 0))


def test_a_coarser_file_fills_the_voids_of_a_finer_one(tmp_path):
    fine = write_tif(tmp_path / "fine.tif", np.where(STEPS == 105, np.nan, STEPS), DEGREES)
    coarse = write_tif(tmp_path / "coarse.tif", np.full((2, 2), 40, "i2"), (1, 0, 9, 0, -1, 51))
    terrain = pc.Terrain.open([coarse, fine])
    heights = [terrain.elevation_m(*center_of(*cell)) for cell in [(0, 0), (1, 1), (9, 9)]]
    assert heights == pytest.approx([100, 40, 40])


@pytest.mark.parametrize("kind", ["Area", "Point"])
def test_a_cells_height_stands_at_its_center(tmp_path, kind):
    path = write_tif(tmp_path / "a.tif", STEPS, DEGREES, tags={"AREA_OR_POINT": kind})
    with rasterio.Env(GTIFF_POINT_GEO_IGNORE=True), rasterio.open(path) as raw:
        assert raw.transform.c == pytest.approx(10.005 if kind == "Point" else 10)  # The tie point.
    terrain = pc.Terrain.open(path)
    assert terrain.elevation_m(*center_of(1, 2)) == pytest.approx(106)
    assert terrain.elevation_m(*center_of(0.5, 0.5)) == pytest.approx(102.5)
    assert terrain.elevation_m(50, 10) == pytest.approx(100)
    with pytest.raises(pc.InputError, match=r"lies outside the terrain .*a.tif"):
        terrain.elevation_m(50.001, 10.01)


def test_the_seam_of_two_geotiffs_draws_on_both(tmp_path):
    write_tif(tmp_path / "east.tif", np.full((3, 4), 300, "i2"), (0.01, 0, -180, 0, -0.01, 50))
    write_tif(tmp_path / "west.tif", np.full((3, 4), 100, "i2"), (0.01, 0, 179.96, 0, -0.01, 50))
    heights = pc.Terrain.open(tmp_path).elevation_m(49.985, [179.9975, 180, -180, -179.9975])
    assert heights == pytest.approx([150, 200, 200, 250])


@pytest.mark.parametrize(
    ("crs", "place", "turn"),
    [
        ("EPSG:32734", (-33.9, 18.4), 0),
        ("EPSG:3857", (60.0, 25.0), 0),
        ("EPSG:2193", (-41.0, 174.0), 0),  # Its first axis points north.
        ("EPSG:32601", (52.0, 180.0), 20),
    ],
)
def test_projected_and_rotated_grids(tmp_path, crs, place, turn):
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    step = 50 * np.exp(1j * np.radians(turn))  # Along a row, as x + j y.
    corner = complex(*forward.transform(*place[::-1])) - step * (50 - 50j)
    centers = corner + step * (np.arange(0.5, 100) - 1j * np.arange(0.5, 100)[:, None])
    transform = step.real, step.imag, corner.real, step.imag, -step.real, corner.imag
    longitude, latitude = forward.transform(centers.real, centers.imag, direction="INVERSE")
    cells = slope_m(latitude, longitude, place)
    terrain = pc.Terrain.open(write_tif(tmp_path / "a.tif", cells, transform, crs))
    points = place[0] + np.array([-0.004, 0.005]), place[1] + np.array([0.007, -0.003])
    np.testing.assert_allclose(terrain.elevation_m(*points), slope_m(*points, place), atol=1e-3)
    assert terrain.spacing_m == pytest.approx(25 if crs == "EPSG:3857" else 50, abs=0.11)


@pytest.mark.parametrize(
    ("file", "options", "expected_m"),
    [
        ({"scales": 0.5, "offsets": 20}, {}, 70),
        ({"units": "ft"}, {}, 30.48),
        ({"units": "US survey foot", "scales": 10}, {}, 304.8006),
        ({"crs": "EPSG:4326+8228"}, {}, 30.48),
        ({}, {"unit": "feet"}, 30.48),
        ({"crs": None}, {"crs": "EPSG:4326"}, 100),
    ],
)
def test_units_scale_and_offset(tmp_path, file, options, expected_m):
    path = write_tif(tmp_path / "a.tif", STEPS.astype("i2"), DEGREES, **file)
    height_m = pc.Terrain.open(path, **options).elevation_m(*center_of(0, 0))
    assert height_m == pytest.approx(expected_m, abs=1e-4)


@pytest.mark.parametrize(("mark", "nodata"), [(0, 0), (-9999, None), (32767, None), (-3000, None)])
def test_no_data_is_a_void_whether_declared_or_not(tmp_path, mark, nodata):
    cells = np.where(STEPS == 100, mark, STEPS).astype("i2")
    terrain = pc.Terrain.open(write_tif(tmp_path / "a.tif", cells, DEGREES, nodata=nodata))
    with pytest.raises(pc.InputError, match=r"a.tif has a void"):
        terrain.elevation_m(*center_of(0, 0))


def test_files_that_cannot_be_used_say_why(tmp_path):
    (tmp_path / "empty").mkdir()
    for name in ("N44W072.hgt", "hill.hgt", "text.tif", "broken.zip"):
        (tmp_path / name).write_text("no heights")
    write_tif(tmp_path / "bare.tif", STEPS, (90, 0, 5e5, 0, -90, 4e6), crs=None)
    write_tif(tmp_path / "feet.tif", STEPS, (90, 0, 1e6, 0, -90, 2e5), crs="EPSG:2263")
    write_tif(tmp_path / "kelvin.tif", STEPS, DEGREES, units="K")
    for name, message in {
        "absent": "there is no file or folder",
        "empty": "holds no .hgt",
        "N44W072.hgt": "has 10 bytes, but an SRTM tile has 2,884,802",
        "hill.hgt": "call it like N44W072.hgt",
        "text.tif": "cannot read .*text.tif",
        "broken.zip": "cannot read .*broken.zip",
        "bare.tif": "no coordinate reference system.* Set crs",
        "feet.tif": "does not name the unit of its heights",
        "kelvin.tif": "the unit 'K' is unknown",
    }.items():
        with pytest.raises(pc.InputError, match=message):
            pc.Terrain.open(tmp_path / name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: t.profile((49.99, 10.01), (49.99, 10.01)), "both ends"),
        (lambda t: t.profile((110, 40), (49.99, 10.01)), "latitude first"),
        (lambda t: t.profile("12", (49.99, 10.01)), r"start must be \(latitude, longitude\)"),
        (lambda t: t.profile((50, 10), (49.99, 10.01), spacing_m=0), "spacing_m must be"),
        (lambda t: t.profile((50, 10), (49.99, 10.01), spacing_m=1e-4), "1,000,000 points"),
        (lambda t: pc.Terrain.from_array([1, 2], bounds=(0, 0, 1, 1)), "two dimensions"),
        (lambda t: pc.Terrain.from_array(STEPS, bounds=(179, 0, -179, 1)), "east edge pass"),
        (lambda t: pc.Terrain.from_array(STEPS, bounds=(5e5, 4e6, 6e5, 5e6)), "not degrees"),
        (lambda t: pc.Terrain.from_array(STEPS, bounds=(0, 0, 1, 1), crs="utm?"), "unknown"),
        (lambda t: pc.Terrain.from_array(STEPS, bounds=(0, 0, 1, 1), fill_m=np.nan), "fill_m"),
    ],
)
def test_wrong_arguments(call, message):
    with pytest.raises(pc.InputError, match=message):
        call(pc.Terrain.from_array(STEPS, bounds=(10, 49.97, 10.04, 50)))


def test_clutter_is_read_from_the_nearest_cell(tmp_path):
    ground = write_tif(tmp_path / "ground.tif", STEPS, DEGREES)
    cover = write_tif(
        tmp_path / "cover.tif", np.array([[10, 10, 50, 0]] * 3, "u1"), DEGREES, nodata=0
    )

    def clutter_m(**options):
        terrain = pc.Terrain.open(ground, clutter=cover, **options)
        return terrain.profile(center_of(1, 0), center_of(1, 3), spacing_m=400).clutter_m.tolist()

    assert clutter_m(clutter_fill_m=1)[:3] == [10, 10, 10]
    assert set(clutter_m(clutter_classes_m={10: 15, 50: 8}, clutter_fill_m=0)) == {15, 8, 0}
    with pytest.raises(pc.InputError, match=r"cover.tif has a void.*clutter_fill_m"):
        clutter_m()
    with pytest.raises(pc.InputError, match=r"no height for these classes of .*cover.tif: 50"):
        clutter_m(clutter_classes_m={10: 15})


def test_real_files(shared):
    folder = shared / "samples" / "terrain"
    srtm = pc.Terrain.open(folder / "N44W072.hgt")
    points = [45 - 875 / 1200, 45, 44, 44.5], [-72 + 836 / 1200, -72, -72, -71.5]
    assert srtm.elevation_m(*points) == pytest.approx([1908, 415, 341, 315])
    islands = pc.Terrain.open(folder / "nz_elev.tif")
    assert 2000 < islands.elevation_m(-39.28, 175.57) < 2800  # Ruapehu
    with pytest.raises(pc.InputError, match="has a void"):
        islands.profile((-41.29, 174.78), (-41.51, 173.96))  # Cook Strait
    with pytest.raises(pc.InputError, match="no coordinate reference system"):
        pc.Terrain.open(folder / "DEM.tif")


@pytest.mark.parametrize(
    "text",
    [
        "distance_m,elevation_m,clutter_m,zone\n0,120.5,0,sea\n500,180,10,Inland\n1000,95,0,inland\n",
        "Path 7\r\n\r\nDistance (km);Height (m);Clutter (m);Zone\r\n"
        "0;120,5;0;sea\r\n0,5;180;10;inland\r\n1;95;0;inland\r\n",
    ],
)
def test_a_profile_from_a_table(tmp_path, text):
    (tmp_path / "path.csv").write_text(text, newline="")
    assert pc.Profile.load(tmp_path / "path.csv") == pc.Profile(
        [120.5, 180, 95], spacing_m=500, clutter_m=[0, 10, 0], zone=["sea", "inland", "inland"]
    )


def test_rounded_even_steps_are_even_and_uneven_ones_stay(tmp_path):
    path = tmp_path / "path.csv"
    path.write_text("distance_m,elevation_m\n0,1\n33.3,1\n66.7,1\n100,1\n")
    assert pc.Profile.load(path).spacing_m == pytest.approx(100 / 3)
    path.write_text("distance_m,elevation_m\n0,1\n30,1\n66.7,1\n100,1\n")
    assert pc.Profile.load(path).distance_m.tolist() == [0, 30, 66.7, 100]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("distance,elevation\n0,1\n1,2\n", r"has no unit.*'distance \(km\)'"),
        ("distance_m,elevation_m\n0,1\n5,\n9,1\n", "row 3, column 'elevation_m'.* void"),
        ("distance_m,elevation_m\n0,1\n5,-9999\n", "row 3, column 'elevation_m'.* void"),
        ("distance_m,elevation_m\n0,1\n5,2\n5,1\n", "row 4, column 'distance_m'.* greater"),
        ("distance_m,elevation_m,zone\n0,1,sea\n5,2,see\n", "row 3, column 'zone'.*'sea'"),
        ("distance_m,elevation_m,height_m\n0,1,1\n5,2,2\n", "could both be elevation_m"),
        ("distance_m,loss_db\n0,1\n5,2\n", "no column elevation_m"),
        ("distance_m,elevation_m\n0,1\n", "path.csv.*two points"),
    ],
)
def test_a_faulty_table_names_the_place(tmp_path, text, message):
    (tmp_path / "path.csv").write_text(text)
    with pytest.raises(pc.InputError, match=message):
        pc.Profile.load(tmp_path / "path.csv")
