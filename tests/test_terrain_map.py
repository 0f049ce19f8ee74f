import pickle
import tracemalloc
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio
from matplotlib.image import imread

import propcore as pc
from propcore.coverage import _losses
from propcore.report import write_kmz
from propcore.report._relief import coverage_figure
from terrain_support import RADIO, hills, hilly, slope_m, write_hgt

GEOD = pyproj.Geod(ellps="WGS84")
HOME = (46.0, 7.0)
QUIET = {**RADIO, "out_of_range": "ignore"}


@pytest.fixture(scope="module")
def terrain():
    return hilly(HOME)


def polar(result, site):
    """Return the azimuth and distance of every pixel, by pyproj."""
    longitude, latitude = np.meshgrid(result.longitude_deg, result.latitude_deg)
    azimuth, _, distance = GEOD.inv(
        0 * longitude + site[1], 0 * latitude + site[0], longitude, latitude
    )
    return azimuth % 360, distance


@pytest.mark.parametrize(
    ("site", "radius_m", "resolution_m"),
    [
        ((46, 7), 9e3, 25),
        ((-0.01, -0.01), 9e3, 70),
        ((-17, 179.99), 9e3, 70),
        ((65, -179.99), 9e3, 70),
        ((-75, 350), 600e3, 3e3),
        ((46, 7), 100, 100),
    ],
)
def test_every_pixel_within_the_radius_has_its_own_distance(site, radius_m, resolution_m):
    sizes = {"radius_m": radius_m, "resolution_m": resolution_m, "spacing_m": resolution_m}
    flat = pc.Terrain.from_array([[0]], bounds=(site[1] - 1, -90, site[1] + 1, 90), fill_m=0)
    free = pc.model("free_space", frequency_hz=1e9, tx_height_m=5, rx_height_m=5)
    result = pc.terrain_map(free, flat, site, **sizes)
    distance_m = polar(result, site)[1]
    inside = result.best_server == 0
    assert inside[distance_m < radius_m * (1 - 1e-5)].all()
    assert not inside[distance_m > radius_m * (1 + 1e-5)].any()
    assert result.pixel_count == pytest.approx(
        np.pi * (radius_m / resolution_m) ** 2, rel=0.05, abs=1
    )
    np.testing.assert_allclose(result.loss_db[inside], free.loss_db(distance_m[inside]), atol=1e-4)
    assert np.isnan(result.loss_db[~inside]).all()
    assert -180 <= result.bounds[0] < 180


@pytest.mark.filterwarnings("ignore::propcore.ValidityWarning")
@pytest.mark.parametrize("name", ["itm", "delta_bullington", "p1812"])
def test_a_pixel_is_the_link_to_the_nearest_point_of_a_radial(terrain, name):
    model = pc.model(name, **RADIO)
    result = pc.terrain_map(model, terrain, HOME, radius_m=8e3)
    azimuth_deg, distance_m = polar(result, HOME)
    step_m, step_deg = result.spacing_m, 360 / np.ceil(2 * np.pi * 8e3 / result.resolution_m)
    near = np.argwhere((distance_m > 250) & (distance_m < 8 * step_m))[::25]
    for row, column in near:
        place = result.latitude_deg[row], result.longitude_deg[column]
        link = pc.terrain_link(model, terrain, HOME, place)
        assert result.loss_db[row, column] == pytest.approx(link.loss_db, abs=1e-3)
    far = np.argwhere((distance_m > 8 * step_m) & (distance_m < 8e3))[::400]
    errors_db = []
    for index in map(tuple, far):
        along_m = round(distance_m[index] / step_m) * step_m
        point = GEOD.fwd(*HOME[::-1], round(azimuth_deg[index] / step_deg) * step_deg, along_m)
        link = pc.terrain_link(model, terrain, HOME, point[1::-1])
        spreading_db = 20 * np.log10(distance_m[index] / along_m)
        errors_db.append(result.loss_db[index] - link.loss_db - spreading_db)
        assert result.in_range[index] == link.in_range
    assert len(near) > 5
    assert np.abs(errors_db).max() < 1e-3


