"""`Scene`: walls, floors, buildings and meshes, indexed for ray queries."""

import hashlib
import os
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.core._values import as_positions
from propcore.geometry import _faces
from propcore.geometry._faces import Indices, SceneObject
from propcore.geometry._frame import Floats, LocalFrame
from propcore.geometry._index import BoxTree, Index, PlanGrid
from propcore.geometry._objects import Building, Floor, Material, Mesh, Wall


class Crossings(NamedTuple):
    """The faces that segments cross, segment by segment and in order along each.

    `segment` counts through the flattened segments; `share` is the part of the way to the end.
    """

    segment: Indices
    face: Indices
    share: Floats


class Scene:
    """Walls, floors, buildings and meshes, in meters with z up. It is immutable and picklable.

    There is no ground unless a `Floor` is one. A scene holds at most `MOST_FACES` walls, floors,
    roofs and triangles.

    Attributes
    ----------
    objects, materials : tuple
        What it was made of, and their distinct materials.
    faces : structured array
        Its flat surfaces, in the objects' order: ``kind`` (`WALL`, an upright rectangle; `UPRIGHT`;
        `LEVEL`; `SLOPED`), ``material`` (an index), ``normal``, ``offset_m``, ``bottom_m``,
        ``top_m``, ``start_m`` and ``end_m`` (an upright face's ends in plan, else the corners of
        its box), and ``first_side`` and ``side_count`` in `sides_m`. A mesh's neighboring
        triangles of one plane and material are one face.
    sides_m : ndarray
        The outlines of the faces, as (n, 2, 3) segments.
    owners : ndarray
        Each face's place in `objects`.
    frame, assumed_heights, notes
        Of a loaded scene: where on Earth its meters start, if that is known; how many of its
        buildings or walls had no height; and all that its reader assumed or left out.
    """

    __module__ = "propcore"
    MOST_FACES = 2_000_000
    WALL, UPRIGHT, LEVEL, SLOPED = _faces.WALL, _faces.UPRIGHT, _faces.LEVEL, _faces.SLOPED

    objects: tuple[SceneObject, ...]
    materials: tuple[Material, ...]
    faces: NDArray[Any]
    sides_m: Floats
    owners: Indices
    frame: LocalFrame | None = None
    assumed_heights: int = 0
    notes: tuple[str, ...] = ()
    _index: Index

    def __init__(self, objects: Iterable[SceneObject]) -> None:
        if isinstance(objects, str) or not isinstance(objects, Iterable):
            raise InputError(
                "a Scene is made of a list of pc.Wall, pc.Floor, pc.Building and pc.Mesh, "
                f"not a {type(objects).__name__}; pc.Scene.load reads a file"
            )
        objects = tuple(objects)
        if (count := sum(map(_face_count, objects, range(len(objects))))) > self.MOST_FACES:
            raise InputError(f"a Scene holds at most {self.MOST_FACES:,} faces, not {count:,}")
        faces, sides_m, owners, materials = _faces.flatten(objects)
        for array in (faces, sides_m, owners):
            array.flags.writeable = False
        vars(self).update(
            objects=objects, materials=materials, faces=faces, sides_m=sides_m, owners=owners
        )
        (walls,) = np.nonzero(faces["kind"] == self.WALL)
        grid = PlanGrid(*self._corners(walls), 0.0, walls)
        others = self.tree(np.flatnonzero(faces["kind"] != self.WALL))
        vars(self)["_index"] = Index(faces, sides_m, grid, others)

    @classmethod
    def from_triangles(
        cls, vertices_m: ArrayLike, triangles: ArrayLike, materials: Material | Sequence[Material]
    ) -> "Scene":
        """Return the scene of one `Mesh`."""
        return cls([Mesh(vertices_m, triangles, materials)])

    @classmethod
    def load(cls, path: str | os.PathLike[str], **options: Any) -> "Scene":
        """Read footprints, a floor plan or a mesh, by the ending of its name.

        It warns of an assumption that an option would replace. docs/buildings.md has the formats.

        Parameters
        ----------
        material, materials
            A `Material` or its name for whatever has none, and a mapping from the names of
            layers, parts or tags to materials; None there leaves that part out.
        height_m, level_height_m : float
            Of buildings or a drawing's walls without a height, and of one level.
        ground
            The material of the ground, or of a drawing's floor and ceiling; False for none.
        crs, origin
            The footprints' coordinate system, or "local"; the latitude and longitude of (0, 0).
        unit, up : str
            Of a drawing or a mesh: m, cm, mm, in or ft; and "y" or "z".
        """
        from propcore.geometry._scene_load import read_scene

        scene = read_scene(path, **options)
        if doubts := [note for note in scene.notes if "; set " in note or "twice" in note]:
            warnings.warn(f"{path}: {'. '.join(doubts)}", stacklevel=2)
        return scene

    @property
    def handle(self) -> int:
        """The address for ``scene_at`` of native/scene.pxd, good while the scene lives."""
        return self._index.handle

    @cached_property
    def bounds_m(self) -> Floats:
        """The least and the greatest (x, y, z); zeros for an empty scene."""
        points = self.sides_m.reshape(-1, 3) if len(self.faces) else np.zeros((1, 3))
        bounds_m = np.array([points.min(axis=0), points.max(axis=0)])
        bounds_m.flags.writeable = False
        return bounds_m

    @cached_property
    def wedges(self) -> NDArray[Any]:
        """The edges where two faces meet: ``start_m``, ``end_m``, ``faces`` and their ``normals``.

        The normals point into the wider of the two angles. A building's faces meet only each other.
        """
        groups = np.where(self._is_building[self.owners], self.owners, -1)
        wedges: NDArray[Any] = _faces.find_wedges(self.faces, self.sides_m, groups, self._index)
        wedges.flags.writeable = False
        return wedges

    def tree(self, faces: Indices) -> BoxTree:
        """Return a bounding-volume hierarchy of these faces, for compiled code."""
        one, other = self._corners(faces)
        return BoxTree(np.minimum(one, other), np.maximum(one, other), faces)

    def line_of_sight(self, start_m: ArrayLike, end_m: ArrayLike) -> Any:
        """Return whether no face lies between the points. They are (..., 3), and broadcast.

        A face that the line only touches blocks it, unless an end lies on that face.
        """
        shape, (start, end) = _points("line_of_sight", start_m=start_m, end_m=end_m)
        return _shaped(self._index.clear(start, end), shape)

    def crossings(self, start_m: ArrayLike, end_m: ArrayLike) -> Crossings:
        """Return the faces between the points. At a joint or a doubled wall, the first counts."""
        _, (start, end) = _points("crossings", start_m=start_m, end_m=end_m)
        counts, faces, shares = self._index.crossings(start, end)
        return Crossings(np.arange(len(counts)).repeat(counts), faces.astype(np.intp), shares)

    def building_at(self, position_m: ArrayLike) -> Any:
        """Return the place in `objects` of the `Building` that holds each point, or -1."""
        shape, (points,) = _points("building_at", position_m=position_m)
        roofs = self._index.cover(points, self._bottoms_m)
        return _shaped(np.append(self.owners, -1)[roofs], shape)

    def inside(self, position_m: ArrayLike) -> Any:
        """Return whether each point is in a `Building` or on its surface. A courtyard is not."""
        return self.building_at(position_m) >= 0

    def clearance_m(self, position_m: ArrayLike, max_m: float = np.inf) -> Any:
        """Return the distance from each point to the nearest face, up to `max_m`."""
        shape, (points,) = _points("clearance_m", position_m=position_m)
        return _shaped(self._index.clearance(self._all_faces, points, max_m), shape)

    def street_parameters(self, tx_position_m: ArrayLike, rx_position_m: ArrayLike) -> Any:
        """Return, by name, all that ``walfisch_ikegami`` takes of links but their frequency.

        The distance is NaN for a receiver inside a building. With no building under a link, the
        roofs and the street are NaN, or stand-ins that play no part if the link is in sight.
        """
        from propcore.geometry._streets import street_parameters

        given = {"tx_position_m": tx_position_m, "rx_position_m": rx_position_m}
        shape, ends = _points("street_parameters", **given)
        return {k: _shaped(values, shape) for k, values in street_parameters(self, *ends).items()}

    def _corners(self, faces: Indices) -> tuple[Floats, Floats]:
        chosen = self.faces[faces]
        return (
            np.column_stack([chosen["start_m"], chosen["bottom_m"]]),
            np.column_stack([chosen["end_m"], chosen["top_m"]]),
        )

    @cached_property
    def _all_faces(self) -> BoxTree:
        return self.tree(np.arange(len(self.faces)))

    @cached_property
    def _is_building(self) -> NDArray[np.bool_]:
        return np.array([isinstance(item, Building) for item in self.objects], bool)

    @cached_property
    def _bottoms_m(self) -> Floats:
        bottoms = [item.bottom_m if isinstance(item, Building) else np.inf for item in self.objects]
        return np.append(np.array(bottoms)[self.owners], np.inf)

    @cached_property
    def _digest(self) -> bytes:
        parts = self.faces, self.sides_m, self.owners, self._is_building
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()

    def _source(self) -> str:
        return f"pc.Scene({list(self.objects)!r})"

    def __repr__(self) -> str:
        return f"<Scene of {len(self.objects)} objects with {len(self.faces)} faces>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Scene)
            and self._digest == other._digest
            and self.materials == other.materials
        )

    def __hash__(self) -> int:
        return hash(self._digest)

    def __reduce__(self) -> tuple[Any, ...]:
        loaded = {name: getattr(self, name) for name in ("frame", "assumed_heights", "notes")}
        return Scene, (self.objects,), loaded

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Scene is immutable")


def _face_count(item: object, place: int) -> int:
    if isinstance(item, Building):
        return 1 + len(item.polygon_m) + sum(map(len, item.holes_m))
    if isinstance(item, Mesh):
        return len(item.triangles)
    if isinstance(item, Wall | Floor):
        return 1
    raise InputError(
        f"Scene: object {place} is a {type(item).__name__}, "
        "not a pc.Wall, pc.Floor, pc.Building or pc.Mesh"
    )


def _points(method: str, **given: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
    """Return the shape that finite positions broadcast to, and each as (n, 3)."""
    caller = f"Scene.{method}"
    arrays = [as_positions(value, name, caller) for name, value in given.items()]
    for name, array in zip(given, arrays, strict=True):
        if not (finite := np.isfinite(array)).all():
            raise InputError(f"{caller}: {name}{np.argwhere(~finite)[0].tolist()} is not finite")
    try:
        spread = np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"{caller}: the shapes {shapes} do not broadcast") from None
    return spread[0].shape[:-1], [np.ascontiguousarray(a.reshape(-1, 3)) for a in spread]


def _shaped(values: NDArray[Any], shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else values.item()
