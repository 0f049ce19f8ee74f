"""Reach the registered models by name."""

from typing import TYPE_CHECKING, Any, TypeVar

from propcore.registry._loader import REGISTRY

if TYPE_CHECKING:
    from propcore.core import Model, ModelInfo

_Item = TypeVar("_Item")


def model(name: str, /, **parameters: Any) -> "Model":
    """Return the model with this name, with any of its parameters or ``out_of_range`` bound.

    >>> hata = model("okumura_hata", frequency_hz=900e6, tx_height_m=50, rx_height_m=1.5)
    >>> round(hata.loss_db(5000), 2)
    146.94
    """
    found: Model = REGISTRY.get("model", name)
    return found.bind(**parameters) if parameters else found


def models() -> dict[str, "ModelInfo"]:
    """Return the description of every model by name: parameters, units, ranges and source."""
    return REGISTRY.each("model", lambda found: found.info)


def register(item: _Item, /) -> _Item:
    """Make a model or an antenna known by its name in this process, and return it."""
    REGISTRY.add("antenna" if hasattr(item, "gain_dbi") else "model", item)
    return item
