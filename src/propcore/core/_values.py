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
        array = _real_array(value)
    except (TypeError, ValueError, OverflowError):
        wanted = "True or False" if name == "los" else "a real number"
        shown = " ".join(repr(value).split())
        shown = shown if len(shown) <= 60 else shown[:57] + "..."
        raise InputError(
            f"{model}: {name} must be {wanted} or an array of them, not {shown}"
        ) from None
    return array if array.ndim else float(array)


def _real_array(value: Any) -> NDArray[Any]:
    """Return the value as an array of real numbers, with NaN for masked and missing entries."""
    array = np.asarray(value)
    # float() would read text, and drop the imaginary part of NumPy's complex numbers.
    unreal = str | bytes | np.complexfloating
    if array.dtype.kind == "O" and not any(isinstance(item, unreal) for item in array.flat):
        array = (
            value.to_numpy(np.float64, na_value=np.nan)
            if hasattr(type(value), "isna")
            else np.array([float(item) for item in array.flat]).reshape(array.shape)
        )
    if array.dtype.kind not in "biuf" or isinstance(value, bytearray):
        raise TypeError
    if type(value) is not np.ndarray and hasattr(type(value), "filled"):
        return np.where(np.ma.getmaskarray(value), np.nan, array.astype(np.float64))
    return array


def as_positions(value: Any, name: str, model: str) -> NDArray[np.float64]:
    """Return a read-only copy of points whose last axis is (x, y, z)."""
    points = np.array(as_numbers(value, name, model), np.float64, order="C")
    if points.shape[-1:] != (3,):
        raise InputError(
            f"{model}: {name} must be (x, y, z), or an array whose last axis is 3, "
            f"not of shape {points.shape}"
        )
    points.flags.writeable = False
    return points
