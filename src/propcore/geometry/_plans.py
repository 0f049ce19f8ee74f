"""Floor plans in our JSON form."""

import dataclasses
import math
from typing import Annotated, Any

import msgspec

from propcore._errors import InputError, suggestion
from propcore.geometry._faces import SceneObject
from propcore.geometry._frame import LocalFrame
from propcore.geometry._objects import Building, Floor, Wall
from propcore.geometry._scene import Scene
from propcore.geometry._scene_file import Contents, Palette
from propcore.radio import P2040_MATERIALS

VERSION = 1
Point = tuple[float, float]


class _Table(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class _Opening(_Table):
    from_m: float
    to_m: float
    bottom_m: float
    top_m: float
    material: str | None = None


class _Wall(_Table):
    start_m: Point
    end_m: Point
    bottom_m: float
    top_m: float
    material: str
    openings: tuple[_Opening, ...] = ()


class _Floor(_Table):
    polygon_m: list[Point]
    height_m: float
    material: str
    holes_m: tuple[list[Point], ...] = ()


class _Building(_Table):
    polygon_m: list[Point]
    bottom_m: float
    top_m: float
    material: str
    holes_m: tuple[list[Point], ...] = ()


class _Stories(_Table):
    count: Annotated[int, msgspec.Meta(ge=1, le=300)]
    height_m: Annotated[float, msgspec.Meta(gt=0)]


class _Origin(_Table):
    latitude_deg: Annotated[float, msgspec.Meta(ge=-90, le=90)]
    longitude_deg: Annotated[float, msgspec.Meta(ge=-180, le=360)]


class _Plan(_Table):
    version: int
    title: str = ""
    origin: _Origin | None = None
    materials: dict[str, Any] | None = None
    walls: tuple[_Wall, ...] = ()
    floors: tuple[_Floor, ...] = ()
    buildings: tuple[_Building, ...] = ()
    stories: _Stories | None = None


def from_plan(document: Any, *, materials: Any = None) -> Contents:
    """Return the walls, floors and buildings of a plan. `materials` replace the file's own."""
    if "version" not in document:
        raise InputError('it has neither the "type" of GeoJSON nor the "version" of a floor plan')
    if document["version"] != VERSION:
        raise InputError(f"its version is {document['version']!r}, and this reads {VERSION}")
    try:
        plan = msgspec.convert(document, _Plan)
    except msgspec.ValidationError as error:
        raise InputError(str(error).replace("`$.", "`")) from None
    given, own = Palette(materials), Palette(plan.materials)

    def find(name: str) -> Any:
        if (found := (given if name in given else own).find(name, False)) is False:
            known = [*(plan.materials or ()), *P2040_MATERIALS]
            raise InputError(f"there is no material {name!r}. {suggestion(name, known)}")
        return found

    objects: list[SceneObject] = []
    for key, kind in ("walls", Wall), ("floors", Floor), ("buildings", Building):
        for index, item in enumerate(getattr(plan, key)):
            try:
                if kind is Wall:
                    objects += _pieces(item, find)
                elif material := find(item.material):
                    objects.append(kind(**msgspec.structs.asdict(item) | {"material": material}))
            except InputError as error:
                raise InputError(f"{key}[{index}]: {error}") from None
    given.check_all_used()
    if stories := plan.stories:
        if stories.count * len(objects) > Scene.MOST_FACES:
            raise InputError(f"its stories hold more than {Scene.MOST_FACES:,} faces")
        lifts_m = [story * stories.height_m for story in range(stories.count)]
        objects = list(dict.fromkeys(_lifted(item, m) for m in lifts_m for item in objects))
    frame = LocalFrame(*msgspec.structs.astuple(plan.origin)) if plan.origin else None
    return Contents(objects, frame)


def _pieces(wall: _Wall, find: Any) -> list[Wall]:
    """Cut a wall around its windows and doors."""
    length_m, done_m, spans = math.dist(wall.start_m, wall.end_m), 0.0, []
    for hole in sorted(wall.openings, key=lambda hole: hole.from_m):
        if not (
            done_m <= hole.from_m < hole.to_m <= length_m
            and wall.bottom_m <= hole.bottom_m < hole.top_m <= wall.top_m
        ):
            raise InputError(
                f"the opening from {hole.from_m:g} to {hole.to_m:g} m is empty, overlaps another, "
                f"or leaves the wall, which is {length_m:g} m long"
            )
        spans += [
            (done_m, hole.from_m, wall.bottom_m, wall.top_m, wall.material),
            (hole.from_m, hole.to_m, wall.bottom_m, hole.bottom_m, wall.material),
            (hole.from_m, hole.to_m, hole.bottom_m, hole.top_m, hole.material),
            (hole.from_m, hole.to_m, hole.top_m, wall.top_m, wall.material),
        ]
        done_m = hole.to_m
    spans.append((done_m, length_m, wall.bottom_m, wall.top_m, wall.material))

    def at(along_m: float) -> list[float]:
        ends = zip(wall.start_m, wall.end_m, strict=True)
        return [b if along_m == length_m else a + (b - a) * along_m / length_m for a, b in ends]

    return [
        Wall(at(first), at(last), bottom_m, top_m, material)
        for first, last, bottom_m, top_m, name in spans
        if name is not None and (material := find(name)) and first != last and bottom_m != top_m
    ]


def _lifted(item: Any, lift_m: float) -> Any:
    names = ["height_m"] if isinstance(item, Floor) else ["bottom_m", "top_m"]
    # Rounded, so that one story's ceiling is exactly the next one's floor.
    return dataclasses.replace(item, **{n: round(getattr(item, n) + lift_m, 9) for n in names})
