import pickle

import numpy as np
import pytest

import propcore as pc
from propcore.geometry import LocalFrame
from terrain_support import RADIO, hills, hilly, write_tif

HOME = (46.0, 7.0)
FRAME = LocalFrame(*HOME)
MODEL = pc.model("delta_bullington", **RADIO)
WALL = pc.model("p2109", building="traditional", elevation_deg=0)
MAST = {"height_m": 30, "power_dbm": 40}


def study(**changes):
    tables = {
        "samples": 2000,
        "origin": {"latitude_deg": HOME[0], "longitude_deg": HOME[1]},
        "radio": {"frequency_hz": 450e6, "bandwidth_hz": 1e6, "noise_figure_db": 7},
        "terrain": {"file": hilly(HOME)},
        "sites": {"positions_m": [[0, 0]], **MAST},
        "users": {"radius_m": 4000, "height_m": 5},
        "model": "delta_bullington",
    }
    return pc.Study(**tables | changes)


def users_of(found, tmp_path, **options):
    found.run(samples_file=tmp_path / "users.npy", **options)
    return np.load(tmp_path / "users.npy")


def link_dbm(model, sites, x_m, y_m, height_m=5):
    user = pc.Site(*FRAME.to_degrees(x_m, y_m), height_m=height_m)
    return max(pc.terrain_link(model, hilly(HOME), site, user).power_dbm for site in sites)


@pytest.mark.parametrize(
    "area", [{"radius_m": 4000}, {"polygon_m": [[-5e3, 900], [4e3, -3e3], [4.1e3, -2.7e3]]}]
)
def test_users_get_the_link_to_their_place(tmp_path, area):
    places_m = [[-1500, 300], [2000, -900]]
    found = study(
        samples=100_000,
        terrain={"file": hilly(HOME), "resolution_m": 20, "spacing_m": hilly(HOME).spacing_m},
        sites={"positions_m": places_m, **MAST},
        users={"height_m": 5, **area},
    )
    sites = [pc.Site(*FRAME.to_degrees(*place), **MAST) for place in places_m]
    users = users_of(found, tmp_path)
    errors_db = [u["power_dbm"] - link_dbm(MODEL, sites, u["x_m"], u["y_m"]) for u in users[:60]]
    assert np.std(users["power_dbm"]) > 5
    assert np.median(np.abs(errors_db)) < 0.4
    assert abs(np.mean(errors_db)) < 0.4


def test_listed_users_have_their_own_heights_and_a_map(tmp_path):
    points = [(300, 200, 2), (-400, 500, 40), (3000, -2000, 2), (2500, 3500, 90)]
    rows = "".join(f"{x},{y},{height}\n" for x, y, height in points)
    (tmp_path / "users.csv").write_text(f"x_m,y_m,height_m\n{rows}")
    found = study(samples=12, users={"file": tmp_path / "users.csv"})
    expected = [link_dbm(MODEL, [pc.Site(*HOME, **MAST)], *point) for point in points]
    power_dbm = users_of(found, tmp_path, block_size=5)["power_dbm"].reshape(3, 4)
    assert power_dbm[2, :2] == pytest.approx(expected[:2], abs=0.01)  # These are near the site.
    np.testing.assert_allclose(power_dbm, [expected] * 3, atol=2)
    picture = found.map(resolution_m=500, samples_per_pixel=1)
    corner_dbm = link_dbm(MODEL, [pc.Site(*HOME, **MAST)], picture.x_m[-1], picture.y_m[0], 1.5)
    assert picture.power_dbm[0, -1] == pytest.approx(corner_dbm, abs=1)


def test_antennas_see_the_heights_of_the_ground(tmp_path):
    ramp = pc.Terrain.from_array([np.linspace(0, 4000, 50)], bounds=(6.9, 45.9, 7.1, 46.1))
    panel = {"antenna": "tr38901", "downtilt_deg": 10, **MAST}
    found = study(
        terrain={"file": ramp},
        sites={"positions_m": [[0, 0]], "azimuths_deg": [90], **panel},
        users={"positions_m": [[3000, 0]], "height_m": 5},
        model="okumura_hata",
    )
    site, place = pc.Site(*HOME, azimuth_deg=90, **panel), FRAME.to_degrees(3000, 0)
    link = pc.terrain_link("okumura_hata", ramp, site, place, **RADIO)
    assert link.tx_gain_dbi < 7
    assert users_of(found, tmp_path)["power_dbm"][0] == pytest.approx(link.power_dbm, abs=0.05)