def test_radials_read_tiles_across_longitude_180(tmp_path):
    @pc.define
    def far_ground(profile, frequency_hz):
        return profile.elevation_m[-1] / 100

    site = (-17.5, -179.99)
    write_hgt(tmp_path, "S18W180.hgt", -18, -180, (-17, 180))
    sizes = {"radius_m": 40e3, "resolution_m": 2e3, "spacing_m": 100, **RADIO}
    with pytest.raises(pc.InputError, match=r"lacks the tile S18E179.hgt"):
        pc.terrain_map(far_ground, pc.Terrain.open(tmp_path), site, **sizes)
    with pytest.raises(pc.InputError, match=r"lacks the tiles (S1[78][EW]1\d\d.hgt,? ){3}\("):
        pc.terrain_map(far_ground, pc.Terrain.open(tmp_path), (-17.1, -179.9), **sizes)
    write_hgt(tmp_path, "S18E179.hgt", -18, 179, (-17, 180))
    result = pc.terrain_map(far_ground, pc.Terrain.open(tmp_path), site, **sizes)
    expected_m = slope_m(result.latitude_deg[:, None], result.longitude_deg, (-17, 180))
    # A pixel is up to 1 km from its radial, on a slope of 2.5 %.
    assert np.nanmax(abs(result.loss_db * 100 - expected_m)) < 30
    assert abs(np.nanmean(result.loss_db * 100 - expected_m)) < 1


@pytest.mark.parametrize("longitude", [180, -180, 0, 360])
@pytest.mark.parametrize("west", [-180, 0])
def test_a_grid_of_the_whole_earth_has_no_edge(west, longitude):
    plateau = pc.Terrain.from_array(np.full((90, 180), 700), bounds=(west, -90, west + 360, 90))
    options = {"radius_m": 5e3, "resolution_m": 250, **RADIO}
    result, elsewhere = (
        pc.terrain_map("deygout", plateau, (10, east), **options) for east in (longitude, 77)
    )
    np.testing.assert_allclose(result.loss_db, elsewhere.loss_db, atol=1e-4)


@pytest.mark.parametrize("excess", [False, True])
def test_the_fast_way_and_threads_change_nothing(terrain, monkeypatch, excess):
    model = pc.model("itm", **QUIET)
    model = model + pc.model("p2108_terrestrial") if excess else model
    assert _losses.Losses(model)._radial is not None
    fast, threaded = (pc.terrain_map(model, terrain, HOME, radius_m=6e3, workers=n) for n in (1, 3))
    monkeypatch.setattr(_losses, "_MOST_POINTS_PER_LINK", 0)
    plain = pc.terrain_map(model, terrain, HOME, radius_m=6e3)
    np.testing.assert_array_equal(fast.loss_db, threaded.loss_db)
    np.testing.assert_allclose(fast.loss_db, plain.loss_db, atol=2e-5, rtol=0)
    np.testing.assert_array_equal(fast.in_range, plain.in_range)
    assert fast.notes == threaded.notes == plain.notes
    assert "horizon" in fast.notes[0]


def test_clutter_reaches_the_model(terrain):
    heights, bounds = hills(HOME)
    wooded = pc.Terrain.from_array(heights, bounds=bounds, clutter_m=[[0, 20]])
    bare, mixed = (
        pc.terrain_map("p1812", t, HOME, radius_m=4e3, **QUIET) for t in (terrain, wooded)
    )
    extra_db, west = mixed.loss_db - bare.loss_db, bare.longitude_deg < 7
    assert np.nanmedian(extra_db[:, west]) == 0
    assert np.nanmedian(extra_db[:, ~west]) > 3


