"""The picture of a coverage map over shaded hills."""

import math
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, import_extra
from propcore.coverage import SceneMap, TerrainMap
from propcore.geometry._frame import Floats
from propcore.report._captions import add_heading, radio_text
from propcore.report._style import INK, MUTED, new_figure, plain, save_figure, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SIDE = 1200
_MOST_NAMES = 30
_METRES_PER_DEGREE = 111_195.0


class Scale(NamedTuple):
    """The layer that a picture shows, and its colors. Bright is a strong signal."""

    values: NDArray[np.float32]
    quantity: str
    unit: str
    colors: Any

    def bar(self, figure: "Figure", **place: Any) -> None:
        """Add the legend of the colors."""
        bar = figure.colorbar(self.colors, **place)
        bar.set_label(f"{self.quantity} ({self.unit})", color=INK)
        bar.ax.tick_params(which="both", color=MUTED, labelcolor=INK, labelsize=9)
        bar.ax.spines["outline"].set_visible(False)


def color_scale(result: TerrainMap | SceneMap, limits_db: tuple[float, float] | None) -> Scale:
    """Return round steps of color between the limits, or over nearly all of the values."""
    matplotlib = import_extra("matplotlib", "report", "Drawing a picture")
    from matplotlib import cm, colors, ticker

    values = result.loss_db if result.power_dbm is None else result.power_dbm
    assert values is not None
    if limits_db is None:
        some = values[:: math.ceil(len(values) / 500), :: math.ceil(values.shape[1] / 500)]
        low, high = (
            np.percentile(some, [1, 99]) if (some := some[np.isfinite(some)]).size else (0, 0)
        )
        edges = ticker.MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(low - 1, high + 1)
    elif np.shape(limits_db) == (2,) and -math.inf < limits_db[0] < limits_db[1] < math.inf:
        ticks = ticker.MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(*limits_db)
        edges = [limits_db[0], *(x for x in ticks if limits_db[0] < x < limits_db[1]), limits_db[1]]
    else:
        raise InputError(f"limits_db must be a low and a higher number, not {limits_db!r}")
    # The darkest end of viridis would hide the shading.
    palette = matplotlib.colormaps["viridis"](np.linspace(0.08, 1, len(edges) + 1))
    if result.power_dbm is None:
        palette = palette[::-1]
    steps, norm = colors.from_levels_and_colors(list(edges), palette, extend="both")
    words = ("Loss", "dB") if result.power_dbm is None else ("Received power", "dBm")
    return Scale(values, *words, cm.ScalarMappable(norm, steps))


def description(result: TerrainMap) -> str:
    """Say in one line how the map was made."""
    rx_m = result.model.parameters["rx_height_m"]
    text = (
        f"{radio_text(result.model)}, receiver {rx_m:g} m above ground, "
        f"radius {result.radius_m / 1e3:g} km, pixels of {round(result.resolution_m, 2):g} m"
    )
    if outside := result.outside_count:
        text += f"; {outside:,} of {result.pixel_count:,} pixels outside the model's valid range"
    return text


def masts(result: TerrainMap) -> dict[tuple[float, float], str]:
    """Return the name of the first site at each latitude and longitude."""
    return {(s.latitude_deg, s.longitude_deg): s.name for s in reversed(result.sites)}


def plot_map(
    result: TerrainMap | SceneMap,
    path: str | os.PathLike[str],
    *,
    limits_db: tuple[float, float] | None = None,
) -> None:
    """Draw the power, or else the loss, over hills or among walls. `limits_db` ends the scale."""
    from propcore.report._scenes import heat_figure

    draw: Any = heat_figure if isinstance(result, SceneMap) else coverage_figure
    save_figure(draw(result, limits_db), path)


