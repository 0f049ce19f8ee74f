"""What a scene is made of: materials, walls, floors, buildings and meshes."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.core._parameters import Choice
from propcore.core._values import as_numbers
from propcore.geometry._frame import Floats

Ring: TypeAlias = tuple[tuple[float, float], ...]

# Beyond this a double no longer resolves the joints between faces.
FARTHEST_M = 2e7
_USUAL_THICKNESS_M = {
    "concrete": 0.2,
    "brick": 0.2,
    "plasterboard": 0.025,
    "wood": 0.04,
    "glass": 0.006,
    "ceiling_board": 0.015,
    "chipboard": 0.02,
    "plywood": 0.02,
    "marble": 0.03,
    "floorboard": 0.02,
    "metal": 0.002,
    "vinyl_tile": 0.003,
    "carpet_tile": 0.007,
    "asphalt_concrete": 0.2,
    "very_dry_ground": 100.0,
    "medium_dry_ground": 100.0,
    "wet_ground": 100.0,
}


def _number(owner: object, name: str, low: float = -FARTHEST_M, high: float = FARTHEST_M) -> float:
    """Check a field of a frozen object, and store it as a float."""
    kind = type(owner).__name__
    value = as_numbers(getattr(owner, name), name, kind)
    if not isinstance(value, float) or not (low <= value <= high and math.isfinite(value)):
        allowed = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
        raise InputError(f"{kind}: {name} must be one finite number {allowed}, not {value}")
    object.__setattr__(owner, name, value)
    return value


def coordinates(value: Any, name: str, kind: str, shape: tuple[int, ...], words: str) -> Floats:
    """Return finite coordinates of this shape, in which -1 is any size."""
    array = np.array(as_numbers(value, name, kind), np.float64)
    if array.ndim != len(shape) or any(
        wanted not in (-1, size) for wanted, size in zip(shape, array.shape, strict=True)
    ):
        raise InputError(f"{kind}: {name} must be {words}, not of shape {array.shape}")
    if not (within := np.abs(array) <= FARTHEST_M).all():
        place = np.argwhere(~within)[0]
        raise InputError(
            f"{kind}: {name}{place.tolist()} is {array[tuple(place)]}, "
            f"but must be finite and within ±{FARTHEST_M:g} m"
        )
    return array


def _ring(value: Any, name: str, kind: str) -> Ring:
    points = coordinates(value, name, kind, (-1, 2), "a list of (x, y)").tolist()
    if len(points) > 3 and points[0] == points[-1]:
        points.pop()
    if len(points) < 3:
        raise InputError(f"{kind}: {name} needs at least 3 corners, not {len(points)}")
    return tuple(map(tuple, points))


def _check_outline(owner: "Floor | Building") -> None:
    kind = type(owner).__name__
    object.__setattr__(owner, "polygon_m", _ring(owner.polygon_m, "polygon_m", kind))
    holes = tuple(_ring(hole, f"holes_m[{k}]", kind) for k, hole in enumerate(owner.holes_m))
    object.__setattr__(owner, "holes_m", holes)


def _check_heights(owner: "Wall | Building") -> None:
    if _number(owner, "bottom_m") > _number(owner, "top_m"):
        raise InputError(
            f"{type(owner).__name__}: top_m, {owner.top_m:g}, is below bottom_m, {owner.bottom_m:g}"
        )


def _check_material(owner: object, material: object) -> None:
    if not isinstance(material, Material):
        raise InputError(
            f"{type(owner).__name__}: a material is a pc.Material, such as "
            f"pc.Material.named('brick'), not {material!r}"
        )


class _Written:
    def __repr__(self) -> str:
        """Write the call that makes this object, without the defaults."""
        given = (
            f"{field.name}={value.tolist() if isinstance(value, np.ndarray) else value!r}"
            for field in fields(self)  # type: ignore[arg-type]
            if isinstance(value := getattr(self, field.name), np.ndarray) or value != field.default
        )
        return f"pc.{type(self).__name__}({', '.join(given)})"


@dataclass(frozen=True, repr=False)
class Material(_Written):
    """A slab of one layer.

    The permittivity and the conductivity are those at 1 GHz, and go with the frequency to the
    power of their exponents, as in ITU-R P.2040. `valid_hz` is the band where that holds.
    `roughness_m` is the rms height of its surface, which weakens reflections.
    `loss_db` is the loss of one crossing, for the models that count walls.
    """

    relative_permittivity: float
    conductivity_s_per_m: float
    thickness_m: float
    _: KW_ONLY
    roughness_m: float = 0.0
    name: str = ""
    loss_db: float | None = None
    permittivity_exponent: float = 0.0
    conductivity_exponent: float = 0.0
    valid_hz: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        _number(self, "relative_permittivity", 1, 1e12)
        _number(self, "conductivity_s_per_m", 0, 1e30)
        _number(self, "thickness_m", 1e-9)
        _number(self, "permittivity_exponent", -5, 5)
        _number(self, "conductivity_exponent", -5, 5)
        _number(self, "roughness_m", 0)
        if self.loss_db is not None:
            _number(self, "loss_db", 0, math.inf)
        if self.valid_hz is not None:
            band = np.asarray(as_numbers(self.valid_hz, "valid_hz", "Material"), np.float64)
            if band.shape != (2,) or not band[0] <= band[1]:
                raise InputError(f"Material: valid_hz must be (low, high), not {self.valid_hz!r}")
            object.__setattr__(self, "valid_hz", tuple(band.tolist()))

    @classmethod
    def named(
        cls,
        name: str,
        *,
        thickness_m: float | None = None,
        roughness_m: float = 0.0,
        loss_db: float | None = None,
    ) -> "Material":
        """Return a material of ITU-R P.2040. Its usual thickness is ours, not the standard's.

        >>> Material.named("brick").thickness_m
        0.2
        """
        from propcore.radio._materials import P2040_MATERIALS

        name = str(Choice("name", "", list(P2040_MATERIALS))._accept(name, "Material.named"))
        fit = P2040_MATERIALS[name]
        return cls(
            fit.a,
            fit.c,
            _USUAL_THICKNESS_M[name] if thickness_m is None else thickness_m,
            roughness_m=roughness_m,
            name=name,
            loss_db=loss_db,
            permittivity_exponent=fit.b,
            conductivity_exponent=fit.d,
            valid_hz=fit.valid_hz,
        )


@dataclass(frozen=True, repr=False)
class Wall(_Written):
    """An upright rectangle between two points of the plan. One without area is ignored."""

    start_m: Sequence[float]
    end_m: Sequence[float]
    bottom_m: float
    top_m: float
    material: Material

    def __post_init__(self) -> None:
        for name in ("start_m", "end_m"):
            point = coordinates(getattr(self, name), name, "Wall", (2,), "(x, y)")
            object.__setattr__(self, name, tuple(point.tolist()))
        _check_heights(self)
        _check_material(self, self.material)


@dataclass(frozen=True, repr=False)
class Floor(_Written):
    """A level polygon: the ground, a floor or a ceiling. `holes_m` are polygons cut from it."""

    polygon_m: Sequence[Sequence[float]]
    height_m: float
    material: Material
    holes_m: Sequence[Sequence[Sequence[float]]] = ()

    def __post_init__(self) -> None:
        _check_outline(self)
        _number(self, "height_m")
        _check_material(self, self.material)


@dataclass(frozen=True, repr=False)
class Building(_Written):
    """A footprint's walls and a flat roof, with no floor. `holes_m` are its courtyards."""

    polygon_m: Sequence[Sequence[float]]
    bottom_m: float
    top_m: float
    material: Material
    holes_m: Sequence[Sequence[Sequence[float]]] = ()

    def __post_init__(self) -> None:
        _check_outline(self)
        _check_heights(self)
        _check_material(self, self.material)


