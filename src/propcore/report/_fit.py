"""The report of a fit: the ranking, the best model's figures, and its pictures."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import propcore
from propcore.calibration import Candidate, Fit, Measurements
from propcore.calibration._likelihood import Floats, Indices
from propcore.report._html import write_page
from propcore.report._style import COLORS, INK, MUTED, new_figure, plain, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_FILES = ("loss.png", "residuals.png", "residual_map.png", "corrected_map.png")
_MOST_POINTS = 12_000
_MOST_MAPPED_SITES = 4
_PIXELS = 120
_MOST_BINS = 30


def write_fit_report(
    measurements: Measurements,
    ranking: Sequence[Candidate],
    folder: str | os.PathLike[str],
    *,
    krige: bool = False,
) -> Path:
    """Write the pictures and ``report.html`` for the first of a ranking; return its path."""
    best = ranking[0]
    if len(best.fit.residuals_db) != len(measurements.rows):
        raise propcore.InputError("the ranking is not of these measurements")
    heard = np.flatnonzero(~np.isnan(best.fit.residuals_db))
    shown = np.random.default_rng(0).permutation(heard)[:_MOST_POINTS]
    figures = {
        "loss": _draw_loss(measurements, best, shown),
        "residuals": _draw_residuals(measurements, best.fit, heard),
    }
    if measurements.positions_m is not None:
        figures["residual_map"] = _draw_maps(measurements, best.fit, shown, krige=False)
    if krige:
        figures["corrected_map"] = _draw_maps(measurements, best.fit, shown, krige=True)
    return write_page(
        "fit.html",
        Path(folder),
        figures,
        {},
        title=Path(measurements.path).name,
        measurements=measurements,
        faults=[fault._replace(file=Path(fault.file).name) for fault in measurements.faults],
        ranking=ranking,
        best=best,
        fit=best.fit,
        krige=krige,
        site_count=len(np.unique(measurements.sites)),
        most_sites=_MOST_MAPPED_SITES,
        version=propcore.__version__,
    )


def _distance_axis(axes: "Axes") -> None:
    style_axes(axes)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.xaxis.set_minor_formatter(
        lambda x, _: (
            f"{x:,.10g}" if f"{x:e}"[0] in "25" and np.ptp(np.log10(axes.get_xlim())) < 2 else ""
        )
    )
    axes.set_xlabel("Distance (m)", color=INK)


def _binned(distance_m: Floats, values: Floats, percents: Sequence[float]) -> tuple[Floats, Floats]:
    """Return the middle distance of each occupied bin, and the percentiles of its values."""
    count = min(_MOST_BINS, int(np.sqrt(len(values))) + 2)
    edges = np.geomspace(distance_m.min(), distance_m.max(), count + 1)[1:-1]
    bins = np.searchsorted(edges, distance_m)
    members = [bins == k for k in np.unique(bins)]
    middles_m = np.array([np.median(distance_m[own]) for own in members])
    return middles_m, np.array([np.percentile(values[own], percents) for own in members]).T


def _draw_loss(found: Measurements, best: Candidate, shown: Indices) -> "Figure":
    figure = new_figure(10, 4.4)
    axes = figure.subplots()
    _distance_axis(axes)
    some = found.take(shown)
    distance_m = some.inputs["distance_m"]
    dots: dict[str, Any] = {"s": 9, "linewidths": 0, "alpha": 0.3 if len(shown) > 1500 else 0.6}
    axes.scatter(distance_m, some.loss_db, color=MUTED, label="measured", **dots)
    if found.max_loss_db is not None and not found.heard.all():
        lost = found.take(np.flatnonzero(~found.heard)[:: np.sum(~found.heard) // 2000 + 1])
        where = lost.inputs["distance_m"], np.asarray(lost.max_loss_db)
        axes.scatter(*where, color=COLORS[4], marker="^", label="not heard", **dots)
    models = {f"{best.label}, tuned": best.fit.model}
    if best.untuned_rmse_db is not None:
        models["untuned"] = best.model
    for (label, model), color in zip(models.items(), COLORS, strict=False):
        loss_db = model.loss_db(**some.inputs_of(model), out_of_range="ignore")
        middles_m, (median_db,) = _binned(distance_m, loss_db, [50])
        axes.plot(middles_m, median_db, color=color, linewidth=2, label=plain(label))
    axes.set_ylabel("Loss (dB)", color=INK)
    axes.legend(
        frameon=False, fontsize=9, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), markerscale=2
    )
    return figure


def _draw_residuals(found: Measurements, fit: Fit, heard: Indices) -> "Figure":
    figure = new_figure(10, 3.4)
    left, right = figure.subplots(1, 2)
    residuals_db, label = fit.residuals_db[heard], "Measured less tuned loss (dB)"
    _distance_axis(left)
    distance_m = found.inputs["distance_m"][heard]
    middles_m, (low, median, high) = _binned(distance_m, residuals_db, [10, 50, 90])
    left.fill_between(middles_m, low, high, color=COLORS[5], alpha=0.3, lw=0, label="10 to 90 %")
    left.plot(middles_m, median, marker="o", markersize=3, label="median")
    left.axhline(0, color=MUTED, linewidth=1)
    left.set_ylabel(label, color=INK)
    style_axes(right)
    bins = int(np.clip(np.sqrt(len(heard)), 5, 50))
    reach_db = max(abs(residuals_db).max(), 0.1)
    right.hist(residuals_db, bins, (-reach_db, reach_db), density=True, color=COLORS[5])
    z = np.linspace(-4, 4, 200)
    density = np.exp(-z * z / 2) / (fit.sigma_db * np.sqrt(2 * np.pi))
    right.plot(z * fit.sigma_db, density, color=INK, label=f"normal, σ = {fit.sigma_db:.1f} dB")
    right.set_xlabel(label, color=INK)
    right.set_ylabel("Density (1/dB)", color=INK)
    for axes in (left, right):
        axes.legend(frameon=False, fontsize=9, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    return figure


def _draw_maps(found: Measurements, fit: Fit, shown: Indices, *, krige: bool) -> "Figure":
    """Draw the residuals, or their kriging, for the sites with the most readings."""
    assert found.positions_m is not None
    counts = np.bincount(found.sites[shown])
    sites = np.sort(
        np.argsort(-counts, kind="stable")[: min(_MOST_MAPPED_SITES, (counts > 0).sum())]
    )
    x_m, y_m = grid_m(found, _PIXELS)
    aspect = np.ptp(y_m) / np.ptp(x_m)
    across = 1 if aspect < 0.35 else min(len(sites), 2)
    down = -(-len(sites) // across)
    figure = new_figure(10, down * (min(aspect * 8 / across, 4.6 if down == 1 else 3.6) + 0.8))
    figure.set_layout_engine("compressed")
    reach_db = max(2.5 * fit.sigma_db, 0.1)
    colors: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach_db, "vmax": reach_db}
    for number, site in enumerate(sites):
        axes, name = figure.add_subplot(down, across, number + 1), found.site_names[site]
        style_axes(axes, grid=False)
        own = shown[found.sites[shown] == site]
        x, y = found.positions_m[own].T
        if krige:
            correction_db = fit.correction_db(x_m, y_m[:, None], name)
            drawn: Any = axes.pcolormesh(x_m, y_m, correction_db, shading="nearest", **colors)
            axes.scatter(x, y, s=1.5, color=INK, linewidths=0, alpha=0.35)
        else:
            size = float(np.clip(20_000 / len(own), 8, 60))
            axes.set_facecolor("#DDE1E6")
            drawn = axes.scatter(x, y, c=fit.residuals_db[own], s=size, linewidths=0, **colors)
        axes.plot(
            *found.site_positions_m[site], marker="^", color=INK, markeredgecolor="white", ms=10
        )
        axes.set(xlim=x_m[[0, -1]], ylim=y_m[[0, -1]], aspect="equal")
        axes.locator_params(nbins=6)
        axes.set_title(plain(name), color=INK, fontsize=10)
        axes.set_xlabel("East (m)" if found.frame else "x (m)", color=INK)
        axes.set_ylabel("North (m)" if found.frame else "y (m)", color=INK)
    label = "Kriged correction (dB)" if krige else "Measured less tuned loss (dB)"
    figure.colorbar(drawn, ax=figure.axes, label=label, extend="both", aspect=20 * down**0.5)
    return figure


def grid_m(found: Measurements, pixels: int) -> tuple[Floats, Floats]:
    """Return the x and y of square pixels over the readings and their sites, with a margin."""
    assert found.positions_m is not None
    positions_m = np.concatenate(
        [found.positions_m, found.site_positions_m[np.unique(found.sites)]]
    )
    low_m, high_m = np.nanmin(positions_m, axis=0), np.nanmax(positions_m, axis=0)
    step_m = (high_m - low_m).max() / pixels
    x_m, y_m = (
        np.arange(low - 4 * step_m, high + 4.5 * step_m, step_m)
        for low, high in zip(low_m, high_m, strict=True)
    )
    return x_m, y_m