def test_shadowing_and_excess_losses_add_to_the_median(tmp_path):
    median = users_of(study(samples=20_000), tmp_path)["power_dbm"]
    extra = WALL.bind(probability_percent=50)
    entry = extra.loss_db(frequency_hz=450e6)
    shadowed = study(samples=20_000, shadowing={"sigma_db": 6}, excess=extra)
    change_db = users_of(shadowed, tmp_path)["power_dbm"] - median
    assert (change_db.mean(), change_db.std()) == pytest.approx((-entry, 6), abs=0.15)


def test_a_sweep_shares_the_grids_unless_they_differ(tmp_path):
    cells, (west, south, east, north) = hills(HOME)
    transform = (east - west) / len(cells), 0, west, 0, (south - north) / len(cells), north
    path = write_tif(tmp_path / "hills.tif", cells, transform)
    first = study(terrain={"file": path, "resolution_m": 400})

    def grids(changes):
        return first.replace(changes)._compiled.network.relief.cells

    own = grids({})
    assert grids({"sites.power_dbm": 20, "sites.downtilt_deg": 4, "seed": 5}) is own
    for changes in (
        {"sites.height_m": 31},
        {"sites.positions_m": [[1, 0]]},
        {"users.height_m": 6},
        {"radio.frequency_hz": 460e6},
        {"origin.longitude_deg": 7.00001},
        {"model": "deygout"},
        {"model": {"name": "delta_bullington", "earth_radius_factor": 1}},
        {"terrain.spacing_m": 80},
    ):
        assert not np.array_equal(grids(changes), own, equal_nan=True), changes
    for other in (cells * 1.1, transform), (cells, np.add(transform, [0, 0, 1e-6, 0, 0, 0])):
        write_tif(path, *other)
        assert not np.array_equal(grids({}), own, equal_nan=True)


def test_links_out_of_range_are_counted():
    users = {"radius_m": 500, "height_m": 5}
    with pytest.warns(pc.ValidityWarning, match="p1812"):
        summary = study(samples=40_000, model="p1812", users=users).run().summary
    assert summary["out_of_range_share"] == pytest.approx((250 / 500) ** 2, abs=0.01)


def test_a_worker_needs_no_files_and_a_checkpoint_covers_them(tmp_path):
    cells, (west, south, east, north) = hills(HOME)
    transform = (east - west) / len(cells), 0, west, 0, (south - north) / len(cells), north
    table = {"file": write_tif(tmp_path / "hills.tif", cells, transform)}
    first = study(terrain=table)
    first.run(checkpoint=tmp_path / "state")
    assert first.scenario["terrain"] == {
        "file": [str(table["file"])],
        "resolution_m": 40,
        "spacing_m": 40,
    }
    cells[180, 190] += 1
    write_tif(table["file"], cells, transform)
    with pytest.raises(pc.InputError, match="scenario"):
        study(terrain=table).run(checkpoint=tmp_path / "state", resume=True)
    table["file"].unlink()
    copy = pickle.loads(pickle.dumps(first))
    assert users_of(copy, tmp_path, workers=2).tobytes() == users_of(first, tmp_path).tobytes()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"origin": None}, "needs a place on Earth"),
        ({"terrain": None}, r"no \[terrain\]"),
        ({"terrain": {"file": "absent.hgt"}}, "terrain: there is no file"),
        ({"terrain": {"file": 3}}, "terrain.file must be"),
        ({"terrain": {"file": hilly(HOME), "fill_m": 0}}, "belongs in pc.Terrain.open"),
        ({"terrain": {"file": hilly(HOME), "resolution_m": 1}}, "larger terrain.resolution_m"),
        ({"users": {"radius_m": 20e3}}, "from site 1: .* lies outside the terrain"),
        ({"sites": {"poisson": {"density_per_km2": 1, "radius_m": 3e3}, **MAST}}, "stand still"),
        (
            {
                "users": {
                    "radius_m": 900,
                    "indoor": {"share": 1, "entry": WALL, "floors": [1, 4]},
                }
            },
            "one height",
        ),
        ({"model": {"name": "p1812", "rx_latitude_deg": 1}}, "comes from the positions"),
    ],
)
def test_what_does_not_go_with_terrain(changes, message):
    with pytest.raises(pc.InputError, match=message):
        study(**changes)
