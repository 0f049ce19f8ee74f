"""Read the tabulated curves of P.1546 from ITU's workbook or from CSV."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

import propcore as pc
from propcore import kit
from propcore_terrain._curve_checks import Floats, Row, assemble, csv_rows

DISTANCES_KM = np.r_[1:20, 20:100:5, 100:200:10, 200:1001:25].astype(float)
HEIGHTS_M = (10, 20, 37.5, 75, 150, 300, 600, 1200)
# Figures 1 to 24.
FIGURES = [
    (f_mhz, path, time_percent)
    for f_mhz in (100, 600, 2000)
    for path, times in [
        ("land", (50, 10, 1)),
        ("sea", (50,)),
        ("cold_sea", (10, 1)),
        ("warm_sea", (10, 1)),
    ]
    for time_percent in times
]


def _chart(f_mhz: float, path: str, time_percent: float) -> str:
    return f"{f_mhz:g} MHz, {re.sub('[_ ]+', ' ', path.strip().lower())}, {time_percent:g} %"


def _read(file: kit.DataFile) -> Floats | None:
    if file.sheets is not None:
        rows = [
            row for name, cells in file.sheets.items() for row in _sheet(file.path, name, cells)
        ]
        if not rows:
            return None
    elif re.search(r"(?i)e[ _-]?h[ _-]?37[.,]5", file.text):
        table = file.table({"figure", "path"})
        f_mhz = table.numbers(table.column("f_mhz"), "frequency_hz") / 1e6
        time_percent = table.numbers(table.column("time_pct"), "time_percent")
        charts = map(_chart, f_mhz, table.column("path").cells, time_percent)
        rows = list(csv_rows(table, charts, HEIGHTS_M))
    else:
        return None
    wanted: dict[str, Any] = {_chart(*figure): DISTANCES_KM for figure in FIGURES}
    return assemble(file.path, rows, wanted, HEIGHTS_M).reshape(DATA.shape)


def _sheet(path: str, name: str, cells: list[list[Any]]) -> Iterator[Row]:
    """Yield the rows of a figure: labels in column A, then distances in B and heights from C."""
    labelled = {str(row[0]).strip().lower(): k for k, row in enumerate(cells) if len(row) > 1}
    if not labelled.keys() >= {"frequency", "time", "path", "number of distances"}:
        return

    def number(row: int, column: int) -> float:
        cell = cells[row][column] if column < len(cells[row]) else ""
        try:
            return float(str(cell))
        except ValueError:
            place = f"{path}, sheet {name!r}, cell {chr(ord('A') + column)}{row + 1}"
            raise pc.InputError(f"{place}: {cell!r} is not a number") from None

    frequency = str(cells[labelled["frequency"]][1])
    written = re.fullmatch(r"(?i)\s*([0-9]+)\s*([MG])Hz\s*", frequency)
    if not written:
        raise pc.InputError(f"{path}, sheet {name!r}: {frequency!r} is not in MHz or GHz")
    f_mhz = int(written[1]) * (1000 if written[2] in "Gg" else 1)
    chart = _chart(f_mhz, str(cells[labelled["path"]][1]), number(labelled["time"], 1))
    header, columns = labelled["number of distances"], range(2, 2 + len(HEIGHTS_M))
    if tuple(number(header, column) for column in columns) != HEIGHTS_M:
        raise pc.InputError(
            f"{path}, sheet {name!r}, row {header + 1}: the heights must be {HEIGHTS_M} m"
        )
    for k in range(header + 1, len(cells)):
        if any(cell != "" for cell in cells[k][1:10]):
            fields = [number(k, column) for column in columns]
            yield Row(f"sheet {name!r}, row {k + 1}", chart, number(k, 1), fields)


def made_up_curves() -> Floats:
    """Return curves for tests, with the look of the real ones and none of their values."""
    figure, d_km, h_m = np.ix_(np.arange(24.0), DISTANCES_KM, np.array(HEIGHTS_M))
    reach = d_km / (np.sqrt(h_m) * (1 + figure % 8 / 4))
    shadow_db = (20 + figure / 2) * np.log10(1 + reach) + 0.04 * d_km
    return np.array(107 - 20 * np.log10(d_km) - shadow_db)


DATA = kit.UserData(
    "p1546_curves",
    "the curves of ITU-R P.1546",
    "Get ITU's workbook of tabulated field strengths, Rec_P_1546_2_Tab_values.xls, from the "
    "software and data of ITU-R Study Group 3 at itu.int; github.com/KeyBridge/matlab_ITU_P1546 "
    "has a copy. A CSV file with the columns f_mhz, path, time_pct, d_km and e_h10 to e_h1200 "
    "also serves.",
    (len(FIGURES), len(DISTANCES_KM), len(HEIGHTS_M)),
    _read,
)
CURVES = kit.Resource(
    "curves",
    "ITU's workbook or a CSV file of the curves; by default the copy from propcore data add",
    DATA,
    made_up_curves,
)
