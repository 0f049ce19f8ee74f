"""Turn a scene's objects into flat faces, and find the wedges where two of them meet."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore.geometry._frame import Floats
from propcore.geometry._index import Index
from propcore.geometry._objects import Building, Floor, Material, Mesh, Wall

Indices: TypeAlias = NDArray[np.intp]
SceneObject: TypeAlias = Wall | Floor | Building | Mesh

# `Face` of native/scene.pxd, and its kinds.
FACE = np.dtype(
    [
        ("normal", "f8", 3),
        ("offset_m", "f8"),
        ("start_m", "f8", 2),
        ("end_m", "f8", 2),
        ("bottom_m", "f8"),
        ("top_m", "f8"),
        ("kind", "i4"),
        ("material", "i4"),
        ("first_side", "i4"),
        ("side_count", "i4"),
    ]
)
WALL, UPRIGHT, LEVEL, SLOPED = range(4)
WEDGE = np.dtype(
    [("start_m", "f8", 3), ("end_m", "f8", 3), ("normals", "f8", (2, 3)), ("faces", "i4", 2)]
)

_LEAST_M = 1e-6
_FLAT = 1e-9
# The sine of the least bend that makes a wedge: rounded vertices bend a flat mesh a little.
_LEAST_BEND = 1e-3


class _Sheets(NamedTuple):
    """Faces before their order and kind are known. Sides are listed face by face."""

    sides_m: Floats
    side_counts: Indices
    normals: Floats
    areas_m2: Floats
    materials: Indices
    owners: Indices


def flatten(
    objects: Sequence[SceneObject],
) -> tuple[NDArray[Any], Floats, Indices, tuple[Material, ...]]:
    """Return the faces in the objects' order, their sides, each one's object, and the materials."""
    numbers: dict[Material, int] = {}
    walls: list[tuple[float, ...]] = []
    rims: list[tuple[float, ...]] = []
    levels, meshes = [], []
    for owner, item in enumerate(objects):
        if isinstance(item, Mesh):
            meshes.append(_mesh_sheets(item, owner, numbers))
            continue
        material = numbers.setdefault(item.material, len(numbers))
        if isinstance(item, Wall):
            walls.append((*item.start_m, *item.end_m, item.bottom_m, item.top_m, material, owner))
            continue
        rings = (item.polygon_m, *item.holes_m)
        pairs = [(r[k - 1], r[k]) for r in rings for k in range(len(r)) if r[k - 1] != r[k]]
        height_m = item.height_m if isinstance(item, Floor) else item.top_m
        if pairs:
            rims += [(*a, height_m, *b, height_m) for a, b in pairs]
            levels.append((len(pairs), material, owner))
        if isinstance(item, Building):
            walls += [(*a, *b, item.bottom_m, height_m, material, owner) for a, b in pairs]
    counts, materials, owners = np.array(levels, np.intp).reshape(-1, 3).T
    up = np.tile([0.0, 0.0, 1.0], (len(counts), 1))
    level = _Sheets(np.reshape(rims, (-1, 2, 3)), counts, up, np.zeros(len(up)), materials, owners)
    parts = (_wall_sheets(np.reshape(walls, (-1, 8))), level, *meshes)
    sheets = _Sheets(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(sheets.owners, kind="stable")
    sides_m = sheets.sides_m[np.argsort(sheets.owners.repeat(sheets.side_counts), kind="stable")]
    columns: list[Any] = [column[order] for column in sheets[1:]]
    sheets = _Sheets(sides_m, *columns)
    return _records(sheets), np.ascontiguousarray(sides_m), sheets.owners, tuple(numbers)


def _wall_sheets(rows: Floats) -> _Sheets:
    run = rows[:, 2:4] - rows[:, :2]
    length_m, height_m = np.hypot(*run.T), rows[:, 5] - rows[:, 4]
    real = (length_m >= _LEAST_M) & (height_m >= _LEAST_M)
    rows, run, length_m = rows[real], run[real], length_m[real]
    corners = rows[:, [[0, 1, 4], [2, 3, 4], [2, 3, 5], [0, 1, 5]]]
    return _Sheets(
        np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3),
        np.full(len(rows), 4),
        np.stack([run[:, 1], -run[:, 0], 0 * length_m], axis=1) / length_m[:, None],
        length_m * height_m[real],
        rows[:, 6].astype(np.intp),
        rows[:, 7].astype(np.intp),
    )


def _labels(rows: NDArray[Any]) -> Indices:
    """Number the distinct rows."""
    order = np.lexsort(rows.T[::-1])
    labels = np.zeros(len(rows), np.intp)
    labels[order[1:]] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1).cumsum()
    return labels


def _twins(rows: NDArray[Any]) -> tuple[Indices, Indices]:
    """Return the places of the rows that occur exactly twice."""
    labels = _labels(rows)
    order = np.argsort(labels, kind="stable")
    order = order[np.bincount(labels)[labels[order]] == 2]
    return order[0::2], order[1::2]


def _mesh_sheets(mesh: Mesh, owner: int, numbers: dict[Material, int]) -> _Sheets:
    """Join neighboring triangles of one plane and one material into faces."""
    listed = [mesh.materials] if isinstance(mesh.materials, Material) else mesh.materials
    distinct = {id(material): material for material in listed}
    by_identity = {key: numbers.setdefault(m, len(numbers)) for key, m in distinct.items()}
    materials = np.resize([by_identity[id(material)] for material in listed], len(mesh.triangles))
    names = _labels(mesh.vertices_m)[mesh.triangles]
    corners = mesh.vertices_m[mesh.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1) / 2
    kept = np.sort(np.unique(_labels(np.sort(names, axis=1)), return_index=True)[1])
    kept = kept[areas[kept] > _FLAT * np.ptp(corners[kept], axis=1).max(axis=1)]
    names, corners, areas, materials = names[kept], corners[kept], areas[kept], materials[kept]
    normals = normals[kept] / (2 * areas[:, None])
    sides_m = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    ends = np.stack([names, np.roll(names, -1, axis=1)], axis=2).reshape(-1, 2)
    one, other = _twins(np.sort(ends, axis=1))
    # Two triangles that lie side by side, not folded, run along their edge in opposite senses.
    sense = np.where(ends[one, 0] == ends[other, 0], -1.0, 1.0)[:, None]
    joined = np.abs(normals[one // 3] - sense * normals[other // 3]).max(axis=1) < _FLAT
    joined &= materials[one // 3] == materials[other // 3]
    one, other = one[joined], other[joined]
    firsts, face = np.unique(_components(len(kept), one // 3, other // 3), return_inverse=True)
    outer = np.setdiff1d(np.arange(len(sides_m)), np.concatenate([one, other]))
    outer = outer[np.argsort(face[outer // 3], kind="stable")]
    return _Sheets(
        sides_m[outer],
        np.bincount(face[outer // 3], minlength=len(firsts)),
        normals[firsts],
        np.bincount(face, areas).astype(np.float64),
        materials[firsts].astype(np.intp),
        np.full(len(firsts), owner),
    )


def _components(count: int, one: Indices, other: Indices) -> Indices:
    """Return the least node that each node of a graph is connected to."""
    root = np.arange(count)
    while (root[one] != root[other]).any():
        a, b = root[one], root[other]
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while (root[root] != root).any():
            root = root[root]
    return root


def _records(sheets: _Sheets) -> NDArray[Any]:
    faces = np.zeros(len(sheets.owners), FACE)
    if not len(faces):
        return faces
    first = sheets.side_counts.cumsum() - sheets.side_counts
    points = sheets.sides_m.reshape(-1, 3)
    low, high = np.minimum.reduceat(points, 2 * first), np.maximum.reduceat(points, 2 * first)
    upright, level = np.abs(sheets.normals[:, 2]) < 1e-12, high[:, 2] == low[:, 2]
    normals = np.where(level[:, None], [0.0, 0.0, 1.0], sheets.normals)
    normals[upright, 2] = 0
    # Which way a wall was drawn must not decide the side of a point that lies exactly on it.
    normals[np.where(normals[:, 0] == 0, normals[:, 1], normals[:, 0]) < 0] *= -1
    # An upright face runs along one of the diagonals of its box.
    falls = upright & (normals[:, 0] * normals[:, 1] > 0)
    faces["start_m"] = np.stack([low[:, 0], np.where(falls, high[:, 1], low[:, 1])], axis=1)
    faces["end_m"] = np.stack([high[:, 0], np.where(falls, low[:, 1], high[:, 1])], axis=1)
    size = high - low
    filled = sheets.areas_m2 >= (1 - _FLAT) * np.hypot(size[:, 0], size[:, 1]) * size[:, 2]
    faces["kind"] = np.select([upright & filled, upright, level], [WALL, UPRIGHT, LEVEL], SLOPED)
    faces["normal"], faces["offset_m"] = normals, (normals * points[2 * first]).sum(axis=1)
    faces["bottom_m"], faces["top_m"] = low[:, 2], high[:, 2]
    faces["material"] = sheets.materials
    faces["first_side"], faces["side_count"] = first, sheets.side_counts
    return faces


def find_wedges(faces: NDArray[Any], sides_m: Floats, groups: Indices, index: Index) -> Any:
    """Return the sides that exactly two faces of one group share at an angle."""
    face = np.arange(len(faces)).repeat(faces["side_count"])
    ends = np.sort(_labels(sides_m.reshape(-1, 3)).reshape(-1, 2), axis=1)
    one, other = _twins(np.column_stack([groups[face], ends]))
    start_m, end_m = sides_m[one, 0], sides_m[one, 1]
    run = end_m - start_m
    along = run / np.linalg.norm(run, axis=1)[:, None]
    pair = np.stack([face[one], face[other]], axis=1)
    normals = faces["normal"][pair]
    inward, real = np.cross(normals, along[:, None]), np.ones(len(one), bool)
    for k in range(2):
        # An outline that crosses itself changes sides on the way, and makes no wedge.
        near, middle, far = (
            index.contains(pair[:, k].copy(), start_m + share * run + _LEAST_M * inward[:, k])
            for share in (0.02, 0.5, 0.98)
        )
        real &= (near == middle) & (far == middle)
        inward[~middle, k] *= -1
    bend = (normals * inward[:, ::-1]).sum(axis=2)
    real &= np.abs(bend).min(axis=1) > _LEAST_BEND
    wedges = np.zeros(len(one), WEDGE)
    wedges["start_m"], wedges["end_m"], wedges["faces"] = start_m, end_m, pair
    wedges["normals"] = -np.sign(bend)[..., None] * normals
    return wedges[real]
