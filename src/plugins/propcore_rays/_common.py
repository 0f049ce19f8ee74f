"""What all four scene models share: their valid ranges, and threads."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit

Floats: TypeAlias = NDArray[np.float64]
Rules: TypeAlias = Iterator[tuple[Any, str]]
Item = TypeVar("Item")
Result = TypeVar("Result")

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0


def outside_ranges(
    materials: Iterable[pc.Material], tx_m: Floats, rx_m: Floats, frequency_hz: Any
) -> Rules:
    """Yield the links that are too short for a ray, and those outside a material's band."""
    with np.errstate(all="ignore"):
        way = rx_m - tx_m
        distance_m = np.sqrt(np.einsum("...k,...k", way, way))
        near = 4 * np.pi * distance_m * frequency_hz < SPEED_OF_LIGHT_M_PER_S
    yield near, "the distance is below λ/4π, where free space loses 0 dB,"
    outside, names = np.False_, set()
    for material in materials:
        low_hz, high_hz = material.valid_hz or (0, np.inf)
        if np.any(beyond := (frequency_hz < low_hz) | (frequency_hz > high_hz)):
            outside = outside | beyond
            band = kit.Interval(low_hz, high_hz).describe("Hz")
            names.add(f"{material.name or 'a material'} ({band})")
    yield outside, f"frequency_hz is outside the valid range of {', '.join(sorted(names))}"


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """Return the results in order. No thread outlives the call, so a later fork is safe."""
    if workers == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))
