"""Diffraction, Longley-Rice and the ITU-R methods for paths over terrain."""

import propcore as pc

_MODELS: dict[str, list[str]] = {
    "_bullington": ["spherical_earth", "bullington", "delta_bullington"],
    "_p1812": ["p1812"],
    "_p452": ["p452"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
