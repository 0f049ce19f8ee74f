"""Pictures of a scene's plan, of a link's rays, and of a map among its walls."""

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from propcore.core._parameters import with_unit
from propcore.coverage import SceneLink, SceneMap
from propcore.coverage._scene import built_bounds_m
from propcore.geometry import Building, Scene
from propcore.geometry._frame import Floats
from propcore.report._captions import add_heading
from propcore.report._relief import _halo, color_scale
from propcore.report._style import COLORS, INK, MUTED, new_figure, plain, save_figure, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_RAYS, _MOST_NAMES = 25, 30
_ROOF, _NO_PATH, _IN_SIGHT = "#C9CDD3", "#FFFFFF", "#F5C842"
_RAY = "#D7191C"
_OFF_M = 1e-4  # Keeps a cut off the corners that lie at round numbers.


def _cut(scene: Scene, normal: Floats, offset_m: float) -> tuple[Floats, Any]:
    """Return the (n, 2, 3) segments in which a plane meets the faces, and their faces."""
    over = scene.sides_m @ normal - offset_m - _OFF_M
    (sides,) = np.nonzero((over[:, 0] > 0) != (over[:, 1] > 0))
    faces = np.arange(len(scene.faces)).repeat(scene.faces["side_count"])[sides]
    (start, end), share = scene.sides_m[sides].swapaxes(0, 1), over[sides, :1]
    points = start + share / (share - over[sides, 1:]) * (end - start)
    along = (points * np.cross(scene.faces["normal"][faces], normal)).sum(axis=1)
    order = np.lexsort([along, faces])
    return points[order].reshape(-1, 2, 3), faces[order][::2]


def _draw_cut(axes: "Axes", scene: Scene, lines: Floats, faces: Any, *, by_material: bool) -> None:
    from matplotlib.collections import LineCollection

    materials = scene.faces["material"][faces]
    width = 2.0 if len(lines) < 300 else 0.8 if len(lines) < 3000 else 0.3
    colors = [INK, COLORS[0], *COLORS[2:5], COLORS[7], "#8C5A2B"]
    for rank, index in enumerate(np.unique(materials)):
        material = scene.materials[index]
        glass = material.name in ("glass", "window")
        color = COLORS[5] if glass else colors[rank % len(colors)] if by_material else INK
        label = f"{material.name or 'material'}, {material.thickness_m * 100:g} cm"
        label = plain(label) if by_material and rank < 8 else "_"
        drawn = list(lines[materials == index])
        axes.add_collection(LineCollection(drawn, colors=color, linewidths=width, label=label))


