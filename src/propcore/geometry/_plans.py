"""Floor plans: our JSON form, and DXF drawings."""

import dataclasses
import io
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

import msgspec
import numpy as np

from propcore._errors import InputError, import_extra, suggestion
from propcore.geometry._faces import SceneObject
from propcore.geometry._frame import LocalFrame
from propcore.geometry._objects import Building, Floor, Wall
from propcore.geometry._scene import Scene
from propcore.geometry._scene_file import Contents, Palette, as_material, slab, some, tidy, unit_m
from propcore.radio import P2040_MATERIALS

VERSION = 1
_STORY_M = 3.0
_CURVE_ERROR_M = 0.02
_THICKEST_WALL_M = 0.45
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_MOST_NESTED_BLOCKS = 20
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


def from_dxf(
    data: bytes,
    *,
    unit: Any = None,
    height_m: float | None = None,
    material: Any = None,
    materials: Any = None,
    ground: Any = "concrete",
) -> Contents:
    """Return a wall on each line of the layers that have a material, a floor and a ceiling."""
    drawing, found = _open_dxf(tidy(data)), Contents()
    units = import_extra("ezdxf.units", "geo", "Reading DXF")
    paths = import_extra("ezdxf.path", "geo", "Reading DXF")
    if unit is None and not 0 < drawing.units <= 7:
        raise InputError("the drawing states no unit; set unit to m, cm, mm, in or ft")
    scale_m = units.conversion_factor(drawing.units, units.M) if unit is None else unit_m(unit)
    usual = False if material is None else as_material(material, "material")
    palette, unnamed, others = Palette(materials), set(), Counter[str]()
    walls, top_m = [], height_m or _STORY_M
    for layer, entity in _flattened(drawing.modelspace(), "0", 0):
        made_of = palette.find(layer, usual)
        if entity.dxftype() not in _LINES or (
            entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            others[entity.dxftype()] += bool(made_of)
        elif made_of is False:
            unnamed.add(layer)
        elif made_of:
            line = paths.make_path(entity).flattening(_CURVE_ERROR_M / scale_m)
            points = [(round(p.x * scale_m, 6), round(p.y * scale_m, 6)) for p in line]
            walls += [
                Wall(a, b, 0, top_m, made_of) for a, b in itertools.pairwise(points) if a != b
            ]
    palette.check_all_used()
    if not walls:
        layers = f"the layers {some(unnamed)} have no material; set materials"
        raise InputError(layers if unnamed else "the drawing has no lines")
    corners = np.array([end for wall in walls for end in (wall.start_m, wall.end_m)])
    if not 1 <= (size_m := float(np.ptp(corners, axis=0).max())) <= 2000 and unit is None:
        raise InputError(f"by the unit that it states, the plan is {size_m:g} m across; set unit")
    if height_m is None:
        found.assumed_heights = len(walls)
        found.notes.append(f"{len(walls):,} walls were taken as {top_m:g} m high; set height_m")
    if unnamed:
        found.notes.append(f"layers without a material were left out: {some(unnamed)}")
    if +others:
        found.notes.append(f"entities that are not lines were left out: {some(+others)}")
    if _drawn_twice(walls):
        found.notes.append("many walls seem to be drawn as two lines, and so count twice")
    found.objects += walls
    if ground is not False:
        low, high, floor = corners.min(axis=0), corners.max(axis=0), as_material(ground, "ground")
        found.objects += [slab(low, high, z_m, floor) for z_m in (0, top_m)]
    return found


def _open_dxf(data: bytes) -> Any:
    ezdxf = import_extra("ezdxf", "geo", "Reading DXF")
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            tagger = import_extra("ezdxf.lldxf.tagger", "geo", "Reading DXF")
            return ezdxf.document.Drawing.load(tagger.binary_tags_loader(data))
        recover = import_extra("ezdxf.recover", "geo", "Reading DXF")
        if not data.rstrip(b"\x1a \t\r\n").endswith(b"EOF"):
            raise ValueError("it does not end with EOF, so it may be cut short")
        return recover.read(io.BytesIO(data))[0]
    except (ezdxf.DXFError, ValueError, IndexError) as error:
        raise InputError(f"it cannot be read as DXF: {' '.join(str(error).split())}") from None


def _flattened(entities: Any, inherited: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Open the blocks. What a block has on layer 0 takes the layer where the block is placed."""
    if depth > _MOST_NESTED_BLOCKS:
        raise InputError(f"its blocks are nested more than {_MOST_NESTED_BLOCKS} deep")
    for entity in entities:
        layer = getattr(entity.dxf, "layer", "0")
        layer = inherited if layer == "0" else layer
        if entity.dxftype() != "INSERT":
            yield layer, entity
            continue
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _flattened(copy.virtual_entities(), layer, depth + 1)


def _drawn_twice(walls: list[Wall]) -> bool:
    """Say whether a quarter of the walls' length has a like wall right beside it."""
    scene = Scene(walls)
    faces = scene.faces
    middle = np.column_stack([(faces["start_m"] + faces["end_m"]) / 2, faces["top_m"] / 2])
    beside = middle + np.array([[[1]], [[-1]]]) * _THICKEST_WALL_M * faces["normal"]
    segment, other, _ = scene.crossings(middle, beside)
    one = segment % len(faces)
    parallel = np.abs((faces["normal"][one] * faces["normal"][other]).sum(axis=1)) > 0.999
    twins = np.unique(one[parallel & (faces["material"][one] == faces["material"][other])])
    length_m = np.hypot(*(faces["end_m"] - faces["start_m"]).T)
    return bool(length_m[twins].sum() > length_m.sum() / 4)
