"""Made-up terrain, in memory and in files."""

import numpy as np
import rasterio

import propcore as pc

RADIO = {"frequency_hz": 450e6, "tx_height_m": 30, "rx_height_m": 5}


def slope_m(latitude, longitude, origin):
    """A plane, which bilinear sampling gives back exactly: whole metres on SRTM's lattice."""
    east = (np.asarray(longitude) - origin[1] + 180) % 360 - 180
    return 3700 + 1200 * (np.asarray(latitude) - origin[0]) + 2400 * east


def write_hgt(folder, name, south, west, origin, side=1201):
    latitude = np.linspace(south + 1, south, side)[:, None]
    heights = np.rint(slope_m(latitude, np.linspace(west, west + 1, side), origin))
    heights.astype(">i2").tofile(folder / name)
    return folder / name


def write_tif(path, cells, transform, crs="EPSG:4326", nodata=None, tags=None, **band):
    cells = np.asarray(cells)
    shape = dict(zip(("height", "width"), cells.shape, strict=True))
    options = {"crs": crs, "transform": rasterio.Affine(*transform), "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", count=1, dtype=cells.dtype, **shape, **options) as image:
        image.update_tags(**(tags or {}))
        image.write(cells, 1)
        for name, value in band.items():
            setattr(image, name, (value,))
    return path


def hills(center, half_deg=0.15, cells=360):
    """Return the cells and bounds of rolling country, the same around any center."""
    y, x = np.meshgrid(*[np.linspace(-half_deg, half_deg, cells)] * 2, indexing="ij")
    heights = 500 + 120 * np.sin(95 * x + 1) * np.cos(70 * y) + 60 * np.sin(170 * y - 130 * x)
    wide_deg = half_deg / np.cos(np.radians(center[0]))
    south, north = center[0] - half_deg, center[0] + half_deg
    return heights, (center[1] - wide_deg, south, center[1] + wide_deg, north)


def hilly(center, **options):
    heights, bounds = hills(center)
    return pc.Terrain.from_array(heights, bounds=bounds, **options)
