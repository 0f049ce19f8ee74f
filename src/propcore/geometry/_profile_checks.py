"""Turn what callers pass to `Profile` into arrays that formulas can trust."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, suggestion

ZONES = ("inland", "coastal", "sea")  # In the order of their codes.
# No ground is beyond these, and the usual marks of a void are: -9999, -32768, 32767.
LOWEST_M, _HIGHEST_M = -9000.0, 30000.0
# Distances count as even if they are off by no more than this share of the length.
_EVEN = 1e-12


def elevations(elevation_m: Any) -> NDArray[np.float64]:
    """Return a copy of the elevations."""
    array = _numbers(elevation_m, "elevation_m")
    if array.ndim == 0 or array.shape[-1] < 2:
        raise InputError(
            f"Profile: elevation_m needs two points or more; its shape is {array.shape}"
        )
    if array.size and not LOWEST_M <= array.min() <= array.max() <= _HIGHEST_M:
        ground = (array >= LOWEST_M) & (array <= _HIGHEST_M)
        _require(ground, array, "elevation_m", "is a void, not a height of the ground; fill it")
    return array


def distances(
    spacing_m: Any, distance_m: Any, shape: tuple[int, ...]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the spacing, which is 0 for uneven points, and the distances."""
    if (spacing_m is None) == (distance_m is None):
        raise InputError("Profile needs either spacing_m, for even points, or distance_m")
    steps = np.arange(shape[-1], dtype=np.float64)
    if spacing_m is not None:
        spacing = _numbers(spacing_m, "spacing_m")
        _require_fit(spacing, "spacing_m", shape[:-1], "one value for each profile")
        usable = (spacing > 0) & (spacing < 1e300)
        _require(usable, spacing, "spacing_m", "must be above 0, and finite")
        return spacing, spacing[..., None] * steps
    array = _per_point(_numbers(distance_m, "distance_m"), "distance_m", shape)
    _require(np.isfinite(array), array, "distance_m", "must be finite")
    _require(array[..., :1] == 0, array, "distance_m", "must be 0, the transmitter's place")
    rising = np.diff(array, prepend=-1.0) > 0
    _require(rising, array, "distance_m", "must be greater than the distance before it")
    spacing = array[..., -1:] / steps[-1]
    even = (np.abs(array - spacing * steps) <= _EVEN * array[..., -1:]).all(axis=-1)
    return np.where(even, spacing[..., 0], 0.0), array


def clutter(clutter_m: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Return a copy of the clutter's heights."""
    array = _numbers(clutter_m, "clutter_m")
    usable = (array >= 0) & (array <= _HIGHEST_M)
    _require(usable, array, "clutter_m", "must be a height above the ground, 0 or more")
    return _per_point(array, "clutter_m", shape)


def zone_codes(zone: Any, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """Return the code of each zone's name."""
    try:
        names = np.asarray(zone).astype(np.str_, copy=False)
    except ValueError:
        raise InputError("Profile: the rows of zone differ in length") from None
    codes = np.full(names.shape, len(ZONES), np.uint8)
    for code, name in enumerate(ZONES):
        codes[names == name] = code
    for text in np.unique(names[codes == len(ZONES)]).tolist():
        if (name := text.strip().lower()) not in ZONES:
            _require(names != text, names, "zone", f"is unknown. {suggestion(name, ZONES)}")
        codes[names == text] = ZONES.index(name)
    return _per_point(codes, "zone", shape)


def _numbers(value: Any, name: str) -> NDArray[np.float64]:
    if hasattr(type(value), "unit") or hasattr(type(value), "units"):
        raise InputError(f"Profile: {name} carries a unit; pass plain numbers in meters")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"Profile: {name} must be an array of real numbers. "
            "For paths with different numbers of points, make a list of profiles."
        ) from None
    if type(value) is not np.ndarray and hasattr(type(value), "filled"):
        array[np.ma.getmaskarray(value)] = np.nan
    return array


def _per_point(array: NDArray[Any], name: str, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return the array with a value for each point. The profiles of a batch may share a row."""
    _require_fit(array, name, shape, "one value for each point")
    return np.ascontiguousarray(np.broadcast_to(array, (*array.shape[:-1], shape[-1])))


def _require_fit(array: NDArray[Any], name: str, shape: tuple[int, ...], wanted: str) -> None:
    sizes = zip(array.shape[::-1], shape[::-1], strict=False)
    if array.ndim > len(shape) or any(size not in (1, full) for size, full in sizes):
        raise InputError(f"Profile: {name} has shape {array.shape}; it needs {wanted}: {shape}")


def _require(good: Any, array: NDArray[Any], name: str, rule: str) -> None:
    if not good.all():
        place = [int(k) for k in np.unravel_index(good.argmin(), good.shape)]
        raise InputError(f"Profile: {name}{place or ''} = {array[tuple(place)].item()!r} {rule}")
