"""Losses that are added to a link model: entry, clutter, vegetation and atmosphere."""

import propcore as pc

_MODELS: dict[str, list[str]] = {
    "_clutter": [
        "building_entry",
        "p2109",
        "p2108_height_gain",
        "p2108_terrestrial",
        "p2108_earth_space",
        "body_loss",
    ],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