def draw_plan(axes: "Axes", scene: Scene, height_m: float, *, under: bool = True) -> None:
    """Draw the walls at a height and, if it lies `under` the data, the roofs and the materials."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = []
    for item in (item for item in scene.objects if under and isinstance(item, Building)):
        for place, ring in enumerate(map(np.array, (item.polygon_m, *item.holes_m))):
            (x, y), (next_x, next_y) = ring.T, np.roll(ring, -1, axis=0).T
            ring = ring if (x @ next_y > y @ next_x) == (place == 0) else ring[::-1]
            rings.append(Path(np.vstack([ring, ring[:1]]), closed=True))
    if rings:
        axes.add_artist(PathPatch(Path.make_compound_path(*rings), color=_ROOF, linewidth=0))
    lines, faces = _cut(scene, np.array([0.0, 0.0, 1.0]), height_m)
    _draw_cut(axes, scene, lines[..., :2], faces, by_material=under)


def _frame(axes: "Axes", corners_m: Floats, margin: float) -> None:
    style_axes(axes, grid=False)
    low, high = corners_m + margin * np.ptp(corners_m, axis=0).max() * np.array([[-1], [1]])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_xlabel("x, east (m)", color=INK)
    axes.set_ylabel("y, north (m)", color=INK)


def _tall(corners_m: Floats) -> float:
    width, depth = np.ptp(corners_m, axis=0) + 0.1 * np.ptp(corners_m, axis=0).max() + 1e-9
    return float(np.clip(depth / width, 0.3, 1.15))


def _legend(figure: "Figure", handles: Any) -> None:
    if handles:
        look: dict[str, Any] = {"frameon": False, "fontsize": 9, "labelcolor": INK}
        figure.legend(handles=handles, loc="outside lower center", ncols=4, **look)


def _mark(axes: "Axes", point: Any, marker: str, name: str) -> None:
    axes.plot(*point, marker, color=INK, markeredgecolor="white", markersize=9, zorder=6)
    look: dict[str, Any] = {"fontsize": 9, "color": INK, "path_effects": _halo(), "zorder": 6}
    axes.annotate(plain(name[:40]), point, (0, 8), textcoords="offset points", ha="center", **look)


def _radio_text(model: Any) -> str:
    return f"{model.name} at {with_unit(model.parameters['frequency_hz'], 'Hz')}"


def plot_plan(scene: Scene, path: str | os.PathLike[str], *, height_m: float | None = None) -> None:
    """Draw the walls by material, by default 1.5 m above the lowest point."""
    height_m = scene.bounds_m[0, 2] + 1.5 if height_m is None else height_m
    corners_m = built_bounds_m(scene)
    figure = new_figure(8.6, 1.7 + 7.4 * _tall(corners_m))
    axes = figure.add_subplot()
    draw_plan(axes, scene, height_m)
    _frame(axes, corners_m, 0.04)
    _legend(figure, axes.get_legend_handles_labels()[0])
    add_heading(axes, f"Plan at z = {height_m:g} m", "; ".join(scene.notes))
    save_figure(figure, path)


def rays_figure(link: SceneLink) -> "Figure":
    """Return the strongest paths, or else the straight line, in plan and from the side."""
    scene, tx_m, rx_m, paths = link.scene, link.tx_position_m, link.rx_position_m, link.paths
    rays, losses_db = [np.array([tx_m, rx_m])], None
    if paths is not None and paths.count:
        sent = int(link.model.parameters.get("polarization") == "horizontal")
        power = np.maximum((np.abs(paths.gain[:, :, sent]) ** 2).sum(axis=1), 1e-300)
        strongest = np.argsort(power)[-_MOST_RAYS:]
        rays, losses_db = [paths.vertices_m(k) for k in strongest], -10 * np.log10(power[strongest])
    points_m, corners_m = np.concatenate(rays), built_bounds_m(scene)
    span_m = max(float(np.ptp(points_m, axis=0).max()), 10.0)
    near_m = points_m[:, :2].min(axis=0) - span_m / 3, points_m[:, :2].max(axis=0) + span_m / 3
    shown_m = np.vstack([np.clip(corners_m, *near_m), points_m[:, :2]])
    corners_m = np.array([shown_m.min(axis=0), shown_m.max(axis=0)])
    width_m, depth_m = np.ptp(corners_m, axis=0)
    corners_m[:, 0] += max(depth_m / 0.8 - width_m, 0) * np.array([-0.5, 0.5])

    tall = min(_tall(corners_m), 0.8)
    figure = new_figure(8.6, 4.4 + 7.0 * tall)
    plan, side = figure.subplots(2, height_ratios=[7.0 * tall, 2.4])
    draw_plan(plan, scene, rx_m[2])
    _frame(plan, corners_m, 0.05)
    _legend(figure, plan.get_legend_handles_labels()[0])
    azimuth = math.atan2(*(rx_m - tx_m)[1::-1])
    heading = np.array([math.cos(azimuth), math.sin(azimuth), 0.0])
    across = np.array([-heading[1], heading[0], 0.0])

    def from_side(points: Floats) -> Floats:
        return np.stack([(points - tx_m) @ heading, points[..., 2]], axis=-1)

    lines, faces = _cut(scene, across, float(across @ tx_m))
    _draw_cut(side, scene, from_side(lines), faces, by_material=False)
    style_axes(side, grid=False)
    reach_m = from_side(points_m)[:, 0]
    side.set_xlim(reach_m.min() - span_m / 8, reach_m.max() + span_m / 8)
    side.autoscale(axis="y")
    side.margins(y=0.15)
    side.set_xlabel("Along the link, in its vertical plane (m)", color=INK)
    side.set_ylabel("z (m)", color=INK)
    _draw_rays(plan, [ray[:, :2] for ray in rays], losses_db, bar=True)
    _draw_rays(side, [from_side(ray) for ray in rays], losses_db, bar=False)
    for point_m, marker, name in (tx_m, "^", "Tx"), (rx_m, "o", "Rx"):
        _mark(plan, point_m[:2], marker, name)
        _mark(side, from_side(point_m), marker, name)

    shown = "the straight line is dashed"
    if losses_db is not None:
        shown = f"the strongest {len(rays)} of " * (len(rays) < paths.count)
        shown += f"{paths.count:,} path{'s' * (paths.count > 1)}"
    title = f"Loss of {link.loss_db:.1f} dB" if link.loss_db < math.inf else "No path"
    add_heading(plan, title, f"{_radio_text(link.model)}; {shown}; plan at z = {rx_m[2]:g} m")
    return figure


def _draw_rays(axes: "Axes", rays: list[Floats], losses_db: Floats | None, *, bar: bool) -> None:
    from matplotlib.collections import LineCollection

    if losses_db is None or len(rays) == 1:
        axes.plot(*rays[0].T, "--" if losses_db is None else ".-", color=_RAY, zorder=4)
        return
    widths = np.linspace(0.7, 2.0, len(rays)).tolist()
    lines = LineCollection(rays, array=losses_db, cmap="plasma", linewidths=widths, zorder=4)
    lines.set_clim(losses_db.min() - 0.5, min(losses_db.max() + 3, losses_db.min() + 60))
    axes.add_collection(lines)
    if bar:
        scale = axes.figure.colorbar(lines, ax=axes, shrink=0.8, aspect=28, pad=0.025)
        scale.set_label("Loss of a path (dB)", color=INK)


def heat_figure(result: SceneMap, limits_db: tuple[float, float] | None) -> "Figure":
    """Return the power, the loss or the line of sight, under the walls."""
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    half_m = result.resolution_m / 2
    x_m, y_m = result.x_m[[0, -1]] + [-half_m, half_m], result.y_m[[-1, 0]] + [-half_m, half_m]
    corners_m = np.column_stack([x_m, y_m])
    figure = new_figure(8.6, 1.7 + 6.6 * _tall(corners_m))
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot()
    tint = np.ones((*result.inside.shape, 3))
    where = f"z = {result.rx_height_m:g} m, pixels of {result.resolution_m:g} m"
    if result.loss_db is None:
        title, blank = "Line of sight", result.inside & ~result.los
        kinds = {"in sight": (result.los, _IN_SIGHT)}
    else:
        scale, blank = color_scale(result, limits_db), result.inside & np.isnan(result.loss_db)
        known = np.isfinite(scale.values)
        tint[known] = scale.colors.to_rgba(scale.values[known][:, None])[:, 0, :3]
        scale.bar(figure, ax=axes, shrink=0.8, aspect=28, pad=0.025)
        title, where = scale.quantity, f"{_radio_text(result.model)}; {where}"
        kinds = {"no path": (np.isinf(scale.values), _NO_PATH)}
    handles = []
    for name, (mask, color) in (kinds | {"building": (blank, _ROOF)}).items():
        tint[mask] = to_rgb(color)
        handles += [Patch(facecolor=color, edgecolor=MUTED, label=name)] if mask.any() else []
    axes.imshow(tint, extent=(*x_m, *y_m), interpolation="nearest")
    draw_plan(axes, result.scene, result.rx_height_m, under=False)
    for position_m, site in result.masts:
        _mark(axes, position_m[:2], "^", site.name * (len(result.masts) <= _MOST_NAMES))
    _frame(axes, corners_m, 0.01)
    _legend(figure, handles)
    add_heading(axes, title, where)
    return figure
