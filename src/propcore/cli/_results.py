"""Write losses as a table, CSV, JSON or a picture."""

import json
import math
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from propcore._errors import InputError
from propcore.cli._links import Links, Result
from propcore.cli._options import Format
from propcore.cli._sheet import value_text
from propcore.cli._text import table
from propcore.cli._words import LOGARITHMIC, stem
from propcore.core._parameters import unit_of
from propcore.files import write_csv

_MOST_TABLE_ROWS = 5000
_MOST_CURVES = 16


def write_rows(stream: IO[str], links: Links, form: Format, *, compared: bool) -> None:
    """Write every link. A comparison names its models, even if there is only one."""
    if form is Format.TABLE:
        stream.write(_table(links, compared, for_file=stream is not sys.stdout))
    elif form is Format.CSV:
        header = [*["model"] * compared, *_shown(links), "loss_db", "in_range"]
        rows = (
            [*[result.label] * compared, *map(_csv_cell, row.values())]
            for result in links.results
            for row in _rows(links, result)
        )
        write_csv(stream, header, rows)
    else:
        models = [
            {
                "model": result.label,
                "parameters": {name: _plain(name, value) for name, value in result.fixed.items()},
                "rows": list(_rows(links, result)),
            }
            for result in links.results
        ]
        json.dump({"models": models} if compared else models[0], stream, indent=2, allow_nan=False)
        stream.write("\n")


def _shown(links: Links) -> dict[str, list[Any]]:
    """Return the columns that tell links apart, and the distance even if it is one for all."""
    shown = {name: column.tolist() for name, column in links.columns.items()}
    distances = {result.fixed.get("distance_m") for result in links.results}
    if len(distances) == 1 and None not in distances:
        shown["distance_m"] = [*distances] * len(links.results[0].loss_db)
    return shown


def _plain(name: str, value: Any) -> Any:
    if name == "los":
        return bool(value)
    if hasattr(value, "elevation_m"):
        return {"points": len(value.elevation_m), "length_m": value.length_m}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _rows(links: Links, result: Result) -> Iterator[dict[str, Any]]:
    outcome = {"loss_db": result.loss_db.tolist(), "in_range": result.in_range.tolist()}
    columns = _shown(links) | outcome
    for row in zip(*columns.values(), strict=True):
        yield {name: _plain(name, value) for name, value in zip(columns, row, strict=True)}


def _csv_cell(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _table(links: Links, compared: bool, for_file: bool) -> str:
    if len(links.results[0].loss_db) > _MOST_TABLE_ROWS:
        raise InputError(f"a table holds {_MOST_TABLE_ROWS} rows; use --format csv for more")
    shown = _shown(links)
    columns = [[_number_cell(name, value) for value in values] for name, values in shown.items()]
    for result in links.results:
        columns.append(
            [
                ("-" if math.isnan(loss_db) else f"{loss_db:.2f}") + (" " if inside else "*")
                for loss_db, inside in zip(result.loss_db, result.in_range, strict=True)
            ]
        )
    # A model's own parameters stack up under its name, to keep the column narrow.
    labels = [
        result.label.replace(":", "\n").replace("+", "\n+") if compared else "loss_db"
        for result in links.results
    ]
    # Rich would strip the blank that keeps the decimal points in line, so the cells come padded.
    header, cells = [*shown, *labels], []
    for k, (title, column) in enumerate(zip(header, columns, strict=True)):
        width = max(map(len, [*title.split("\n"), *column]))
        header[k] = "\n".join(line.rjust(width) for line in title.split("\n"))
        cells.append([cell.rjust(width) for cell in column])
    text = table(header, zip(*cells, strict=True), for_file=for_file)
    notes = ["Losses are in dB."] * compared
    if not all(result.in_range.all() for result in links.results):
        notes.append("* outside the model's valid range")
    return text + "".join(f"{note}\n" for note in notes)


def _number_cell(name: str, value: float) -> str:
    if name == "los":
        return value_text(name, value)
    return np.format_float_positional(value, 7, fractional=False, trim="-")


def draw(path: Path, links: Links, *, linear: bool) -> None:
    """Draw the loss against the parameter with the most values, a curve for each of the rest."""
    from propcore.report._curves import Curve, curves_figure
    from propcore.report._style import save_figure

    numeric = [name for name in reversed(list(links.columns)) if name != "los"]
    if not numeric:
        raise InputError("a plot needs a parameter that varies, such as --distance 1km..20km")
    across = max(numeric, key=lambda name: len(np.unique(links.columns[name])))
    x, others = links.columns[across], [name for name in links.columns if name != across]
    groups: dict[str, list[int]] = {}
    for index in np.argsort(x, kind="stable"):
        values = {name: links.columns[name][index] for name in others}
        groups.setdefault(_settings_text(values), []).append(int(index))
    count = len(groups) * len(links.results)
    if count > _MOST_CURVES:
        raise InputError(f"that is {count} curves; a plot holds {_MOST_CURVES}")
    several = len(links.results) > 1
    curves = [
        Curve(
            ", ".join(filter(None, [result.label if several else "", group])),
            x[indices],
            result.loss_db[indices],
            result.in_range[indices],
        )
        for result in links.results
        for group, indices in groups.items()
    ]
    figure = curves_figure(
        curves,
        title=f"Loss of {f'{len(links.results)} models' if several else links.results[0].label}",
        subtitle=_settings_text(links.shared),
        quantity=stem(across).replace("_", " ").capitalize(),
        unit=unit_of(across),
        logarithmic=across in LOGARITHMIC and not linear and bool(x.min() > 0),
    )
    save_figure(figure, path)


def _settings_text(values: Mapping[str, Any]) -> str:
    return ", ".join(
        ("LOS" if value else "NLOS")
        if name == "los"
        else f"{stem(name).replace('_', ' ')} {value_text(name, value)}"
        for name, value in values.items()
    )
