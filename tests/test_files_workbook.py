import zipfile

import openpyxl
import pytest

import propcore as pc
from propcore.files import _workbook, read_table
from propcore.geometry import read_places

SITES = [
    ["Planned sites, 2026"],
    [],
    ["Name", "Lat", "Lon", "Height (ft)", "Power (W)"],
    ['Pier "A";\nnorth', 50.735, "7°07'30\"E", 100, 1.125],
    [17, "50,5", 7.5, "30 m", 10.0],
]


def saved(path, merge=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(path)
    return path


def test_a_site_list(tmp_path):
    places = read_places(saved(tmp_path / "a.xlsx", Notes=[["From the survey"]], Sites=SITES))
    assert places.rows == [4, 5]
    assert places.names == ['Pier "A"; north', "17"]
    assert places.latitude_deg.tolist() == [50.735, 50.5]
    assert places.longitude_deg.tolist() == [7.125, 7.5]
    assert places.height_m.tolist() == [30.48, 30]
    assert places.power_dbm == pytest.approx([30.5115, 40], abs=1e-4)


def test_a_profile_on_a_chosen_sheet(tmp_path):
    rows = [["Distance (km)", "Elevation (m)"], [0, 5], [1.125, 6], [2.25, 7]]
    path = saved(tmp_path / "a.xlsx", Short=rows[:3], Long=rows)
    with pytest.raises(pc.InputError, match=r"'Short', 'Long'.*a\.xlsx#Short"):
        pc.Profile.load(path)
    with pytest.raises(pc.InputError, match="no sheet 'Lung'"):
        pc.Profile.load(f"{path}#Lung")
    assert pc.Profile.load(f"{path}#long").distance_m.tolist() == [0, 1125, 2250]


def test_a_merged_cell_counts_in_each_row(tmp_path):
    rows = [["lat", "lon", "azimuth", "height"], [1, 2, 0, 30], [1, 2, 120], [1, 2, 240]]
    assert read_places(saved(tmp_path / "a.xlsx", "D2:D4", A=rows)).height_m.tolist() == [30] * 3


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=A2*2", "never computed"), ("#DIV/0!", "is not a number"), ("1,234", "is ambiguous")],
)
def test_a_doubtful_cell_is_named(tmp_path, cell, message):
    path = saved(tmp_path / "a.xlsx", A=[["lat", "lon", "height"], [1.5, 2.5, cell]])
    with pytest.raises(pc.InputError, match=f"row 2, column 'height'.*{message}"):
        read_places(path)


def test_limits(tmp_path, monkeypatch):
    path = saved(tmp_path / "a.xlsx", A=SITES)
    for limit in "MAX_BYTES", "MAX_UNPACKED_BYTES", "MAX_CELLS":
        with monkeypatch.context() as patch:
            patch.setattr(_workbook, limit, 10)
            with pytest.raises(pc.InputError, match=r"a\.xlsx .*the limit of"):
                read_table(path)


def test_an_archive_is_not_a_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "lat,lon\n1,2")
    with pytest.raises(pc.InputError, match="unpack it"):
        read_table(tmp_path / "a.zip")
