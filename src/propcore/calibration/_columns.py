"""Decide which column of a measurement file holds what."""

import re
from collections.abc import Mapping

from propcore._errors import InputError, suggestion
from propcore.files import Table
from propcore.files._headers import split_header
from propcore.files._table import Column
from propcore.registry._loader import REGISTRY

_MOVING = "(?:rx|ue|user|mobile|receiver|device)?"
_FIXED = "(?:tx|site|bs|bts|gateway|gw|transmitter)"
_LATITUDE, _LONGITUDE = "(?:gps)?lat(?:itude)?", "(?:gps)?(?:lon|long|lng|longitude)"
_COUNT = "(?:num|n|no|numberof)?"

# The counts that the model "obstacles" takes, each with its loss and its headers.
OBSTACLES = {
    "brick_walls": ("brick_loss_db", "brick(?:walls?)?"),
    "concrete_walls": ("concrete_loss_db", "concrete(?:walls?)?"),
    "plasterboard_walls": ("plasterboard_loss_db", "plasterboard(?:walls?)?|drywalls?"),
    "wood_walls": ("wood_loss_db", "wood(?:en)?(?:walls?)?"),
    "glass_walls": ("glass_loss_db", "glass(?:walls?)?"),
    "pillars": ("pillar_loss_db", "pillars?|columns?"),
    "elevators": ("elevator_loss_db", "elevators?"),
    "floors": ("floor_loss_db", "floors"),
}
# Headers that are certain, as keys: lower case, with no separator and no unit.
_SPELLINGS = {
    "loss_db": "(?:measured)?(?:pl|(?:path|transmission)?loss)(?:real|measured)?",
    "power_dbm": "rssi?|rsrp|rscp|rxlev(?:el)?|prx|(?:rx|received)(?:power|signal)|signal",
    "distance_m": "d|dist|distance|range",
    "latitude_deg": _MOVING + _LATITUDE,
    "longitude_deg": _MOVING + _LONGITUDE,
    "x_m": f"{_MOVING}(?:x|east|easting)",
    "y_m": f"{_MOVING}(?:y|north|northing)",
    "square": "(?!)",
    "site": f"(?:{_FIXED}|sector|cell|ap)(?:id|name)?",
    "site_latitude_deg": _FIXED + _LATITUDE,
    "site_longitude_deg": _FIXED + _LONGITUDE,
    "tx_power_dbm": "txpower|eirp",
    "frequency_hz": "freq|frequency",
    "tx_height_m": f"{_FIXED}height",
    "rx_height_m": "(?:rx|ue|user|mobile|receiver|device)height",
    "los": "los",
    **{name: f"{_COUNT}(?:{spelling})" for name, (_, spelling) in OBSTACLES.items()},
}
# The others are parameters of models.
OWN_FIELDS = tuple(name for name in list(_SPELLINGS)[:12] if name != "distance_m")
_USUAL_UNITS = {"distance_m": ("m", "km"), "frequency_hz": ("MHz", "GHz")}
_EXPECTED = {"loss", "pathloss", "pl", "prx", "rssi", "rsrp", "distance", "dist", "lat", "lon"}


def option(field: str, header: str) -> str:
    """Write the setting that gives a field its column."""
    return f'columns={{"{field}": "{header}"}}'


def expected_keys(given: Mapping[str, str]) -> set[str]:
    """Return the keys by which a header is told from a title."""
    return _EXPECTED | {split_header(header)[0] for header in given.values() if header}


def choose_columns(table: Table, given: Mapping[str, str]) -> dict[str, Column]:
    """Return the column of each field that has one. `given` decides first; "" means none."""
    if unknown := [field for field in given if field not in _SPELLINGS]:
        numbers = REGISTRY.each("model", lambda model: model._parts[0].definition.numbers)
        known = {name: None for names in numbers.values() for name in names}
        for field in (field for field in unknown if field not in known):
            hint = suggestion(field, [*_SPELLINGS, *known])
            raise InputError(f"columns: there is no field {field!r}. {hint}")
    chosen = {
        field: table.column(header)
        for field, header in given.items()
        if header and "{site}" not in header
    }
    settled = set(given)
    for rivals in (
        ({"loss_db"}, {"power_dbm"}),
        ({"latitude_deg", "longitude_deg"}, {"x_m", "y_m"}, {"square"}),
    ):
        for kind in rivals:
            if any(given.get(field) for field in kind):
                settled.update(*(other for other in rivals if other is not kind))
    for field, spelling in _SPELLINGS.items():
        found = [c for c in unused(table, chosen) if re.fullmatch(spelling, c.key) and any(c.cells)]
        if field in settled or not found:
            continue
        if len(found) > 1:
            raise InputError(
                f"{table.path}: the columns {found[0].header!r} and {found[1].header!r} could both "
                f"be {field}. Choose one with {option(field, found[0].header)}"
            )
        chosen[field] = column = found[0]
        if field in _USUAL_UNITS and not column.unit and _is_bare(column):
            one, other = _USUAL_UNITS[field]
            raise InputError(
                f"{table.path}: the column {column.header!r} has no unit. Give it with "
                f"{option(field, f'{column.header} ({one})')}, or ({other})"
            )
        settled |= {"loss_db": {"power_dbm"}, "latitude_deg": {"x_m", "y_m"}}.get(field, set())
    for pair in (("latitude_deg", "longitude_deg"), ("x_m", "y_m")):
        for prefix in ("", "site_"):
            missing = [prefix + field for field in pair if prefix + field not in chosen]
            if len(missing) == 1:
                raise absent(table, missing[0], "the other half of the position")
    return chosen


def _is_bare(column: Column) -> bool:
    return not re.search(r"\d\s*[A-Za-z]+$", next(filter(None, column.cells)))


def unused(table: Table, chosen: Mapping[str, Column]) -> list[Column]:
    """Return the columns that no field has taken."""
    taken = {id(column.cells) for column in chosen.values()}
    return [column for column in table.columns if id(column.cells) not in taken]


def absent(table: Table, field: str, what: str) -> InputError:
    """Return the error for a column that is needed."""
    headers = ", ".join(map(repr, table.headers[:30]))
    return InputError(
        f"{table.path} has no column for {what} among {headers}. "
        f"Name it with {option(field, 'HEADER')}"
    )
