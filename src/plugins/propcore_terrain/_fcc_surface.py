"""Akima's surface through a table (Communications of the ACM 17, 1974), as the FCC uses it."""

import numpy as np

from propcore_terrain._curve_checks import Floats


def surface(x: Floats, y: Floats, z: Floats) -> Floats:
    """Return the nodes of both axes, each with one more at either end, then 4 x 4 terms a cell.

    The terms multiply the powers of the offsets from the cell's first corner.
    """
    chords_x = _continued(np.diff(z, axis=0) / np.diff(x)[:, None], 2)
    chords_y = _continued(np.diff(z.T, axis=0) / np.diff(y)[:, None], 2)
    twists = np.diff(chords_x[1:-1], axis=1) / np.diff(y)
    twists = _continued(twists.T, 1).T
    share_x, share_y = _shares(chords_x), _shares(chords_y).T
    z_x = _mix(chords_x[1:-2], chords_x[2:-1], share_x)
    z_y = _mix(chords_y[1:-2].T, chords_y[2:-1].T, share_y)
    z_xy = _mix(
        _mix(twists[:-1, :-1], twists[1:, :-1], share_x),
        _mix(twists[:-1, 1:], twists[1:, 1:], share_x),
        share_y,
    )
    wide_x, wide_y = _widened(x), _widened(y)
    values = _values_outside(y, _values_outside(x, z).T).T
    z_x = _rim(z_x, _slopes_outside(x, chords_x), _continued(z_x.T, 1).T[:, [0, -1]])
    z_y = _rim(z_y, _continued(z_y, 1)[[0, -1]], _slopes_outside(y, chords_y).T)
    z_xy = _rim(z_xy, _continued(z_xy, 1)[[0, -1]], _continued(z_xy.T, 1).T[:, [0, -1]])

    # Hermite's cubic along x, for the value and for its slope along y; then along y.
    along_x, across = _hermite(wide_x, values, z_x), _hermite(wide_x, z_y, z_xy)
    terms = _hermite(wide_y, along_x.swapaxes(0, 1), across.swapaxes(0, 1)).swapaxes(0, 1)
    return np.concatenate([wide_x, wide_y, terms.ravel()])


def _mix(first: Floats, second: Floats, share: Floats) -> Floats:
    return first + (second - first) * share


def _continued(rows: Floats, count: int) -> Floats:
    """Add rows at both ends, in a straight line."""
    for _ in range(count):
        rows = np.concatenate([2 * rows[:1] - rows[1:2], rows, 2 * rows[-1:] - rows[-2:-1]])
    return rows


def _shares(chords: Floats) -> Floats:
    """Return the weight of the chord after each node. The straighter side counts for more."""
    bends = np.abs(np.diff(chords, axis=0))
    total = bends[:-2] + bends[2:]
    return np.where(total >= 1e-7, bends[:-2] / np.maximum(total, 1e-7), 0.5)


def _widened(nodes: Floats) -> Floats:
    """An outer interval is as wide as the second one inside."""
    steps = np.diff(nodes)
    return np.concatenate([nodes[:1] - steps[1], nodes, nodes[-1:] + steps[-2]])


def _values_outside(nodes: Floats, z: Floats) -> Floats:
    steps = np.diff(nodes)
    chords = _continued(np.diff(z, axis=0) / steps[:, None], 1)
    return np.concatenate([z[:1] - chords[0] * steps[1], z, z[-1:] + chords[-1] * steps[-2]])


def _slopes_outside(nodes: Floats, chords: Floats) -> Floats:
    steps = np.diff(nodes)
    ratio = np.array([[steps[0] / steps[1]], [steps[-1] / steps[-2]]])
    share = ratio * (3 + ratio) / (2 + 4 * ratio + 2 * ratio**2)
    return _mix(chords[[0, -1]], chords[[1, -2]], share)


def _rim(inner: Floats, rows: Floats, columns: Floats) -> Floats:
    """Put two rows and two columns round a table. A corner completes its parallelogram."""
    table = np.pad(inner, 1)
    table[[0, -1], 1:-1], table[1:-1, [0, -1]] = rows, columns
    corners = np.ix_([0, -1], [0, -1])
    table[corners] = rows[:, [0, -1]] + columns[[0, -1]] - inner[corners]
    return table


def _hermite(nodes: Floats, values: Floats, slopes: Floats) -> Floats:
    """Return the cubic of each interval of the first axis, with its terms on a new last axis."""
    steps = np.diff(nodes).reshape(-1, *[1] * (values.ndim - 1))
    chords, start, end = np.diff(values, axis=0) / steps, slopes[:-1], slopes[1:]
    square, cube = (3 * chords - 2 * start - end) / steps, (start + end - 2 * chords) / steps**2
    return np.stack([values[:-1], start, square, cube], axis=-1)
