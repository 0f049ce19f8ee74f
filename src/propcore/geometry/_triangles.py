"""Cut polygons into triangles, by a scanline that sweeps out trapezoids.

Between two heights with no vertex or crossing between them, the edges keep their order, so the
covered part of that slab is a row of trapezoids. A trapezoid grows through the slabs for as long
as the same two edges bound it, which keeps their number near that of the vertices.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore.geometry._frame import Floats
from propcore.geometry._hull import as_points

Indices: TypeAlias = NDArray[np.intp]


class _Edges:
    """The edges that are not level, each from its lower end, in order of that end's height."""

    def __init__(self, rings: list[tuple[int, bool, Floats]]) -> None:
        polygons, holes, points = zip(*rings, strict=True)
        start = np.concatenate(points)
        end = np.concatenate([np.roll(ring, -1, axis=0) for ring in points])
        rises = start[:, 1:] < end[:, 1:]
        low, high = np.where(rises, start, end), np.where(rises, end, start)
        kept = np.flatnonzero(low[:, 1] < high[:, 1])
        kept = kept[np.argsort(low[kept, 1], kind="stable")]
        self.x, self.bottom = low[kept, 0], low[kept, 1]
        self.top = high[kept, 1]
        self.run, self.rise = high[kept, 0] - self.x, self.top - self.bottom
        self.ring = np.repeat(np.arange(len(rings)), [len(ring) for ring in points])[kept]
        self.polygon = np.array(polygons)[self.ring]
        self.weight = np.where(np.array(holes)[self.ring], 2, 1)
        self.one_ring = len(rings) == 1
        self.rounding = 16 * np.spacing(abs(start[:, 0]).max())

    def x_at(self, edges: Indices, y: float | Floats) -> Floats:
        share = (y - self.bottom[edges]) / self.rise[edges]
        return np.asarray(self.x[edges] + self.run[edges] * share)

    def slabs(self) -> Iterator[tuple[float, float, Indices]]:
        """Yield, upwards, the bottom and top of each slab and its edges from left to right."""
        levels = np.unique(np.concatenate([self.bottom, self.top]))
        started = np.searchsorted(self.bottom, levels)
        active = np.empty(0, np.intp)
        for index in range(len(levels) - 1):
            bottom, tops = levels[index], [levels[index + 1]]
            new = np.arange(started[index], started[index + 1])
            active = np.concatenate([active[self.top[active] > bottom], new])
            while tops and active.size:
                below, above = self.x_at(active, bottom), self.x_at(active, tops[-1])
                order = (below + above).argsort(kind="stable")
                active = active[order]
                if crossings := self._crossings(below[order], above[order], bottom, tops[-1]):
                    tops += crossings
                else:
                    yield bottom, tops[-1], active
                    bottom = tops.pop()

    def _crossings(self, below: Floats, above: Floats, bottom: float, top: float) -> list[float]:
        """Return, downwards, the heights inside a slab at which neighboring edges cross."""
        gap_below, gap_above = below[1:] - below[:-1], above[1:] - above[:-1]
        crossed = np.minimum(gap_below, gap_above) < -self.rounding
        if not crossed.any():
            return []
        share = gap_below[crossed] / (gap_below[crossed] - gap_above[crossed])
        heights = np.unique(bottom + share * (top - bottom))[::-1]
        return [height for height in heights if bottom < height < top]

    def borders(self, edges: Indices) -> Indices:
        """Return those of a slab's edges where the covered area starts and ends, in turn."""
        if self.one_ring:
            return edges
        # A ring's edges enter and leave it in turn. Holes weigh 2, so that a running sum of
        # exactly 1 means inside the outer ring and in no hole.
        step = self.weight[edges]
        step[self.ring[edges].argsort(kind="stable")[1::2]] *= -1
        by_polygon = self.polygon[edges].argsort(kind="stable")
        step[by_polygon] = _changes(step[by_polygon].cumsum() == 1)
        return edges.compress(_changes(step.cumsum() > 0) != 0)


def _changes(inside: NDArray[np.bool_]) -> Indices:
    change = inside.astype(np.intp)
    change[1:] -= inside[:-1]
    return change


def triangulate(polygons: Iterable[Iterable[ArrayLike]]) -> Floats:
    """Return (n, 3, 2) counterclockwise triangles that cover the polygons' union exactly once.

    A polygon is its outer ring and then its holes, which are cut from that polygon alone. Rings
    may be open or closed and run either way; one that crosses itself is filled even-odd.
    """
    rings = [
        (number, place > 0, as_points(ring, f"ring {place + 1} of polygon {number + 1}"))
        for number, polygon in enumerate(polygons)
        for place, ring in enumerate(polygon)
    ]
    if not rings:
        return np.empty((0, 3, 2))
    edges = _Edges(rings)
    left, right, bottom, top = _trapezoids(edges)
    a, b, c, d = (
        np.stack([edges.x_at(side, y), y], axis=-1)
        for side, y in ((left, bottom), (right, bottom), (right, top), (left, top))
    )
    lower = np.stack([a, b, c], axis=1)[b[:, 0] - a[:, 0] > edges.rounding]
    upper = np.stack([a, c, d], axis=1)[c[:, 0] - d[:, 0] > edges.rounding]
    return np.concatenate([lower, upper])


def _trapezoids(edges: _Edges) -> tuple[Indices, Indices, Floats, Floats]:
    """Return the left edges, right edges, bottoms and tops."""
    # The latest trapezoid that each edge is the left side of.
    partner = np.full(len(edges.x), -1, np.intp)
    since, until = np.zeros(len(partner)), np.zeros(len(partner))
    finished = []
    for bottom, top, active in edges.slabs():
        borders = edges.borders(active)
        left, right = borders[0::2], borders[1::2]
        fresh = (partner[left] != right) | (until[left] != bottom)
        renewed = left[fresh]
        finished.append((renewed, partner[renewed], since[renewed], until[renewed]))
        partner[renewed], since[renewed] = right[fresh], bottom
        until[left] = top
    finished.append((np.arange(len(partner)), partner, since, until))
    lefts, rights, bottoms, tops = map(np.concatenate, zip(*finished, strict=True))
    real = rights >= 0
    return lefts[real], rights[real], bottoms[real], tops[real]
