"""The picture of one link: its profile on the curved earth, the Fresnel zone and the obstacles."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from propcore.coverage import SceneLink
from propcore.coverage._link import CLEAR_SHARE, TerrainLink
from propcore.coverage._site import EARTH_RADIUS_M, effective_radius_m
from propcore.geometry._frame import Floats
from propcore.report._captions import add_heading, radio_text
from propcore.report._scenes import rays_figure
from propcore.report._style import COLORS, INK, MUTED, new_figure, plain, save_figure, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RAY, _BLOCKED, _CLUTTER, _, _GRAZED = COLORS[:5]
_GROUND, _SURFACE, _EARTH, _SEA = "#D9CFBB", "#7A6A4F", "#BDB29B", "#8FB8C9"
_MOST_LABELS = 4
_STATES = {
    "clear": "clear line of sight",
    "grazing": "line of sight, but the Fresnel zone is not clear",
    "obstructed": "no line of sight",
}


def plot_link(link: TerrainLink | SceneLink, path: str | os.PathLike[str]) -> None:
    """Draw a link's profile, or its rays in a scene, to a .png, .svg or .pdf file."""
    save_figure(rays_figure(link) if isinstance(link, SceneLink) else path_figure(link), path)


def path_figure(link: TerrainLink) -> "Figure":
    """Return the picture. Rays are straight, and the earth bulges by its effective radius."""
    figure = new_figure(10, 5.2)
    axes = figure.add_subplot()
    style_axes(axes)
    profile = link.profile
    # Extra points keep the zone and the curvature smooth over a profile with few.
    along_m = np.union1d(profile.distance_m, np.linspace(0, link.distance_m, 400))
    km, bulge_m = along_m / 1e3, link._bulge_m(along_m)
    ground_m = np.interp(along_m, profile.distance_m, profile.elevation_m) + bulge_m
    top_m = ground_m
    if profile.clutter_m is not None:
        top_m = ground_m + np.interp(along_m, profile.distance_m, profile.clutter_m)
    ray_m, zone_m = link._ray_m(along_m), link._fresnel_m(along_m)
    clear_m = ray_m - CLEAR_SHARE * zone_m

    lowest_m = min(profile.elevation_m.min(), (ray_m - zone_m).min())
    highest_m = max(top_m.max(), (ray_m + zone_m).max())
    span_m = max(highest_m - lowest_m, 1.0)
    floor_m = lowest_m - 0.08 * span_m
    factor = effective_radius_m(link.model) / EARTH_RADIUS_M

    def fill(low: Any, high: Any, color: str, label: str, **look: Any) -> None:
        if np.any(look.get("where", True)):
            axes.fill_between(km, low, high, color=color, linewidth=0, label=label, **look)

    fill(floor_m, ground_m, _GROUND, "ground")
    if profile.zone is not None:
        sea = np.interp(along_m, profile.distance_m, profile.zone == "sea") >= 0.5
        fill(floor_m, ground_m, _SEA, "sea", where=sea)
    fill(floor_m, floor_m + bulge_m, _EARTH, f"earth's bulge, k = {factor:.3g}")
    if (top_m > ground_m).any():
        fill(ground_m, top_m, _CLUTTER, "clutter", alpha=0.6)
    fill(ray_m - zone_m, ray_m + zone_m, _RAY, "first Fresnel zone", alpha=0.14)
    for limit_m, color, label, shown in (
        (clear_m, _GRAZED, "in 60 % of the zone", link.state != "clear"),
        (ray_m, _BLOCKED, "above the direct ray", link.state == "obstructed"),
    ):
        fill(limit_m, top_m, color, label, where=shown & (top_m > limit_m), interpolate=True)
    axes.plot(km, ground_m, color=_SURFACE, linewidth=1)
    axes.plot(
        km, clear_m, color=_RAY, linewidth=0.8, linestyle=(0, (4, 3)), label="60 % of the zone"
    )
    axes.plot(km, ray_m, color=_RAY, linewidth=1.6, label="direct ray")
    _mark_obstacles(axes, link, km, top_m, ray_m)
    for end, site, side in (0, link.tx, "left"), (-1, link.rx, "right"):
        axes.plot(km[[end, end]], [ground_m[end], ray_m[end]], color=INK, linewidth=2.2)
        axes.plot(km[end], ray_m[end], "o", color=INK, markersize=5)
        name = site.name[:40] or ("Receiver" if end else "Transmitter")
        text = f"{name}\n{site.height_m:g} m above ground at {ground_m[end]:,.0f} m"
        place = (0.99 if end else 0.01), 0.985
        look: dict[str, Any] = {"ha": side, "va": "top", "fontsize": 9, "color": INK}
        axes.text(*place, plain(text), transform=axes.transAxes, **look)

    axes.set_xlim(-0.012 * km[-1], 1.012 * km[-1])
    axes.set_ylim(floor_m, highest_m + 0.33 * span_m)
    axes.set_xlabel("Distance (km)", color=INK)
    axes.set_ylabel("Elevation plus the earth's bulge (m)", color=INK)
    loss = "no loss" if np.isnan(link.loss_db) else f"{link.loss_db:.1f} dB"
    facts = [radio_text(link.model)]
    facts += [] if link.power_dbm is None else [f"received power {link.power_dbm:.1f} dBm"]
    facts += [] if link.in_range else ["outside the model's valid range"]
    add_heading(axes, f"{loss} over {km[-1]:,.2f} km: {_STATES[link.state]}", ", ".join(facts))
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _mark_obstacles(
    axes: "Axes", link: TerrainLink, km: Floats, top_m: Floats, ray_m: Floats
) -> None:
    """Draw the string stretched over the terrain and name its edges, or else the tightest point."""
    if link.state != "obstructed":
        if len(clearances := link._clearances()):
            at_km = link.profile.distance_m[1 + clearances.argmin()] / 1e3
            index = int(np.abs(km - at_km).argmin())
            text = f"{link.clearance:.2f} of the zone clear at {at_km:.1f} km"
            _label(axes, km, index, top_m[index], text)
        return
    heights_m = np.concatenate([ray_m[:1], top_m[1:-1], ray_m[-1:]])
    edges = [0]
    while edges[-1] < len(km) - 1:
        start = edges[-1]
        slopes = (heights_m[start + 1 :] - heights_m[start]) / (km[start + 1 :] - km[start])
        edges.append(len(km) - 1 - int(slopes[::-1].argmax()))
    axes.plot(
        km[edges], heights_m[edges], color=MUTED, linewidth=1, label="path over the obstacles"
    )
    named: list[int] = []
    for index in sorted(edges[1:-1], key=lambda k: ray_m[k] - top_m[k]):
        if len(named) < _MOST_LABELS and all(abs(km[index] - km[k]) > km[-1] / 6 for k in named):
            named.append(index)
            text = f"+{top_m[index] - ray_m[index]:,.0f} m at {km[index]:.1f} km"
            _label(axes, km, index, top_m[index], text)


def _label(axes: "Axes", km: Floats, index: int, y_m: float, text: str) -> None:
    share = km[index] / km[-1]
    side, edge = (
        ("left", 0.0) if share < 0.12 else ("right", 1.0) if share > 0.88 else ("center", 0.5)
    )
    axes.annotate(
        text,
        (km[index], y_m),
        (0, 22),
        textcoords="offset points",
        ha=side,
        va="bottom",
        fontsize=8.5,
        color=INK,
        bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.8},
        arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.7, "relpos": (edge, 0)},
    )
