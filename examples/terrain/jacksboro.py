"""A link and a coverage map in the Cumberland Mountains of Tennessee, with no download.

The elevation grid comes with matplotlib. It is saved here as jacksboro.tif, which the commands of
docs/terrain.md and study.toml read. The sites are made up.
"""

import rasterio
from matplotlib import cbook

import propcore as pc
from propcore.report import plot_link, plot_map, write_kmz

with cbook.get_sample_data("jacksboro_fault_dem.npz") as sample:
    cells = sample["elevation"]
    # The sample's "ymin" is the edge of its first row, in the north.
    corner = rasterio.Affine(sample["dx"], 0, sample["xmin"], 0, -sample["dy"], sample["ymin"])
shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": cells.dtype}
with rasterio.open("jacksboro.tif", "w", crs="EPSG:4326", transform=corner, **shape) as image:
    image.write(cells, 1)

terrain = pc.Terrain.open("jacksboro.tif")
# In mountains many links have nearer horizons than ITM expects, and would give a warning.
itm = pc.model("itm", frequency_hz=450e6, rx_height_m=2, out_of_range="ignore")
summit = pc.Site(36.5658, -84.2725, height_m=30, power_dbm=43, gain_dbi=6, name="Summit")

link = pc.terrain_link(itm, terrain, summit, pc.Site(36.68, -84.37, name="Ridge"))
print(f"{link.distance_m / 1e3:.1f} km, {link.state}: {link.power_dbm:.1f} dBm")
plot_link(link, "jacksboro_link.png")

coverage = pc.terrain_map(itm, terrain, summit, radius_m=12e3)
print(f"{(coverage.power_dbm > -100).sum() / coverage.pixel_count:.0%} of the area above -100 dBm")
plot_map(coverage, "jacksboro_map.png")
coverage.to_geotiff("jacksboro_map.tif")
write_kmz(coverage, "jacksboro_map.kmz")
