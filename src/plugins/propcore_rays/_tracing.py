"""Trace the paths of a transmitter's receivers, a block at a time, and weigh them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore.scene_kit import BoxTree
from propcore_rays import _field_kernel, _trace_kernel
from propcore_rays._common import SPEED_OF_LIGHT_M_PER_S, Floats, in_threads
from propcore_rays._ray_inputs import material_table
from propcore_rays._survey import MOST_DEPTH, Survey

Indices = NDArray[np.intp]

# `Path` of _path.pxd.
_PATH = np.dtype(
    [
        ("length_m", "f8"),
        ("points_m", "f8", (MOST_DEPTH, 3)),
        ("objects", "i4", MOST_DEPTH),
        ("receiver", "i4"),
        ("count", "u1"),
        ("kinds", f"S{MOST_DEPTH + 5}"),
    ]
)
assert _PATH.itemsize == _trace_kernel.PATH_BYTES
_BLOCK_RECEIVERS = 16384


class _Strings(NamedTuple):
    """Paths over the roofs: their corners from end to end, the last of them repeated to fill."""

    receiver: Indices
    edge_count: Indices
    corners_m: Floats

    @property
    def legs_m(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.corners_m, axis=1), axis=2))

    @property
    def length_m(self) -> Floats:
        # In order, so that the filling cannot change the rounding.
        return self.legs_m.cumsum(axis=1)[:, -1]

    def gains(self, frequency_hz: Floats) -> NDArray[np.complex128]:
        """Epstein and Peterson's sum, with the knife edge of ITU-R P.526 in terms of the bend."""
        wavelength_m = SPEED_OF_LIGHT_M_PER_S / frequency_hz[self.receiver]
        legs, legs_m = np.diff(self.corners_m, axis=1), self.legs_m
        slope = np.arctan2(legs[..., 2], np.hypot(legs[..., 0], legs[..., 1]))
        with np.errstate(divide="ignore"):
            reach_m = 2 / (1 / legs_m[:, :-1] + 1 / legs_m[:, 1:])
        nu = -np.diff(slope, axis=1) * np.sqrt(reach_m / wavelength_m[:, None])
        edges_db = (6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1)) * (reach_m > 0)
        loss_db = edges_db.cumsum(axis=1)[:, -1]
        gain = wavelength_m / (4 * np.pi * self.length_m) * 10 ** (-loss_db / 20)
        return np.asarray(gain[:, None, None] * np.diag([1 + 0j, -1]))


class Block:
    """The paths of some receivers, whatever the frequency. `receiver` counts within the block."""

    def __init__(
        self, survey: Survey, rx_m: Floats, traced: NDArray[Any], strings: _Strings | None
    ) -> None:
        self._survey, self._traced, self._strings = survey, traced, strings
        self._materials = material_table(survey.scene)
        self.tx_m, self.rx_m = survey.tx_m, rx_m
        self.receiver, self.count = traced["receiver"].astype(np.intp), traced["count"].astype(int)
        self.length_m: Floats = traced["length_m"].copy()
        self.traced_count = len(traced)
        if strings is not None:
            self.receiver = np.concatenate([self.receiver, strings.receiver])
            self.count = np.concatenate([self.count, strings.edge_count])
            self.length_m = np.concatenate([self.length_m, strings.length_m])

    def gains(self, frequency_hz: Floats) -> NDArray[np.complex128]:
        """Return each path's 2 x 2 gain between isotropic antennas, at its receiver's frequency."""
        survey, hertz = self._survey, np.ascontiguousarray(frequency_hz)
        gains = _field_kernel.gains(
            survey.scene, self._materials, survey.wedges, self._traced, self.tx_m, self.rx_m, hertz
        )
        strings = self._strings
        return gains if strings is None else np.concatenate([gains, strings.gains(hertz)])

    def interactions(self) -> NDArray[np.str_]:
        """Return each path's letters."""
        over_roofs = np.array(["D" * count for count in self.count[self.traced_count :]], str)
        return np.concatenate([self._traced["kinds"].astype(str), over_roofs])

    def points_m(self) -> Floats:
        """Return each path's interaction points, filled up with NaN."""
        depth = max(self._survey.max_depth, self.count.max(initial=0))
        points_m = np.empty((len(self.count), depth, 3))
        points_m[: self.traced_count, :MOST_DEPTH] = self._traced["points_m"][:, :depth]
        if self._strings is not None:
            between_m = self._strings.corners_m[:, 1:-1]
            points_m[self.traced_count :, : between_m.shape[1]] = between_m
        points_m[np.arange(depth) >= self.count[:, None]] = np.nan
        return points_m

    def end_legs_m(self) -> tuple[Floats, Floats]:
        """Return the first leg of each path, and its last leg backwards."""
        rx_m, points_m = self.rx_m[self.receiver], self.points_m()
        first_m, last_m = rx_m.copy(), np.tile(self.tx_m, (len(rx_m), 1))
        # A transmission does not turn the ray.
        letters = self.interactions()
        turns = np.flatnonzero(np.char.strip(letters, "T") != "")
        if len(turns):
            first = self.count - np.char.str_len(np.char.lstrip(letters, "T"))
            last = np.char.str_len(np.char.rstrip(letters, "T")) - 1
            first_m[turns], last_m[turns] = (points_m[turns, k[turns]] for k in (first, last))
        return first_m - self.tx_m, last_m - rx_m

    def total(self, values: NDArray[Any]) -> Floats:
        """Return the sum over each receiver's paths."""
        return np.bincount(self.receiver, values, len(self.rx_m)).astype(np.float64)


