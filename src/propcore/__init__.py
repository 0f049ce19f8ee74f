"""Radio propagation loss: many models behind one interface, and coverage studies on them.

>>> import propcore as pc
>>> round(pc.model("free_space", frequency_hz=2.4e9).loss_db(100), 2)
80.05
"""

import importlib
from typing import TYPE_CHECKING

from propcore._errors import (
    InputError,
    MissingExtraError,
    PluginError,
    PluginWarning,
    UnusedParameterWarning,
    ValidityWarning,
)

if TYPE_CHECKING:
    from propcore import channel as channel
    from propcore.antenna import Antenna
    from propcore.calibration import Fit, fit
    from propcore.core import Model, ModelInfo, define
    from propcore.coverage import (
        SceneLink,
        SceneMap,
        Site,
        TerrainLink,
        TerrainMap,
        scene_link,
        scene_map,
        terrain_link,
        terrain_map,
    )
    from propcore.geometry import Building, Floor, Material, Mesh, Profile, Scene, Terrain, Wall
    from propcore.registry import hookimpl, model, models, register
    from propcore.study import Study, StudyMap, StudyResult

__version__ = "0.1.0"

# Loaded on first use, so that one link's loss does not wait for the study engine.
_HOMES = {
    "Antenna": "antenna",
    "Building": "geometry",
    "Fit": "calibration",
    "Floor": "geometry",
    "Material": "geometry",
    "Mesh": "geometry",
    "Model": "core",
    "ModelInfo": "core",
    "Profile": "geometry",
    "Scene": "geometry",
    "SceneLink": "coverage",
    "SceneMap": "coverage",
    "Site": "coverage",
    "Study": "study",
    "StudyMap": "study",
    "StudyResult": "study",
    "Terrain": "geometry",
    "TerrainLink": "coverage",
    "TerrainMap": "coverage",
    "Wall": "geometry",
    "define": "core",
    "fit": "calibration",
    "hookimpl": "registry",
    "model": "registry",
    "models": "registry",
    "register": "registry",
    "scene_link": "coverage",
    "scene_map": "coverage",
    "terrain_link": "coverage",
    "terrain_map": "coverage",
}

__all__ = [
    "Antenna",
    "Building",
    "Fit",
    "Floor",
    "InputError",
    "Material",
    "Mesh",
    "MissingExtraError",
    "Model",
    "ModelInfo",
    "PluginError",
    "PluginWarning",
    "Profile",
    "Scene",
    "SceneLink",
    "SceneMap",
    "Site",
    "Study",
    "StudyMap",
    "StudyResult",
    "Terrain",
    "TerrainLink",
    "TerrainMap",
    "UnusedParameterWarning",
    "ValidityWarning",
    "Wall",
    "define",
    "fit",
    "hookimpl",
    "model",
    "models",
    "register",
    "scene_link",
    "scene_map",
    "terrain_link",
    "terrain_map",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("channel", "kit", "radio", "testing"):
            return importlib.import_module(f"propcore.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'propcore' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"propcore.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(__all__)
