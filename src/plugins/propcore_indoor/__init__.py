"""Models for links inside and into buildings, and tables of measured losses.

`PARTITION_LOSSES`, `FLOOR_LOSSES` and `BUILDING_ENTRY_LOSSES` are tuples of `MeasuredLoss` rows.
"""

from typing import TYPE_CHECKING, Any

import propcore as pc

if TYPE_CHECKING:
    from propcore_indoor._tables import (
        BUILDING_ENTRY_LOSSES,
        FLOOR_LOSSES,
        PARTITION_LOSSES,
        MeasuredLoss,
    )

__all__ = ["BUILDING_ENTRY_LOSSES", "FLOOR_LOSSES", "PARTITION_LOSSES", "MeasuredLoss"]

_MODELS: dict[str, list[str]] = {
    "_slopes": ["one_slope", "linear_attenuation", "indoor_zone"],
    "_walls": ["keenan_motley", "cost231_multi_wall", "attenuation_factor"],
    "_p1238": ["jtc", "p1238_power_law", "p1238_site_general"],
    "_penetration": ["cost231_penetration"],
}


@pc.hookimpl
def propcore_models() -> list[str]:
    """Name the models, which are imported on first use."""
    return [f"{__name__}.{module}:{name}" for module, names in _MODELS.items() for name in names]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from propcore_indoor import _tables

    return getattr(_tables, name)
