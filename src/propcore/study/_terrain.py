"""A scenario's ``[terrain]``: each site's links to the users' area, computed once."""

import hashlib
import math
import pickle
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from msgspec.structs import asdict, replace
from numpy.typing import NDArray

from propcore._errors import InputError, ValidityWarning
from propcore.core import Model
from propcore.core._builder import Builder, Check, Slot
from propcore.core._parameters import Interval
from propcore.core._parts import takes_profile
from propcore.core._scope import Scope
from propcore.coverage import _doubts
from propcore.coverage._fan import Fan
from propcore.coverage._inputs import check_geometry
from propcore.coverage._losses import Losses
from propcore.coverage._site import effective_radius_m, ray_rise_m
from propcore.geometry import Terrain, convex_hull
from propcore.geometry._mosaic import geodesic
from propcore.registry import model
from propcore.study._area import Area
from propcore.study._layouts import Floats
from propcore.study._scenario import Ground
from propcore.study._sites import Site

if TYPE_CHECKING:
    from propcore.study._network import Network

MOST_CELLS = 50_000_000  # Over all sites, at 12 bytes each.
MOST_HEIGHTS = 100
_DEFAULT_CELLS = 10_000_000
_LEAST_CELLS_ACROSS = 200
# The cells of the studies that exist, by all that they depend on. Those of a sweep mostly agree.
_SURVEYED: "weakref.WeakValueDictionary[Any, NDArray[np.float32]]" = weakref.WeakValueDictionary()


class Relief(NamedTuple):
    """What the terrain, or a scene, does to each site's links, by the cell that a user stands in.

    Cells run east from (`west_m`, `south_m`), then north. With no `columns`, each listed user has
    a cell. `cells[site, cell]` holds the loss less 20 log10 of the slant distance, the slope
    that the ground adds to the direct ray, and 1 if the link is outside the model's range.
    """

    terrain: Any
    table: Any
    west_m: float
    south_m: float
    columns: int
    cells: NDArray[np.float32]


def terrain_settings(relief: Relief | None) -> dict[str, float | None]:
    """Return what the engine's settings say of the grid."""
    names = "west_m", "south_m", "step_m", "columns", "cell_count"
    values: tuple[float | None, ...] = (0,) * len(names)
    if relief:
        corner_m, step_m = (relief.west_m, relief.south_m), relief.table.resolution_m
        values = *corner_m, step_m, relief.columns, relief.cells.shape[1]
    return {f"terrain_{name}": value for name, value in zip(names, values, strict=True)}


def sampled_loss(builder: Builder, surveyed: Sequence[Scope]) -> list[Slot]:
    """Return the slot that stands for the loss of the models over terrain, if there are any."""
    if not surveyed:
        return []
    name = surveyed[0].definition.name
    loss, outside = builder.input("terrain_loss_db"), builder.input("terrain_outside")
    path = "in the scene" if surveyed[0].definition.kind == "scene" else "over the terrain"
    for check in (
        Check(name, loss, rule=f"the path {path} must have a loss; try 'propcore link'"),
        Check(name, outside, rule=f"its limits on the path {path}", valid=Interval(0, 0)),
    ):
        builder.check(check)
    return [loss]


def open_terrain(table: Ground, folder: Path) -> tuple[Terrain, Ground]:
    """Return the terrain, and its table with plain text in place of objects and paths."""
    options = asdict(table)
    source, _, _ = (options.pop(name) for name in ("file", "resolution_m", "spacing_m"))
    if isinstance(source, Terrain):
        for name in (name for name, value in options.items() if value is not None):
            raise InputError(f"terrain.{name} belongs in pc.Terrain.open, since file is a Terrain")
        return source, replace(table, file=source._ground.name)
    if not all(isinstance(each, str | Path) for each in _listed(source)):
        raise InputError(f"terrain.file must be a file, a folder or a list of them, not {source!r}")
    if table.clutter is not None:
        options["clutter"] = [folder / Path(each).expanduser() for each in _listed(table.clutter)]
    if table.clutter_classes_m is not None:
        classes = table.clutter_classes_m
        if not isinstance(classes, Mapping) or not all(str(code).isdecimal() for code in classes):
            raise InputError("terrain.clutter_classes_m: write classes as in { 10 = 15, 80 = 0 }")
        options["clutter_classes_m"] = {int(k): m for k, m in classes.items()}
        table = replace(table, clutter_classes_m={str(k): m for k, m in classes.items()})
    try:
        paths = [folder / Path(each).expanduser() for each in _listed(source)]
        return Terrain.open(paths, **options), replace(table, file=list(map(str, _listed(source))))
    except InputError as error:
        raise InputError(f"terrain: {error}") from None


def _listed(value: object) -> list[str]:
    return list(value) if isinstance(value, list | tuple) else [value]  # type: ignore[list-item]


