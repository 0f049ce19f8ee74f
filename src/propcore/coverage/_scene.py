"""Links and maps among the walls and buildings of a scene."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._parts import Part
from propcore.core._values import as_positions
from propcore.coverage import _inputs, _site
from propcore.coverage._site import Site
from propcore.geometry import Scene
from propcore.geometry._frame import Floats
from propcore.geometry._raster import write_geotiff
from propcore.geometry._terrain import is_number, length

MOST_PIXELS = 16_000_000
_DEFAULT_PIXELS = 60_000
_SITE_FIELDS = "power_dbm antenna gain_dbi azimuth_deg downtilt_deg cable_loss_db".split()  # noqa: SIM905
_AIMING = ("tx_antenna", "tx_azimuth_deg", "tx_downtilt_deg")
_UNITS = {"loss_db": "dB", "power_dbm": "dBm", "best_server": "", "los": "", "inside": ""}


class Mast(NamedTuple):
    """An antenna in a scene. The latitude and longitude of its `site` are not used."""

    position_m: Floats
    site: Site


@dataclass(frozen=True, eq=False)
class SceneLink:
    """The result of `scene_link`.

    `paths` is None for a model that has none. `tx_gain_dbi` is what the antenna takes off the
    loss over all paths. `power_dbm` reaches the receiver, and is None if the sender has no power.
    """

    __module__ = "propcore"

    model: Model
    scene: Scene
    tx_position_m: Floats
    rx_position_m: Floats
    loss_db: float
    in_range: bool
    los: bool
    inside: bool
    tx_gain_dbi: float
    power_dbm: float | None
    paths: Any


@dataclass(frozen=True, eq=False)
class SceneMap:
    """The result of `scene_map`: layers of shape (north to south, west to east).

    `best_server` is the index of the strongest transmitter, or -1. `loss_db` is that one's: inf
    with no path, NaN where nothing was computed, and None in a map of the line of sight alone.
    `los` says whether any transmitter is in sight, and `inside` whether a building holds the pixel.
    """

    __module__ = "propcore"

    model: Model | None
    scene: Scene
    masts: tuple[Mast, ...]
    x_m: Floats
    y_m: Floats
    rx_height_m: float
    resolution_m: float
    loss_db: NDArray[np.float32] | None
    power_dbm: NDArray[np.float32] | None
    best_server: NDArray[np.int32]
    los: NDArray[np.bool_]
    inside: NDArray[np.bool_]

    def to_geotiff(self, path: str | os.PathLike[str]) -> None:
        """Write the layers as named bands. A scene with no place on Earth gives plain meters."""
        layers = {name: getattr(self, name) for name in _UNITS if getattr(self, name) is not None}
        crs = self.scene.frame.crs if self.scene.frame else None
        write_geotiff(path, layers, _UNITS, (self.x_m[0], self.y_m[0]), self.resolution_m, crs)

    def __repr__(self) -> str:
        return (
            f"<pc.SceneMap: {len(self.x_m)} by {len(self.y_m)} pixels of {self.resolution_m:g} m>"
        )


def scene_link(
    model: Model | str, tx_position_m: ArrayLike, rx_position_m: ArrayLike, **parameters: Any
) -> SceneLink:
    """Return the loss, the budget and the paths of one link. The keywords are `scene_map`'s."""
    site, (found, scene) = _sender(parameters), in_scene(model, parameters)
    tx_m, rx_m = _one(tx_position_m, "tx_position_m"), _one(rx_position_m, "rx_position_m")
    return link_of(found, scene, Mast(tx_m, site), rx_m)


def scene_map(
    model: Model | str,
    tx_position_m: ArrayLike,
    *,
    rx_height_m: float,
    radius_m: float | None = None,
    resolution_m: float | None = None,
    inside: bool = False,
    workers: int = 1,
    **parameters: Any,
) -> SceneMap:
    """Return the loss from the best of one or more transmitters, over a level grid.

    Parameters
    ----------
    model
        A scene model or a sum; a model of roofs and streets, such as ``walfisch_ikegami``, which
        gets `Scene.street_parameters`; or "los" for the line of sight alone.
    rx_height_m
        The z of the grid.
    radius_m, resolution_m
        By default the map covers the scene, with about 60,000 pixels.
    inside
        Whether to compute the pixels inside buildings too.
    **parameters
        ``scene``, the model's own, and for all transmitters these fields of `Site`: ``power_dbm``,
        ``antenna``, ``gain_dbi``, ``azimuth_deg``, ``downtilt_deg`` and ``cable_loss_db``.
    """
    site = _sender(parameters)
    if isinstance(model, str) and model == "los":
        found, scene = None, _scene_of(parameters.pop("scene", None))
        for name in parameters:
            raise InputError(f"a map of the line of sight takes no {name}")
    else:
        found, scene = in_scene(model, parameters)
    places_m = as_positions(tx_position_m, "tx_position_m", "scene_map").reshape(-1, 3)
    masts = [Mast(_one(place_m, "tx_position_m"), site) for place_m in places_m]
    return map_of(found, scene, masts, rx_height_m, radius_m, resolution_m, inside, workers)


