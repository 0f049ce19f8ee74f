"""Write layers on a plane as a GeoTIFF."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from propcore._errors import import_extra
from propcore.files import atomic_write
from propcore.files._text import PathLike


def write_geotiff(
    path: PathLike,
    layers: Mapping[str, Any],
    units: Mapping[str, str],
    first_m: tuple[float, float],
    step_m: float,
    crs: str | None,
) -> None:
    """Write named bands. `first_m` is the center of the north-western pixel."""
    rasterio = import_extra("rasterio", "geo", "A GeoTIFF")
    bands = np.stack(list(layers.values()), dtype=np.float32)
    west_m, north_m = first_m[0] - step_m / 2, first_m[1] + step_m / 2
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=bands.shape[2],
            height=bands.shape[1],
            count=len(bands),
            dtype="float32",
            nodata=math.nan,
            crs=crs,
            transform=rasterio.Affine(step_m, 0, west_m, 0, -step_m, north_m),
            compress="deflate",
        ) as image:
            image.write(bands)
            image.descriptions, image.units = tuple(layers), tuple(units[name] for name in layers)
        with atomic_write(path, "wb") as file:
            file.write(memory.read())
