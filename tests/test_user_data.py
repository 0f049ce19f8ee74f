"""``propcore data``, and the readers of the curves that users supply."""

import re

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import propcore as pc
from propcore.cli._app import app
from propcore_terrain import _fcc_table, _p1546_table

LINK = {"distance_m": 33e3, "frequency_hz": 200e6, "tx_height_m": 100, "rx_height_m": 9.1}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PROPCORE_DATA_DIR", str(tmp_path / "new" / "data"))
    return tmp_path / "new" / "data"


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).output


def loss_db(name, curves=None):
    return pc.model(name, curves=curves).loss_db(**LINK)


def p1546_lines():
    heights = ",".join(f"e_h{height_m:g}" for height_m in _p1546_table.HEIGHTS_M)
    return [f"f_mhz,path,time_pct,d_km,{heights}"] + [
        ",".join(map(str, [*figure, d_km, *fields]))
        for figure, rows in zip(_p1546_table.FIGURES, _p1546_table.made_up_curves(), strict=True)
        for d_km, fields in zip(_p1546_table.DISTANCES_KM, rows, strict=True)
    ]


def write(path, lines):
    path.write_text("\n".join(lines))
    return path


def p1546_workbook():
    book = openpyxl.Workbook()
    for (f_mhz, path, time), rows in zip(
        _p1546_table.FIGURES, _p1546_table.made_up_curves(), strict=True
    ):
        sheet = book.create_sheet(f"{f_mhz} {path} {time}")
        sheet.append(["Frequency", "2 GHz" if f_mhz == 2000 else f"{f_mhz} MHz"])
        sheet.append(["Time", time])
        sheet.append(["Path", path.replace("_", " ").title()])
        sheet.append(["Number of distances", 78, *_p1546_table.HEIGHTS_M, 0])
        for d_km, fields in zip(_p1546_table.DISTANCES_KM, rows, strict=True):
            sheet.append([None, d_km, *fields])
    return book


@pytest.mark.parametrize(
    ("name", "place"), [("p1546", "itu.int"), ("fcc_curves", "github.com/FCC")]
)
def test_without_curves_the_error_says_what_to_get(name, place, folder):
    with pytest.raises(pc.InputError, match=f"{place}.*propcore data add FILE"):
        loss_db(name)
    assert place in run("data", "list")
    assert pc.model(name).in_range(**LINK)
    assert not folder.exists()


def test_add_stores_a_copy_that_outlives_the_file(tmp_path, folder):
    header, *rows = p1546_lines()
    file = write(tmp_path / "curves.csv", [header, *reversed(rows)])
    assert run("data", "add", file).startswith("Stored the curves of ITU-R P.1546, for p1546")
    assert run("data", "add", file).startswith("Replaced")
    file.unlink()
    assert [path.name for path in folder.iterdir()] == ["p1546_curves.v1.json"]
    assert loss_db("p1546") == loss_db("p1546", _p1546_table.made_up_curves())
    assert str(folder) in run("data", "list")


def test_a_refused_file_leaves_the_stored_copy(tmp_path):
    run("data", "add", write(tmp_path / "whole.csv", p1546_lines()))
    before = _p1546_table.DATA.stored_path.read_bytes()
    with pytest.raises(pc.InputError, match="lacks the row for 2000 MHz, warm sea, 1 % at 1000 km"):
        run("data", "add", write(tmp_path / "cut.csv", p1546_lines()[:-1]))
    with pytest.raises(pc.InputError, match="holds no data that a model needs"):
        run("data", "add", write(tmp_path / "sites.csv", ["name,x", "a,1"]))
    assert _p1546_table.DATA.stored_path.read_bytes() == before


