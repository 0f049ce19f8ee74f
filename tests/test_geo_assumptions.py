"""What terrain assumes of rasterio and pyproj. Each docstring names the place in their manuals."""

import multiprocessing
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio
from rasterio import warp

import propcore as pc
from terrain_support import RADIO, write_tif

ROWS, COLUMNS = np.mgrid[:41, :41]
CELLS = (100 + 3 * ROWS + 7 * COLUMNS).astype(np.float32)
MIDDLE_M = 300
DEGREES = 0.001, 0, 10, 0, -0.001, 50
MIDDLE = 49.9795, 10.0205


def centered(path, crs, place, step):
    """Write the cells around a place, as GDAL projects it."""
    (x,), (y,) = warp.transform("EPSG:4326", crs, [place[1]], [place[0]])
    return write_tif(path, CELLS, (step, 0, x - 20.5 * step, 0, -step, y + 20.5 * step), crs)


@pytest.mark.parametrize(
    ("crs", "place", "step"),
    [
        ("EPSG:2193", (-41, 174), 30),  # Northing first.
        ("EPSG:2053", (-26, 29), 30),  # Westing and southing.
        ("EPSG:3031", (-78, 160), 30),  # Both axes point north.
        ("EPSG:2263", (40.7, -74), 100),  # In feet.
        ("EPSG:4807", (47, 3), 0.001),  # In grads, from Paris.
    ],
)
def test_pyproj_orders_axes_as_gdal_does(tmp_path, crs, place, step):
    """pyproj, Transformer.from_crs: always_xy promises easting first for "most" systems only."""
    terrain = pc.Terrain.open(centered(tmp_path / "a.tif", crs, place, step), unit="m")
    assert terrain.elevation_m(*place) == pytest.approx(MIDDLE_M, abs=0.01)


def test_a_point_that_cannot_be_projected_lies_outside(tmp_path):
    """pyproj, Transformer.transform: without errcheck, an error gives inf."""
    crs = "+proj=ortho +lat_0=50 +lon_0=10 +ellps=WGS84"
    terrain = pc.Terrain.open(centered(tmp_path / "a.tif", crs, (50, 10), 30))
    with pytest.raises(pc.InputError, match=r"latitude -50\.0.* lies outside"):
        terrain.elevation_m([50, -50], [10, -170])


def test_radials_cross_the_edge_of_a_mercator_map(tmp_path):
    """pyproj, Transformer.from_crs: without force_over, x jumps at longitude 180."""
    edge_m = np.pi * 6378137
    step_m, north_m = edge_m / 2**16, warp.transform("EPSG:4326", "EPSG:3857", [0], [-17])[1][0]
    for name, west_m, rise_m in ("e", edge_m - 41 * step_m, 0), ("w", -edge_m, 7 * 41):
        transform = step_m, 0, west_m, 0, -step_m, north_m + 20 * step_m
        write_tif(tmp_path / f"{name}.tif", CELLS + rise_m, transform, "EPSG:3857")
    terrain, site = pc.Terrain.open(tmp_path), (-17, 179.995)
    result = pc.terrain_map("free_space", terrain, site, radius_m=2e3, **RADIO)
    pixel = result.latitude_deg[20], result.longitude_deg[-2]
    link = pc.terrain_link("free_space", terrain, site, pixel, **RADIO)
    assert link.profile.elevation_m[-1] - link.profile.elevation_m[0] > 40
    assert np.ptp(np.diff(link.profile.elevation_m)) < 0.01  # The seam draws on both tiles.
    assert result.loss_db[20, -2] == pytest.approx(link.loss_db, abs=1e-3)


def test_geodesics_take_the_longitude_first_and_give_the_back_azimuth():
    """pyproj, Geod.inv: return_back_azimuth is true by default."""
    terrain = pc.Terrain.from_array([[1.0]], bounds=(9, -1, 12, 1))
    link = pc.terrain_link("free_space", terrain, (0, 10), (0, 11), **RADIO)
    assert (link.azimuth_deg, link.back_azimuth_deg) == (90, 270)
    assert link.distance_m == pytest.approx(np.radians(6378137))


def test_a_terrain_serves_threads_and_other_processes(tmp_path):
    """pyproj, Advanced Examples, Multithreading; and its change log for 3.4.0, on pickling."""
    terrain = pc.Terrain.open(centered(tmp_path / "a.tif", "EPSG:32632", (50, 10), 30))
    places = [(50 + k / 1e4, 10) for k in range(8)]
    expected = [terrain.elevation_m(*place) for place in places]
    copy = pickle.loads(pickle.dumps(terrain))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(copy.elevation_m, *zip(*places, strict=True))) == expected
    if sys.platform == "linux":
        with multiprocessing.get_context("fork").Pool(1) as children:
            assert children.starmap_async(terrain.elevation_m, places).get(60) == expected


def test_rows_may_run_from_south_to_north(tmp_path):
    """rasterio, Georeferencing, Coordinate Transformation: the transform is any affine one."""
    path = write_tif(tmp_path / "a.tif", CELLS[::-1], (0.001, 0, 10, 0, 0.001, 49.959))
    assert pc.Terrain.open(path).elevation_m(49.9995, 10.0015) == pytest.approx(107)


def test_meters_that_claim_to_be_degrees_are_refused(tmp_path):
    """rasterio, Georeferencing: the system and the transform are separate, and may disagree."""
    path = write_tif(tmp_path / "a.tif", CELLS, (30, 0, 5e5, 0, -30, 5e6))
    with pytest.raises(pc.InputError, match="y = 5000000, which is no latitude"):
        pc.Terrain.open(path)


@pytest.mark.parametrize(
    ("crs", "factor"), [("EPSG:4326+6360", 1200 / 3937), ("EPSG:4326+5715", -1)]
)
def test_a_vertical_system_gives_the_unit_and_the_sign(tmp_path, crs, factor):
    """pyproj, CRS.axis_info: a compound system lists the axes of its parts."""
    terrain = pc.Terrain.open(write_tif(tmp_path / "a.tif", CELLS, DEGREES, crs))
    assert terrain.elevation_m(*MIDDLE) == pytest.approx(MIDDLE_M * factor)


@pytest.mark.parametrize("mask", ["internal", "uint16", "int16", "float32"])
def test_a_mask_or_an_alpha_band_marks_voids(tmp_path, mask):
    """rasterio, Nodata Masks, Nodata representations in raster files."""
    valid = np.where(COLUMNS < 10, 255, 0).astype(np.uint8)
    count, dtype = (1, "float32") if mask == "internal" else (2, mask)
    layout = 41, 41, count, "EPSG:4326", rasterio.Affine(*DEGREES), dtype
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(tmp_path / "a.tif", "w", "GTiff", *layout, alpha="YES") as image,
    ):
        image.write(np.stack([CELLS * (valid > 0), valid][:count]).astype(dtype))
        if mask == "internal":
            image.write_mask(valid)
    terrain = pc.Terrain.open(tmp_path / "a.tif")
    assert terrain.elevation_m(49.9995, 10.0015) == pytest.approx(107)
    with pytest.raises(pc.InputError, match="has a void"):
        terrain.elevation_m(*MIDDLE)