@dataclass(frozen=True, repr=False, eq=False, init=False)
class Mesh(_Written):
    """Triangles, as rows of three indices into `vertices_m`, wound either way.

    `materials` is one material, or one for each triangle. Triangles without area are ignored.
    """

    vertices_m: Floats
    triangles: NDArray[np.intp]
    materials: Material | tuple[Material, ...]

    def __init__(
        self, vertices_m: ArrayLike, triangles: ArrayLike, materials: Material | Sequence[Material]
    ) -> None:
        vertices = coordinates(vertices_m, "vertices_m", "Mesh", (-1, 3), "a list of (x, y, z)")
        corners = np.asarray(as_numbers(triangles, "triangles", "Mesh"))
        if corners.ndim != 2 or corners.shape[1] != 3 or corners.dtype.kind not in "iu":
            raise InputError("Mesh: triangles must be rows of three whole numbers")
        if (wrong := ((corners < 0) | (corners >= len(vertices))).any(axis=1)).any():
            raise InputError(
                f"Mesh: triangles[{wrong.argmax()}] is {corners[wrong.argmax()].tolist()}, "
                f"but there are {len(vertices)} vertices"
            )
        several = isinstance(materials, list | tuple | np.ndarray)
        listed: Any = tuple(materials) if several else materials  # type: ignore[arg-type]
        if several and len(listed) != len(corners):
            raise InputError(f"Mesh: {len(listed)} materials for {len(corners)} triangles")
        for material in listed if several else [listed]:
            _check_material(self, material)
        corners = corners.astype(np.intp)
        vertices.flags.writeable = corners.flags.writeable = False
        vars(self).update(vertices_m=vertices, triangles=corners, materials=listed)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self.vertices_m, self.triangles, self.materials)
