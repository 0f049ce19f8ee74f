"""What ``propcore fit`` prints and writes."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from propcore.calibration import Candidate, Fit, Measurements
from propcore.calibration._rank import MOST_RANKED
from propcore.cli._text import table
from propcore.files import atomic_write, write_csv
from propcore.report._fit import PICTURE_FILES, grid_m, write_fit_report
from propcore.report._html import PAGE_FILE

FILES = ("faults.csv", "corrected_map.csv", PAGE_FILE, *PICTURE_FILES)
_MOST_PRINTED = 10
_PIXELS = 100


def show(found: Measurements, ranking: Sequence[Candidate], *, krige: bool, hint: bool) -> None:
    """Print the head of the ranking, and the winner's figures."""
    best, fit = ranking[0], ranking[0].fit
    unheard = f", {fit.censored:,} of them not heard" if fit.censored else ""
    print(f"{fit.used:,} readings{unheard}. Tuned errors: {fit.validation}.\n")
    rows = [
        [
            row.label,
            f"{row.in_range:.0%}",
            *(_decibels(x) for x in (row.untuned_rmse_db, row.untuned_bias_db, row.fit.rmse_db)),
        ]
        for row in ranking[:_MOST_PRINTED]
    ]
    print(table(["model", "in range", "untuned RMSE", "bias", "tuned RMSE (dB)"], rows), end="")
    if len(ranking) > _MOST_PRINTED:
        print(f"and {len(ranking) - _MOST_PRINTED} more")
    if len(ranking[-1].fit.residuals_db) < len(found.rows):
        print(f"The order, and all rows but the first, come from {MOST_RANKED:,} of the readings.")
    if lacking := len(found.rows) - fit.used:
        print(
            f"{best.label} lacks an input for {lacking:,} more readings. "
            "The errors of models that used those are not comparable."
        )
    if hint and "frequency_hz" not in found.inputs:
        print("Most models need --frequency, and many --tx-height and --rx-height.")
    figures = [
        [name, f"{value:.2f}", "{:.2f} to {:.2f}".format(*fit.intervals[name])]
        for name, value in (fit.parameters | {"sigma_db": fit.sigma_db}).items()
    ]
    if "extra_slope_db" in fit.parameters:
        figures.insert(-1, ["pivot_m", f"{fit.model.parameters['pivot_m']:g}", ""])
    if fit.decorrelation_m:
        figures.append(["decorrelation_m", f"{float(f'{fit.decorrelation_m:.2g}'):g}", ""])
    if krige:
        figures.append(["kriged_rmse_db", f"{fit.kriged_rmse_db:.2f}", ""])
    print("\n" + table([best.label, "value", "95 % interval"], figures), end="")


def _decibels(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def write(
    found: Measurements, ranking: Sequence[Candidate], folder: Path, *, krige: bool, report: bool
) -> None:
    """Write the winner's model file, the tables and the report."""
    fit = ranking[0].fit
    fit.save(folder / "model.json")
    with atomic_write(folder / "ranking.csv") as file:
        header = "model readings in_range untuned_rmse_db untuned_bias_db rmse_db bias_db sigma_db"
        rows = (
            (c.label, c.fit.used, c.in_range, *c[2:4], c.fit.rmse_db, c.fit.bias_db, c.fit.sigma_db)
            for c in ranking
        )
        write_csv(file, header.split(), rows)
    if found.faults:
        with atomic_write(folder / "faults.csv") as file:
            faults = (
                (fault.file, row, fault.column, cell, fault.problem)
                for fault in found.faults
                for row, cell in zip(fault.rows, fault.cells, strict=True)
            )
            write_csv(file, ["file", "row", "column", "cell", "problem"], faults)
    if krige:
        with atomic_write(folder / "corrected_map.csv") as file:
            position = ["latitude_deg", "longitude_deg"] if found.frame else ["x_m", "y_m"]
            write_csv(file, ["site", *position, "correction_db", "loss_db"], _pixels(found, fit))
    if report:
        write_fit_report(found, ranking, folder, krige=krige)


def _pixels(found: Measurements, fit: Fit) -> Iterator[tuple[Any, ...]]:
    """Yield each site's correction on a grid, and the corrected loss where the model gives one."""
    x_m, y_m = (axis.ravel() for axis in np.meshgrid(*grid_m(found, _PIXELS)))
    position = np.round(found.frame.to_degrees(x_m, y_m) if found.frame else (x_m, y_m), 7)
    for site in np.unique(found.sites[~np.isnan(fit.residuals_db)]):
        own, name = found.take(found.sites == site), found.site_names[site]
        correction_db = fit.correction_db(x_m, y_m, name)
        # An input that varies around one site, such as a count of walls, is unknown off the route.
        inputs = {
            key: np.ravel(v)[0] if np.ptp(v) == 0 else np.nan for key, v in own.inputs.items()
        }
        site_x_m, site_y_m = found.site_positions_m[site]
        distance_m = np.hypot(x_m - site_x_m, y_m - site_y_m)
        inputs["distance_m"] = np.where(distance_m > 0, distance_m, np.nan)
        arguments = own._replace(inputs=inputs, ground_distance=True).inputs_of(fit.model)
        loss_db = fit.model.loss_db(**arguments, out_of_range="ignore") + correction_db
        columns = np.array([*position, correction_db.round(2), loss_db.round(2)]).T.tolist()
        yield from ((name, *(None if x != x else x for x in row)) for row in columns)
