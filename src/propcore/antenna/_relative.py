"""The pattern formats that state no gain: Radio Mobile's .ant, and SPLAT!'s .az and .el."""

import re
from pathlib import Path

import numpy as np

from propcore._errors import InputError
from propcore.antenna._msi import (
    _NUMBER,
    MAX_ATTENUATION_DB,
    MAX_BYTES,
    MAX_GAP_DEG,
    MAX_OVERSHOOT_DB,
    _point,
    _steps_per_right_angle,
)
from propcore.antenna._shapes import GRID_STEP_DEG, Cuts, Floats, Grid, _along
from propcore.antenna._steering import NULL_DB, into_antenna_frame
from propcore.files import read_text
from propcore.files._quantity import plain
from propcore.files._text import beside

SUFFIXES = (".ant", ".az", ".el")

Line = tuple[int, str]


def read_relative(path: Path, peak_dbi: float) -> Cuts | Grid:
    """Read a pattern in the format that its name ends with."""
    return (_radio_mobile if path.suffix.lower() == ".ant" else _splat)(path, peak_dbi)


def _lines(path: Path) -> list[Line]:
    written = read_text(path, max_bytes=MAX_BYTES).split("\n")
    cleaned = ((line, plain(text).strip(";, \t")) for line, text in enumerate(written, 1))
    lines = [(line, text) for line, text in cleaned if text and not text.startswith(("#", "//"))]
    if not lines:
        raise InputError(f"{path} is empty")
    return lines


def _number(line: Line, path: Path, meaning: str, limit: float) -> float:
    if re.fullmatch(_NUMBER, line[1]):
        value = float(line[1].replace(",", "."))
        if abs(value) <= limit:
            return value
    raise InputError(f"{path}, line {line[0]}: {line[1][:60]!r} is not {meaning}")


def _radio_mobile(path: Path, peak_dbi: float) -> Cuts:
    lines = _lines(path)
    meaning = "a Radio Mobile gain in dB"
    gain_db = np.array([_number(line, path, meaning, MAX_ATTENUATION_DB) for line in lines])
    if len(lines) not in (360, 720):
        raise InputError(
            f"{path} has {len(lines)} values, but a Radio Mobile pattern has 360 horizontal ones "
            "and then 360 vertical ones"
        )
    if gain_db.max() > MAX_OVERSHOOT_DB or gain_db.min() >= 0 < gain_db.max():
        line, text = lines[int(gain_db.argmax())]
        raise InputError(f"{path}, line {line}: {text} is positive, but 0 dB is the format's peak")
    # The vertical values start at the zenith and run down the front.
    vertical_db = -gain_db[360:541][::-1] if len(lines) == 720 else np.zeros(181)
    return Cuts(peak_dbi, -gain_db[np.arange(-180, 181) % 360], vertical_db)


def _splat(path: Path, peak_dbi: float) -> Cuts | Grid:
    """Read one file of the pair, and the other if it lies beside it."""
    horizontal, vertical = (
        path if path.suffix.lower() == suffix else beside(path, suffix) for suffix in SUFFIXES[1:]
    )
    horizontal_db = _azimuth_cut(horizontal) if horizontal else np.zeros(361)
    vertical_db, tilt_deg, towards_deg = (
        _elevation_cut(vertical) if vertical else (np.zeros(181), 0.0, 0.0)
    )
    if not tilt_deg:
        return Cuts(peak_dbi, horizontal_db, vertical_db)
    # A leaning mast makes the vertical cut depend on the azimuth, which two cuts cannot hold.
    azimuth_deg, elevation_deg = np.meshgrid(
        np.linspace(-180, 180, round(360 / GRID_STEP_DEG) + 1),
        np.linspace(-90, 90, round(180 / GRID_STEP_DEG) + 1),
    )
    _, leaning_deg = into_antenna_frame(
        azimuth_deg - towards_deg, elevation_deg, np.array(tilt_deg)
    )
    gain = peak_dbi - _along(horizontal_db, azimuth_deg, 180) - _along(vertical_db, leaning_deg, 90)
    gain.flags.writeable = False
    return Grid(gain)


def _azimuth_cut(path: Path) -> Floats:
    first, *lines = _lines(path)
    rotation_deg = _number(first, path, "the pattern's rotation in degrees, alone on its line", 720)
    angles, field = _fields(lines, path)
    gaps = np.diff(angles)
    # A file that is cut short leaves a wider gap at the end than any before it.
    closing = angles[0] + 360 - angles[-1]
    if max(gaps.max(), closing) > MAX_GAP_DEG or not 0 <= closing <= 1.5 * gaps.max():
        raise InputError(
            f"{path}: the azimuths, from {angles[0]:g} to {angles[-1]:g} deg, do not go once "
            f"around the circle in steps of at most {MAX_GAP_DEG} deg"
        )
    turned = angles + rotation_deg
    grid = np.linspace(-180, 180, 4 * _steps_per_right_angle(turned) + 1)
    return _attenuation_db(np.interp(grid, turned, field, period=360))


def _elevation_cut(path: Path) -> tuple[Floats, float, float]:
    (line, text), *lines = _lines(path)
    meaning = "a mechanical tilt and its direction"
    tilt_deg, towards_deg = _point(text, f"{path}, line {line}", meaning)
    depressions, field = _fields(lines, path)
    if abs(tilt_deg) > 90:
        raise InputError(f"{path}, line {line}: the tilt {tilt_deg:g} is beyond 90 deg")
    if not -90 <= depressions[0] <= -10 or depressions[-1] != 90:
        raise InputError(
            f"{path}: after the line with {meaning}, the angles must run from -10 (up) to 90 "
            f"(down), not from {depressions[0]:g} to {depressions[-1]:g}"
        )
    grid = np.linspace(90, -90, 2 * _steps_per_right_angle(depressions) + 1)
    return _attenuation_db(np.interp(grid, depressions, field)), tilt_deg, towards_deg


def _fields(lines: list[Line], path: Path) -> tuple[Floats, Floats]:
    """Return rising angles and their field ratios."""
    found: dict[float, float] = {}
    for line, text in lines:
        place = f"{path}, line {line}"
        angle, field = _point(text, place, "an angle within ±360 and a field ratio")
        if not 0 <= field <= 10 ** (MAX_OVERSHOOT_DB / 20):
            raise InputError(f"{place}: {field:g} is not a field ratio from 0 to 1")
        if found.setdefault(angle, field) != field:
            raise InputError(f"{place}: the angle {angle:g} comes twice")
    if len(found) < 2 or not any(found.values()):
        raise InputError(f"{path} holds no pattern")
    angles, fields = np.array(sorted(found.items())).T
    return angles, fields


def _attenuation_db(field: Floats) -> Floats:
    return np.asarray(-20 * np.log10(np.maximum(field, 10 ** (NULL_DB / 20))))