def survey(
    network: "Network", terrain: Terrain, table: Ground, digest: Callable[[bytes], object] = len
) -> Relief:
    """Compute the relief. `digest` gets all the data that it depends on."""
    _check(network)
    assert network.frame is not None
    sites = [(s, m) for g, m in zip(network.groups, network.models, strict=True) for s in g.sites]
    area, corner_m, columns = network.area, [0.0, 0.0], 0
    if area.kind == "points":
        step_m, count = table.resolution_m or terrain.spacing_m, len(area.values)
        _require_few(count * len(sites), "list fewer users")
        places, points_m = np.arange(count), area.values
    else:
        step_m = table.resolution_m or _default_step_m(terrain, area, len(sites))
        corner_m, columns, count, places = _grid(area, step_m, len(sites))
        centers_m = corner_m + (np.column_stack(np.divmod(places, columns)[::-1]) + 0.5) * step_m
        points_m = np.insert(centers_m, 2, network.scenario.users.height_m, axis=1)
    spacing_m = table.spacing_m or min(terrain.spacing_m, step_m)
    table = replace(table, resolution_m=step_m, spacing_m=spacing_m)
    users = _Users(terrain, table, network, points_m, step_m / 4 if columns else 1e-3)
    own_digest = hashlib.sha256(pickle.dumps((terrain, network.frame, step_m, spacing_m, count)))
    own_digest.update(places.tobytes() + points_m.tobytes() + bytes([columns > 0]))
    for site, found in sites:
        with _blaming(site):
            for data in users.inputs(site, found):
                digest(data)
                own_digest.update(data)
    if terrain._sea_m is not None:
        digest(f"sea at {terrain._sea_m!r}".encode())
    key = own_digest.digest(), *((s.x_m, s.y_m, s.height_m, users.model(m)) for s, m in sites)
    if (cells := _SURVEYED.get(key)) is None:
        cells = np.full((len(sites), count, 3), np.nan, np.float32)
        for own, (site, found) in zip(cells, sites, strict=True):
            with _blaming(site):
                for chosen, values in users.links(site, found):
                    own[places[chosen]] = values
        _SURVEYED[key] = cells
    if users.doubt:
        warnings.warn(f"terrain: {users.doubt}", ValidityWarning, stacklevel=1)
    return Relief(terrain, table, corner_m[0], corner_m[1], columns, cells)


@contextmanager
def _blaming(site: Site) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"terrain, from site {site.name}: {error}") from None


def _check(network: "Network") -> None:
    if network.frame is None:
        raise InputError(
            "terrain needs a place on Earth: list the sites with latitudes and longitudes, or add "
            "origin = { latitude_deg = ..., longitude_deg = ... }"
        )
    if any(group.poisson or any(group.wrap_m) for group in network.groups):
        raise InputError("terrain needs sites that stand still: neither poisson nor wrap_around")
    if any(takes_profile(found._parts) for found in network.models):
        indoor, area = network.scenario.users.indoor, network.area
        if indoor and indoor.floors[1] > 1:
            raise InputError("users.indoor.floors: a loss over terrain is for one height of users")
        if area.kind == "points" and len(np.unique(area.values[:, 2])) > MOST_HEIGHTS:
            raise InputError(
                f"users: over terrain, a list may hold {MOST_HEIGHTS} different heights"
            )


def _require_few(cells: int, remedy: str, key: str = "terrain") -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{key}: the sites need {cells:,} cells, and the limit is {MOST_CELLS:,}; {remedy}"
        )


def _default_step_m(terrain: Terrain, area: Area, site_count: int) -> float:
    west, south, east, north = area.bounds_m()
    fine_m = min(terrain.spacing_m, max(east - west, north - south) / _LEAST_CELLS_ACROSS)
    affordable_m = math.sqrt((east - west) * (north - south) * site_count / _DEFAULT_CELLS)
    return max(fine_m, affordable_m)