def test_the_strongest_sector_serves_and_matches_its_link(terrain):
    panel = {"antenna": "tr38901", "downtilt_deg": 4, "power_dbm": 40, "cable_loss_db": 2}
    sites = [
        pc.Site(*HOME, azimuth_deg=90, **panel),
        pc.Site(*HOME, azimuth_deg=270, **panel),
        pc.Site(46.05, 7.02, height_m=60, power_dbm=30, gain_dbi=3),
    ]
    model = pc.model("free_space", **RADIO)
    result = pc.terrain_map(model, terrain, sites, radius_m=6e3, resolution_m=30)
    assert set(np.unique(result.best_server)) == {-1, 0, 1, 2}
    for row, column in np.argwhere(result.best_server >= 0)[::4000]:
        place = result.latitude_deg[row], result.longitude_deg[column]
        links = [pc.terrain_link(model, terrain, site, place) for site in sites]
        best_dbm = max(link.power_dbm for link in links if link.distance_m <= 6e3)
        assert result.power_dbm[row, column] == pytest.approx(best_dbm, abs=0.05)
        serving = links[result.best_server[row, column]]
        assert result.loss_db[row, column] == pytest.approx(serving.loss_db, abs=0.01)


def test_pixels_out_of_range_follow_the_policy(terrain):
    def run(policy):
        options = {**RADIO, "out_of_range": policy}
        return pc.terrain_map("okumura_hata", terrain, HOME, radius_m=3e3, **options)

    with pytest.warns(pc.ValidityWarning, match="pixels are out of range.*distance_m") as caught:
        warned = run("warn")
    too_near = polar(warned, HOME)[1] < 1000
    assert len(caught) == 1
    assert warned.outside_count == too_near.sum() > 300
    assert f"{too_near.sum()} of {warned.pixel_count:,} pixels" in warned.notes[0]
    assert run("ignore").outside_count == warned.outside_count
    assert np.isnan(run("nan").loss_db[too_near]).all()
    with pytest.raises(pc.InputError, match="distance_m is outside"):
        run("raise")


def test_pixels_without_a_loss_are_reported(terrain):
    @pc.define
    def from_500_m(distance_m, frequency_hz):
        return 100 + np.sqrt(distance_m - 500)

    with pytest.warns(pc.ValidityWarning, match=r"^\d+ of [\d,]+ links have no loss"):
        result = pc.terrain_map(from_500_m, terrain, HOME, radius_m=2e3, **QUIET)
    assert (result.best_server[polar(result, HOME)[1] < 500] == -1).all()
    with pytest.raises(pc.InputError, match="no finite value"):
        pc.terrain_map(from_500_m, terrain, HOME, radius_m=400, **QUIET)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radius_m": 30e3}, "lies outside the terrain"),
        ({"radius_m": 1500e3}, "reaches 1000 km"),
        ({"radius_m": -1}, "radius_m must be"),
        ({"resolution_m": 0.1}, "past the limit of 100,000,000; set resolution_m to 1 "),
        ({"resolution_m": 5e3}, "more than radius_m"),
        ({"spacing_m": 0.01}, "50,000 steps"),
        ({"sites": (86, 7)}, "within latitudes"),
        ({"sites": []}, "1 to 32,000"),
        ({"sites": [pc.Site(*HOME, power_dbm=3), HOME]}, "site 1 needs power_dbm"),
        ({"sites": pc.Site(*HOME, antenna="tr38901")}, "needs power_dbm, for its antenna"),
        ({"tx_height_m": None}, "needs a height"),
        ({"frequency_hz": [1e8, 2e8]}, "must be one number"),
        ({"frequency_hz": -1}, "frequency_hz = -1 is impossible"),
        ({"model": "p1812", "rx_latitude_deg": 3}, "comes from the positions"),
        ({"terrain": "tiles/"}, "pc.Terrain.open"),
    ],
)
def test_what_cannot_be_mapped_is_refused(terrain, changes, message):
    arguments = {"model": "itm", "terrain": terrain, "sites": HOME, "radius_m": 3e3, **QUIET}
    with pytest.raises(pc.InputError, match=message):
        pc.terrain_map(**arguments | changes)


