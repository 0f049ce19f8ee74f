"""The models of 3GPP, WINNER and ITU-R for cellular systems."""

import propcore as pc

__all__: list[str] = []

_MODELS: dict[str, list[str]] = {
    "_tr38901": ["tr38901"],
    "_o2i": ["tr38901_o2i", "mmmagic_o2i"],
    "_winner": ["winner2", "m2135"],
    "_m1225": ["m1225"],
    "_mmmagic": ["mmmagic"],
    "_p1411": ["p1411_site_general", "p1411_street_level"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]
