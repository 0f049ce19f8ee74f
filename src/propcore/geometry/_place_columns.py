"""Decide which column of a site list holds what."""

import re
from collections.abc import Mapping

from propcore._errors import InputError, suggestion
from propcore.files._table import Column, Table

_OWNER = "(?:site|sector|cell|tx|transmit|transmitter|bs|bts|gateway|gw|antenna|ant|rx|user)*"
_TILT = "(?:down)?tilt"
_MECHANICAL = "(?:m|mec|mech|mechanical)"
_ELECTRICAL = "(?:e|el|ele|elec|electrical)"

# Headers that are certain, as keys: lower case, with no separator and no unit.
_SPELLINGS = {
    "names": "(?:site|sector|cell|station|bs|bts|tx|gateway|gw|point|user)?(?:name|id|label)?",
    "latitude_deg": f"{_OWNER}(?:gps)?(?:lat|latitude|latitud|breite|breitengrad)",
    "longitude_deg": f"{_OWNER}(?:gps)?(?:lon|long|lng|longitude|longitud|länge|längengrad)",
    "x_m": f"{_OWNER}(?:x|east|easting|xcoord|xcoordinate|posx|xpos)",
    "y_m": f"{_OWNER}(?:y|north|northing|ycoord|ycoordinate|posy|ypos)",
    "height_m": f"{_OWNER}(?:(?:height|hgt)m?(?:agl|aboveground(?:level)?)?|agl(?:height)?|rcagl)",
    "azimuth_deg": f"{_OWNER}(?:az|azi|azimuth|azimut|bearing)",
    "power_dbm": f"(?!rx|user){_OWNER}(?:output)?(?:power|pwr|ptx)",
    "downtilt_deg": f"{_OWNER}(?:downtilt|{_MECHANICAL}{_TILT}|{_TILT}{_MECHANICAL}|mdt)",
    "electrical_tilt_deg": f"{_OWNER}(?:{_ELECTRICAL}{_TILT}|{_TILT}{_ELECTRICAL}|edt)",
    "cable_loss_db": f"{_OWNER}(?:cable|feeder|feedline|line)loss(?:es)?",
    "antennas": "antennas?|(?:antenna|ant)?pattern(?:file)?|antennafile",
}
FIELDS = tuple(_SPELLINGS)
_PAIRS = (("latitude_deg", "longitude_deg"), ("x_m", "y_m"))

# Headers that may hold a field which has no certain column, and why they cannot be trusted.
_DOUBTS = (
    (
        "height_m",
        "^alt$|altitu|^(?:site|ground|terrain|antenna)?elev|msl|asl$|sealevel|haat|^z$",
        "may be measured from sea level or distant terrain, but heights are above the ground",
    ),
    ("height_m", "height|hgt|agl$|höhe|hoehe|altura|hauteur|^h[tb]?$", "may be the height"),
    (
        "power_dbm",
        "eirp|^(?:max|tx)?erp|pire$",
        "includes the antenna's gain, which would count twice unless the antenna is isotropic",
    ),
    ("power_dbm", "^(?!rx|rec).*(?:power|pwr|leistung|potencia|puissance)", "may be the power"),
    ("azimuth_deg", "azim|bearing|heading|^direction|^dir$|orientation", "may be the azimuth"),
    ("electrical_tilt_deg", "elec.*tilt|tilt.*elec|^ret$", "may be the electrical tilt"),
    (
        "downtilt_deg",
        "tilt",
        "may be a mechanical tilt, or an electrical one (electrical_tilt_deg)",
    ),
    ("cable_loss_db", "(?:cable|feeder).*(?:loss|att)|^loss(?:es)?$", "may be the cable loss"),
)

POSITION_KEYS = {"lat", "latitude", "lon", "long", "lng", "longitude", "x", "y", "east", "north"}


def choose_columns(table: Table, given: Mapping[str, str]) -> dict[str, Column]:
    """Return the column of each field that has one. `given` decides first; "" means none."""
    chosen = {field: table.column(header) for field, header in given.items() if header}
    settled = set(given)
    # A pair of coordinates that is named displaces the other kind, and degrees displace metres.
    for pair, other in (_PAIRS, _PAIRS[::-1]):
        if chosen.keys() & pair:
            settled.update(other)
    for field, spelling in _SPELLINGS.items():
        if field in settled or (field in _PAIRS[1] and chosen.keys() & _PAIRS[0]):
            continue
        found = [c for c in unused(table, chosen) if c.key and re.fullmatch(spelling, c.key)]
        found = [column for column in found if any(column.cells)] or found[:1]
        if field == "names":
            found = sorted(found, key=lambda column: "name" not in column.key)[:1]
        if len(found) > 1:
            raise InputError(
                f"{table.path}: the columns {found[0].header!r} and {found[1].header!r} could "
                f"both be {field}. Choose one with {option(field, found[0].header)}"
            )
        if found:
            chosen[field] = found[0]
    _check_position(table, chosen)
    _check_doubts(table, chosen, settled)
    return chosen


def checked_fields(columns: Mapping[str, str]) -> dict[str, str]:
    """Return the user's choice of columns under the names of the fields."""
    given = {}
    for key, header in columns.items():
        field = {"name": "names", "antenna": "antennas"}.get(key, key)
        if field not in FIELDS:
            raise InputError(f"columns: there is no field {key!r}. {suggestion(key, FIELDS)}")
        if not isinstance(header, str):
            raise InputError(f'columns: {key} must be a header or "", not {header!r}')
        given[field] = header
    return given


def unused(table: Table, chosen: Mapping[str, Column]) -> list[Column]:
    """Return the columns that no field has taken."""
    return [c for c in table.columns if not any(c.cells is used.cells for used in chosen.values())]


def option(field: str, header: str) -> str:
    """Write the setting that gives a field its column."""
    return f'columns = {{ {field} = "{header}" }}'


def _check_position(table: Table, chosen: Mapping[str, Column]) -> None:
    pairs = [pair for pair in _PAIRS if chosen.keys() & pair]
    if len(pairs) > 1:
        raise InputError("columns: give latitude_deg and longitude_deg, or x_m and y_m, not both")
    missing = [field for field in (pairs or _PAIRS)[0] if field not in chosen]
    if missing:
        wanted = missing[0] if pairs else "latitude and longitude, or x_m and y_m,"
        raise InputError(
            f"{table.path} has no column for {wanted} among {', '.join(map(repr, table.headers))}. "
            f"Name it with {option(missing[0], 'HEADER')}"
        )


def _check_doubts(table: Table, chosen: Mapping[str, Column], settled: set[str]) -> None:
    spare = [column for column in unused(table, chosen) if any(column.cells)]
    for column in spare:
        doubt = next((doubt for doubt in _DOUBTS if re.search(doubt[1], column.key)), None)
        if doubt is None:
            continue
        field, _, reason = doubt
        if field == "downtilt_deg" and field in chosen:
            field, reason = "electrical_tilt_deg", "may be the electrical tilt"
        if field not in settled and not (field in chosen and any(chosen[field].cells)):
            raise InputError(
                f"{table.path}: the column {column.header!r} {reason}. To use it as it stands, set "
                f"{option(field, column.header)}; to leave it out, set {option(field, '')}"
            )
