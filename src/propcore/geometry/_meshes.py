"""Meshes from OBJ, STL, PLY and glTF files, through trimesh."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from propcore._errors import InputError, import_extra
from propcore.files import read_text
from propcore.files._text import _read_bytes
from propcore.geometry._frame import Floats
from propcore.geometry._objects import FARTHEST_M, Mesh
from propcore.geometry._scene_file import (
    UNITS_M,
    Contents,
    Palette,
    as_material,
    some,
    tidy,
    unit_m,
)

_GLTF = (".gltf", ".glb")
SUFFIXES = (".obj", ".stl", ".ply", *_GLTF)
MOST_BYTES = 500_000_000
_FARTHEST = FARTHEST_M / min(UNITS_M.values())  # In any unit.
Part = tuple[list[str], Floats, Any]


def from_mesh(
    path: Path, *, unit: Any = None, up: Any = None, material: Any = None, materials: Any = None
) -> Contents:
    """Return one mesh for each part, with the material that its name or its own material's has."""
    suffix, found, palette = path.suffix.lower(), Contents(), Palette(materials)
    stated = suffix in _GLTF
    if up not in (None, "y", "z"):
        raise InputError(f"up must be 'y' or 'z', not {up!r}")
    usual, unnamed = as_material(material or "concrete", "material"), set()
    for names, vertices, triangles in _obj_parts(path) if suffix == ".obj" else _parts(path):
        known = [each for name in names if (each := palette.find(name, False)) is not False]
        if not known:
            unnamed.add(names[0])
        if (up or ("y" if stated else "z")) == "y":
            vertices = vertices[:, [0, 2, 1]] * (1, -1, 1)
        if made_of := known[0] if known else usual:
            found.objects.append(Mesh(vertices * unit_m(unit or "m"), triangles, made_of))
    palette.check_all_used()
    if unnamed and material is None:
        found.notes.append(
            f"{some(unnamed)} has no material and is taken as concrete; set material"
        )
    if not stated and None in (unit, up):
        found.notes.append(
            f"the format states no unit or axis, so it was read in {unit or 'm'} with "
            f"{up or 'z'} up; set unit and up"
        )
    return found


def _obj_parts(path: Path) -> Iterator[Part]:
    """Read the faces by object and material. trimesh would drop both names without an MTL file."""
    vertices: list[list[float]] = []
    faces: dict[tuple[str, str], list[list[int]]] = {}
    owner, material = path.stem, ""
    for number, line in enumerate(read_text(path, max_bytes=MOST_BYTES).splitlines(), 1):
        key, *words = line.partition("#")[0].split() or [""]
        try:
            if key == "v":
                vertices.append([float(words[k]) for k in range(3)])
                if not all(abs(value) < _FARTHEST for value in vertices[-1]):
                    raise ValueError
            elif key == "f":
                places = [int(word.partition("/")[0]) for word in words]
                if len(places) < 3 or not all(0 < abs(k) <= len(vertices) for k in places):
                    raise ValueError
                corners = [k - 1 if k > 0 else k + len(vertices) for k in places]
                faces.setdefault((material, owner), []).extend(_triangles(corners, vertices))
        except (ValueError, IndexError):
            wanted = "three coordinates" if key == "v" else "three or more vertices that exist"
            raise InputError(f"line {number} needs {wanted}: {line.strip()[:60]!r}") from None
        owner = " ".join(words) if key in ("o", "g") and words else owner
        material = " ".join(words) if key == "usemtl" else material
    points = np.array(vertices)
    for names, triangles in faces.items():
        used, corners_of = np.unique(np.array(triangles, np.intp), return_inverse=True)
        yield list(filter(None, names)), points[used], corners_of.reshape(-1, 3)


def _triangles(corners: list[int], vertices: list[list[float]]) -> list[list[int]]:
    """Cut a polygon, which need not be convex, into triangles."""
    if len(corners) == 3:
        return [corners]
    shapely = import_extra("shapely", "geo", "Reading polygons")
    points = np.array([vertices[k] for k in corners])
    normal = np.cross(points - points[0], np.roll(points, 1, axis=0) - points[0]).sum(axis=0)
    flat = np.delete(points, np.abs(normal).argmax(), axis=1)
    named = dict(zip(map(tuple, flat.tolist()), corners, strict=True))
    polygon = shapely.Polygon(flat)
    if not polygon.is_valid:
        return [[corners[0], *corners[k : k + 2]] for k in range(1, len(corners) - 1)]
    pieces = shapely.constrained_delaunay_triangles(polygon).geoms
    return [[named[corner] for corner in piece.exterior.coords[:3]] for piece in pieces]


def _parts(path: Path) -> list[Part]:
    trimesh = import_extra("trimesh", "geo", "Reading a mesh")
    data, kind = tidy(_read_bytes(path, MOST_BYTES)), path.suffix.lower()[1:]
    try:
        beside = trimesh.resolvers.FilePathResolver(str(path))
        with np.errstate(all="ignore"):  # What is not finite is refused.
            scene = trimesh.load_scene(io.BytesIO(data), kind, resolver=beside, process=False)
            parts = list(_placed(scene, path))
    except ImportError:  # It looks for a code page when a binary file has the wrong size.
        raise InputError(f"it is neither whole binary {kind.upper()} nor text in UTF-8") from None
    except Exception as error:  # Its parsers raise whatever a damaged file runs them into.
        raise InputError(f"it cannot be read as {kind.upper()}: {error!r}") from None
    stated = re.search(rb"element face (\d+)", data[:4096]) if kind == "ply" else None
    count = sum(len(getattr(mesh, "faces", ())) for mesh in scene.geometry.values())
    if stated and count < int(stated[1]):
        raise InputError("it has fewer faces than its header says, so it may be cut short")
    return parts


def _placed(scene: Any, path: Path) -> Iterator[Part]:
    """Yield each part where its node puts it. trimesh follows the nodes only now."""
    for node in sorted(scene.graph.nodes_geometry):
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name]
        if len(getattr(mesh, "faces", ())):
            material = getattr(getattr(mesh.visual, "material", None), "name", None)
            names = [material, name, node] if path.suffix.lower() in _GLTF else [path.stem, name]
            vertices = np.asarray(mesh.vertices) @ matrix[:3, :3].T + matrix[:3, 3]
            if not (np.abs(vertices) < _FARTHEST).all():
                raise ValueError(f"a vertex of {name} is infinite, far away or not a number")
            yield [str(each) for each in names if each], vertices, np.asarray(mesh.faces)
