"""The links of ``propcore link`` as rows, and those as a budget, a table, CSV or JSON."""

import itertools
import json
import math
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import propcore as pc
from propcore._errors import InputError, ValidityWarning
from propcore.cli._options import Format
from propcore.cli._results import _csv_cell, _plain
from propcore.cli._text import table
from propcore.coverage import Site, TerrainLink, _doubts
from propcore.coverage._inputs import check_geometry, numbers_of
from propcore.coverage._link import link_between, link_over
from propcore.coverage._site import height_of, place_of
from propcore.files import write_csv
from propcore.geometry._sg3 import is_sg3_file, read_sg3

MOST_SITES = 300
Row = dict[str, Any]

# The lines of one link's budget: its key, label, unit and decimals.
_LINES = (
    ("distance_m", "Distance", "m", 0),
    ("azimuth_deg", "Azimuth", "deg", 2),
    ("back_azimuth_deg", "Back azimuth", "deg", 2),
    ("elevation_deg", "Elevation angle", "deg", 2),
    ("tx_ground_m", "Ground at transmitter", "m", 1),
    ("rx_ground_m", "Ground at receiver", "m", 1),
    ("state", "Path", "", 0),
    ("clearance", "Least clearance", "Fresnel radii", 2),
    ("faces_crossed", "Walls and floors in line", "", 0),
    ("path_count", "Paths", "", 0),
    ("free_space_db", "Free-space loss", "dB", 2),
    ("tx_power_dbm", "Transmit power", "dBm", 2),
    ("tx_cable_loss_db", "- Transmit cable", "dB", 2),
    ("tx_gain_dbi", "+ Transmit antenna", "dBi", 2),
    ("loss_db", "Path loss", "dB", 2),
    ("rx_gain_dbi", "+ Receive antenna", "dBi", 2),
    ("rx_cable_loss_db", "- Receive cable", "dB", 2),
    ("power_dbm", "= Received power", "dBm", 2),
    ("margin_db", "Margin", "dB", 2),
)
_COLUMNS = ("tx", "rx", "distance_m", "azimuth_deg", "state", "clearance", "loss_db")
_COLUMNS_WITH_POWER = (*_COLUMNS, "power_dbm", "margin_db")


def row_of(link: TerrainLink, *, located: bool = True) -> Row:
    """Return what there is to say of a link."""
    row: Row = {"distance_m": link.distance_m}
    if located:
        row |= {"azimuth_deg": link.azimuth_deg, "back_azimuth_deg": link.back_azimuth_deg}
    slant_m = link.distance_m / math.cos(math.radians(link.elevation_deg))
    row |= {
        "elevation_deg": link.elevation_deg,
        "tx_ground_m": float(link.profile.elevation_m[0]),
        "rx_ground_m": float(link.profile.elevation_m[-1]),
        "state": link.state,
        "clearance": link.clearance,
        "free_space_db": free_space_db(link.model, slant_m),
        "loss_db": link.loss_db,
        "in_range": link.in_range,
    }
    if link.power_dbm is not None:
        row |= budget(link.tx, link.rx, (link.tx_gain_dbi, link.rx_gain_dbi), link.power_dbm)
    return row


def free_space_db(model: pc.Model, distance_m: float) -> Any:
    """Return the loss in free space at the model's frequency."""
    frequency_hz = model.parameters["frequency_hz"]
    return pc.model("free_space", frequency_hz=frequency_hz, out_of_range="ignore").loss_db(
        distance_m
    )


def budget(tx: Site, rx: Site, gains_dbi: tuple[float, float], power_dbm: float) -> Row:
    """Return the lines that a link has only with a power."""
    return {
        "tx_power_dbm": tx.power_dbm,
        "tx_cable_loss_db": tx.cable_loss_db,
        "tx_gain_dbi": gains_dbi[0],
        "rx_gain_dbi": gains_dbi[1],
        "rx_cable_loss_db": rx.cable_loss_db,
        "power_dbm": power_dbm,
    }


def from_file(
    model: pc.Model, path: Path, tx: Mapping[str, Any], rx: Mapping[str, Any], **reading: Any
) -> TerrainLink:
    """Return the link over a saved profile. An ITU-R file supplies the parameters not given."""
    if is_sg3_file(path, reading["encoding"]):
        stated = read_sg3(path, reading["encoding"]).link
        wanted = numbers_of(model) - model.parameters.keys() - {"distance_m"}
        if taken := {name: value for name, value in stated.items() if name in wanted}:
            listed = ", ".join(f"{name}={value:.10g}" for name, value in taken.items())
            print(f"{path} gives {listed}", file=sys.stderr)
            model = model.bind(**taken)  # type: ignore[arg-type]
    profile = pc.Profile.load(path, **reading)
    return link_over(model, profile, Site(0, 0, **tx), Site(0, 0, **rx), (0.0, 180.0))


