"""What the readers of the P.1546 and FCC curves share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import propcore as pc

Floats = NDArray[np.float64]

# The published curves stay well inside these bounds, so a value beyond one is a slip.
_MOST_ABOVE_FREE_SPACE_DB = 5.0
_MOST_RISE_DB = 1.0
_MOST_FALL_DB = 30.0


class Row(NamedTuple):
    """A chart's field for each height at one distance. `place` is where the file has it."""

    place: str
    chart: str
    distance_km: float
    fields_dbuv_m: Sequence[float]


def csv_rows(table: Any, charts: Iterable[str], heights_m: Sequence[float]) -> Iterator[Row]:
    """Yield the rows of a table with a column ``d_km``, and ``e_h10`` and so on for the heights."""
    numbers = []
    fields = ((_field_column(table, height_m), "field") for height_m in heights_m)
    for column, name in [(table.column("d_km"), "distance_m"), *fields]:
        numbers.append(table.numbers(column, name))
        for index in np.flatnonzero(np.isnan(numbers[-1])):
            raise table.error(column, index, "must be a number")
    for line, chart, distance_m, *values in zip(table.rows, charts, *numbers, strict=True):
        yield Row(f"row {line}", chart, distance_m / 1000, values)


def _field_column(table: Any, height_m: float) -> Any:
    """The table's own search ignores points, and would take ``e_h304.8`` for ``e_h30.48``."""
    digits = f"{height_m:g}".replace(".", "[.,]")
    pattern = re.compile(rf"(?i)\s*e[ _-]?h[ _-]?{digits}(?![0-9.,])")
    found = [column for column in table.columns if pattern.match(column.header)]
    if len(found) != 1:
        raise pc.InputError(f"{table.path} needs one column e_h{height_m:g}, and has {len(found)}")
    return found[0]


def assemble(
    path: str, rows: Iterable[Row], charts: dict[str, Sequence[float]], heights_m: Sequence[float]
) -> Floats:
    """Return one row for each distance of each chart, in order, or say what is amiss."""
    found: dict[tuple[str, int], Row] = {}
    for row in rows:
        if row.chart not in charts:
            raise pc.InputError(
                f"{path}, {row.place}: there are no curves for {row.chart}; "
                f"one that exists is {next(iter(charts))}"
            )
        gaps_km = np.abs(np.subtract(charts[row.chart], row.distance_km))
        if not gaps_km.min() < 0.006:
            raise pc.InputError(
                f"{path}, {row.place}: {row.distance_km:g} km is not a published distance"
            )
        earlier = found.setdefault((row.chart, int(gaps_km.argmin())), row)
        if earlier is not row:
            raise pc.InputError(
                f"{path}, {row.place}: {row.chart} at {row.distance_km:g} km "
                f"is already in {earlier.place}"
            )
    ordered: list[Row] = []
    for chart, distances_km in charts.items():
        for index, distance_km in enumerate(distances_km):
            if (chart, index) not in found:
                raise pc.InputError(f"{path} lacks the row for {chart} at {distance_km:g} km")
            ordered.append(found[chart, index])
            _require_plausible(path, ordered[-1], ordered[-2] if index else None, heights_m)
    return np.array([row.fields_dbuv_m for row in ordered], np.float64)


def _require_plausible(path: str, row: Row, nearer: Row | None, heights_m: Sequence[float]) -> None:
    free_space_dbuv_m = 106.9 - 20 * np.log10(row.distance_km)
    for index, (height_m, field) in enumerate(zip(heights_m, row.fields_dbuv_m, strict=True)):
        start = f"{path}, {row.place}: {field:g} dB(uV/m) for a height of {height_m:g} m"
        if not field <= free_space_dbuv_m + _MOST_ABOVE_FREE_SPACE_DB:
            raise pc.InputError(f"{start} is far above free space. The curves are for 1 kW e.r.p.")
        if nearer and not -_MOST_FALL_DB <= field - nearer.fields_dbuv_m[index] <= _MOST_RISE_DB:
            raise pc.InputError(
                f"{start} cannot follow {nearer.fields_dbuv_m[index]:g} in {nearer.place}, "
                "at the distance before"
            )
