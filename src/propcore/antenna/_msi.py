"""The MSI (Planet) pattern format: keyword lines, then a horizontal and a vertical cut."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.antenna._shapes import Cuts, Floats
from propcore.files import parse_quantity, read_text
from propcore.files._quantity import plain

MAX_BYTES = 10_000_000
MAX_GAP_DEG = 45
MAX_GAIN_DBI = 100
# Far beyond any mark for a null, such as 999.
MAX_ATTENUATION_DB = 1e5
# Measured cuts overshoot their stated peak a little. More means that they are not attenuations.
MAX_OVERSHOOT_DB = 1.0

_CUTS = ("HORIZONTAL", "VERTICAL")
_NUMBER = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_POINT = re.compile(rf"({_NUMBER})(?:\s*;\s*|,?\s+)({_NUMBER})|([^,\s]+),([^,\s]+)")
_KEYWORD = re.compile(r"([A-Za-z][\w-]*)[\s:=;,]*(.*)")
_OTHER_FORMATS = {
    ".adf": "TIA-804 (NSMA)",
    ".pafx": "Planet XML",
}


class Pattern(NamedTuple):
    """What a file says."""

    name: str
    cuts: Cuts
    frequency_hz: float | None


class _Cut(NamedTuple):
    title: str
    line: int
    size: int | None
    points: list[tuple[int, float, float]]


def read_msi(path: Path, peak_dbi: float | None = None) -> Pattern:
    """Read a pattern file, whatever its ending. `peak_dbi` takes the place of its GAIN."""
    keywords, cuts = _sections(read_text(path, max_bytes=MAX_BYTES), path)
    (azimuths, horizontal_db), (depressions, vertical_db) = (
        _points(cuts[title], path) for title in _CUTS
    )
    steps = _steps_per_right_angle(np.concatenate([azimuths, depressions]))
    # The file's vertical angles grow downwards from the horizon in front.
    shape = Cuts(
        _gain_dbi(keywords, path) if peak_dbi is None else peak_dbi,
        np.interp(np.linspace(-180, 180, 4 * steps + 1), azimuths, horizontal_db, period=360),
        np.interp(np.linspace(90, -90, 2 * steps + 1), depressions, vertical_db, period=360),
    )
    name = keywords.get("NAME", (0, ""))[1] or path.stem
    return Pattern(name, shape, _frequency_hz(keywords.get("FREQUENCY", (0, ""))[1]))


def is_msi(path: Path) -> bool:
    """Say whether a file has a block of this format."""
    return bool(re.search(r"(?im)^[ \t]*HORIZONTAL\b", read_text(path, max_bytes=MAX_BYTES)))


def _sections(text: str, path: Path) -> tuple[dict[str, tuple[int, str]], dict[str, _Cut]]:
    keywords: dict[str, tuple[int, str]] = {}
    cuts: dict[str, _Cut] = {}
    cut = None
    for line, written in enumerate(text.split("\n"), 1):
        content = plain(written).strip(";, \t")
        if not content or content.startswith(("#", "//")):
            continue
        if keyword := _KEYWORD.fullmatch(content):
            key, value = keyword[1].upper(), keyword[2]
            starts_cut = key in _CUTS and re.fullmatch("[0-9]{0,9}", value)
            if (starts_cut and key in cuts) or (key == "GAIN" and key in keywords):
                raise InputError(f"{path}, line {line}: a second {key}; a file holds one pattern")
            if starts_cut:
                cut = cuts[key] = _Cut(key, line, int(value) if value else None, [])
            else:
                keywords.setdefault(key, (line, value))
        elif cut is not None:
            cut.points.append((line, *_point(content, f"{path}, line {line}")))
    if not cuts:
        other = _OTHER_FORMATS.get(path.suffix.lower())
        raise InputError(
            f"{path} is not an MSI/Planet pattern: it has no HORIZONTAL or VERTICAL block"
            + (f". {other} patterns are not supported" if other else "")
        )
    for title in _CUTS:
        if title not in cuts:
            raise InputError(f"{path} has no {title} block")
    return keywords, cuts


def _point(
    content: str, place: str, meaning: str = "an angle within ±360 and an attenuation"
) -> tuple[float, float]:
    match = _POINT.fullmatch(content)
    parts = [part for part in match.groups() if part] if match else []
    if parts and all(re.fullmatch(_NUMBER, part) for part in parts):
        angle, attenuation = (float(part.replace(",", ".")) for part in parts)
        if abs(angle) <= 360 and abs(attenuation) <= MAX_ATTENUATION_DB:
            return angle, attenuation
    raise InputError(f"{place}: {content[:60]!r} is not {meaning}")


def _points(cut: _Cut, path: Path) -> tuple[Floats, Floats]:
    """Return the angles of a cut from 0 to 360, and their attenuations."""
    place = f"{path}, line {cut.line}: the {cut.title} block"
    found: dict[float, float] = {}
    written = set()
    for line, angle, attenuation in cut.points:
        if attenuation < -MAX_OVERSHOOT_DB:
            raise InputError(
                f"{path}, line {line}: {attenuation:g} dB is negative, but the format holds "
                "attenuations below the peak, not gains"
            )
        if angle in written:
            raise InputError(f"{path}, line {line}: the angle {angle:g} comes twice")
        written.add(angle)
        # A full circle may repeat its first point at the end.
        found.setdefault(round(angle % 360, 9), attenuation)
    if not found or cut.size not in (None, len(found), len(cut.points)):
        stated = "" if cut.size is None else f", but states {cut.size}"
        raise InputError(f"{place} has {len(cut.points)} points{stated}")
    angles = np.array(sorted(found))
    gaps = np.diff(angles, append=angles[0] + 360)
    if gaps.max() > (MAX_GAP_DEG if cut.size else min(MAX_GAP_DEG, 1.5 * np.median(gaps))):
        start = angles[gaps.argmax()]
        raise InputError(f"{place} has no point between {start:g} and {start + gaps.max():g} deg")
    return angles, np.array([found[angle] for angle in angles])


def _steps_per_right_angle(angles_deg: Floats) -> int:
    """Return the coarsest grid that has every angle on it, from 1 degree down to 0.001."""
    for per_degree in range(1, 1000):
        steps = angles_deg * per_degree
        if abs(steps - np.round(steps)).max() < 1e-6:
            return 90 * per_degree
    return 90_000


def _gain_dbi(keywords: dict[str, tuple[int, str]], path: Path) -> float:
    if "GAIN" not in keywords:
        raise InputError(f"{path} has no GAIN line; add one such as 'GAIN 17 dBi'")
    line, text = keywords["GAIN"]
    unit = r"[(\[]?(dB[di])[)\]]?"
    match = re.fullmatch(rf"(?:{unit}[\s:=]*)?({_NUMBER})[\s;,]*(?:{unit})?", text, re.IGNORECASE)
    if not match or (match[1] and match[3]):
        raise InputError(f"{path}, line {line}: the GAIN {text!r} is not a number in dBi or dBd")
    # The format's gain is over a dipole unless it says otherwise.
    gain = f"{match[2].replace(',', '.')} {match[1] or match[3] or 'dBd'}"
    gain_dbi = parse_quantity(gain, f"{path}, line {line}: gain_dbi")
    if abs(gain_dbi) > MAX_GAIN_DBI:
        raise InputError(f"{path}, line {line}: the GAIN {text!r} is beyond ±{MAX_GAIN_DBI} dBi")
    return gain_dbi


def _frequency_hz(text: str) -> float | None:
    """Return the frequency if the file gives just one. Makers also write bands and words here."""
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]*|,[0-9]{1,2})?)\s*([kMG]Hz)?", text, re.I)
    if not match:
        return None
    typed = f"{match[1].replace(',', '.')} {(match[2] or 'MHz').lower()}"
    return parse_quantity(typed, "frequency_hz") or None
