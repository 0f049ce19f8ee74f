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
_NEARBY_M, _BELOW_M = 1000.0, 20.0

# Far above these a phase or a path's cost overflows, and a search for the least never ends.
RADIO_BAND = [kit.Limit("frequency_hz is at most 3 THz", "frequency_hz", high=3e12)]
EXPONENTS = kit.Interval(0, 100, open_low=True)


def outside_ranges(
    scene: pc.Scene, materials: Iterable[pc.Material], tx_m: Floats, rx_m: Floats, frequency_hz: Any
) -> Rules:
    """Yield the links that miss the scene, are too short, or lie outside a material's band."""
    if len(scene.faces):
        yield from _astray(scene.bounds_m, tx_m, rx_m)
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


def _astray(bounds_m: Floats, tx_m: Floats, rx_m: Floats) -> Rules:
    """Positions in another frame than the scene's would get the loss of free space."""
    (west, south, bottom), (east, north, _) = bounds_m.tolist()
    reach_m, apart = max(east - west, north - south, _NEARBY_M), np.False_
    for axis, (low, high) in enumerate([(west, east), (south, north)]):
        for beyond, edge in (np.less, low - reach_m), (np.greater, high + reach_m):
            apart = apart | (beyond(tx_m[..., axis], edge) & beyond(rx_m[..., axis], edge))
    spans = f"x = {west:.0f} to {east:.0f} m and y = {south:.0f} to {north:.0f} m"
    yield apart, f"the link is far from the scene, which spans {spans},"
    below = np.minimum(tx_m[..., 2], rx_m[..., 2]) < bottom - _BELOW_M
    yield below, f"an antenna is far below the scene, which starts at z = {bottom:g} m,"


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """Return the results in order. No thread outlives the call, so a later fork is safe."""
    if workers == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))
