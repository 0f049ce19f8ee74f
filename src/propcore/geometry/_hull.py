"""The convex hull of points in a plane."""

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError
from propcore.geometry._frame import Floats


def as_points(points: ArrayLike, what: str) -> Floats:
    """Return finite points as an (n, 2) array."""
    try:
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2 or not array.size or not np.isfinite(array).all():
        raise InputError(f"{what} must be a list of finite (x, y) pairs")
    return array


def convex_hull(points: ArrayLike) -> Floats:
    """Return the hull's corners counterclockwise, each once: only one or two if it has no area."""
    array = as_points(points, "the points of a hull")
    x, y = array.T
    order = np.lexsort((y, x))
    first, last = array[order[0]], array[order[-1]]
    if (first == last).all():
        return array[:1].copy()
    # Quickhull. An entry is a side of the hull so far, and the points that may lie outside it.
    corners = []
    sides = [(last, first, array[order]), (first, last, array[order])]
    while sides:
        start, end, near = sides.pop()
        (dx, dy), offsets = end - start, near - start
        outside = offsets[:, 0] * dy - offsets[:, 1] * dx
        if not (outside > 0).any():
            corners.append(start)
            continue
        # Of points equally far out, the first in sorted order is a corner.
        farthest, near = near[outside.argmax()], near[outside > 0]
        sides += [(farthest, end, near), (start, farthest, near)]
    return np.array(corners)