def _sender(parameters: dict[str, Any]) -> Site:
    return Site(0, 0, **{name: parameters.pop(name) for name in _SITE_FIELDS if name in parameters})


def _one(position_m: ArrayLike, name: str) -> Floats:
    point = as_positions(position_m, name, "a scene")
    if point.shape != (3,) or not np.isfinite(point).all():
        raise InputError(f"{name} must be one finite (x, y, z), not {point.tolist()}")
    return point


def _scene_of(value: Any) -> Scene:
    if not isinstance(value, Scene):
        raise InputError(f"scene must be a pc.Scene, such as pc.Scene.load(path), not {value!r}")
    return value


def in_scene(model: Model | str, parameters: Mapping[str, Any]) -> tuple[Model, Scene]:
    """Return the model with its parameters bound, and its scene."""
    others = {name: value for name, value in parameters.items() if name != "scene"}
    found = _inputs.checked_model(model, others, scene=True)
    scene = _scene_of(parameters.get("scene", found.parameters.get("scene")))
    if not found._in_scene and "roof_height_m" not in _inputs.numbers_of(found):
        raise InputError(
            f"{found.name} does not use a scene; try multi_wall, dominant_path or ray_tracing"
        )
    for name in found.parameters.keys() & {"tx_position_m", "rx_position_m"}:
        raise InputError(f"{found.name}: {name} comes from the call, so it cannot be bound")
    return found.bind(scene=scene) if found._in_scene else found, scene


def _geometry(model: Model, scene: Scene, tx_m: Floats, rx_m: Floats) -> dict[str, Any]:
    """Return what the model takes of the links."""
    if model._in_scene:
        return {"tx_position_m": tx_m, "rx_position_m": rx_m}
    street = scene.street_parameters(tx_m, rx_m)
    wanted = _inputs.numbers_of(model) - model.parameters.keys()
    if "roof_height_m" in wanted:
        below = street["los"] | (street["roof_height_m"] > street["rx_height_m"])
        street["distance_m"] = np.where(below, street["distance_m"], np.nan)
    if "los" not in _inputs.numbers_of(model):  # It has no formula for a link in sight.
        street["distance_m"] = np.where(street["los"], np.nan, street["distance_m"])
    return {name: values for name, values in street.items() if name in wanted}


def _loss_and_gain(
    model: Model, scene: Scene, mast: Mast, rx_m: Floats, workers: int
) -> tuple[Any, Any]:
    """Return the loss between isotropic antennas, and what the mast's antenna takes off it."""
    links, site = _geometry(model, scene, mast.position_m, rx_m), mast.site
    if _site.is_isotropic(site):
        return model.loss_db(**links, workers=workers), site.gain_dbi
    if "tx_antenna" in model.info.parameters:  # It weighs each of its rays by the pattern.
        if given := sorted(model.parameters.keys() & _AIMING):
            raise InputError(f"{model.name}: {given[0]} and the site's antenna would both count")
        if site.electrical_tilt_deg:
            raise InputError(f"{model.name} takes no electrical tilt; give the tilted pattern")
        aiming: tuple[Any, ...] = site.antenna, site.azimuth_deg or 0.0, site.downtilt_deg
        loss_db = model.loss_db(**links, workers=workers)
        aimed_db = model.loss_db(
            **links, workers=workers, **dict(zip(_AIMING, aiming, strict=True))
        )
        with np.errstate(invalid="ignore"):
            return loss_db, np.where(np.isinf(loss_db), 0.0, loss_db - aimed_db)
    found = model.details(**links, workers=workers)
    east, north, up = np.moveaxis(rx_m - mast.position_m, -1, 0)
    angles = {
        "departure_azimuth_deg": np.degrees(np.arctan2(east, north)),
        "departure_elevation_deg": np.degrees(np.arctan2(up, np.hypot(east, north))),
    }
    for name, values in found.items():
        if (short := name.rpartition(".")[2]) in angles:
            angles[short] = np.nan_to_num(values)
    return found["loss_db"], _site.gain_dbi(site, *angles.values())


def _check(scene: Scene, masts: Sequence[Mast]) -> None:
    powered = any(mast.site.power_dbm is not None for mast in masts)
    for index, (position_m, site) in enumerate(masts):
        name = site.name or ("the transmitter" if len(masts) == 1 else f"transmitter {index}")
        budgeted = site.cable_loss_db or site.gain_dbi or not _site.is_isotropic(site)
        if site.power_dbm is None and (powered or budgeted):
            raise InputError(f"{name} needs power_dbm for the budget")
        if scene.clearance_m(position_m, 1.0) < 1e-6:
            warnings.warn(f"{name} lies on a face, and so sends to both sides of it", stacklevel=4)
        elif scene.inside(position_m):
            warnings.warn(f"{name} is inside a building", stacklevel=4)


