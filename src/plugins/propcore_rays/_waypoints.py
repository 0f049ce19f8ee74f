"""The points at which a dominant path may bend, and the grid that finds those nearby."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore_rays._common import Floats

MOST_WAYPOINTS = 200_000
NEARBY = 400
_GAP_M = 0.01
# A wall often runs on as a door or a window. The skew keeps its waypoint off that plane.
_SKEW_RAD = 0.01
_LEAST_BEND_RAD = 0.02
_ABOVE_FLOOR_M, _APART_M = 1.5, 2.0


def waypoints(scene: pc.Scene, tx_height_m: float, *, indoor: bool) -> Floats:
    """Return points beside convex corners and, indoors, at windows and in the holes of floors."""
    walls = scene.faces[np.isin(scene.faces["kind"], (scene.WALL, scene.UPRIGHT))]
    floors = [item for item in scene.objects if isinstance(item, pc.Floor)]
    levels_m = sorted({floor.height_m for floor in floors})
    points = _corners(walls, levels_m, tx_height_m, indoor)
    if not indoor:
        points = points[~scene.inside(points)]
    else:
        glazed = [k for k, m in enumerate(scene.materials) if m.name in ("glass", "window")]
        panes = walls[np.isin(walls["material"], glazed)]
        middle = np.column_stack(
            [(panes["start_m"] + panes["end_m"]) / 2, (panes["bottom_m"] + panes["top_m"]) / 2]
        )
        off = _GAP_M * panes["normal"]
        holes = [(*np.mean(h, axis=0), f.height_m + _GAP_M) for f in floors for h in f.holes_m]
        points = np.concatenate([points, middle + off, middle - off, np.reshape(holes, (-1, 3))])
    if len(points) > MOST_WAYPOINTS:
        raise pc.InputError(
            f"the scene has {len(points):,} corners, and the limit is {MOST_WAYPOINTS:,}"
        )
    return points


def _corners(walls: NDArray[Any], levels_m: list[float], tx_m: float, indoor: bool) -> Floats:
    """Find where the walls of one material that end together leave more than a half turn free."""
    bottom_m, top_m = walls["bottom_m"], walls["top_m"]
    beside_tx = (bottom_m < tx_m) & (tx_m < top_m)
    chosen, heights = [np.flatnonzero(beside_tx)], [np.full(beside_tx.sum(), tx_m)]
    level_m: Any
    for level_m in (bottom_m, *levels_m):
        z_m = np.broadcast_to(level_m + _ABOVE_FLOOR_M, len(walls))
        near_tx = beside_tx & (np.abs(z_m - tx_m) <= _APART_M)
        chosen.append(np.flatnonzero((bottom_m < z_m) & (z_m < top_m) & ~near_tx))
        heights.append(z_m[chosen[-1]])
    rows, z_m = walls[np.concatenate(chosen)], np.tile(np.concatenate(heights), 2)
    if not len(rows):
        return np.zeros((0, 3))
    ends = np.concatenate([rows["start_m"], rows["end_m"]])
    run = np.concatenate([rows["end_m"], rows["start_m"]]) - ends
    angle = np.arctan2(run[:, 1], run[:, 0])
    keys = np.column_stack([ends, z_m, np.tile(rows["material"], 2) * indoor])
    order = np.lexsort([angle, *keys.T])
    keys, angle = keys[order], angle[order]
    first = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]).any(axis=1)))
    following = np.roll(angle, -1)
    following[np.roll(first, -1) - 1] = angle[first] + 2 * np.pi
    convex = following - angle > np.pi + _LEAST_BEND_RAD
    outward = (following + angle)[convex] / 2 + _SKEW_RAD
    return np.asarray(
        keys[convex, :3] + _GAP_M * np.column_stack([np.cos(outward), np.sin(outward), 0 * outward])
    )


def in_cells(points: Floats) -> tuple[Floats, tuple[float, float, float, int, NDArray[Any]]]:
    """Return the points by cell, and the grid's corner, cell size, side and starts."""
    if len(points) <= NEARBY:
        return np.ascontiguousarray(points), (0, 0, 1, 1, np.array([0, len(points)], np.intc))
    side, low = math.isqrt(len(points) // 4), points[:, :2].min(axis=0)
    cell_m = float(np.ptp(points[:, :2], axis=0).max()) / side + _GAP_M
    cells = ((points[:, :2] - low) // cell_m).astype(int) @ [1, side]
    order = np.argsort(cells, kind="stable")
    starts = np.searchsorted(cells[order], np.arange(side * side + 1)).astype(np.intc)
    return points[order], (low[0], low[1], cell_m, side, starts)
