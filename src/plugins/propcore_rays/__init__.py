"""Models that follow a link through the walls and buildings of a scene."""

import propcore as pc

__all__: list[str] = []

_MODELS = {
    "_multi_wall": ["multi_wall"],
    "_dominant": ["dominant_path"],
    "_ray_tracing": ["ray_tracing"],
    "_ray_launching": ["ray_launching"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
