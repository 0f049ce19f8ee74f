"""The options that ``propcore link`` and ``propcore map`` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def text(name: str, metavar: str, help_text: str) -> Any:
    """Declare an option that takes one word."""
    return typer.Option(name, metavar=metavar, help=help_text)


Words = Annotated[
    list[str], typer.Argument(metavar="MODEL", help="A name or a sum, then any parameters.")
]
Terrain = Annotated[
    list[Path] | None,
    text("--terrain", "PATH", "An .hgt or GeoTIFF file, or a folder. Repeatable."),
]
Scene = Annotated[
    Path | None, text("--scene", "FILE", "Footprints, a floor plan or a mesh, in place of terrain.")
]
SceneOptions = Annotated[
    list[str] | None,
    text("--scene-option", "NAME=VALUE", "Such as height_m=12m or materials.WALLS=brick."),
]
Crs = Annotated[str | None, text("--crs", "CRS", "For files that have none, such as EPSG:32633.")]
Unit = Annotated[str | None, text("--unit", "UNIT", "Of a GeoTIFF's heights, or of a drawing.")]
Fill = Annotated[
    str | None, text("--fill", "VALUE", "The height for voids and missing tiles, such as 0m.")
]
Clutter = Annotated[
    list[Path] | None, text("--clutter-file", "PATH", "A raster of clutter heights or land cover.")
]
ClutterClasses = Annotated[
    str | None, text("--clutter-classes", "LIST", "Heights of land cover, such as 10=15m,80=0m.")
]
ClutterFill = Annotated[
    str | None, text("--clutter-fill", "VALUE", "The clutter's height where it has no data.")
]
Spacing = Annotated[
    str | None, text("--spacing", "VALUE", "The step along a profile; by default the terrain's.")
]
Sites = Annotated[Path | None, text("--sites", "FILE", "A CSV or Excel list of sites.")]
Columns = Annotated[
    list[str] | None, text("--column", "FIELD=HEADER", "The list's column for a field. Repeatable.")
]
Encoding = Annotated[str | None, text("--encoding", "NAME", "Of a CSV file, such as cp1252.")]
Decimal = Annotated[str | None, text("--decimal", "MARK", "Of a CSV file, if in doubt: . or ,")]
Power = Annotated[str | None, text("--power", "VALUE", "Into the cable, such as 43dBm or 20W.")]
Antenna = Annotated[str | None, text("--antenna", "NAME", "A name, a file, or FILE@GAIN.")]
TxGain = Annotated[str | None, text("--tx-gain", "VALUE", "In place of a pattern, such as 17dBi.")]
Azimuth = Annotated[str | None, text("--azimuth", "VALUE", "Of the antenna, from true north.")]
Downtilt = Annotated[str | None, text("--downtilt", "VALUE", "Mechanical, positive downwards.")]
CableLoss = Annotated[str | None, text("--cable-loss", "VALUE", "At a site, such as 2dB.")]
