"""Diffraction, Longley-Rice and the ITU-R methods for paths over terrain."""

import importlib
from typing import TYPE_CHECKING

import propcore as pc

if TYPE_CHECKING:
    from propcore_terrain._broadcast import contour_m, height_above_average_terrain_m
    from propcore_terrain._effective_height import effective_height_m

__all__ = ["contour_m", "effective_height_m", "height_above_average_terrain_m"]

# Loaded on first use, because every program that asks for a model loads this module.
_HOMES = {
    "contour_m": "_broadcast",
    "height_above_average_terrain_m": "_broadcast",
    "effective_height_m": "_effective_height",
}

_MODELS: dict[str, list[str]] = {
    "_edges": [
        "knife_edge",
        "rounded_obstacle",
        "epstein_peterson",
        "deygout",
        "durkin",
        "lee_point_to_point",
    ],
    "_bullington": ["spherical_earth", "bullington", "delta_bullington"],
    "_itm": ["itm", "itm_area"],
    "_p1812": ["p1812"],
    "_p452": ["p452"],
    "_p1546": ["p1546"],
    "_fcc": ["fcc_curves"],
    "_p368": ["p368"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
