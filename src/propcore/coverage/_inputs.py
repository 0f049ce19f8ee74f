"""What the geometry of a link supplies to a model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._parts import over_profile, require_distance
from propcore.core._unused import unused_text, warn_of_unused
from propcore.geometry._terrain import Terrain
from propcore.registry import model as find_model

POSITIONS = ("tx_latitude_deg", "tx_longitude_deg", "rx_latitude_deg", "rx_longitude_deg")


def checked_model(
    model: Model | str, parameters: Mapping[str, Any], *, scene: bool = False
) -> Model:
    """Return the model with the parameters bound, if it gives one loss for each link."""
    found = find_model(model) if isinstance(model, str) else model
    if not isinstance(found, Model):
        raise InputError(f"model must be a name or come from pc.model, not {model!r}")
    found = found.bind(**parameters)
    if all(part.definition.kind == "excess" for part in found._parts):
        raise InputError(f"{found.name} is an excess loss; add it to a model of the whole link")
    if found._in_scene and not scene:
        raise InputError(f"{found.name} needs a scene: use --scene, pc.scene_link or pc.scene_map")
    require_distance(found._parts, "it cannot give the loss between two places")
    for name, value in found.parameters.items():
        if name in ("profile", "distance_m"):
            raise InputError(f"{found.name}: {name} comes from the terrain, so it cannot be given")
        if name in numbers_of(found) and (isinstance(value, np.ndarray) or np.isnan(value)):
            raise InputError(f"{found.name}: {name} must be one number here")
    if not scene:  # A scene model's own call warns.
        warn_of_unused(unused_text(over_profile(found._parts)), found._policy)
    return found if scene else Model(over_profile(found._parts), found._policy)


def check_geometry(model: Model, terrain: Terrain) -> None:
    """Refuse a wrong terrain, and positions that would contradict those of the sites."""
    if not isinstance(terrain, Terrain):
        raise InputError(f"terrain must come from pc.Terrain.open, not {terrain!r}")
    for name in model.parameters.keys() & POSITIONS:
        raise InputError(f"{model.name}: {name} comes from the positions, so it cannot be given")


def numbers_of(model: Model) -> set[str]:
    """Return the names of the model's numeric parameters."""
    return {name for part in model._parts for name in part.definition.numbers}


def is_slant(model: Model) -> bool:
    """Say whether the model's distance is that between the antennas."""
    links = (part.definition for part in model._parts if part.definition.kind != "excess")
    return next(links).distance == "slant"


def positions(model: Model, tx: tuple[Any, Any], rx: tuple[Any, Any]) -> dict[str, Any]:
    """Return the latitudes and longitudes that the model takes, the latter within ±180."""
    taken = numbers_of(model)
    return {
        name: (value + 180) % 360 - 180 if "longitude" in name else value
        for name, value in zip(POSITIONS, (*tx, *rx), strict=True)
        if name in taken
    }
