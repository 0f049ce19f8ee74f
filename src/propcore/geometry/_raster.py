"""Write the layers of a map as a GeoTIFF."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from propcore._errors import import_extra
from propcore.files import atomic_write
from propcore.files._text import PathLike

_VERSION = 1
_BLOCK_ROWS = 256


def write_geotiff(
    path: PathLike,
    layers: Mapping[str, Any],
    units: Mapping[str, str],
    first: tuple[float, float],
    step: float | tuple[float, float],
    crs: str | None,
    *,
    blank: Callable[[slice], Any] | None = None,
    tags: Mapping[str, Any] | None = None,
) -> None:
    """Write named bands, with NaN in the pixels of some rows that `blank` marks.

    `first` is x and y at the center of the north-western pixel, and `step` the pixels' size.
    """
    rasterio = import_extra("rasterio", "geo", "A GeoTIFF")
    height, width = np.shape(next(iter(layers.values())))
    across, down = step if isinstance(step, tuple) else (step, step)
    west, north = first[0] - across / 2, first[1] + down / 2
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=width,
            height=height,
            count=len(layers),
            dtype="float32",
            nodata=math.nan,
            crs=crs,
            transform=rasterio.Affine(across, 0, west, 0, -down, north),
            compress="deflate",
            interleave="band",
            tiled=True,
        ) as image:
            for top in range(0, height, _BLOCK_ROWS):
                rows = slice(top, min(top + _BLOCK_ROWS, height))
                bands = np.stack([layer[rows] for layer in layers.values()], dtype=np.float32)
                if blank:
                    bands[:, blank(rows)] = np.nan
                image.write(bands, window=((rows.start, rows.stop), (0, width)))
            image.descriptions, image.units = tuple(layers), tuple(units[name] for name in layers)
            image.update_tags(PROPCORE_MAP_VERSION=_VERSION, **(tags or {}))
        with atomic_write(path, "wb") as file:
            file.write(memory.getbuffer())
