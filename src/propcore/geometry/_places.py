"""Lists of sites and of user points."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.files import Table, read_table
from propcore.files._headers import split_header
from propcore.files._table import Column
from propcore.files._text import PathLike
from propcore.geometry._frame import Floats
from propcore.geometry._place_columns import (
    POSITION_KEYS,
    checked_fields,
    choose_columns,
    option,
    unused,
)

# What a field can be. A mark for "unknown", such as -999, falls outside.
_RANGES = {
    "height_m": (0, np.inf),
    "azimuth_deg": (-360, 360),
    "power_dbm": (-100, 120),
    "downtilt_deg": (-90, 90),
    "electrical_tilt_deg": (-90, 90),
    "cable_loss_db": (0, 100),
}
# A header such as "x (m east)" only repeats what the field means.
_DIRECTIONS = {"x_m": "east", "y_m": "north", "azimuth_deg": "north"}


class Places(NamedTuple):
    """The rows of a list, with NaN or "" for an empty cell or an absent column.

    Either the degrees or the metres are None. `rows` holds line numbers, for messages.
    """

    rows: list[int]
    names: list[str]
    latitude_deg: Floats | None
    longitude_deg: Floats | None
    x_m: Floats | None
    y_m: Floats | None
    height_m: Floats
    azimuth_deg: Floats
    power_dbm: Floats
    downtilt_deg: Floats
    electrical_tilt_deg: Floats
    cable_loss_db: Floats
    antennas: list[str]
    ignored_columns: list[str]


def read_places(
    path: PathLike,
    columns: Mapping[str, str] | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Places:
    """Read a CSV, TSV or Excel list of at most 1,000,000 places.

    `columns` maps fields of `Places` to headers. It may add a unit, as in "Power (W)"; with none
    there or in the file, the column has the field's own. An empty header leaves the field out.
    """
    given = checked_fields(columns or {})
    expected = POSITION_KEYS | {split_header(header)[0] for header in given.values() if header}
    table = read_table(path, expected=expected, encoding=encoding, decimal=decimal)
    chosen = choose_columns(table, given)
    _refuse_remarks(table)
    for field in chosen.keys() & _DIRECTIONS:
        words = [word for word in chosen[field].unit.split() if word.lower() != _DIRECTIONS[field]]
        chosen[field] = chosen[field]._replace(unit=" ".join(words))
    position = {
        field: _position(table, chosen[field], field) if field in chosen else None
        for field in ("latitude_deg", "longitude_deg", "x_m", "y_m")
    }
    x_m, y_m = position["x_m"], position["y_m"]
    if x_m is not None and y_m is not None and not (given.get("x_m") or given.get("y_m")):
        _refuse_degrees(table, chosen["x_m"], chosen["y_m"], x_m, y_m)
    numbers = {
        field: _numbers(table, chosen.get(field), field, field in given) for field in _RANGES
    }
    names, antennas = (
        chosen[field].cells if field in chosen else [""] * len(table)
        for field in ("names", "antennas")
    )
    ignored = [column.header for column in unused(table, chosen) if column.header]
    arrays: dict[str, Any] = {**position, **numbers}
    return Places(table.rows, names, **arrays, antennas=antennas, ignored_columns=ignored)


def _refuse_remarks(table: Table) -> None:
    """Refuse rows that read as places but were probably not meant as any."""
    first = table.columns[0]
    marked = [index for index, cell in enumerate(first.cells) if cell.startswith("#")]
    if 0 < len(marked) < len(table):
        raise table.error(first, marked[0], "may be commented out. Delete the row, or the #")
    if first.cells[-1].lower().rstrip(":") in ("total", "grand total", "sum", "average", "mean"):
        raise table.error(first, len(table) - 1, "looks like a summary. Delete or rename the row")


def _position(table: Table, column: Column, field: str) -> Floats:
    values = (table.coordinates if field.endswith("_deg") else table.numbers)(column, field)
    if (missing := np.flatnonzero(np.isnan(values))).size:
        raise table.error(column, int(missing[0]), "gives no position, and every row needs one")
    return values


def _refuse_degrees(table: Table, x: Column, y: Column, x_m: Floats, y_m: Floats) -> None:
    """Map programs export longitude and latitude as X and Y."""
    small = abs(x_m).max() <= 180 and abs(y_m).max() <= 180
    if small and not (x.unit or y.unit) and ((x_m % 1).any() or (y_m % 1).any()):
        raise InputError(
            f"{table.path}: the columns {x.header!r} and {y.header!r} may be in degrees or metres. "
            f'Set columns = {{ longitude_deg = "{x.header}", latitude_deg = "{y.header}" }} or '
            f'columns = {{ x_m = "{x.header}", y_m = "{y.header}" }}'
        )


def _numbers(table: Table, column: Column | None, field: str, named: bool) -> Floats:
    if column is None:
        return np.full(len(table), np.nan)
    hint = ""
    if field == "power_dbm" and not named:
        hint = f"Give one in the header, or with {option(field, f'{column.header} (dBm)')} or (W)"
    values = table.numbers(column, field, unit_hint=hint)
    low, high = _RANGES[field]
    if (bad := np.flatnonzero((values < low) | (values > high))).size:
        allowed = f"at least {low}" if high == np.inf else f"from {low} to {high}"
        raise table.error(column, int(bad[0]), f"is impossible: {field} must be {allowed}")
    return values
