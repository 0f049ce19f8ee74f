"""Empirical models of macrocells and streets."""

import propcore as pc

__all__: list[str] = []

_MODELS: dict[str, list[str]] = {
    "_flat_ground": ["young", "egli", "egli_delisle", "lee"],
    "_okumura": ["okumura"],
    "_hata": ["okumura_hata", "ccir", "cost231_hata", "ericsson9999"],
    "_extended_hata": ["p529", "extended_hata"],
    "_fixed_access": ["ecc33", "erceg"],
    "_rooftop": ["ikegami", "walfisch_bertoni", "walfisch_ikegami"],
    "_har_xia_bertoni": ["har_xia_bertoni"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
