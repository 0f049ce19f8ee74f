"""`StudyMap`: the study's users, placed on the centres of a grid."""

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from propcore._errors import InputError, import_extra
from propcore.geometry import Scene
from propcore.geometry._raster import write_geotiff
from propcore.study import _schedule
from propcore.study._area import Area, too_near
from propcore.study._compiled import Compiled
from propcore.study._facts import sector_rows
from propcore.study._layouts import Floats
from propcore.study._network import Network
from propcore.study._scene import survey_scene
from propcore.study._terrain import survey

if TYPE_CHECKING:
    import xarray

MOST_PIXELS = 4_000_000
MOST_MAP_SAMPLES = 50_000_000
_LAYERS = {"power_dbm": "dBm", "sinr_db": "dB", "best_server": "", "coverage_probability": ""}
_DEFAULT_LINKS = 4e8  # A second or two.


@dataclass(frozen=True, eq=False)
class StudyMap:
    """Layers of shape (north to south, west to east), NaN where no user can be.

    `power_dbm` and `sinr_db` are medians over a pixel's draws. `best_server` is the number, in
    `sectors`, of the sector that served it most often. `crs` is None unless the scenario has
    latitudes and longitudes or an origin.
    """

    __module__ = "propcore"

    x_m: Floats
    y_m: Floats
    power_dbm: NDArray[np.float32]
    sinr_db: NDArray[np.float32]
    best_server: NDArray[np.float32]
    coverage_probability: NDArray[np.float32]
    resolution_m: float
    samples_per_pixel: int
    sectors: list[dict[str, Any]]
    crs: str | None
    plan: "tuple[Scene, float] | None" = None
    """The scenario's scene, and the height of its users."""

    def to_xarray(self) -> "xarray.Dataset":
        """Return the layers with their coordinates and units."""
        module = import_extra("xarray", "geo", "A map as xarray")
        dataset: xarray.Dataset = module.Dataset(
            {
                name: (("y", "x"), getattr(self, name), {"units": unit})
                for name, unit in _LAYERS.items()
            },
            {"x": ("x", self.x_m, {"units": "m"}), "y": ("y", self.y_m, {"units": "m"})},
            {"samples_per_pixel": self.samples_per_pixel} | ({"crs": self.crs} if self.crs else {}),
        )
        return dataset

    def to_geotiff(self, path: str | os.PathLike[str]) -> None:
        """Write the layers as four named bands."""
        if self.crs is None:
            raise InputError(
                "a GeoTIFF needs a place on Earth; add origin = { latitude_deg = ..., "
                "longitude_deg = ... } to the scenario"
            )
        layers = {name: getattr(self, name) for name in _LAYERS}
        first_m = self.x_m[0], self.y_m[0]
        write_geotiff(path, layers, _LAYERS, first_m, self.resolution_m, self.crs)


def plan_grid(
    network: Network, resolution_m: float | None, samples_per_pixel: int | None
) -> tuple[Floats, Floats, float, int]:
    """Return the pixels' x and y, their size and their samples, or refuse too large a map."""
    if resolution_m is not None and not 0 < resolution_m < math.inf:
        raise InputError(f"resolution_m must be above 0, not {resolution_m}")
    if samples_per_pixel is not None and samples_per_pixel not in range(1, MOST_MAP_SAMPLES):
        raise InputError(
            f"samples_per_pixel must be a whole number from 1, not {samples_per_pixel}"
        )
    affordable = _DEFAULT_LINKS / (network.sectors_per_user + 10)
    if network.scenario.shadowing.decorrelation_m:
        affordable /= 2
    passes = int(samples_per_pixel or 0) or int(np.clip(affordable / 50_000, 9, 101)) | 1
    west, south, east, north = _bounds_m(network)
    step_m = resolution_m or _round_up(
        math.sqrt((east - west) * (north - south) / np.clip(affordable / passes, 2_500, 60_000))
    )
    columns, rows = (max(1, math.ceil(span / step_m)) for span in (east - west, north - south))
    if columns * rows > MOST_PIXELS or columns * rows * passes > MOST_MAP_SAMPLES:
        raise InputError(
            f"a map of {columns:,} by {rows:,} pixels with {passes} samples each is past the limit "
            f"of {MOST_PIXELS:,} pixels and {MOST_MAP_SAMPLES:,} samples"
        )
    x_m = (west + east) / 2 + (np.arange(columns) - (columns - 1) / 2) * step_m
    y_m = (south + north) / 2 - (np.arange(rows) - (rows - 1) / 2) * step_m
    return x_m, y_m, step_m, passes


