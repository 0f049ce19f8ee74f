"""Draw a sweep."""

import os
from typing import Any

import numpy as np

from propcore.report._style import COLORS, INK, new_figure, plain, save_figure, style_axes
from propcore.study import Sweep


def plot_sweep(sweep: Sweep, path: str | os.PathLike[str]) -> None:
    """Write coverage, with its interval, and the SINR percentiles against the swept value."""
    rows = sweep.rows
    numeric = all(isinstance(v, int | float) and not isinstance(v, bool) for v in sweep.values)
    if numeric:
        rows.sort(key=lambda row: row[sweep.key])
    x = [row[sweep.key] if numeric else plain(str(row[sweep.key])) for row in rows]
    style: dict[str, Any] = {
        "marker": "o",
        "markersize": 4,
        "linestyle": "-" if numeric else "none",
    }

    def column(name: str) -> np.typing.NDArray[np.float64]:
        return np.array([row.get(name) for row in rows], float)

    figure = new_figure(10, 3.8)
    left, right = figure.subplots(1, 2)
    for axes in (left, right):
        style_axes(axes)
        axes.set_xlabel(plain(sweep.key), color=INK)
    coverage = column("coverage")
    reach = 100 * np.array([coverage - column("ci95_low"), column("ci95_high") - coverage])
    left.errorbar(
        x, 100 * coverage, reach, capsize=3, label="downlink, with 95 % interval", **style
    )
    if "uplink_coverage" in rows[0]:
        left.plot(x, 100 * column("uplink_coverage"), color=COLORS[1], label="uplink", **style)
    left.set_ylabel("Coverage (%)", color=INK)
    for percent, label in ("95", "95th percentile"), ("50", "median"), ("5", "5th percentile"):
        right.plot(x, column(f"sinr_db_p{percent}"), label=label, **style)
    right.set_ylabel("SINR (dB)", color=INK)
    for axes in (left, right):
        axes.legend(frameon=False, fontsize=9, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    save_figure(figure, path)
