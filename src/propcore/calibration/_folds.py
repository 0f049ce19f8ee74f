"""Deal readings into folds by blocks, so that neighbors do not vouch for each other."""

import math
from typing import Any, NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.calibration._likelihood import Floats, Indices

_BLOCKS_ACROSS = 10
_RINGS = 20


class Folds(NamedTuple):
    """Each reading's fold and, where there are positions, its block."""

    labels: Indices | None
    blocks: Indices | None
    block_m: float | None
    text: str


def squares(positions_m: Floats, side_m: float) -> tuple[Indices, Indices]:
    """Return the column and row of each place, in squares that start at the least x and y."""
    scaled = (positions_m - positions_m.min(axis=0)) / side_m
    if scaled.max() > 1e9:
        raise InputError(f"fit: squares of {side_m:g} m are far too small for these positions")
    return scaled[:, 0].astype(np.intp), scaled[:, 1].astype(np.intp)


def numbered(*keys: Indices) -> Indices:
    """Number the distinct combinations of keys from zero."""
    combined = np.ravel_multi_index(keys, [int(key.max()) + 1 for key in keys])
    return np.unique(combined, return_inverse=True)[1]


def make_folds(
    folds: Any, rows: Indices, positions_m: Floats | None, distance_m: Floats | None, block_m: Any
) -> Folds:
    """Return the folds of the readings in `rows`, from a number of folds or each one's label."""
    blocks = None
    if block_m is not None and (positions_m is None or not 0 < block_m < math.inf):
        raise InputError(f"fit: block_m is {block_m}; it must be above 0, and needs positions")
    if positions_m is not None:
        extent_m = float(np.ptp(positions_m, axis=0).max())
        if extent_m == 0:
            raise InputError("fit: every reading has the same position; give the moving end's")
        block_m = block_m or float(f"{extent_m / _BLOCKS_ACROSS:.1g}")
        east, north = squares(positions_m, block_m)
        blocks = numbered(east, north)
    if np.ndim(folds):
        labels, text = np.unique(np.asarray(folds)[rows], return_inverse=True)[1], "as given"
    elif not isinstance(folds, int | np.integer) or folds == 1 or not 0 <= folds <= 100:
        raise InputError(f"fit: folds must be 0, from 2 to 100, or labels, not {folds!r}")
    elif folds == 0:
        return Folds(None, blocks, block_m, "in sample")
    elif positions_m is not None:
        # A knight's move apart, so that no block shares a side with one of its own fold.
        labels = (east + (2 if folds > 2 else 1) * north) % folds
        text = f"of {block_m:g} m squares"
    else:
        order = np.arange(len(rows)) if distance_m is None else distance_m
        rings = _RINGS * math.ceil(folds / _RINGS)
        edges = np.unique(np.quantile(order, np.arange(rings) / rings, method="lower"))
        labels = np.searchsorted(edges, order, side="right") % folds
        text = "of consecutive rows" if distance_m is None else "of rings of distance"
    count = np.count_nonzero(np.bincount(labels))
    if count < 2:
        raise InputError("fit: all the readings fall in one fold; use smaller blocks, or no folds")
    return Folds(labels, blocks, block_m, f"{count} folds {text}")
