"""Check the arguments of this package."""

import math
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError, suggestion

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]

MOST_VALUES = 100_000_000


def finite(name: str, value: ArrayLike, *, least: float = -math.inf, kind: type = float) -> Any:
    """Return a read-only copy as an array of `kind`."""
    try:
        array: NDArray[Any] = np.asarray(value).astype(kind, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    bad = ~np.isfinite(array) | (array.real < least)
    if bad.any():
        index = f"{np.argwhere(bad)[0].tolist()}" if array.ndim else ""
        allowed = "finite" if least == -math.inf else f"finite and at least {least:g}"
        raise InputError(f"{name}{index} is {array[bad][0]:g}, but must be {allowed}")
    array.flags.writeable = False
    return array


def number(name: str, value: float, *, least: float = -math.inf) -> float:
    """Return one finite number."""
    array = finite(name, value, least=least)
    if array.ndim:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def positive(name: str, value: float) -> float:
    """Return one finite number above zero."""
    if number(name, value) <= 0:
        raise InputError(f"{name} is {value:g}, but must be more than 0")
    return float(value)


def choice(name: str, value: str, choices: Collection[str]) -> str:
    """Return one of the choices, which may be typed in any case and with hyphens or spaces."""
    folded = "_".join(str(value).lower().replace("-", " ").split())
    if folded not in choices:
        raise InputError(f"{name}: {value!r} is unknown. {suggestion(folded, choices)}")
    return folded


def same_length(**arrays: NDArray[Any]) -> None:
    """Refuse arrays that are not lists of one length."""
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) > 1 or len(shapes.pop()) != 1:
        found = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"these must be lists of one length, but their shapes are: {found}")


def within_limit(count: float, what: str) -> None:
    """Refuse a result that would fill the memory."""
    if not count <= MOST_VALUES:
        raise InputError(f"{what} needs {count:,.0f} values; the limit is {MOST_VALUES:,}")