def make_map(
    compiled: Compiled, resolution_m: float | None, samples_per_pixel: int | None, workers: int
) -> StudyMap:
    """Run the study again for users on a grid, each pass over it being one drop."""
    x_m, y_m, step_m, passes = plan_grid(compiled.network, resolution_m, samples_per_pixel)
    network = _with_fixed_sites(compiled)
    points_m = np.stack(np.meshgrid(x_m, y_m), axis=-1)
    users = network.scenario.users
    if network.area.kind == "points":
        users = replace(users, height_m=float(np.median(network.area.values[:, 2])))
    inside = _inside(network.area, points_m, x_m, y_m)
    inside[inside] = ~too_near(points_m[inside], network.groups, users.min_distance_m)

    layers = np.full((len(_LAYERS), *inside.shape), np.nan, np.float32)
    if count := int(inside.sum()):
        area = Area("points", np.insert(points_m[inside], 2, users.height_m, axis=1), "a grid")
        scenario = replace(
            network.scenario,
            users=users,
            samples=count * passes,
            users_per_drop=count,
            precision=None,
        )
        network = network._replace(area=area, scenario=scenario)
        if (relief := network.relief) and not relief.columns:  # It is of the listed users alone.
            again: Any = survey_scene if scenario.scene else survey
            network = network._replace(relief=again(network, relief.terrain, relief.table))
        layers[:, inside] = _sample(network, passes, workers)
    power_dbm, sinr_db, best_server, probability = layers
    crs = network.frame.crs if network.frame else None
    return StudyMap(
        x_m,
        y_m,
        power_dbm,
        sinr_db,
        best_server,
        probability,
        step_m,
        passes,
        sector_rows(network),
        crs,
        (network.relief.terrain, users.height_m)
        if network.relief and network.scenario.scene
        else None,
    )


def _sample(network: Network, passes: int, workers: int) -> list[NDArray[Any]]:
    kinds = {"power_dbm": "f4", "sinr_db": "f4", "sector": "i4", "covered": "?"}
    drawn = {name: np.empty(network.scenario.samples, kind) for name, kind in kinds.items()}
    start = 0
    for part in _schedule.on_threads(Compiled(network), 0, workers, None, raw=True):
        assert part.samples is not None
        for name, values in drawn.items():
            values[start : start + len(part.samples)] = part.samples[name]
        start += len(part.samples)
    power_dbm, sinr_db, sectors, covered = (values.reshape(passes, -1) for values in drawn.values())
    return [
        np.median(power_dbm, axis=0, overwrite_input=True),
        np.median(sinr_db, axis=0, overwrite_input=True),
        _commonest(sectors),
        covered.mean(axis=0),
    ]


def _commonest(values: NDArray[Any]) -> NDArray[Any]:
    """Return the most frequent value of each column."""
    values.sort(axis=0)
    best, longest, run = (
        values[0].copy(),
        np.ones(values.shape[1], int),
        np.ones(values.shape[1], int),
    )
    for previous, row in zip(values, values[1:], strict=False):  # noqa: RUF007
        run = np.where(row == previous, run + 1, 1)
        best, longest = np.where(run > longest, row, best), np.maximum(run, longest)
    return np.asarray(best)


def _with_fixed_sites(compiled: Compiled) -> Network:
    """A map needs sites that stand still, so Poisson groups keep those of the first drop."""
    groups, models = [], []
    network = compiled.network
    for index, (group, found) in enumerate(zip(network.groups, network.models, strict=True)):
        sites = group.sites
        if group.poisson:
            sites = tuple(
                sites[0]._replace(name=str(number), x_m=x_m, y_m=y_m)
                for number, (x_m, y_m) in enumerate(compiled.engine.poisson_sites_m(index, 0), 1)
            )
        if sites:
            groups.append(group._replace(sites=sites, poisson=None))
            models.append(found)
    if not groups:
        raise InputError("there is nothing to map: the first drop of this seed has no site")
    return network._replace(groups=tuple(groups), models=tuple(models))


def _bounds_m(network: Network) -> tuple[float, float, float, float]:
    west, south, east, north = network.area.bounds_m()
    if network.area.kind != "points":
        return west, south, east, north
    # Listed users have no area, so show what lies around them and the nearest site.
    sites = [site for group in network.groups for site in group.sites]
    site = min(
        sites, key=lambda s: math.hypot(s.x_m - (west + east) / 2, s.y_m - (south + north) / 2)
    )
    west, east, south, north = (
        min(west, site.x_m),
        max(east, site.x_m),
        min(south, site.y_m),
        max(north, site.y_m),
    )
    margin_m = max(east - west, north - south) / 10
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def _round_up(length_m: float) -> float:
    decade = 10.0 ** math.floor(math.log10(length_m))
    return decade * next(
        step for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * decade >= length_m
    )


def _inside(area: Area, points_m: Floats, x_m: Floats, y_m: Floats) -> NDArray[np.bool_]:
    if area.kind == "disc":
        offsets_m = points_m - area.values[0, :2]
        return np.asarray(np.hypot(offsets_m[..., 0], offsets_m[..., 1]) <= area.values[0, 2])
    inside = np.full(points_m.shape[:2], area.kind == "points")
    for corners in area.values if area.kind == "triangles" else ():
        (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
        window = (
            slice(np.searchsorted(-y_m, -north), np.searchsorted(-y_m, -south, "right")),
            slice(np.searchsorted(x_m, west), np.searchsorted(x_m, east, "right")),
        )
        if inside[window].size:
            offsets = points_m[window][..., None, :] - corners
            edges = np.roll(corners, -1, axis=0) - corners
            sides = edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]
            inside[window] |= (sides > -1e-6).all(axis=-1) | (sides < 1e-6).all(axis=-1)
    return inside
