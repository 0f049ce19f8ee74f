"""The two kinds of profile file in the data banks of ITU-R Study Group 3.

The marked kind has labelled lines, and blocks between marks such as ``{Begin of Profile}``. The
plain kind, of the trans-horizon table, has three lines for each end, the frequency, and points.
"""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from propcore._errors import InputError
from propcore.files._layout import records
from propcore.files._quantity import plain
from propcore.files._sheets import split_sheet
from propcore.files._text import PathLike, read_text
from propcore.files._workbook import is_workbook
from propcore.geometry._profile import Profile

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_PROFILE_MARK = re.compile(r"\{\s*begin\s+of\s+profile\s*\}", re.IGNORECASE)
_ZONES = {1: "sea", 3: "coastal", 4: "inland"}
_COVERS = {0: "", 1: "water", 2: "open", 3: "suburban", 4: "urban", 5: "dense_urban"}
_POLARIZATIONS = {1: "horizontal", 2: "vertical", 3: "circular"}
# How a label starts, once it is only letters.
_LABELS = {
    "txlat": "tx_latitude_deg",
    "txlon": "tx_longitude_deg",
    "rxlat": "rx_latitude_deg",
    "rxlon": "rx_longitude_deg",
    "averageannualvaluesdn": "refractivity_lapse_n_per_km",
    "averageannualsealevel": "refractivity_n",
}
_MEASUREMENT_COLUMNS = {
    "frequency_hz": 0,
    "tx_height_m": 1,
    "tx_effective_height_m": 2,
    "rx_height_m": 3,
    "tx_gain_dbi": 7,
    "rx_gain_dbi": 8,
    "erp_dbw": 12,
    "time_percent": 14,
    "field_dbuv_m": 16,
    "loss_db": 17,
}


class Sg3File(NamedTuple):
    """What a file says. Keys are the names of models' parameters, and an empty cell has none.

    `profile` and `cover` run from the transmitter: they were turned round if `starts_at_receiver`.
    Every other value stays with the end that the file labels it with.
    """

    profile: Profile
    cover: list[str]
    """Each point's class of ground cover, or "" where the file has none."""
    link: dict[str, float]
    measurements: list[dict[str, Any]]
    starts_at_receiver: bool = False


class _Row(NamedTuple):
    path: str
    line: int
    cells: list[str]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def text(self, column: int) -> str:
        return plain(self.cells[column]) if column < len(self.cells) else ""

    def number(self, column: int, name: str, power_of_ten: int = 0) -> float:
        text = self.text(column)
        # In decimal, so that 1.1 km is exactly 1100 m.
        value = float(Decimal(text).scaleb(power_of_ten)) if _NUMBER.fullmatch(text) else math.nan
        if not math.isfinite(value):
            problem = f"is {text[:40]!r}, not a number" if text else "is missing"
            hint = "; write a decimal point and no thousands separator" if "," in text else ""
            raise self.error(f"{name} in column {column + 1} {problem}{hint}")
        return value

    def numbers(self, columns: dict[str, int]) -> dict[str, float]:
        return {
            name: self.number(column, name, 6 if name == "frequency_hz" else 0)
            for name, column in columns.items()
            if self.text(column)
        }

    def coded(self, column: int, name: str, meanings: dict[int, str]) -> str:
        code = self.number(column, name)
        if code not in meanings:
            known = ", ".join(f"{key} ({meaning or 'none'})" for key, meaning in meanings.items())
            raise self.error(f"{name} in column {column + 1} is {code:g}; the codes are {known}")
        return meanings[int(code)]

    @property
    def label(self) -> str:
        return re.sub("[^a-z]", "", self.text(0).lower())


def is_sg3_file(path: PathLike, encoding: str | None) -> bool:
    """Say whether a file has this layout and is not a table or a workbook."""
    return not is_workbook(split_sheet(path)[0]) and is_sg3(read_text(path, encoding))


def is_sg3(text: str) -> bool:
    """Return whether a file's text has one of the two layouts."""
    if _PROFILE_MARK.search(text):
        return True
    rows = [re.split("[,;\t]", line) for line in text[:4000].split("\n") if line.strip(",;\t ")]
    numeric = [bool(_NUMBER.fullmatch(row[0].strip(' "'))) for row in rows[:8]]
    if numeric != [False, True, True, False, True, True, True, True]:
        return False
    return not "".join(rows[6][1:]).strip(' "')


def read_sg3(path: PathLike, encoding: str | None = None) -> Sg3File:
    """Read a profile file of either kind, with any line ends."""
    text = read_text(path, encoding)
    if not is_sg3(text):
        raise InputError(
            f"{path} is not a Study Group 3 profile: it has no line {{Begin of Profile}}, nor "
            "three lines for each end and one for the frequency"
        )
    # A spreadsheet may have saved it again. Then its separator is on nearly every line.
    delimiter = next((mark for mark in ";\t" if 2 * text.count(mark) > text.count("\n")), ",")
    rows = [_Row(str(path), *record) for record in records(text, delimiter, str(path))]
    return (_read_marked if _PROFILE_MARK.search(text) else _read_plain)(str(path), rows)


