"""Floor plans from DXF drawings, through ezdxf."""

import io
import itertools
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from propcore._errors import InputError, import_extra
from propcore.geometry._objects import FARTHEST_M, Wall
from propcore.geometry._scene import Scene
from propcore.geometry._scene_file import Contents, Palette, as_material, slab, some, tidy, unit_m

_STORY_M = 3.0
_CURVE_ERROR_M = 0.02
_THICKEST_WALL_M = 0.45
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_MOST_NESTED_BLOCKS = 20
_WIDEST_CURVE_M = 1e5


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
    if unit is None and drawing.units not in range(1, 8):
        raise InputError("the drawing states no unit; set unit to m, cm, mm, in or ft")
    scale_m = units.conversion_factor(int(drawing.units), units.M) if unit is None else unit_m(unit)
    usual = False if material is None else as_material(material, "material")
    palette, unnamed, others = Palette(materials), set(), Counter[str]()
    walls, top_m = [], height_m or _STORY_M
    with _reading():
        if _count(drawing.modelspace(), 0, {}) > Scene.MOST_FACES:
            raise InputError(f"its blocks repeat to more than {Scene.MOST_FACES:,} entities")
    for layer, entity in _flattened(drawing.modelspace(), "0"):
        made_of = palette.find(layer, usual)
        if entity.dxftype() not in _LINES or (
            entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            others[entity.dxftype()] += bool(made_of)
        elif made_of is False:
            unnamed.add(layer)
        elif made_of:
            points = _points_m(entity, scale_m)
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


@contextmanager
def _reading() -> Iterator[None]:
    """ezdxf mends what it can, and trips over the rest only when that is used."""
    ezdxf = import_extra("ezdxf", "geo", "Reading DXF")
    faults = ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError
    try:
        yield
    except InputError:
        raise
    except (ezdxf.DXFError, struct.error, RecursionError, *faults) as error:
        raise InputError(f"it cannot be read as DXF: {' '.join(str(error).split())}") from None


def _open_dxf(data: bytes) -> Any:
    ezdxf = import_extra("ezdxf", "geo", "Reading DXF")
    with _reading():
        if data.startswith(b"AutoCAD Binary DXF"):
            tagger = import_extra("ezdxf.lldxf.tagger", "geo", "Reading DXF")
            return ezdxf.document.Drawing.load(tagger.binary_tags_loader(data))
        recover = import_extra("ezdxf.recover", "geo", "Reading DXF")
        if not data.rstrip(b"\x1a \t\r\n").endswith(b"EOF"):
            raise ValueError("it does not end with EOF, so it may be cut short")
        return recover.read(io.BytesIO(data))[0]


def _count(entities: Any, depth: int, known: dict[str, int]) -> int:
    """Count what the blocks open to, without opening them. `known` has the sizes of blocks."""
    if depth > _MOST_NESTED_BLOCKS:
        raise InputError(f"its blocks are nested more than {_MOST_NESTED_BLOCKS} deep")
    total = 0
    for entity in entities:
        if entity.dxftype() != "INSERT":
            total += 1
            continue
        if (name := entity.dxf.name) not in known:
            known[name] = _count(entity.block() or (), depth + 1, known)
        copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
        total += copies * max(known[name], 1)
    return total


def _flattened(entities: Any, inherited: str) -> Iterator[tuple[str, Any]]:
    """Open the blocks. What a block has on layer 0 takes the layer where the block is placed."""
    with _reading():
        for entity in entities:
            layer = getattr(entity.dxf, "layer", "0")
            layer = inherited if layer == "0" else layer
            if entity.dxftype() != "INSERT":
                yield layer, entity
                continue
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _flattened(copy.virtual_entities(), layer)


def _points_m(entity: Any, scale_m: float) -> list[tuple[float, float]]:
    """Return the corners of a line, with its curves cut into straight pieces."""
    paths = import_extra("ezdxf.path", "geo", "Reading DXF")
    with _reading(), np.errstate(all="ignore"):  # What is not finite is refused.
        path = paths.make_path(entity)
        frame_m = np.reshape([point.xyz for point in path.control_vertices()], (-1, 3)) * scale_m
        if not (np.abs(frame_m) <= FARTHEST_M).all():
            raise InputError(f"a {entity.dxftype()} does not lie within ±{FARTHEST_M:g} m")
        if path.has_curves and np.ptp(frame_m, axis=0).max() > _WIDEST_CURVE_M:
            raise InputError(f"a curve is over {_WIDEST_CURVE_M / 1e3:g} km across; check unit")
        line = path.flattening(_CURVE_ERROR_M / scale_m)
        return [(round(point.x * scale_m, 6), round(point.y * scale_m, 6)) for point in line]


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
