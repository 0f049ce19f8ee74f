"""Read the FCC's tabulation of its charts, from CSV or from the FCC's own program."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

import propcore as pc
from propcore import kit
from propcore_terrain._curve_checks import Floats, Row, assemble, csv_rows
from propcore_terrain._fcc_surface import surface

# The charts are drawn in miles and feet. The FCC added the last distance of F(50,10).
DISTANCES_KM = {
    50: 1.609344 * np.r_[1:6, 10:201:10],
    10: np.r_[1.609344 * np.r_[10:301:10], 498.89644],
}
HEIGHTS_M = 0.3048 * np.r_[100, 200:1000:200, 1000:2000:250, 2000:5001:1000]
# Each chart, with the name of its array in the FCC's program.
CHARTS = {
    ("low_vhf", 50): "F55LV",
    ("low_vhf", 10): "F51LV",
    ("high_vhf", 50): "F55HV",
    ("high_vhf", 10): "F51HV",
    ("uhf", 50): "F55U",
    ("uhf", 10): "F51U",
}


def _chart(band: str, time_percent: float) -> str:
    return f"{re.sub('[_ ]+', ' ', band.strip().lower())}, F(50,{time_percent:g})"


def _read(file: kit.DataFile) -> Floats | None:
    heights_m = HEIGHTS_M.tolist()
    if re.search(r"\bF55LV\s*=\s*\[", file.text):
        rows = _program_rows(file.path, file.text)
    elif re.search(r"(?i)e[ _-]?h[ _-]?30[.,]48", file.text):
        table = file.table({"band"})
        time_percent = table.numbers(table.column("time_pct"), "time_percent")
        rows = csv_rows(table, map(_chart, table.column("band").cells, time_percent), heights_m)
    else:
        return None
    wanted: dict[str, Any] = {_chart(band, time): DISTANCES_KM[time] for band, time in CHARTS}
    return assemble(file.path, rows, wanted, heights_m)


def _program_rows(path: str, text: str) -> Iterator[Row]:
    """Yield the rows of arrays that list one height after another, and may end with zeros."""
    text = re.sub(r"//.*", "", text)
    for (band, time), name in CHARTS.items():
        distances_km = DISTANCES_KM[time]
        count = len(distances_km) * len(HEIGHTS_M)
        listed = re.search(rf"\b{name}\s*=\s*\[([^\]]*)\]", text)
        try:
            values = (
                [float(cell) for cell in listed[1].split(",") if cell.strip()] if listed else []
            )
        except ValueError:
            values = []
        if len(values) < count or any(values[count:]):
            raise pc.InputError(f"{path}: the array {name} must be a list of {count} numbers")
        for index, distance_km in enumerate(distances_km):
            fields = values[index : count : len(distances_km)]
            yield Row(f"{name} at {distance_km:g} km", _chart(band, time), distance_km, fields)


def _with_surfaces(table: Floats) -> Floats:
    """Return the table, which the reference reads, and after it each chart's surface."""
    distances_km = [DISTANCES_KM[time] for _, time in CHARTS]
    charts = np.split(table, np.cumsum([len(nodes) for nodes in distances_km])[:-1])
    surfaces = (surface(d, HEIGHTS_M, chart) for d, chart in zip(distances_km, charts, strict=True))
    return np.concatenate([table.ravel(), *surfaces])


def made_up_curves() -> Floats:
    """Return curves for tests, with the look of the real ones and none of their values."""
    charts = []
    for index, (_, time) in enumerate(CHARTS):
        d_km = DISTANCES_KM[time][:, None]
        shadow_db = (25 + index + time / 4) * np.log10(1 + d_km / np.sqrt(HEIGHTS_M)) + 0.1 * d_km
        charts.append(106 - 20 * np.log10(d_km) - shadow_db)
    return np.concatenate(charts)


DATA = kit.UserData(
    "fcc_curves",
    "the FCC's curves",
    "Get the file controllers/tvfm_curves.js from github.com/FCC/contours-api-node. A CSV file "
    "with the columns band, time_pct, d_km and e_h30.48 to e_h1524 also serves.",
    (sum(len(DISTANCES_KM[time]) for _, time in CHARTS), len(HEIGHTS_M)),
    _read,
    _with_surfaces,
)
CURVES = kit.Resource(
    "curves",
    "The FCC's tvfm_curves.js or a CSV file; by default the copy from propcore data add",
    DATA,
    made_up_curves,
)
