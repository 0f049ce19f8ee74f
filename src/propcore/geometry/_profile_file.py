"""Profiles from tables of distance and elevation."""

import re

import numpy as np

from propcore._errors import InputError
from propcore.files import Table, read_table
from propcore.files._table import Column
from propcore.files._text import PathLike
from propcore.geometry._frame import Floats
from propcore.geometry._profile import Profile
from propcore.geometry._sg3 import is_sg3_file, read_sg3

# Headers as keys: lower case, with no separator and no unit.
_SPELLINGS = {
    "distance_m": "(?:path|cumulative)?(?:d|dist|distance|range|chainage)(?:fromtx|fromstart)?",
    "elevation_m": "(?:ground|terrain)?(?:h|z|elev|elevation|height|alt|altitude)(?:a?m?sl)?"
    "|ground|terrain",
    "clutter_m": "(?:clutter|(?:ground)?cover)(?:height)?",
    "zone": "(?:radio)?(?:climatic|climate)?zone",
}
_EXPECTED = {"d", "dist", "distance", "range", "elev", "elevation", "height", "altitude"}


def read_profile(path: PathLike, encoding: str | None, decimal: str | None) -> Profile:
    """Read a table, or a profile file of ITU-R Study Group 3."""
    if is_sg3_file(path, encoding):
        return read_sg3(path, encoding).profile
    table = read_table(path, expected=_EXPECTED, encoding=encoding, decimal=decimal)
    distance, elevation, clutter, zone = (_column(table, field) for field in _SPELLINGS)
    if distance is None or elevation is None:
        raise InputError(
            f"{path} has no column {'distance_m' if distance is None else 'elevation_m'} among "
            f"{', '.join(map(repr, table.headers))}"
        )
    columns = {"distance_m": distance, "elevation_m": elevation, "clutter_m": clutter, "zone": zone}
    # Kilometres are as usual as metres here, so a bare distance is not guessed at.
    hint = f"Name it in the header, as in '{distance.header} (km)' or '{distance.header} (m)'"
    try:
        return Profile(
            _numbers(table, elevation, "elevation_m"),
            distance_m=_evened(_numbers(table, distance, "distance_m", hint)),
            clutter_m=clutter and _numbers(table, clutter, "clutter_m"),
            zone=zone and zone.cells,
        )
    except InputError as error:
        if fault := re.fullmatch(r"Profile: (\w+)\[(\d+)\] = (?:'.*?'|\S+) (.*)", str(error)):
            raise table.error(columns[fault[1]] or distance, int(fault[2]), fault[3]) from None
        raise InputError(re.sub("^Profile", lambda _: table.path, str(error))) from None


def _column(table: Table, field: str) -> Column | None:
    found = [c for c in table.columns if re.fullmatch(_SPELLINGS[field], c.key) and any(c.cells)]
    if len(found) > 1:
        raise InputError(
            f"{table.path}: the columns {found[0].header!r} and {found[1].header!r} could both be "
            f"{field}; rename one"
        )
    return found[0] if found else None


def _numbers(table: Table, column: Column, field: str, unit_hint: str = "") -> Floats:
    values = table.numbers(column, field, unit_hint=unit_hint)
    if (missing := np.flatnonzero(np.isnan(values))).size:
        raise table.error(column, int(missing[0]), f"is a void; every point needs {field}")
    return values


def _evened(distance_m: Floats) -> Floats:
    """Undo the rounding of even steps, which models such as ITM need."""
    if len(distance_m) < 2 or distance_m[0] != 0:
        return distance_m
    even_m = np.linspace(0, distance_m[-1], len(distance_m))
    return even_m if abs(distance_m - even_m).max() < min(0.02 * even_m[1], 1.0) else distance_m
