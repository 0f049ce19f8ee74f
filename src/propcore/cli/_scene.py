"""``propcore link`` and ``propcore map`` with ``--scene``."""

import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import propcore as pc
from propcore._errors import InputError
from propcore.cli import _ground, _link_rows
from propcore.cli._ground_options import Shared
from propcore.coverage import SceneLink, SceneMap, Site
from propcore.coverage._scene import Mast, in_scene, link_of, map_of
from propcore.files import parse_quantity
from propcore.geometry._frame import Floats
from propcore.geometry._scene_load import read_scene


def open_scene(path: Path, shared: Shared) -> pc.Scene:
    """Return the scene, and say what its reader assumed."""
    options: dict[str, Any] = {"crs": shared.crs, "unit": shared.unit}
    for setting in shared.scene_option or ():
        name, _, text = (part.strip() for part in setting.partition("="))
        if not text:
            raise InputError(
                "write --scene-option as NAME=VALUE, as in height_m=12m or materials.WALLS=brick"
            )
        value: Any = False if text.lower() in ("none", "false") else text
        if name.startswith("materials."):
            options.setdefault("materials", {})[name.removeprefix("materials.")] = value
        elif name == "origin":
            options[name] = _ground.read_position(text, name)
        else:
            options[name] = parse_quantity(text, name) if name.endswith("_m") else value
    scene = read_scene(path, **options)
    for note in scene.notes:
        print(f"{path}: {note.replace('; set ', '; with --scene-option, set ')}", file=sys.stderr)
    return scene


def _height_m(typed: Sequence[str] | None, end: str) -> float | None:
    if typed and len(typed) > 1:
        raise InputError(f"--{end}-height is given twice")
    return parse_quantity(typed[0], f"{end}_height_m") if typed else None


def _position_m(text: str, option: str, scene: pc.Scene, height_m: float | None) -> Floats:
    """Read X,Y,Z, or a latitude and longitude that the height completes."""
    if text.count(",") == 2:
        if height_m is not None:
            raise InputError(f"{option} {text} has its own z; leave the height's option out")
        return np.array([parse_quantity(part, "position_m") for part in text.split(",")])
    if scene.frame is None:
        raise InputError(f"{option} takes X,Y,Z in the scene's meters, as in 4,3,2.5, not {text!r}")
    place = _ground.read_position(text, option)
    return _placed(scene, Site(*place, height_m=height_m, name=option))


def _placed(scene: pc.Scene, site: Site, place_m: Any = None) -> Floats:
    if site.height_m is None:
        raise InputError(f"{site.name} has no z; give --tx-height or --rx-height")
    if place_m is None:
        if scene.frame is None:
            raise InputError("the scene has no place on Earth, so sites need x and y in meters")
        place_m = scene.frame.to_meters(
            site.latitude_deg, site.longitude_deg, label=lambda _: site.name
        )
    return np.array([*place_m, site.height_m], np.float64)


def link(
    model: pc.Model,
    scene: pc.Scene,
    shared: Shared,
    ends: tuple[str, str],
    sender: Mapping[str, Any],
    receiver: Mapping[str, Any],
) -> tuple[SceneLink, _link_rows.Row]:
    """Return the link and its row."""
    model = in_scene(model, {"scene": scene})[0]
    tx_m = _position_m(ends[0], "--tx", scene, _height_m(shared.tx_height, "tx"))
    rx_m = _position_m(ends[1], "--rx", scene, _height_m(shared.rx_height, "rx"))
    tx, rx = Site(0, 0, **sender), Site(0, 0, **receiver)
    found = link_of(model, scene, Mast(tx_m, tx), rx_m)
    distance_m, (east, north, _) = math.dist(tx_m, rx_m), rx_m - tx_m
    row: dict[str, Any] = {
        "distance_m": distance_m,
        "azimuth_deg": math.degrees(math.atan2(east, north)) % 360,
        "state": "indoors" if found.inside else "in sight" if found.los else "obstructed",
        "faces_crossed": len(scene.crossings(tx_m, rx_m).face),
        **({} if found.paths is None else {"path_count": found.paths.count}),
        "free_space_db": _link_rows.free_space_db(model, distance_m),
        "loss_db": found.loss_db,
        "in_range": found.in_range,
    }
    if found.loss_db == math.inf:
        print(f"{model.name} finds no path to the receiver", file=sys.stderr)
    if found.power_dbm is not None:
        power_dbm = found.power_dbm + rx.gain_dbi - rx.cable_loss_db
        row |= _link_rows.budget(tx, rx, (found.tx_gain_dbi, rx.gain_dbi), power_dbm)
    return found, row


def read_masts(
    scene: pc.Scene, shared: Shared, typed: Sequence[str], fields: Mapping[str, Any]
) -> list[Mast]:
    """Return the sites that were typed, and those of a list in meters or degrees."""
    tx_m = _height_m(shared.tx_height, "tx")
    masts = [Mast(_position_m(text, "--site", scene, tx_m), Site(0, 0, **fields)) for text in typed]
    if path := shared.sites:
        places = _ground.read_site_list(path, shared)
        x_m, y_m = places.x_m, places.y_m
        for index, site in enumerate(_ground.sites_of(places, path, {**fields, "height_m": tx_m})):
            place_m = None if x_m is None or y_m is None else (x_m[index], y_m[index])
            masts.append(Mast(_placed(scene, site, place_m), site))
    return masts


def coverage(
    words: Sequence[str],
    scene: pc.Scene,
    shared: Shared,
    masts: Sequence[Mast],
    sizes: Mapping[str, float],
    inside: bool,
    workers: int,
) -> SceneMap:
    """Return the map, and say what it holds."""
    model = None
    if list(words) != ["los"]:
        model = in_scene(_ground.read_model(words, shared), {"scene": scene})[0]
    if (rx_m := _height_m(shared.rx_height, "rx")) is None:
        raise InputError("give --rx-height, the z at which the map is drawn")
    radius_m, resolution_m = sizes.get("radius_m"), sizes.get("resolution_m")
    result = map_of(model, scene, masts, rx_m, radius_m, resolution_m, inside, workers)
    facts = [f"{np.count_nonzero(result.los):,} are in sight"]
    if result.loss_db is not None:
        facts = [f"{np.isfinite(result.loss_db).sum():,} have a value"]
        facts += [f"{none:,} have no path"] if (none := np.isinf(result.loss_db).sum()) else []
    facts += [f"{result.inside.sum():,} lie inside buildings"] if result.inside.any() else []
    size = f"{len(result.x_m):,} by {len(result.y_m):,} pixels of {result.resolution_m:g} m"
    print(f"{size}; {', '.join(facts)}")
    return result
