"""Links over terrain, and the commands link and map."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

import propcore as pc
from cli_support import command  # noqa: F401
from propcore.report._path import path_figure
from terrain_support import RADIO, hills, write_tif

ROOT = Path(__file__).resolve().parents[1]
START, END = (46.0, 7.0), (46.08, 7.1)
ON_HILLS = "--terrain hills.tif --frequency 450MHz --tx-height 30m --rx-height 5m"
ENDS = "--tx 46,7 --rx 46.08,7.1"


@pytest.fixture
def terrain(tmp_path):
    cells, (west, south, east, north) = hills(START)
    transform = (east - west) / len(cells), 0, west, 0, (south - north) / len(cells), north
    return pc.Terrain.open(write_tif(tmp_path / "hills.tif", cells, transform))


@pytest.mark.parametrize(
    ("height_m", "state"), [(100, "clear"), (40, "grazing"), (20, "obstructed")]
)
def test_clearance_over_a_smooth_earth(height_m, state):
    sea = pc.Terrain.from_array([[0]], bounds=(-1, -1, 1, 1))
    ends = (pc.Site(0, longitude, height_m=height_m) for longitude in (-0.18, 0.18))
    link = pc.terrain_link("free_space", sea, *ends, frequency_hz=1e9, spacing_m=10)
    length_m = 6378137 * np.radians(0.36)
    bulge_m, radius_m = length_m**2 / (8 * 4 / 3 * 6371e3), np.sqrt(0.299792458 * length_m / 4)
    assert link.clearance == pytest.approx((height_m - bulge_m) / radius_m, abs=1e-6)
    assert (link.state, link.azimuth_deg, link.back_azimuth_deg) == (state, 90, 270)
    assert link.elevation_deg == pytest.approx(-0.36 / 2 * 3 / 4, abs=1e-3)
    assert state.replace("obstructed", "no line").replace("grazing", "not clear") in (
        path_figure(link).axes[0].get_title("left")
    )


def test_a_model_gets_the_profile_and_the_positions(terrain):
    link = pc.terrain_link("p1812", terrain, START, END, time_percent=1, **RADIO)
    places = {
        "tx_latitude_deg": 46,
        "tx_longitude_deg": 7,
        "rx_latitude_deg": 46.08,
        "rx_longitude_deg": 7.1,
    }
    model = pc.model("p1812", time_percent=1, **places, **RADIO)
    assert link.loss_db == model.loss_db(profile=terrain.profile(START, END))
    assert link.model.details()["loss_db"] == link.loss_db
    assert link.power_dbm is None


def test_a_slant_distance_counts_the_ground():
    cliff = pc.Terrain.from_array([[0, 0, 1000, 1000]], bounds=(-0.01, -0.01, 0.01, 0.01))
    link = pc.terrain_link("free_space", cliff, (0, -0.005), (0, 0.005), **RADIO)
    assert link.model.parameters["distance_m"] == pytest.approx(np.hypot(1113.195, 975), abs=1e-3)


def test_antennas_face_each_other_unless_told(terrain):
    tx = pc.Site(*START, power_dbm=40, antenna="tr38901", cable_loss_db=2)
    rx = pc.Site(*END, antenna="tr38901", azimuth_deg=41, cable_loss_db=1)
    link = pc.terrain_link("free_space", terrain, tx, rx, **RADIO)
    assert (link.tx_gain_dbi, link.rx_gain_dbi) == pytest.approx((8, -22), abs=0.01)
    assert link.power_dbm == pytest.approx(40 - 2 + 8 - 22 - 1 - link.loss_db, abs=0.01)
    with pytest.raises(pc.InputError, match="count twice"):
        pc.Site(*START, antenna="tr38901", gain_dbi=8)
    with pytest.raises(pc.InputError, match="Mast: height_m must be from 0"):
        pc.Site(*START, height_m=-3, name="Mast")


def test_the_command_gives_the_budget_and_the_picture(command, terrain, tmp_path):  # noqa: F811
    budget = "--power 20W --tx-gain 10dBd --rx-gain 2 --cable-loss 3 --sensitivity -100dBm"
    line = f"link delta_bullington {ON_HILLS} --tx 46N,7°0′E --rx 46.08,7.1 {budget}"
    found = json.loads(command(f"{line} --format json").out)
    loss_db = pc.terrain_link("delta_bullington", terrain, START, END, **RADIO).loss_db
    assert found["loss_db"] == loss_db
    assert found["margin_db"] == pytest.approx(43.0103 + 12.15 + 2 - 3 - loss_db + 100, abs=1e-4)
    assert f"{found['power_dbm']:.2f}  dBm" in command(f"{line} --plot link.png").out
    assert (tmp_path / "link.png").read_bytes().startswith(b"\x89PNG")


def test_a_list_gives_every_link(command, terrain, tmp_path):  # noqa: F811
    rows = "=A,46,7,100\nB,46.08,7.1,\nC,45.95,7.05,50\n"
    (tmp_path / "sites.csv").write_text(f"name,lat,lon,Mast (ft)\n{rows}")
    line = f"link delta_bullington {ON_HILLS} --sites sites.csv --column 'height_m=Mast (ft)'"
    links = list(csv.DictReader(command(f"{line} --format csv").out.splitlines()))
    assert [(row["tx"], row["rx"]) for row in links] == [("'=A", "B"), ("'=A", "C"), ("B", "C")]
    first = pc.terrain_link(
        "delta_bullington", terrain, START, END, **RADIO | {"tx_height_m": 30.48}
    )
    assert float(links[0]["loss_db"]) == first.loss_db
    assert len(command(f"{line} --power 1W").out.splitlines()) == 1 + 6


def test_a_saved_profile(command, tmp_path):  # noqa: F811
    (tmp_path / "path.csv").write_text("distance_km,elevation_m\n0,100\n4,180\n10,90\n")
    done = command(
        "link bullington --profile path.csv --frequency 1GHz --tx-height 9 --rx-height 9 -o a.json"
    )
    profile = pc.Profile([100, 180, 90], distance_m=[0, 4e3, 10e3])
    model = pc.model("bullington", frequency_hz=1e9, tx_height_m=9, rx_height_m=9)
    assert done.status == 0
    assert json.loads((tmp_path / "a.json").read_text())["loss_db"] == model.loss_db(
        profile=profile
    )


def test_the_map_command_writes_what_python_gives(command, terrain, tmp_path):  # noqa: F811
    line = f"map itm {ON_HILLS} --site 46,7 --site 46.02,7.03 --radius 3km --power 40 --workers 2"
    done = command(f"{line} --climate desert --limits -110..-50 -o a.tif -o a.png -o a.kmz")
    sites = [pc.Site(*place, power_dbm=40) for place in (START, (46.02, 7.03))]
    with pytest.warns(pc.ValidityWarning):
        expected = pc.terrain_map("itm", terrain, sites, radius_m=3e3, climate="desert", **RADIO)
    with rasterio.open(tmp_path / "a.tif") as image:
        np.testing.assert_array_equal(image.read(2), expected.power_dbm)
    assert f"{expected.outside_count:,} of them outside" in done.out
    assert {path.name for path in tmp_path.glob("a.*")} == {"a.tif", "a.png", "a.kmz"}


@pytest.mark.usefixtures("terrain")
@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"link itm {ON_HILLS} --tx 46,7", "give --tx and --rx"),
        (f"link itm {ON_HILLS} --tx 7E,46N --rx 46,7", "--tx: the latitude '7E' is marked E"),
        (f"link itm {ON_HILLS} --tx 46 --rx 46,7", "--tx takes LATITUDE,LONGITUDE"),
        (f"link itm {ON_HILLS} --tx 46,7 --rx 47,7", "or set --fill to the height"),
        (f"link itm {ON_HILLS} {ENDS} --climat desert", "Did you mean 'climate'"),
        (f"link free_space {ON_HILLS} {ENDS} --sensitivity -90", "needs --power"),
        (f"link free_space {ON_HILLS} {ENDS} --distance 1km", "comes from the terrain"),
        (f"link itm {ENDS} --frequency 1GHz", "give --terrain"),
        (f"link free_space {ON_HILLS} {ENDS} --rx-gain 3dBi", "need --power"),
        (f"link itm {ON_HILLS} {ENDS} --column height_m=Mast", "--column needs --sites"),
        ("link itm --profile a.csv --unit ft", "--unit does not go with --profile"),
        ("map los --scene a.json --clutter-fill 0 -o a.tif", "--clutter-fill does not go with"),
        (f"link p2109 {ENDS} --frequency 1GHz", "is an excess loss"),
        (f"link itm --terrain hills.tif {ENDS} --frequency 1GHz", "give --tx-height"),
        (f"map itm {ON_HILLS} --site 46,7 --radius 3km -o a.jpg", "end the name with"),
        (f"map itm {ON_HILLS} --site 46,7 --radius 3km -o no/a.tif", "there is no folder"),
        (f"map itm {ON_HILLS} --site 46,7 --radius 30km -o a.tif", "lies outside the terrain"),
        (f"map itm {ON_HILLS} --radius 3km -o a.tif", "give --site"),
    ],
)
def test_mistakes_get_one_line(command, tmp_path, line, message):  # noqa: F811
    done = command(line)
    assert done.status == 1
    assert message in done.err
    assert done.err.count("\n") == 1
    assert not (tmp_path / "a.tif").exists()


def test_the_example_and_the_commands_of_the_manual_run(command, tmp_path):  # noqa: F811
    shutil.copytree(ROOT / "examples" / "terrain", tmp_path, dirs_exist_ok=True)
    subprocess.run([sys.executable, "jacksboro.py"], cwd=tmp_path, check=True, capture_output=True)
    page = (ROOT / "docs" / "terrain.md").read_text(encoding="utf-8").replace("\\\n", "")
    lines = [line for line in page.splitlines() if line.startswith("propcore ")]
    results = [command(line.removeprefix("propcore ")) for line in lines]
    assert [done.err for done in results if done.status] == []
    assert f"```text\n{results[0].out}```" in page