def _read_plain(path: str, rows: list[_Row]) -> Sg3File:
    if len(rows) < 9:
        raise InputError(f"{path} needs seven lines of header and at least two points")
    link = rows[6].numbers({"frequency_hz": 0})
    for end, (place, heights) in (("tx", rows[1:3]), ("rx", rows[4:6])):
        names = (f"{end}_latitude_deg", f"{end}_longitude_deg", f"{end}_gain_dbi")
        link |= place.numbers({name: column for column, name in enumerate(names)})
        link |= heights.numbers({f"{end}_height_m": 1})
    points = rows[7:]
    _require_arrival(points[-2:], link)
    return Sg3File(_profile(path, points, False), [""] * len(points), link, [])


def _require_arrival(last_points: list[_Row], link: dict[str, float]) -> None:
    """This kind has neither a count nor an end mark, so only positions show a file cut short."""
    columns = {"rx_latitude_deg": 2, "rx_longitude_deg": 3}
    before, last = (point.numbers(columns) for point in last_points)
    if before.keys() != last.keys():
        raise last_points[1].error("the last point is incomplete; is the file cut short?")
    for name in last.keys() & link.keys():
        if abs(math.remainder(last[name] - link[name], 360)) > 0.001:
            raise last_points[1].error(
                f"the profile ends at {last[name]:g}, but {name} is {link[name]:g}; "
                "is the file cut short?"
            )


def _read_marked(path: str, rows: list[_Row]) -> Sg3File:
    link: dict[str, float] = {}
    points: list[_Row] = []
    measurements: list[dict[str, Any]] = []
    reverse = False
    remaining = iter(rows)
    for row in remaining:
        label = row.label
        if label == "beginofprofile":
            if points:
                raise row.error("a second profile starts; a file holds one")
            points = _counted(_block(row, remaining, "Profile"))
        elif label == "beginofmeasurements":
            block = _counted(_block(row, remaining, "Measurements"))
            measurements += map(_measurement, block)
        elif label.startswith("firstpoint"):
            first = row.text(1).upper()
            if first not in ("T", "TX", "R", "RX"):
                raise row.error(f"the first point must be T or R, not {row.text(1)!r}")
            reverse = first.startswith("R")
        else:
            link |= row.numbers({n: 1 for start, n in _LABELS.items() if label.startswith(start)})
    cover = [p.coded(2, "the cover class", _COVERS) if p.text(2) else "" for p in points]
    # A column may be empty throughout, but a gap in one would be a guess.
    columns: dict[str, list[Any]] = {}
    if any(point.text(3) for point in points):
        columns["clutter_m"] = [point.number(3, "the cover height") for point in points]
    if any(point.text(4) for point in points):
        columns["zone"] = [point.coded(4, "the zone", _ZONES) for point in points]
    profile = _profile(path, points, reverse, **columns)
    return Sg3File(profile, cover[::-1] if reverse else cover, link, measurements, reverse)


def _block(start: _Row, remaining: Iterator[_Row], name: str) -> list[_Row]:
    block: list[_Row] = []
    for row in remaining:
        if row.text(0).startswith("{") and row.label == f"endof{name.lower()}":
            return block
        block.append(row)
    raise start.error(f"this block has no {{End of {name}}}; is the file cut short?")


def _counted(block: list[_Row]) -> list[_Row]:
    """Hold a block to the count that it may start with, and return the other rows."""
    if not block:
        return block
    labelled = block[0].label.startswith("numberof")
    if not labelled and any(block[0].cells[1:]):
        return block
    count = block[0].number(int(labelled), "the number of rows")
    if count != len(block) - 1:
        raise block[0].error(f"{count:g} rows are announced, but {len(block) - 1} follow")
    return block[1:]


def _measurement(row: _Row) -> dict[str, Any]:
    values: dict[str, Any] = row.numbers(_MEASUREMENT_COLUMNS)
    if row.text(4):
        values["polarization"] = row.coded(4, "the polarization", _POLARIZATIONS)
    return values


def _profile(path: str, points: list[_Row], reverse: bool, **columns: list[Any]) -> Profile:
    if len(points) < 2:
        raise InputError(f"{path} has {len(points)} points; a profile needs at least two")
    distance_m = [point.number(0, "the distance", 3) for point in points]
    if distance_m[0] != 0:
        raise points[0].error(f"the first distance must be 0, not {points[0].text(0)}")
    for point, before_m, here_m in zip(points[1:], distance_m, distance_m[1:], strict=False):
        if here_m <= before_m:
            raise point.error(f"the distance {point.text(0)} is not beyond the one before it")
    columns["elevation_m"] = [point.number(1, "the ground height") for point in points]
    columns["distance_m"] = [distance_m[-1] - d for d in distance_m] if reverse else distance_m
    try:
        return Profile(**{name: v[::-1] if reverse else v for name, v in columns.items()})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
