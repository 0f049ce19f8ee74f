"""What the readers of scenes share: their options, their result, and materials by name."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from propcore._errors import InputError, suggestion
from propcore.geometry._faces import SceneObject
from propcore.geometry._frame import LocalFrame
from propcore.geometry._objects import Floor, Material
from propcore.radio import P2040_MATERIALS

UNITS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}


@dataclass
class Contents:
    """A file's objects, and what its reader assumed or left out."""

    objects: list[SceneObject] = field(default_factory=list)
    frame: LocalFrame | None = None
    assumed_heights: int = 0
    notes: list[str] = field(default_factory=list)


def as_material(value: Any, place: str) -> Material:
    """Return the material for itself, a name of P.2040, or a table of a name or constants."""
    if isinstance(value, Material):
        return value
    table = {"name": value} if isinstance(value, str) else value
    if not isinstance(table, Mapping):
        raise InputError(f"{place} must be a material's name or a table, not {value!r}")
    constants = ["relative_permittivity", "conductivity_s_per_m", "thickness_m"]
    own = any(key in table for key in constants[:2])
    known = [each.name for each in fields(Material)]
    known = known if own else ["name", "thickness_m", "roughness_m", "loss_db"]
    for key in table.keys() - known:
        raise InputError(f"{place} has no key {key!r}. {suggestion(str(key), known + constants)}")
    for key in (key for key in (constants if own else ["name"]) if key not in table):
        raise InputError(f"{place} needs {key}")
    try:
        return Material(**table) if own else Material.named(**table)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Palette:
    """Materials by the names of layers, parts or tags, in any letter case."""

    def __init__(self, materials: Any) -> None:
        if not isinstance(materials, Mapping | None):
            raise InputError("materials must be a table of names, each with its material")
        self._given = {
            str(name).strip().lower(): None
            if value is None or value is False
            else as_material(value, f"materials[{name!r}]")
            for name, value in (materials or {}).items()
        }
        self._asked: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name.strip().lower() in self._given

    def find(self, name: str, otherwise: Any) -> Any:
        """Return the user's material or P.2040's; None for what is to be left out."""
        name = name.strip().lower()
        self._asked.add(name)
        if name in self._given:
            return self._given[name]
        # Sionna's scenes write "itu_brick", and Blender numbers its copies.
        name = re.sub(r"^(mat-)?itu[_-]|\.\d+$", "", name).replace(" ", "_")
        return Material.named(name) if name in P2040_MATERIALS else otherwise

    def check_all_used(self) -> None:
        """Refuse a name that the file does not have, since it is probably mistyped."""
        for name in sorted(self._given.keys() - self._asked):
            hint = suggestion(name, sorted(self._asked)) if self._asked else ""
            raise InputError(f"materials names {name!r}, and the file has no such name. {hint}")


def tidy(data: bytes) -> bytes:
    """Give a file that is text plain line ends and no byte-order mark, as parsers expect."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    if b"\0" in data:
        return data
    return b"".join(
        line.rstrip() + b"\n" for line in data.removeprefix(codecs.BOM_UTF8).splitlines()
    )


def unit_m(unit: Any) -> float:
    """Return the length of a drawing's unit."""
    if not isinstance(unit, str) or unit.lower() not in UNITS_M:
        raise InputError(f"unit must be one of {', '.join(UNITS_M)}, not {unit!r}")
    return UNITS_M[unit.lower()]


def slab(low_m: Any, high_m: Any, height_m: float, material: Material) -> Floor:
    """Return the rectangular floor between two corners of the plan."""
    (west, south), (east, north) = low_m, high_m
    return Floor([(west, south), (east, south), (east, north), (west, north)], height_m, material)


def some(names: Any) -> str:
    """List the first few names."""
    listed = sorted(map(repr, names))
    return ", ".join(listed[:8]) + (f" and {len(listed) - 8} more" if len(listed) > 8 else "")
