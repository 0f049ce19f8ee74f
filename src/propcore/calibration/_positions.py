"""Put a campaign's readings and sites on one plane."""

import itertools
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.calibration._columns import absent, option
from propcore.calibration._faults import Fault, Sieve
from propcore.calibration._likelihood import Floats, Indices
from propcore.files._table import Column
from propcore.files._text import PathLike
from propcore.geometry import LocalFrame, read_places
from propcore.geometry._frame import MAX_RADIUS_M

_EARTH_RADIUS_M = 6_371_000.0
_UNUSED_SITE_FIELDS = ("azimuth_deg", "downtilt_deg", "electrical_tilt_deg", "cable_loss_db")


class Plane(NamedTuple):
    """Each row's position in metres, or NaN; and in degrees, if the file has those."""

    positions_m: Floats | None
    frame: LocalFrame | None = None
    degrees: Floats | None = None


class Sites(NamedTuple):
    """The transmitters, with NaN for what is not known."""

    names: list[str]
    positions_m: Floats
    height_m: Floats
    power_dbm: Floats


def read_plane(sieve: Sieve, chosen: Mapping[str, Column], grid_m: float | None) -> Plane:
    """Return the positions of the moving end."""
    if "latitude_deg" in chosen:
        if grid_m is not None:
            raise InputError("grid_m is for positions in steps, and these are in degrees")
        degrees = np.column_stack(
            [sieve.required(chosen[name], name) for name in ("latitude_deg", "longitude_deg")]
        )
        sieve.drop(chosen["latitude_deg"], (degrees == 0).all(axis=1), "the receiver had no fix")
        if not sieve.kept.any():
            return Plane(None)
        sample = degrees[sieve.kept]
        frame = LocalFrame.around(*sample[:: len(sample) // 10_000 + 1].T)
        far = _away_m(degrees, frame) > 0.99 * MAX_RADIUS_M
        sieve.drop(chosen["longitude_deg"], far, "the position is far from all the others")
        return Plane(_project(degrees, frame), frame, degrees)
    if "square" in chosen:
        if grid_m is None:
            raise InputError("squares such as C-36 need the length of their side, grid_m")
        places = np.array([_square(cell) for cell in chosen["square"].cells])
        sieve.drop(chosen["square"], np.isnan(places[:, 0]), "not a square such as C-36")
    elif "x_m" in chosen:
        places = np.column_stack([sieve.required(chosen[name], name) for name in ("x_m", "y_m")])
    else:
        return Plane(None)
    return Plane(places * grid_m if grid_m else places)


def _square(cell: str) -> tuple[float, float]:
    match = re.fullmatch(r"([A-Z]{1,3})[- ]?([0-9]{1,6})", cell.upper())
    if not match:
        return np.nan, np.nan
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(match[1][::-1])), int(match[2])


def _away_m(degrees: Floats, frame: LocalFrame) -> Floats:
    (latitude, longitude), (middle, meridian) = np.radians(degrees).T, np.radians(frame)
    across = np.cos(latitude) * np.cos(middle) * np.sin((longitude - meridian) / 2) ** 2
    chord_m: Floats = 2 * _EARTH_RADIUS_M * np.sqrt(np.sin((latitude - middle) / 2) ** 2 + across)
    return chord_m


def _project(degrees: Floats, frame: LocalFrame) -> Floats:
    """Return metres, or NaN for a place that is too far for the plane."""
    near = _away_m(degrees, frame) <= 0.99 * MAX_RADIUS_M
    return np.column_stack(frame.to_meters(*np.where(near, degrees.T, np.nan)))


def read_sites(
    path: PathLike,
    columns: Mapping[str, str],
    sieve: Sieve,
    plane: Plane,
    grid_m: float | None,
    *,
    with_power: bool,
) -> Sites:
    """Read a site list. A site that lies far from the readings is reported, and has no place."""
    unused = dict.fromkeys(_UNUSED_SITE_FIELDS + (() if with_power else ("power_dbm",)), "")
    try:
        listed = read_places(path, unused | dict(columns))
    except InputError as error:
        raise InputError(
            re.sub(r'columns = \{ (\w+) = ("[^"]*") \}', r'site_columns={"\1": \2}', str(error))
        ) from None
    for k, name in enumerate(listed.names):
        if name in listed.names[:k]:
            raise InputError(f"{path}, row {listed.rows[k]}: each site needs a name of its own")
    positions_m = np.full((len(listed.rows), 2), np.nan)
    if plane.positions_m is not None and (plane.frame is None) != (listed.latitude_deg is None):
        raise InputError(f"{path} and the readings must both be in degrees, or both in metres")
    if plane.frame is not None:
        degrees = np.array([listed.latitude_deg, listed.longitude_deg], np.float64).T
        positions_m = _project(degrees, plane.frame)
        for k in np.flatnonzero(np.isnan(positions_m[:, 0])).tolist():
            sieve.faults.append(_stray(str(path), listed.rows[k], degrees[k], plane.frame))
    elif plane.positions_m is not None:
        positions_m = np.array([listed.x_m, listed.y_m], np.float64).T * (grid_m or 1)
    return Sites(listed.names, positions_m, listed.height_m, listed.power_dbm)


def _stray(path: str, row: int, degrees: Floats, frame: LocalFrame) -> Fault:
    problem = f"the site lies {_away_m(degrees, frame) / 1e3:,.0f} km from the readings"
    problem += ", so its position is not used"
    axis = int(np.argmax(abs(degrees - frame)))
    for factor, slip in ((10, "decimal point"), (0.1, "decimal point"), (-1, "sign")):
        mended = np.where(np.arange(2) == axis, degrees * factor, degrees)
        if _away_m(mended, frame) < MAX_RADIUS_M / 3:
            problem += f". Has the {slip} of {mended[axis]:.10g} slipped?"
            break
    return Fault(path, [row], ("latitude", "longitude")[axis], [f"{degrees[axis]:.10g}"], problem)


def assign_sites(
    sieve: Sieve, chosen: Mapping[str, Column], plane: Plane, listed: Sites | None
) -> tuple[Sites, Indices, Floats]:
    """Return the sites, and for each row its site's number and place."""
    count = len(sieve.table)
    names, numbers = [""], np.zeros(count, np.intp)
    if "site" in chosen:
        column = chosen["site"]
        names = listed.names if listed else list(dict.fromkeys(column.cells))
        index = {name: k for k, name in enumerate(names)}
        numbers = np.fromiter(map(index.get, column.cells, itertools.repeat(-1)), np.intp, count)
        sieve.drop(column, numbers < 0, "the site list has no such site")
    elif listed and len(listed.names) > 1:
        raise absent(sieve.table, "site", "the name of each reading's site")
    if listed:
        return listed, numbers, listed.positions_m[numbers]
    positions_m = np.broadcast_to(np.nan, (count, 2))
    if "site_latitude_deg" in chosen:
        if plane.frame is None:
            raise InputError(
                f"{sieve.table.path} has the sites' degrees, but not the readings'. "
                f"Name them with {option('latitude_deg', 'HEADER')} and longitude_deg"
            )
        axes = ("latitude_deg", "longitude_deg")
        degrees = np.column_stack([sieve.required(chosen[f"site_{name}"], name) for name in axes])
        positions_m = _project(degrees, plane.frame)
        if "site" not in chosen:
            distinct, numbers = np.unique(np.nan_to_num(degrees) @ [1, 1j], return_inverse=True)
            names = [f"{place.real:.8g}, {place.imag:.8g}" for place in distinct]
    unknown, site_positions_m = np.full(len(names), np.nan), np.full((len(names), 2), np.nan)
    site_positions_m[numbers[sieve.kept]] = positions_m[sieve.kept]
    return Sites(names, site_positions_m, unknown, unknown), numbers, positions_m
