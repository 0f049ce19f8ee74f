"""Empirical models of macrocells and streets."""

import propcore as pc

_MODELS: dict[str, list[str]] = {"_hata": ["okumura_hata", "cost231_hata"]}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
