"""The radials around one site, and the links to receivers among them."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.coverage import _inputs
from propcore.coverage._grid import Wedge, circle
from propcore.coverage._losses import Found, Losses
from propcore.coverage._pixels import snap
from propcore.geometry._frame import Floats
from propcore.geometry._profile import Profile
from propcore.geometry._surface import Surroundings
from propcore.geometry._terrain import Terrain, point_counts, with_sea

MOST_RADIUS_M = 1000e3
MOST_STEPS = 50_000
# Nearer than this many steps, half a step would matter, so a receiver gets a profile of its own.
NEAR_STEPS = 8
_WEDGE_POINTS = 40_000
_LEAST_WEDGES = 8

Piece = TypeVar("Piece")
Indices = NDArray[np.intp]


class Reception(NamedTuple):
    """Each receiver's loss and flags, and the height of its antenna above the site's."""

    loss_db: Floats
    flags: NDArray[np.uint8]
    rise_m: Floats


class Fan:
    """Geodesics from a site, at most `resolution_m` apart at `radius_m`."""

    def __init__(
        self,
        losses: Losses,
        terrain: Terrain,
        center: tuple[float, float],
        heights_m: tuple[float, float],
        *,
        radius_m: float,
        resolution_m: float,
        spacing_m: float,
    ) -> None:
        if radius_m > MOST_RADIUS_M:
            raise InputError(f"a map reaches {MOST_RADIUS_M / 1e3:g} km, not {radius_m / 1e3:g} km")
        if radius_m > MOST_STEPS * spacing_m:
            raise InputError(
                f"{radius_m / 1e3:g} km in steps of {spacing_m:g} m is past the limit of "
                f"{MOST_STEPS:,} steps; set spacing_m to {math.ceil(radius_m / MOST_STEPS)} or more"
            )
        self._losses, self._center, self._spacing_m = losses, center, spacing_m
        self._tx_m, self._rx_m = heights_m
        self._sea_m = terrain._sea_m
        self.ground_m = float(terrain.elevation_m(*center))
        self.count = max(math.ceil(2 * math.pi * radius_m / resolution_m), _LEAST_WEDGES)
        near_m = min(NEAR_STEPS * spacing_m, radius_m)
        near_points = NEAR_STEPS * math.pi * (near_m / resolution_m) ** 2
        pairs = math.ceil(self.count * radius_m / spacing_m / _WEDGE_POINTS / 2)
        self.wedges = [
            *self._split(math.ceil(near_points / _WEDGE_POINTS), -1.0, near_m),
            *self._split(max(2 * pairs, _LEAST_WEDGES) * (near_m < radius_m), near_m, radius_m),
        ]
        outline = circle(center, radius_m + spacing_m)
        self._ground = Surroundings(terrain._ground, center, outline)
        clutter = terrain._clutter if losses.takes_profile else None
        self._clutter = Surroundings(clutter, center, outline) if clutter else None

    def _split(self, parts: int, inner_m: float, outer_m: float) -> Iterator[Wedge]:
        parts = min(parts, self.count)
        for k in range(parts):
            radials = range(self.count * k // parts, self.count * (k + 1) // parts)
            yield Wedge(radials, self.count, inner_m, outer_m)

    def cells(self) -> Iterator[NDArray[np.float32]]:
        """Yield the cells of terrain and clutter that the links are computed from."""
        for surroundings in filter(None, (self._ground, self._clutter)):
            yield from (window.cells for _, window in surroundings.windows)

    def sort(self, azimuth_deg: Floats, distance_m: Floats) -> Iterator[tuple[Wedge, Indices]]:
        """Yield each wedge with the indices of the receivers in it."""
        radials = np.rint(azimuth_deg * (self.count / 360)).astype(int) % self.count
        order = np.argsort(radials)
        spans = np.searchsorted(
            radials[order], [(w.radials.start, w.radials.stop) for w in self.wedges]
        )
        for wedge, (start, stop) in zip(self.wedges, spans, strict=True):
            reach_m = distance_m[order[start:stop]]
            yield wedge, order[start:stop][(reach_m > wedge.inner_m) & (reach_m <= wedge.outer_m)]

    def reach(
        self, wedge: Wedge, azimuth_deg: Floats, distance_m: Floats, place: Callable[[], Any]
    ) -> Reception:
        """Return the links to the receivers in a wedge. `place` gives their degrees, if asked."""
        if not len(distance_m):
            return Reception(np.empty(0), np.empty(0, np.uint8), np.empty(0))
        values: dict[str, float | Floats] = {"tx_height_m": self._tx_m}
        if self._losses.takes_position:
            values |= _inputs.positions(self._losses.model, self._center, place())
        return (self._near if wedge.inner_m < 0 else self._far)(azimuth_deg, distance_m, values)

    def _near(
        self, azimuth_deg: Floats, distance_m: Floats, values: dict[str, float | Floats]
    ) -> Reception:
        counts, lines = point_counts(distance_m, self._spacing_m), np.arange(len(distance_m))
        radials = self._cut(azimuth_deg, distance_m / (counts - 1), counts)
        rise_m = self._rise_m(radials.elevation_m[lines, counts - 1])
        if not self._losses.takes_profile:
            return Reception(*self._by_distance(distance_m, rise_m, values), rise_m)
        return Reception(*self._losses.on_prefixes(radials, lines, counts, **values), rise_m)

    def _far(
        self, azimuth_deg: Floats, distance_m: Floats, values: dict[str, float | Floats]
    ) -> Reception:
        numbers, counts, lines, steps = snap(azimuth_deg, distance_m, self.count, self._spacing_m)
        radials = self._cut(
            np.multiply(numbers, 360 / self.count), np.asarray(self._spacing_m), counts
        )
        rise_m = self._rise_m(radials.elevation_m.take(lines * counts.max() + steps))
        if not self._losses.takes_profile:
            return Reception(*self._by_distance(distance_m, rise_m, values), rise_m)
        loss_db, flags = self._losses.on_radials(radials, counts, lines, steps, **values)
        # From the radial's point to the receiver's own distance, as in free space.
        loss_db += 20 / math.log(10) * np.log(distance_m / (steps * self._spacing_m))
        return Reception(loss_db, flags, rise_m)

    def _cut(self, azimuth_deg: Floats, spacing_m: Floats, counts: NDArray[np.int64]) -> Profile:
        """Return a batch of profiles, each of which holds NaN beyond its own count of points."""
        path = azimuth_deg, spacing_m * (counts - 1), counts
        distance_m = spacing_m[..., None] * np.arange(counts.max())
        clutter_m = self._clutter.along(*path) if self._clutter else None
        cut = Profile._trusted(spacing_m, distance_m, self._ground.along(*path), clutter_m, None)
        return cut if self._sea_m is None else with_sea(cut, self._sea_m)

    def _rise_m(self, ground_m: Floats) -> Floats:
        return ground_m + (self._rx_m - self.ground_m - self._tx_m)

    def _by_distance(
        self, distance_m: Floats, rise_m: Floats, values: dict[str, float | Floats]
    ) -> Found:
        slant = self._losses.is_slant
        return self._losses.at_distances(
            np.hypot(distance_m, rise_m) if slant else distance_m, values
        )


def run_all(task: Callable[[Piece], None], pieces: Iterable[Piece], workers: int) -> None:
    """Do every piece, on this many threads. Of several errors, that of the first piece shows."""
    if workers == 1:
        for piece in pieces:
            task(piece)
        return
    # A pool per call: no thread outlives it, so a later fork is safe.
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(task, pieces))
