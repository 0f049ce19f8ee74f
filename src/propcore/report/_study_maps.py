"""Draw the layers of a study's map."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from propcore.report._scenes import draw_plan
from propcore.report._style import INK, new_figure, plain, style_axes
from propcore.study import StudyMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Layer: its file's name, its title, the label of its scale, and its colours.
LAYERS = {
    "coverage_probability": ("map_coverage", "Coverage probability", "%", "viridis"),
    "power_dbm": ("map_power", "Median received power", "dBm", "magma"),
    "sinr_db": ("map_sinr", "Median SINR", "dB", "cividis"),
    "best_server": ("map_best_server", "Most frequent server", "", "tab20"),
}
_MOST_MARKED_SECTORS, _MOST_NAMED_SITES = 400, 20


def draw_map(coverage_map: StudyMap, layer: str) -> "Figure":
    """Return one layer, with the sites and the directions of their sectors."""
    _, title, unit, colors = LAYERS[layer]
    x_m, y_m, half_m = coverage_map.x_m, coverage_map.y_m, coverage_map.resolution_m / 2
    edges_m = np.array([x_m[0] - half_m, x_m[-1] + half_m, y_m[-1] - half_m, y_m[0] + half_m])
    width_m, height_m = edges_m[1] - edges_m[0], edges_m[3] - edges_m[2]
    scale_m, length_unit = (1000, "km") if max(width_m, height_m) > 4000 else (1, "m")
    figure = new_figure(6.4, float(np.clip(0.9 + 4.7 * height_m / width_m, 2.8, 6.4)))
    axes = figure.add_subplot()
    style_axes(axes, grid=False)

    values = getattr(coverage_map, layer)
    finite = values[np.isfinite(values)]
    if layer == "best_server":
        # Seven steps apart in twenty colours, neighbouring numbers never look alike.
        values, limits = values * 7 % 20, (-0.5, 19.5)
    elif layer == "coverage_probability":
        values, limits = values * 100, (0, 100)
    else:
        limits = tuple(np.percentile(finite, [0.5, 99.5])) if finite.size else (0, 1)
    image = axes.imshow(
        values,
        colors,
        vmin=limits[0],
        vmax=limits[1],
        extent=tuple(edges_m / scale_m),
        interpolation="nearest",
    )
    if unit:
        bar = figure.colorbar(image, ax=axes, shrink=0.8, pad=0.02, aspect=28)
        bar.set_label(unit, color=INK)
        bar.ax.tick_params(labelsize=9)
        bar.ax.set_frame_on(False)
    if coverage_map.plan and scale_m == 1:
        draw_plan(axes, *coverage_map.plan, under=False)
    _mark_sites(axes, coverage_map.sectors, scale_m, 0.028 * max(width_m, height_m))
    margin_m = 0.04 * max(width_m, height_m) * np.array([-1, 1, -1, 1])
    axes.axis(tuple((edges_m + margin_m) / scale_m))
    axes.set_title(title, loc="left", color=INK, fontsize=12)
    axes.set_xlabel(f"East ({length_unit})", color=INK)
    axes.set_ylabel(f"North ({length_unit})", color=INK)
    return figure


def _mark_sites(axes: "Axes", sectors: list[dict[str, Any]], scale_m: float, ray_m: float) -> None:
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=2.4, foreground="white")]
    sites = {(row["x_m"] / scale_m, row["y_m"] / scale_m): row["site"] for row in sectors}
    crowded = len(sectors) > _MOST_MARKED_SECTORS
    ray = ray_m / scale_m * min(1, math.sqrt(20 / len(sites)))
    for row in [] if crowded else sectors:
        if row["antenna"] != "isotropic":
            x, y, angle = (
                row["x_m"] / scale_m,
                row["y_m"] / scale_m,
                math.radians(row["azimuth_deg"]),
            )
            ends = [x, x + ray * math.sin(angle)], [y, y + ray * math.cos(angle)]
            axes.plot(*ends, color=INK, linewidth=1.1, path_effects=halo)
    x, y = np.array(list(sites)).T
    size = min(22, 3000 / len(sites))
    axes.scatter(x, y, size, "white", edgecolors=INK, linewidths=min(1, size / 12), zorder=3)
    if len(sites) <= _MOST_NAMED_SITES:
        for place, name in sites.items():
            axes.annotate(
                plain(name[:24]),
                place,
                (5, 4),
                textcoords="offset points",
                fontsize=7.5,
                color=INK,
                path_effects=halo,
            )
