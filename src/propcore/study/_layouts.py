"""The positions of a group's sites, and the area that a layout covers by itself."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.study._scenario import Hall, Hex

Floats = NDArray[np.float64]


class Grid(NamedTuple):
    """Regular sites, with the convex cells that users stand in and each site's channel."""

    positions_m: Floats
    cells_m: Floats
    channels: NDArray[np.int64]
    wrap_m: tuple[float, float] = (0.0, 0.0)


def hexagonal(layout: Hex, key: str) -> Grid:
    """Return rings of sites around the origin. Without rotation, one neighbour is due north."""
    reach = range(-layout.rings, layout.rings + 1)
    steps = [(m, n) for m in reach for n in reach if abs(m + n) <= layout.rings]
    # In the plane of complex numbers, x is east and y north.
    first = layout.spacing_m * np.exp(1j * math.radians(90 - layout.rotation_deg))
    sixth = np.exp(-1j * math.pi / 3)
    steps.sort(
        key=lambda s: (
            max(map(abs, (*s, sum(s)))),
            round(-np.angle(s[0] + s[1] * sixth), 9) % math.tau,
        )
    )
    m, n = np.array(steps).T
    sites = first * (m + n * sixth)
    corners = first / math.sqrt(3) * sixth ** (np.arange(6) + 0.5)
    shift = first * (layout.rings + 1 + layout.rings * sixth) * layout.wrap_around
    channels = _reuse_pattern(layout, m, n, key)
    return Grid(_xy(sites), _xy(sites[:, None] + corners), channels, (shift.real, shift.imag))


def _reuse_pattern(
    layout: Hex, m: NDArray[np.int64], n: NDArray[np.int64], key: str
) -> NDArray[np.int64]:
    """Sites share a channel if i steps, and j more at 60 degrees, lead from one to the other."""
    sizes = {i * i + i * j + j * j: (i, j) for i in range(8, 0, -1) for j in range(i + 1)}
    size = layout.reuse
    if size not in sizes:
        raise InputError(
            f"{key}.reuse: hexagons tile in clusters of 1, 3, 4, 7, 9, 12, ..., not {size}"
        )
    i, j = sizes[size]

    def cluster_place(m: NDArray[np.int64], n: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.asarray((m * (i + j) + n * j) % size * size + (n * i - m * j) % size)

    if layout.wrap_around and cluster_place(np.array(layout.rings + 1), np.array(layout.rings)):
        raise InputError(
            f"{key}.reuse: a cluster of {size} does not tile {len(m)} wrapped sites; use more "
            "rings without wrap_around, and keep users near the center with users.radius_m"
        )
    return np.unique(cluster_place(m, n), return_inverse=True)[1]


def hall(layout: Hall, key: str) -> Grid:
    """Return rows of sites in the middle of a hall whose corner is the origin."""
    size_m = np.array([layout.length_m, layout.width_m])
    steps = np.array([(x, y) for y in range(layout.rows) for x in range(layout.columns)], float)
    positions_m = size_m / 2 + (steps - steps.mean(axis=0)) * layout.spacing_m
    if (positions_m < 0).any():
        raise InputError(f"{key}: at this spacing_m the sites do not fit inside the hall")
    floor_m = np.array([[(0, 0), (1, 0), (1, 1), (0, 1)]]) * size_m
    return Grid(positions_m, floor_m, np.zeros(len(steps), np.int64))


def fan(cells_m: Floats) -> Floats:
    """Cut convex cells, shaped (cells, corners, 2), into triangles."""
    corners = [(0, k, k + 1) for k in range(1, cells_m.shape[1] - 1)]
    return cells_m[:, corners].reshape(-1, 3, 2)


def _xy(points: NDArray[np.complex128]) -> Floats:
    # Rounding to a nanometre drops the noise of the sines, which differs between platforms.
    return np.asarray(np.round(np.stack([points.real, points.imag], axis=-1), 9) + 0.0, np.float64)
