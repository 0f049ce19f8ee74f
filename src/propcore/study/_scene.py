"""A scenario's ``[scene]``: each site's links among its walls, computed once as for terrain."""

import contextlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import asdict, replace

from propcore._errors import InputError, import_extra
from propcore.core import Model
from propcore.geometry import Building, Scene
from propcore.geometry._scene_load import read_scene
from propcore.study._area import Area
from propcore.study._layouts import Floats
from propcore.study._scenario import Built, Scenario
from propcore.study._terrain import Relief, _grid, _require_few

if TYPE_CHECKING:
    from propcore.study._network import Network

# The engine adds powers in single precision, where a greater loss would vanish.
NO_PATH_DB = 300.0
_DEFAULT_LINKS, _CELLS_ACROSS = 500_000, 300
_BESIDE = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]


def open_scene(scenario: Scenario, folder: Path) -> tuple[Scene, Built]:
    """Return the scene, and its table with plain text in place of objects and paths."""
    table, origin = scenario.scene, scenario.origin
    assert table is not None
    if scenario.terrain:
        raise InputError("a scenario takes [terrain] or [scene], not both")
    options = asdict(table)
    source, _, _ = (options.pop(name) for name in ("file", "resolution_m", "users"))
    place = origin and (origin.latitude_deg, origin.longitude_deg)
    if isinstance(source, Scene):
        for name in (name for name, value in options.items() if value is not None):
            raise InputError(f"scene.{name} belongs in pc.Scene.load, since file is a Scene")
        scene = source
    elif isinstance(source, str | Path):
        try:
            scene = read_scene(path := folder / Path(source).expanduser(), **options)
            if place and scene.frame and tuple(scene.frame) != place:
                with contextlib.suppress(InputError):  # Only footprints can move their origin.
                    scene = read_scene(path, origin=place, **options)
        except InputError as error:
            raise InputError(f"scene: {error}") from None
    else:
        raise InputError(f"scene.file must be the name of a file, not {source!r}")
    if place and scene.frame and tuple(scene.frame) != place:
        raise InputError(f"origin is not the scene's own, {tuple(scene.frame)}; leave it out")
    built = any(isinstance(item, Building) for item in scene.objects)
    words = {name: _in_words(value) for name, value in options.items()}
    users = table.users or ("outdoors" if built else "everywhere")
    return scene, replace(table, file=str(source), users=users, **words)


def _in_words(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _in_words(each) for key, each in value.items()}
    return value if isinstance(value, str | int | float | None) else repr(value)


def outdoors(area: Area, scene: Scene, height_m: float) -> Area:
    """Return the area without the buildings that stand on it at the users' height."""
    if area.kind == "points":
        return area
    shapely = import_extra("shapely", "geo", "Keeping users outdoors")
    if area.kind == "disc":
        whole = shapely.Point(area.values[0, :2]).buffer(area.values[0, 2], quad_segs=64)
    else:
        whole = shapely.union_all(shapely.polygons(area.values))
    footprints = [
        shapely.make_valid(shapely.Polygon(item.polygon_m, item.holes_m))
        for item in scene.objects
        if isinstance(item, Building) and item.bottom_m <= height_m <= item.top_m
    ]
    left = whole.difference(shapely.union_all([f for f in footprints if f.intersects(whole)]))
    if left.area < 1e-3:
        raise InputError('users: their area lies inside buildings; set scene.users = "everywhere"')
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(left))
    return Area("triangles", corners.reshape(-1, 4, 2)[:, :3], f"{area.words}, outdoors")


def survey_scene(
    network: "Network", scene: Scene, table: Built, digest: Callable[[bytes], object] = len
) -> Relief:
    """Compute the loss from each site to each cell. `digest` gets all that it depends on."""
    _check(network)
    sites = [(s, m) for g, m in zip(network.groups, network.models, strict=True) for s in g.sites]
    area, corner_m, columns = network.area, [0.0, 0.0], 0
    if area.kind == "points":
        step_m, count = table.resolution_m or 1.0, len(area.values)
        _require_few(count * len(sites), "list fewer users", "scene")
        places, points_m = np.arange(count), area.values
    else:
        width_m, depth_m = np.diff(np.reshape(area.bounds_m(), (2, 2)), axis=0)[0].tolist()
        affordable_m = math.sqrt(width_m * depth_m * len(sites) / _DEFAULT_LINKS)
        step_m = table.resolution_m or max(max(width_m, depth_m) / _CELLS_ACROSS, affordable_m)
        corner_m, columns, count, places = _grid(area, step_m, len(sites), "scene")
        centers_m = corner_m + (np.column_stack(np.divmod(places, columns)[::-1]) + 0.5) * step_m
        points_m = np.insert(centers_m, 2, network.scenario.users.height_m, axis=1)
        if table.users == "outdoors":
            places, points_m = _moved_outdoors(scene, places, points_m, step_m)
    digest(scene._digest + repr((scene.materials, network.models)).encode())
    cells = np.zeros((len(sites), count, 3), np.float32)
    # Only a sliver between buildings has users in a cell that is left out.
    cells[..., 0] = NO_PATH_DB
    radio: dict[str, Any] = {"scene": scene, "frequency_hz": network.scenario.radio.frequency_hz}
    for own, (site, found) in zip(cells, sites, strict=True):
        if not (parts := [part for part in found._parts if part.definition.kind == "scene"]):
            continue
        tx_m, rx_m = np.array([site.x_m, site.y_m, site.height_m]), points_m.copy()
        rx_m[np.linalg.norm(rx_m - tx_m, axis=1) < 1e-4, 0] += step_m / 4
        model = Model(parts, "ignore").bind(**radio, tx_position_m=tx_m, rx_position_m=rx_m)
        try:
            loss_db, outside = np.minimum(model.loss_db(), NO_PATH_DB), ~model.in_range()
        except InputError as error:
            raise InputError(f"scene, from site {site.name}: {error}") from None
        own[places, 0] = loss_db - 20 * np.log10(np.linalg.norm(rx_m - tx_m, axis=1))
        own[places, 2] = outside
    return Relief(
        scene, replace(table, resolution_m=step_m), corner_m[0], corner_m[1], columns, cells
    )


def _moved_outdoors(scene: Scene, places: Any, points_m: Floats, step_m: float) -> tuple[Any, Any]:
    """Let a cell whose center is indoors stand for its part that is not, or leave it out."""
    indoors = scene.inside(points_m)
    for share in (0.25, 0.51, 1.0):
        for x, y in _BESIDE:
            (waiting,) = np.nonzero(indoors)
            tried_m = points_m[waiting] + share * step_m * np.array([x, y, 0])
            free = ~scene.inside(tried_m)
            points_m[waiting[free]], indoors[waiting[free]] = tried_m[free], False
    return places[~indoors], points_m[~indoors]


def _check(network: "Network") -> None:
    if any(group.poisson or any(group.wrap_m) for group in network.groups):
        raise InputError("a scene needs sites that stand still: neither poisson nor wrap_around")
    if not any(found._in_scene for found in network.models):
        raise InputError("[scene] needs a model that uses it, such as dominant_path or ray_tracing")
    indoor = network.scenario.users.indoor
    if indoor and indoor.floors[1] > 1:
        raise InputError("users.indoor.floors: in a scene, list the users with their heights")
    for found in network.models:
        for name in found.parameters.keys() & {"scene", "tx_position_m", "rx_position_m"}:
            raise InputError(f"model.{name}: the study supplies it; leave it out of the model")
        if "tx_antenna" in found.parameters:
            raise InputError("model.tx_antenna: in a study, give sites.antenna")
