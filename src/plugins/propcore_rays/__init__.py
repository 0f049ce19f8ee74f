"""Models that follow a link through the walls and buildings of a scene."""

import propcore as pc

_MODELS: dict[str, list[str]] = {}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