def coverage_figure(result: TerrainMap, limits_db: tuple[float, float] | None) -> "Figure":
    """Return the picture, with north up."""
    scale = color_scale(result, limits_db)
    west, south, east, north = result.bounds
    height, width = scale.values.shape
    figure = new_figure(8.6, 1.1 + 6.9 * float(np.clip(height / width, 0.35, 1.25)))
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot()
    style_axes(axes, grid=False)

    # Hills are drawn as finely as the picture allows, also under coarse pixels.
    zoom = min(
        _MOST_SIDE / max(height, width), math.ceil(result.resolution_m / result.terrain.spacing_m)
    )
    down, across = (
        (np.arange(n) + 0.5) / n for n in (math.ceil(k * zoom) for k in (height, width))
    )
    light = _light(result, north - down * (north - south), west + across * (east - west))
    values = scale.values[np.ix_((down * height).astype(int), (across * width).astype(int))]
    tint = scale.colors.to_rgba(np.nan_to_num(values))[..., :3]
    tint[np.isnan(values)] = 0.88
    light[~np.isnan(values)] *= 0.65  # Or a slope would pass for the next color.
    shaded = np.where(light < 0, tint * (1 + 0.6 * light), tint + (1 - tint) * 0.35 * light)
    aspect = (east - west) / width / ((north - south) / height)
    axes.imshow(shaded, extent=(west, east, south, north), aspect=aspect)

    _mark_sites(axes, result)
    _add_scale_bar(axes, width * result.resolution_m)
    axes.xaxis.set_major_formatter(lambda x, _: _degrees_text((x + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda y, _: _degrees_text(y, "NS"))
    axes.locator_params(nbins=6)
    scale.bar(figure, ax=axes, shrink=0.8, aspect=28, pad=0.025)
    names = list(masts(result).values())
    where = f"{len(names)} sites" if len(names) > 1 else names[0][:40] or "the site"
    add_heading(axes, f"{scale.quantity} around {where}", description(result))
    return figure


def _light(result: TerrainMap, latitudes: Floats, longitudes: Floats) -> Floats:
    """Return how much a sun in the north-west brightens each point, from -1 to 1."""
    latitude, longitude = (a.ravel() for a in np.meshgrid(latitudes, longitudes, indexing="ij"))
    ground_m = result.terrain._ground.known_at(latitude, longitude).reshape(len(latitudes), -1)
    if min(ground_m.shape) < 2:
        return np.zeros((*ground_m.shape, 1))
    southward, eastward = np.gradient(ground_m, (latitudes[0] - latitudes[1]) * _METRES_PER_DEGREE)
    facing = np.nan_to_num(southward + eastward)
    # Gentle country is drawn steeper than it is, or it would not show.
    typical = max(float(np.percentile(abs(facing), 95)), 0.05)
    return np.asarray(np.tanh(0.8 * facing / typical)[..., None])


def _degrees_text(angle_deg: float, hemispheres: str) -> str:
    return f"{abs(round(angle_deg, 6)):.9g}°{hemispheres[int(angle_deg < 0)]}"


def _halo() -> list[Any]:
    from matplotlib import patheffects

    return [patheffects.withStroke(linewidth=2.5, foreground="white")]


def _mark_sites(axes: "Axes", result: TerrainMap) -> None:
    named, west = masts(result), result.bounds[0]
    places = [(west + (longitude - west) % 360, latitude) for latitude, longitude in named]
    size = 8 if len(named) <= _MOST_NAMES else 4
    look: dict[str, Any] = {"color": INK, "markeredgecolor": "white", "markersize": size}
    axes.plot(*zip(*places, strict=True), "^", scalex=False, scaley=False, **look)
    look = {"textcoords": "offset points", "fontsize": 9, "color": INK, "path_effects": _halo()}
    for place, name in zip(places, named.values(), strict=True) if size == 8 else ():
        axes.annotate(plain(name[:40]), place, (0, 7), ha="center", **look)


def _add_scale_bar(axes: "Axes", width_m: float) -> None:
    decade = 10.0 ** math.floor(math.log10(width_m / 6))
    length_m = max(step * decade for step in (1, 2, 5) if step * decade <= width_m / 6 * 1.001)
    ends = 0.025, 0.025 + length_m / width_m
    axes.plot(ends, [0.025] * 2, color=INK, lw=2.5, solid_capstyle="butt", transform=axes.transAxes)
    text = f"{length_m / 1e3:g} km" if length_m >= 1e3 else f"{length_m:g} m"
    look: dict[str, Any] = {"ha": "center", "fontsize": 9, "color": INK, "path_effects": _halo()}
    axes.text(sum(ends) / 2, 0.037, text, transform=axes.transAxes, **look)
