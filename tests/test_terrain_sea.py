"""The sea, and the warnings about ground that may not be what it seems."""

import json
import pickle

import numpy as np
import pytest

import propcore as pc
from cli_support import command  # noqa: F401
from propcore.geometry import LocalFrame
from propcore.report._path import path_figure
from terrain_support import write_tif

SHORE, ISLAND = (-41.0, 174.05), (-41.0, 174.95)
BOUNDS = 173.0, -42.0, 175.0, -40.0
RADIO = {"frequency_hz": 600e6, "tx_height_m": 30, "rx_height_m": 10}
P1812 = pc.model("p1812", time_percent=1, **RADIO)
OPTIONS = "--terrain strait.tif --frequency 600MHz --tx-height 30m --rx-height 10m --time-percent 1"


def cells(floor_m):
    """Land 20 m high, with a strait from 174.1 to 174.9 degrees east."""
    grid = np.full((100, 100), 20.0)
    grid[:, 55:95] = floor_m
    return grid


def strait(floor_m=0, **options):
    return pc.Terrain.from_array(cells(floor_m), bounds=BOUNDS, **options)


@pytest.mark.parametrize(
    ("floor_m", "fill_m"), [(0, None), (-80, None), (-4000, None), (np.nan, 0), (np.nan, -50)]
)
def test_ground_up_to_the_sea_level_is_the_surface_of_a_sea(floor_m, fill_m):
    terrain = pickle.loads(pickle.dumps(strait(floor_m, fill_m=fill_m, sea_level_m=0)))
    profile = terrain.profile(SHORE, ISLAND, spacing_m=500)
    longitude = np.linspace(SHORE[1], ISLAND[1], len(profile.zone))
    offshore, ashore = abs(longitude - 174.5) < 0.385, abs(longitude - 174.5) > 0.405
    assert set(profile.zone[offshore]) == {"sea"}
    assert set(profile.zone[ashore]) == {"inland"}
    assert (profile.elevation_m[offshore] == 0).all()


def test_a_mark_for_no_data_is_no_sea_floor():
    with pytest.raises(pc.InputError, match="has a void"):
        strait(-9999, sea_level_m=0).profile(SHORE, ISLAND)


def test_links_maps_and_studies_see_the_same_sea(tmp_path):
    terrain = strait(-80, sea_level_m=0)
    result = pc.terrain_map(P1812, terrain, SHORE, radius_m=70e3, resolution_m=3e3, spacing_m=250)
    row, column = np.searchsorted(-result.latitude_deg, 41), -3
    ship = result.latitude_deg[row], result.longitude_deg[column]
    link = pc.terrain_link(P1812, terrain, SHORE, ship, spacing_m=250)
    inland = pc.Profile(link.profile.elevation_m, spacing_m=link.profile.spacing_m)
    assert abs(link.model.loss_db(profile=inland) - link.loss_db) > 1
    assert result.loss_db[row, column] == pytest.approx(link.loss_db, abs=0.1)
    assert "sea" in path_figure(link).axes[0].get_legend_handles_labels()[1]

    x_m, y_m = LocalFrame(*SHORE).to_meters(*ship)
    (tmp_path / "ship.csv").write_text(f"x_m,y_m,height_m\n{x_m},{y_m},10\n")
    study(terrain, users={"file": tmp_path / "ship.csv"}).run(samples_file=tmp_path / "users.npy")
    assert np.load(tmp_path / "users.npy")["power_dbm"] == pytest.approx(-link.loss_db, abs=0.1)


def study(terrain, **changes):
    tables = {
        "samples": 4,
        "origin": {"latitude_deg": SHORE[0], "longitude_deg": SHORE[1]},
        "radio": {"frequency_hz": 600e6, "bandwidth_hz": 1e6, "noise_figure_db": 7},
        "terrain": {"file": terrain, "resolution_m": 3e3, "spacing_m": 250},
        "sites": {"positions_m": [[0, 0]], "height_m": 30, "power_dbm": 0},
        "users": {"radius_m": 60e3, "height_m": 10},
        "model": {"name": "p1812", "time_percent": 1},
        "shadowing": {"sigma_db": 0},
    }
    return pc.Study(**tables | changes)


USES = {
    "link": lambda terrain: pc.terrain_link(P1812, terrain, SHORE, ISLAND),
    "map": lambda terrain: pc.terrain_map(P1812, terrain, SHORE, radius_m=60e3, resolution_m=6e3),
    "study": study,
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_sea_taken_for_land_is_pointed_out(use):
    with pytest.warns(pc.ValidityWarning, match="counts as dry land.*sea_level_m"):
        use(strait())
    use(strait(sea_level_m=-500))


def test_a_model_without_zones_minds_only_a_sea_floor():
    pc.terrain_link("deygout", strait(), SHORE, ISLAND, **RADIO)
    with pytest.warns(pc.ValidityWarning, match="counts as dry land"):
        pc.terrain_link("deygout", strait(-80), SHORE, ISLAND, **RADIO)


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_fill_does_not_hide_a_wrong_sign(use):
    elsewhere = pc.Terrain.from_array(cells(0), bounds=(173, 40, 175, 42), fill_m=0, sea_level_m=0)
    with pytest.warns(pc.ValidityWarning, match=r"no height for the site at latitude -41\.0"):
        use(elsewhere)


def test_a_ship_may_stand_on_a_sea_that_the_file_leaves_void():
    ship = -41, 174.5
    pc.terrain_link(P1812, strait(np.nan, fill_m=0, sea_level_m=0), SHORE, ship)
    with pytest.warns(pc.ValidityWarning, match="the fill of 0 m stands in"):
        pc.terrain_link(P1812, strait(np.nan, fill_m=0), SHORE, ship)


def test_the_command_takes_a_sea_level_and_warns_once_without(command, tmp_path):  # noqa: F811
    write_tif(tmp_path / "strait.tif", cells(0), (0.02, 0, 173, 0, -0.02, -40))
    done = command(
        f"link p1812 {OPTIONS} --tx -41,174.05 --rx -41,174.95 --sea-level 0m --format json"
    )
    expected = pc.terrain_link(P1812, strait(sea_level_m=0), SHORE, ISLAND).loss_db
    assert (json.loads(done.out)["loss_db"], done.err) == (pytest.approx(expected), "")
    (tmp_path / "sites.csv").write_text("lat,lon\n-41,174.05\n-41,174.95\n-41.3,174.95\n")
    assert command(f"link p1812 {OPTIONS} --sites sites.csv").err.count("--sea-level") == 1
