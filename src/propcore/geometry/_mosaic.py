"""Join tiles that share a lattice, so that a height between two of them draws on both."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, import_extra
from propcore.geometry._frame import Floats
from propcore.geometry._sampling import sample_points
from propcore.geometry._tiles import WGS84, Cells, Tile, parse_crs

MOST_WINDOW_CELLS = 500_000_000
_POINT_WINDOW_CELLS = 1 << 20
_BAND_CELLS = 1 << 18
_METRES_PER_DEGREE = 111_195.0

Cleaner = Callable[[NDArray[Any], str], NDArray[Any]]
"""Turns what a named tile holds into heights, with NaN for none."""


class Window(NamedTuple):
    """Cells of a mosaic, with a border of NaN where it ends. `top` and `left` place the first."""

    cells: Cells
    top: int
    left: int


class Mosaic:
    """Tiles on one lattice, whose rows and columns count from the first tile's first cell."""

    def __init__(self, first: Tile, clean: Cleaner) -> None:
        self.placed = [(first, 0, 0)]
        self._first, self._clean = first, clean
        a, b, _, d, e, _ = first.centers
        self._inverse = np.linalg.inv([[a, b], [d, e]]).tolist()
        system = parse_crs(first.crs)
        self._transformer = None
        if system != parse_crs(WGS84):
            pyproj = import_extra("pyproj", "geo", "Terrain")
            self._transformer = pyproj.Transformer.from_crs(WGS84, system, always_xy=True)
        unit = system.axis_info[0].unit_conversion_factor
        self._turn = round(2 * math.pi / unit, 6) if system.is_geographic else self._girth()
        period = abs(self._turn / a) if a and not b and not d else 0.0
        whole = period > 0 and abs(period - round(period)) < 0.01
        self._shifts = (0, -round(period), round(period)) if whole else (0,)
        self._middle_x = first.centers[2] + a * first.shape[1] / 2
        self.spacing_m = self._spacing_m(first, system.is_geographic)

    def _girth(self) -> float:
        """Return the width after which a cylindrical map, such as Mercator's, repeats, or 0."""
        assert self._transformer is not None
        x = self._transformer.transform(*np.meshgrid([-120.0, 0.0, 120.0], [0.0, 45.0]))[0]
        if not np.isfinite(x).all():
            return 0.0
        thirds = np.diff(np.sort(x))
        return 3 * float(thirds[0, 0]) if np.allclose(thirds, thirds[0, 0], 1e-9) else 0.0

    def _spacing_m(self, tile: Tile, geographic: bool) -> float:
        """Return the size of a cell from north to south, on the ground."""
        a, b, c, d, e, f = tile.centers
        if geographic:
            return math.hypot(d, e) * 360 / self._turn * _METRES_PER_DEGREE
        assert self._transformer is not None
        row, column = np.array([0, 1]) + tile.shape[0] // 2, tile.shape[1] // 2
        x, y = a * column + b * row + c, d * column + e * row + f
        longitude, latitude = self._transformer.transform(x, y, direction="INVERSE")
        spacing_m = geodesic().line_length(longitude, latitude)
        if not 0 < spacing_m < math.inf:
            raise InputError(f"{tile.name} lies off the Earth; check its crs")
        return float(f"{spacing_m:.3g}")

    def add(self, tile: Tile) -> bool:
        """Take a tile if it lies on the lattice."""
        if tile.crs is not self._first.crs and parse_crs(tile.crs) != self._first.crs:
            return False
        a, b, c, d, e, f = tile.centers
        height, width = tile.shape
        rows, columns = np.array([0, 0, height]), np.array([0, width, 0])
        found = self._cell(a * columns + b * rows + c, d * columns + e * rows + f)
        top, left = round(found[0][0]), round(found[1][0])
        if not np.allclose(found, (rows + top, columns + left), rtol=0, atol=0.01):
            return False
        self.placed.append((tile, top, left))
        return True

    def _cell(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (a, b), (d, e) = self._inverse
        x, y = x - self._first.centers[2], y - self._first.centers[5]
        with np.errstate(invalid="ignore"):
            return d * x + e * y, a * x + b * y

    def locate(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Return rows and columns. They run on without a jump from the first point's."""
        x, y = longitude, latitude
        if self._transformer is not None:
            x, y = self._transformer.transform(longitude, latitude)
        if self._turn:
            near = self._middle_x
            if len(self._shifts) > 1:
                near = x.flat[0] - self._turn * np.round((x.flat[0] - near) / self._turn)
            x = x - self._turn * np.round((x - near) / self._turn)
        return self._cell(x, y)

    def _pieces(
        self, top: int, bottom: int, left: int, right: int
    ) -> Iterator[tuple[Tile, int, int, range, range]]:
        """Yield each tile in these bounds, its first cell, and the rows and columns they share."""
        for tile, row, unshifted in self.placed:
            rows = range(max(top, row), min(bottom, row + tile.shape[0]))
            for column in (unshifted + shift for shift in self._shifts) if rows else ():
                if columns := range(max(left, column), min(right, column + tile.shape[1])):
                    yield tile, row, column, rows, columns

    def tile_at(self, latitude: float, longitude: float) -> Tile | None:
        """Return the tile whose cell holds a point."""
        found = np.ravel(self.locate(np.array([latitude]), np.array([longitude])))
        if not np.isfinite(found).all():
            return None
        row, column = map(round, found)
        return next((piece[0] for piece in self._pieces(row, row + 1, column, column + 1)), None)

    def window(self, rows: Floats, columns: Floats) -> Window | None:
        """Read the cells around some positions, or return None if no tile is there."""
        known = np.isfinite(rows + columns)
        if not known.any():
            return None
        bounds = [
            edge
            for axis in (rows[known], columns[known])
            for edge in (math.floor(axis.min()) - 1, math.floor(axis.max()) + 3)
        ]
        if not (pieces := list(self._pieces(*bounds))):
            return None
        top, left = min(p[3].start for p in pieces) - 1, min(p[4].start for p in pieces) - 1
        shape = max(p[3].stop for p in pieces) + 1 - top, max(p[4].stop for p in pieces) + 1 - left
        if math.prod(shape) > MOST_WINDOW_CELLS:
            raise InputError(
                f"this needs {math.prod(shape):,} cells of {pieces[0][0].name} at once, and the "
                f"limit is {MOST_WINDOW_CELLS:,}; use a smaller area or coarser terrain"
            )
        cells = np.full(shape, np.nan, np.float32)
        for tile, row, column, down, across in pieces:
            band = max(256, _BAND_CELLS // len(across))
            for start in down[::band]:
                stop = min(start + band, down.stop)
                own = slice(across.start - column, across.stop - column)
                values = self._clean(tile.read(slice(start - row, stop - row), own), tile.name)
                target = cells[start - top : stop - top, across.start - left : across.stop - left]
                np.copyto(target, values, where=np.isnan(target))
        return Window(cells, top, left)

    def sample(self, latitude: Floats, longitude: Floats, nearest: bool) -> Floats:
        """Return the values at points, reading only small windows near them."""
        rows, columns = self.locate(latitude, longitude)
        values = np.full(len(rows), np.nan)
        pending = [np.flatnonzero(np.isfinite(rows + columns))]
        while pending:
            if not len(chosen := pending.pop()):
                continue
            row, column = rows[chosen], columns[chosen]
            if (np.ptp(row) + 4) * (np.ptp(column) + 4) > _POINT_WINDOW_CELLS:
                longer = row if np.ptp(row) > np.ptp(column) else column
                first = longer < (longer.min() + longer.max()) / 2
                pending += [chosen[first], chosen[~first]]
            elif window := self.window(row, column):
                found = values[chosen]
                sample_points(window.cells, nearest, row - window.top, column - window.left, found)
                values[chosen] = found
        return values


def join_tiles(tiles: Sequence[Tile], clean: Cleaner) -> list[Mosaic]:
    """Return the mosaics of some tiles, the finest first."""
    mosaics: list[Mosaic] = []
    for tile in tiles:
        if not any(mosaic.add(tile) for mosaic in mosaics):
            mosaics.append(Mosaic(tile, clean))
    return sorted(mosaics, key=lambda mosaic: mosaic.spacing_m)


@functools.cache
def geodesic() -> Any:
    """Return the solver of geodesics on WGS84."""
    return import_extra("pyproj", "geo", "Terrain").Geod(ellps="WGS84")
