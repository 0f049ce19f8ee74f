"""Losses that are added to a link model: entry, clutter, vegetation and atmosphere.

The functions here give the quantities behind the models of the atmosphere.
"""

import importlib
from typing import TYPE_CHECKING

import propcore as pc

if TYPE_CHECKING:
    from propcore_excess._climate import climate
    from propcore_excess._functions import (
        cross_polarization_db,
        fog_specific_attenuation,
        gas_specific_attenuation,
        rain_specific_attenuation,
        reference_atmosphere,
    )

__all__ = [
    "climate",
    "cross_polarization_db",
    "fog_specific_attenuation",
    "gas_specific_attenuation",
    "rain_specific_attenuation",
    "reference_atmosphere",
]

_MODELS: dict[str, list[str]] = {
    "_clutter": [
        "building_entry",
        "p2109",
        "p2108_height_gain",
        "p2108_terrestrial",
        "p2108_earth_space",
        "body_loss",
    ],
    "_vegetation": ["p833_woodland", "p681_roadside_trees"],
    "_gas": ["p676_gas", "p676_slant"],
    "_rain": ["p838_rain", "p840_fog", "p840_cloud", "p530_rain", "p618_rain"],
    "_fading": ["p530_multipath", "p618_scintillation", "p618_total"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Every program that asks for a model loads this module, so it imports nothing ahead.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "_climate" if name == "climate" else "_functions"
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*__all__, "propcore_models"])
