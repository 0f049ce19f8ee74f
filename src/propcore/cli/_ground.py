"""Turn the options of ``link`` and ``map`` into a model, terrain and sites."""

import math
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import propcore as pc
from propcore._errors import InputError
from propcore.antenna import load_antenna
from propcore.cli import _links, _words
from propcore.cli._ground_options import Shared
from propcore.cli._options import link_settings
from propcore.coverage import Site
from propcore.coverage._inputs import checked_model
from propcore.files import parse_quantity
from propcore.files._coordinates import Notation
from propcore.files._quantity import plain
from propcore.geometry import Places, read_places

_LISTED = "height_m power_dbm azimuth_deg downtilt_deg electrical_tilt_deg cable_loss_db".split()  # noqa: SIM905


def quantities(**typed: str | None) -> dict[str, Any]:
    """Return the options that were given, each in the unit that its name ends with."""
    return {name: parse_quantity(text, name) for name, text in typed.items() if text is not None}


def read_model(words: Sequence[str], shared: Shared, rx_gain: str | None = None) -> pc.Model:
    """Return the one model that the words name. It gets the antennas' gains if it takes them."""
    names, settings = _words.split_words(words)
    if len(names) != 1:
        raise InputError("name one model, such as itm; 'propcore models' lists them")
    terms = _words.read_sum(names[0])
    known = {name: p for term in terms for name, p in term.parameters.items()}
    # In a scene the heights belong to the positions.
    heights = (None, None) if shared.scene else (shared.tx_height, shared.rx_height)
    link = link_settings(shared.frequency, None, *heights)
    gains = {} if shared.scene else {"tx_gain_dbi": shared.tx_gain, "rx_gain_dbi": rx_gain}
    link += [(name, text) for name, text in gains.items() if text and name in known]
    typed = _words.full_names(link + settings, known, names[0])
    values = {
        (name, parameter.kind): _words.read_value(typed[name], parameter)
        for term in terms
        for name, parameter in term.parameters.items()
        if name in typed
    }
    model = _links._bind(terms, values, {})
    return checked_model(model, {"out_of_range": shared.out_of_range}, scene=bool(shared.scene))


def open_terrain(shared: Shared) -> pc.Terrain:
    """Return the terrain of the options."""
    if not shared.terrain:
        raise InputError("give --terrain: an .hgt or GeoTIFF file, or a folder of them")
    heights_m = None
    if (classes := shared.clutter_classes) is not None:
        pairs = [item.partition("=") for item in classes.split(",")]
        if not all(code.strip().isdecimal() and height for code, _, height in pairs):
            raise InputError(f"write --clutter-classes as in 10=15m,80=0m, not {classes!r}")
        heights_m = {int(code): parse_quantity(height, "clutter_m") for code, _, height in pairs}
    return pc.Terrain.open(
        shared.terrain,
        crs=shared.crs,
        unit=shared.unit,
        clutter=shared.clutter_file or None,
        clutter_classes_m=heights_m,
        **quantities(
            fill_m=shared.fill, sea_level_m=shared.sea_level, clutter_fill_m=shared.clutter_fill
        ),
    )


def read_position(text: str, option: str) -> tuple[float, float]:
    """Return the degrees of ``44.27,-71.3`` or ``44°16'N,71°18'W``."""
    parts = [plain(part) for part in text.split(",")]
    if len(parts) != 2:
        raise InputError(f"{option} takes LATITUDE,LONGITUDE, as in 44.27,-71.30, not {text!r}")
    degrees = []
    for part, name in zip(parts, ("latitude", "longitude"), strict=True):
        try:
            degrees.append(Notation.of("", name).degrees(part))
        except InputError as error:
            raise InputError(f"{option}: the {name} {part!r} {error}") from None
    return degrees[0], degrees[1]


def read_sites(path: Path, shared: Shared, defaults: Mapping[str, Any]) -> list[Site]:
    """Return the sites of a list in degrees."""
    places = read_site_list(path, shared)
    if places.latitude_deg is None:
        raise InputError(f"{path} is in metres; over terrain, sites need latitude and longitude")
    return sites_of(places, path, defaults)


def read_site_list(path: Path, shared: Shared) -> Places:
    """Read a list, and name the columns that it does not use."""
    if not all("=" in item for item in shared.column or ()):
        raise InputError("write --column as FIELD=HEADER, as in --column 'height_m=Mast (ft)'")
    columns = dict(item.split("=", 1) for item in shared.column or ())
    places = read_places(path, columns, encoding=shared.encoding, decimal=shared.decimal)
    if places.ignored_columns:
        print(f"{path}: columns not used: {', '.join(places.ignored_columns)}", file=sys.stderr)
    return places


def sites_of(places: Places, path: Path, defaults: Mapping[str, Any]) -> list[Site]:
    """Return a site for each row. `defaults` stand for what a row leaves out."""
    sites, antennas = [], {}
    for index, row in enumerate(places.rows):
        cells = {name: float(getattr(places, name)[index]) for name in _LISTED}
        fields = {**defaults, **{k: v for k, v in cells.items() if not math.isnan(v)}}
        try:
            if antenna := places.antennas[index]:
                if antenna not in antennas:
                    antennas[antenna] = load_antenna(antenna, path.parent)
                fields["antenna"] = antennas[antenna]
            degrees = places.latitude_deg, places.longitude_deg
            place = [0.0 if each is None else each[index] for each in degrees]
            sites.append(
                Site(place[0], place[1], name=places.names[index] or f"row {row}", **fields)
            )
        except InputError as error:
            raise InputError(f"{path}, row {row}: {error}") from None
    return sites


def site_fields(shared: Shared) -> dict[str, Any]:
    """Return the fields of a transmitter's `Site` that the options give."""
    fields = quantities(
        power_dbm=shared.power,
        gain_dbi=shared.tx_gain,
        azimuth_deg=shared.azimuth,
        downtilt_deg=shared.downtilt,
        cable_loss_db=shared.cable_loss,
    )
    return fields | ({"antenna": load_antenna(shared.antenna)} if shared.antenna else {})


def in_options(error: InputError) -> InputError:
    """Let advice that names a Python keyword name the command's option."""
    text = re.sub(r'columns = \{ (\w+) = "(.*?)" \}', r"--column '\1=\2'", str(error))
    keywords = "crs|unit|encoding|decimal|(?:clutter_)?fill|spacing|resolution|[tr]x_height"
    return InputError(
        re.sub(
            rf"\b([Ss]et|give) ({keywords})(?:_m)?\b",
            lambda match: f"{match[1]} --{match[2].replace('_', '-')}",
            text,
        )
    )
