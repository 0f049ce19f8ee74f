"""`TerrainMap`, and its GeoTIFF."""

import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from propcore.core import Model
from propcore.coverage._grid import Grid
from propcore.coverage._site import Site
from propcore.geometry._frame import Floats
from propcore.geometry._raster import write_geotiff
from propcore.geometry._terrain import Terrain
from propcore.geometry._tiles import WGS84

_UNITS = {"loss_db": "dB", "power_dbm": "dBm", "best_server": "", "in_range": ""}
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class TerrainMap:
    """The result of `terrain_map`: layers of shape (north to south, west to east).

    `best_server` is the index in `sites` of the strongest, or without powers of that with the
    least loss; the other layers are that site's. Where there is none it is -1, and the loss and
    power are NaN. `longitude_deg` rises steadily, so it may pass 180. `notes` says which of the
    model's ranges were left, and what is doubtful in the terrain.
    """

    __module__ = "propcore"

    model: Model
    terrain: Terrain
    sites: tuple[Site, ...]
    latitude_deg: Floats
    longitude_deg: Floats
    bounds: tuple[float, float, float, float]
    """The outer edges: west, south, east, north."""
    loss_db: NDArray[np.float32]
    power_dbm: NDArray[np.float32] | None
    best_server: NDArray[np.int16]
    in_range: NDArray[np.bool_]
    radius_m: float
    resolution_m: float
    spacing_m: float
    notes: tuple[str, ...] = ()

    @classmethod
    def _blank(
        cls,
        model: Model,
        terrain: Terrain,
        sites: tuple[Site, ...],
        grid: Grid,
        radius_m: float,
        resolution_m: float,
        spacing_m: float,
    ) -> "TerrainMap":
        south, north = grid.latitude_deg[[-1, 0]] + np.array([-0.5, 0.5]) * grid.step_deg[0]
        west, east = grid.longitude_deg[[0, -1]] + np.array([-0.5, 0.5]) * grid.step_deg[1]
        return cls(
            model,
            terrain,
            sites,
            grid.latitude_deg,
            grid.longitude_deg,
            (float(west), float(south), float(east), float(north)),
            np.full(grid.shape, np.nan, np.float32),
            None if sites[0].power_dbm is None else np.full(grid.shape, np.nan, np.float32),
            np.full(grid.shape, -1, np.int16),
            np.zeros(grid.shape, np.bool_),
            radius_m,
            resolution_m,
            spacing_m,
        )

    @property
    def pixel_count(self) -> int:
        """The number of pixels that have a value."""
        rows = range(0, len(self.best_server), _BLOCK)
        return sum(int(np.count_nonzero(self.best_server[k : k + _BLOCK] >= 0)) for k in rows)

    @property
    def outside_count(self) -> int:
        """The number of those whose link lies outside the model's valid range."""
        return self.pixel_count - int(np.count_nonzero(self.in_range))

    def to_geotiff(self, path: str | os.PathLike[str]) -> None:
        """Write the layers as named bands in EPSG:4326, with NaN where there is no value."""
        height, width = self.loss_db.shape
        west, south, east, north = self.bounds
        write_geotiff(
            path,
            {name: getattr(self, name) for name in _UNITS if getattr(self, name) is not None},
            _UNITS,
            (self.longitude_deg[0], self.latitude_deg[0]),
            ((east - west) / width, (north - south) / height),
            WGS84,
            blank=lambda rows: self.best_server[rows] < 0,
            tags={"model": repr(self.model), "radius_m": self.radius_m},
        )

    def __repr__(self) -> str:
        height, width = self.loss_db.shape
        sites = f"{len(self.sites)} site{'s' * (len(self.sites) > 1)}"
        return f"<pc.TerrainMap of {sites}: {width} by {height} pixels>"