def among(model: pc.Model, terrain: pc.Terrain, sites: Sequence[Site], **step: Any) -> list[Row]:
    """Return the links between all sites at different places; with powers, in both directions."""
    if len(sites) > MOST_SITES:
        raise InputError(f"a table of links takes {MOST_SITES} sites, not {len(sites):,}")
    powered = [site.power_dbm is not None for site in sites]
    if any(powered) and not all(powered):
        raise InputError(f"{sites[powered.index(False)].name} has no power; give --power")
    quiet = model.bind(out_of_range="ignore") if model._policy == "warn" else model
    if "rx_height_m" not in model.parameters and "tx_height_m" in model.parameters:
        quiet = quiet.bind(rx_height_m=height_of(Site(0, 0), model, "tx_height_m"))
    check_geometry(model, terrain)
    rows, doubt = [], _doubts.filled_ground(terrain, map(place_of, sites))
    for tx, rx in (itertools.permutations if all(powered) else itertools.combinations)(sites, 2):
        if place_of(tx) != place_of(rx):
            try:
                link = link_between(quiet, terrain, tx, rx, **step)
            except InputError as error:
                raise InputError(f"{tx.name} to {rx.name}: {error}") from None
            rows.append({"tx": tx.name, "rx": rx.name, **row_of(link)})
            doubt = doubt or _doubts.sea_as_land(terrain, link.model, link.profile)
    if not rows:
        raise InputError("a table of links needs sites at two places or more")
    if doubt:
        warnings.warn(doubt, ValidityWarning, stacklevel=1)
    if (outside := sum(not row["in_range"] for row in rows)) and model._policy == "warn":
        message = f"{model.name}: {outside} of {len(rows)} links are outside the valid range"
        warnings.warn(message, ValidityWarning, stacklevel=1)
    return rows


def add_margins(rows: Sequence[Row], sensitivity_dbm: float) -> None:
    """Add how far each received power lies above the sensitivity."""
    for row in rows:
        if "power_dbm" not in row:
            raise InputError("--sensitivity needs --power")
        row["margin_db"] = row["power_dbm"] - sensitivity_dbm


def write(stream: IO[str], rows: Sequence[Row], form: Format, *, listed: bool) -> None:
    """Write the links of a list, or else one link."""
    values = [{name: _plain(name, value) for name, value in row.items()} for row in rows]
    if form is Format.CSV:
        write_csv(stream, rows[0], (map(_csv_cell, row.values()) for row in values))
    elif form is Format.JSON:
        json.dump({"links": values} if listed else values[0], stream, indent=2, allow_nan=False)
        stream.write("\n")
    else:
        cells = _list_cells(values) if listed else _budget_cells(values[0])
        header = cells.pop(0) if listed else None
        stream.write(table(header, cells, for_file=stream is not sys.stdout))
        if not all(row["in_range"] for row in rows):
            stream.write("* outside the model's valid range\n")


def _cell(row: Row, name: str) -> str:
    if row[name] is None or isinstance(row[name], str):
        return row[name] or "-"
    decimals = next(line[3] for line in _LINES if line[0] == name)
    decimals += name == "distance_m" and row[name] < 100
    return f"{row[name]:z.{decimals}f}"


def _budget_cells(row: Row) -> list[list[str]]:
    lines = []
    for name, label, unit, _ in (line for line in _LINES if line[0] in row):
        if name == "loss_db":
            label, unit = "- " * ("power_dbm" in row) + label, unit + " *" * (not row["in_range"])
        lines.append([label, _cell(row, name).rjust(10), unit])
    return lines


def _list_cells(rows: Sequence[Row]) -> list[list[str]]:
    columns = []
    for name in (name for name in _COLUMNS_WITH_POWER if name in rows[0]):
        marks = [" *"[not row["in_range"]] if name == "loss_db" else "" for row in rows]
        cells = [name, *(_cell(row, name) + mark for row, mark in zip(rows, marks, strict=True))]
        width = 0 if isinstance(rows[0][name], str) else max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    return [list(row) for row in zip(*columns, strict=True)]
