"""The loss to a receiver at every point of a radial."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from propcore.core import _broadcast
from propcore.core._handles import RADIAL_RESULTS

if TYPE_CHECKING:
    from propcore.core._model import Model


def radial_loss_db(
    model: "Model", radials: Any, arguments: Mapping[str, Any], workers: int = 1
) -> NDArray[np.float64] | None:
    """Return the losses by the model's `Form.radial`, in the shape of ``radials.elevation_m``.

    Returns None for a sum, or a model that has no such form: give it ``radials._prefixes()``.
    Impossible arguments raise `InputError`. Nothing is checked against the published ranges.
    """
    model = model.bind(**arguments)
    (definition, bound), *others = model._parts
    if others or definition.form(bound).radial is None:
        return None
    plan, values = model._prepare("radial", {"profile": radials})
    results = np.full(radials.elevation_m.shape, np.nan)
    rows = np.arange(results.size // results.shape[-1]).reshape(radials.shape)
    addresses = np.asarray(results.ctypes.data + rows * results.shape[-1] * 8.0)
    if _broadcast.common_shape(values) != radials.shape:
        return None  # Several links would write to one row.
    _broadcast.evaluate(plan, {**values, RADIAL_RESULTS: addresses}, "ignore", workers)
    return results
