"""Accept what callers pass for a parameter, without guessing."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError

Value: TypeAlias = float | NDArray[Any]


def as_numbers(value: Any, name: str, model: str) -> Value:
    """Return a float, or an array of real numbers that still has its dtype and layout."""
    if type(value) is float:
        return value
    if hasattr(type(value), "unit") or hasattr(type(value), "units"):
        raise InputError(f"{model}: {name} carries a unit; pass plain numbers in the name's unit")
    try:
        if type(value) is not np.ndarray and hasattr(value, "mask") and hasattr(value, "filled"):
            value = value.astype(np.float64).filled(np.nan)
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(isinstance(x, str | bytes) for x in array.flat):
            array = (
                value.to_numpy(np.float64, na_value=np.nan)
                if hasattr(value, "isna")
                else np.array([float(x) for x in array.flat]).reshape(array.shape)
            )
        if array.dtype.kind in "biuf":
            return array if array.ndim else float(array)
    except (TypeError, ValueError, OverflowError):
        pass
    wanted = "True or False" if name == "los" else "a real number"
    shown = repr(value)
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    raise InputError(f"{model}: {name} must be {wanted} or an array of them, not {shown}")