def trace(
    survey: Survey,
    rx_m: Floats,
    over_roofs: str,
    workers: int,
    reduce: Callable[[Block, slice], Mapping[str, NDArray[Any]]],
) -> dict[str, NDArray[Any]]:
    """Return what `reduce` makes of each block and its rows, joined in the receivers' order."""
    scene = survey.scene
    outlines = None if over_roofs == "never" else scene.tree(np.arange(len(scene.faces)))

    def run(rows: slice) -> list[Mapping[str, NDArray[Any]]]:
        block_m = np.ascontiguousarray(rx_m[rows])
        tree = BoxTree(block_m, block_m, np.arange(len(block_m)))
        try:
            traced = _trace_kernel.Tracer(survey).trace(block_m, tree, lit).view(_PATH)[:, 0]
        except _trace_kernel.TooManyPaths:
            if len(block_m) == 1:
                raise OverflowError from None
        else:
            strings = _strings(survey, outlines, block_m, traced, over_roofs) if outlines else None
            return [reduce(Block(survey, block_m, traced, strings), rows)]
        return [part for half in _cut(rows, -(-len(block_m) // 4)) for part in run(half)]

    try:
        lit = survey.light_edges()
        # Each receiver has a search of its own for edges, so small blocks then lose little.
        size = min(_BLOCK_RECEIVERS if lit is None else 256, -(-len(rx_m) // workers))
        blocks = in_threads(run, _cut(slice(0, len(rx_m)), size), workers)
    except OverflowError:
        raise pc.InputError(
            f"at max_depth={survey.max_depth} this scene has too many paths to try; "
            "lower max_depth, turn off transmission or diffraction, or use ray_launching"
        ) from None
    parts = [part for block in blocks for part in block]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _cut(rows: slice, size: int) -> list[slice]:
    return [slice(k, min(k + size, rows.stop)) for k in range(rows.start, rows.stop, size)]


def _strings(
    survey: Survey, outlines: BoxTree, rx_m: Floats, traced: NDArray[Any], over_roofs: str
) -> _Strings | None:
    reached = np.bincount(traced["receiver"], minlength=len(rx_m)) > 0
    (tried,) = np.nonzero(~reached | (over_roofs == "always"))
    count, edges_m = _trace_kernel.roof_edges(survey.scene, outlines, survey.tx_m, rx_m[tried])
    # The search has tried the paths over one edge.
    kept = count > reached[tried]
    if not kept.any():
        return None
    edges_m, receiver, count = edges_m[kept.repeat(count)], tried[kept], count[kept]
    corners_m = np.repeat(rx_m[receiver, None], count.max() + 2, axis=1)
    corners_m[:, 0] = survey.tx_m
    corners_m[:, 1:-1][np.arange(count.max()) < count[:, None]] = edges_m
    return _Strings(receiver, count, corners_m)
