import csv
import io
import json
import math
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import propcore as pc
from cli_support import command  # noqa: F401
from propcore.geometry._splat import read_lrp, read_qth
from terrain_support import write_hgt

LRP = "13 ; ground\n0.002\n320\n600 ; MHz\n6\n0\n0.6\n0.9\n1000 ; ERP\n\nAny text.\n"
LINK = "link itm --terrain N44W072.hgt --tx a.qth --rx b.qth --format json"


@pytest.fixture
def run(command, tmp_path):  # noqa: F811
    write_hgt(tmp_path, "N44W072.hgt", 44, -72, (46, -71))
    Path("a.qth").write_text("Summit\n44 30 0\n71 30 0\n100\n")
    Path("b.qth").write_text("Farm\n44.45\n71.5\n10 meters\n")
    Path("a.lrp").write_text(LRP)
    Path("a.az").write_text("0\n" + "".join(f"{a} {1 - a / 360}\n" for a in range(360)))
    return command


def test_the_sample_station(shared):
    station = read_qth(shared / "samples/sites/wnju-dt.qth")
    assert station == ("WNJU-DT", pytest.approx(40.802222), pytest.approx(-74.246389), 98.5)
    parameters, erp_dbm = read_lrp(shared / "samples/sites/wnju-dt.lrp")
    assert erp_dbm == pytest.approx(88.129134)
    assert (parameters["frequency_hz"], parameters["climate"]) == (605e6, "continental_temperate")


@pytest.mark.parametrize("longitude", ["-7.5", "352.5", "-7 30 0", "7,5 E"])
def test_an_eastern_longitude(tmp_path, longitude):
    (tmp_path / "a").write_text(f"A\n-0 30 0\n{longitude}\n50\n")
    assert read_qth(tmp_path / "a") == ("A", -0.5, 7.5, 15.24)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.9", "90", "line 8: time: '90' is not from 0 to 1"),
        ("\n6\n", "\n8\n", "line 5: climate: '8' is not one of"),
        ("1000", "650,000", "line 9: the ERP '650,000' has a comma"),
        ("320\n", "", "line 3: refractivity_n|line 4: frequency_hz"),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, message):
    (tmp_path / "a").write_text(LRP.replace(old, new))
    with pytest.raises(pc.InputError, match=message):
        read_lrp(tmp_path / "a")


def test_a_link_equals_the_same_in_options(run):
    found = json.loads(run(LINK).out)
    typed = run(
        "link itm --terrain N44W072.hgt --tx 44.5,-71.5 --rx 44.45,-71.5 --tx-height 100ft "
        "--rx-height 10m --frequency 600MHz --relative-permittivity 13 --conductivity 0.002 "
        "--refractivity-n 320 --climate maritime_temperate_land --polarization horizontal "
        "--situation-percent 60 --time-percent 90 --variability mobile --no-location-variability "
        "--format json"
    )
    assert found["loss_db"] == json.loads(typed.out)["loss_db"]
    # The receiver lies due south, where the field is half.
    eirp_dbm = 60 + 2.15 + 20 * math.log10(0.5)
    assert found["power_dbm"] + found["loss_db"] == pytest.approx(eirp_dbm, abs=1e-3)


def test_options_go_before_the_files(run):
    done = run(f"{LINK} --frequency 150MHz --tx-height 60m --power 1W --tx-gain 10dBi")
    assert "frequency_hz" not in done.err
    assert "height_m=30.48" not in done.err
    found = json.loads(done.out)
    assert (found["tx_power_dbm"], found["tx_gain_dbi"]) == pytest.approx((30, 3.9794), abs=1e-3)
    assert "give its peak gain" in run(f"{LINK} --power 1W").err
    assert "includes the antenna" in run(f"{LINK} --tx-gain 10dBi").err


def test_a_map_keeps_a_name_as_text(run):
    name = "<script>alert(1)</script>"
    Path("a.qth").write_text(f"{name}\n44.5\n71.5\n100\n")
    line = "map itm --terrain N44W072.hgt --site a.qth --rx-height 2m --radius 2km -o a.kmz"
    assert run(line).status == 0
    with zipfile.ZipFile("a.kmz") as archive:
        root = ElementTree.fromstring(archive.read("doc.kml"))
    assert root.findtext(".//{*}Placemark/{*}name") == name
    assert root.findtext(".//{*}coordinates") == "-71.5000000,44.5000000"
    assert "<" not in root.findtext(".//{*}description")
    Path("b.lrp").write_text(LRP.replace("600", "700"))
    assert "differ in frequency_hz" in run(f"{line} --site b.qth").err


def test_a_workbook_of_sites_serves_links_and_studies(run):
    book = openpyxl.Workbook()
    book.active.append(["name", "lat", "lon", "antenna"])
    book.active.append(["=cmd()", 44.5, -71.5, "a.az@12dBi"])
    book.active.append(["<script>", 44.45, -71.5])
    book.active["A2"].data_type = "s"
    book.save("s.xlsx")
    done = run(
        "link itm --terrain N44W072.hgt --sites s.xlsx --tx-height 30m --frequency 1GHz "
        "--power 1W --azimuth 0 --format csv"
    )
    first = next(csv.DictReader(io.StringIO(done.out)))
    assert (first["tx"], first["rx"]) == ("'=cmd()", "<script>")
    assert float(first["tx_gain_dbi"]) == pytest.approx(12 - 6.0206, abs=1e-3)

    def median_dbm(antenna):
        Path("s.toml").write_text(
            'version = 1\nseed = 1\nsamples = 500\nmodel.name = "free_space"\n'
            'radio = { frequency_hz = "1 GHz", bandwidth_hz = 1e6, noise_figure_db = 9 }\n'
            "users.radius_m = 500\ncoverage.min_power_dbm = -90\n"
            '[sites]\nfile = "s.xlsx#Sheet"\ncolumns.antenna = ""\n'
            f'height_m = 30\npower_dbm = 30\nantenna = "{antenna}"\n'
        )
        done = run("run s.toml --out out --no-report")
        assert done.status == 0, done.err
        return json.loads(Path("out/summary.json").read_text())["percentiles"]["power_dbm"]["50"]

    assert median_dbm("a.az@12dBi") - median_dbm("a.az@2dBi") == pytest.approx(10, abs=0.02)
