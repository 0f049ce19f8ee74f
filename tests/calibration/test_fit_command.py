"""propcore fit, and the reader under it."""

import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import propcore as pc
from cli_support import command  # noqa: F401
from propcore.calibration import read_measurements
from propcore.geometry import LocalFrame


def test_from_a_drive_test_to_a_model_and_a_report(command):  # noqa: F811
    random, frame = np.random.default_rng(0), LocalFrame(50, 7)
    x_m, y_m = random.uniform(1000, 5000, (2, 300))
    hata = pc.model("okumura_hata", frequency_hz=900e6, tx_height_m=40, rx_height_m=1.5)
    power_dbm = 50 - hata.loss_db(np.hypot(x_m, y_m)) - 5 + random.normal(0, 2, 300)
    cells = np.where(power_dbm > -105, power_dbm.round(2).astype(str), "NP")
    rows = [
        f"{a},{b},=A<b>,{c}" for a, b, c in zip(*frame.to_degrees(x_m, y_m), cells, strict=True)
    ]
    Path("d.csv").write_text("\n".join(["Lat,Lon,Site,RSSI,<script>", *rows, "50,7.1,=cmd(),-80"]))
    Path("s.csv").write_text("name,lat,lon,height,power (W)\n=A<b>,50,7,40,100\n")
    done = command(
        "fit d.csv okumura_hata free_space --sites s.csv --frequency 900MHz --rx-height 1.5 "
        "--not-heard NP --sensitivity -105dBm --krige -o out"
    )
    assert done.status == 0, done.err
    assert "d.csv, row 302, column 'Site'" in done.err
    assert f"300 readings, {np.sum(cells == 'NP')} of them not heard" in done.out
    tuned_db = pc.model("out/model.json").loss_db(3000)
    assert tuned_db == pytest.approx(hata.loss_db(3000) + 5, abs=0.4)
    assert f"{tuned_db:.2f}" in command("loss ./out/model.json --distance 3km").out
    page = Path("out/report.html").read_text("utf-8")
    assert page.count("data:image/png") == 4
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "'=cmd()" in Path("out/faults.csv").read_text()
    pixel = list(csv.DictReader(Path("out/corrected_map.csv").read_text().splitlines()))[-1]
    away_m = np.hypot(*frame.to_meters(float(pixel["latitude_deg"]), float(pixel["longitude_deg"])))
    assert pixel["site"] == "'=A<b>"
    assert float(pixel["loss_db"]) == pytest.approx(hata.loss_db(away_m) + 5, abs=1.5)


def test_each_faulty_row_is_reported_once(tmp_path):
    rows = ["1,0;80,5", "x;90", "0;90", "2;", "3;-60", "4;9999", "5 km;101", "6;NP"]
    (tmp_path / "m.csv").write_text("\n".join(["Distance (km);Path loss", *rows]), "utf-16")
    found = read_measurements(tmp_path / "m.csv")
    assert_allclose([found.inputs["distance_m"], found.loss_db], [[1000, 5000], [80.5, 101]])
    assert [fault.rows for fault in found.faults] == [[3], [4], [5, 9], [7], [6]]


def test_a_slant_model_gets_the_slant_distance(tmp_path):
    (tmp_path / "m.csv").write_text("x,y,loss\n30,0,70\n0,300,90\n")
    (tmp_path / "s.csv").write_text("x,y,height\n0,0,41\n")
    found = read_measurements(tmp_path / "m.csv", sites=tmp_path / "s.csv", rx_height_m=1)
    assert found.inputs_of(pc.model("free_space"))["distance_m"][0] == 50
    assert found.inputs_of(pc.model("okumura_hata"))["distance_m"][0] == 30


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("distance,loss", "", "--column 'distance_m=distance (m)'"),
        ("distance_m,level", "", "--column 'loss_db=HEADER'"),
        ("distance_m,rssi", "", "give --tx-power"),
        ("height,loss", "", "--column 'distance_m=HEADER'"),
        ("distance_m,loss", "--not-heard NP", "--sensitivity or --max-loss"),
        ("distance_m,loss", "--sensitivity=-100", "holds losses"),
        ("distance_m,loss", "--column los_db=loss", "Did you mean 'loss_db'"),
        ("distance_m,loss", "--free exponent", "name the model"),
        ("distance_m,loss", "--krige", "needs the positions"),
        ("distance_m,loss", "--where loss=1", "no row left"),
        ("distance_m,loss", "okumura_hata", "needs frequency_hz"),
        ("5,60", "", "--header"),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(command, header, options, message):  # noqa: F811
    Path("m.csv").write_text(f"{header}\n10,70\n20,81\n40,90\n80,99\n")
    done = command(f"fit m.csv {options} -o out")
    assert done.status == 1
    assert message in done.err
    assert not Path("out").exists()


def test_a_winner_that_left_readings_out_says_so(command):  # noqa: F811
    rows = [f"{d},{40 + 20 * np.log10(d) + 9 * (d % 3):.1f},{d % 3}" for d in range(2, 40)]
    Path("m.csv").write_text("\n".join(["distance (m),loss,brick", *rows, "45,120,", "50,130,"]))
    assert "log_distance+obstacles lacks an input for 2 more readings" in command("fit m.csv").out
