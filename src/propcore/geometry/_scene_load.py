"""Choose the reader of a scene's file, and check its options."""

import functools
import inspect
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from propcore._errors import InputError, suggestion
from propcore.files import read_text
from propcore.files._text import PathLike, _read_bytes
from propcore.geometry import _dxf, _footprints, _meshes, _plans
from propcore.geometry._scene import Scene
from propcore.geometry._scene_file import Contents
from propcore.geometry._terrain import length, position
from propcore.registry._saved import whole_or_float

_MOST_BYTES = 200_000_000
_SUFFIXES = (".geojson", ".json", ".osm", ".xml", ".res", ".dxf", *_meshes.SUFFIXES)


def read_scene(path: PathLike, **options: Any) -> Scene:
    """As `Scene.load`, without a warning."""
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises for an unknown user)
    options = {name: value for name, value in options.items() if value is not None}
    if file.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a scene's name ends with one of {', '.join(_SUFFIXES)}")
    for name in options.keys() & {"height_m", "level_height_m"}:
        options[name] = length(options[name], name)
    if "origin" in options:
        options["origin"] = position(options["origin"], "origin")
    try:
        reader = _reader(file, options)
        taken = inspect.signature(reader).parameters
        for name in sorted(options.keys() - taken):
            raise InputError(f"this kind of file has no option {name}. {suggestion(name, taken)}")
        found = reader(**options)
        scene = Scene(found.objects)
        if not len(scene.faces):
            raise InputError("it holds no wall, floor, building or triangle")
    except InputError as error:
        raise InputError(str(error) if str(file) in str(error) else f"{path}: {error}") from None
    notes = tuple(found.notes)
    vars(scene).update(frame=found.frame, assumed_heights=found.assumed_heights, notes=notes)
    return scene


def _reader(file: Path, options: dict[str, Any]) -> Callable[..., Contents]:
    suffix = file.suffix.lower()
    if suffix in _meshes.SUFFIXES:
        return functools.partial(_meshes.from_mesh, file)
    if suffix == ".dxf":
        return functools.partial(_dxf.from_dxf, _read_bytes(file, _MOST_BYTES))
    text = read_text(file, max_bytes=_MOST_BYTES)
    if suffix == ".res":
        options.setdefault("crs", "local")
        return functools.partial(_footprints.build, _footprints.from_wall_list(text))
    if suffix in (".osm", ".xml"):
        return functools.partial(_footprints.build, _footprints.from_osm(text))
    try:
        document = json.loads(text, parse_int=whole_or_float)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is not JSON: {error.msg} ({place})") from None
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    if not isinstance(document, dict):
        raise InputError("it must be a JSON object: GeoJSON or a floor plan")
    if "type" not in document:
        return functools.partial(_plans.from_plan, document)
    outlines, options["crs"] = _footprints.from_geojson(document, options.get("crs"))
    return functools.partial(_footprints.build, outlines)
