"""SPLAT!'s site files (.qth) and Longley-Rice parameter files (.lrp)."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from propcore._errors import InputError
from propcore.files import read_text
from propcore.files._coordinates import Notation
from propcore.files._quantity import DIPOLE_GAIN_DBI, converted, plain, split_quantity

MAX_BYTES = 1_000_000

_CLIMATES = (
    "equatorial",
    "continental_subtropical",
    "maritime_subtropical",
    "desert",
    "continental_temperate",
    "maritime_temperate_land",
    "maritime_temperate_sea",
)
# The lines of an .lrp file: the parameter, the unit of a bare number, and its bounds or codes.
_LRP_LINES: tuple[tuple[str, str, tuple[float, float] | dict[float, str]], ...] = (
    ("relative_permittivity", "", (1, 1000)),
    ("conductivity_s_per_m", "", (0, 1e8)),
    ("refractivity_n", "", (100, 600)),
    ("frequency_hz", "MHz", (20e6, 20e9)),
    ("climate", "", dict(enumerate(_CLIMATES, 1))),
    ("polarization", "", {0: "horizontal", 1: "vertical"}),
    ("situations", "", (0, 1)),
    ("time", "", (0, 1)),
)

Line = tuple[int, str]


class Station(NamedTuple):
    """A site, east positive and in metres above the ground."""

    name: str
    latitude_deg: float
    longitude_deg: float
    height_m: float


class Conditions(NamedTuple):
    """The parameters of ``itm``, and the power that a dipole would need (ERP), if stated."""

    parameters: dict[str, Any]
    erp_dbm: float | None


def read_qth(path: Path) -> Station:
    """Read a name, a latitude, a longitude that is positive west, and a height in feet."""
    lines = _lines(path)
    if len(lines) < 4:
        raise InputError(f"{path} needs four lines: name, latitude, longitude and height")
    with _at(path, lines[1], "the latitude") as text:
        latitude_deg = Notation.of("", "latitude").degrees(text)
    with _at(path, lines[2], "the longitude") as text:
        longitude_deg = Notation.of("west", "longitude").degrees(text)
    with _at(path, lines[3], "the height") as text:
        value, unit = split_quantity(text)
        height_m = converted(value, unit or "ft", "height_m")
    if abs(longitude_deg) > 180:
        longitude_deg = (longitude_deg + 180) % 360 - 180
    return Station(lines[0][1], latitude_deg, longitude_deg, height_m)


def read_lrp(path: Path) -> Conditions:
    """Read eight values, one a line, and perhaps the ERP in watts or dBm."""
    lines = [line for line in _lines(path) if not line[1].startswith(";")]
    if len(lines) < len(_LRP_LINES):
        raise InputError(f"{path} has {len(lines)} values, but an .lrp file has at least eight")
    # SPLAT! calls the model in its mode 12: mobile, with no variability by location.
    found: dict[str, Any] = {"variability": "mobile", "location_variability": False}
    for line, (name, default_unit, allowed) in zip(lines, _LRP_LINES, strict=False):
        with _at(path, line, f"{name}:") as text:
            value, unit = split_quantity(text)
            value = converted(value, unit or default_unit, name)
            if isinstance(allowed, dict) and value not in allowed:
                raise InputError(f"is not one of {', '.join(map(str, allowed))}")
            if isinstance(allowed, tuple) and not allowed[0] <= value <= allowed[1]:
                low, high = (bound / (1e6 if default_unit else 1) for bound in allowed)
                raise InputError(f"is not from {low:g} to {high:g} {default_unit}".rstrip())
        found[name] = allowed[value] if isinstance(allowed, dict) else value
    found["situation_percent"] = 100 * found.pop("situations")
    found["time_percent"] = 100 * found.pop("time")
    erp_dbm = None
    # Free text may follow the last value.
    if len(lines) > 8 and re.match(r"[+\-.,0-9]", plain(lines[8][1])):
        with _at(path, lines[8], "the ERP") as text:
            value, unit = split_quantity(text)
            if unit.lower() == "dbm":
                # SPLAT! takes a figure in dBm for the EIRP.
                erp_dbm = value - DIPOLE_GAIN_DBI
            elif value:
                erp_dbm = converted(value, unit or "W", "erp_dbm")
    return Conditions(found, erp_dbm)


def _lines(path: Path) -> list[Line]:
    written = read_text(path, max_bytes=MAX_BYTES).split("\n")
    return [(line, text.strip()) for line, text in enumerate(written, 1) if text.strip()]


@contextmanager
def _at(path: Path, line: Line, what: str) -> Iterator[str]:
    """Yield a line's value without its comment, and name the line in any error."""
    text = plain(line[1].partition(";")[0])
    try:
        # "650,000" may be thousands, and is left to be refused.
        grouped = re.match(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text)
        yield text if grouped and "itude" not in what else text.replace(",", ".")
    except InputError as error:
        raise InputError(f"{path}, line {line[0]}: {what} {text[:60]!r} {error}") from None