def _grid(
    area: Area, step_m: float, site_count: int, key: str = "terrain"
) -> tuple[list[float], int, int, NDArray[np.intp]]:
    """Return the corner, the columns and the size of a grid, and its cells that users can reach."""
    low, high = np.reshape(area.bounds_m(), (2, 2)) + np.array([[-step_m], [step_m]])
    columns, rows = (math.ceil(span / step_m) for span in high - low)
    _require_few(columns * rows * site_count, f"set a larger {key}.resolution_m", key)
    if area.kind == "disc":
        turns = np.linspace(0, 2 * np.pi, 4 * (columns + 8))
        outline_m = area.values[0, :2] + area.values[0, 2] * np.c_[np.cos(turns), np.sin(turns)]
    else:
        hull_m = convex_hull(area.values.reshape(-1, 2))
        edges = zip(hull_m, np.roll(hull_m, 1, axis=0), strict=True)
        outline_m = np.concatenate(
            [np.linspace(a, b, 2 + int(2 * math.dist(a, b) / step_m)) for a, b in edges]
        )
    column, row = ((outline_m - low) // step_m).astype(int).T
    first, last = np.full(rows, columns), np.full(rows, -1)
    for beside in np.clip(row + np.array([[-1], [0], [1]]), 0, rows - 1):
        np.minimum.at(first, beside, column - 1)
        np.maximum.at(last, beside, column + 1)
    across = np.arange(columns)
    reached = (across >= first[:, None]) & (across <= last[:, None])
    return low.tolist(), columns, rows * columns, np.flatnonzero(reached)


class _Users:
    """Points with a height above the ground, and their links to any site."""

    def __init__(
        self, terrain: Terrain, table: Ground, network: "Network", points_m: Floats, least_m: float
    ) -> None:
        assert network.frame is not None
        self._terrain, self._table, self._frame = terrain, table, network.frame
        self._frequency_hz = network.scenario.radio.frequency_hz
        self._plane_m, self._heights_m, self._least_m = points_m[:, :2], points_m[:, 2], least_m
        self._degrees = np.array(network.frame.to_degrees(points_m[:, 0], points_m[:, 1]))
        self.doubt = ""

    def model(self, found: Model) -> Model:
        """Return the parts over terrain. Others run in the study, and need only the ground."""
        parts = [part for part in found._parts if part.definition.kind == "profile"]
        return (Model(parts) if parts else model("free_space")).bind(
            frequency_hz=self._frequency_hz
        )

    def inputs(self, site: Site, found: Model) -> Iterator[bytes]:
        """Yield the tables and the cells that a site's links come from, and note any doubt."""
        own, center = self.model(found), self._center(site)
        check_geometry(own, self._terrain)
        for value in (value for part in own._parts for value in part.values.values()):
            yield np.asarray(getattr(value, "memory", ())).tobytes()
        self.doubt = self.doubt or _doubts.filled_ground(self._terrain, [center])
        for fan, bound, _ in self._fans(site, own):
            yield from (cells.tobytes() for cells in fan.cells())
            self.doubt = self.doubt or _doubts.sea_around(
                self._terrain, bound, center, site.height_m, self._radius_m(site), fan.cells()
            )

    def links(self, site: Site, found: Model) -> Iterator[tuple[NDArray[np.intp], Floats]]:
        """Yield the numbers of some points, and their rows of `Relief.cells`."""
        azimuth_deg, distance_m = self._polar(self._center(site), self._degrees)
        for fan, bound, level in self._fans(site, self.model(found)):
            drop_m = site.height_m - bound.parameters["rx_height_m"]
            for wedge, inside in fan.sort(azimuth_deg[level], distance_m[level]):
                chosen = level[inside]
                reach_m, degrees = distance_m[chosen], self._degrees[:, chosen]
                loss_db, flags, rise_m = fan.reach(
                    wedge, azimuth_deg[chosen], reach_m, degrees.copy
                )
                rise_m = ray_rise_m(rise_m + drop_m, reach_m, effective_radius_m(bound))
                slant_m = np.hypot(reach_m, drop_m)
                yield chosen, np.c_[loss_db - 20 * np.log10(slant_m), rise_m / reach_m, flags > 0]

    def _center(self, site: Site) -> tuple[float, float]:
        latitude, longitude = self._frame.to_degrees(site.x_m, site.y_m)
        return float(latitude), float(longitude)

    def _polar(self, center: tuple[float, float], degrees: Floats) -> tuple[Floats, Floats]:
        start = np.full_like(degrees, [[center[1]], [center[0]]])
        azimuth_deg, _, distance_m = geodesic().inv(*start, *degrees[::-1])
        return azimuth_deg % 360, np.maximum(distance_m, self._least_m)

    def _radius_m(self, site: Site) -> float:
        """Return the distance to the farthest point. Geodesics are slow, so few are solved."""
        flat_m = np.hypot(*(self._plane_m - (site.x_m, site.y_m)).T)
        # Within the 1,000 km that radials reach, the plane is true to better than this.
        farthest = self._degrees[:, flat_m >= 0.97 * flat_m.max()]
        return float(self._polar(self._center(site), farthest)[1].max())

    def _fans(self, site: Site, own: Model) -> Iterator[tuple[Fan, Model, NDArray[np.intp]]]:
        """Yield the radials, the model and the numbers of the points at each height."""
        center = self._center(site)
        radius_m = self._radius_m(site)
        heights_m = self._heights_m if takes_profile(own._parts) else np.ones_like(self._heights_m)
        for rx_m in np.unique(heights_m).tolist():
            bound = own.bind(rx_height_m=rx_m)
            fan = Fan(
                Losses(bound),
                self._terrain,
                center,
                (site.height_m, rx_m),
                radius_m=radius_m,
                resolution_m=self._table.resolution_m or math.nan,
                spacing_m=self._table.spacing_m or math.nan,
            )
            yield fan, bound, np.flatnonzero(heights_m == rx_m)
