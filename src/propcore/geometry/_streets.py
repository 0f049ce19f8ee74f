"""The parameters of the Walfisch-Ikegami model, from the buildings under a link."""

from typing import TYPE_CHECKING, Any

import numpy as np

from propcore._errors import InputError
from propcore.geometry._frame import Floats
from propcore.geometry._objects import Building

if TYPE_CHECKING:
    from propcore.geometry._scene import Scene

_WIDEST_STREET_M = 200.0
_ABOVE_GROUND_M = 0.5


def street_parameters(scene: "Scene", tx_m: Floats, rx_m: Floats) -> dict[str, Any]:
    """Follow (n, 3) links along the ground, and a little past each receiver."""
    buildings = [item for item in scene.objects if isinstance(item, Building)]
    if not buildings:
        raise InputError("street parameters need a scene with buildings, such as footprints")
    ground_m, count = min(item.bottom_m for item in buildings), len(tx_m)
    tops_m = np.array([o.top_m if isinstance(o, Building) else np.nan for o in scene.objects])
    tops_m -= ground_m
    start, end = (np.insert(p[:, :2], 2, ground_m + _ABOVE_GROUND_M, axis=1) for p in (tx_m, rx_m))
    distance_m = np.linalg.norm(end - start, axis=1)
    heading = (end - start) / np.maximum(distance_m, 1e-9)[:, None]

    # The stretches between one wall and the next, of which those under a roof count.
    link, face, share = scene.crossings(start, end)
    far_m, first = share * distance_m[link], np.diff(link, prepend=-1) != 0
    near_m = np.where(first, 0.0, np.roll(far_m, 1))
    owner = scene.building_at(start[link] + heading[link] * ((near_m + far_m) / 2)[:, None])
    link, face, near_m, far_m, owner = (a[owner >= 0] for a in (link, face, near_m, far_m, owner))
    # Buildings that touch are one block.
    begins = (np.diff(link, prepend=-1) != 0) | (near_m > np.roll(far_m, 1))
    block_link, ends = link[begins], np.roll(begins, -1)
    centers_m, blocks = (near_m[begins] + far_m[ends]) / 2, np.bincount(block_link, None, count)
    lowest_m, highest_m, last_m, sine, across_m = np.full((5, count), np.nan)
    np.fmin.at(lowest_m, block_link, centers_m)
    np.fmax.at(highest_m, block_link, centers_m)
    last = np.diff(link, append=-1) != 0
    last_m[link[last]] = far_m[last]
    facing = (scene.faces["normal"][face[last]] * heading[link[last]]).sum(axis=1)
    sine[link[last]] = np.minimum(np.abs(facing), 1)
    beyond = scene.crossings(end, end + _WIDEST_STREET_M * heading)
    np.fmin.at(across_m, beyond.segment, beyond.share * _WIDEST_STREET_M)
    # With nothing across the street, the receiver is taken to stand in its middle.
    behind_m = distance_m - last_m
    gap_m = behind_m + np.where(np.isnan(across_m), behind_m, across_m)
    depth_m = np.bincount(link, far_m - near_m, count)
    with np.errstate(invalid="ignore", divide="ignore"):
        roof_m = np.bincount(link, (far_m - near_m) * tops_m[owner], count) / depth_m
        separation_m = np.where(blocks > 1, (highest_m - lowest_m) / (blocks - 1), depth_m + gap_m)
    los = scene.line_of_sight(tx_m, rx_m)
    # A link in sight uses none of these, but NaN would spread to its loss.
    open_ground = los & (blocks == 0)
    roof_m[open_ground], sine[open_ground] = np.nanmean(tops_m), 1.0
    separation_m[open_ground] = gap_m[open_ground] = _WIDEST_STREET_M
    return {
        "distance_m": np.where(scene.inside(rx_m), np.nan, distance_m),
        "tx_height_m": tx_m[:, 2] - ground_m,
        "rx_height_m": rx_m[:, 2] - ground_m,
        "los": los,
        "roof_height_m": roof_m,
        "building_separation_m": separation_m,
        "street_width_m": gap_m * sine,
        "street_angle_deg": np.degrees(np.arcsin(sine)),
    }
