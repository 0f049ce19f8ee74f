"""Reach the registered models by name."""

import os
from typing import TYPE_CHECKING, Any, TypeVar

from propcore.registry._loader import REGISTRY

if TYPE_CHECKING:
    from propcore.core import Model, ModelInfo

_Item = TypeVar("_Item")


def model(name: str | os.PathLike[str], /, **parameters: Any) -> "Model":
    """Return the model with this name, with any of its parameters or ``out_of_range`` bound.

    A path, or a name that ends in ``.json``, is a file that a fit saved.

    >>> hata = model("okumura_hata", frequency_hz=900e6, tx_height_m=50, rx_height_m=1.5)
    >>> round(hata.loss_db(5000), 2)
    146.94
    """
    found = find_model(name)
    return found.bind(**parameters) if parameters else found


def is_model_file(name: object) -> bool:
    """Say whether a name stands for a file rather than for a registered model."""
    return isinstance(name, os.PathLike) or (isinstance(name, str) and name[-5:].lower() == ".json")


def find_model(name: Any, *, quiet: bool = False) -> "Model":
    """Return the model that a name or a file stands for."""
    if is_model_file(name):
        from propcore.registry._saved import read_model

        return read_model(name, quiet=quiet)
    found: Model = REGISTRY.get("model", name, quiet=quiet)
    return found


def models() -> dict[str, "ModelInfo"]:
    """Return the description of every model by name: parameters, units, ranges and source."""
    return REGISTRY.each("model", lambda found: found.info)


def register(item: _Item, /) -> _Item:
    """Make a model or an antenna known by its name in this process, and return it."""
    REGISTRY.add("antenna" if hasattr(item, "gain_dbi") else "model", item)
    return item
