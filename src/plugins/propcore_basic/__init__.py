"""Free space, power laws and ray sums."""

import propcore as pc

__all__: list[str] = []

_MODELS: dict[str, list[str]] = {
    "_power_law": [
        "free_space",
        "log_distance",
        "dual_slope",
        "multi_slope",
        "close_in",
        "alpha_beta_gamma",
    ],
    "_reflection": ["plane_earth", "two_ray_crossover", "two_ray", "street_canyon"],
    "_tuning": ["tuning", "slant_tuning", "obstacles"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