def link_of(model: Model, scene: Scene, mast: Mast, rx_m: Floats) -> SceneLink:
    """Return one link. An antenna without an azimuth faces the receiver."""
    _check(scene, [mast])
    tx_m, site = mast
    if site.azimuth_deg is None:
        azimuth_deg = math.degrees(math.atan2(*(rx_m - tx_m)[:2]))
        mast = Mast(tx_m, replace(site, azimuth_deg=azimuth_deg))
    loss_db, gain_dbi = map(float, _loss_and_gain(model, scene, mast, rx_m, 1))
    links, paths = _geometry(model, scene, tx_m, rx_m), None
    for definition, values in model._parts:
        if definition.kind == "scene" and definition.form(values).paths:
            shared = {"frequency_hz": model.parameters["frequency_hz"], **links}
            paths = Model([Part(definition, values)], "ignore").paths(**shared)
    sent_dbm = None if site.power_dbm is None else site.power_dbm - site.cable_loss_db
    return SceneLink(
        model,
        scene,
        tx_m,
        rx_m,
        loss_db,
        model.in_range(**links),
        scene.line_of_sight(tx_m, rx_m),
        scene.inside(rx_m),
        gain_dbi,
        None if sent_dbm is None else sent_dbm + gain_dbi - loss_db,
        paths,
    )


def _grid(
    scene: Scene, places_m: Floats, radius_m: float | None, resolution_m: float | None
) -> tuple[Floats, Floats, float]:
    if radius_m is None:
        points_m = np.concatenate([places_m, built_bounds_m(scene)])
        low, high = points_m.min(axis=0), points_m.max(axis=0)
    else:
        reach_m = length(radius_m, "radius_m")
        low, high = places_m.min(axis=0) - reach_m, places_m.max(axis=0) + reach_m
    size = np.maximum(high - low, max(*(high - low), 1.0) / 10)
    if resolution_m is None:
        resolution_m = float(f"{math.sqrt(size.prod() / _DEFAULT_PIXELS):.1g}")
    columns, rows = (math.ceil(span / length(resolution_m, "resolution_m")) for span in size)
    if columns * rows > MOST_PIXELS:
        raise InputError(
            f"a map of {columns:,} by {rows:,} pixels is past the limit of {MOST_PIXELS:,}; "
            "set resolution_m larger, or map a smaller area"
        )
    east, north = ((np.arange(count) - (count - 1) / 2) * resolution_m for count in (columns, rows))
    return (low[0] + high[0]) / 2 + east, (low[1] + high[1]) / 2 - north, float(resolution_m)


def built_bounds_m(scene: Scene) -> Floats:
    """Return the corners of the plan, without a ground that reaches past all that is built."""
    faces = scene.faces[scene.faces["kind"] != scene.LEVEL]
    points_m = np.concatenate([faces["start_m"], faces["end_m"]])
    if not len(points_m):
        return scene.bounds_m[:, :2]
    return np.array([points_m.min(axis=0), points_m.max(axis=0)])


def map_of(
    model: Model | None,
    scene: Scene,
    masts: Sequence[Mast],
    rx_height_m: float,
    radius_m: float | None,
    resolution_m: float | None,
    indoors: bool,
    workers: int,
) -> SceneMap:
    """Return the map of some masts; without a model, of their line of sight."""
    if not masts or not (is_number(rx_height_m) and math.isfinite(rx_height_m)):
        raise InputError("a map needs a transmitter, and one finite number for rx_height_m")
    _check(scene, masts)
    places_m = np.array([mast.position_m[:2] for mast in masts])
    x_m, y_m, step_m = _grid(scene, places_m, radius_m, resolution_m)
    points_m = np.stack(np.broadcast_arrays(x_m, y_m[:, None], float(rx_height_m)), axis=-1)
    inside = scene.inside(points_m)
    los, servers = np.zeros(inside.shape, bool), np.full(inside.shape, -1, np.int32)
    losses_db, powers_dbm = np.full((2, *inside.shape), np.nan)
    for number, mast in enumerate(masts):
        away_m = np.hypot(x_m - mast.position_m[0], y_m[:, None] - mast.position_m[1])
        where = (indoors | ~inside) & (away_m <= (radius_m or math.inf))
        rx_m = points_m[where]
        rx_m[away_m[where] < step_m / 100, 0] += step_m / 4  # The pixel right at the mast.
        seen = scene.line_of_sight(mast.position_m, rx_m)
        if model is None:
            servers[where] = np.where(seen & ~los[where], number, servers[where])
        else:
            loss_db, gain_dbi = _loss_and_gain(model, scene, mast, rx_m, workers)
            power_dbm = (mast.site.power_dbm or 0.0) - mast.site.cable_loss_db + gain_dbi - loss_db
            better = ~(power_dbm <= powers_dbm[where]) & ~np.isnan(power_dbm)
            won = tuple(axis[better] for axis in np.nonzero(where))
            losses_db[won], powers_dbm[won] = loss_db[better], power_dbm[better]
            servers[won] = np.where(np.isfinite(loss_db[better]), number, -1)
        los[where] |= seen
    return SceneMap(
        model,
        scene,
        tuple(masts),
        x_m,
        y_m,
        float(rx_height_m),
        step_m,
        losses_db.astype(np.float32) if model else None,
        powers_dbm.astype(np.float32) if model and masts[0].site.power_dbm is not None else None,
        servers,
        los,
        inside,
    )