@pytest.mark.parametrize(
    "text", ["", "[]", '{"version": 1, "name": "p1546_curves", "values": [1]}']
)
def test_a_damaged_copy_is_named(folder, text):
    folder.mkdir(parents=True)
    _p1546_table.DATA.stored_path.write_text(text)
    with pytest.raises(pc.InputError, match="is damaged"):
        loss_db("p1546")


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        (5, "", "row 31, column 'e_h20': the empty cell must be a number"),
        (5, "450.3", "row 31: 450.3 .* far above free space"),
        (5, "-45.3", "row 31: -45.3 .* cannot follow"),
        (3, "71", "row 31: 71 km is not a published distance"),
        (3, "65", "row 31: 100 MHz, land, 50 % at 65 km is already in row 30"),
        (1, "lake", "row 31: there are no curves for 100 MHz, lake"),
    ],
)
def test_a_wrong_cell_is_named(tmp_path, column, text, words):
    lines = p1546_lines()
    cells = lines[30].split(",")
    cells[column] = text
    lines[30] = ",".join(cells)
    with pytest.raises(pc.InputError, match=words):
        loss_db("p1546", write(tmp_path / "curves.csv", lines))


def test_a_workbook(tmp_path):
    book, path = p1546_workbook(), tmp_path / "curves.xlsx"
    book.save(path)
    assert loss_db("p1546", path) == pytest.approx(loss_db("p1546", _p1546_table.made_up_curves()))
    with pytest.raises(pc.InputError, match="does not hold the FCC's curves"):
        loss_db("fcc_curves", path)
    book["600 land 10"]["D9"] = "n/a"
    book.save(path)
    with pytest.raises(pc.InputError, match="sheet '600 land 10', cell D9: 'n/a' is not a number"):
        loss_db("p1546", path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(pc.InputError, match="cannot be read as an Excel workbook"):
        loss_db("p1546", path)


def test_the_fccs_program(tmp_path):
    table = _fcc_table.made_up_curves()
    charts = np.split(table, np.cumsum([25, 31, 25, 31, 25]))
    lines = [
        f"// {name}\nvar {name} = {[*chart.T.ravel().tolist(), 0]};"
        for name, chart in zip(_fcc_table.CHARTS.values(), charts, strict=True)
    ]
    run("data", "add", write(tmp_path / "curves.js", lines))
    assert loss_db("fcc_curves") == loss_db("fcc_curves", table)
    with pytest.raises(pc.InputError, match="F51U must be a list of 403 numbers"):
        loss_db("fcc_curves", write(tmp_path / "cut.js", lines[:-1]))


def test_heights_that_differ_only_in_their_point(tmp_path):
    table = _fcc_table.made_up_curves()
    keys = [(*chart, d) for chart in _fcc_table.CHARTS for d in _fcc_table.DISTANCES_KM[chart[1]]]
    rows = [",".join(map(str, [*key, *row])) for key, row in zip(keys, table, strict=True)]
    header = "band,time_pct,d_km," + ",".join(f"E_H{h:g}" for h in _fcc_table.HEIGHTS_M)
    file = write(tmp_path / "upper.csv", [header, *rows])
    assert loss_db("fcc_curves", file) == loss_db("fcc_curves", table)
    with pytest.raises(pc.InputError, match=r"needs one column e_h304\.8, and has 0"):
        loss_db("fcc_curves", write(tmp_path / "less.csv", [header.replace("H304.8", "x"), *rows]))


def test_what_is_no_file(tmp_path):
    for wrong, words in (tmp_path / "absent.xls", "cannot read {}"), (tmp_path, "{} is a folder"):
        with pytest.raises(pc.InputError, match=re.escape(words.format(wrong))):
            loss_db("p1546", wrong)
    with pytest.raises(pc.InputError, match="as a file's path"):
        loss_db("p1546", 3)


def test_itus_workbook_equals_the_csv_file(shared):
    source = shared / "conformance" / "p1546"
    run("data", "add", source / "Rec_P_1546_2_Tab_values.xls")
    stored, rounded = _p1546_table.DATA(None), _p1546_table.DATA(source / "p1546_curves.csv")
    assert 0 < np.abs(stored - rounded).max() < 0.0000501