def test_memory_grows_with_the_layers_alone(terrain):
    def extra_bytes(resolution_m):
        tracemalloc.start()
        result = pc.terrain_map(
            "free_space", terrain, HOME, radius_m=12e3, resolution_m=resolution_m, **RADIO
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - sum(a.nbytes for a in (result.loss_db, result.best_server, result.in_range))

    assert extra_bytes(10) < 1.5 * extra_bytes(30) < 15e6


@pytest.fixture(scope="module")
def fiji():
    site = pc.Site(-17, 179.99, power_dbm=40, name="<b>A & $B$</b>")
    return pc.terrain_map("deygout", hilly((-17, 180)), site, radius_m=5e3, **RADIO)


def test_a_geotiff_puts_each_value_at_its_place(fiji, tmp_path):
    pickle.loads(pickle.dumps(fiji)).to_geotiff(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as image:
        assert image.descriptions == ("loss_db", "power_dbm", "best_server", "in_range")
        assert image.crs.to_epsg() == 4326
        assert image.xy(30, 80) == pytest.approx(
            (fiji.longitude_deg[80], fiji.latitude_deg[30]), abs=1e-9
        )
        np.testing.assert_array_equal(image.read(2), fiji.power_dbm)
        assert np.isnan(image.read()[:, 0, 0]).all()


def test_a_kmz_has_the_overlay_and_keeps_names_as_text(fiji, tmp_path):
    write_kmz(fiji, tmp_path / "map.kmz", limits_db=(-110, -60))
    with zipfile.ZipFile(tmp_path / "map.kmz") as archive:
        kml = ElementTree.fromstring(archive.read(archive.namelist()[0]))
        overlays = [
            (each.find("{*}LatLonBox"), imread(archive.open(each.findtext("{*}Icon/{*}href"))))
            for each in kml.findall(".//{*}GroundOverlay")
        ]
    assert kml.findtext(".//{*}Placemark/{*}name") == "<b>A & $B$</b>"
    fiji.to_geotiff(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as image:
        filled, (left, bottom, right, top), (step, _) = image.read_masks(1), image.bounds, image.res
    span = 0
    for box, pixels in overlays:
        north, south, east, west = (float(side.text) for side in box)  # In the schema's order.
        assert -180 <= west < east <= 180
        assert (north, south) == pytest.approx((top, bottom), abs=1e-9)
        centers = west + (np.arange(pixels.shape[1]) + 0.5) / pixels.shape[1] * (east - west)
        columns = ((centers - left) % 360 / step).astype(int)
        np.testing.assert_array_equal(pixels[..., 3] > 0, filled[:, columns] > 0)
        span += east - west
    assert span == pytest.approx(right - left, abs=1e-9)
    with pytest.raises(pc.InputError, match="limits"):
        write_kmz(fiji, tmp_path / "map.kmz", limits_db=(-60, -110))


def test_the_picture_lights_slopes_that_face_north_west():
    ridge = 1000 - 8 * abs(np.arange(101) - 50) + np.zeros((3, 1))
    terrain = pc.Terrain.from_array(ridge, bounds=(6.9, 45.9, 7.1, 46.1))
    result = pc.terrain_map("free_space", terrain, HOME, radius_m=5e3, **RADIO)
    picture = coverage_figure(result, None).axes[0].images[0].get_array()
    assert picture[0, 0].mean() > 0.88 > picture[0, -1].mean()


def test_a_map_names_the_range_of_the_loss_itself():
    link = {"frequency_hz": 9e8, "tx_height_m": 30, "rx_height_m": 2, "clutter_loss_db": -500}
    with pytest.warns(pc.ValidityWarning, match="a loss of 0 dB to 100000 dB"):
        pc.terrain_map("young", hilly((45, 7)), (45, 7), radius_m=500, **link)
